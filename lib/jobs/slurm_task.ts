/** What runs on a cluster's node: the jobs of one task. Each result is kept as soon as it is ready. */
import { messageOf } from "../cli/command.ts";
import { RunError } from "../errors.ts";
import { setThreadCount } from "../wasm/threads.ts";
import { codeFingerprint } from "./sources.ts";
import { loadResult, saveResult } from "./store.ts";
import type { Export, Pending } from "./workers.ts";

/** This module's address, for the batch script. */
export const TASK_MODULE: string = import.meta.url;

/** The contents of a task's file. */
export interface TaskFile extends Export {
  cache: string;
  /** The code that the keys were made from, and its fingerprint then. */
  sources: string[];
  code: string;
  jobs: Pick<Pending, "key" | "parameters">[];
}

/** Runs the task in a file, and returns the exit code. A job that fails does not stop the others. */
export async function runTask(path: string): Promise<number> {
  const { module, name, cache, sources, code, jobs } = JSON.parse(Deno.readTextFileSync(path)) as TaskFile;
  setThreadCount(Number(Deno.env.get("SLURM_CPUS_PER_TASK") ?? 1));
  const job = (await import(module))[name];
  if (codeFingerprint(sources) !== code) {
    throw new RunError("The code or the data changed while this task was in the queue.");
  }
  let failures = 0;
  for (const { key, parameters } of jobs) {
    try {
      if (!loadResult(cache, key)) saveResult(cache, key, await job(JSON.parse(parameters)));
    } catch (error) {
      console.error("%s", `Error: ${messageOf(error)}`);
      failures++;
    }
  }
  return failures ? 1 : 0;
}
