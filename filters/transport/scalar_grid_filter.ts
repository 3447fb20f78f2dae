/**
 * The Bayes filter for one variable, with its density held as masses on equally spaced nodes. Each step moves every
 * node's mass by the model and spreads it by the Gaussian noise. There is no sampling error, and once the noise spans a
 * node or more the error of the grid is tiny, so it is the reference for particle filters.
 *
 * It starts from the Gaussian with the initial mean and variance, cut to the grid. Later, mass that would leave the grid
 * stays on its end.
 */
import { InputError, NumericalError } from "../../lib/errors.ts";
import type { Cycle, Estimate, Filter, Start } from "../../lib/core/filter.ts";
import { type Model, stepsOf } from "../../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { normalizeLogWeights } from "../../lib/core/weights.ts";
import { type Matrix, matrix, temporaryCopy } from "../../lib/math/matrix.ts";
import { dot, firstNonFinite, logEach } from "../../lib/math/vector.ts";
import { gridDensityKernels } from "../../lib/wasm/built/grid_density.ts";
import { input, output, reserve, resident, scoped, scratch } from "../../lib/wasm/memory.ts";
import { observationLikelihood } from "../particle/particle_filter.ts";

/** The declaration of {@linkcode scalarGridFilter}. */
export const SCALAR_GRID_FILTER = {
  kind: "filter",
  name: "scalar-grid-filter",
  summary: "The Bayes filter on a grid, for one variable with additive Gaussian noise: a reference without sampling.",
  create: scalarGridFilter,
  options: {
    lower: {
      type: "number",
      required: true,
      about: "It is the first node, unless the model's lower bound is above it.",
    },
    upper: {
      type: "number",
      required: true,
      about: "It is the last node, unless the model's upper bound is below it.",
    },
    nodes: { type: "integer", min: 3, default: 1000, about: "The number of nodes." },
  },
} as const;

/** What a grid filter carries. */
export interface ScalarGridState {
  /** The nodes, as one row. */
  nodes: Matrix;
  /** The probability of each. */
  masses: Float64Array;
}

/** In spacings: a narrower Gaussian, sampled at the nodes, has the wrong mean and variance. */
const NARROWEST = 0.7;
/** The mass on the middle node of a Gaussian a little narrower than that. */
const HEAVIEST = 0.6;
/** In standard deviations: where the noise is cut off. */
const REACH = 8;
/** The mass on an end node above which the grid is too short. */
const SPILL = 1e-6;

const spacingOf = ({ columns, data }: Matrix): number => (data[columns - 1] - data[0]) / (columns - 1);

function noiseVariance({ size, noise, settings }: Model): number {
  if (size === 1 && noise?.covariance) return noise.covariance.variances[0];
  throw new InputError(
    `Cannot run ${SCALAR_GRID_FILTER.name} on ${settings.name}: it needs one variable with additive Gaussian noise, ` +
      `and this model has ${size === 1 ? "no such noise" : `${size} variables`}.`,
  );
}

function firstState({ model, prior }: Start, from: number, to: number, count: number): ScalarGridState {
  noiseVariance(model);
  const first = Math.max(from, model.bounds?.lower[0] ?? from), last = Math.min(to, model.bounds?.upper[0] ?? to);
  const [mean] = prior.mean, nodes = matrix(1, count), spacing = (last - first) / (count - 1);
  if (!(first < last && mean >= first && mean <= last)) {
    throw new InputError(
      `Cannot start a grid from ${first} to ${last}: it must rise, and hold the initial mean ${mean}.`,
    );
  }
  for (let k = 0; k < count; k++) nodes.data[k] = k === count - 1 ? last : first + k * spacing;
  const std = Math.max(NARROWEST, Math.sqrt(prior.covariance().variances[0]) / spacing);
  const logs = nodes.data.map((x) => -0.5 * ((x - mean) / (std * spacing)) ** 2);
  return { nodes, masses: normalizeLogWeights(logs).weights };
}

