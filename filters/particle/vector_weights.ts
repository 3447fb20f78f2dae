/**
 * The update of Poterjoy (2016), in which each particle has a weight for each place. An observation changes the weights
 * near it, and the particles there are merged with a resampled copy so that they take the weighted mean and variance.
 *
 * It follows Chen et al. (2020), who let the particles start with weights, but for three repairs. The moments come from
 * the particles as they were before any merge, which counts each observation once. The starting weights resample the
 * particles once, not at every observation. The density mapping sends the merged particles to the weighted quantiles.
 */
import { type Domains, domainsOf } from "../../lib/core/domains.ts";
import type { AnalysisContext } from "../../lib/core/filter.ts";
import { type Localization, neighboursInScope, requireGeometry, requirePlaces } from "../../lib/core/localization.ts";
import type { Space } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import type { Options } from "../../lib/core/options.ts";
import { effectiveSize, requireResamplable } from "../../lib/core/weights.ts";
import { InputError, NumericalError } from "../../lib/errors.ts";
import { type Matrix, row, selectColumns, temporary, temporaryCopy, updating } from "../../lib/math/matrix.ts";
import type { Random } from "../../lib/math/random.ts";
import { normalCdf } from "../../lib/math/special.ts";
import { expEach, indicesUpTo, mean } from "../../lib/math/vector.ts";
import { vectorWeightsKernels } from "../../lib/wasm/built/vector_weights.ts";
import { inout, input, output, reserve, scoped, scratch, scratchIntegers } from "../../lib/wasm/memory.ts";
import { parallel } from "../../lib/wasm/threads.ts";
import { ENSEMBLE_KALMAN, type EnsembleKalmanOptions, LOCALIZED } from "../ensemble/ensemble_kalman.ts";
import { reportLocalSizes } from "./local_sizes.ts";

/** The options of the filters with a weight for each place. */
export const VECTOR_WEIGHTS = {
  name: "vector weights",
  options: {
    ...ENSEMBLE_KALMAN.options,
    localization: { ...LOCALIZED, required: true },
    likelihoodShare: {
      type: "number",
      positive: true,
      max: 1,
      default: 0.99,
      about: "The α of the floor on the weights: a density p counts as α p + 1 - α.",
    },
    densities: {
      type: "text",
      choices: ["standardized", "raw"],
      default: "standardized",
      about: "Whether p is that of the error over its standard deviation, or in the observation's units, as published.",
    },
    update: {
      type: "text",
      choices: ["merge", "printed-merge", "resample"],
      default: "merge",
      about: "How weights become particles: by merging; by the merging printed in Chen et al. (2020), whose local " +
        "weights have no floor; or by resampling each place once, with the same draw everywhere.",
    },
    densityMapping: {
      type: "boolean",
      default: true,
      about: "Whether each variable is then mapped to the quantiles of its weighted kernel density (KDDM).",
    },
  },
} as const;

/** The options of the filters with a weight for each place. */
export type VectorWeightOptions = Options<typeof VECTOR_WEIGHTS> & EnsembleKalmanOptions & {
  localization: Localization;
};

/** The particles during an update. The matrices lie in kernel memory. */
interface Cloud {
  readonly domains: Domains;
  /** A row for each domain, which sums to 1. */
  readonly weights: Matrix;
  /** The particles that the weights belong to. */
  readonly original: Matrix;
  /** The equally weighted particles that are to stand for them. */
  readonly current: Matrix;
}

/** Grid steps in a standard deviation; as in asm/analysis/density_mapping.ts. */
const GRID_STEPS = 3;
/** A kernel is taken to end at this many standard deviations. */
const KERNEL_REACH = 5;

const singles = new WeakMap<object, unknown[]>();

/** The operator or error law of observation `k` alone. A fixed network asks for the same ones in every cycle. */
function single<T extends { select(rows: ArrayLike<number>): T }>(whole: T, k: number): T {
  if (!singles.has(whole)) singles.set(whole, []);
  return (singles.get(whole)![k] ??= whole.select([k])) as T;
}

/** Overwrites what the particles predict of observation `k` with its density given each. */
function densitiesOf(predicted: Float64Array, batch: Batch, k: number, raw: boolean): Float64Array {
  const { error } = batch, value = batch.values[k], variance = error.covariance.variances[k], n = predicted.length;
  const logUnit = raw ? 0 : Math.log(variance) / 2;
  if (error.name === "gaussian") {
    const peak = logUnit - Math.log(2 * Math.PI * variance) / 2;
    const { gaussianDensities } = vectorWeightsKernels();
    requireFinite(scoped(() => gaussianDensities(n, inout(predicted), value, peak, 0.5 / variance)), k);
    return predicted;
  }
  requireFinite(mean(predicted), k);
  const errors = { rows: 1, columns: n, data: predicted.map((own) => value - own) };
  return expEach(single(error, k).logDensity(errors).map((logDensity) => logDensity + logUnit), predicted);
}

function requireFinite(predicted: number, k: number): void {
  if (Number.isFinite(predicted)) return;
  throw new NumericalError(`The observation operator gave ${predicted} for observation ${k + 1}.`);
}

/** Resamples systematically into `parents`, with survivors in their own slots, and returns the mean weight. */
export function drawParents(weights: Float64Array, random: Random, parents: Int32Array): number {
  const n = weights.length, kernel = vectorWeightsKernels().drawParents;
  const total = scoped(() => kernel(n, input(weights), random.uniform(), output(parents), reserve(n / 2)));
  requireResamplable(total);
  return total / n;
}

