/**
 * Treatments of a model error that is correlated in time, as that from unresolved scales is (Mitchell and Carrassi
 * 2015). Over a short window its mean grows with the window's length and its covariance with the square, where white
 * noise would give the length itself. The paper's equation 28 repeats that scaling; here it is applied once.
 */
import { InputError } from "../../lib/errors.ts";
import { addGaussian, type Covariance, covarianceFrom, type CovarianceLike } from "../../lib/core/covariance.ts";
import type { Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { applyBounds, type Interval } from "../../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import {
  addScaled,
  type Matrix,
  type MatrixLike,
  row,
  scale,
  scaleRows,
  shiftRows,
  temporary,
  transpose,
} from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import type { Random } from "../../lib/math/random.ts";
import { broadcast } from "../../lib/math/vector.ts";
import { checkFilter } from "../../lib/run/cycle.ts";
import { type EnsembleState, replaceMembers } from "../ensemble/ensemble_filter.ts";
import { SPLIT_ETKF, type SplitEtkfOptions, splitFilter } from "../ensemble/split_etkf.ts";
import { checkedIncrements } from "./increments.ts";

/** The options that describe a model error that is correlated in time. */
export const CORRELATED_MODEL_ERROR = {
  name: "model error",
  options: {
    bias: { type: "numbers", about: "The mean error, model minus truth: one for all variables, or one each." },
    covariance: { type: "data", about: "The covariance matrix of the error." },
    amplitude: {
      type: "number",
      min: 0,
      default: 1,
      about: "A factor on the error; its square scales the covariance.",
    },
    interval: {
      type: "number",
      positive: true,
      about: "The time over which the error was measured. It is scaled to each window; without this, it is not.",
    },
  },
} as const;

/** The options that describe a model error that is correlated in time. */
export type CorrelatedModelErrorOptions = Options<typeof CORRELATED_MODEL_ERROR> & { covariance?: CovarianceLike };

/** The declaration of {@linkcode constantModelErrorEtkf}. */
export const CONSTANT_MODEL_ERROR_ETKF = {
  kind: "filter",
  name: "constant-model-error-etkf",
  summary: "The ETKF-TC: it takes a bias from the forecast, and adds a fixed covariance in the gain of its mean.",
  reference: "Mitchell and Carrassi (2015)",
  create: constantModelErrorEtkf,
  options: { ...SPLIT_ETKF.options, ...CORRELATED_MODEL_ERROR.options },
} as const;

/** The declaration of {@linkcode sampledModelError}. */
export const SAMPLED_MODEL_ERROR = {
  kind: "filter",
  name: "sampled-model-error",
  summary: "Corrects each forecast member of an ensemble filter by its own Gaussian error, or by a past increment.",
  reference: "Mitchell and Carrassi (2015); Hamill and Whitaker (2005)",
  create: sampledModelError,
  options: {
    filter: { type: "part", of: "filter", required: true, about: "It is the ensemble filter to wrap." },
    ...CORRELATED_MODEL_ERROR.options,
    increments: { type: "data", about: "Past analysis increments, a row each, in place of bias and covariance." },
  },
} as const;

/** Changes forecast members in place by `share` times an error. */
type Correction = (members: Matrix, share: number, random: Random) => void;

/** The factor on the error in one window. A window of no length has none. */
function shareOf({ amplitude = 1, interval }: CorrelatedModelErrorOptions, { start, end }: Interval): number {
  if (end === start) return 0;
  return interval === undefined ? amplitude : amplitude * (end - start) / interval;
}

/** Makes a value for a size of state when it is first asked for, and again only if the size changes. */
function perSize<T>(make: (size: number) => T): (size: number) => T {
  let kept: { size: number; value: T } | undefined;
  return (size) => {
    if (kept?.size !== size) kept = { size, value: make(size) };
    return kept.value;
  };
}

function covarianceOf({ covariance }: CorrelatedModelErrorOptions, size: number): Covariance | undefined {
  return covarianceFrom(undefined, covariance, size, ["std", "covariance"]);
}

function gaussianCorrection(options: CorrelatedModelErrorOptions, size: number): Correction {
  const bias = broadcast(options.bias ?? 0, size, 'use "bias"'), covariance = covarianceOf(options, size);
  return (members, share, random) => {
    shiftRows(members, bias.map((value) => -share * value));
    if (covariance) addGaussian(members, covariance, random, -share);
  };
}

function archiveCorrection(archive: Matrix, size: number): Correction {
  if (archive.columns !== size) {
    throw new InputError(`Cannot use "increments": wanted ${size} values in each row, received ${archive.columns}.`);
  }
  return (members, share, random) => {
    const drawn = temporary(members.columns, size);
    for (let j = 0; j < drawn.rows; j++) drawn.data.set(row(archive, random.integer(archive.rows)), j * size);
    addScaled(members, transpose(drawn, temporary(size, members.columns)), share);
  };
}

