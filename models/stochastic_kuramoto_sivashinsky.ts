/**
 * Odd solutions of u_t + u u_x + u_xx + ν u_xxxx = g W, for space-time white noise W (Chorin, Morzfeld and Tu 2013).
 * The state is U₁ … U_m in u(x) = 2 Σ U_k sin(2π k x / period), and a step is exponential Euler.
 */
import { diagonalCovariance } from "../lib/core/covariance.ts";
import type { Model, StepDerivative } from "../lib/core/model.ts";
import { withNoise } from "../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { addToDiagonal, requireLength, tabulate } from "../lib/math/matrix.ts";
import { multiply } from "../lib/math/product.ts";
import { oddKuramotoSivashinskyKernels } from "../lib/wasm/built/odd_kuramoto_sivashinsky.ts";
import { inout, input, scoped } from "../lib/wasm/memory.ts";
import { parallel } from "../lib/wasm/threads.ts";

/** The declaration of {@linkcode stochasticKuramotoSivashinsky}. */
export const STOCHASTIC_KURAMOTO_SIVASHINSKY = {
  kind: "model",
  name: "stochastic-kuramoto-sivashinsky",
  summary: "The sine coefficients of an odd Kuramoto-Sivashinsky field that space-time white noise drives.",
  reference: "Chorin, Morzfeld and Tu (2013)",
  create: stochasticKuramotoSivashinsky,
  options: {
    modes: { type: "integer", min: 1, default: 128, about: "The number of coefficients." },
    period: {
      type: "number",
      positive: true,
      default: 16 * Math.PI,
      about: "The length after which the field repeats.",
    },
    viscosity: { type: "number", positive: true, default: 0.251, about: "The factor on the fourth derivative." },
    noiseAmplitude: { type: "number", min: 0, default: 4, about: "The factor g on each coefficient's white noise." },
    dt: { type: "number", positive: true, default: 2 ** -12, about: "The length of a step." },
  },
} as const;

/**
 * The stochastic Kuramoto-Sivashinsky model. Twin experiments start it at rest.
 *
 * @example
 * ```ts
 * import { stochasticKuramotoSivashinsky } from "@sextant/sextant";
 * const model = stochasticKuramotoSivashinsky({ modes: 64 });
 * ```
 */
export function stochasticKuramotoSivashinsky(options: Options<typeof STOCHASTIC_KURAMOTO_SIVASHINSKY> = {}): Model {
  const resolved = resolveOptions(STOCHASTIC_KURAMOTO_SIVASHINSKY, options), { modes, noiseAmplitude, dt } = resolved;
  const wavenumbers = new Float64Array(modes).map((_, k) => 2 * Math.PI * (k + 1) / resolved.period);
  const rates = wavenumbers.map((omega) => omega ** 2 - resolved.viscosity * omega ** 4);
  const integral = (rate: number) => rate === 0 ? dt : Math.expm1(rate * dt) / rate;
  const decay = rates.map((rate) => Math.exp(rate * dt));
  const gain = rates.map((rate, k) => -integral(rate) * wavenumbers[k] / 2);
  const derivative = (transposeA: boolean): StepDerivative => (state, vectors) => {
    requireLength(state, modes, "linearise a step");
    const odd = (k: number) => k === 0 || Math.abs(k) > modes ? 0 : Math.sign(k) * state[Math.abs(k) - 1];
    const jacobian = tabulate(modes, modes, (k, j) => 2 * gain[k] * (odd(k - j) - odd(k + j + 2)));
    vectors.data.set(multiply(addToDiagonal(jacobian, decay), vectors, { transposeA }).data);
  };
  const std = rates.map((rate) => noiseAmplitude * Math.sqrt(integral(2 * rate)));
  return withNoise({
    settings: settingsOf(STOCHASTIC_KURAMOTO_SIVASHINSKY, resolved),
    size: modes,
    dt,
    tangent: derivative(false),
    adjoint: derivative(true),
    spinUp: () => new Float64Array(modes),
    advance: ({ columns, data }, { steps }) =>
      scoped(() => {
        const task = { items: Math.ceil(columns / 4), cost: modes * modes * steps, work: 8 * modes };
        const { advance } = oddKuramotoSivashinskyKernels();
        parallel(advance, task, modes, columns, inout(data), steps, input(decay), input(gain));
      }),
  }, noiseAmplitude > 0 ? diagonalCovariance(std) : undefined);
}
