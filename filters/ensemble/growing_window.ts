/**
 * Weak-constraint smoothing of one window in ensemble space (Sakov and Bocquet 2018, sections 2 to 4). The anomalies
 * gain a block of columns wherever the model errs, so one vector of weights and one transform serve every time.
 * Anomalies here are normalised: A Aᵀ is the covariance. The paper allows Gauss-Newton iterations and gives no formula;
 * ours rebuild the path from the weights, and linearise about it with the prior's anomalies.
 */
import { InputError, NumericalError } from "../../lib/errors.ts";
import { derivativesOf } from "../../lib/core/derivatives.ts";
import { moments } from "../../lib/core/ensemble.ts";
import { applyBounds, integrate, type Interval, type Model, stepsOf } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { type Options, resolveOptions } from "../../lib/core/options.ts";
import { whitenedLogLikelihood } from "../../lib/core/whitening.ts";
import {
  joined,
  stackBatches,
  stackPredictions,
  WINDOW_COVARIANCE,
  type WindowCovariance,
} from "../../lib/core/window.ts";
import {
  addScaled,
  asColumn,
  copyOf,
  identity,
  type Matrix,
  matrix,
  requireLength,
  requireShape,
  scale,
  shiftRows,
} from "../../lib/math/matrix.ts";
import { multiply, multiplyVector } from "../../lib/math/product.ts";
import { firstNonFinite, sum } from "../../lib/math/vector.ts";
import { requireMemory } from "../../lib/wasm/memory.ts";
import { ensembleTransformParts } from "./etkf.ts";
import { padded, pasted, scaledColumns } from "./resizing.ts";

/** A Gaussian as its mean and a square root of its covariance. */
export interface FactoredGaussian {
  /** Its mean. */
  mean: Float64Array;
  /** A, of any number of columns, for which A Aᵀ is the covariance. */
  anomalies: Matrix;
}

/** A time in a window at which the model errs, observations are made, or both, in that order. */
export interface WindowStage {
  /** The time. */
  time: number;
  /** The anomalies of the model's error, which sum to zero; see {@linkcode covarianceAnomalies}. */
  noise?: Matrix;
  /** The observations, none of them missing. They are compared with the state at `time`. */
  batch?: Batch;
}

/** A window to smooth. */
export interface WindowProblem {
  /** The model. Only its deterministic step is used. */
  model: Model;
  /** The time at the window's start. */
  time: number;
  /** The state then, with anomalies that sum to zero. */
  origin: FactoredGaussian;
  /** The stages, in order of time. */
  stages: readonly WindowStage[];
}

/** The options of {@linkcode smoothWindow}. */
export const WINDOW_SMOOTHING = {
  name: "window smoothing",
  options: {
    linearization: {
      type: "text",
      choices: ["scaled", "unscaled", "tangent"],
      default: "scaled",
      about: "How anomalies pass through the model and the operators: as members with the spread of the errors, " +
        "as members √(N - 1) times closer to the mean, or by the tangent linear model.",
    },
    iterations: { type: "integer", min: 1, default: 1, about: "The number of Gauss-Newton steps in a window." },
    windowCovariance: WINDOW_COVARIANCE,
  },
} as const;

/** The options of {@linkcode smoothWindow}. */
export type WindowSmoothingOptions = Options<typeof WINDOW_SMOOTHING> & { windowCovariance?: WindowCovariance };

type Linearization = NonNullable<WindowSmoothingOptions["linearization"]>;

/** A state on its way through a window. */
export interface Grown extends FactoredGaussian {
  /** For each column, the factor that turns it into a member's departure from the mean. Each block has its own. */
  factors: Float64Array;
}

/** One pass through a window. */
export interface Pass {
  /** The states at the start and at each stage, or the last alone. */
  path: Grown[];
  /** What the state predicted of each batch. */
  predictions: FactoredGaussian[];
}

const plus = (a: Float64Array, b: Float64Array, factor = 1) => addScaled(asColumn(a.slice()), asColumn(b), factor).data;

function blockFactors({ columns }: Matrix, how: Linearization): Float64Array {
  return new Float64Array(columns).fill(how === "scaled" ? Math.sqrt(columns - 1) : 1);
}

