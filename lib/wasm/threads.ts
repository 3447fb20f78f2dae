/**
 * The thread pool: a fork-join over the items of one kernel call.
 *
 * The caller publishes a task in shared memory and works on it too. Threads claim chunks from one counter, so a worker
 * that is slow to start, or never does, only leaves more for the others. Each item's arithmetic is the same whoever
 * does it, so results do not depend on the number of threads.
 */
import process from "node:process";
import { InputError, shown } from "../errors.ts";
import { reserve, reserveForGood, scoped, sharedMemory } from "./memory.ts";
import { locate } from "./module.ts";

/** A kernel that does items `begin` to `end`, with scratch memory of its own at `work`. */
export type RangeKernel<Arguments> = (begin: number, end: number, work: number, ...rest: Arguments & unknown[]) => void;

/** The size of a task. */
export interface Task {
  /** How many independent items there are. */
  items: number;
  /** Roughly how many nanoseconds one takes. */
  cost: number;
  /** How many doubles of scratch memory a thread needs. */
  work: number;
}

// Slots of the control block: first as 32-bit flags, then as doubles.
const UNCLAIMED = 0, UNFINISHED = 16, SLEEPERS = 32, FAILED = 33, HELPERS = 34;
const MODULE = 0, MODULE_LENGTH = 1, EXPORT = 2, ITEMS = 3, CHUNK = 4, WORK = 5, WORK_STRIDE = 6, ARITY = 7, REST = 8;
const FLAG_COUNT = 48, SLOT_COUNT = 64;

/** Nanoseconds. Below the first, handing work over costs more than it saves; a chunk takes at least the second. */
const LEAST_SHARED = 120_000, LEAST_CHUNK = 10_000;
/** Nanoseconds of shareable work after which starting the workers, about 0.1 s of one core each, is worthwhile. */
const START_AFTER = 30e6;

const WORKER = `
const { memory, address, id } = require("node:worker_threads").workerData;
const flags = new Int32Array(memory.buffer, address, ${FLAG_COUNT});
const slots = new Float64Array(memory.buffer, address + ${4 * FLAG_COUNT}, ${SLOT_COUNT});
const modules = new Map();
function kernel() {
  if (!modules.has(slots[${MODULE}])) {
    const bytes = new Uint8Array(memory.buffer, slots[${MODULE}], slots[${MODULE_LENGTH}]).slice();
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), { env: { memory } });
    modules.set(slots[${MODULE}], Object.values(exports));
  }
  return modules.get(slots[${MODULE}])[slots[${EXPORT}]];
}
for (let idle = 0;;) {
  const left = Atomics.load(flags, ${UNCLAIMED}), helpers = Atomics.load(flags, ${HELPERS});
  if (id > helpers) Atomics.wait(flags, ${HELPERS}, helpers);
  else if (left > 0) {
    if (Atomics.compareExchange(flags, ${UNCLAIMED}, left, left - 1) !== left) continue;
    const begin = (left - 1) * slots[${CHUNK}], end = Math.min(begin + slots[${CHUNK}], slots[${ITEMS}]);
    const rest = slots.subarray(${REST}, ${REST} + slots[${ARITY}]);
    try {
      kernel()(begin, end, slots[${WORK}] + id * slots[${WORK_STRIDE}], ...rest);
    } catch {
      Atomics.store(flags, ${FAILED}, 1);
    }
    if (Atomics.sub(flags, ${UNFINISHED}, 1) === 1) Atomics.notify(flags, ${UNFINISHED});
    idle = 0;
  } else if (++idle > 200000) {
    Atomics.add(flags, ${SLEEPERS}, 1);
    Atomics.wait(flags, ${UNCLAIMED}, 0);
    Atomics.sub(flags, ${SLEEPERS}, 1);
    idle = 0;
  }
}`;

/** This module's address, so that a job's worker can set its own thread count. */
export const THREADS_MODULE: string = import.meta.url;

let wanted = navigator.hardwareConcurrency, started = 0, shareable = 0, helped = 0, eager = false;
let flags: Int32Array, slots: Float64Array;

/** The number of threads that kernels may use. It starts as the number of cores. */
export function threadCount(): number {
  return wanted;
}

