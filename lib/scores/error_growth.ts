/** How errors of finite size grow and saturate (Lorenz 1982; Harlim 2006, chapter 2). */
import { integrate, type Model } from "../core/model.ts";
import { type Options, resolveOptions } from "../core/options.ts";
import { InputError } from "../errors.ts";
import { type Matrix, matrix, requireShape, rowRange } from "../math/matrix.ts";
import { Random } from "../math/random.ts";
import { dot, mean } from "../math/vector.ts";

/** The options of {@linkcode errorGrowth}. */
export const ERROR_GROWTH = {
  name: "error growth",
  options: {
    starts: {
      type: "data",
      required: true,
      about: "It has a column for each of two or more unrelated typical states.",
    },
    sizes: {
      type: "numbers",
      positive: true,
      required: true,
      about: "It lists the first errors, as shares of saturation.",
    },
    interval: { type: "number", positive: true, required: true, about: "It is the time between samples." },
    samples: { type: "integer", min: 1, required: true, about: "It is the number of samples after the start." },
    measure: {
      type: "function",
      about: "Maps states to the rows whose root mean square is the norm; by default the state.",
    },
    onSample: {
      type: "function",
      about: "Sees each sample's number and states: the starts' own, then those of each size.",
    },
    seed: { type: "integer", default: 1, about: "The seed of the first errors." },
  },
} as const;

/** The options of {@linkcode errorGrowth}. */
export type ErrorGrowthOptions = Options<typeof ERROR_GROWTH> & {
  starts: Matrix;
  measure?: (states: Matrix) => Matrix;
  onSample?: (sample: number, states: Matrix) => void;
};

/** Errors against time. All are geometric means over the starts. */
export interface ErrorGrowth {
  /** The error between unrelated states. */
  saturation: number;
  /** For each first size, the error at the start and at each sample. */
  errors: Float64Array[];
}

/** The mean logarithm of the distance from each of the first `count` columns to the column that `partner` names. */
function meanLogDistance({ rows, columns, data }: Matrix, count: number, partner: (j: number) => number): number {
  const squares = new Float64Array(count), partners = Int32Array.from(squares, (_, j) => partner(j));
  for (let at = 0; at < data.length; at += columns) {
    for (let j = 0; j < count; j++) squares[j] += (data[at + j] - data[at + partners[j]]) ** 2;
  }
  return mean(squares.map((square) => Math.log(square / rows) / 2));
}

/** The starts, and then their twins for each size. The noise in each field is scaled by that field's own saturation. */
function withTwins(model: Model, starts: Matrix, sizes: number[], random: Random): Matrix {
  const count = starts.columns, states = matrix(model.size, count * (sizes.length + 1));
  const noise = random.normals(model.size, count).data;
  for (const { begin, end } of Object.values(model.fields ?? { all: { begin: 0, end: model.size } })) {
    const scale = Math.exp(meanLogDistance(rowRange(starts, begin, end), count, (j) => (j + 1) % count));
    for (let i = begin; i < end; i++) {
      for (let k = 0; k < states.columns; k++) {
        const at = i * count + k % count, size = sizes[Math.floor(k / count) - 1] ?? 0;
        states.data[i * states.columns + k] = starts.data[at] + size * scale * noise[at];
      }
    }
  }
  return states;
}

/**
 * Follows twins that start with random errors of several sizes. The model runs without its noise.
 *
 * @example
 * ```ts
 * import { errorGrowth, growthRates, lorenz96, matrixOf, Random, transpose } from "@sextant/sextant";
 * const model = lorenz96(), starts = transpose(matrixOf([1, 2, 3].map((seed) => model.spinUp!(new Random(seed)))));
 * const { errors } = errorGrowth(model, { starts, sizes: [1e-6], interval: 0.5, samples: 20 });
 * growthRates(errors[0], 0.5); // near the leading Lyapunov exponent at first, and 0 at last
 * ```
 */
export function errorGrowth(model: Model, options: ErrorGrowthOptions): ErrorGrowth {
  const { starts, interval, samples, seed, measure, onSample, ...rest } = resolveOptions(ERROR_GROWTH, options);
  requireShape(starts, model.size, Math.max(2, starts.columns), "start twins");
  const sizes = typeof rest.sizes === "number" ? [rest.sizes] : Array.from(rest.sizes), count = starts.columns;
  const states = withTwins(model, starts, sizes, new Random(seed)), apart: number[] = [];
  const errors = sizes.map(() => new Float64Array(samples + 1));
  for (let k = 0; k <= samples; k++) {
    if (k > 0) integrate(model, states, { start: (k - 1) * interval, end: k * interval });
    const measured = measure?.(states) ?? states;
    requireShape(measured, measured.rows, states.columns, 'use "measure"');
    apart.push(meanLogDistance(measured, count, (j) => (j + 1) % count));
    errors.forEach((series, s) => series[k] = Math.exp(meanLogDistance(measured, count, (j) => (s + 1) * count + j)));
    onSample?.(k, states);
  }
  const saturation = Math.exp(mean(apart));
  if (saturation > 0 && saturation < Infinity) return { saturation, errors };
  throw new InputError(
    `Cannot follow the growth of errors: the starts are ${saturation} apart. They must differ and stay finite.`,
  );
}

/** The rate d ln E / dt at each sample, by centred differences over `lag` samples each way. It is NaN at the ends. */
export function growthRates(errors: ArrayLike<number>, interval: number, lag = 1): Float64Array {
  return Float64Array.from(errors, (_, k) => Math.log(errors[k + lag] / errors[k - lag]) / (2 * lag * interval));
}

/**
 * The λ of the law "rate = λ ln(share)", fitted by least squares where the errors' `shares` of saturation lie in `range`.
 * It is NaN if none does.
 */
export function saturationExponent(
  shares: ArrayLike<number>,
  rates: ArrayLike<number>,
  range: readonly [number, number] = [0.4, 0.98],
): number {
  const used = Array.from(shares, (_, k) => k).filter((k) =>
    shares[k] > range[0] && shares[k] < range[1] && Number.isFinite(rates[k])
  );
  const logs = used.map((k) => Math.log(shares[k]));
  return dot(logs, used.map((k) => rates[k])) / dot(logs, logs);
}

/**
 * The error, as a share of saturation, under dE/dt = a E (1 - E^(-λ/a)). Small errors grow at the `rate` a, and large
 * ones saturate with the negative `exponent` λ. With a = -λ it is Lorenz's logistic law.
 */
export function saturatingError(law: { rate: number; exponent: number; start: number }, time: number): number {
  const { rate, exponent, start } = law, power = -exponent / rate;
  if (!(rate > 0 && exponent < 0 && start > 0)) {
    throw new InputError('Cannot use this error law: "rate" and "start" must be positive, and "exponent" negative.');
  }
  return (1 + (start ** -power - 1) * Math.exp(exponent * time)) ** (-1 / power);
}