function membersOf({ mean, anomalies, factors }: Grown, model: Model): Matrix {
  return applyBounds(shiftRows(scaledColumns(anomalies, factors), mean), model.bounds);
}

/** The normalised departures of `members`, which are overwritten, from `centre`. */
function anomaliesAbout(centre: Float64Array, members: Matrix, factors: Float64Array): Matrix {
  return scaledColumns(shiftRows(members, centre.map((value) => -value)), factors.map((factor) => 1 / factor));
}

function advanced(state: Grown, model: Model, interval: Interval, how: Linearization): Grown {
  if (interval.start === interval.end) return state;
  const { factors } = state;
  if (how !== "tangent") {
    const members = integrate(model, membersOf(state, model), interval), { mean } = moments(members);
    return { mean, anomalies: anomaliesAbout(mean, members, factors), factors };
  }
  const { tangent } = derivativesOf(model), mean = state.mean.slice(), anomalies = copyOf(state.anomalies);
  applyBounds(asColumn(mean), model.bounds);
  for (const span of stepsOf(model, interval)) {
    tangent(mean, anomalies, span.time, span.dt);
    model.advance(asColumn(mean), span);
  }
  return { mean, anomalies, factors };
}

/** The state with one more block of columns, and moved by that block's share of the weights. */
function withBlock(state: Grown, block: Matrix, how: Linearization, weights?: Float64Array): Grown {
  const first = state.anomalies.columns, end = first + block.columns;
  return {
    mean: weights ? plus(state.mean, multiplyVector(block, weights.subarray(first, end))) : state.mean,
    anomalies: pasted(padded(state.anomalies, end), block, first),
    factors: joined([state.factors, blockFactors(block, how)]),
  };
}

/** What a state predicts of a batch: the operator at the mean, and the anomalies about that. */
export function predict(state: Grown, batch: Batch, model: Model, how: Linearization): FactoredGaussian {
  const { operator } = batch;
  if (operator.size === 0) return { mean: new Float64Array(), anomalies: matrix(0, state.anomalies.columns) };
  const { data: mean } = operator.apply(asColumn(state.mean));
  if (operator.linear) return { mean, anomalies: operator.apply(state.anomalies) };
  if (how === "tangent") return { mean, anomalies: multiply(operator.jacobian(state.mean), state.anomalies) };
  return { mean, anomalies: anomaliesAbout(mean, operator.apply(membersOf(state, model)), state.factors) };
}

/** Runs the growing ensemble through the window, about the path that `weights` give. */
export function crossWindow(problem: WindowProblem, how: Linearization, whole: boolean, weights?: Float64Array): Pass {
  const { model, origin, stages } = problem;
  const columns = origin.anomalies.columns + sum(stages.map(({ noise }) => noise?.columns ?? 0));
  requireMemory(4 * columns * (model.size + columns), `grow an ensemble to ${columns} members in one window`);
  const empty = { mean: origin.mean, anomalies: matrix(model.size, 0), factors: new Float64Array() };
  let state = withBlock(empty, origin.anomalies, how, weights), start = problem.time;
  const path = [state], predictions: FactoredGaussian[] = [];
  for (const { time, noise, batch } of stages) {
    state = advanced(state, model, { start, end: time }, how);
    if (noise) state = withBlock(state, noise, how, weights);
    if (batch) predictions.push(predict(state, batch, model, how));
    path[whole ? path.length : 0] = state;
    start = time;
  }
  return { path, predictions };
}

/** The analysis of a window. */
export interface WindowAnalysis {
  /** The analysis at the start and at each stage. All have the same columns, so A_i A_jᵀ is the covariance in time. */
  analysis: FactoredGaussian[];
  /** The weights w: of the origin's columns, and then of each stage's noise. */
  weights: Float64Array;
  /** The transform T of the anomalies. */
  transform: Matrix;
  /** The log density of the window's observations, linearised about the forecast. */
  logLikelihood: number;
}