/** Sets the number of threads that kernels may use. It never changes a result. */
export function setThreadCount(count: number): void {
  if (!Number.isInteger(count) || count < 1 || count > 1024) {
    throw new InputError(`Cannot set the threads: wanted a whole number from 1 to 1024, received ${shown(count)}.`);
  }
  wanted = count;
  if (started) admitHelpers();
}

/** How many chunks the workers have done, for tests and profiles. */
export function chunksByWorkers(): number {
  return helped;
}

/** For tests: whether even the smallest task is cut into single items and shared. */
export function shareEagerly(on: boolean): void {
  eager = on;
}

function admitHelpers(): void {
  Atomics.store(flags, HELPERS, wanted - 1);
  Atomics.notify(flags, HELPERS);
}

/** Starts any missing workers, without waiting for them. */
export function startWorkers(): void {
  const memory = sharedMemory(), { Worker } = process.getBuiltinModule("node:worker_threads");
  if (!flags) {
    const address = reserveForGood(4 * FLAG_COUNT + 8 * SLOT_COUNT);
    flags = new Int32Array(memory.buffer, address, FLAG_COUNT);
    slots = new Float64Array(memory.buffer, address + 4 * FLAG_COUNT, SLOT_COUNT);
  }
  admitHelpers();
  while (started < wanted - 1) {
    const worker = new Worker(WORKER, { eval: true, workerData: { memory, address: flags.byteOffset, id: ++started } });
    worker.on("error", () => {}); // The calling thread does the share of a worker that cannot start.
    worker.unref();
  }
}

function share(kernel: RangeKernel<unknown[]>, task: Task, chunk: number, rest: unknown[]): void {
  if (started < wanted - 1) startWorkers();
  // Every started worker gets room, since one may claim a chunk before it sees that the count was lowered.
  const stride = Math.ceil(task.work / 16) * 16, work = reserve(stride * (started + 1)), location = locate(kernel);
  slots.set([location.address, location.length, location.index, task.items, chunk, work, 8 * stride, rest.length]);
  slots.set(rest as number[], REST);
  const chunks = Math.ceil(task.items / chunk);
  Atomics.store(flags, UNFINISHED, chunks);
  Atomics.store(flags, UNCLAIMED, chunks);
  if (Atomics.load(flags, SLEEPERS)) Atomics.notify(flags, UNCLAIMED);
  let failure: unknown;
  helped += chunks;
  for (let left; (left = Atomics.load(flags, UNCLAIMED)) > 0;) {
    if (Atomics.compareExchange(flags, UNCLAIMED, left, left - 1) !== left) continue;
    try {
      kernel((left - 1) * chunk, Math.min(left * chunk, task.items), work, ...rest);
    } catch (error) {
      failure = error;
    }
    Atomics.sub(flags, UNFINISHED, 1);
    helped--;
  }
  for (let spins = 0, left; (left = Atomics.load(flags, UNFINISHED)) > 0;) {
    if (++spins > 50_000) Atomics.wait(flags, UNFINISHED, left, 100);
  }
  if (Atomics.exchange(flags, FAILED, 0) || failure) {
    throw new Error("A kernel failed on a pool thread. This is a bug in Sextant.", { cause: failure });
  }
}

/** Runs `kernel` over all items of `task`, on several threads when that pays. */
export function parallel<Arguments extends unknown[]>(
  kernel: (begin: number, end: number, work: number, ...rest: Arguments) => void,
  task: Task,
  ...rest: Arguments
): void {
  const cost = eager && wanted > 1 ? START_AFTER : task.cost, duration = task.items * cost;
  const chunk = Math.ceil(Math.max(LEAST_CHUNK / cost, task.items / (24 * wanted)));
  scoped(() => {
    const worthSharing = wanted > 1 && task.items > 1 && duration >= LEAST_SHARED;
    if (worthSharing && (started > 0 || (shareable += duration) >= START_AFTER)) {
      return share(kernel as RangeKernel<unknown[]>, task, chunk, rest);
    }
    // Chunks help one thread too: V8 switches to optimised code only between calls.
    const work = reserve(task.work);
    for (let begin = 0; begin < task.items; begin += chunk) {
      kernel(begin, Math.min(begin + chunk, task.items), work, ...rest);
    }
  });
}
