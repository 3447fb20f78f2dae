/**
 * One complex mode with a random bias and a random damping (Majda and Harlim 2012, equation 13.5), the model behind
 * `spekf`. Complex noises have E|dW|² = dt.
 *
 *     du = ((-γ + i frequency) u + b + forcing exp(i (forcingFrequency t + forcingPhase))) dt + noiseAmplitude dW
 *     db = (-biasDamping + i biasFrequency) b dt + biasNoise dW
 *     dγ = -dampingRelaxation (γ - damping) dt + dampingNoise dW
 */
import type { Model } from "../lib/core/model.ts";
import { modulatedModel } from "../lib/core/modulated_model.ts";
import { correctedMode, MOMENT_QUADRATURE, type MomentQuadratureOptions } from "../lib/core/modulated_modes.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { type Matrix, row, selectRows, temporary } from "../lib/math/matrix.ts";

/** The declaration of {@linkcode stochasticParameterMode}. */
export const STOCHASTIC_PARAMETER_MODE = {
  kind: "model",
  name: "stochastic-parameter-mode",
  summary: "A complex mode with a random bias and a random damping, which bursts. It offers its exact moments.",
  reference: "Majda and Harlim (2012)",
  create: stochasticParameterMode,
  options: {
    damping: { type: "number", default: 1.5, about: "The mean of the damping." },
    frequency: { type: "number", default: 1.78, about: "The rate at which the mode turns." },
    noiseAmplitude: { type: "number", min: 0, default: 0.155, about: "The factor on the mode's white noise." },
    forcing: { type: "number", default: 0, about: "The amplitude A of the forcing A exp(i (w t + p))." },
    forcingFrequency: { type: "number", default: 0.15, about: "Its frequency w." },
    forcingPhase: { type: "number", default: 0, about: "Its phase p." },
    biasDamping: { type: "number", min: 0, default: 0.15, about: "The rate at which the bias decays." },
    biasFrequency: { type: "number", default: 1.78, about: "The rate at which it turns." },
    biasNoise: { type: "number", min: 0, default: 0.6, about: "The factor on its white noise." },
    dampingRelaxation: { type: "number", min: 1e-6, default: 1, about: "The rate at which the damping relaxes." },
    dampingNoise: { type: "number", min: 0, default: 0.6, about: "The factor on its white noise." },
    dt: { type: "number", positive: true, default: 0.25, about: "The length of a step." },
    substeps: { type: "integer", min: 1, default: 16, about: "The trapezoid steps of a path within that." },
    ...MOMENT_QUADRATURE.options,
  },
} as const;

/** The system has a complex control, whose imaginary part does nothing here. */
function toSystem(states: Matrix): Matrix {
  const mapped = selectRows(states, [4, 4, 2, 3, 0, 1], temporary(6, states.columns));
  row(mapped, 1).fill(0);
  return mapped;
}

/**
 * The mode, with the state (Re u, Im u, Re b, Im b, γ). Twin experiments start it at rest.
 *
 * @example
 * ```ts
 * import { momentKalman, observe, stochasticParameterMode, twin } from "@sextant/sextant";
 * const observations = observe({ variables: ["re", "im"], errorStd: 0.1 });
 * twin({ model: stochasticParameterMode(), observations, cycles: 200 }).run(momentKalman());
 * ```
 */
export function stochasticParameterMode(
  options: Options<typeof STOCHASTIC_PARAMETER_MODE> & MomentQuadratureOptions = {},
): Model {
  const resolved = resolveOptions(STOCHASTIC_PARAMETER_MODE, options), { damping, frequency } = resolved;
  const process = { damping, frequency, noiseRate: resolved.noiseAmplitude ** 2 };
  const forcing = { amplitude: resolved.forcing, frequency: resolved.forcingFrequency, phase: resolved.forcingPhase };
  const centre = Float64Array.of(0, 0, 0, 0, damping);
  const model = modulatedModel({
    settings: settingsOf(STOCHASTIC_PARAMETER_MODE, resolved),
    size: 5,
    variables: ["re", "im", "biasRe", "biasIm", "damping"],
    dt: resolved.dt,
    substeps: resolved.substeps,
    system: correctedMode(process, forcing, resolved),
    quadrature: resolved,
    centre,
    toSystem,
    fromSystem: (system) => selectRows(system, [4, 5, 2, 3, 0], temporary(5, system.columns)),
  });
  return { ...model, spinUp: () => centre.slice() };
}
