/** Finished jobs, kept as files under a key that covers their parameters and their code. */
import { join } from "node:path";
import { InputError } from "../errors.ts";
import { readBytes, writeAtomically } from "../io/files.ts";
import { fingerprint, pack, unpack } from "../io/pack.ts";

const JOB = { kind: "job", version: 1 };

/** The name of a job's file. */
export function jobKey(code: string, name: string, parameters: string): string {
  return fingerprint(code, name, parameters).slice(0, 32);
}

/** A job's result, if it is there and whole. */
export function loadResult(folder: string, key: string): { value: unknown } | undefined {
  try {
    return { value: unpack(JOB, readBytes(join(folder, key), Infinity), key) };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Keeps a job's result. It is not flushed to the disk, since one that a power cut damages is only computed again. */
export function saveResult(folder: string, key: string, value: unknown): void {
  writeAtomically(join(folder, key), pack(JOB, value), { flush: false });
}
