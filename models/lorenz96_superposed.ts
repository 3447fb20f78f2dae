/**
 * A two-scale Lorenz-96 whose scales are superposed in one set of variables (Robinson 2019, section 4.3.1):
 * dx/dt = h NS(x) + J Tᵀ NL(T x) - x + F. T keeps the longest waves and samples them at every J-th point, and J Tᵀ
 * interpolates back. NL is the advection of Lorenz-96 on those samples, and NS its mirror image on the fine grid.
 * The thesis names no scheme; this is the classical Runge-Kutta one.
 */
import { InputError } from "../lib/errors.ts";
import { ring } from "../lib/core/geometry.ts";
import { integrate, type Model } from "../lib/core/model.ts";
import { ADDITIVE_NOISE, noiseCovarianceOf, type NoiseOptions, withNoise } from "../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { type Matrix, tabulate } from "../lib/math/matrix.ts";
import { lorenz96SuperposedKernels } from "../lib/wasm/built/lorenz96_superposed.ts";
import { inout, input, requireMemory, scoped } from "../lib/wasm/memory.ts";
import { parallel } from "../lib/wasm/threads.ts";

/** The declaration of {@linkcode lorenz96Superposed}. */
export const LORENZ96_SUPERPOSED = {
  kind: "model",
  name: "lorenz96-superposed",
  summary:
    "Two scales of Lorenz-96 in one ring of variables, one unit apart: long waves, and bursts that ride on them.",
  reference: "Robinson (2019)",
  create: lorenz96Superposed,
  options: {
    largeScales: { type: "integer", min: 5, default: 41, about: "The number of large-scale modes, which is odd." },
    refinement: {
      type: "integer",
      min: 4,
      default: 128,
      about: "The number J of variables for each large-scale mode, a multiple of 4.",
    },
    coupling: { type: "number", default: 0.38, about: "The strength h of the small scales' advection." },
    forcing: { type: "number", default: 8, about: "The constant forcing F." },
    dt: { type: "number", positive: true, default: 0.04, about: "The length of a step." },
    ...ADDITIVE_NOISE.options,
  },
} as const;

/** As in asm/models/lorenz96_superposed.kernels.ts. */
const TILE_MEMBERS = 6;
/** The model time from standard normal values to the attractor. */
const SPIN_UP = 9;

/** The orthonormal long waves, in the tables that the kernel takes. */
function waveTables(modes: number, refinement: number): { basis: Matrix; samples: Matrix; classes: Int32Array } {
  const size = modes * refinement, waves: ((phase: number) => number)[] = [], classes = [0];
  for (const [shape, first] of [[Math.cos, 0], [Math.cos, 1], [Math.sin, 2], [Math.sin, 1]] as const) {
    for (let k = first; 2 * k < modes; k += 2) waves.push((phase) => k ? Math.SQRT2 * shape(k * phase) : 1);
    classes.push(waves.length);
  }
  const at = (point: number, wave: number) => waves[wave](2 * Math.PI * (point + 0.5) / size);
  return {
    basis: tabulate(size / 4, modes, at),
    samples: tabulate(modes, modes, (point, wave) => at(point * refinement, wave)),
    classes: Int32Array.from(classes),
  };
}

/**
 * The two-scale Lorenz-96 in one set of `largeScales` times `refinement` variables.
 *
 * @example
 * ```ts
 * import { lorenz96Superposed, Random } from "@sextant/sextant";
 * lorenz96Superposed({ refinement: 16 }).spinUp!(new Random(1)); // 656 values
 * ```
 */
export function lorenz96Superposed(options: Options<typeof LORENZ96_SUPERPOSED> & NoiseOptions = {}): Model {
  const resolved = resolveOptions(LORENZ96_SUPERPOSED, options);
  const { largeScales: modes, refinement, coupling, forcing, dt } = resolved, size = modes * refinement;
  const refuse = (cause: string) => new InputError(`Cannot set up ${LORENZ96_SUPERPOSED.name}: ${cause}.`);
  if (modes % 2 === 0) throw refuse(`"largeScales" must be odd; received ${modes}`);
  if (refinement % 4 !== 0) throw refuse(`"refinement" must be a multiple of 4; received ${refinement}`);
  requireMemory(size * (modes / 4 + 5 * TILE_MEMBERS), `step ${LORENZ96_SUPERPOSED.name} with ${size} variables`);
  const { basis, samples, classes } = waveTables(modes, refinement);
  const model: Model = withNoise({
    settings: settingsOf(LORENZ96_SUPERPOSED, resolved),
    size,
    dt,
    shortSteps: true,
    geometry: ring(size),
    advance({ columns, data }, span): void {
      const { advance, workSize } = lorenz96SuperposedKernels();
      const task = {
        items: Math.ceil(columns / TILE_MEMBERS),
        cost: TILE_MEMBERS * size * (1 + span.steps) * (4 + modes / 6),
        work: workSize(size, modes),
      };
      scoped(() => {
        const tables = [input(basis.data), input(samples.data), input(classes)] as const;
        parallel(advance, task, size, modes, columns, inout(data), ...tables, span.steps, span.dt, coupling, forcing);
      });
    },
    spinUp: (random) => integrate(model, random.normals(size, 1).data, { start: 0, end: SPIN_UP }, random),
  }, noiseCovarianceOf(resolved, size));
  return model;
}
