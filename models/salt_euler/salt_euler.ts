/**
 * Forced, damped Euler flow in the unit square, with stochastic advection by Lie transport, or SALT (Cotter et al. 2020):
 * dq + (u dt + Σ ξᵢ ∘ dWᵢ) · ∇q = (Q - r q) dt, where ∇²ψ = q, u = ∇⊥ψ, ξᵢ = ∇⊥ζᵢ, and ψ and each ζᵢ are 0 on the wall.
 *
 * The paper uses finite elements. Here the vorticity is held in finite volumes, with third-order upwind fluxes and a
 * five-point Poisson solve, so the scheme is of second order in space and keeps the total vorticity exactly. A step is
 * third-order SSP Runge-Kutta, with the same noise in all three stages, which makes the noise Stratonovich's.
 */
import { InputError } from "../../lib/errors.ts";
import { checkDriven, nextDraws } from "../../lib/core/driven_path.ts";
import type { Model, NoiseSource, Span } from "../../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { asColumn, type Matrix, matrixOf, rowRange, tabulate, temporary, transpose } from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import { byMember, eulerSolver } from "./solver.ts";
import { checkStreamfunctions, type SquareFlow, squareFlow } from "./square_flow.ts";

/** The declaration of {@linkcode saltEuler}. */
export const SALT_EULER = {
  kind: "model",
  name: "salt-euler",
  summary: "The vorticity of forced, damped two-dimensional Euler flow in a square, with optional transport noise.",
  reference: "Cotter et al. (2020)",
  create: saltEuler,
  options: {
    cells: {
      type: "integer",
      min: 4,
      default: 64,
      about: "The cells along a side of the unit square: a multiple of 4.",
    },
    dt: { type: "number", positive: true, about: "The length of a step. By default it is 1.28 / cells." },
    forcing: { type: "number", default: 0.1, about: "The amplitude a of the forcing Q = a sin(k π x)." },
    forcingWavenumber: { type: "number", default: 8, about: "Its k." },
    damping: { type: "number", min: 0, default: 0.01, about: "The rate r at which vorticity decays." },
    noiseAmplitude: {
      type: "number",
      min: 0,
      default: 0,
      about: "Turns on noise in sine modes of equal energy. It is the rms distance that they move fluid in unit time.",
    },
    noiseWavenumbers: {
      type: "integer",
      min: 1,
      default: 6,
      about: "Those modes have 1 to this many half waves each way.",
    },
    noiseModes: {
      type: "matrix",
      about: "Any other noise: a column for each streamfunction ζ, with a row for each of the (cells + 1)² nodes.",
    },
    spinUpTime: {
      type: "number",
      min: 0,
      default: 100,
      about: "The time from the paper's first state to a typical one.",
    },
  },
} as const;

/** The Euler model, whose state is the vorticity of each cell. */
export interface SaltEuler extends Model {
  /** Its grid, which gives streamfunctions, velocities and their observations. */
  readonly flow: SquareFlow;
}

/** The most doubles of noise fields that are held at once, unless one step needs more. */
const NOISE_AT_ONCE = 500_000;
/** The most steps in one kernel call. V8 switches to optimised code only between calls. */
const STEPS_AT_ONCE = 25;

/** A row for each of the modes sin(a π x) sin(b π y), scaled so that their mean squared speeds sum to amplitude². */
function sineModes({ nodes: { x, y } }: SquareFlow, most: number, amplitude: number): Matrix {
  return tabulate(most * most, x.length, (mode, node) => {
    const a = Math.PI * (mode % most + 1), b = Math.PI * (Math.floor(mode / most) + 1);
    return 2 * amplitude / (most * Math.hypot(a, b)) * Math.sin(a * x[node]) * Math.sin(b * y![node]);
  });
}

/** The streamfunctions of the noise, a row each, if there is any. */
function modesOf(flow: SquareFlow, options: Options<typeof SALT_EULER>): Matrix | undefined {
  const { noiseAmplitude, noiseWavenumbers, noiseModes } = options;
  if (noiseAmplitude && noiseModes) throw new InputError('Cannot use both "noiseAmplitude" and "noiseModes".');
  if (noiseModes) {
    const modes = matrixOf(noiseModes);
    checkStreamfunctions(flow.cells, modes, '"noiseModes"');
    return modes.columns ? transpose(modes) : undefined;
  }
  if (!noiseAmplitude) return undefined;
  if (noiseWavenumbers! < flow.cells) return sineModes(flow, noiseWavenumbers!, noiseAmplitude);
  throw new InputError(
    `Cannot use ${noiseWavenumbers} "noiseWavenumbers": ${flow.cells} cells hold ${flow.cells - 1}.`,
  );
}

