/**
 * The estimate of a banded model noise Q from the members' innovations (Zhu et al. 2018). One-cycle estimates are
 * averaged over the whole run. After a warm-up with the first guess, the filter uses a copy of that average that is
 * tapered and smoothed along its diagonals.
 *
 * Departures: the paper observes every variable in every cycle. Here each element is averaged over the cycles that
 * observed both its variables, and keeps the first guess until one has. An estimate that is not positive definite has
 * its diagonal raised, with a warning. Distance is counted in variables, so the band has no corners on a ring.
 */
import {
  bandWithin,
  type Covariance,
  covarianceFrom,
  type CovarianceLike,
  tryBandCovariance,
} from "../../lib/core/covariance.ts";
import type { Cycle } from "../../lib/core/filter.ts";
import { gaspariCohn, taperWeight } from "../../lib/core/localization.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { InputError, NumericalError } from "../../lib/errors.ts";
import {
  addBands,
  bandIndex,
  type BandMatrix,
  bandMatrix,
  diagonalsOfBand,
  forEachInBand,
  smoothBand,
  zeroBand,
} from "../../lib/math/band.ts";
import { argsort, firstNonFinite, mean, pick } from "../../lib/math/vector.ts";
import type { Estimator } from "./estimator.ts";
import { BANDED_NOISE_SAMPLE, bandedNoiseSample } from "./banded_noise_sample.ts";
import { ON_INVALID, repairByDiagonal } from "./repair.ts";

/** The declaration of {@linkcode bandedNoise}. */
export const BANDED_NOISE = {
  kind: "estimator",
  name: "banded-noise",
  summary: "Estimates a banded model noise Q from the members' innovations, smoothed in time and along the diagonals.",
  reference: "Zhu et al. (2018)",
  create: bandedNoise,
  options: {
    from: BANDED_NOISE_SAMPLE.options.from,
    initialStd: { type: "numbers", min: 0, about: "The first guess of the noise. By default it is the model's own." },
    initialCovariance: { type: "data", about: "The covariance of the first guess, in place of initialStd." },
    warmUp: {
      type: "integer",
      min: 1,
      default: 150,
      about: "The cycles with observations that are averaged before the estimate replaces the first guess.",
    },
    warmUpSpreadFactor: {
      type: "number",
      min: 0,
      default: 2,
      about: "The multiple of the forecast covariance taken off in the warm-up. The paper uses 1.5 for a large R.",
    },
    halfWidth: BANDED_NOISE_SAMPLE.options.halfWidth,
    taper: {
      type: "text",
      choices: ["boxcar", "gaspari-cohn"],
      default: "boxcar",
      about: "Whether the band is kept as it is, or falls to zero just beyond its edge, which shrinks correlations.",
    },
    smoothing: {
      type: "integer",
      min: 1,
      default: 1,
      about: "The points of the moving average along each diagonal, for neighbours that are alike. The paper uses 10.",
    },
    unbiased: BANDED_NOISE_SAMPLE.options.unbiased,
    onInvalid: ON_INVALID,
  },
} as const;

/** The options of {@linkcode bandedNoise}. */
export type BandedNoiseOptions = Options<typeof BANDED_NOISE> & { initialCovariance?: CovarianceLike };

interface State {
  /** The mean of the one-cycle estimates; the first guess where there has been none. */
  average: BandMatrix;
  /** The number of whole steps behind each of its elements. */
  steps: BandMatrix;
  /** The cycles learnt from. */
  cycles: number;
  /** What the filter uses after the warm-up. Each update replaces it. */
  inUse?: BandMatrix;
  /** The first shift of the diagonal that a repair tries. */
  floor: number;
}

/** That shift, as a share of the first guess's mean variance. */
const FIRST_SHIFT = 1e-3;
const refuse = (cause: string) => new InputError(`Cannot run ${BANDED_NOISE.name}: ${cause}.`);

/** The first observation of each observed variable, in the order of the variables. */
function distinctRows(indices: Int32Array): Int32Array {
  return argsort(indices).filter((row, k, order) => k === 0 || indices[row] !== indices[order[k - 1]]);
}

/** Adds a sample over some rising `variables` to the mean. A short step counts by its `share` of Q. */
function accumulate({ average, steps }: State, sample: BandMatrix, variables: Float64Array, share: number): void {
  forEachInBand(sample, (i, j, index) => {
    if (variables[i] - variables[j] > average.halfWidth) return;
    const k = bandIndex(average, variables[i], variables[j]);
    steps.data[k] += share;
    average.data[k] += (sample.data[index] - share * average.data[k]) / steps.data[k];
  });
}

/** The average, tapered and smoothed. Elements that were never observed take no part, and keep the first guess. */
function smoothed({ average, steps }: State, points: number, tapers: number[], cycle: Cycle): BandMatrix {
  const { size, halfWidth } = average, seen = zeroBand(size, halfWidth), known = zeroBand(size, halfWidth);
  forEachInBand(average, (_i, _j, k) => {
    seen.data[k] = steps.data[k] > 0 ? 1 : 0;
    known.data[k] = seen.data[k] * average.data[k];
  });
  const result = smoothBand(known, points), coverage = smoothBand(seen, points);
  let open = false;
  forEachInBand(result, (i, j, k) => {
    result.data[k] = seen.data[k] ? tapers[i - j] * result.data[k] / coverage.data[k] : average.data[k];
    open ||= !seen.data[k];
  });
  if (open) cycle.warn("The observations leave part of the model noise open, and that part keeps its first guess.");
  return result;
}

