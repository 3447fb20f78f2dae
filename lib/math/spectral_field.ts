/**
 * Stationary random fields with the correlation exp(-r² / 2L²), made from random Fourier coefficients (Evensen 1994, as
 * used by Lang et al. 2022). A direction that is not periodic is cropped from a period that is 4 L longer.
 *
 * Only waves with a noticeable amplitude take draws, so a smooth field needs far fewer draws than it has points. The
 * field is scaled by its theoretical variance and never by a sample's, which keeps it linear in Gaussian draws.
 */
import { type Options, resolveOptions } from "../core/options.ts";
import { InputError } from "../errors.ts";
import { spectralFieldKernels } from "../wasm/built/spectral_field.ts";
import { input, requireMemory, scoped } from "../wasm/memory.ts";
import { parallel } from "../wasm/threads.ts";
import { rootsOfUnity, signedWavenumbers } from "./fft.ts";
import { type Matrix, requireShape, temporary, transpose } from "./matrix.ts";
import type { Random } from "./random.ts";
import { scalarRoot } from "./scalar_root.ts";
import { dot, sum } from "./vector.ts";

/** The options of {@linkcode spectralRandomField}. */
export const SPECTRAL_RANDOM_FIELD = {
  name: "the random field",
  options: {
    columns: { type: "integer", min: 1, required: true, about: "It is the number of points along x." },
    rows: { type: "integer", min: 1, default: 1, about: "The number of points along y." },
    correlationLength: {
      type: "number",
      min: 0.5,
      required: true,
      about: "It is the L of the correlation exp(-r² / 2L²), in grid spacings.",
    },
    std: { type: "number", min: 0, default: 1, about: "The standard deviation at each point." },
    periodicX: { type: "boolean", default: false, about: "Whether the first column follows the last." },
    periodicY: { type: "boolean", default: false, about: "Whether the first row follows the last." },
    taperRows: {
      type: "number",
      min: 0,
      default: 0,
      about: "The field is 0 on the first and last rows, and rises as sin² over this many rows. 0 for no taper.",
    },
    coefficients: {
      type: "text",
      choices: ["gaussian", "phase", "fixed-power"],
      default: "gaussian",
      about:
        'With "phase", each wave has a fixed amplitude and a random phase, so the field is only nearly Gaussian. ' +
        'With "fixed-power", the waves that have no phase also take only a random sign, so that every field has the ' +
        "same mean square over its period.",
    },
    fitted: {
      type: "boolean",
      default: false,
      about: "Whether the spectrum's width is fitted so that the correlation along x is exactly 1 / e at √2 L, as in " +
        "Evensen (1994). That matters only on a short period or a coarse grid.",
    },
  },
} as const;

/** A source of random fields. A field is a column, with x running fastest. */
export interface SpectralRandomField {
  /** The number of points. */
  readonly size: number;
  /** The number of standard normal draws that one field takes. */
  readonly drawCount: number;
  /** The field of each column of draws. */
  fromDraws(draws: Matrix): Matrix;
  /** `count` independent fields. */
  sample(count: number, random: Random): Matrix;
}

/** What a kernel needs to make fields with asm/fft/spectral_field.ts. */
export interface SpectralFieldPlan {
  table: Float64Array;
  drawCount: number;
  /** The modes that are their own conjugates. Mode k takes draws 2k and 2k + 1. */
  realModes: number[];
  /** The doubles of scratch memory. */
  work: number;
}

/** Waves with less than this share of the longest one's variance are left out. */
const NEGLIGIBLE = 1e-12;
/** In correlation lengths. Opposite edges are then correlated by at most exp(-8) through the period. */
const MARGIN = 4;

/** The least length from `least` up that has no prime factor over 5. */
function fastLength(least: number): number {
  for (let length = least;; length++) {
    let left = length;
    for (const factor of [2, 3, 5]) while (left % factor === 0) left /= factor;
    if (left === 1) return length;
  }
}

/** The spectrum of the correlation exp(-r² / 2 `length`²), at `turns` waves a point. */
function gaussianDensity(turns: number, length: number): number {
  return Math.exp(-2 * (Math.PI * turns * length) ** 2);
}

/** The variance of each wave on a ring, with that of the shorter waves which the grid cannot tell from it. */
function ringSpectrum(period: number, correlationLength: number): Float64Array {
  const density = (turns: number) => gaussianDensity(turns, correlationLength);
  return signedWavenumbers(period).map((k) => sum([-2, -1, 0, 1, 2].map((alias) => density(k / period + alias))));
}

/** The length of the Gaussian spectrum, with no aliases, whose correlation on a ring is 1 / e at √2 `wanted`. */
function fittedLength(period: number, wanted: number): number {
  const turns = signedWavenumbers(period).map((k) => k / period);
  const cosines = turns.map((turn) => Math.cos(2 * Math.PI * turn * Math.SQRT2 * wanted));
  function excess(length: number): { value: number; slope: number } {
    const density = turns.map((turn) => gaussianDensity(turn, length));
    const change = turns.map((turn, k) => -4 * length * (Math.PI * turn) ** 2 * density[k]);
    const correlation = dot(density, cosines) / sum(density);
    const slope = (dot(change, cosines) - correlation * sum(change)) / sum(density);
    return { value: correlation - 1 / Math.E, slope };
  }
  const root = scalarRoot(excess, wanted, { lower: 0, tolerance: 1e-13 });
  if (root.converged && 2 * Math.SQRT2 * wanted <= period) return root.x;
  throw new InputError(
    `Cannot fit a random field's spectrum: "correlationLength" ${wanted} does not suit a period of ${period} along x.`,
  );
}

