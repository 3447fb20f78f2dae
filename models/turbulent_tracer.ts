/**
 * A passive tracer T with a mean gradient, stirred by random waves v and carried along a ring of length 2 pi by a
 * random sweep U (Majda and Harlim 2012, chapter 14). Its distribution has fat tails, yet its moments are exact.
 *
 *     U = sweep + sweepSwing sin(swingFrequency t) + Re V,    dV = (-sweepDamping + i sweepFrequency) V dt + noise
 *     dv_k = ((-γ_k + i ω_k) v_k + A_k exp(i (ξ_k t + φ_k))) dt + noise
 *     dT_k/dt = -(i k U + damping + diffusivity k²) T_k - gradient v_k
 *
 * The book leaves the waves' energy and mode 0 open. Here the means of v and T around the ring are zero, and whatever a
 * state holds of them is dropped when it is advanced. The book refers elsewhere for the tracer's second moments.
 */
import { integrate, type Model } from "../lib/core/model.ts";
import { modulatedModel } from "../lib/core/modulated_model.ts";
import { type ModulatedMode, MOMENT_QUADRATURE, type MomentQuadratureOptions } from "../lib/core/modulated_modes.ts";
import { type MarkedOptions, type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { type Matrix, rowRange, scale, selectRows, tabulate, temporary, transpose } from "../lib/math/matrix.ts";
import { multiply } from "../lib/math/product.ts";
import { Random } from "../lib/math/random.ts";
import { argsort } from "../lib/math/vector.ts";
import { requireMemory } from "../lib/wasm/memory.ts";

/** The declaration of {@linkcode turbulentTracer}. */
export const TURBULENT_TRACER = {
  kind: "model",
  name: "turbulent-tracer",
  summary: "A tracer with a mean gradient in random waves and a random sweep. It offers its exact moments.",
  reference: "Majda and Harlim (2012)",
  create: turbulentTracer,
  options: {
    modes: { type: "integer", min: 1, default: 52, about: "The highest wavenumber K. A field has 2 K + 1 points." },
    waves: {
      type: "text",
      choices: ["rossby", "non-dispersive"],
      default: "rossby",
      about: "Rossby waves have ω = beta k / (k² + coupling) and γ = viscosity (k² + coupling). The others have " +
        "ω = -speed k and γ = drag + viscosity k².",
    },
    beta: { type: "number", default: 8.91, about: "The gradient of the Coriolis parameter, for Rossby waves." },
    coupling: { type: "number", min: 0, default: 16, about: "Their squared deformation wavenumber." },
    speed: { type: "number", default: 1, about: "The speed of non-dispersive waves." },
    drag: { type: "number", min: 0, default: 0.03, about: "Their uniform damping." },
    viscosity: { type: "number", min: 0, default: 0.002, about: "The viscosity of either kind." },
    energy: { type: "number", min: 0, default: 1, about: "The variance of each long wave." },
    flatModes: { type: "integer", min: 1, default: 10, about: "The wavenumber beyond which that falls as k^(-5/3)." },
    forcing: { type: "number", min: 0, default: 0.5, about: "Each amplitude A is drawn within a fifth of this." },
    forcingFrequency: { type: "number", default: 1.5, about: "Each frequency ξ is drawn within a sixth of this." },
    forcingSeed: {
      type: "integer",
      default: 1,
      about: "The seed of those draws and the phases; all members share it.",
    },
    sweep: { type: "number", default: 1.7, about: "The mean of the sweep." },
    sweepSwing: { type: "number", default: 0.5, about: "The amplitude of its periodic part." },
    swingFrequency: { type: "number", positive: true, default: 2, about: "The frequency of that part." },
    sweepDamping: { type: "number", min: 1e-6, default: 0.04, about: "The rate at which its random part V decays." },
    sweepFrequency: { type: "number", default: 1, about: "The rate at which V turns." },
    sweepNoise: { type: "number", min: 0, default: 0.3, about: "The factor on the complex white noise of V." },
    damping: { type: "number", min: 0, default: 0.04, about: "The tracer's uniform damping." },
    diffusivity: { type: "number", min: 0, default: 0.001, about: "Its molecular diffusivity." },
    gradient: { type: "number", default: 1, about: "Its mean gradient, across which the waves carry it." },
    eddyDiffusion: {
      type: "boolean",
      about: "Replaces the noise of V by its long-time eddy diffusivity, which approximates the tracer's mean.",
    },
    dt: { type: "number", positive: true, default: 0.125, about: "The length of a step." },
    substeps: { type: "integer", min: 1, default: 32, about: "The trapezoid steps of a tracer's path within that." },
    spinUpTime: { type: "number", min: 0, default: 200, about: "The time from rest to a typical state at time 0." },
    ...MOMENT_QUADRATURE.options,
  },
} as const;

type Resolved = MarkedOptions<typeof TURBULENT_TRACER, { default: unknown }>;

function modeOf(options: Resolved, k: number, diffusivity: number): ModulatedMode {
  const { viscosity, coupling } = options, rossby = options.waves === "rossby";
  const damping = rossby ? viscosity * (k * k + coupling) : options.drag + viscosity * k * k;
  const frequency = rossby ? options.beta * k / (k * k + coupling) : -options.speed * k;
  const energy = options.energy * Math.min(1, (k / options.flatModes) ** (-5 / 3));
  const random = new Random(options.forcingSeed).fork("forcing", k);
  const near = (value: number, share: number) => value * (1 + share * (2 * random.uniform() - 1));
  return {
    process: { damping: options.damping + diffusivity * k * k, frequency: 0, noiseRate: 0 },
    sensitivity: { re: 0, im: -k },
    source: { damping, frequency, noiseRate: 2 * damping * energy },
    coupling: -options.gradient,
    forcing: {
      amplitude: near(options.forcing, 1 / 5),
      frequency: near(options.forcingFrequency, 1 / 6),
      phase: 2 * Math.PI * random.uniform(),
    },
  };
}

/** Copies the sweep's two rows, and multiplies the rows of each of the two fields by `transform`. */
function eachField(transform: Matrix, columns: Matrix): Matrix {
  const { rows: to, columns: from } = transform, mapped = temporary(2 + 2 * to, columns.columns);
  mapped.data.set(rowRange(columns, 0, 2).data);
  for (const field of [0, 1]) {
    const out = rowRange(mapped, 2 + field * to, 2 + (field + 1) * to);
    multiply(transform, rowRange(columns, 2 + field * from, 2 + (field + 1) * from), { out });
  }
  return mapped;
}

/** The maps between the fields on the grid and the modes, where each wave comes just before its tracer. */
function transformsOf(count: number) {
  const points = 2 * count + 1;
  const synthesis = tabulate(points, 2 * count, (j, part) => {
    const angle = 2 * Math.PI * ((j * (1 + (part >> 1))) % points) / points;
    return part & 1 ? -2 * Math.sin(angle) : 2 * Math.cos(angle);
  });
  const analysis = scale(transpose(synthesis), 1 / (2 * points));
  const byMode = Array.from({ length: count }, (_, k) => [0, 1, 2 * count, 2 * count + 1].map((i) => 2 + 2 * k + i));
  const interleaved = Int32Array.from([0, 1, ...byMode.flat()]), apart = argsort(interleaved);
  const reordered = (columns: Matrix, order: Int32Array) =>
    selectRows(columns, order, temporary(order.length, columns.columns));
  return {
    toSystem: (states: Matrix) => reordered(eachField(analysis, states), interleaved),
    fromSystem: (system: Matrix) => eachField(synthesis, reordered(system, apart)),
  };
}

/**
 * The tracer model. Its state is `sweepRe` and `sweepIm`, the parts of V, and then the waves `v0`, `v1` and so on and
 * the tracer `T0`, `T1` and so on, at the grid points. `momentKalman` on it is the book's tracer filter.
 *
 * @example
 * ```ts
 * import { momentKalman, observe, turbulentTracer, twin } from "@sextant/sextant";
 * const observations = observe({ variables: ["sweepRe", "T0", "T7", "T14"], errorStd: 0.2 });
 * twin({ model: turbulentTracer({ modes: 10, flatModes: 5 }), observations, cycles: 50 }).run(momentKalman());
 * ```
 */
export function turbulentTracer(options: Options<typeof TURBULENT_TRACER> & MomentQuadratureOptions = {}): Model {
  const resolved = resolveOptions(TURBULENT_TRACER, options), { modes: count, dt, eddyDiffusion } = resolved;
  const { sweep, sweepSwing, swingFrequency, sweepDamping: damping, sweepFrequency: frequency } = resolved;
  const points = 2 * count + 1, size = 2 + 2 * points, noiseRate = resolved.sweepNoise ** 2;
  requireMemory(size ** 2, `step turbulent-tracer with ${count} modes`);
  const diffusivity = resolved.diffusivity + (eddyDiffusion ? noiseRate / (4 * (damping ** 2 + frequency ** 2)) : 0);
  const swung = (time: number) => -sweepSwing * Math.cos(swingFrequency * time) / swingFrequency;
  const names = (field: string) => Array.from({ length: points }, (_, j) => `${field}${j}`);
  const model = modulatedModel({
    settings: settingsOf(TURBULENT_TRACER, resolved),
    size,
    variables: ["sweepRe", "sweepIm", ...names("v"), ...names("T")],
    dt,
    substeps: resolved.substeps,
    system: {
      control: { damping, frequency, noiseRate: eddyDiffusion ? 0 : noiseRate },
      modes: Array.from({ length: count }, (_, k) => modeOf(resolved, k + 1, diffusivity)),
      forced: "source",
      drift: (from, to) => sweep * (to - from) + swung(to) - swung(from),
    },
    // The random part rarely passes two standard deviations.
    quadrature: { ...resolved, reach: Math.abs(sweep) + Math.abs(sweepSwing) + Math.sqrt(noiseRate / damping) },
    centre: new Float64Array(size),
    ...transformsOf(count),
  });
  const approach = { start: -Math.round(resolved.spinUpTime / dt) * dt, end: 0 };
  return { ...model, spinUp: (random) => integrate(model, new Float64Array(size), approach, random) };
}
