/** An ensemble in files, which an analysis reads and writes a piece at a time. */
import type { Metric, Places } from "../core/geometry.ts";
import type { Interpolator } from "../core/interpolation.ts";
import type { Matrix } from "../math/matrix.ts";

/** The points of a field from `begin` up to `end`. */
export interface Piece {
  readonly field: Field;
  readonly begin: number;
  readonly end: number;
}

/** One variable of the state. */
export interface Field {
  /** Its name; empty for the one field of a table with no `variable` column. */
  readonly name: string;
  /** The number of its points, masked ones included. */
  readonly count: number;
  /** The names of its horizontal coordinates: none, one or two. */
  readonly coordinates: readonly string[];
  /** Whether it has several levels, and no points without a height. */
  readonly layered: boolean;
  /** The values that each horizontal coordinate takes. */
  axes(): Float64Array[];
  /** Covers it in pieces of about `most` points or fewer. */
  pieces(most: number): Piece[];
  places(piece: Piece): Places | undefined;
  /** The members, with NaN where a value is masked. */
  read(piece: Piece): Matrix;
  /** Interpolation to any place, with the indices of its points. */
  interpolator(): Interpolator;
}

/** The output of an analysis, which takes its name only when it is whole. */
export interface StoreWriter {
  /** Stores the members of a piece. Values that are NaN stay as they were in the input. */
  write(piece: Piece, members: Matrix): void;
  /** Whether every piece must be written once more, because packed values have been given a wider range. */
  needsRewrite(): boolean;
  commit(): void;
  /** Deletes whatever has not been committed. */
  discard(): void;
}

export interface EnsembleStore {
  readonly members: number;
  readonly metric: Metric;
  readonly fields: readonly Field[];
  /** The files that an output named `out` consists of. */
  outputs(out: string): string[];
  writer(out: string): StoreWriter;
  close(): void;
}
