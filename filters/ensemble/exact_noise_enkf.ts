/**
 * The stochastic ensemble Kalman filter whose gain holds the model noise exactly (Guillot et al. 2025). Members get
 * their noise as usual, but the gain is that of P + Q, with P their covariance before the noise of the window's last
 * step, so Q adds no sampling error to it. That covariance is held in full, which suits a few thousand variables at most.
 * A nonlinear operator is linearised at the mean, for the gain alone.
 */
import { addCovariance, type Covariance } from "../../lib/core/covariance.ts";
import { moments, sampleCovariance } from "../../lib/core/ensemble.ts";
import type { Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import {
  LOCALIZATION,
  type Localization,
  requireGeometry,
  requirePlaces,
  taperMatrix,
} from "../../lib/core/localization.ts";
import { applyBounds, stepsOf } from "../../lib/core/model.ts";
import { residualsOf } from "../../lib/core/observations.ts";
import { matrixOperator } from "../../lib/core/operators.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { InputError } from "../../lib/errors.ts";
import { cholesky, solveCholesky } from "../../lib/math/cholesky.ts";
import {
  addScaled,
  asColumn,
  column,
  copyOf,
  diagonalOf,
  type Matrix,
  multiplyElements,
  scale,
  setColumn,
  transpose,
} from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { requireMemory, scoped } from "../../lib/wasm/memory.ts";
import type { AssumingCycle, ErrorAssumptions } from "../adaptive/estimator.ts";
import { innovationLogDensity } from "../adaptive/innovation_density.ts";
import { initialMembers, MEMBERS, replaceMembers } from "./ensemble_filter.ts";
import { LOCALIZED } from "./ensemble_kalman.ts";
import { madeBy } from "./origins.ts";
import { GAIN_INFLATION } from "./inflation.ts";
import { factorTapered, standardPerturbations } from "./perturbations.ts";

/** The declaration of {@linkcode exactNoiseEnkf}. */
export const EXACT_NOISE_ENKF = {
  kind: "filter",
  name: "exact-noise-enkf",
  summary: "The stochastic ensemble Kalman filter, with Q itself in the gain in place of its sample.",
  reference: "Guillot et al. (2025)",
  create: exactNoiseEnkf,
  options: {
    members: MEMBERS,
    localization: LOCALIZED,
    gainInflation: GAIN_INFLATION,
    perturbations: {
      type: "text",
      choices: ["centred", "independent"],
      default: "centred",
      about: "The model noise and the observations' perturbations: with their mean removed, or as drawn.",
    },
    gains: {
      type: "text",
      choices: ["one", "per-member"],
      default: "one",
      about:
        "Around a particle estimator: one gain from the particles' mean, or a particle and a gain for each member.",
    },
  },
} as const;

interface State {
  members: Matrix;
  /** The mean and covariance before the last noise, and the multiple of Q that was then added. */
  noiseless?: { mean: Float64Array; covariance: Matrix; noiseShare: number };
}

type Resolved = Options<typeof EXACT_NOISE_ENKF> & { localization?: Localization };

const { name: NAME } = EXACT_NOISE_ENKF;

/** What the members assume beyond the cycle's own model and batch: one entry for all, or one each. */
function assumptionsOf(cycle: AssumingCycle, { gains, members }: Resolved): readonly ErrorAssumptions[] {
  if (gains !== "per-member") return [{}];
  const all = cycle.alternatives?.(cycle);
  if (all) return Array.from({ length: members }, (_, j) => all[Math.floor((j + 0.5) * all.length / members)]);
  // An estimator of R has nothing to offer for an empty batch.
  if (cycle.batch.values.length === 0) return [{}];
  throw new InputError(`Cannot run ${NAME} with a gain per member: wrap it in estimating, with a particle estimator.`);
}

/** Lets `change` overwrite each column under its member's assumptions, or all at once if they share them. */
function eachMember(
  columns: Matrix,
  assumptions: readonly ErrorAssumptions[],
  change: (columns: Matrix, assumed: ErrorAssumptions, member?: number) => void,
): Matrix {
  if (assumptions.length === 1) change(columns, assumptions[0]);
  for (let j = 0; assumptions.length > 1 && j < assumptions.length; j++) {
    const one = asColumn(column(columns, j));
    change(one, assumptions[j], j);
    setColumn(columns, j, one.data);
  }
  return columns;
}

function forecastCovariance({ noiseless }: State, noise: Covariance | undefined): Matrix {
  const covariance = copyOf(noiseless!.covariance);
  return noise ? addCovariance(covariance, noise, noiseless!.noiseShare) : covariance;
}

/** The gain, as P Hᵀ and the Cholesky factor of H P Hᵀ + R. */
function gainOf(state: State, cycle: Cycle, assumed: ErrorAssumptions, options: Resolved) {
  const { model, batch } = cycle, { operator } = batch, { tuning, observationError = batch.error.covariance } = assumed;
  const h = operator.linear ? operator : matrixOperator(operator.jacobian(state.noiseless!.mean));
  const factor = tuning?.covarianceInflation ?? (options.gainInflation ?? 1) ** 2;
  const covariance = forecastCovariance(state, assumed.modelNoise ?? model.noise?.covariance);
  const cross = scale(transpose(h.apply(covariance)), factor), seen = h.apply(cross);
  const taper = tuning?.support ? { support: tuning.support } : options.localization;
  if (!taper) return { cross, lower: cholesky(addCovariance(seen, observationError)) };
  const geometry = requireGeometry(model, NAME), places = requirePlaces(batch, NAME);
  multiplyElements(cross, taperMatrix(geometry, geometry.places, places, taper));
  multiplyElements(seen, taperMatrix(geometry, places, places, taper));
  return { cross, lower: factorTapered(addCovariance(seen, observationError)) };
}

function forecast(state: State, cycle: Cycle, options: Resolved): Estimate {
  const { model, random } = cycle, noise = model.noise?.covariance, steps = [...stepsOf(model, cycle)];
  const assumptions = noise ? assumptionsOf(cycle, options) : [];
  const { members } = replaceMembers(state, (members) => {
    function keep(noiseShare: number): void {
      state.noiseless = { mean: moments(members).mean, covariance: sampleCovariance(members), noiseShare };
    }
    if (steps.length === 0) keep(0);
    for (const step of steps) {
      model.advance(members, step);
      if (step === steps.at(-1)) keep(step.dt / model.dt);
      if (!noise) continue;
      scoped(() => {
        const draws = standardPerturbations(members, options.perturbations!, random);
        eachMember(draws, assumptions, (own, { modelNoise = noise }) => modelNoise.colour(own));
        applyBounds(addScaled(members, draws, Math.sqrt(step.dt / model.dt)), model.bounds);
      });
    }
  });
  const covariance = forecastCovariance(state, noise);
  return { mean: state.noiseless!.mean, variance: diagonalOf(covariance), covariance, members };
}

function update(members: Matrix, state: State, cycle: Cycle, options: Resolved): number | undefined {
  const { batch } = cycle, assumptions = assumptionsOf(cycle, options), innovations = residualsOf(members, batch);
  const draws = standardPerturbations(innovations, options.perturbations!, cycle.random);
  eachMember(draws, assumptions, (own, { observationError = batch.error.covariance }) => observationError.colour(own));
  addScaled(innovations, draws);
  eachMember(members, assumptions, (own, assumed, member) => {
    const { cross, lower } = gainOf(state, cycle, assumed, options);
    const innovation = member === undefined ? innovations : asColumn(column(innovations, member));
    multiply(cross, solveCholesky(lower, innovation), { out: own, keep: 1 });
  });
  applyBounds(members, cycle.model.bounds);
  if (!cycle.wantsLikelihood) return undefined;
  const { lower } = gainOf(state, cycle, {}, options);
  return innovationLogDensity(lower, residualsOf(asColumn(state.noiseless!.mean), batch).data);
}

/**
 * The stochastic ensemble Kalman filter for a model with additive noise. Its forecast holds the mean before the last
 * noise and the covariance P + Q, and those are what an estimator around it sees.
 *
 * @example
 * ```ts
 * import { exactNoiseEnkf, lorenz96, observe, twin } from "@sextant/sextant";
 * twin({ model: lorenz96({ noiseStd: 1 }), observations: observe({ errorStd: 1 }), cycles: 50 })
 *   .run(exactNoiseEnkf({ members: 20 }));
 * ```
 */
export function exactNoiseEnkf(options: Options<typeof EXACT_NOISE_ENKF> & { localization?: Localization }): Filter {
  const resolved: Resolved = resolveOptions(EXACT_NOISE_ENKF, options);
  if (resolved.localization !== undefined) resolved.localization = resolveOptions(LOCALIZATION, resolved.localization);
  const filter: Filter<State> = {
    settings: settingsOf(EXACT_NOISE_ENKF, resolved),
    start(start): State {
      const { model } = start;
      if (model.noise && !model.noise.covariance) {
        throw new InputError(`Cannot run ${NAME}: the noise of ${model.settings.name} is not additive.`);
      }
      if (resolved.localization) requireGeometry(model, NAME);
      requireMemory(4 * model.size ** 2, `hold the covariance of ${model.size} variables`);
      return { members: initialMembers(start, resolved.members) };
    },
    forecast: (state, cycle) => forecast(state, cycle, resolved),
    analyze(state, cycle): Estimate {
      const informed = cycle.batch.values.length > 0;
      const analysis = replaceMembers(state, (members) => informed ? update(members, state, cycle, resolved) : 0);
      state.noiseless = undefined;
      return analysis;
    },
  };
  return madeBy(EXACT_NOISE_ENKF, filter);
}
