/**
 * Likelihoods that distrust small scales (Robinson 2019, chapters 2 to 4). Each gives a particle the log weight
 * -|S R^-1/2 (y - H x)|² / 2 for a smoother S. That is a Gaussian whose error variance is right at large scales and
 * grows toward small ones, so far fewer particles keep the weights from collapsing. It is no longer the true posterior
 * that they approach. The constants are those of that Gaussian's density.
 */
import { InputError } from "../../lib/errors.ts";
import type { Geometry, Places } from "../../lib/core/geometry.ts";
import type { Space } from "../../lib/core/model.ts";
import { type Batch, residualsOf } from "../../lib/core/observations.ts";
import { type Options, resolveOptions, type Settings, settingsOf } from "../../lib/core/options.ts";
import {
  bandCholeskyLogDeterminant,
  bandIndex,
  solveBandLower,
  tryBandCholesky,
  zeroBand,
} from "../../lib/math/band.ts";
import { multiplySpectrum, signedWavenumbers } from "../../lib/math/fft.ts";
import { columnSquares, type Matrix, scale, selectRows, tabulate, temporary } from "../../lib/math/matrix.ts";
import {
  HELMHOLTZ_SMOOTHING,
  SCATTERED_SMOOTHING,
  scatteredSmoother,
  type ScatteredSmoothingOptions,
} from "../../lib/math/scattered_smoother.ts";
import { argsort, pick, sum } from "../../lib/math/vector.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import type { Likelihood } from "./particle_filter.ts";

/** A smoother S for the places of one batch. */
export interface InnovationSmoother {
  /** S times the columns of `innovations`, with the rows in any order. It may overwrite its argument. */
  smooth(innovations: Matrix): Matrix;
  /** The logarithm of the determinant of S, which matters only to a run's log-likelihood. */
  readonly logDeterminant?: number;
}

/** A likelihood that knows its name and options, so that results can record them. */
export type DeclaredLikelihood = Likelihood & { readonly settings: Settings };

function placesOf({ error, places }: Batch, name: string): Places {
  const refuse = (cause: string) => new InputError(`Cannot use the ${name} likelihood: ${cause}.`);
  if (error.name !== "gaussian") throw refuse(`it needs Gaussian errors, and these are ${error.name}`);
  if (!error.covariance.diagonal) throw refuse('it starts from independent errors. Give them as "assumedErrorStd"');
  if (!places) throw refuse("the observations have no coordinates. Give them places, or the model a geometry");
  return places;
}

/**
 * Makes a likelihood of any smoother. `smootherFor` is called once for each new set of places, with the state's metric.
 *
 * @example
 * ```ts
 * import { multiply, particleFilter, smoothedLikelihood, tabulate } from "@sextant/sextant";
 * const meanOnly = smoothedLikelihood({ name: "mean-only" }, ({ places: { x } }) => ({
 *   smooth: (innovations) => multiply(tabulate(1, x.length, () => x.length ** -0.5), innovations),
 * }));
 * particleFilter({ name: "coarse" }, { members: 100, likelihood: meanOnly });
 * ```
 */
export function smoothedLikelihood(
  settings: Settings,
  smootherFor: (observed: Geometry) => InnovationSmoother,
): DeclaredLikelihood {
  const known = new WeakMap<Places, { metric: Geometry | undefined; smoother: InnovationSmoother }>();
  function likelihood(particles: Matrix, batch: Batch, { geometry: metric }: Space): Float64Array {
    if (batch.values.length === 0) return new Float64Array(particles.columns);
    const places = placesOf(batch, settings.name), errors = batch.error.covariance;
    if (!known.has(places) || known.get(places)!.metric !== metric) {
      known.set(places, { metric, smoother: smootherFor({ ...metric, places }) });
    }
    const { smoother } = known.get(places)!;
    const constant = errors.size * Math.log(2 * Math.PI) + errors.logDeterminant() - 2 * (smoother.logDeterminant ?? 0);
    const squares = scoped(() => {
      const innovations = residualsOf(particles, batch, temporary(errors.size, particles.columns));
      return columnSquares(smoother.smooth(errors.whiten(innovations)));
    });
    return squares.map((square) => -(square + constant) / 2);
  }
  return Object.assign(likelihood, { settings });
}

