/** The cost of a path through a window with observations at several times, over its whitened noises. */
import type { Covariance } from "../../lib/core/covariance.ts";
import { derivativesOf } from "../../lib/core/derivatives.ts";
import { type DrivenPath, dropHeldRows } from "../../lib/core/driven_path.ts";
import type { Cycle } from "../../lib/core/filter.ts";
import { applyBounds, type Span, stepsOf } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { joined } from "../../lib/core/window.ts";
import { asColumn, identity, type Matrix, matrix, rowRange, temporary, temporaryCopy } from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { addTripletProduct, compactTriplets, residentTriplets, type Triplets } from "../../lib/math/triplets.ts";
import { resident, scoped } from "../../lib/wasm/memory.ts";
import {
  type Misfit,
  misfitOf,
  type NoiseObjective,
  noiseObjective,
  tolerant,
} from "../particle/implicit_objective.ts";

/** The options of every filter that minimises over a window. */
export const WINDOW_SEARCH = {
  tolerance: {
    type: "number",
    positive: true,
    default: 1e-3,
    about: "The distance from the minimum, in standard deviations, at which a minimisation has converged.",
  },
  iterations: { type: "integer", min: 1, default: 100, about: "The steps after which a minimisation has failed." },
  recordPath: {
    type: "boolean",
    default: false,
    about: "Whether each cycle records path: the smoothed state after each step of its window.",
  },
} as const;

/** A batch that is not empty, made after `step` steps. It holds the rows from `first` of the window's residuals. */
export interface Sighting {
  batch: Batch;
  misfit: Misfit;
  step: number;
  first: number;
}

/** The cost from one starting state. Its `endOf` gives the whitened residuals of the whole window. */
export interface WindowCost extends NoiseObjective {
  /** The first state, and the state after each step. */
  statesOf(unknowns: Float64Array): Float64Array[];
}

/** A cycle's steps and observations. */
export interface ObservedWindow {
  steps: Span[];
  sightings: Sighting[];
  /** With `root`, the first unknowns move the starting state by `root` times them. */
  costFrom(start: Float64Array, root?: Matrix): WindowCost;
}

const factors = new WeakMap<Covariance, Triplets>();

/** The noise's factor without its zero columns, so that variables that get no noise add no unknowns. */
function factorOf(noise: Covariance): Triplets {
  if (!factors.has(noise)) factors.set(noise, compactTriplets(noise.colour(identity(noise.size))));
  return factors.get(noise)!;
}

/** Lays out a cycle of a model whose noise is additive or absent. */
export function observedWindow(cycle: Cycle): ObservedWindow {
  const { model } = cycle, { size, bounds } = model, { adjoint } = derivativesOf(model);
  const factor = model.noise?.covariance && factorOf(model.noise.covariance), rank = factor?.columns ?? 0;
  const steps: Span[] = [], sightings: Sighting[] = [];
  let time = cycle.start, count = 0;
  for (const batch of [...cycle.earlier, cycle.batch]) {
    const end = batch === cycle.batch ? cycle.end : batch.time;
    for (const step of stepsOf(model, { start: time, end })) steps.push(step);
    if (batch.values.length) sightings.push({ batch, misfit: misfitOf(batch), step: steps.length, first: count });
    time = end;
    count += batch.values.length;
  }
  const unit = identity(count), shares = steps.map(({ dt }) => Math.sqrt(dt / model.dt));
  // The residuals stand in for the end of the path. They fall as the predictions rise, so `pullBack` is of those.
  const stacked: Misfit = { residuals: (residuals) => residuals, jacobian: () => unit };

  function costFrom(start: Float64Array, root?: Matrix): WindowCost {
    const extra = root?.columns ?? 0, total = extra + rank * steps.length;
    const ofStep = (all: Matrix, k: number) => rowRange(all, extra + k * rank, extra + (k + 1) * rank);
    let latest: Float64Array[];

    function forward(draws: Matrix): Float64Array[] {
      const all = new Float64Array(size * (steps.length + 1)), state = temporaryCopy(asColumn(start));
      const noise = factor && residentTriplets(factor);
      if (root) applyBounds(multiply(root, rowRange(draws, 0, extra), { out: state, keep: 1 }), bounds);
      all.set(state.data);
      steps.forEach((step, k) => {
        model.advance(state, step);
        if (noise) addTripletProduct(state, noise, ofStep(draws, k), false, shares[k]);
        all.set(applyBounds(state, bounds).data, (k + 1) * size);
      });
      return Array.from({ length: steps.length + 1 }, (_, k) => all.subarray(k * size, (k + 1) * size));
    }

    function backward(states: Float64Array[], given: Matrix): Matrix {
      const vectors = temporary(size, given.columns), result = temporary(total, given.columns);
      const noise = factor && residentTriplets(factor);
      vectors.data.fill(0);
      result.data.fill(0);
      for (let k = steps.length; k >= 0; k--) {
        for (const { batch, misfit, step, first } of sightings) {
          if (step !== k) continue;
          const part = rowRange(given, first, first + batch.values.length);
          multiply(misfit.jacobian(states[k]), part, { transposeA: true, out: vectors, keep: 1 });
        }
        dropHeldRows(vectors, states[k], bounds);
        if (k === 0) break;
        if (noise) addTripletProduct(ofStep(result, k - 1), noise, vectors, true, shares[k - 1]);
        if (k > 1 || root) adjoint(states[k - 1], vectors, steps[k - 1].time, steps[k - 1].dt);
      }
      if (root) multiply(root, vectors, { transposeA: true, out: rowRange(result, 0, extra) });
      return matrix(total, given.columns, result.data.slice());
    }

    function run(_start: Float64Array, draws: Float64Array): DrivenPath {
      const states = scoped(() => forward(asColumn(resident(draws))));
      latest = states;
      return {
        end: joined(sightings.map(({ misfit, step }) => misfit.residuals(states[step]))),
        pullBack: (given) => scoped(() => backward(states, temporaryCopy(given))),
      };
    }

    const problem = noiseObjective({ size: total, run }, stacked, start);
    return {
      ...problem,
      objective: tolerant(problem.objective),
      statesOf(unknowns): Float64Array[] {
        problem.endOf(unknowns);
        return latest;
      },
    };
  }
  return { steps, sightings, costFrom };
}

/** Records how many minimisations failed, and warns if any did. */
export function reportFailures(cycle: Cycle, failed: number): void {
  cycle.record("failedMinimizations", failed);
  if (!failed) return;
  cycle.warn(
    "A minimisation over a window failed, so the best path found was used; failedMinimizations counts them. " +
      'Raise "iterations" or "tolerance", or shorten the window.',
  );
}