function resampleDomains({ domains, weights, original, current }: Cloud, random: Random): void {
  const { rows, starts } = domains, n = weights.columns, from = original.data, to = current.data;
  const parents = scratchIntegers(n);
  for (let domain = 0; domain < weights.rows; domain++) {
    drawParents(row(weights, domain), random.clone(), parents);
    for (let r = starts[domain]; r < starts[domain + 1]; r++) {
      for (let j = 0, first = rows[r] * n; j < n; j++) to[first + j] = from[first + parents[j]];
    }
  }
}

let normalTable = new Float64Array(0);

function mapDensities({ domains, weights, original, current }: Cloud, listed: Int32Array): void {
  // By Chebyshev's inequality, no quantile that is asked for lies beyond √(4 n) standard deviations.
  const n = weights.columns, nodes = 2 * Math.ceil(GRID_STEPS * (Math.sqrt(4 * n) + KERNEL_REACH)) + 1;
  if (normalTable.length !== 2 * nodes - 1) {
    normalTable = new Float64Array(2 * nodes - 1).map((_, k) => normalCdf((k - nodes + 1) / GRID_STEPS));
  }
  const task = { items: listed.length, cost: (500 + 30 * n) * current.rows / weights.rows, work: 3 * nodes + n };
  const lists = [input(listed), input(domains.starts), input(domains.rows)] as const;
  const arrays = [input(weights.data), input(original.data), input(current.data)] as const;
  parallel(vectorWeightsKernels().mapDomains, task, n, ...lists, ...arrays, nodes, input(normalTable));
}

/** Weighs by each observation in turn, merging unless the options say otherwise. It returns the domains reached. */
function weighSerially(cloud: Cloud, space: Space, context: AnalysisContext, options: VectorWeightOptions): Int32Array {
  const { domains, weights, original, current } = cloud, { batch, random } = context, n = weights.columns;
  const { reweighDomains, mergeDomains } = vectorWeightsKernels(), share = options.likelihoodShare!;
  const places = requirePlaces(batch, "vector weights"), raw = options.densities === "raw";
  const near = neighboursInScope(space.geometry!, places, domains.places, options.localization);
  const [localShare, ceiling] = options.update === "printed-merge" ? [1, share] : [share, 1];
  const predicted = batch.operator.apply(original, temporary(batch.values.length, n)), latest = temporary(1, n);
  const indices = input(near.indices), tapers = input(near.weights), parents = scratchIntegers(n), work = reserve(n);
  const layout = [input(domains.starts), input(domains.rows), input(weights.data)] as const;
  const particles = [input(original.data), input(current.data), input(parents)] as const;
  for (let k = 0; k < predicted.rows; k++) {
    const first = near.starts[k], count = near.starts[k + 1] - first;
    const reach = [n, count, indices + 4 * first, tapers + 8 * first] as const;
    reweighDomains(...reach, localShare, input(densitiesOf(row(predicted, k), batch, k, raw)), input(weights.data));
    if (options.update === "resample" || count === 0) continue;
    const scalar = densitiesOf(single(batch.operator, k).apply(current, latest).data, batch, k, raw);
    for (let j = 0; j < n; j++) scalar[j] = share * scalar[j] + (1 - share);
    const meanWeight = drawParents(scalar, random, parents);
    mergeDomains(...reach, ...layout, ...particles, meanWeight, ceiling, work);
  }
  const reached = new Uint8Array(weights.rows);
  for (let k = 0; k < near.indices.length; k++) reached[near.indices[k]] = 1;
  return indicesUpTo(weights.rows).filter((domain) => reached[domain]);
}

/** Refuses errors that cannot be taken a few at a time, in the name of `method`. */
export function requireIndependentErrors(batch: Batch, method: string): void {
  if (batch.error.covariance.diagonal) return;
  throw new InputError(`Cannot run ${method}: the observation errors are correlated. Use letkf or enkf.`);
}

/**
 * Updates the particles in place from a batch with independent errors. `options` have their defaults filled in, and
 * `startingWeights` sum to 1.
 */
export function updateByVectorWeights(
  particles: Matrix,
  space: Space,
  context: AnalysisContext,
  options: VectorWeightOptions,
  startingWeights?: Float64Array,
): void {
  const domains = domainsOf(requireGeometry(space, "vector weights").places, options.localization);
  updating(particles, (current) => {
    const n = current.columns, weights = temporary(domains.places.x.length, n);
    const cloud = { domains, weights, original: temporaryCopy(current), current };
    if (startingWeights) {
      for (let domain = 0; domain < weights.rows; domain++) weights.data.set(startingWeights, domain * n);
      const parents = scratchIntegers(n);
      drawParents(startingWeights, context.random, parents);
      selectColumns(cloud.original, parents, current);
    } else weights.data.fill(1 / n);
    const reached = weighSerially(cloud, space, context, options), sizes = scratch(reached.length);
    reached.forEach((domain, k) => sizes[k] = effectiveSize(row(weights, domain)));
    if (Number.isNaN(mean(sizes)) && reached.length > 0) {
      throw new NumericalError('Every particle has zero weight at some place. "likelihoodShare" below 1 sets a floor.');
    }
    reportLocalSizes(sizes, n, context);
    if (options.update === "resample") resampleDomains(cloud, context.random.fork("places"));
    if (options.densityMapping) mapDensities(cloud, reached);
  });
}