/** The filter, with its members corrected at the end of each forecast. */
function corrected(
  filter: Filter<EnsembleState>,
  options: CorrelatedModelErrorOptions,
  correctionFor: (size: number) => Correction,
): Filter<EnsembleState> {
  const correction = perSize(correctionFor);
  return {
    settings: filter.settings,
    start(start): EnsembleState {
      correction(start.model.size);
      const state = filter.start(start);
      if (state?.members?.rows === start.model.size) return state;
      throw new InputError(`Cannot add model error to ${filter.settings.name}: it holds no members of its own.`);
    },
    forecast(state, cycle): Estimate {
      const { weights } = filter.forecast(state, cycle);
      return replaceMembers(state, (members) => {
        correction(members.rows)(members, shareOf(options, cycle), cycle.random.fork("model error"));
        applyBounds(members, cycle.model.bounds);
      }, weights);
    },
    analyze: (state, cycle) => filter.analyze(state, cycle),
  };
}

/**
 * The ETKF with a time-constant model error (ETKF-TC). The covariance is neither inflated nor tapered, and it reaches
 * only the mean, so it adds no spread.
 *
 * @example
 * ```ts
 * import { constantModelErrorEtkf, diagonalCovariance } from "@sextant/sextant";
 * const filter = constantModelErrorEtkf({ members: 40, bias: 0.02, covariance: diagonalCovariance(0.3, 36) });
 * ```
 */
export function constantModelErrorEtkf(options: SplitEtkfOptions & CorrelatedModelErrorOptions): Filter<EnsembleState> {
  const resolved = resolveOptions(CONSTANT_MODEL_ERROR_ETKF, options);
  if (resolved.covariance === undefined) {
    throw new InputError(`Cannot set up ${CONSTANT_MODEL_ERROR_ETKF.name}: "covariance" is missing.`);
  }
  const timesTranspose = perSize((size): (jacobian: Matrix) => Matrix => {
    const covariance = covarianceOf(resolved, size)!;
    if (covariance.diagonal) return (jacobian) => scaleRows(transpose(jacobian), covariance.variances);
    const dense = covariance.dense();
    return (jacobian) => multiply(dense, jacobian, { transposeB: true, out: temporary(size, jacobian.rows) });
  });
  // `corrected` does not offer the analysis alone, so its context is always a whole cycle.
  const filter = splitFilter(
    CONSTANT_MODEL_ERROR_ETKF,
    resolved,
    (jacobian, cycle) => scale(timesTranspose(jacobian.columns)(jacobian), shareOf(resolved, cycle as Cycle) ** 2),
  );
  return corrected(filter, resolved, (size) => {
    timesTranspose(size); // Refuses a bad covariance before the first cycle.
    return gaussianCorrection({ bias: resolved.bias }, size);
  });
}

/**
 * Gives each member of an ensemble filter its own model error after every forecast. With `bias` and `covariance` a
 * Gaussian draw is taken away, which around `splitEtkf` is the time-varying ETKF-TV. With `increments` one of them,
 * picked at random, is added: the additive inflation of Hamill and Whitaker (2005). The draws are not centred.
 *
 * @example
 * ```ts
 * import { diagonalCovariance, etkf, sampledModelError } from "@sextant/sextant";
 * const filter = sampledModelError({ filter: etkf({ members: 40 }), covariance: diagonalCovariance(0.1, 36) });
 * ```
 */
export function sampledModelError(
  options: CorrelatedModelErrorOptions & { filter: Filter; increments?: MatrixLike },
): Filter<EnsembleState> {
  const resolved = resolveOptions(SAMPLED_MODEL_ERROR, options), { filter, bias, covariance, increments } = resolved;
  const refuse = (cause: string) => new InputError(`Cannot set up ${SAMPLED_MODEL_ERROR.name}: ${cause}.`);
  checkFilter(filter);
  if (!filter.analysis || filter.asynchronous || filter.looksAhead) {
    throw refuse(`it wraps an ordinary forecast and analysis of members, which ${filter.settings.name} is not`);
  }
  if ((increments === undefined) === (bias === undefined && covariance === undefined)) {
    throw refuse('give either "bias" and "covariance", or one of them, or else "increments" alone');
  }
  const archive = increments === undefined ? undefined : checkedIncrements(increments, 1);
  const correctionFor = (size: number) =>
    archive ? archiveCorrection(archive, size) : gaussianCorrection(resolved, size);
  return {
    ...corrected(filter as Filter<EnsembleState>, resolved, correctionFor),
    settings: settingsOf(SAMPLED_MODEL_ERROR, resolved),
  };
}
