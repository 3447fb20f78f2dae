/**
 * The one memory that all kernels and threads share, used as a stack.
 *
 * Nothing that lasts lives here: filters keep their state in ordinary arrays, and a kernel call borrows space inside
 * {@linkcode scoped}. So nothing needs freeing, and the memory in use never exceeds that of the largest single call.
 * Its size is fixed, which makes V8's bounds checks cheap and keeps views valid; untouched pages cost nothing.
 */
import { InputError } from "../errors.ts";

/** The arrays that kernels read and write. */
export type KernelArray = Float64Array | Int32Array;

const PAGE = 65536;
/** What the modules declare: all 4 GiB that WASM can address. */
export const FULL_PAGES = 65536;
/** The first page holds the tables of asm/random/generator.ts, and keeps address 0 free to mean "none". */
const BOTTOM = PAGE;

let memory: WebAssembly.Memory | undefined;
let buffer: ArrayBufferLike;
/** Scratch grows up from the bottom to `top`; what is kept for good grows down from the end to `ceiling`. */
let top = BOTTOM, ceiling = 0, depth = 0;
/** Pairs of an array and its copy in kernel memory. Only the first `waiting` count, since resizing the list is slow. */
const writeBacks: KernelArray[] = [], NOTHING = new Float64Array(0);
let waiting = 0;

/**
 * Views that were handed out lately, by a hash of their place. A filter asks for the same ones in every cycle, and both
 * making a view and asking for its `buffer` cost as much as a short kernel call.
 */
const VIEWS = 1024;
const doubleViews = new Array<Float64Array>(VIEWS).fill(NOTHING);
const integerViews = new Array<Int32Array>(VIEWS).fill(new Int32Array(0));
const slotOf = (address: number, length: number): number =>
  Math.imul((address >>> 6) + 64007 * length | 0, 0x9e3779b1) >>> 22;

/** The memory, reserved on first use. Where the address space is limited, it is halved until it fits. */
export function sharedMemory(): WebAssembly.Memory {
  for (let pages = FULL_PAGES; !memory; pages /= 2) {
    try {
      memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
      buffer = memory.buffer;
      ceiling = buffer.byteLength - PAGE;
    } catch (cause) {
      if (pages <= 256) {
        throw new InputError("Cannot reserve even 16 MiB for the kernels: raise `ulimit -v`.", { cause });
      }
    }
  }
  return memory;
}

/** Refuses, in the words "Cannot `attempt`", a need for more doubles than the kernels' memory holds. */
export function requireMemory(doubles: number, attempt: string): void {
  sharedMemory();
  if (8 * doubles <= ceiling - top) return;
  const gib = (bytes: number) => `${(bytes / 2 ** 30).toPrecision(3)} GiB`;
  throw new InputError(
    `Cannot ${attempt}: that needs ${gib(8 * doubles)} of memory, and the kernels have ${gib(ceiling - top)} free. ` +
      "Use fewer members, variables or observations.",
  );
}

/** The address of room for `doubles` doubles, with undefined contents, until the scope ends. */
export function reserve(doubles: number): number {
  if (depth === 0) throw new Error("Kernel memory can only be taken inside scoped().");
  if (!(8 * doubles <= ceiling - top)) requireMemory(doubles, "run this computation");
  const address = top;
  top += Math.ceil(doubles / 8) * 64;
  return address;
}

/** The address of `bytes` zeroed bytes that are never given back. */
export function reserveForGood(bytes: number): number {
  requireMemory(bytes / 8 + 8, "load the kernels");
  return ceiling -= Math.ceil(bytes / 64) * 64;
}

/** Runs `body`, copies its outputs back, and releases all kernel memory that it took. */
export function scoped<T>(body: () => T): T {
  const mark = top, pending = waiting;
  if (!memory) sharedMemory();
  depth++;
  try {
    const result = body();
    for (let i = pending; i < waiting; i += 2) writeBacks[i].set(writeBacks[i + 1]);
    return result;
  } finally {
    depth--;
    top = mark;
    while (waiting > pending) writeBacks[--waiting] = NOTHING;
  }
}

/** Empty arrays take no room, so several live ones can share an address. They must still be told apart. */
function isViewOf(known: KernelArray, address: number, length: number): boolean {
  return length > 0 && known.byteOffset === address && known.length === length;
}

/** An array with undefined contents that kernels use without copying. It must not outlive the scope, nor be a cache's key. */
export function scratch(length: number): Float64Array {
  const address = reserve(length), slot = slotOf(address, length), known = doubleViews[slot];
  if (isViewOf(known, address, length)) return known;
  return doubleViews[slot] = new Float64Array(buffer, address, length);
}

/** The same for whole numbers. */
export function scratchIntegers(length: number): Int32Array {
  const address = reserve(length / 2), slot = slotOf(address, length), known = integerViews[slot];
  if (isViewOf(known, address, length)) return known;
  return integerViews[slot] = new Int32Array(buffer, address, length);
}

function isResident(array: KernelArray): boolean {
  const address = array.byteOffset;
  return address >= BOTTOM && (doubleViews[slotOf(address, array.length)] === array || array.buffer === buffer);
}

function writeBack(array: KernelArray, copy: KernelArray): void {
  writeBacks[waiting++] = array;
  writeBacks[waiting++] = copy;
}

/** `array` itself if it lies in kernel memory, or else a copy there that lasts until the scope ends. */
export function resident<T extends KernelArray>(array: T): T {
  if (isResident(array)) return array;
  const copy = twinOf(array);
  copy.set(array);
  return copy;
}

function twinOf<T extends KernelArray>(array: T): T {
  return (array instanceof Int32Array ? scratchIntegers(array.length) : scratch(array.length)) as T;
}

/** The address at which a kernel can read `array`. */
export function input(array: KernelArray): number {
  return resident(array).byteOffset;
}

/** The address at which a kernel writes all of `array`. The values arrive when the scope ends. */
export function output(array: KernelArray): number {
  if (isResident(array)) return array.byteOffset;
  const copy = twinOf(array);
  writeBack(array, copy);
  return copy.byteOffset;
}

/** The address at which a kernel updates `array`. The values arrive when the scope ends. */
export function inout(array: KernelArray): number {
  const copy = resident(array);
  if (copy !== array) writeBack(array, copy);
  return copy.byteOffset;
}
