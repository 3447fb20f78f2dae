/** Keeps memory flat in long loops. V8 lets hundreds of megabytes of dead data pile up before a full collection. */

/** Brings on a full collection, with a large buffer that costs nothing as it is never touched. Workers get its text. */
export function inviteCollection(): void {
  try {
    new ArrayBuffer(2 ** 30);
  } catch { /* With little address space, V8 has already collected to find room. */ }
}

/** Frees a matrix's memory now, which leaves it and all views of it empty. */
export function release({ data }: { data: Float64Array }): void {
  if (data.buffer instanceof ArrayBuffer && !data.buffer.detached) data.buffer.transfer(0);
}
