/**
 * The ways to keep an ensemble's spread honest, around any analysis: multiplicative inflation (Anderson and Anderson
 * 1999), additive inflation, Gaussian or from a library of samples, relaxation to the prior's perturbations (Zhang
 * et al. 2004) or to its spread (Whitaker and Hamill 2012), and a random rotation (Sakov and Oke 2008).
 */
import { InputError, NumericalError, shown } from "../../lib/errors.ts";
import { covarianceFrom, type CovarianceLike, sampleGaussian } from "../../lib/core/covariance.ts";
import { anomaliesOf, inflate, moments } from "../../lib/core/ensemble.ts";
import type { Analysis, AnalysisContext } from "../../lib/core/filter.ts";
import type { Localization } from "../../lib/core/localization.ts";
import { applyBounds, type Space } from "../../lib/core/model.ts";
import type { Options, Settings } from "../../lib/core/options.ts";
import {
  addScaled,
  type Matrix,
  matrixOf,
  requireShape,
  scaleRows,
  shiftRows,
  temporaryCopy,
  updating,
} from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import type { Random } from "../../lib/math/random.ts";
import { meanPreservingRotation } from "../../lib/math/rotation.ts";
import { broadcast, indicesUpTo } from "../../lib/math/vector.ts";
import { scratch } from "../../lib/wasm/memory.ts";

/** An estimator of the multiplicative inflation. Its state is plain data, and is saved with the filter's. */
export interface InflationScheme<State = unknown> {
  /** Its name and options. */
  readonly settings: Settings;
  /** Makes its first state. */
  start(random: Random): State;
  /** The factor on the anomalies, from the forecast before inflation. `localization` is that of the host's covariances. */
  estimate(members: Matrix, space: Space, context: AnalysisContext, state: State, localization?: Localization): number;
}

/** The options that treat an ensemble's spread. */
export const INFLATION = {
  name: "inflation",
  options: {
    inflation: {
      type: "part",
      of: "inflation",
      default: 1,
      about: "The factor on the forecast anomalies before each analysis, or an adaptive scheme.",
    },
    spreadLimit: {
      type: "numbers",
      positive: true,
      about: "Multiplicative inflation stops at this standard deviation: one for all variables, or one each.",
    },
    additiveStd: {
      type: "numbers",
      min: 0,
      about: "The standard deviation of centred noise added before each analysis.",
    },
    additiveCovariance: { type: "data", about: "The covariance matrix of that noise, in place of additiveStd." },
    additiveSamples: {
      type: "matrix",
      about: "A library of perturbations, one a column. Each member gets one at random, less the mean of those drawn.",
    },
    additiveAfter: { type: "boolean", about: "Whether additive inflation comes after each analysis, and not before." },
    relaxPerturbations: {
      type: "number",
      min: 0,
      max: 1,
      default: 0,
      about: "The share of the prior's anomalies that is mixed back into the analysis (RTPP).",
    },
    relaxSpread: {
      type: "number",
      min: 0,
      default: 0,
      about: "The share of the spread lost in the analysis that is restored (RTPS).",
    },
    rotate: { type: "boolean", default: false, about: "Whether to rotate the analysis anomalies at random." },
  },
} as const;

/** The options that treat an ensemble's spread. */
export type InflationOptions = Options<typeof INFLATION> & {
  inflation?: number | InflationScheme;
  additiveCovariance?: CovarianceLike;
};

/** The `gainInflation` option of the filters that can inflate their gain and leave their members as they are. */
export const GAIN_INFLATION = {
  type: "number",
  positive: true,
  about: "A factor on the forecast anomalies in the gain alone. It adds no spread.",
} as const;

interface State {
  scheme: unknown;
  inner: unknown;
  /** For each variable, the growth by inflation since an analysis last took any spread from it. */
  unchecked?: Float64Array;
}

/** Growth by inflation alone past which a run warns. */
const UNCHECKED_GROWTH = 1.5;

/** Multiplies the anomalies of row i by `factors[i]`. */
function inflateRows(members: Matrix, factors: Float64Array): void {
  const { mean } = anomaliesOf(members, 1, members);
  shiftRows(scaleRows(members, factors), mean);
}

/** Warns of variables that inflation keeps widening and that no analysis touches. */
function watchGrowth(
  state: State,
  members: Matrix,
  before: Float64Array,
  factor: number,
  context: AnalysisContext,
): void {
  const { rows, columns, data } = members, growth = state.unchecked ??= new Float64Array(rows).fill(1);
  let largest = 1;
  for (let i = 0; i < rows; i++) {
    const difference = data[i * columns] - data[i * columns + 1];
    const untouched = before[i] !== 0 && Math.abs(difference - before[i]) <= 1e-9 * Math.abs(before[i]);
    largest = Math.max(largest, growth[i] = untouched ? growth[i] * factor : 1);
  }
  if (largest > UNCHECKED_GROWTH) {
    context.warn(
      'The spread of a variable that no observation reaches is growing from inflation alone. "spreadLimit" caps it.',
    );
  }
}

/** The difference between the first two members, which any analysis that reaches a row changes. It lasts for the scope. */
function firstDifferences({ rows, columns, data }: Matrix): Float64Array {
  const differences = scratch(rows);
  for (let i = 0; i < rows; i++) differences[i] = data[i * columns] - data[i * columns + 1];
  return differences;
}

