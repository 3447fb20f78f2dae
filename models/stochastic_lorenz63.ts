/**
 * Lorenz-63 driven by white noise, by the scheme of Klauder and Petersen (1985): x* = x + dt f(x) + g v₁, and then
 * x + dt (f(x) + f(x*)) / 2 + g v₂. As in Chorin, Morzfeld and Tu (2013), v₁ and v₂ are independent N(0, dt I).
 */
import { checkDriven, nextDraws, withDrawAdjoint } from "../lib/core/driven_path.ts";
import type { Model } from "../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { type Matrix, matrix, requireLength, requireShape } from "../lib/math/matrix.ts";
import { stochasticLorenz63Kernels } from "../lib/wasm/built/stochastic_lorenz63.ts";
import { inout, input, output, scoped } from "../lib/wasm/memory.ts";
import { LORENZ63 } from "./lorenz63.ts";

/** The declaration of {@linkcode stochasticLorenz63}. */
export const STOCHASTIC_LORENZ63 = {
  kind: "model",
  name: "stochastic-lorenz63",
  summary: "Lorenz-63 as a stochastic differential equation, with noise in both stages of a predictor-corrector step.",
  reference: "Chorin, Morzfeld and Tu (2013)",
  create: stochasticLorenz63,
  options: {
    sigma: LORENZ63.options.sigma,
    rho: LORENZ63.options.rho,
    beta: LORENZ63.options.beta,
    dt: LORENZ63.options.dt,
    diffusion: { type: "number", min: 0, default: Math.SQRT2, about: "The factor g on each variable's white noise." },
  },
} as const;

const START = [-5.91652, -5.52332, 24.5723], DRAWS = 6;
/** The most steps whose draws are held at once. */
const CHUNK = 16;

/**
 * The stochastic Lorenz-63 model. Twin experiments start it at the paper's point on the attractor.
 *
 * @example
 * ```ts
 * import { stochasticLorenz63 } from "@sextant/sextant";
 * const model = stochasticLorenz63({ diffusion: 1 });
 * ```
 */
export function stochasticLorenz63(options: Options<typeof STOCHASTIC_LORENZ63> = {}): Model {
  const resolved = resolveOptions(STOCHASTIC_LORENZ63, options), { sigma, rho, beta, diffusion } = resolved;
  const constants = (dt: number) => [dt, sigma, rho, beta, diffusion * Math.sqrt(dt)] as const;
  const model: Model = {
    settings: settingsOf(STOCHASTIC_LORENZ63, resolved),
    size: 3,
    variables: ["x", "y", "z"],
    dt: resolved.dt,
    shortSteps: true,
    noise: { size: DRAWS },
    spinUp: () => Float64Array.from(START),
    advance(states, span, source): void {
      checkDriven(model, states, span, source);
      for (let done = 0; done < span.steps; done += CHUNK) {
        scoped(() => {
          const steps = Math.min(CHUNK, span.steps - done), { columns, data } = states;
          const draws = source ? input(nextDraws(source, DRAWS * done, DRAWS * steps, columns).data) : 0;
          stochasticLorenz63Kernels().advance(columns, inout(data), steps, ...constants(span.dt), draws, 0);
        });
      }
    },
  };
  return withDrawAdjoint(model, (start, draws, { steps, dt }) => {
    requireLength(start, 3, "start a path");
    requireLength(draws, DRAWS * steps, "use supplied noise");
    const kernels = stochasticLorenz63Kernels(), end = start.slice(), trace = new Float64Array(draws.length);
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
