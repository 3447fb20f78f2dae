/**
 * The asynchronous EnKF with additive model error (Sakov and Bocquet 2018). The ensemble grows through the window by a
 * block of members for each dose of model error, and is cut back only after the analysis. The paper has neither
 * inflation nor a rule for the start: with more members than variables we take the prior's mean and covariance exactly,
 * and otherwise draw from it.
 */
import { InputError } from "../../lib/errors.ts";
import type { Covariance } from "../../lib/core/covariance.ts";
import { anomaliesOf } from "../../lib/core/ensemble.ts";
import type { Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { applyBounds, type Model, stepsOf } from "../../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { columnSquares, copyOf, type Matrix, scale, shiftRows, transpose } from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { meanPreservingRotation } from "../../lib/math/rotation.ts";
import { dot, sum } from "../../lib/math/vector.ts";
import { ASYNCHRONOUS_ETKF } from "./asynchronous_etkf.ts";
import { initialMembers, MEMBERS } from "./ensemble_filter.ts";
import {
  analyzeWindow,
  crossWindow,
  type FactoredGaussian,
  type Pass,
  predict,
  WINDOW_SMOOTHING,
  type WindowProblem,
  type WindowSmoothingOptions,
  type WindowStage,
} from "./growing_window.ts";
import { covarianceAnomalies, resizeAnomalies, zeroSumRows } from "./resizing.ts";

/** The declaration of {@linkcode weakConstraintEnkf}. */
export const WEAK_CONSTRAINT_ENKF = {
  kind: "filter",
  name: "weak-constraint-enkf",
  summary: "The asynchronous EnKF with additive model error, whose ensemble grows through each window.",
  reference: "Sakov and Bocquet (2018)",
  create: weakConstraintEnkf,
  options: {
    members: { ...MEMBERS, about: "The number of members at the start of each window." },
    noiseMembers: {
      type: "integer",
      min: 2,
      about: "The members added for each dose of model error. By default one more than the variables, which is exact.",
    },
    binSteps: {
      type: "integer",
      min: 1,
      default: 1,
      about: "The model steps whose errors are added together, after the last of them.",
    },
    inflation: ASYNCHRONOUS_ETKF.options.inflation,
    rotate: ASYNCHRONOUS_ETKF.options.rotate,
    ...WINDOW_SMOOTHING.options,
  },
} as const;

/** The options of {@linkcode weakConstraintEnkf}. */
export type WeakConstraintEnkfOptions = Options<typeof WEAK_CONSTRAINT_ENKF> & WindowSmoothingOptions;

/** What {@linkcode weakConstraintEnkf} carries. */
export interface WeakConstraintEnkfState {
  /** The last analysis, resized. */
  origin: FactoredGaussian;
  /** After a forecast: the grown ensemble and its predictions. */
  pass?: unknown;
}

const totalVariance = ({ data }: Matrix) => dot(data, data);

function additiveNoiseOf({ noise, settings }: Model): Covariance | undefined {
  if (!noise || noise.covariance) return noise?.covariance;
  throw new InputError(`Cannot run weak-constraint-enkf: the noise of ${settings.name} is not additive.`);
}

/** A stage for each batch, and one for the end of each bin of steps. The window's last bin may be shorter. */
function stagesOf(cycle: Cycle, noise: Matrix | undefined, binSteps: number): WindowStage[] {
  const { model } = cycle, stages: WindowStage[] = [];
  let start = cycle.start, steps = 0, share = 0;
  for (const batch of [...cycle.earlier, cycle.batch]) {
    const spans = noise ? [...stepsOf(model, { start, end: batch.time })] : [];
    spans.forEach((span, k) => {
      const time = spans[k + 1]?.time ?? batch.time;
      share += span.dt / model.dt;
      if (++steps % binSteps !== 0 && time !== cycle.end) return;
      stages.push({ time, noise: share === 1 ? noise : scale(copyOf(noise!), Math.sqrt(share)) });
      share = 0;
    });
    stages.push({ time: batch.time, batch });
    start = batch.time;
  }
  return stages;
}

/** An estimate with equally weighted members, from anomalies that sum to zero. */
function estimateOf({ mean, anomalies }: FactoredGaussian, model: Model, logLikelihood?: number): Estimate {
  const members = applyBounds(shiftRows(copyOf(anomalies), mean, Math.sqrt(anomalies.columns - 1)), model.bounds);
  return { mean, variance: columnSquares(transpose(anomalies)), members, logLikelihood };
}

/**
 * The asynchronous EnKF with additive model error. It takes Q from the model's noise, and the experiment's `window`
 * sets how many batches it analyses at once. It records `grownMembers`, and as `droppedVariance` the share of the
 * analysis variance that resizing loses.
 *
 * @example
 * ```ts
 * import { lorenz96, observe, twin, weakConstraintEnkf } from "@sextant/sextant";
 * const model = lorenz96({ noiseStd: 0.1 });
 * const experiment = twin({ model, observations: observe({ errorStd: 1 }), window: 4, cycles: 20 });
 * experiment.run(weakConstraintEnkf({ members: 41, inflation: 1.02 }));
 * ```
 */
export function weakConstraintEnkf(options: WeakConstraintEnkfOptions): Filter<WeakConstraintEnkfState> {
  const resolved = resolveOptions(WEAK_CONSTRAINT_ENKF, options), { members, linearization } = resolved;
  const blocks = new WeakMap<Covariance, Matrix>();

  function noiseBlock(cycle: Cycle): Matrix | undefined {
    const covariance = additiveNoiseOf(cycle.model);
    if (!covariance) return undefined;
    if (!blocks.has(covariance)) blocks.set(covariance, covarianceAnomalies(covariance, resolved.noiseMembers));
    const block = blocks.get(covariance)!;
    if (totalVariance(block) < (1 - 1e-6) * sum(covariance.variances)) {
      cycle.warn('"noiseMembers" is too few for the model\'s noise: only its leading components are added.');
    }
    return block;
  }

  function problemOf({ origin }: WeakConstraintEnkfState, cycle: Cycle): WindowProblem {
    const stages = stagesOf(cycle, noiseBlock(cycle), resolved.binSteps);
    return { model: cycle.model, time: cycle.start, origin, stages };
  }

  return {
    settings: settingsOf(WEAK_CONSTRAINT_ENKF, resolved),
    asynchronous: true,
    start(start): WeakConstraintEnkfState {
      const { model, prior } = start;
      additiveNoiseOf(model);
      if (members <= model.size) return { origin: anomaliesOf(initialMembers(start, members), (members - 1) ** -0.5) };
      return { origin: { mean: prior.mean.slice(), anomalies: covarianceAnomalies(prior.covariance(), members) } };
    },
    forecast(state, cycle): Estimate {
      const pass = state.pass = crossWindow(problemOf(state, cycle), linearization, false);
      // The blocks need not be centred, and one more column makes room to centre them without changing the covariance.
      const { mean, anomalies } = pass.path[0], { columns } = anomalies;
      return estimateOf({ mean, anomalies: multiply(anomalies, zeroSumRows(columns, columns + 1)) }, cycle.model);
    },
    analyze(state, cycle): Estimate {
      const { path, predictions } = state.pass as Pass, { model } = cycle;
      // The last batch may have lost gross errors since the forecast.
      const pass = { path, predictions: predictions.with(-1, predict(path[0], cycle.batch, model, linearization)) };
      const { analysis, logLikelihood } = analyzeWindow(problemOf(state, cycle), pass, resolved, resolved.inflation);
      const { mean, anomalies: grown } = analysis[0], before = totalVariance(grown);
      let anomalies = resizeAnomalies(grown, members);
      if (resolved.rotate) {
        anomalies = multiply(anomalies, meanPreservingRotation(members, cycle.random.fork("rotation")));
      }
      cycle.record("grownMembers", grown.columns);
      cycle.record("droppedVariance", before > 0 ? Math.max(0, 1 - totalVariance(anomalies) / before) : 0);
      state.origin = { mean, anomalies };
      delete state.pass;
      return estimateOf(state.origin, model, logLikelihood);
    },
  };
}