/** Analyses the states that `pass` kept. `inflation` widens the prior of every weight. */
export function analyzeWindow(
  problem: WindowProblem,
  pass: Pass,
  { linearization = "scaled", iterations = 1, windowCovariance }: WindowSmoothingOptions,
  inflation = 1,
): WindowAnalysis {
  const batches = problem.stages.flatMap(({ batch }) => batch ?? []), { columns } = pass.path.at(-1)!.anomalies;
  let weights: Float64Array = new Float64Array(columns), step = weights, transform: Matrix | undefined;
  let logLikelihood = 0;
  const stacked = batches.some(({ values }) => values.length > 0) && stackBatches(batches, windowCovariance);
  for (let iteration = 0; stacked && iteration < iterations; iteration++) {
    if (iteration > 0) pass = crossWindow(problem, linearization, pass.path.length > 1, weights);
    const { covariance } = stacked.error;
    const y = stackPredictions(pass.predictions.map(({ anomalies }) => padded(anomalies, columns)));
    const residual = plus(stacked.values, joined(pass.predictions.map(({ mean }) => mean)), -1);
    // The innovation about w = 0 under this linearisation, which makes the Gauss-Newton step an ordinary analysis.
    const innovation = plus(residual, multiplyVector(y, weights)), bad = firstNonFinite(innovation);
    if (bad >= 0) throw new NumericalError(`Observation ${bad + 1} of the window, or its prediction, is not finite.`);
    covariance.whiten(asColumn(innovation));
    const seen = { anomalies: covariance.whiten(scale(y, inflation)), innovation };
    if (iteration === 0) logLikelihood = whitenedLogLikelihood(seen, covariance);
    const parts = ensembleTransformParts(seen), next = parts.weights.map((weight) => inflation * weight);
    step = plus(next, weights, -1);
    weights = next;
    transform = inflation === 1 ? parts.transform : scale(parts.transform, inflation);
  }
  transform ??= identity(columns);
  const analysis = pass.path.map(({ mean, anomalies }) => {
    const wide = padded(anomalies, columns), moved = asColumn(plus(mean, multiplyVector(wide, step)));
    return { mean: applyBounds(moved, problem.model.bounds).data, anomalies: multiply(wide, transform) };
  });
  return { analysis, weights, transform, logLikelihood };
}

function checkBlock(block: Matrix, size: number, what: string): void {
  requireShape(block, size, Math.max(2, block.columns), `use ${what}`);
  const { mean, variance } = moments(block), bad = mean.findIndex((value, i) => !(value ** 2 <= 1e-16 * variance[i]));
  if (bad >= 0) throw new InputError(`Cannot use ${what}: row ${bad + 1} must sum to zero. See resizeAnomalies.`);
}

/**
 * The states throughout a window, before and after all its observations. With a linear model and operators it equals
 * the Kalman smoother. The model's error may differ from stage to stage.
 *
 * @example
 * ```ts
 * import { covarianceAnomalies, diagonalCovariance, gaussianErrors, linear } from "@sextant/sextant";
 * import { selectionOperator, smoothWindow } from "@sextant/sextant";
 * const unit = diagonalCovariance(1), anomalies = covarianceAnomalies(unit);
 * const batch = { time: 1, values: Float64Array.of(3), operator: selectionOperator([0]), error: gaussianErrors(unit) };
 * const origin = { mean: Float64Array.of(0), anomalies }, stages = [{ time: 1, noise: anomalies, batch }];
 * smoothWindow({ model: linear({ matrix: [[1]] }), time: 0, origin, stages }).analysis; // means 1 and 2
 * ```
 */
export function smoothWindow(
  problem: WindowProblem,
  options: WindowSmoothingOptions = {},
): WindowAnalysis & { forecast: FactoredGaussian[] } {
  const resolved = resolveOptions(WINDOW_SMOOTHING, options), { model, origin, stages } = problem;
  requireLength(origin.mean, model.size, "use the origin's mean");
  checkBlock(origin.anomalies, model.size, "the origin's anomalies");
  for (const { time, noise } of stages) if (noise) checkBlock(noise, model.size, `the noise at time ${time}`);
  const pass = crossWindow(problem, resolved.linearization, true);
  const forecast = pass.path.map(({ mean, anomalies }) => ({ mean, anomalies }));
  return { forecast, ...analyzeWindow(problem, pass, resolved) };
}