/** One of each conjugate pair of waves, with the variance of both. `k` and `m` count waves along x and y. */
function keptModes(periodX: number, periodY: number, correlationLength: number, fitted: boolean) {
  const length = fitted ? fittedLength(periodX, correlationLength) : correlationLength;
  const [alongX, alongY] = [periodX, periodY].map((period) =>
    fitted ? signedWavenumbers(period).map((k) => gaussianDensity(k / period, length)) : ringSpectrum(period, length)
  );
  const modes: { k: number; m: number; variance: number; alone: boolean }[] = [];
  for (let m = 0; 2 * m <= periodY; m++) {
    const holdsConjugates = 2 * m % periodY === 0;
    for (let k = 0; holdsConjugates ? 2 * k <= periodX : k < periodX; k++) {
      const variance = alongX[k] * alongY[m], alone = holdsConjugates && 2 * k % periodX === 0;
      if (variance < NEGLIGIBLE * alongX[0] * alongY[0]) continue;
      modes.push({ k, m, variance: (alone ? 1 : 2) * variance, alone });
    }
  }
  return modes;
}

/** The plan of a field. */
export function spectralFieldPlan(options: Options<typeof SPECTRAL_RANDOM_FIELD>): SpectralFieldPlan {
  const resolved = resolveOptions(SPECTRAL_RANDOM_FIELD, options);
  const { columns, rows, correlationLength, std, taperRows } = resolved;
  if (taperRows > 0 && rows < 3) {
    throw new InputError(`Cannot taper a random field: "taperRows" needs at least 3 rows, received ${rows}.`);
  }
  const padded = (points: number) => points === 1 ? 1 : points - 1 + Math.ceil(MARGIN * correlationLength);
  const leastX = resolved.periodicX ? columns : padded(columns), periodY = resolved.periodicY ? rows : padded(rows);
  requireMemory(4 * leastX * periodY, `make a random field with a period of ${leastX} x ${periodY} points`);
  const period = resolved.periodicX ? columns : fastLength(leastX);
  const modes = keptModes(period, periodY, correlationLength, resolved.fitted);
  const total = sum(modes.map(({ variance }) => variance));
  const waves = modes.at(-1)!.m + 1, basis = new Float64Array(2 * rows * waves);
  for (let j = 0; j < rows; j++) {
    const rise = taperRows ? Math.min(1, Math.min(j, rows - 1 - j) / taperRows) : 1;
    const taper = Math.sin(Math.PI / 2 * rise) ** 2;
    for (let m = 0; m < waves; m++) {
      basis[2 * j * waves + m] = taper * Math.cos(2 * Math.PI * m * j / periodY);
      basis[(2 * j + 1) * waves + m] = taper * Math.sin(2 * Math.PI * m * j / periodY);
    }
  }
  const header = [columns, rows, period, waves, modes.length, resolved.coefficients === "gaussian" ? 0 : 1];
  const entries = modes.flatMap(({ k, m, variance }) => [k * waves + m, std * Math.sqrt(variance / total)]);
  const table = Float64Array.from([...header, ...rootsOfUnity(period), ...basis, ...entries]);
  const realModes = modes.flatMap(({ alone }, index) => alone ? [index] : []);
  return { table, drawCount: 2 * modes.length, realModes, work: 4 * period * waves };
}

/**
 * Smooth random fields on a line or a rectangle of any size. Along a period that is shorter than about 8 L, the
 * correlation is noticeably the sum of the Gaussian and its periodic images.
 *
 * @example
 * ```ts
 * import { Random, spectralRandomField } from "@sextant/sextant";
 * const field = spectralRandomField({ columns: 90, rows: 30, correlationLength: 5, periodicX: true });
 * field.sample(20, new Random(1)); // 2700 x 20
 * ```
 */
export function spectralRandomField(options: Options<typeof SPECTRAL_RANDOM_FIELD>): SpectralRandomField {
  const { table, drawCount, realModes, work } = spectralFieldPlan(options);
  const { columns, rows = 1 } = options, size = columns * rows;
  const signedModes = options.coefficients === "fixed-power" ? realModes : [];

  function fromDraws(draws: Matrix): Matrix {
    const count = draws.columns;
    requireShape(draws, drawCount, count, "make random fields from draws");
    return scoped(() => {
      const byField = transpose(draws, temporary(count, drawCount)), fields = temporary(count, size);
      // Equal draws put a wave's phase at 45° or 225°, where its real part is plus or minus its amplitude.
      for (let first = 0; first < byField.data.length; first += drawCount) {
        for (const mode of signedModes) byField.data[first + 2 * mode + 1] = byField.data[first + 2 * mode];
      }
      const task = { items: count, cost: 5 * (size + work), work }, { fields: kernel } = spectralFieldKernels();
      parallel(kernel, task, input(table), columns, rows, input(byField.data), input(fields.data));
      return transpose(fields);
    });
  }

  return { size, drawCount, fromDraws, sample: (count, random) => fromDraws(random.normals(drawCount, count)) };
}