/** The order of places along a line or ring, and the gap after each. On a line the last gap is infinite. */
function alongLine({ places, periodX }: Geometry, name: string): { order: Int32Array; gaps: Float64Array } {
  const refuse = (cause: string) => new InputError(`Cannot use the ${name} likelihood: ${cause}.`);
  if (places.y) throw refuse('it needs observations along one axis. Use "scattered-smoothed" on a plane or sphere');
  const x = periodX ? places.x.map((value) => value - periodX * Math.floor(value / periodX)) : places.x;
  const order = argsort(x), sorted = pick(x, order);
  const gaps = sorted.map((value, k) => (sorted[k + 1] ?? sorted[0] + (periodX ?? Infinity)) - value);
  if (gaps.includes(0)) throw refuse(`two observations share the place ${sorted[gaps.indexOf(0)]}. Merge them`);
  return { order, gaps };
}

/** The declaration of {@linkcode randomFieldLikelihood}. */
export const RANDOM_FIELD_LIKELIHOOD = {
  kind: "likelihood",
  name: "random-field",
  summary:
    "Takes the errors along a line or ring to be a generalised random field, whose variance grows at small scales.",
  reference: "Robinson (2019)",
  create: randomFieldLikelihood,
  options: {
    length: HELMHOLTZ_SMOOTHING.options.length,
    power: {
      type: "integer",
      min: 1,
      default: 1,
      about: "The power kappa in the covariance (1 - l² Laplacian)^kappa.",
    },
  },
} as const;

function randomFieldWhitener(observed: Geometry, length: number, power: number): InnovationSmoother {
  const { order, gaps } = alongLine(observed, RANDOM_FIELD_LIKELIHOOD.name), count = order.length;
  // Taking the places from both ends in turn makes a cyclic tridiagonal matrix a band of half-width 2.
  const slotOf = (k: number) => 2 * k < count ? 2 * k : 2 * (count - k) - 1;
  const band = zeroBand(count, 2), rows = new Int32Array(count);
  for (let k = 0; k < count; k++) {
    const here = slotOf(k), next = slotOf((k + 1) % count), link = (length / gaps[k]) ** 2;
    rows[here] = order[k];
    band.data[bandIndex(band, here, here)] += 1;
    if (next === here) continue;
    band.data[bandIndex(band, here, here)] += link;
    band.data[bandIndex(band, next, next)] += link;
    band.data[bandIndex(band, Math.max(here, next), Math.min(here, next))] -= link;
  }
  const lower = tryBandCholesky(band);
  if (!lower) {
    throw new InputError(
      `Cannot use the random-field likelihood: "length" ${length} is too long for the smallest gap.`,
    );
  }
  return {
    logDeterminant: -power * bandCholeskyLogDeterminant(lower) / 2,
    smooth(innovations): Matrix {
      const x = selectRows(innovations, rows, temporary(count, innovations.columns));
      for (let k = 0; k < power; k++) solveBandLower(lower, x, { transpose: k % 2 === 1 });
      return x;
    },
  };
}

/**
 * The Gaussian likelihood with covariance R^1/2 (1 - l² Laplacian)^kappa R^1/2. The Laplacian is the second difference
 * between neighbouring observations, which need not be evenly spaced, and the cost is in proportion to their number.
 *
 * @example
 * ```ts
 * import { particleFilter, randomFieldLikelihood } from "@sextant/sextant";
 * particleFilter({ name: "smoothed" }, { members: 400, likelihood: randomFieldLikelihood({ length: 0.5 }) });
 * ```
 */
export function randomFieldLikelihood(options: Options<typeof RANDOM_FIELD_LIKELIHOOD>): DeclaredLikelihood {
  const resolved = resolveOptions(RANDOM_FIELD_LIKELIHOOD, options);
  const settings = settingsOf(RANDOM_FIELD_LIKELIHOOD, resolved);
  return smoothedLikelihood(settings, (observed) => randomFieldWhitener(observed, resolved.length, resolved.power));
}

