/**
 * What a long run keeps on disk while it goes: its table of estimates, and a checkpoint.
 *
 * The table grows under a temporary name. Each checkpoint holds the length and the checksum of the table so far, so a
 * resumed run cuts off whatever was written after it. A crash at any moment leaves the last checkpoint usable.
 */
import { createHash, type Hash } from "node:crypto";
import { join } from "node:path";
import { InputError } from "../errors.ts";
import type { Snapshot } from "../run/experiment.ts";
import { exists, makeFolder, readBytes, writeAll, writeAtomically, writing } from "./files.ts";
import { pack, unpack } from "./pack.ts";
import type { Warn } from "./text.ts";

const CHECKPOINT = { kind: "checkpoint", version: 1 };

/** The contents of a checkpoint file. */
export interface Checkpoint {
  /** What the run was of. A checkpoint is refused for anything else. */
  identity: string;
  /** The run so far. */
  snapshot: Snapshot;
  /** The table of estimates so far, if the run writes one. */
  estimates?: { length: number; checksum: string };
}

/**
 * Saves a checkpoint, replacing the old one only once the new one is whole.
 *
 * @example
 * ```ts ignore
 * experiment.run(filter, { onStep: (_step, snapshot) => saveCheckpoint("run.bin", { identity: "trial 1", snapshot: snapshot() }) });
 * experiment.run(filter, { resume: loadCheckpoint("run.bin", "trial 1").snapshot });
 * ```
 */
export function saveCheckpoint(path: string, checkpoint: Checkpoint): void {
  writeAtomically(path, pack(CHECKPOINT, checkpoint));
}

/** Loads a checkpoint. One that is damaged, newer, or of another `identity` is refused. */
export function loadCheckpoint(path: string, identity?: string): Checkpoint {
  const checkpoint = unpack(CHECKPOINT, readBytes(path, Infinity), path) as Checkpoint;
  if (identity === undefined || checkpoint.identity === identity) return checkpoint;
  throw new InputError(
    `Cannot resume from ${path}: it belongs to another experiment, seed, model or set of observations. Start again without resuming.`,
  );
}

/** The checksum of the first `length` bytes of a file, still open to more. */
function hashOfStart(path: string, length: number): Hash {
  const hash = createHash("sha256"), buffer = new Uint8Array(1 << 20);
  using file = Deno.openSync(path);
  for (let left = length, count; left > 0 && (count = file.readSync(buffer.subarray(0, left))); left -= count) {
    hash.update(buffer.subarray(0, count));
  }
  return hash;
}

/** The files of a run in its folder. */
export function runFiles(folder: string): Record<"checkpoint" | "previous" | "partial" | "estimates", string> {
  const [checkpoint, previous, partial, estimates] = [
    "checkpoint.bin",
    "checkpoint.previous.bin",
    "estimates.csv.partial",
    "estimates.csv",
  ]
    .map((name) => join(folder, name));
  return { checkpoint, previous, partial, estimates };
}

/** A run's folder while the run goes on. */
export class RunFolder {
  /** The snapshot to go on from, if there is one. */
  readonly resumed?: Snapshot;
  readonly #paths: ReturnType<typeof runFiles>;
  readonly #identity: string;
  readonly #warn: Warn;
  #file?: Deno.FsFile;
  #hash = createHash("sha256");
  #length = 0;
  #pending = "";

  /** Nothing in the folder changes until the first write. */
  constructor(folder: string, identity: string, resume: boolean, warn: Warn) {
    const paths = this.#paths = runFiles(folder);
    this.#identity = identity;
    this.#warn = warn;
    makeFolder(folder);
    if (!resume) return;
    if (!exists(paths.checkpoint)) {
      warn(`There is no checkpoint in ${folder}, so the run starts from the beginning.`);
      return;
    }
    const { snapshot, estimates = { length: 0, checksum: "" } } = loadCheckpoint(paths.checkpoint, identity);
    for (const path of [paths.partial, paths.estimates].filter(exists)) {
      this.#hash = hashOfStart(path, estimates.length);
      if (this.#hash.copy().digest("hex") !== estimates.checksum) continue;
      if (path !== paths.partial) writing(paths.partial, () => Deno.copyFileSync(path, paths.partial));
      this.#length = estimates.length;
      this.resumed = snapshot;
      return;
    }
    throw new InputError(
      `Cannot resume from ${paths.checkpoint}: the estimates written before it are missing or damaged in ${paths.partial}.`,
    );
  }

  /** A new run in the folder of an unfinished one moves that one's files aside. */
  #setAsideUnfinished(): void {
    const { checkpoint, previous, partial } = this.#paths;
    if (!exists(checkpoint)) return;
    if (!exists(partial)) return Deno.removeSync(checkpoint);
    Deno.renameSync(checkpoint, previous);
    Deno.renameSync(partial, `${partial}.previous`);
    this.#warn(
      `An unfinished run was here. Its files are now ${previous} and ${partial}.previous; --resume would have continued it.`,
    );
  }

  #flush(): Deno.FsFile {
    return writing(this.#paths.partial, () => {
      if (!this.#file) {
        if (!this.resumed) this.#setAsideUnfinished();
        this.#file = Deno.openSync(this.#paths.partial, { write: true, create: true });
        this.#file.truncateSync(this.#length);
        this.#file.seekSync(this.#length, Deno.SeekMode.Start);
      }
      const bytes = new TextEncoder().encode(this.#pending);
      writeAll(this.#file, bytes);
      this.#hash.update(bytes);
      this.#length += bytes.length;
      this.#pending = "";
      return this.#file;
    });
  }

  /** Adds text to the table of estimates. */
  append(text: string): void {
    if ((this.#pending += text).length > 1 << 18) this.#flush();
  }

  /** Saves the run so far. */
  save(snapshot: Snapshot): void {
    writing(this.#paths.partial, () => this.#flush().syncSync());
    const estimates = { length: this.#length, checksum: this.#hash.copy().digest("hex") };
    saveCheckpoint(this.#paths.checkpoint, { identity: this.#identity, snapshot, estimates });
  }

  /** Gives the table its name. */
  finish(): void {
    writing(this.#paths.estimates, () => {
      const file = this.#flush();
      file.syncSync();
      file.close();
      Deno.renameSync(this.#paths.partial, this.#paths.estimates);
    });
  }
}