function relaxPerturbations(members: Matrix, prior: Matrix, share: number): void {
  addScaled(inflate(members, 1 - share), anomaliesOf(prior).anomalies, share);
}

function relaxSpread(members: Matrix, prior: Matrix, share: number): void {
  const before = moments(prior).variance;
  inflateRows(
    members,
    moments(members).variance.map((after, i) => after > 0 ? 1 + share * (Math.sqrt(before[i] / after) - 1) : 1),
  );
}

function rotate(members: Matrix, random: Random): void {
  const { mean, anomalies } = anomaliesOf(members);
  shiftRows(multiply(anomalies, meanPreservingRotation(members.columns, random), { out: members }), mean);
}

/** Gives each member a column of `samples`, less the mean of those given. None comes twice before all have come once. */
function addSamples({ rows, columns, data }: Matrix, samples: Matrix, random: Random): void {
  const order = indicesUpTo(samples.columns), chosen = new Int32Array(columns), library = samples.data;
  for (let j = 0; j < columns; j++) {
    const next = j % order.length, drawn = next + random.integer(order.length - next);
    chosen[j] = order[drawn];
    order[drawn] = order[next];
    order[next] = chosen[j];
  }
  for (let i = 0; i < rows; i++) {
    const from = i * samples.columns, to = i * columns;
    let total = 0;
    for (let j = 0; j < columns; j++) total += library[from + chosen[j]];
    const centre = total / columns;
    for (let j = 0; j < columns; j++) data[to + j] += library[from + chosen[j]] - centre;
  }
}

/**
 * Wraps an analysis in what the options ask for. Multiplicative and then additive inflation come before it; the two
 * relaxations, toward the inflated prior, and then the rotation come after it. With `additiveAfter`, additive
 * inflation comes last. An adaptive scheme is told of `localization`, the taper on the analysis's covariances.
 */
export function withInflation(analysis: Analysis, options: InflationOptions, localization?: Localization): Analysis {
  const { inflation = 1, spreadLimit, additiveStd, additiveCovariance } = options;
  const scheme = typeof inflation === "number" ? undefined : inflation;
  if (
    scheme
      ? typeof scheme.estimate !== "function"
      : !(typeof inflation === "number" && inflation > 0 && inflation < Infinity)
  ) {
    throw new InputError(
      `Cannot inflate: "inflation" must be a positive number or a scheme, received ${shown(inflation)}.`,
    );
  }
  const limits = (size: number) =>
    spreadLimit === undefined ? undefined : broadcast(spreadLimit, size, 'use "spreadLimit"');
  let noise: ReturnType<typeof covarianceFrom>;
  const additive = (size: number) =>
    noise?.size === size
      ? noise
      : noise = covarianceFrom(additiveStd, additiveCovariance, size, ["additiveStd", "additiveCovariance"]);

  const samples = options.additiveSamples && matrixOf(options.additiveSamples);

  function requireFit(size: number): void {
    limits(size), additive(size);
    if (samples) requireShape(samples, size, Math.max(2, samples.columns), 'use "additiveSamples"');
  }

  function addNoise(members: Matrix, space: Space, { random }: AnalysisContext): void {
    const covariance = additive(space.size);
    if (covariance?.variances.some((variance) => variance > 0)) {
      addScaled(members, anomaliesOf(sampleGaussian(covariance, members.columns, random.fork("additive"))).anomalies);
    }
    if (samples) addSamples(members, samples, random.fork("samples"));
  }

  function widen(members: Matrix, space: Space, context: AnalysisContext, state: State): number {
    const factor = scheme?.estimate(members, space, context, state.scheme, localization) ?? inflation as number;
    if (!(factor > 0 && factor < Infinity)) throw new NumericalError(`The inflation scheme gave the factor ${factor}.`);
    if (scheme) context.record("inflation", factor);
    const limit = factor > 1 ? limits(space.size) : undefined;
    if (!limit) inflate(members, factor);
    else {inflateRows(
        members,
        moments(members).variance.map((v, i) => Math.max(1, Math.min(factor, limit[i] / Math.sqrt(v)))),
      );}
    if (!options.additiveAfter) addNoise(members, space, context);
    applyBounds(members, space.bounds);
    return limit ? 1 : factor;
  }

  return {
    start(space, members, random): State {
      requireFit(space.size);
      return { scheme: scheme?.start(random.fork("inflation")), inner: analysis.start?.(space, members, random) };
    },
    update: (given, space, context, state: State) =>
      updating(given, (members) => {
        const factor = widen(members, space, context, state),
          before = factor > 1 ? firstDifferences(members) : undefined;
        const prior = options.relaxPerturbations || options.relaxSpread ? temporaryCopy(members) : members;
        const logLikelihood = analysis.update(members, space, context, state.inner);
        if (before) watchGrowth(state, members, before, factor, context);
        if (options.relaxPerturbations) relaxPerturbations(members, prior, options.relaxPerturbations);
        if (options.relaxSpread) relaxSpread(members, prior, options.relaxSpread);
        if (options.rotate) rotate(members, context.random.fork("rotation"));
        if (options.additiveAfter) addNoise(members, space, context);
        return logLikelihood;
      }),
  };
}
