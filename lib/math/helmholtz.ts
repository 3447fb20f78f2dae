/** The Helmholtz equation in a channel or a box, by a transform along one axis and tridiagonal solves along the other. */
import { type Options, resolveOptions } from "../core/options.ts";
import { helmholtzKernels } from "../wasm/built/helmholtz.ts";
import { inout, input, requireMemory, scoped } from "../wasm/memory.ts";
import { parallel } from "../wasm/threads.ts";
import { rootsOfUnity } from "./fft.ts";
import { type Matrix, requireShape } from "./matrix.ts";

/** The options of {@linkcode channelHelmholtz}. */
export const CHANNEL_HELMHOLTZ = {
  name: "the Helmholtz solver",
  options: {
    columns: { type: "integer", min: 2, required: true, about: "It is the number of points along the periodic x." },
    rows: { type: "integer", min: 1, required: true, about: "It is the number of points between the walls." },
    dx: { type: "number", positive: true, default: 1, about: "The spacing along x." },
    dy: { type: "number", positive: true, default: 1, about: "The spacing along y, and from a wall to its next row." },
    shift: { type: "number", min: 0, default: 0, about: "The factor s in ∇²φ - s φ = f; 0 gives Poisson's equation." },
  },
} as const;

/**
 * What asm/fft/helmholtz.ts needs to solve for two fields with these shifts: the roots of unity, a scale, and for each
 * wavenumber and field the inverse pivots of the tridiagonal elimination. With `cross`, the Laplacian has the further term
 * `cross` ∂xx ∂yy, which makes it a nine-point one, and the solver then gives (1 + `cross` ∂xx) φ.
 */
export function helmholtzTable(
  { columns, rows, dx, dy }: { columns: number; rows: number; dx: number; dy: number },
  shifts: readonly [number, number],
  cross = 0,
): Float64Array {
  const table = [...rootsOfUnity(columns), dy * dy / (2 * columns)];
  for (let k = 0; 2 * k <= columns; k++) {
    for (const shift of shifts) {
      const squared = (2 * Math.sin(Math.PI * k / columns) / dx) ** 2;
      const diagonal = -2 - dy * dy * (shift + squared) / (1 - cross * squared);
      for (let j = 0; j < rows; j++) table.push(1 / (diagonal - (j > 0 ? table.at(-1)! : 0)));
    }
  }
  return Float64Array.from(table);
}

/**
 * A solver of ∇²φ - s φ = f with the five-point Laplacian, periodic in x and with φ = 0 on both walls. It overwrites
 * each column of f, whose rows are the points with x running fastest, with φ.
 */
export function channelHelmholtz(options: Options<typeof CHANNEL_HELMHOLTZ>): (values: Matrix) => Matrix {
  const resolved = resolveOptions(CHANNEL_HELMHOLTZ, options), { columns, rows, shift } = resolved;
  const table = helmholtzTable(resolved, [shift, shift]), area = columns * rows;
  return (values) => {
    requireShape(values, area, values.columns, "solve a Helmholtz problem");
    const task = { items: Math.ceil(values.columns / 4), cost: 30 * area, work: 8 * area };
    scoped(() =>
      parallel(helmholtzKernels().solveMembers, task, columns, rows, values.columns, inout(values.data), input(table))
    );
    return values;
  };
}

/** The options of {@linkcode boxHelmholtz}. */
export const BOX_HELMHOLTZ = {
  name: "the Helmholtz solver",
  options: {
    columns: { type: "integer", min: 1, required: true, about: "It is the number of points between the side walls." },
    rows: CHANNEL_HELMHOLTZ.options.rows,
    dx: {
      type: "number",
      positive: true,
      default: 1,
      about: "The spacing along x, and from a wall to its next column.",
    },
    dy: CHANNEL_HELMHOLTZ.options.dy,
    shift: CHANNEL_HELMHOLTZ.options.shift,
  },
} as const;

/** As in asm/fft/box.ts. */
const TILE = 32;
const padded = (count: number): number => 4 * Math.ceil(count / 4);

/** The doubles of scratch memory that asm/fft/box.ts needs. */
export function boxHelmholtzWork(rows: number): number {
  return 2 * TILE * (rows + 1);
}

/**
 * What asm/fft/box.ts needs: the roots of unity, the sines of half their angles, a scale, and the inverse pivots of the
 * tridiagonal eliminations, with the wavenumbers interleaved in pairs and zero in the padding.
 */
export function boxHelmholtzTable(options: Required<Options<typeof BOX_HELMHOLTZ>>): Float64Array {
  const { columns, rows, dx, dy, shift } = options, length = rows + 1, width = padded(columns);
  const table = new Float64Array(3 * length + 1 + width * padded(rows)), pivots = table.subarray(3 * length + 1);
  table.set(rootsOfUnity(length));
  for (let j = 0; j < length; j++) table[2 * length + j] = Math.sin(Math.PI * j / length);
  table[3 * length] = dx * dx / (2 * length);
  for (let k = 0; k < rows; k++) {
    const diagonal = -2 - dx * dx * (shift + (2 * Math.sin(Math.PI * (k + 1) / (2 * length)) / dy) ** 2);
    for (let i = 0, pivot = 0; i < columns; i++) {
      pivot = 1 / (diagonal - pivot);
      pivots[(k & ~1) * width + 2 * i + (k & 1)] = pivot;
    }
  }
  return table;
}

/**
 * A solver of ∇²φ - s φ = f with the five-point Laplacian and φ = 0 on all four walls of a box. It overwrites each
 * column of f, whose rows are the inner points with x running fastest, with φ. It is fastest where `rows` + 1 has only
 * small factors.
 */
export function boxHelmholtz(options: Options<typeof BOX_HELMHOLTZ>): (values: Matrix) => Matrix {
  const resolved = resolveOptions(BOX_HELMHOLTZ, options), { columns, rows } = resolved;
  const work = padded(columns) * padded(rows) + boxHelmholtzWork(rows);
  requireMemory(2 * work, `solve a Helmholtz problem of ${columns} x ${rows} points`);
  const table = boxHelmholtzTable(resolved);
  return (values) => {
    requireShape(values, columns * rows, values.columns, "solve a Helmholtz problem");
    const task = { items: values.columns, cost: 8 * columns * rows, work }, { solveBoxMembers } = helmholtzKernels();
    scoped(() => parallel(solveBoxMembers, task, columns, rows, values.columns, inout(values.data), input(table)));
    return values;
  };
}
