/** Independent jobs, such as repetitions or the cells of a sweep, on all cores. */
import { progressBar } from "../cli/progress.ts";
import { InputError } from "../errors.ts";
import { inviteCollection } from "../garbage.ts";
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
  const { cache, label, slurm } = options,
    sources = [module, ...options.dependsOn ?? []],
    code = cache ? codeFingerprint(sources) : "";
  if (slurm && !cache) {
    throw new InputError("Cannot use Slurm without a cache folder, through which the results come back.");
  }
  // Jobs with equal parameters run once, and `first` leads from each to the one that does.
  const results = new Array<R>(parameters.length), pending: Pending[] = [], byKey = new Map<string, number>();
  const first = parameters.map((given, index) => {
    const text = toParameters(given), key = jobKey(code, job.name, text);
    if (byKey.has(key)) return byKey.get(key)!;
    const kept = cache ? loadResult(cache, key) : undefined;
    if (kept) results[index] = kept.value as R;
    else pending.push({ index, parameters: text, key });
    byKey.set(key, index);
    return index;
  });
  let done = byKey.size - pending.length;
  const progress = label ? progressBar(label, byKey.size, done) : undefined, exported = { module, name: job.name };
  const arrived = ({ index }: Pending, value: unknown): void => {
    results[index] = value as R;
    progress?.update(++done);
    if (done % COLLECT_EVERY === 0) inviteCollection();
  };
  const finished = (one: Pending, value: unknown): void => {
    if (cache) saveResult(cache, one.key, value);
    arrived(one, value);
  };
  const describe = (one: Pending) => options.describe?.(one.index) ?? `${job.name} ${one.parameters.slice(0, 200)}`;
  try {
    if (slurm && pending.length) {
      await runOnSlurm({ ...exported, cache: cache!, sources, code }, pending, slurm, { arrived, describe });
    } else if (threadCount() > 1 && pending.length > 1) await runOnWorkers(exported, pending, threadCount(), finished);
    else for (const one of pending) finished(one, await job(JSON.parse(one.parameters)));
  } finally {
    progress?.close();
  }
  return first.map((index) => results[index]);
}
