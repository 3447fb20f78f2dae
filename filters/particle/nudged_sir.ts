/**
 * A particle filter that nudges every step toward the coming observations (van Leeuwen 2010), without that paper's
 * equal-weight step. At the share s of the window, the drift gains g(s) Q Hᵀ R⁻¹ (y - H x), where Q is the noise per unit
 * time. The form of g, an exponential ramp whose integral is `strength`, is our reconstruction of the baseline of
 * Lingala et al. (2012). The nudge shifts the model's standard normal draws, so the weights are exact for any Q.
 */
import type { Covariance } from "../../lib/core/covariance.ts";
import type { Filter } from "../../lib/core/filter.ts";
import { integrate, stepsOf } from "../../lib/core/model.ts";
import { type Batch, residualsOf } from "../../lib/core/observations.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { InputError } from "../../lib/errors.ts";
import {
  columnSquares,
  identity,
  type Matrix,
  rowRange,
  temporary,
  temporaryCopy,
  transpose,
} from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import { additiveNoiseOf } from "./conditioned_noise.ts";
import {
  particleFilter,
  type ParticleOptions,
  PARTICLES,
  type ParticleState,
  type Proposal,
} from "./particle_filter.ts";

/** The declaration of {@linkcode nudgedSir}. */
export const NUDGED_SIR = {
  kind: "filter",
  name: "nudged-sir",
  summary: "A particle filter that pulls each step toward the coming observations, harder as they near.",
  reference: "van Leeuwen (2010); Lingala et al. (2012)",
  create: nudgedSir,
  options: {
    ...PARTICLES.options,
    strength: {
      type: "number",
      min: 0,
      default: 0.7,
      about: "A time. A window's whole pull is this times Q Hᵀ R⁻¹ times the residual, with Q the noise per unit time.",
    },
    steepness: {
      type: "number",
      positive: true,
      default: 10,
      about: "The pull grows by e to this power from the start of a window to its end.",
    },
  },
} as const;

/** The last sensitivity of each Q. A fixed network asks for the same one in every cycle. */
const sensitivities = new WeakMap<Covariance, Pick<Batch, "operator" | "error"> & { sensitivity: Matrix }>();

/** (R^-½ H F)ᵀ for Q = F Fᵀ, less its last rows where they are zero: those draws never reach the observations. */
function sensitivityOf(q: Covariance, { operator, error }: Batch): Matrix {
  const known = sensitivities.get(q);
  if (known?.operator === operator && known.error === error) return known.sensitivity;
  if (!operator.linear) throw new InputError(`Cannot run ${NUDGED_SIR.name}: the observation operator is not linear.`);
  const whole = transpose(error.covariance.whiten(operator.apply(q.colour(identity(q.size)))));
  const last = Math.floor(whole.data.findLastIndex((value) => value !== 0) / whole.columns);
  const sensitivity = rowRange(whole, 0, Math.max(1, last + 1));
  sensitivities.set(q, { operator, error, sensitivity });
  return sensitivity;
}

function nudging(strength: number, steepness: number): Proposal {
  /** The integral of g over the rest of the window. */
  const remaining = (share: number) => strength * Math.expm1(-steepness * (1 - share)) / Math.expm1(-steepness);
  return {
    check: (model) => void additiveNoiseOf(model, NUDGED_SIR.name),
    move(particles, cycle): Float64Array {
      const { model, batch, random, start, end } = cycle, { rows, columns } = particles;
      const correction = new Float64Array(columns);
      if (batch.values.length === 0) {
        integrate(model, particles, cycle, random);
        return correction;
      }
      return scoped(() => {
        const sensitivity = temporaryCopy(sensitivityOf(additiveNoiseOf(model, NUDGED_SIR.name), batch));
        const draws = temporary(rows, columns), shifted = rowRange(draws, 0, sensitivity.rows);
        const residuals = temporary(batch.values.length, columns);
        for (const span of stepsOf(model, cycle)) {
          const from = (span.time - start) / (end - start), to = from + span.dt / (end - start);
          const factor = (remaining(from) - remaining(to)) / Math.sqrt(span.dt * model.dt);
          random.fillNormal(draws.data);
          const drawn = columnSquares(shifted);
          batch.error.covariance.whiten(residualsOf(particles, batch, residuals));
          multiply(sensitivity, residuals, { factor, out: shifted, keep: 1 });
          columnSquares(shifted).forEach((used, j) => correction[j] += (drawn[j] - used) / 2);
          model.advance(particles, span, draws);
        }
        return correction;
      });
    },
  };
}

/**
 * The nudged particle filter, for additive Gaussian noise and linear observations. With a `strength` of 0 it is the
 * bootstrap filter. It forms the noise's factor as a dense matrix, so it suits up to a few thousand variables.
 *
 * @example
 * ```ts
 * import { lorenz63, nudgedSir, observe, twin } from "@sextant/sextant";
 * twin({ model: lorenz63({ noiseStd: 0.1 }), observations: observe({ everySteps: 20, errorStd: 1 }), cycles: 50 })
 *   .run(nudgedSir({ members: 50, strength: 0.2 }));
 * ```
 */
export function nudgedSir(options: Options<typeof NUDGED_SIR> & ParticleOptions): Filter<ParticleState> {
  const resolved = resolveOptions(NUDGED_SIR, options), proposal = nudging(resolved.strength, resolved.steepness);
  return particleFilter(settingsOf(NUDGED_SIR, resolved), { ...resolved, proposal });
}
