/** Runs jobs on worker threads, each with its own kernel memory. */
import { Worker } from "node:worker_threads";
import { InputError, NumericalError, RunError } from "../errors.ts";
import { inviteCollection } from "../garbage.ts";
import { THREADS_MODULE } from "../wasm/threads.ts";

/** A job that has still to run. */
export interface Pending {
  /** Its place in the caller's list. */
  index: number;
  /** Its parameters, as JSON. */
  parameters: string;
  /** The name of its result's file. */
  key: string;
}

/** A function, as another thread or process finds it. */
export interface Export {
  /** The module's URL. */
  module: string;
  /** The name under which it is exported. */
  name: string;
}

interface Reply {
  value?: unknown;
  seconds: number;
  error?: { name: string; message: string; stack?: string };
}

/** The jobs after which a thread collects what they left behind. */
export const COLLECT_EVERY = 400;

const WORKER = `
const { parentPort, workerData: { module: url, name, threadsModule, threads } } = require("node:worker_threads");
console.log = console.info = console.debug = console.error;
const loading = Promise.all([import(url), import(threadsModule)]);
loading.catch(() => {});
let queue = Promise.resolve(), count = 0;
parentPort.on("message", (parameters) => queue = queue.then(async () => {
  try {
    const [jobs, { setThreadCount }] = await loading;
    if (typeof jobs[name] !== "function") throw new Error(url + " does not export the job " + name + ".");
    setThreadCount(threads);
    if (++count % ${COLLECT_EVERY} === 0) (${inviteCollection})();
    const began = performance.now(), value = await jobs[name](JSON.parse(parameters));
    parentPort.postMessage({ value, seconds: (performance.now() - began) / 1000 });
  } catch (error) {
    parentPort.postMessage({ error: { name: error?.name, message: error?.message ?? String(error), stack: error?.stack } });
  }
}));`;

/** Left alone, V8 grows each worker's space for new objects to 96 MB over some thousands of short jobs. */
const LIMITS = { maxYoungGenerationSizeMb: 12 };

function startWorker({ module, name }: Export, threads: number): Worker {
  const workerData = { module, name, threadsModule: THREADS_MODULE, threads };
  return new Worker(WORKER, { eval: true, workerData, resourceLimits: LIMITS });
}

function revived({ name, message, stack }: NonNullable<Reply["error"]>): Error {
  const kind = [InputError, NumericalError, RunError].find((known) => known.name === name) ?? Error;
  return Object.assign(new kind(message), stack && { stack });
}

/** Runs the jobs on `threads` threads in all. After a failure, those in progress finish and no others start. */
export async function runOnWorkers(
  job: Export,
  pending: { length: number; at(place: number): Pending },
  threads: number,
  finished: (job: Pending, value: unknown) => void,
): Promise<void> {
  const count = Math.min(threads, pending.length), failures: unknown[] = [];
  let next = 0;
  const serve = (worker: Worker) =>
    new Promise<void>((resolve, reject) => {
      // Each worker is sent a second job ahead where there are plenty, so that it never waits for this thread.
      const sent: Pending[] = [];
      const send = () => {
        while (
          next < pending.length && !failures.length && sent.length < (pending.length - next > 16 * count ? 2 : 1)
        ) {
          sent.push(pending.at(next++));
          worker.postMessage(sent.at(-1)!.parameters);
        }
        if (sent.length === 0) resolve();
      };
      worker.on("message", ({ value, error }: Reply) => {
        try {
          if (error) throw revived(error);
          finished(sent.shift()!, value);
          send();
        } catch (failure) {
          reject(failure);
        }
      });
      worker.on("error", reject);
      worker.on("exit", (code) => reject(new Error(`A worker running ${job.name} ended early, with code ${code}.`)));
      send();
    }).catch((failure) => void failures.push(failure)).finally(() => worker.terminate());
  await Promise.all(Array.from({ length: count }, () => serve(startWorker(job, Math.floor(threads / count)))));
  if (failures.length) throw failures[0];
}

/** Runs one job on a worker, and gives up after `limit` seconds or on a failure. */
export function timeOnWorker(job: Export, { parameters }: Pending, limit: number): Promise<Reply | undefined> {
  const worker = startWorker(job, 1);
  let timer: ReturnType<typeof setTimeout>;
  return new Promise<Reply | undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), 1000 * limit);
    worker.on("message", (reply: Reply) => resolve(reply.error ? undefined : reply));
    worker.on("error", () => resolve(undefined));
    worker.postMessage(parameters);
  }).finally(() => {
    clearTimeout(timer);
    worker.terminate();
  });
}
