/**
 * The implicit particle filter (Chorin, Morzfeld and Tu 2013). For each particle it finds the most probable way across
 * the whole window given the coming observations, and draws a way near that one.
 *
 * By default the unknowns are the whitened noises (the paper's section 2.3), which serves singular and non-additive
 * noise too, and the Hessian is that of Gauss-Newton, which is never indefinite. Errors that are not Gaussian guide the
 * particles by their covariance, and the weights stay exact. A particle whose minimisation fails is drawn by the
 * quadratic map around the best point found, as that map's weight is exact for any centre. Bounds give the cost kinks
 * and flat parts, so where they often act, expect such failures and uneven weights.
 */
import { denseCovariance } from "../../lib/core/covariance.ts";
import { finiteDifferenceJacobian } from "../../lib/core/derivatives.ts";
import { differencedWindow, type DrivenWindow, drivenWindow } from "../../lib/core/driven_path.ts";
import { moments, sampleCovariance } from "../../lib/core/ensemble.ts";
import type { Cycle, Filter } from "../../lib/core/filter.ts";
import { applyBounds, integrate, type Model, spansOf, stepsOf, variableName } from "../../lib/core/model.ts";
import { functionOperator } from "../../lib/core/operators.ts";
import { type MarkedOptions, type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { InputError, suggestion } from "../../lib/errors.ts";
import { zeros } from "../../lib/math/allocation.ts";
import { type Curvature, curvatureOf } from "../../lib/math/curvature.ts";
import { type ImplicitSample, quadraticMapSample, randomMapSample } from "../../lib/math/implicit_maps.ts";
import { lbfgs, type Objective } from "../../lib/math/lbfgs.ts";
import { column, copyOf, type Matrix, row, selectRows, setColumn, shiftRows } from "../../lib/math/matrix.ts";
import { type CurvedMinimum, gradientDescent, newton } from "../../lib/math/newton.ts";
import { dot, mean } from "../../lib/math/vector.ts";
import { quantile } from "../../lib/scores/statistics.ts";
import { additiveNoiseOf } from "./conditioned_noise.ts";
import {
  type Misfit,
  misfitOf,
  noiseObjective,
  type ParticleObjective,
  pathObjectives,
  tolerant,
} from "./implicit_objective.ts";
import {
  particleFilter,
  type ParticleOptions,
  PARTICLES,
  type ParticleState,
  type Proposal,
} from "./particle_filter.ts";

/** The options of {@linkcode implicitProposal}. */
export const IMPLICIT_PROPOSAL = {
  name: "implicit proposal",
  options: {
    map: {
      type: "text",
      choices: ["random", "quadratic"],
      default: "random",
      about:
        "How to draw. The random map needs a cost that rises along every ray from its minimum; the other does not.",
    },
    unknowns: {
      type: "text",
      choices: ["noise", "path"],
      default: "noise",
      about: "What is sampled: the noise of each step, or the state after it. The path needs additive noise of full " +
        "rank, and does better where observations are precise and the model is far from linear.",
    },
    minimizer: {
      type: "text",
      choices: ["gauss-newton", "newton", "lbfgs", "gradient-descent"],
      default: "gauss-newton",
      about: "How the most probable path is found. Newton's full Hessian comes from differences of the gradient.",
    },
    isotropic: {
      type: "boolean",
      default: false,
      about: "Whether the map ignores the Hessian. With many unknowns the weights then collapse.",
    },
    tolerance: {
      type: "number",
      positive: true,
      default: 1e-3,
      about: "The size of the gradient at which a minimisation has converged.",
    },
    iterations: { type: "integer", min: 1, default: 100, about: "The steps after which a minimisation has failed." },
    parameters: {
      type: "texts",
      about: "Variables, such as those that augmenting adds, to draw anew in each window. Their prior is the " +
        "Gaussian of the particles, which must be resampled in every cycle.",
    },
  },
} as const;

/** The options of {@linkcode implicitProposal}. */
export type ImplicitProposalOptions = Options<typeof IMPLICIT_PROPOSAL>;
type Resolved = ImplicitProposalOptions & MarkedOptions<typeof IMPLICIT_PROPOSAL, { default: unknown }>;

/** The declaration of {@linkcode implicitFilter}. */
export const IMPLICIT_FILTER = {
  kind: "filter",
  name: "implicit-filter",
  summary: "The particle filter that draws each particle near its most probable path to the coming observations.",
  reference: "Chorin, Morzfeld and Tu (2013)",
  create: implicitFilter,
  options: {
    ...PARTICLES.options,
    resampleBelow: { ...PARTICLES.options.resampleBelow, default: 1 },
    ...IMPLICIT_PROPOSAL.options,
  },
} as const;

const METHOD = "the implicit proposal";
/** The most random starts of a minimisation that ends on a bound. */
const RESTARTS = 3;

function rowsOf(model: Model, names: readonly string[]): number[] {
  const known = Array.from({ length: model.size }, (_, i) => variableName(model, i));
  return [...new Set(names)].map((name) => {
    if (known.includes(name)) return known.indexOf(name);
    throw new InputError(`Cannot run ${METHOD}: there is no variable "${name}". ${suggestion(name, known)}`);
  });
}

function checkModel(model: Model, { unknowns, parameters = [] }: Resolved): void {
  const refuse = (cause: string) => new InputError(`Cannot run ${METHOD} on ${model.settings.name}: ${cause}.`);
  const redrawn = rowsOf(model, parameters).length > 0;
  if (!model.noise && !redrawn) throw refuse('it has no noise, so give it "noiseStd"');
  if (unknowns === "noise") return;
  const advice = 'so "unknowns" must be "noise"';
  if (redrawn) throw refuse(`"parameters" are given, ${advice}`);
  if (!model.noise?.covariance?.invertible) throw refuse(`its noise is singular or not additive, ${advice}`);
}

/** A window whose first unknowns are the listed variables, whitened by their Gaussian over the particles. */
function windowWithParameters(particles: Matrix, cycle: Cycle, rows: number[]): DrivenWindow {
  const values = selectRows(particles, rows), centre = moments(values).mean;
  const prior = denseCovariance(sampleCovariance(values));
  return differencedWindow(cycle.model, cycle, rows.length, (states, draws) => {
    const drawn = shiftRows(prior.colour(copyOf(draws)), centre);
    rows.forEach((i, k) => row(states, i).set(row(drawn, k)));
    applyBounds(states, cycle.model.bounds);
  });
}

function objectivesOf(
  particles: Matrix,
  cycle: Cycle,
  misfit: Misfit,
  { unknowns, parameters }: Resolved,
): (start: Float64Array) => ParticleObjective {
  const { model } = cycle;
  if (unknowns === "path") {
    return pathObjectives(model, additiveNoiseOf(model, METHOD), [...stepsOf(model, cycle)], misfit);
  }
  const driven = parameters?.length
    ? windowWithParameters(particles, cycle, rowsOf(model, parameters))
    : drivenWindow(model, cycle);
  return (start) => noiseObjective(driven, misfit, start);
}

function fullCurvature(objective: Objective, x: Float64Array): Curvature | undefined {
  const gradients = functionOperator(x.length, (at) => {
    const gradient = new Float64Array(x.length);
    objective(at.slice(), gradient);
    return gradient;
  });
  return curvatureOf(finiteDifferenceJacobian(gradients.apply, x));
}

function descend(problem: ParticleObjective, guess: Float64Array, options: Resolved): CurvedMinimum {
  const { curvatureAt } = problem, objective = tolerant(problem.objective);
  const { minimizer, tolerance, iterations } = options, limits = { tolerance, iterations };
  if (minimizer === "gauss-newton") return newton(objective, curvatureAt, guess, limits);
  if (minimizer === "newton") {
    return newton(objective, (x) => fullCurvature(objective, x) ?? curvatureAt(x), guess, limits);
  }
  const found = (minimizer === "lbfgs" ? lbfgs : gradientDescent)(objective, guess, limits);
  const needsHessian = Number.isFinite(found.value) && !(options.isotropic && found.converged);
  return { ...found, curvature: needsHessian ? curvatureAt(found.x) : undefined };
}

/** Where a bound holds the last state, the cost is flat and hides the observations, so other starts are tried. */
function minimize(problem: ParticleObjective, { model: { bounds }, random }: Cycle, options: Resolved): CurvedMinimum {
  const isHeld = ({ x, value }: CurvedMinimum) =>
    bounds && value < Infinity && problem.endOf(x).some((end, i) => end <= bounds.lower[i] || end >= bounds.upper[i]);
  let best = descend(problem, problem.unknownsOf(zeros(problem.size)), options);
  for (let tries = 0; tries < RESTARTS && isHeld(best); tries++) {
    const other = descend(problem, problem.unknownsOf(random.fillNormal(zeros(problem.size))), options);
    if (other.value < best.value) best = other;
  }
  return best;
}

function draw(problem: ParticleObjective, minimum: CurvedMinimum, cycle: Cycle, options: Resolved): ImplicitSample {
  const draws = cycle.random.fillNormal(zeros(minimum.x.length)), objective = tolerant(problem.objective);
  if (!minimum.converged) return quadraticMapSample(objective, minimum, draws);
  const map = options.map === "random" ? randomMapSample : quadraticMapSample;
  return map(objective, options.isotropic ? { x: minimum.x, value: minimum.value } : minimum, draws);
}

function report(cycle: Cycle, minima: CurvedMinimum[], samples: ImplicitSample[]): void {
  const [failedMinimizations, failedMaps] = [minima, samples].map((all) => all.filter((one) => !one.converged).length);
  cycle.record("failedMinimizations", failedMinimizations);
  cycle.record("failedMaps", failedMaps);
  cycle.record("minimizerSteps", mean(minima.map(({ iterations }) => iterations)));
  cycle.record("mapSteps", quantile(samples.map(({ iterations }) => iterations), 0.5));
  if (failedMinimizations) {
    cycle.warn(
      "A particle's minimisation failed, so it was drawn around the best point found; failedMinimizations counts " +
        'them. Raise "iterations" or "tolerance", or check that the model is smooth.',
    );
  }
  if (failedMaps) {
    cycle.warn("A particle's draw met a cost that jumps or is not finite, and got no weight; failedMaps counts them.");
  }
}

function sampleWindow(particles: Matrix, cycle: Cycle, options: Resolved): Float64Array {
  const { model, batch } = cycle, corrections = new Float64Array(particles.columns);
  if (batch.values.length === 0 || spansOf(model, cycle).length === 0) {
    integrate(model, particles, cycle, cycle.random);
    return corrections;
  }
  const misfit = misfitOf(batch), objectiveFrom = objectivesOf(particles, cycle, misfit, options);
  const minima: CurvedMinimum[] = [], samples: ImplicitSample[] = [];
  let last: { start: Float64Array; problem: ParticleObjective; minimum: CurvedMinimum } | undefined;
  for (let j = 0; j < particles.columns; j++) {
    const start = column(particles, j);
    // Resampling puts copies side by side, and they share one minimisation.
    if (!last?.start.every((value, i) => value === start[i])) {
      const problem = objectiveFrom(start);
      last = { start, problem, minimum: minimize(problem, cycle, options) };
    }
    const { problem, minimum } = last!, sample = draw(problem, minimum, cycle, options);
    const end = problem.endOf(sample.x), residuals = misfit.residuals(end);
    setColumn(particles, j, end);
    // The sample's weight holds the Gaussian likelihood. That is taken out, as the filter applies the true one.
    corrections[j] = sample.converged
      ? sample.logWeight + problem.logConstant + dot(residuals, residuals) / 2
      : -Infinity;
    minima.push({ ...minimum, curvature: undefined });
    samples.push(sample);
  }
  report(cycle, minima, samples);
  return corrections;
}

function proposalOf(options: Resolved): Proposal {
  return {
    check: (model) => checkModel(model, options),
    move: (particles, cycle) => sampleWindow(particles, cycle, options),
  };
}

/**
 * Implicit sampling of the whole window, for {@linkcode particleFilter}. A model without an adjoint is differenced.
 * Each cycle records `failedMinimizations`, `failedMaps`, the mean `minimizerSteps` and the median `mapSteps`.
 *
 * @example
 * ```ts
 * import { implicitProposal, particleFilter } from "@sextant/sextant";
 * particleFilter({ name: "laplace" }, { members: 20, proposal: implicitProposal({ map: "quadratic" }) });
 * ```
 */
export function implicitProposal(options: ImplicitProposalOptions = {}): Proposal {
  return proposalOf(resolveOptions(IMPLICIT_PROPOSAL, options));
}

/**
 * The implicit particle filter. Its forecast has already seen the observations.
 *
 * @example
 * ```ts
 * import { implicitFilter, observe, stochasticLorenz63, twin } from "@sextant/sextant";
 * twin({ model: stochasticLorenz63(), observations: observe({ everySteps: 48, errorStd: 0.3 }), cycles: 20 })
 *   .run(implicitFilter({ members: 10 }));
 * ```
 */
export function implicitFilter(options: ParticleOptions & ImplicitProposalOptions): Filter<ParticleState> {
  const resolved = resolveOptions(IMPLICIT_FILTER, options);
  if (resolved.parameters?.length && resolved.resampleBelow < 1) {
    throw new InputError('Cannot set up implicit-filter: "parameters" needs "resampleBelow" to be 1.');
  }
  return particleFilter(settingsOf(IMPLICIT_FILTER, resolved), { ...resolved, proposal: proposalOf(resolved) });
}
