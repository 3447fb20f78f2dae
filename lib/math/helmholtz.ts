/** The Helmholtz equation in a channel, by a Fourier transform along it and tridiagonal solves across it. */
import { type Options, resolveOptions } from "../core/options.ts";
import { helmholtzKernels } from "../wasm/built/helmholtz.ts";
import { inout, input, scoped } from "../wasm/memory.ts";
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
 *
 * @example
 * ```ts
 * import { channelHelmholtz, tabulate } from "@sextant/sextant";
 * channelHelmholtz({ columns: 4, rows: 1 })(tabulate(4, 1, () => 1)).data; // -0.5 everywhere
 * ```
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
