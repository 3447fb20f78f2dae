/** Loads the built kernel modules, each on its first use. */
import { FULL_PAGES, reserveForGood, sharedMemory } from "./memory.ts";

/** Where another thread finds a kernel: its module's bytes in shared memory, and its place among the exports. */
export interface KernelLocation {
  address: number;
  length: number;
  index: number;
}

const locations = new WeakMap<object, KernelLocation>();

/** The location of a function that a kernel module exports. */
export function locate(kernel: object): KernelLocation {
  return locations.get(kernel)!;
}

/** A page count as LEB128, padded to the three bytes that FULL_PAGES takes. */
const encodePages = (pages: number): string =>
  String.fromCharCode(pages & 127 | 128, pages >> 7 & 127 | 128, pages >> 14);

/** The module's bytes, declaring the size that the memory really has. */
function decode(base64: string, pages: number): Uint8Array<ArrayBuffer> {
  const declaration = (count: number) => `memory\x02\x03${encodePages(count).repeat(2)}`;
  const text = atob(base64).replace(declaration(FULL_PAGES), declaration(pages)), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function instantiate(base64: string): WebAssembly.Exports {
  const memory = sharedMemory(), bytes = decode(base64, memory.buffer.byteLength / 65536);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), { env: { memory } });
  const address = reserveForGood(bytes.length);
  new Uint8Array(memory.buffer, address, bytes.length).set(bytes);
  Object.values(exports).forEach((kernel, index) => locations.set(kernel, { address, length: bytes.length, index }));
  return { ...exports };
}

/** A function that gives the module's kernels, compiling them at its first call. */
export function kernelModule<Kernels>(base64: string): () => Kernels {
  let kernels: Kernels | undefined;
  return () => kernels ??= instantiate(base64) as Kernels;
}