/** The masses at the end of the window. The shares are tabulated again only when a step differs from the last. */
function propagated({ nodes, masses }: ScalarGridState, cycle: Cycle): Float64Array {
  const { model } = cycle, count = nodes.columns, origin = nodes.data[0], spacing = spacingOf(nodes);
  const fullStd = Math.sqrt(noiseVariance(model)) / spacing, kernels = gridDensityKernels();
  const reach = Math.ceil(REACH * Math.max(NARROWEST, fullStd)), width = Math.min(count, 2 * reach + 1);
  if (reach > 100 * count) throw new InputError("Cannot use the grid: one step's noise is far wider than all of it.");
  return scoped(() => {
    const moved = temporaryCopy(nodes),
      centres = scratch(count),
      firsts = reserve(count),
      shares = reserve(count * width);
    let current = resident(masses), next = scratch(count), tabulatedStd = NaN;
    for (const step of stepsOf(model, cycle)) {
      const wanted = fullStd * Math.sqrt(step.dt / model.dt), std = Math.max(NARROWEST, wanted);
      if (std > wanted) cycle.warn("A step's noise is narrower than the grid, which adds to it. Use more nodes.");
      moved.data.set(nodes.data);
      model.advance(moved, step);
      if (storeCentres(moved.data, origin, spacing, centres) || std !== tabulatedStd) {
        const bad = firstNonFinite(centres);
        if (bad >= 0) {
          throw new NumericalError(`The model gave ${moved.data[bad]} from the node at ${nodes.data[bad]}.`);
        }
        kernels.tabulateShares(count, width, reach, input(centres), std, firsts, shares);
        tabulatedStd = std;
      }
      kernels.spreadMass(count, width, firsts, shares, input(current), output(next));
      [current, next] = [next, current];
    }
    return current.slice();
  });
}

/** Stores the positions in spacings from the origin, and tells whether that changed any. */
function storeCentres(positions: Float64Array, origin: number, spacing: number, centres: Float64Array): boolean {
  const density = 1 / spacing;
  let changed = false;
  for (let k = 0; k < centres.length; k++) {
    const centre = (positions[k] - origin) * density;
    if (centre !== centres[k]) changed = true;
    centres[k] = centre;
  }
  return changed;
}

function estimateOf({ nodes, masses }: ScalarGridState, { model: { bounds }, warn }: Cycle): Estimate {
  const x = nodes.data, last = x.length - 1, mean = dot(masses, x);
  if (masses[0] > SPILL && x[0] !== bounds?.lower[0] || masses[last] > SPILL && x[last] !== bounds?.upper[0]) {
    warn('The density reaches an end of the grid. Widen it with "lower" and "upper".');
  }
  const variance = dot(masses, x.map((value) => (value - mean) ** 2));
  return { mean: Float64Array.of(mean), variance: Float64Array.of(variance), members: nodes, weights: masses };
}

/**
 * The grid filter for one variable. Its estimates have the nodes as members and their probabilities as weights.
 *
 * @example
 * ```ts
 * import { doubleWell, observe, scalarGridFilter, twin } from "@sextant/sextant";
 * const experiment = twin({ model: doubleWell(), observations: observe({ errorStd: 0.8 }), cycles: 20 });
 * experiment.run(scalarGridFilter({ lower: -5, upper: 5, nodes: 200 })).logLikelihood;
 * ```
 */
export function scalarGridFilter(options: Options<typeof SCALAR_GRID_FILTER>): Filter<ScalarGridState> {
  const resolved = resolveOptions(SCALAR_GRID_FILTER, options);
  return {
    settings: settingsOf(SCALAR_GRID_FILTER, resolved),
    start: (start) => firstState(start, resolved.lower, resolved.upper, resolved.nodes),
    forecast(state, cycle): Estimate {
      state.masses = propagated(state, cycle);
      return estimateOf(state, cycle);
    },
    analyze(state, cycle): Estimate {
      if (cycle.batch.values.length === 0) return { ...estimateOf(state, cycle), logLikelihood: 0 };
      const likelihoods = observationLikelihood(state.nodes, cycle.batch);
      const { weights, logTotal } = normalizeLogWeights(logEach(state.masses).map((log, k) => log + likelihoods[k]));
      state.masses = weights;
      if (weights.subarray(1, -1).some((mass) => mass > HEAVIEST)) {
        cycle.warn("The analysis is narrower than the grid. Use more nodes.");
      }
      return { ...estimateOf(state, cycle), logLikelihood: logTotal };
    },
  };
}
