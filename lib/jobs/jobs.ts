/** Independent jobs, such as repetitions or the cells of a sweep, on all cores. */
import { progressBar } from "../cli/progress.ts";
import { InputError } from "../errors.ts";
import { threadCount } from "../wasm/threads.ts";
import { codeFingerprint } from "./sources.ts";
import { jobKey, loadResult, saveResult } from "./store.ts";
import { type Pending, runOnWorkers } from "./workers.ts";

/** How to run jobs. */
export interface JobOptions {
  /** A folder that keeps finished jobs. One is reused only while its parameters and all its code are unchanged. */
  cache?: string;
  /** The label of a progress bar; none is drawn without it. */
  label?: string;
  /** The URLs of further modules or text files that the results depend on, which the job's module does not import. */
  dependsOn?: readonly string[];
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
  const { cache, label, dependsOn = [] } = options, code = cache ? codeFingerprint([module, ...dependsOn]) : "";
  const results = new Array<R>(parameters.length), pending: Pending[] = [];
  parameters.map(toParameters).forEach((text, index) => {
    const key = cache ? jobKey(code, job.name, text) : "", kept = cache ? loadResult(cache, key) : undefined;
    if (kept) results[index] = kept.value as R;
    else pending.push({ index, parameters: text, key });
  });
  let done = parameters.length - pending.length;
  const progress = label ? progressBar(label, parameters.length, done) : undefined;
  const finished = ({ index, key }: Pending, value: unknown): void => {
    if (cache) saveResult(cache, key, value);
    results[index] = value as R;
    progress?.update(++done);
  };
  try {
    if (threadCount() > 1 && pending.length > 1) {
      await runOnWorkers({ module, name: job.name }, pending, threadCount(), finished);
    } else for (const one of pending) finished(one, await job(JSON.parse(one.parameters)));
  } finally {
    progress?.close();
  }
  return results;
}
