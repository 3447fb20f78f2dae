/** Where a piece of an ensemble lies in its NetCDF files. */
import { product, type Slab, type Variable } from "../io/netcdf/dataset.ts";
import { eachPoint, type Layout } from "../io/netcdf/layout.ts";
import type { Piece } from "./store.ts";

/** A field's variable in each file. */
export interface StoredField {
  layout: Layout;
  sources: Variable[];
  /** The position of the member dimension, or -1 if each file is one member. */
  memberAxis: number;
  members: number;
}

export interface Block {
  /** The block of each file that holds the piece. */
  slab: Slab;
  /** Visits each value of one file: its index in the piece's matrix, and its index in the block. */
  pairs(source: number, visit: (inMatrix: number, inBlock: number) => void): void;
}

export function blockOf({ layout, memberAxis, members }: StoredField, { begin, end }: Piece): Block {
  const start = [...layout.origin],
    count = start.map((_, d) => d === memberAxis ? members : 1),
    { axes, shape } = layout;
  axes.forEach((axis, d) => {
    const [first, last] = [begin, end - 1].map((point) => Math.floor(point / product(shape.slice(d + 1))) % shape[d]);
    start[axis] = first;
    count[axis] = last - first + 1;
  });
  const strideOf = (axis: number) => product(count.slice(axis + 1)), offsets = new Int32Array(end - begin);
  eachPoint(axes.map((axis) => count[axis]), axes.map(strideOf), 0, end - begin, (k, offset) => offsets[k] = offset);
  const own = memberAxis < 0 ? 1 : members, memberStride = strideOf(memberAxis);
  return {
    slab: { start, count },
    pairs(source, visit): void {
      for (let k = 0; k < offsets.length; k++) {
        for (let j = 0; j < own; j++) visit(k * members + source + j, offsets[k] + j * memberStride);
      }
    },
  };
}