/**
 * The estimator of a banded Q, for observations of single variables with known errors. It takes the spread of the
 * forecast for the error of its mean, so the filter must be well calibrated.
 *
 * A result's `last.rawNoiseDiagonals` holds the average, and its series `meanNoiseVariance` and
 * `meanNoiseNeighbourCovariance` are the means of the first two of them. After the warm-up `last.modelNoiseDiagonals`
 * holds the estimate in use, which a model takes as `noiseCovariance: { diagonals }`.
 *
 * @example
 * ```ts
 * import { estimating, iewpf, lorenz96, observe, bandedNoise, twin } from "@sextant/sextant";
 * const truth = lorenz96({ size: 200, noiseCovariance: { diagonals: [0.2, 0.05] } });
 * const estimator = bandedNoise({ initialStd: 0.7, warmUp: 50, smoothing: 10 });
 * twin({ model: lorenz96({ size: 200 }), truth, observations: observe({ errorStd: 0.1 }), cycles: 100 })
 *   .run(estimating({ filter: iewpf({ members: 40 }), estimator })).last.meanNoiseVariance; // about 0.2
 * ```
 */
export function bandedNoise(options: BandedNoiseOptions = {}): Estimator {
  const resolved = resolveOptions(BANDED_NOISE, options);
  const { from, initialStd, initialCovariance, warmUp, halfWidth, taper, smoothing, unbiased, onInvalid } = resolved;
  const guesses = new Map<number, Covariance | undefined>(), factored = new WeakMap<BandMatrix, Covariance>();
  const falling = gaspariCohn({ support: halfWidth + 1 });

  /** The first guess of the options. Without one, the filter keeps the model's own noise. */
  function firstGuess(size: number): Covariance | undefined {
    if (!guesses.has(size)) {
      guesses.set(size, covarianceFrom(initialStd, initialCovariance, size, ["initialStd", "initialCovariance"]));
    }
    return guesses.get(size);
  }

  function covarianceOf(band: BandMatrix): Covariance | undefined {
    const covariance = factored.get(band) ?? tryBandCovariance(band);
    if (covariance) factored.set(band, covariance);
    return covariance;
  }

  function usable(state: State, cycle: Cycle): BandMatrix {
    const { size, halfWidth: width } = state.average;
    const tapers = Array.from({ length: width + 1 }, (_, k) => taper === "boxcar" ? 1 : taperWeight(falling, k));
    const estimate = smoothed(state, smoothing, tapers, cycle);
    function shifted(shift: number): BandMatrix | undefined {
      const candidate = shift === 0 ? estimate : addBands(estimate, bandMatrix(size, [shift]));
      return covarianceOf(candidate) && candidate;
    }
    return repairByDiagonal(shifted, { what: "the model noise", floor: state.floor, onInvalid }, cycle);
  }

  const estimator: Estimator<State> = {
    settings: settingsOf(BANDED_NOISE, resolved),
    needsNoiseless: true,
    start({ model }, filter): State {
      if (from !== "innovations" && !filter.conditionsNoise) {
        throw refuse(`"from": "${from}" needs the move of iewpf or optimal-sir, not that of ${filter.settings.name}`);
      }
      const first = firstGuess(model.size) ?? model.noise?.covariance;
      if (!first) throw refuse(`${model.settings.name} has no additive noise to start from, so give "initialStd"`);
      const floor = FIRST_SHIFT * mean(first.variances);
      if (floor === 0) throw refuse("the first guess has no variance");
      return { average: bandWithin(first, halfWidth), steps: zeroBand(model.size, halfWidth), cycles: 0, floor };
    },
    assumptions: ({ inUse, average }) => ({ modelNoise: inUse ? covarianceOf(inUse) : firstGuess(average.size) }),
    afterAnalysis(state, { noiseless, analysis }, cycle): void {
      const { indices } = cycle.batch.operator;
      if (!indices) {
        throw refuse("each observation must be of one variable. innovation-noise takes any linear operator");
      }
      if (!noiseless) return;
      const rows = distinctRows(indices), spreadFactor = state.cycles < warmUp ? resolved.warmUpSpreadFactor : 2;
      const sample = bandedNoiseSample({ noiseless, analysis }, cycle, {
        from,
        halfWidth,
        unbiased,
        spreadFactor,
        rows,
      });
      const bad = firstNonFinite(sample.data);
      if (bad >= 0) throw new NumericalError(`The estimate of the model noise holds ${sample.data[bad]}.`);
      accumulate(state, sample, pick(indices, rows), noiseless.noiseShare);
      state.cycles++;
      if (state.cycles >= warmUp) state.inUse = usable(state, cycle);
    },
    report({ average, inUse }) {
      const raw = diagonalsOfBand(average);
      return {
        rawNoiseDiagonals: raw,
        meanNoiseVariance: mean(raw[0]),
        ...raw.length > 1 && { meanNoiseNeighbourCovariance: mean(raw[1]) },
        ...inUse && { modelNoiseDiagonals: diagonalsOfBand(inUse) },
      };
    },
  };
  return estimator;
}
