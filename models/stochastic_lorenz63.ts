/**
 * Lorenz-63 driven by white noise, by the scheme of Klauder and Petersen (1985): x* = x + dt f(x) + g v₁, and then
 * x + dt (f(x) + f(x*)) / 2 + g v₂. As in Chorin, Morzfeld and Tu (2013), v₁ and v₂ are independent N(0, dt I).
 *
 * Gregory, Cotter and Reich (2016) take Euler-Maruyama steps instead, with one Brownian motion for all three variables.
 */
import { InputError } from "../lib/errors.ts";
import { checkDriven, nextDraws, withDrawAdjoint } from "../lib/core/driven_path.ts";
import type { Model } from "../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { stepsInCache } from "../lib/core/refinement.ts";
import { duplicate, zeros } from "../lib/math/allocation.ts";
import { type Matrix, matrix, requireLength, requireShape } from "../lib/math/matrix.ts";
import { stochasticLorenz63Kernels } from "../lib/wasm/built/stochastic_lorenz63.ts";
import { inout, input, output, scoped } from "../lib/wasm/memory.ts";
import { eulerMaruyamaModel } from "./euler_maruyama.ts";
import { LORENZ63 } from "./lorenz63.ts";

/** The declaration of {@linkcode stochasticLorenz63}. */
export const STOCHASTIC_LORENZ63 = {
  kind: "model",
  name: "stochastic-lorenz63",
  summary: "Lorenz-63 as a stochastic differential equation, by a predictor-corrector scheme or by Euler-Maruyama.",
  reference: "Chorin, Morzfeld and Tu (2013)",
  create: stochasticLorenz63,
  options: {
    sigma: LORENZ63.options.sigma,
    rho: LORENZ63.options.rho,
    beta: LORENZ63.options.beta,
    dt: LORENZ63.options.dt,
    noiseAmplitude: {
      type: "number",
      min: 0,
      default: Math.SQRT2,
      about: "The factor g on each variable's white noise.",
    },
    scheme: {
      type: "text",
      choices: ["klauder-petersen", "euler-maruyama"],
      default: "klauder-petersen",
      about: "The step. The first is a predictor and a corrector, with noise in both.",
    },
    sharedNoise: {
      type: "boolean",
      about: 'Whether one Brownian motion drives all three variables. It needs the "euler-maruyama" scheme.',
    },
  },
} as const;

const START = [-5.91652, -5.52332, 24.5723], DRAWS = 6;

/**
 * The stochastic Lorenz-63 model. Twin experiments start it at the paper's point on the attractor.
 *
 * @example
 * ```ts
 * import { stochasticLorenz63 } from "@sextant/sextant";
 * const model = stochasticLorenz63({ noiseAmplitude: 1 });
 * ```
 */
export function stochasticLorenz63(options: Options<typeof STOCHASTIC_LORENZ63> = {}): Model {
  const resolved = resolveOptions(STOCHASTIC_LORENZ63, options), { sigma, rho, beta, noiseAmplitude } = resolved;
  const constants = (dt: number) => [dt, sigma, rho, beta, noiseAmplitude * Math.sqrt(dt)] as const;
  const { scheme, sharedNoise = false } = resolved;
  const description = {
    settings: settingsOf(STOCHASTIC_LORENZ63, resolved),
    size: 3,
    variables: ["x", "y", "z"],
    dt: resolved.dt,
    spinUp: () => Float64Array.from(START),
  };
  if (scheme === "euler-maruyama") {
    return eulerMaruyamaModel(description, { noiseAmplitude, sharedNoise }, (members, states, steps, dt, draws) => {
      stochasticLorenz63Kernels().advanceEuler(members, states, steps, ...constants(dt), draws, sharedNoise);
    });
  }
  if (sharedNoise) {
    throw new InputError('Cannot set up stochastic-lorenz63: "sharedNoise" needs "scheme": "euler-maruyama".');
  }
  const model: Model = {
    ...description,
    shortSteps: true,
    noise: { size: DRAWS },
    advance(states, span, source): void {
      checkDriven(model, states, span, source);
      const chunk = stepsInCache(DRAWS * states.columns);
      for (let done = 0; done < span.steps; done += chunk) {
        scoped(() => {
          const steps = Math.min(chunk, span.steps - done), { columns, data } = states;
          const draws = source ? input(nextDraws(source, DRAWS * done, DRAWS * steps, columns).data) : 0;
          stochasticLorenz63Kernels().advance(columns, inout(data), steps, ...constants(span.dt), draws, 0);
        });
      }
    },
  };
  return withDrawAdjoint(model, (start, draws, { steps, dt }) => {
    requireLength(start, 3, "start a path");
    requireLength(draws, DRAWS * steps, "use supplied noise");
    const kernels = stochasticLorenz63Kernels(), end = duplicate(start), trace = zeros(draws.length);
    scoped(() => kernels.advance(1, inout(end), steps, ...constants(dt), input(draws), output(trace)));
    function pullBack(vectors: Matrix): Matrix {
      const { columns, data } = vectors, result = matrix(draws.length, columns);
      requireShape(vectors, 3, columns, "apply an adjoint");
      scoped(() => kernels.pullBack(columns, input(data), steps, ...constants(dt), input(trace), output(result.data)));
      return result;
    }
    return { end, pullBack };
  });
}
