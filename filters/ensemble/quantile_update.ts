/**
 * What the rank histogram and maximum-entropy filters share. Each makes a continuous prior of one scalar from the
 * members, multiplies it by the likelihood, and moves the member of rank k to the posterior's quantile
 * k / (members + 1). Those quantiles have less variance than the density, the more so the fewer the members; the
 * methods leave it so.
 */
import { InputError, NumericalError } from "../../lib/errors.ts";
import type { Analysis, AnalysisContext } from "../../lib/core/filter.ts";
import { type Geometry, type Places, ring, selectPlaces } from "../../lib/core/geometry.ts";
import type { Localization } from "../../lib/core/localization.ts";
import type { Space } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import type { Schema } from "../../lib/core/options.ts";
import { checkedIndices, type Matrix } from "../../lib/math/matrix.ts";
import { quantileUpdateKernels } from "../../lib/wasm/built/quantile_update.ts";
import { input, scoped } from "../../lib/wasm/memory.ts";
import type { EnsembleFilter } from "./ensemble_filter.ts";
import { ensembleKalmanFilter, type EnsembleKalmanOptions, inPieces } from "./ensemble_kalman.ts";
import { posteriorOnGrid, type QuantileWorkspace, quantileWorkspace } from "./quantile_workspace.ts";
import { type Quadratic, type ScalarLikelihood, scalarLikelihood } from "./scalar_likelihood.ts";
import { type ScalarProblem, type ScalarUpdate, updateSerially } from "./serial.ts";

/** The options of the serial filters that move their members to the quantiles of a posterior density. */
export type QuantileFilterOptions = EnsembleKalmanOptions & {
  localization?: Localization;
  regression?: boolean;
  fallbackBelow?: number;
};

/** One method's posterior. */
export interface QuantileRule<Event extends string> {
  /** The diagnostics that it counts, besides `fallbackShare`. */
  readonly events: readonly Event[];
  /**
   * Writes the quantiles, with the members already sorted, and returns the logarithm of the likelihood's prior mean. If
   * it has no prior, it returns nothing, and the likelihood alone serves.
   */
  posterior(
    room: QuantileWorkspace,
    problem: ScalarProblem,
    likelihood: ScalarLikelihood,
    counts: Record<Event, number>,
  ): number | undefined;
}

const IDENTITY: Quadratic = [0, 1, 0];

/** Without regression, variable i stands at i on a ring, and an observation reaches only the place of its own. */
const OWN_PLACE: Localization = { taper: "boxcar", support: 0.5 };
type Layout = { geometry: Geometry; places: Places };
const layouts = new WeakMap<Int32Array, Layout>();

function layoutByIndex(name: string, size: number, { operator: { indices }, error }: Batch): Layout {
  if (!indices || !error.covariance.diagonal) {
    throw new InputError(
      `Cannot run ${name} without regression: each observation must be of one state variable, with its own error.`,
    );
  }
  if (layouts.get(indices)?.geometry.periodX !== size) {
    const geometry = ring(size);
    const places = selectPlaces(geometry.places, checkedIndices(indices, size, "observe variables"));
    layouts.set(indices, { geometry, places });
  }
  return layouts.get(indices)!;
}

/** The batch whose operator gives the scalars to update, and the quadratic of them that is observed. */
function scalarsOf(name: string, batch: Batch): { batch: Batch; quadratic: Quadratic } {
  const { error, operator: { quadratic } } = batch;
  if (error.name !== "gaussian" && !(error.toLogDensities && error.covariance.diagonal)) {
    throw new InputError(
      `Cannot run ${name} on these "${error.name}" errors: it takes one observation at a time, so errors that are ` +
        "not Gaussian must be independent. Use a particle filter such as sir.",
    );
  }
  // Whitening mixes the observations, which then are no quadratics of one scalar each.
  if (!quadratic || !error.covariance.diagonal) return { batch, quadratic: IDENTITY };
  return { batch: { ...batch, operator: quadratic.inner }, quadratic: quadratic.coefficients };
}

