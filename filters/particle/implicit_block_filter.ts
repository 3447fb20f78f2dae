/**
 * Implicit block sampling (Rafiee, Barrau and Bayen 2013, section 5.1). Each particle's whole path through a window is
 * drawn at once, by the random map, given all the window's observations. With one batch in a window it is the paper's
 * implicit filter. The unknowns are the whitened noises, as the paper's own Q has no inverse, and the Hessian is that
 * of Gauss-Newton. A particle whose minimisation fails is drawn by the quadratic map, which is exact for any centre.
 */
import type { Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { residualsOf } from "../../lib/core/observations.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { type Curvature, whitenedCurvature } from "../../lib/math/curvature.ts";
import { quadraticMapSample, randomMapSample } from "../../lib/math/implicit_maps.ts";
import { asColumn, column, type Matrix, setColumn, temporary, updating } from "../../lib/math/matrix.ts";
import { type CurvedMinimum, newton } from "../../lib/math/newton.ts";
import { dot } from "../../lib/math/vector.ts";
import type { WEAK_CONSTRAINT_FOUR_D_VAR } from "../variational/weak_constraint_4dvar.ts";
import { observedWindow, reportFailures, WINDOW_SEARCH, type WindowCost } from "../variational/window_cost.ts";
import { additiveNoiseOf } from "./conditioned_noise.ts";
import { particleFilter, type ParticleOptions, PARTICLES, type ParticleState } from "./particle_filter.ts";

/** The declaration of {@linkcode implicitBlockFilter}. */
export const IMPLICIT_BLOCK_FILTER = {
  kind: "filter",
  name: "implicit-block-filter",
  summary: "The implicit particle filter that draws each path through a window given all the observations in it.",
  reference: "Rafiee, Barrau and Bayen (2013)",
  create: implicitBlockFilter,
  options: {
    ...PARTICLES.options,
    ...WINDOW_SEARCH,
    sharedHessian: {
      type: "boolean",
      default: false,
      about: "Whether a window's first Hessian serves all its particles. The weights stay exact, and it is much " +
        "faster where the model is nearly linear across the ensemble.",
    },
  },
} as const;

/** The options of {@linkcode implicitBlockFilter}. */
export type ImplicitBlockOptions =
  & ParticleOptions
  & Options<typeof IMPLICIT_BLOCK_FILTER>
  & Options<typeof WEAK_CONSTRAINT_FOUR_D_VAR>;

/** What {@linkcode implicitBlockFilter} carries. */
export interface ImplicitBlockState extends ParticleState {
  /** Each particle's states through the window, between a forecast and its analysis, if the path is recorded. */
  paths?: Float64Array[][];
}

/** Moves the particles in place, hands each path to `keep`, and returns the corrections to their log weights. */
function sampleBlock(
  particles: Matrix,
  cycle: Cycle,
  options: ImplicitBlockOptions,
  keep?: Float64Array[][],
): Float64Array {
  const { sightings, costFrom } = observedWindow(cycle), corrections = new Float64Array(particles.columns);
  let shared: Curvature | undefined, kept: Matrix | undefined;
  let failedMinimizations = 0, failedMaps = 0;
  let last: { start: Float64Array; cost: WindowCost; minimum?: CurvedMinimum } | undefined;

  /** Every particle multiplies by the shared sensitivity several times, so it stays in kernel memory. */
  function share(sensitivity: Matrix): Curvature | undefined {
    kept ??= temporary(sensitivity.rows, sensitivity.columns);
    kept.data.set(sensitivity.data);
    return whitenedCurvature(kept);
  }

  function minimize({ objective, curvatureAt, sensitivityAt, size }: WindowCost): CurvedMinimum {
    const hessian = options.sharedHessian ? (x: Float64Array) => shared ??= share(sensitivityAt(x)) : curvatureAt;
    return newton(objective, hessian, new Float64Array(size), options);
  }

  for (let j = 0; j < particles.columns; j++) {
    const start = column(particles, j);
    // Resampling puts copies side by side, and they share one minimisation.
    if (!last?.start.every((value, i) => value === start[i])) {
      const cost = costFrom(start);
      last = { start, cost, minimum: sightings.length && cost.size ? minimize(cost) : undefined };
    }
    const { cost, minimum } = last!, draws = cycle.random.fillNormal(new Float64Array(cost.size));
    const sample = minimum &&
      (minimum.converged ? randomMapSample : quadraticMapSample)(cost.objective, minimum, draws);
    const unknowns = sample?.x ?? draws, states = cost.statesOf(unknowns), residuals = cost.endOf(unknowns);
    if (minimum && !minimum.converged) failedMinimizations++;
    if (sample && !sample.converged) failedMaps++;
    // The Gaussian likelihoods give way to the true ones. The analysis applies that of the last batch.
    if (sample) corrections[j] = sample.logWeight + dot(residuals, residuals) / 2;
    for (const { batch, step } of sightings) {
      if (batch !== cycle.batch) {
        corrections[j] += batch.error.logDensity(residualsOf(asColumn(states[step]), batch))[0];
      }
    }
    setColumn(particles, j, states.at(-1)!);
    keep?.push(states.slice(1));
  }
  reportFailures(cycle, failedMinimizations);
  cycle.record("failedMaps", failedMaps);
  if (failedMaps) cycle.warn("A path could not be drawn, and its particle got no weight; failedMaps counts them.");
  return corrections;
}

function meanPath(paths: Float64Array[][], weights: Float64Array): Float64Array[] {
  return paths[0].map(({ length }, k) => {
    const total = new Float64Array(length);
    paths.forEach((path, j) => {
      for (let i = 0, state = path[k]; i < length; i++) total[i] += weights[j] * state[i];
    });
    return total;
  });
}

/**
 * Implicit sampling in blocks of the experiment's `window`. Its forecast has already seen the observations. A model
 * without an adjoint is differenced. Each cycle records `failedMinimizations` and `failedMaps`.
 *
 * @example
 * ```ts
 * import { implicitBlockFilter, lorenz63, observe, twin } from "@sextant/sextant";
 * twin({ model: lorenz63({ noiseStd: 0.3 }), observations: observe({ errorStd: 1 }), window: 5, cycles: 20 })
 *   .run(implicitBlockFilter({ members: 10 }));
 * ```
 */
export function implicitBlockFilter(options: ImplicitBlockOptions): Filter<ImplicitBlockState> {
  const resolved = resolveOptions(IMPLICIT_BLOCK_FILTER, options);
  const settings = settingsOf(IMPLICIT_BLOCK_FILTER, resolved);
  const keeping = (paths?: Float64Array[][]) =>
    particleFilter(settings, {
      ...resolved,
      proposal: {
        check: (model) => void additiveNoiseOf(model, "implicit block sampling"),
        move: (particles, cycle) => updating(particles, (resident) => sampleBlock(resident, cycle, resolved, paths)),
      },
    });
  const plain = keeping();
  if (!resolved.recordPath) return { ...plain, asynchronous: true };
  return {
    ...plain,
    asynchronous: true,
    forecast(state, cycle): Estimate {
      state.paths = [];
      return keeping(state.paths).forecast(state, cycle);
    },
    analyze(state, cycle): Estimate {
      const estimate = plain.analyze(state, cycle);
      cycle.record("path", meanPath(state.paths!, estimate.weights!));
      state.paths = undefined;
      return estimate;
    },
  };
}
