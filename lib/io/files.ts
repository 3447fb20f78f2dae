/** Reading and writing files so that nothing is lost and every failure names its file. */
import { basename, dirname, join, resolve } from "node:path";
import { InputError, RunError } from "../errors.ts";

/** The operating system's reason for a failure, without its repetition of the path. */
export function reasonOf(error: unknown): string {
  return (error instanceof Error ? error.message : `${error}`).replace(/ \(os error \d+\).*/s, "");
}

/** A file's size in bytes. Anything but a readable file is refused. */
export function sizeOf(path: string): number {
  let info: Deno.FileInfo;
  try {
    info = Deno.statSync(path);
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
  if (!info.isFile) {
    throw new InputError(`Cannot read ${path}: it is ${info.isDirectory ? "a folder" : "not a regular file"}.`);
  }
  return info.size;
}

/** A file's bytes. One larger than `limit` is refused before it is read. */
export function readBytes(path: string, limit: number): Uint8Array {
  const size = sizeOf(path), megabytes = (bytes: number) => `${Math.round(bytes / 1e6)} MB`;
  if (size > limit) {
    throw new InputError(`Cannot read ${path}: it has ${megabytes(size)}, and the limit is ${megabytes(limit)}.`);
  }
  try {
    return Deno.readFileSync(path);
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
}

/** Whether anything stands under this name. */
export function exists(path: string): boolean {
  return identityOf(path) !== undefined;
}

/** What is the same for all names of one file, links included. */
function identityOf(path: string): string | undefined {
  try {
    const { dev, ino } = Deno.statSync(path);
    return ino ? `${dev}:${ino}` : Deno.realPathSync(path);
  } catch {
    return undefined;
  }
}

/** Refuses outputs that are inputs, under any name, or that are each other or a folder. */
export function protectInputs(inputs: readonly string[], outputs: readonly string[]): void {
  const known = new Map(inputs.map((path) => [identityOf(path) ?? resolve(path), `the input ${path}`]));
  for (const path of outputs) {
    const identity = identityOf(path), clash = known.get(identity ?? resolve(path));
    if (clash) throw new InputError(`Cannot write ${path}: that would overwrite ${clash}. Choose another output.`);
    if (identity && !Deno.statSync(path).isFile) {
      throw new InputError(`Cannot write ${path}: it exists and is not a regular file.`);
    }
    known.set(identity ?? resolve(path), `another output, ${path}`);
  }
}

/** Makes a folder and its parents. */
export function makeFolder(path: string): void {
  try {
    Deno.mkdirSync(path, { recursive: true });
  } catch (error) {
    throw new InputError(`Cannot make the folder ${path}: ${reasonOf(error)}.`);
  }
}

/** A file that is being written under a temporary name. */
export interface Draft {
  /** The temporary name. */
  readonly path: string;
  /** Flushes it to the disk and gives it its real name. */
  commit(): void;
  /** Deletes it, unless it has been committed. */
  discard(): void;
}

/** Runs a step of writing `path`, and words any failure of the system as a {@linkcode RunError}. */
export function writing<T>(path: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (error instanceof InputError || error instanceof RunError) throw error;
    throw new RunError(`Cannot write ${path}: ${reasonOf(error)}. Earlier files are unchanged.`, { cause: error });
  }
}

/** Starts a file that takes the name `path` only once it is whole. */
export function draftOf(path: string, { flush = true } = {}): Draft {
  const temporary = join(dirname(path), `.${basename(path)}.${crypto.randomUUID().slice(0, 8)}.tmp`);
  makeFolder(dirname(path));
  return {
    path: temporary,
    commit: () =>
      writing(path, () => {
        const file = Deno.openSync(temporary, { write: true });
        try {
          if (flush) file.syncSync();
        } finally {
          file.close();
        }
        Deno.renameSync(temporary, path);
      }),
    discard: () => void (exists(temporary) && Deno.removeSync(temporary)),
  };
}

/** Writes a file under a temporary name and then renames it, so that a crash or a full disk leaves the old one whole. */
export function writeAtomically(
  path: string,
  contents: string | Uint8Array | Iterable<string | Uint8Array>,
  options: { flush?: boolean } = {},
): void {
  const draft = draftOf(path, options), encoder = new TextEncoder();
  try {
    const file = writing(path, () => Deno.openSync(draft.path, { write: true, createNew: true }));
    try {
      for (const part of typeof contents === "string" || contents instanceof Uint8Array ? [contents] : contents) {
        writing(path, () => writeAll(file, typeof part === "string" ? encoder.encode(part) : part));
      }
    } finally {
      file.close();
    }
    draft.commit();
  } finally {
    draft.discard();
  }
}

/** Writes all of `bytes` at the file's position. */
export function writeAll(file: Deno.FsFile, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) done += file.writeSync(bytes.subarray(done));
}

/** JSON with typed arrays as lists, and NaN and infinities as null. */
export function toJson(value: unknown, indent?: number): string {
  return JSON.stringify(
    value,
    (_key, inner) => ArrayBuffer.isView(inner) ? Array.from(inner as Float64Array) : inner,
    indent,
  );
}
