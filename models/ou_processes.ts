/**
 * Independent Ornstein-Uhlenbeck processes, du = (-damping + i frequency) u dt + sigma dW, real or complex (Majda and
 * Harlim 2012, equations 2.11 and 3.12), stepped exactly or by one step of a difference scheme.
 */
import { InputError } from "../lib/errors.ts";
import { type Covariance, diagonalCovariance, sampleGaussian } from "../lib/core/covariance.ts";
import type { Model } from "../lib/core/model.ts";
import { noiseCovarianceOf, withNoise } from "../lib/core/model_noise.ts";
import { type Stencil, stencilOperator } from "../lib/core/operators.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { type Matrix, temporaryCopy, updating } from "../lib/math/matrix.ts";
import { informationNoise, OU_SCHEMES, type OuStep, ouStep } from "../lib/math/ornstein_uhlenbeck.ts";
import { broadcast } from "../lib/math/vector.ts";
import { requireMemory } from "../lib/wasm/memory.ts";

/** The declaration of {@linkcode ouProcesses}. */
export const OU_PROCESSES = {
  kind: "model",
  name: "ou-processes",
  summary: "Independent Ornstein-Uhlenbeck processes, real or complex, stepped exactly or by a difference scheme.",
  reference: "Majda and Harlim (2012)",
  create: ouProcesses,
  options: {
    count: { type: "integer", min: 1, about: "The number of processes; by default the length of the lists, or 1." },
    damping: { type: "numbers", positive: true, default: 0.5, about: "The rate of decay: one for all, or one each." },
    frequency: {
      type: "numbers",
      about: "The rate of turning. If it is given, each process is complex: a real and then an imaginary variable.",
    },
    energy: { type: "numbers", min: 0, default: 1, about: "The stationary mean of each process's squared modulus." },
    dt: { type: "number", positive: true, default: 0.5, about: "The length of a step." },
    scheme: { type: "text", choices: OU_SCHEMES, default: "exact", about: "How a step is taken." },
    informationErrorStd: {
      type: "number",
      positive: true,
      about:
        "Sets the noise so that the steady gains are the exact model's, when all variables are seen with this error.",
    },
  },
} as const;

/** A model of independent Ornstein-Uhlenbeck processes. */
export interface OuProcesses extends Model {
  /** The stationary covariance of the exact equation. */
  readonly climate: Covariance;
  /** The step that each process takes. */
  readonly processSteps: readonly OuStep[];
}

/** Multiplies each process by its factor, or by the conjugate, in place. */
function multiplier(steps: readonly OuStep[], complex: boolean, conjugate: boolean): (states: Matrix) => void {
  const product = stencilOperator(steps.flatMap(({ factor }, k): Stencil[] => {
    if (!complex) return [{ indices: [k], weights: [factor.re] }];
    const indices = [2 * k, 2 * k + 1], im = conjugate ? -factor.im : factor.im;
    return [{ indices, weights: [factor.re, -im] }, { indices, weights: [im, factor.re] }];
  }));
  return (states) => void updating(states, (out) => product.apply(temporaryCopy(out), out));
}

/**
 * Independent Ornstein-Uhlenbeck processes. A twin experiment starts its truth at a draw from their climate.
 *
 * @example
 * ```ts
 * import { ouProcesses } from "@sextant/sextant";
 * ouProcesses({ damping: [0.5, 1, 5] }).size; // 3
 * ouProcesses({ frequency: 10, dt: 2, scheme: "forward-euler" }).processSteps[0].factor; // 20i
 * ```
 */
export function ouProcesses(options: Options<typeof OU_PROCESSES> = {}): OuProcesses {
  const resolved = resolveOptions(OU_PROCESSES, options), { dt, scheme, informationErrorStd } = resolved;
  const keys = ["damping", "frequency", "energy"] as const, given = keys.map((key) => resolved[key] ?? 0);
  const count = resolved.count ?? given.find((values) => typeof values !== "number")?.length ?? 1;
  if (count === 0) throw new InputError("Cannot set up ou-processes: a list is empty.");
  const complex = resolved.frequency !== undefined, parts = complex ? 2 : 1, size = parts * count;
  requireMemory(32 * size, `step ${count} Ornstein-Uhlenbeck processes`);
  const [damping, frequency, energy] = given.map((values, i) => broadcast(values, count, `use "${keys[i]}"`));
  const processSteps = Array.from(damping, (rate, k): OuStep => {
    const process = { damping: rate, frequency: frequency[k], noiseRate: 2 * rate * energy[k] };
    const step = ouStep(process, dt, scheme), { factor } = step;
    if (!informationErrorStd) return step;
    return { factor, variance: informationNoise(ouStep(process, dt), factor, parts * informationErrorStd ** 2) };
  });
  const stds = (variance: (k: number) => number) =>
    new Float64Array(size).map((_, i) => Math.sqrt(variance(Math.floor(i / parts)) / parts));
  const climate = diagonalCovariance(stds((k) => energy[k]));
  const forward = multiplier(processSteps, complex, false), backward = multiplier(processSteps, complex, true);
  const model = withNoise({
    settings: settingsOf(OU_PROCESSES, resolved),
    size,
    dt,
    linear: true,
    advance(states, span): void {
      if (span.dt !== dt) throw new InputError(`Cannot step ou-processes by ${span.dt}: its "dt" is ${dt}.`);
      for (let step = 0; step < span.steps; step++) forward(states);
    },
    tangent: (_state, vectors) => forward(vectors),
    adjoint: (_state, vectors) => backward(vectors),
    spinUp: (random) => sampleGaussian(climate, 1, random).data,
  }, noiseCovarianceOf({ noiseStd: stds((k) => processSteps[k].variance) }, size));
  return { ...model, climate, processSteps };
}
