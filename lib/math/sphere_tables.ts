/** The Gaussian grid of a triangular truncation, and the tables that asm/sphere/harmonics.ts reads. */
import { InputError, shown } from "../errors.ts";
import { input } from "../wasm/memory.ts";
import { legendre } from "./gauss_lobatto.ts";

/** The largest truncation. Its tables take 16 MB, and beyond it an FFT would pay. */
export const LARGEST_TRUNCATION = 170;

/** What the kernels need to know of one truncation. */
export interface SphereTables {
  /** The number of latitudes in a hemisphere, which is a quarter of the number of longitudes. */
  readonly rings: number;
  /** The sine of each northern latitude, from the equator to the pole. */
  readonly sines: Float64Array;
  /** The share of the sphere that one point on each of them stands for. */
  readonly areas: Float64Array;
  /** The kernels' leading arguments. Call it inside `scoped`. */
  arguments(): [truncation: number, rings: number, tables: number];
  /** The doubles of scratch memory for transforms of up to `most` fields, beside `spectral` fields of the caller's. */
  work(most: number, spectral: number): number;
  /** Roughly the nanoseconds that the transform of one field takes. */
  readonly cost: number;
}

/** The positive nodes of Gauss-Legendre quadrature with 2 `count` points, rising, and their weights. */
function gaussianNodes(count: number): { nodes: Float64Array; weights: Float64Array } {
  const order = 2 * count;
  const slopeAt = (x: number) => {
    const [value, before] = legendre(order, x);
    return order * (before - x * value) / ((1 - x) * (1 + x));
  };
  const nodes = new Float64Array(count).map((_, j) => {
    let x = Math.cos(Math.PI * (count - j - 0.25) / (order + 0.5));
    for (let iteration = 0; iteration < 6; iteration++) x -= legendre(order, x)[0] / slopeAt(x);
    return x;
  });
  return { nodes, weights: nodes.map((x) => 2 / ((1 - x) * (1 + x) * slopeAt(x) ** 2)) };
}

const coupling = (order: number, degree: number): number =>
  degree === order ? 0 : Math.sqrt((degree ** 2 - order ** 2) / (4 * degree ** 2 - 1));

/** The record of each harmonic, and its Legendre function at `sines`, scaled to a mean square of one. */
function harmonicsOf(truncation: number, sines: Float64Array): { records: number[]; functions: number[] } {
  const records: number[] = [], functions: number[] = [];
  let sectoral = sines.map(() => 1);
  for (let m = 0; m <= truncation; m++) {
    if (m > 0) sectoral = sectoral.map((p, j) => p * Math.sqrt((1 + 0.5 / m) * (1 - sines[j]) * (1 + sines[j])));
    let [before, values] = [sines.map(() => 0), sectoral];
    for (let n = m; n <= truncation + 1; n++) {
      const [below, above] = [coupling(m, n), coupling(m, n + 1)];
      records.push(m, n, below, n > truncation ? 0 : above);
      functions.push(...values);
      [before, values] = [values, values.map((p, j) => (sines[j] * p - below * before[j]) / above)];
    }
  }
  return { records, functions };
}

function wavesOf(truncation: number, rings: number): number[] {
  const waves: number[] = [];
  for (let m = 0; m <= truncation; m++) {
    for (let i = 0; i < rings; i++) {
      const angle = m * (i + 0.5) * Math.PI / (2 * rings), amplitude = m ? Math.SQRT2 : 1;
      waves.push(amplitude * Math.cos(angle), -amplitude * Math.sin(angle));
    }
  }
  return waves;
}

function make(truncation: number): SphereTables {
  // At least 3 T + 1 longitudes keep products of two fields free of aliasing.
  const rings = 4 * Math.ceil((3 * truncation + 1) / 16), { nodes: sines, weights } = gaussianNodes(rings);
  const areas = weights.map((weight) => weight / (8 * rings)), { records, functions } = harmonicsOf(truncation, sines);
  const tables = Float64Array.from([[...sines], [...areas], records, functions, wavesOf(truncation, rings)].flat());
  return {
    rings,
    sines,
    areas,
    cost: 2 * rings * rings * (truncation + 10) / 3,
    arguments: () => [truncation, rings, input(tables)],
    work: (most, spectral) => 64 + rings * (4 * most * (truncation + 7) + 8) + spectral * (records.length / 2 + 2),
  };
}

const known = new Map<number, SphereTables>();

/** The tables of a truncation, made once. */
export function sphereTables(truncation: number): SphereTables {
  if (!Number.isInteger(truncation) || truncation < 1 || truncation > LARGEST_TRUNCATION) {
    throw new InputError(
      `Cannot use the truncation ${shown(truncation)}: it must be a whole number from 1 to ${LARGEST_TRUNCATION}.`,
    );
  }
  return known.get(truncation) ?? known.set(truncation, make(truncation)).get(truncation)!;
}