function likelihoodAlone(room: QuantileWorkspace, likelihood: ScalarLikelihood, index: number): void {
  const { law, square, peak, width } = likelihood;
  if (!law && square === 0) return quantileUpdateKernels().gaussianQuantiles(room.members, peak, width, room.quantiles);
  if (!Number.isFinite(posteriorOnGrid(room, likelihood))) {
    throw new NumericalError(`The likelihood of observation ${index + 1} has no finite, positive mass.`);
  }
}

function scalarUpdate<Event extends string>(
  rule: QuantileRule<Event>,
  room: QuantileWorkspace,
  { quadratic, logThreshold }: { quadratic: Quadratic; logThreshold: number },
  counts: Record<Event | "fallbackShare", number>,
): ScalarUpdate {
  const { sortValues, incrementsByRank } = quantileUpdateKernels();
  const { members, order, quantiles, work } = room, sorted = room.sorted.byteOffset;
  return (problem, increments, { batch }) => {
    const likelihood = scalarLikelihood(problem, batch.error, quadratic);
    sortValues(members, input(problem.predicted), sorted, order, work);
    const logMass = rule.posterior(room, problem, likelihood, counts);
    if (Number.isNaN(logMass) || logMass === Infinity) {
      throw new NumericalError(`The posterior of observation ${problem.index + 1} is not finite.`);
    }
    const far = logMass !== undefined && logMass <= logThreshold;
    if (far) counts.fallbackShare++;
    if (far || logMass === undefined) likelihoodAlone(room, likelihood, problem.index);
    incrementsByRank(members, sorted, order, quantiles, increments.byteOffset);
  };
}

function quantileAnalysis<Event extends string>(
  name: string,
  { localization, regression, fallbackBelow }: QuantileFilterOptions,
  rule: QuantileRule<Event>,
): Analysis["update"] {
  if (localization && !regression) {
    throw new InputError(`Cannot set up ${name}: "localization" tapers the regression, and "regression" is off.`);
  }
  const logThreshold = Math.log(fallbackBelow!), events = ["fallbackShare", ...rule.events] as const;
  return (members: Matrix, space: Space, context: AnalysisContext) => {
    const { batch, quadratic } = scalarsOf(name, context.batch);
    const counts = {} as Record<typeof events[number], number>;
    for (const event of events) counts[event] = 0;
    scoped(() => {
      const update = scalarUpdate(rule, quantileWorkspace(members.columns), { quadratic, logThreshold }, counts);
      if (regression) return updateSerially(members, space, { ...context, batch }, update, localization);
      const { geometry, places } = layoutByIndex(name, members.rows, batch), size = members.rows;
      updateSerially(members, { size, geometry }, { ...context, batch: { ...batch, places } }, update, OWN_PLACE);
    });
    for (const event of events) context.record(event, counts[event] / batch.values.length);
  };
}

/** Makes a filter from its schema, its options, and the rule that the checked options give. */
export function quantileFilter<Given extends QuantileFilterOptions, Event extends string>(
  schema: Schema,
  options: Given,
  ruleFor: (resolved: Given) => QuantileRule<Event>,
): EnsembleFilter {
  const filter = ensembleKalmanFilter(
    schema,
    options,
    (resolved) => quantileAnalysis(schema.name, resolved, ruleFor(resolved)),
  );
  // A piece is reached only by regression on the predicted observations.
  return filter.settings.regression ? inPieces(filter) : filter;
}

/** The `regression` option. */
export const REGRESSION = {
  type: "boolean",
  default: true,
  about: "Whether an observation's increments are regressed on the whole state. If not, only its own variable moves.",
} as const;

/** The `fallbackBelow` option, less its default. */
export const FALLBACK_BELOW = {
  type: "number",
  min: 0,
  max: 1,
  about: "Where the likelihood's prior mean is below this, the posterior is the likelihood alone. A Gaussian " +
    "likelihood peaks at 1. This brings a lost ensemble back, and also follows any gross error.",
} as const;