/** The declaration of {@linkcode fourierSmoothedLikelihood}. */
export const FOURIER_SMOOTHED_LIKELIHOOD = {
  kind: "likelihood",
  name: "fourier-smoothed",
  summary: "Damps or drops the short waves of the innovations, for observations evenly spaced around a ring.",
  reference: "Robinson (2019)",
  create: fourierSmoothedLikelihood,
  options: {
    ...HELMHOLTZ_SMOOTHING.options,
    mostWaves: { type: "integer", min: 0, about: "Drops all waves that fit more often than this around the ring." },
  },
} as const;

/**
 * The likelihood whose smoother multiplies the innovations' wavenumber k by (1 + l² k²)^-beta. With `mostWaves` and a
 * `length` of 0 it is a projection on the large scales.
 *
 * @example
 * ```ts
 * import { fourierSmoothedLikelihood, sirEsrf } from "@sextant/sextant";
 * sirEsrf({ members: 100, likelihood: fourierSmoothedLikelihood({ length: 5, power: 2 }) });
 * ```
 */
export function fourierSmoothedLikelihood(
  options: Options<typeof FOURIER_SMOOTHED_LIKELIHOOD> & Options<typeof HELMHOLTZ_SMOOTHING>,
): DeclaredLikelihood {
  const resolved = resolveOptions(FOURIER_SMOOTHED_LIKELIHOOD, options);
  const { length, power, mostWaves = Infinity } = resolved;
  return smoothedLikelihood(settingsOf(FOURIER_SMOOTHED_LIKELIHOOD, resolved), (observed) => {
    const { order, gaps } = alongLine(observed, FOURIER_SMOOTHED_LIKELIHOOD.name), { periodX } = observed;
    if (!periodX || gaps.some((gap) => Math.abs(gap * gaps.length / periodX - 1) > 1e-4)) {
      throw new InputError(
        "Cannot use the fourier-smoothed likelihood: it needs observations evenly spaced around a ring, none " +
          'missing. "random-field" and "scattered-smoothed" take any places.',
      );
    }
    const response = signedWavenumbers(order.length).map((k) =>
      Math.abs(k) > mostWaves ? 0 : (1 + (2 * Math.PI * k * length / periodX) ** 2) ** -power
    );
    return {
      logDeterminant: sum(response.filter((factor) => factor > 0).map(Math.log)),
      smooth: (innovations) =>
        multiplySpectrum(selectRows(innovations, order, temporary(order.length, innovations.columns)), response),
    };
  });
}

/** The declaration of {@linkcode scatteredSmoothedLikelihood}. */
export const SCATTERED_SMOOTHED_LIKELIHOOD = {
  kind: "likelihood",
  name: "scattered-smoothed",
  summary: "Smooths the innovations at any places on a line, a plane or the sphere, through Gaussian interpolation.",
  reference: "Robinson (2019)",
  create: scatteredSmoothedLikelihood,
  options: SCATTERED_SMOOTHING.options,
} as const;

/**
 * The likelihood of {@linkcode scatteredSmoother}, rescaled so that a constant innovation keeps its length.
 *
 * @example
 * ```ts
 * import { scatteredSmoothedLikelihood, smoothedSir } from "@sextant/sextant";
 * smoothedSir({ members: 80, likelihood: scatteredSmoothedLikelihood({ length: 400, basisStd: 300 }) });
 * ```
 */
export function scatteredSmoothedLikelihood(options: ScatteredSmoothingOptions): DeclaredLikelihood {
  const resolved = resolveOptions(SCATTERED_SMOOTHED_LIKELIHOOD, options);
  return smoothedLikelihood(settingsOf(SCATTERED_SMOOTHED_LIKELIHOOD, resolved), (observed) => {
    const { smooth, logDeterminant } = scatteredSmoother(observed, resolved), count = observed.places.x.length;
    const factor = Math.sqrt(count / columnSquares(smooth(tabulate(count, 1, () => 1)))[0]);
    return {
      logDeterminant: logDeterminant + count * Math.log(factor),
      smooth: (innovations) => scale(smooth(innovations), factor),
    };
  });
}
