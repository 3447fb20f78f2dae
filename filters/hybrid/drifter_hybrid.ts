/**
 * The hybrid particle-ensemble Kalman filter of Slivinski et al. (2015), for drifters and other passive tracers. A few
 * flows each carry many weighted particles of the tracers. Observations only change the weights, until those have
 * become uneven; the next observations then move the flows by a Kalman update, and both parts are resampled.
 *
 * The paper gives no threshold and no rule for when drifters are lost. It redraws the drifters of single flows; here
 * all are redrawn, and only when no particle is near the observations.
 */
import { weightedCovariance } from "../../lib/core/ensemble.ts";
import type { AnalysisContext, Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { applyBounds } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { boundsOfRows, integrateNested, requireTracers, type TracerModel } from "../../lib/core/tracers.ts";
import { effectiveSize, normalizeLogWeights } from "../../lib/core/weights.ts";
import {
  addScaled,
  copyOf,
  type Matrix,
  row,
  selectColumns,
  shiftRows,
  temporary,
  temporaryCopy,
  updating,
} from "../../lib/math/matrix.ts";
import type { Random } from "../../lib/math/random.ts";
import { dot } from "../../lib/math/vector.ts";
import { resident, scoped } from "../../lib/wasm/memory.ts";
import { MEMBERS } from "../ensemble/ensemble_filter.ts";
import { shiftWeightedMembers, weightMatchedPerturbations } from "../ensemble/weighted_members.ts";
import { drawFromWeightedGaussian } from "../particle/gaussian_resampling.ts";
import { shuffleIndices } from "../particle/metropolis_resampling.ts";
import { reportWeights } from "../particle/particle_filter.ts";
import { type Resampler, resamplerOf, type ResamplingName } from "../particle/resampling.ts";
import {
  flowWeightsOf,
  initialNest,
  meansWithinFlows,
  type NestedEnsemble,
  nestedEstimate,
  predictionsOf,
} from "./nested_ensemble.ts";

/** The declaration of {@linkcode drifterHybrid}. */
export const DRIFTER_HYBRID = {
  kind: "filter",
  name: "drifter-hybrid",
  summary: "An ensemble Kalman filter for a flow, with a particle filter for the drifters in each member.",
  reference: "Slivinski et al. (2015)",
  create: drifterHybrid,
  options: {
    members: { ...MEMBERS, about: "The number of flows." },
    particles: { type: "integer", min: 1, default: 100, about: "The particles of the tracers in each flow." },
    resampleBelow: {
      type: "number",
      min: 0,
      max: 1,
      default: 0.5,
      about:
        "The share of effective particles, before an analysis, at or under which it moves the flows and resamples.",
    },
    resampling: {
      type: "data",
      default: "systematic",
      about: 'Any scheme of the bootstrap filter, or "metropolis" as in the paper; from code, also a function.',
    },
    gaussianFlows: { type: "boolean", default: false, about: "Whether the flows take Gaussian resampling instead." },
    covariance: {
      type: "text",
      choices: ["averaged", "full"],
      default: "averaged",
      about: "The tracers' covariance in the gain: that of each flow's mean, or that of all particles.",
    },
    redrawBeyond: {
      type: "number",
      min: 0,
      default: 4,
      about: "On resampling, redraws directly observed tracers about their observations if no particle is within " +
        "this many error standard deviations of them all. 0 never does.",
    },
  },
} as const;

/** The options of {@linkcode drifterHybrid}. */
export type DrifterHybridOptions = Options<typeof DRIFTER_HYBRID> & {
  members: number;
  resampling?: ResamplingName | Resampler;
};

/** What the hybrid carries. */
export interface DrifterHybridState extends NestedEnsemble {
  /** The logarithms of the weights, which outlast their underflow; absent while they are equal. */
  logWeights?: Float64Array;
}

/** The flows after the Kalman update under the prior weights. */
function shiftedFlows(nest: NestedEnsemble, seen: Matrix, full: boolean, context: AnalysisContext): Matrix {
  const { batch, random } = context, weights = flowWeightsOf(nest), predicted = meansWithinFlows(seen, nest);
  const predictedCovariance = full ? weightedCovariance(seen, nest.weights) : undefined;
  if (predictedCovariance) {
    const norm = ({ data }: Matrix) => Math.sqrt(dot(data, data));
    const between = weightedCovariance(predicted, weights);
    context.record("fullCovarianceNorm", norm(predictedCovariance));
    context.record("withinFlowCovarianceNorm", norm(addScaled(between, predictedCovariance, -1)));
  }
  const perturbations = weightMatchedPerturbations(batch.error.covariance, weights, random);
  return shiftWeightedMembers(copyOf(nest.flows), batch, { weights, predicted, perturbations, predictedCovariance });
}

/** The batch's direct observations of tracers, if no particle is within `limit` errors of them all; or else none. */
function lostObservations({ flows, tracers }: NestedEnsemble, limit: number, batch: Batch): number[] {
  const { values, error, operator: { indices } } = batch, { columns, data } = tracers;
  if (!indices || limit === 0) return [];
  const direct = Array.from(indices.keys()).filter((k) => indices[k] >= flows.rows);
  const reach = error.covariance.variances.map((variance) => limit * Math.sqrt(variance));
  for (let j = 0; j < columns; j++) {
    if (direct.every((k) => Math.abs(values[k] - data[(indices[k] - flows.rows) * columns + j]) <= reach[k])) return [];
  }
  return direct;
}

/** Overwrites the tracers that the `lost` observations see with draws about those observations. */
function redraw({ flows, tracers }: NestedEnsemble, lost: number[], { batch, random, record, warn }: Cycle): void {
  const places = shiftRows(batch.error.sample(tracers.columns, random), batch.values, -1);
  for (const k of lost) row(tracers, batch.operator.indices![k] - flows.rows).set(row(places, k));
  record("redrawn", 1);
  warn("No particle was near the observed tracers, so they were redrawn about the observations.");
}

/** Multiplies the weights by the likelihood, and returns the log density of the batch. It uses up `seen`. */
function reweigh(state: DrifterHybridState, seen: Matrix, { batch }: AnalysisContext): number {
  const logWeights = batch.error.logDensity(shiftRows(seen, batch.values, -1));
  const old = state.logWeights, equal = -Math.log(logWeights.length);
  for (let j = 0; j < logWeights.length; j++) logWeights[j] += old ? old[j] : equal;
  const { weights, logTotal } = normalizeLogWeights(logWeights);
  for (let j = 0; j < logWeights.length; j++) logWeights[j] -= logTotal;
  Object.assign(state, { weights, logWeights });
  return logTotal;
}

/** The estimate, and the weights of the flows, from one copy of the weights in kernel memory. */
function summarize(
  { flows, weights }: NestedEnsemble,
  tracers: Matrix,
): { estimate: Estimate; flowWeights: Float64Array } {
  return scoped(() => {
    const nest = { flows, tracers, weights: resident(weights) }, flowWeights = flowWeightsOf(nest);
    return { estimate: nestedEstimate(nest, flowWeights), flowWeights };
  });
}

function equalize(state: DrifterHybridState): void {
  state.weights = new Float64Array(state.weights.length).fill(1 / state.weights.length);
  state.logWeights = undefined;
}

/** Many particles can be effective while all lie in one flow, so the weights of both are reported. */
function reportBothWeights(weights: Float64Array, flowWeights: Float64Array, context: AnalysisContext): void {
  reportWeights(weights, context);
  reportWeights(flowWeights, {
    ...context,
    record: (_name, size) => context.record("effectiveFlows", size),
    warn: () => context.warn("The weights collapsed onto one flow. Use more members, or a higher resampleBelow."),
  });
}

/**
 * The hybrid filter for drifters. It needs a `TracerModel`. It records `effectiveSize`, `effectiveFlows`, and as 1 or 0
 * `kalmanStep` and `redrawn`; with the full covariance, also the Frobenius norms `fullCovarianceNorm` and
 * `withinFlowCovarianceNorm`. Its estimates are moments alone; `flattenNestedEnsemble` gives the particles of its state.
 *
 * @example
 * ```ts
 * import { drifterHybrid, observe, shallowWaterDrifters, twin } from "@sextant/sextant";
 * const model = shallowWaterDrifters({ noiseStd: [0.03, 0.04, 0.04, 0, 0] });
 * const observations = observe({ variables: ["x", "y"], everySteps: 10, errorStd: 0.1 });
 * twin({ model, observations, cycles: 20, initialStd: 0.3 }).run(drifterHybrid({ members: 50, particles: 100 }));
 * ```
 */
export function drifterHybrid(options: DrifterHybridOptions): Filter<DrifterHybridState> {
  const resolved = resolveOptions(DRIFTER_HYBRID, options);
  const scheme = resamplerOf(options.resampling ?? DRIFTER_HYBRID.options.resampling.default);

  /** Flows and particles are resampled apart, and the pooled particles are dealt out at random. */
  function resample(state: DrifterHybridState, flowWeights: Float64Array, random: Random): void {
    state.flows = resolved.gaussianFlows
      ? drawFromWeightedGaussian(state.flows, flowWeights, random)
      : selectColumns(state.flows, scheme(flowWeights, random));
    state.tracers = selectColumns(state.tracers, shuffleIndices(scheme(state.weights, random), random));
    equalize(state);
  }

  function kalmanStep(state: DrifterHybridState, seen: Matrix, cycle: Cycle): Estimate {
    const flowWeights = flowWeightsOf(state), flowSize = state.flows.rows;
    const keepBounds = () => {
      applyBounds(state.flows, boundsOfRows(cycle.model.bounds, 0, flowSize));
      applyBounds(state.tracers, boundsOfRows(cycle.model.bounds, flowSize));
    };
    state.flows = shiftedFlows(state, seen, resolved.covariance === "full", cycle);
    const priorWeights = state.weights, logLikelihood = reweigh(state, seen, cycle);
    reportBothWeights(state.weights, flowWeights, cycle);
    const lost = lostObservations(state, resolved.redrawBeyond, cycle.batch);
    if (lost.length) {
      // The new weights say nothing of use, so the tracers that are not redrawn keep their prior distribution.
      state.tracers = selectColumns(state.tracers, scheme(priorWeights, cycle.random));
      redraw(state, lost, cycle);
      equalize(state);
    }
    keepBounds();
    const estimate = { ...nestedEstimate(state, flowWeights), logLikelihood };
    resample(state, flowWeights, cycle.random);
    keepBounds();
    return estimate;
  }

  function analyzeInScope(state: DrifterHybridState, cycle: Cycle): Estimate {
    const { operator, values } = cycle.batch, tracers = temporaryCopy(state.tracers);
    const seen = values.length
      ? predictionsOf({ ...state, tracers }, operator, temporary(operator.size, tracers.columns))
      : undefined;
    const uneven = effectiveSize(state.weights) <= resolved.resampleBelow * state.weights.length;
    cycle.record("kalmanStep", seen && uneven ? 1 : 0);
    cycle.record("redrawn", 0);
    if (seen && uneven) return kalmanStep(state, seen, cycle);
    const logLikelihood = seen ? reweigh(state, seen, cycle) : 0, { estimate, flowWeights } = summarize(state, tracers);
    reportBothWeights(state.weights, flowWeights, cycle);
    return { ...estimate, logLikelihood };
  }

  return {
    settings: settingsOf(DRIFTER_HYBRID, resolved),
    start(start): DrifterHybridState {
      const { flowSize } = requireTracers(start.model, DRIFTER_HYBRID.name, start.prior.mean, start.time);
      return initialNest(start, flowSize, resolved.members, resolved.particles);
    },
    forecast: (state, cycle) =>
      updating(state.tracers, (tracers) => {
        integrateNested(cycle.model as TracerModel, { flows: state.flows, tracers }, cycle, cycle.random);
        return summarize(state, tracers).estimate;
      }),
    analyze: (state, cycle) => scoped(() => analyzeInScope(state, cycle)),
  };
}
