/**
 * Runs jobs as Slurm arrays. The cache folder, which the nodes must share, is the only record of what is finished, so
 * the submitting process may be stopped and started again at any time. Each submission has a folder beside the results,
 * with a file and a log for each task, and the tasks' ids.
 */
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError, RunError } from "../errors.ts";
import { exists, writeAtomically } from "../io/files.ts";
import { arrayLimit, hasEnded, limitInSeconds, submit, taskStates } from "./slurm_commands.ts";
import { TASK_MODULE, type TaskFile } from "./slurm_task.ts";
import { loadResult, saveResult } from "./store.ts";
import { type Pending, timeOnWorker } from "./workers.ts";

/** How to submit jobs to Slurm. */
export interface SlurmOptions {
  /** The partition. */
  partition?: string;
  /** The time limit of one task, in any form that sbatch takes. */
  time?: string;
  /** The account to charge. */
  account?: string;
  /** The jobs in one task. By default one job is timed here, for a few seconds at most, and short ones are packed. */
  pack?: number;
  /** Further arguments for sbatch, such as `--mem=4G`. */
  sbatch?: readonly string[];
  /** Receives a line for each submission; `console.error` by default. */
  log?: (message: string) => void;
}

/** A task that has been submitted. */
interface Task {
  id: string;
  log: string;
  keys: string[];
}

type Work = Omit<TaskFile, "jobs">;

/** Seconds: the longest that the timed job may run here, and how long a packed task should take. */
const PROBE = 3, TASK_LENGTH = 120;
/** Seconds that the controller may be silent, and that a shared file system may take to show a result. */
const LONGEST_SILENCE = 600, FILE_LAG = 30;

/** Its arguments are the submission's folder, the array's first task, and Deno's command line. */
const BATCH_SCRIPT = `#!/bin/sh
task="$1/task-$(($2 + \${SLURM_ARRAY_TASK_ID:-0}))"
shift 2
exec "$@" "$task.json" >"$task.log" 2>&1
`;

const sleep = (seconds: number): Promise<void> => new Promise((wake) => setTimeout(wake, 1000 * seconds));

/** The configuration file that this process most likely runs under, so that the nodes resolve imports the same way. */
function denoConfig(module: string): string[] {
  for (const url of [Deno.mainModule, module, TASK_MODULE].filter((address) => address?.startsWith("file:"))) {
    for (let folder = fileURLToPath(url); folder !== dirname(folder);) {
      folder = dirname(folder);
      const found = ["deno.json", "deno.jsonc"].map((name) => join(folder, name)).find(exists);
      if (found) return ["--config", found];
    }
  }
  return [];
}

function earlierTasks(cache: string): Task[] {
  const folder = join(cache, "slurm"),
    lists = exists(folder) ? Array.from(Deno.readDirSync(folder), ({ name }) => join(folder, name, "tasks.json")) : [];
  return lists.filter(exists).flatMap((path) => JSON.parse(Deno.readTextFileSync(path)));
}

const jobsOf = (tasks: Task[]): string[] => [...new Set(tasks.map(({ id }) => id.split("_")[0]))];

/** The tasks of an earlier submission that are still queued or running, and that hold some of these jobs. */
function stillActive(cache: string, pending: readonly Pending[]): Task[] {
  const wanted = new Set(pending.map(({ key }) => key)),
    tasks = earlierTasks(cache).filter(({ keys }) => keys.some((key) => wanted.has(key)));
  const states = tasks.length ? taskStates(jobsOf(tasks)) : new Map<string, string>();
  if (!states) throw new RunError("Cannot tell whether earlier tasks are still running: squeue does not answer.");
  return tasks.filter(({ id }) => !hasEnded(states.get(id) ?? "COMPLETED"));
}

/** How many jobs go in a task. The job that is timed for this is kept if it finishes. */
async function packSize(work: Work, job: Pending, { pack, time }: SlurmOptions): Promise<number> {
  if (pack !== undefined) return pack;
  const timed = await timeOnWorker(work, job, PROBE);
  if (!timed) return 1;
  saveResult(work.cache, job.key, timed.value);
  return Math.max(1, Math.floor(Math.min(TASK_LENGTH, limitInSeconds(time) / 4) / timed.seconds));
}