/** Σ ζᵢ ΔWᵢ / dt for each step and member in turn, a row each, until the enclosing scope ends. */
function noiseStreams(modes: Matrix, draws: Matrix, dt: number): Matrix {
  const steps = draws.rows / modes.rows, members = draws.columns, amounts = temporary(steps * members, modes.rows);
  for (let step = 0; step < steps; step++) {
    const ofStep = rowRange(draws, step * modes.rows, (step + 1) * modes.rows);
    transpose(ofStep, rowRange(amounts, step * members, (step + 1) * members));
  }
  return multiply(amounts, modes, { factor: 1 / Math.sqrt(dt), out: temporary(amounts.rows, modes.columns) });
}

/** Equation 45 of the paper. */
function firstVorticity({ centres: { x, y } }: SquareFlow): Float64Array {
  const sin = (turns: number) => Math.sin(Math.PI * turns), cos = (turns: number) => Math.cos(Math.PI * turns);
  return x.map((east, k) => {
    const north = y![k], waves = 0.4 * cos(6 * east) * cos(6 * north) + 0.3 * cos(10 * east) * cos(4 * north);
    return sin(8 * east) * sin(8 * north) + waves + 0.02 * (sin(2 * north) + sin(2 * east));
  });
}

/**
 * Euler flow in the unit square, deterministic unless it is given noise. x runs fastest in the state. A step that breaks
 * the CFL limit is refused with a `NumericalError`.
 *
 * @example
 * ```ts
 * import { observe, saltEuler, temperedSir, twin } from "@sextant/sextant";
 * const model = saltEuler({ cells: 16, noiseAmplitude: 0.01 });
 * const stations = model.flow.velocityAt({ x: [0.25, 0.75], y: [0.5, 0.5] });
 * const observations = observe({ ...stations, everySteps: 5, errorStd: 0.002 });
 * twin({ model, observations, initialStd: 0, cycles: 5 }).run(temperedSir({ members: 20 }));
 * ```
 */
export function saltEuler(options: Options<typeof SALT_EULER> = {}): SaltEuler {
  const resolved = resolveOptions(SALT_EULER, options), { cells, damping, dt = 1.28 / cells } = resolved;
  const solver = eulerSolver(cells), flow = squareFlow(cells), modes = modesOf(flow, resolved);
  if (damping * dt > 1) {
    throw new InputError(`Cannot set up salt-euler: "damping" times "dt" must be at most 1, and is ${damping * dt}.`);
  }
  const forcing = flow.centres.x.slice(0, cells).map((x) =>
    resolved.forcing * Math.sin(resolved.forcingWavenumber * Math.PI * x)
  );

  function advance(states: Matrix, span: Span, source?: NoiseSource): void {
    checkDriven(model, states, span, modes && source);
    const { columns } = states,
      noisy = modes && source,
      timeAt = (step: number) => +(span.time + step * span.dt).toPrecision(8);
    const chunk = Math.min(STEPS_AT_ONCE, noisy ? Math.ceil(NOISE_AT_ONCE / (columns * modes.columns)) : Infinity);
    scoped(() => {
      const members = byMember(states);
      for (let done = 0; done < span.steps; done += chunk) {
        scoped(() => {
          const steps = Math.min(chunk, span.steps - done);
          const streams = noisy &&
            noiseStreams(modes, nextDraws(source, done * modes.rows, steps * modes.rows, columns), span.dt);
          const what = `Between times ${timeAt(done)} and ${timeAt(done + steps)}, salt-euler`;
          solver.advance(members, { steps, dt: span.dt, damping, forcing, streams }, what);
        });
      }
      transpose(members, states);
    });
  }

  const model: SaltEuler = {
    settings: settingsOf(SALT_EULER, { ...resolved, dt }),
    size: cells * cells,
    dt,
    shortSteps: true,
    geometry: { places: flow.centres },
    noise: modes && { size: modes.rows },
    flow,
    advance,
    spinUp(): Float64Array {
      const state = firstVorticity(flow);
      advance(asColumn(state), { time: 0, steps: Math.round(resolved.spinUpTime / dt), dt });
      return state;
    },
  };
  return model;
}
