/** Transforms between a Gaussian grid on the sphere and spherical harmonics with a triangular truncation. */
import { sphereKernels } from "../wasm/built/sphere.ts";
import { input, output, scoped } from "../wasm/memory.ts";
import { parallel } from "../wasm/threads.ts";
import type { ComplexMatrix } from "./fft.ts";
import { type Matrix, matrix, requireShape, row } from "./matrix.ts";
import { sphereTables } from "./sphere_tables.ts";

/**
 * A Gaussian grid and its harmonics. A field is a column with longitude running fastest, from south to north. It is the
 * sum of Re(c Y) over the harmonics Y, which are scaled so that its mean square over the sphere is the sum of |c|².
 */
export interface SphericalTransform {
  /** The highest degree. */
  readonly truncation: number;
  /** The longitudes in degrees. They are the centres of equal cells, so the first is half a cell east of 0°. */
  readonly longitudes: Float64Array;
  /** The latitudes in degrees, rising. */
  readonly latitudes: Float64Array;
  /** The share of the sphere that each point stands for: the weights of a global mean. */
  readonly areas: Float64Array;
  /** The order, or zonal wavenumber, of each coefficient. */
  readonly orders: Int32Array;
  /** The degree, or total wavenumber, of each coefficient. */
  readonly degrees: Int32Array;
  /** The coefficients of each column. What lies beyond the truncation is dropped. */
  toSpectral(fields: Matrix): ComplexMatrix;
  /** The field of each column of coefficients. */
  toGrid(coefficients: ComplexMatrix): Matrix;
  /**
   * From columns that hold an eastward and then a northward wind, to the coefficients of the vorticity and then of the
   * divergence, on a sphere of this radius.
   */
  windsToSpectral(winds: Matrix, radius: number): ComplexMatrix;
  /** The inverse of `windsToSpectral`. */
  windsToGrid(coefficients: ComplexMatrix, radius: number): Matrix;
  /** The same coefficients in the rows of another truncation, cut or padded. A column may hold several fields. */
  retruncate(coefficients: ComplexMatrix, to: SphericalTransform): ComplexMatrix;
}

/** The row of a harmonic. */
const rowOf = (truncation: number, order: number, degree: number): number =>
  order * (2 * truncation + 3 - order) / 2 + degree - order;

function retruncated(part: Matrix, from: SphericalTransform, to: SphericalTransform): Matrix {
  const [given, wanted] = [from.orders.length, to.orders.length], fields = Math.max(1, Math.round(part.rows / given));
  requireShape(part, fields * given, part.columns, "change the truncation of coefficients");
  const result = matrix(fields * wanted, part.columns);
  from.degrees.forEach((degree, c) => {
    for (let f = 0; f < fields && degree <= to.truncation; f++) {
      row(result, f * wanted + rowOf(to.truncation, from.orders[c], degree)).set(row(part, f * given + c));
    }
  });
  return result;
}

/**
 * The transform at a truncation, on a grid that keeps products of two fields free of aliasing: 64 x 32 points at 21,
 * 96 x 48 at 30, and 128 x 64 at 42.
 *
 * @example
 * ```ts
 * import { sphericalTransform, tabulate } from "@sextant/sextant";
 * const sphere = sphericalTransform(21);
 * sphere.toSpectral(tabulate(sphere.areas.length, 1, () => 3)).re.data[0]; // 3, the global mean
 * ```
 */
export function sphericalTransform(truncation: number): SphericalTransform {
  const tables = sphereTables(truncation), { rings } = tables, points = 8 * rings * rings;
  const ringOf = (j: number) => j < rings ? rings - 1 - j : j - rings;
  const byOrder = Array.from({ length: truncation + 1 }, (_, m) => new Int32Array(truncation + 1 - m));
  const orders = Int32Array.from(byOrder.flatMap((run, m) => [...run.fill(m)]));
  const degrees = Int32Array.from(byOrder.flatMap((run, m) => [...run.map((_, k) => m + k)]));

  function run(synthesis: boolean, grid: Matrix, { re, im }: ComplexMatrix, radius?: number): void {
    const { columns } = grid, vector = radius !== undefined, fields = vector ? 2 : 1;
    requireShape(grid, fields * points, columns, "transform fields on the sphere");
    for (const part of [re, im]) requireShape(part, fields * orders.length, columns, "sum spherical harmonics");
    const [onGrid, inSpectrum] = synthesis ? [output, input] : [input, output];
    scoped(() => {
      const task = { items: columns, cost: 3 * fields * tables.cost, work: tables.work(fields, 2 * fields) };
      const arrays = [columns, onGrid(grid.data), inSpectrum(re.data), inSpectrum(im.data)] as const;
      parallel(sphereKernels().transform, task, ...tables.arguments(), synthesis, vector, radius ?? 1, ...arrays);
    });
  }

  function analyze(grid: Matrix, radius?: number): ComplexMatrix {
    const rows = (radius === undefined ? 1 : 2) * orders.length;
    const coefficients = { re: matrix(rows, grid.columns), im: matrix(rows, grid.columns) };
    run(false, grid, coefficients, radius);
    return coefficients;
  }

  function synthesize(coefficients: ComplexMatrix, radius?: number): Matrix {
    const grid = matrix((radius === undefined ? 1 : 2) * points, coefficients.re.columns);
    run(true, grid, coefficients, radius);
    return grid;
  }

  const sphere: SphericalTransform = {
    truncation,
    longitudes: new Float64Array(4 * rings).map((_, i) => (i + 0.5) * 90 / rings),
    latitudes: new Float64Array(2 * rings).map((_, j) =>
      (j < rings ? -180 : 180) / Math.PI * Math.asin(tables.sines[ringOf(j)])
    ),
    areas: new Float64Array(points).map((_, k) => tables.areas[ringOf(Math.floor(k / (4 * rings)))]),
    orders,
    degrees,
    toSpectral: (fields) => analyze(fields),
    toGrid: (coefficients) => synthesize(coefficients),
    windsToSpectral: (winds, radius = 1) => analyze(winds, radius),
    windsToGrid: (coefficients, radius = 1) => synthesize(coefficients, radius),
    retruncate: ({ re, im }, to) => ({ re: retruncated(re, sphere, to), im: retruncated(im, sphere, to) }),
  };
  return sphere;
}
