/** Independent jobs, such as repetitions or the cells of a sweep, on all cores. */
import { progressBar } from "../cli/progress.ts";
import { InputError } from "../errors.ts";
import { inviteCollection } from "../garbage.ts";
import { exists } from "../io/files.ts";
import { threadCount } from "../wasm/threads.ts";
import { runOnSlurm, type SlurmOptions } from "./slurm.ts";
import { codeFingerprint } from "./sources.ts";
import { jobKey, loadResult, saveResult } from "./store.ts";
import { COLLECT_EVERY, type Pending, runOnWorkers } from "./workers.ts";

/** How to run jobs. */
export interface JobOptions {
  /** A folder that keeps finished jobs. One is reused only while its parameters and all its code are unchanged. */
  cache?: string;
  /** The label of a progress bar; none is drawn without it. */
  label?: string;
  /** The URLs of further modules or files that the results depend on, which the job's module does not import. */
  dependsOn?: readonly string[];
  /** Runs the jobs on a Slurm cluster, whose nodes must see the `cache` folder, the code and Deno under the same paths. */
  slurm?: SlurmOptions;
  /** Names a job, by its place in the list, in a message about it. */
  describe?: (index: number) => string;
}

function toParameters(parameters: unknown): string {
  return JSON.stringify(parameters ?? null, (key, value) => {
    if (
      typeof value !== "function" && !ArrayBuffer.isView(value) && (typeof value !== "number" || Number.isFinite(value))
    ) return value;
    throw new InputError(
      `Cannot send the parameter "${key}" to a job: JSON has no functions, typed arrays, NaN or infinity.`,
    );
  });
}

/**
 * Calls `job` once for each set of parameters, on as many threads as {@linkcode threadCount} gives, and returns the
 * results in order. `module` is the URL of a module that exports `job` under its own name. Parameters must be JSON and
 * results plain data. A job that is given the same parameters must give the same result.
 *
 * @example
 * ```ts ignore
 * import { runJobs } from "@sextant/sextant/jobs";
 * import { score } from "./score.ts";
 * const errors = await runJobs(import.meta.resolve("./score.ts"), score, [{ seed: 1 }, { seed: 2 }]);
 * ```
 */
export async function runJobs<P, R>(
  module: string,
  job: (parameters: P) => R | Promise<R>,
  parameters: readonly P[],
  options: JobOptions = {},
): Promise<R[]> {
  // Jobs with equal parameters run once, and `places` leads from each to the one that does.
  const distinct = new Map<string, number>(), firsts: number[] = [], results: R[] = [];
  const places = parameters.map((given, index) => {
    const text = toParameters(given);
    if (!distinct.has(text)) distinct.set(text, firsts.push(index) - 1);
    return distinct.get(text)!;
  });
  await streamJobs(module, job, {
    count: firsts.length,
    parametersOf: (k) => parameters[firsts[k]],
    receive: (k, result) => void (results[k] = result),
  }, { ...options, describe: options.describe && ((k) => options.describe!(firsts[k])) });
  return places.map((k) => results[k]);
}

/** Jobs that are described only when they are due, and whose results are handed over as they come, in any order. */
export interface JobStream<P, R> {
  count: number;
  parametersOf(index: number): P;
  receive(index: number, result: R): void;
}

/** Like {@linkcode runJobs}, but it holds neither parameters nor results, so its memory does not grow with their count. */
export async function streamJobs<P, R>(
  module: string,
  job: (parameters: P) => R | Promise<R>,
  { count, parametersOf, receive }: JobStream<P, R>,
  options: JobOptions = {},
): Promise<void> {
  const { cache, label, slurm } = options, sources = [module, ...options.dependsOn ?? []];
  if (slurm && !cache) {
    throw new InputError("Cannot use Slurm without a cache folder, through which the results come back.");
  }
  const code = cache ? codeFingerprint(sources) : "", exported = { module, name: job.name };
  const pendingAt = (index: number): Pending => {
    const parameters = toParameters(parametersOf(index));
    return { index, parameters, key: jobKey(code, job.name, parameters) };
  };
  const missing: number[] = [], anyKept = cache !== undefined && exists(cache);
  for (let index = 0; index < count; index++) {
    const kept = anyKept ? loadResult(cache, pendingAt(index).key) : undefined;
    if (kept) receive(index, kept.value as R);
    else missing.push(index);
  }
  let done = count - missing.length;
  const progress = label ? progressBar(label, count, done) : undefined;
  const arrived = ({ index }: Pending, value: unknown): void => {
    receive(index, value as R);
    progress?.update(done + 1);
    if (++done % COLLECT_EVERY === 0) inviteCollection();
  };
  const finished = (one: Pending, value: unknown): void => {
    if (cache) saveResult(cache, one.key, value);
    arrived(one, value);
  };
  const describe = (one: Pending) => options.describe?.(one.index) ?? `${job.name} ${one.parameters.slice(0, 200)}`;
  try {
    if (slurm && missing.length) {
      const work = { ...exported, cache: cache!, sources, code };
      // Results come back by key, so equal jobs go out once and share theirs.
      const equal = Map.groupBy(missing.map(pendingAt), ({ key }) => key);
      await runOnSlurm(work, Array.from(equal.values(), ([first]) => first), slurm, {
        arrived: ({ key }, value) => equal.get(key)!.forEach((one) => arrived(one, value)),
        describe,
      });
    } else if (threadCount() > 1 && missing.length > 1) {
      await runOnWorkers(
        exported,
        { length: missing.length, at: (k) => pendingAt(missing[k]) },
        threadCount(),
        finished,
      );
    } else {
      for (const one of missing.values().map(pendingAt)) finished(one, await job(JSON.parse(one.parameters)));
    }
  } finally {
    progress?.close();
  }
}