function submitAll(
  work: Work,
  jobs: readonly Pending[],
  perTask: number,
  limit: number,
  options: SlurmOptions,
): Task[] {
  const folder = join(
    work.cache,
    "slurm",
    `${new Date().toISOString().replace(/\D/g, "")}-${crypto.randomUUID().slice(0, 4)}`,
  );
  const count = Math.ceil(jobs.length / perTask),
    script = join(folder, "batch.sh"),
    entry = join(folder, "task.js"),
    tasks: Task[] = [];
  // Dealing the jobs out in turn mixes cheap settings with costly ones.
  const shares = [...Map.groupBy(jobs, (_, k) => k % count).values()];
  shares.forEach((own, t) => {
    const file: TaskFile = { ...work, jobs: own.map(({ key, parameters }) => ({ key, parameters })) };
    writeAtomically(join(folder, `task-${t}.json`), JSON.stringify(file), { flush: false });
  });
  writeAtomically(script, BATCH_SCRIPT);
  writeAtomically(
    entry,
    `import { runTask } from ${JSON.stringify(TASK_MODULE)};\nDeno.exit(await runTask(Deno.args[0]));\n`,
  );
  const named = (["partition", "time", "account"] as const).flatMap((name) =>
    options[name] === undefined ? [] : `--${name}=${options[name]}`
  );
  const flags = ["--job-name=sextant", "--ntasks=1", "--output=/dev/null", ...named, ...options.sbatch ?? []];
  const deno = [Deno.execPath(), "run", "-A", ...denoConfig(work.module), entry];
  for (let first = 0; first < count; first += limit || 1) {
    const own = shares.slice(first, first + (limit || 1));
    const job = submit(limit ? [...flags, `--array=0-${own.length - 1}`] : flags, script, [
      folder,
      `${first}`,
      ...deno,
    ]);
    tasks.push(
      ...own.map((share, k) => ({
        id: limit ? `${job}_${k}` : job,
        log: join(folder, `task-${first + k}.log`),
        keys: share.map(({ key }) => key),
      })),
    );
    writeAtomically(join(folder, "tasks.json"), JSON.stringify(tasks));
  }
  return tasks;
}

/** Waits until no task is queued or running, and returns the state in which each ended, where Slurm still told it. */
async function waitFor(tasks: Task[], collect: (keys: string[]) => void): Promise<Map<string, string>> {
  const ended = new Map<string, string>();
  let open = tasks, answered = performance.now();
  for (let pause = 0.5; open.length; pause = Math.min(30, 1.2 * pause)) {
    await sleep(pause);
    const states = taskStates(jobsOf(open));
    if (!states && performance.now() - answered > 1000 * LONGEST_SILENCE) {
      throw new RunError("squeue has stopped answering. The tasks go on; run the same command again to collect them.");
    }
    if (!states) continue;
    answered = performance.now();
    for (const { id, keys } of open) {
      const state = states.get(id);
      if (state !== "PENDING") collect(keys);
      if (!state || hasEnded(state)) ended.set(id, state ?? "no longer in the queue");
    }
    open = open.filter(({ id }) => !ended.has(id));
  }
  return ended;
}

function failureOf(
  tasks: Task[],
  ended: Map<string, string>,
  missing: Map<string, Pending>,
  describe: (job: Pending) => string,
): RunError {
  const lines = tasks.flatMap(({ id, log, keys }) => {
    const lost = keys.flatMap((key) => missing.get(key) ?? []),
      said = exists(log) && /^error: .*/im.exec(Deno.readTextFileSync(log))?.[0];
    const names = `${lost.slice(0, 3).map(describe).join("; ")}${
      lost.length > 3 ? `; and ${lost.length - 3} more` : ""
    }`;
    return lost.length ? `  task ${id}, ${ended.get(id)}: ${names}${said ? `\n    ${said} (${log})` : ""}` : [];
  });
  const listed = lines.length > 20 ? [...lines.slice(0, 20), `  and ${lines.length - 20} more tasks`] : lines;
  return new RunError(
    `${missing.size} job(s) did not finish on the cluster:\n${
      listed.join("\n")
    }\nRun the same command again to submit only these.`,
  );
}

/** Submits the jobs that no active task holds, waits, and hands over each result. Any that are then missing are named. */
export async function runOnSlurm(
  given: Work,
  pending: readonly Pending[],
  options: SlurmOptions,
  { arrived, describe }: { arrived: (job: Pending, value: unknown) => void; describe: (job: Pending) => string },
): Promise<void> {
  const { log = console.error, pack = 1 } = options, work = { ...given, cache: resolve(given.cache) };
  if (!Number.isInteger(pack) || pack < 1) {
    throw new InputError(`Cannot pack ${pack} jobs in a task: wanted a whole number from 1.`);
  }
  const limit = arrayLimit(),
    missing = new Map(pending.map((job) => [job.key, job])),
    tasks = stillActive(work.cache, pending);
  const collect = (keys: Iterable<string>): void => {
    for (const key of keys) {
      const found = missing.has(key) ? loadResult(work.cache, key) : undefined;
      if (!found) continue;
      arrived(missing.get(key)!, found.value);
      missing.delete(key);
    }
  };
  if (tasks.length) log(`Waiting for ${tasks.length} task(s) that were submitted earlier.`);
  const held = new Set(tasks.flatMap(({ keys }) => keys)),
    unheld = () => [...missing.values()].filter(({ key }) => !held.has(key));
  const perTask = unheld().length > 1 ? await packSize(work, unheld()[0], options) : 1;
  collect(missing.keys());
  if (unheld().length) {
    const submitted = submitAll(work, unheld(), perTask, limit, options);
    log(
      `Submitted ${unheld().length} job(s) in ${submitted.length} task(s), as Slurm job ${
        jobsOf(submitted).join(", ")
      }.`,
    );
    tasks.push(...submitted);
  }
  const ended = await waitFor(tasks, collect);
  const lagging = () =>
    tasks.some(({ id, keys }) => ended.get(id) === "COMPLETED" && keys.some((key) => missing.has(key)));
  for (let waited = 0; waited < FILE_LAG && lagging(); waited++) await sleep(1).then(() => collect(missing.keys()));
  if (missing.size) throw failureOf(tasks, ended, missing, describe);
}
