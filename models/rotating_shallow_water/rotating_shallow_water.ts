/**
 * Rotating shallow water in a zonal channel, with stochastic advection by Lie transport (Lang et al. 2022). With the
 * vorticity ζ, the noise's velocity ξ and B = g h + |u|² / 2 + ξ · u, in SI units:
 * ∂u/∂t = -ζ z × (u + ξ) - f z × u - ∇B + ν ∇²u, and ∂h/∂t = -∇ · (h (u + ξ)).
 *
 * The grid is Arakawa's C, periodic in x, with free-slip walls in y. Differences are centred and of second order, and
 * mass is kept exactly. A step is classical Runge-Kutta with one ξ for its four stages, which makes the noise
 * Stratonovich's. ξ is the geostrophic wind of a random height that is drawn anew for each step and is 0 on the walls.
 *
 * The paper's main text does not give the jet, the viscosity, or how the noise scales with the step; those are ours.
 * The depth is carried in flux form, as in its equation 9b, since ξ has some divergence where f varies.
 */
import { InputError } from "../../lib/errors.ts";
import { checkDriven } from "../../lib/core/driven_path.ts";
import { EARTH_RADIUS } from "../../lib/core/geometry.ts";
import type { Model } from "../../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { asColumn, checkedIndices, type Matrix, shiftRows } from "../../lib/math/matrix.ts";
import type { Random } from "../../lib/math/random.ts";
import { spectralFieldPlan, spectralRandomField } from "../../lib/math/spectral_field.ts";
import { requireMemory } from "../../lib/wasm/memory.ts";
import { balancedStates, type Channel, channelGeometry, requireRotation } from "./channel.ts";
import { advanceChannel, channelWork } from "./solver.ts";

/** The declaration of {@linkcode rotatingShallowWater}. */
export const ROTATING_SHALLOW_WATER = {
  kind: "model",
  name: "rotating-shallow-water",
  summary: "The wind and depth of a jet in a rotating shallow-water channel, with optional transport noise.",
  reference: "Lang et al. (2022)",
  create: rotatingShallowWater,
  options: {
    columns: { type: "integer", min: 4, default: 556, about: "The cells from west to east, which is periodic." },
    rows: { type: "integer", min: 2, default: 60, about: "The cells from the south wall to the north one." },
    spacing: { type: "number", positive: true, default: 50e3, about: "The side of a cell, in metres." },
    dt: { type: "number", positive: true, default: 90, about: "The length of a step, in seconds." },
    gravity: { type: "number", positive: true, default: 9.81, about: "The acceleration of gravity, in m/s²." },
    viscosity: { type: "number", min: 0, default: 1e5, about: "The viscosity of the wind, in m²/s." },
    rotationRate: { type: "number", min: 0, default: 7.292e-5, about: "The Ω of f = 2 Ω sin(latitude), in 1/s." },
    latitude: { type: "number", min: -90, max: 90, default: 45, about: "That of the channel's middle, in degrees." },
    constantCoriolis: { type: "boolean", default: false, about: "Whether f has its middle value everywhere." },
    depth: { type: "number", positive: true, default: 10e3, about: "The mean depth of the first state, in metres." },
    jetHeight: { type: "number", default: 200, about: "The a of that state's jet, -a tanh(y / w), in metres." },
    jetWidth: { type: "number", positive: true, default: 600e3, about: "Its w, in metres." },
    waveHeight: { type: "number", default: 50, about: "The amplitude of the wave on the jet, in metres." },
    wavenumber: { type: "integer", min: 0, default: 8, about: "The number of its crests around the channel." },
    noiseHeight: {
      type: "number",
      min: 0,
      default: 0,
      about: "Turns on the noise: the standard deviation, in metres, of the height whose geostrophic wind carries " +
        "the fluid for 90 s. Other steps scale it by √(90 s / dt). The paper has 200 and 50.",
    },
    noiseLength: {
      type: "number",
      positive: true,
      default: 500e3,
      about: "That height's correlation length, in metres. It fades to 0 over this distance from each wall.",
    },
    noiseCoefficients: {
      type: "text",
      choices: ["gaussian", "phase"],
      default: "gaussian",
      about: "Whether that height's waves have Gaussian coefficients, or only random phases as in the paper.",
    },
  },
} as const;

/**
 * The shallow-water model. Its state is u on the west faces of the cells, then v on their south faces, and then the
 * depth h at their centres; in each, x runs fastest. The first row of v lies on the wall, and a step sets it to 0.
 */
export interface RotatingShallowWater extends Model {
  /** The place in the state of a cell's variable. Columns count from 0 in the west, and rows from 0 in the south. */
  indexOf(variable: "u" | "v" | "h", column: number, row: number): number;
  /** The state in geostrophic balance with each column of heights, given at the columns x (rows + 1) corners. */
  balanced(heights: Matrix): Matrix;
  /** Balanced states: the first jet, with a random height like the noise's, of standard deviation `std`, added. */
  perturbedJets(count: number, std: number, random: Random): Matrix;
}

/** The step, in seconds, for which `noiseHeight` is stated. */
const NOISE_STEP = 90;
/** The classical Runge-Kutta scheme damps a decay whose rate times the step is below this. */
const DECAY_LIMIT = 2.78;

type Resolved = Required<Options<typeof ROTATING_SHALLOW_WATER>>;

function channelOf(options: Resolved): Channel {
  const { columns, rows, spacing, gravity, viscosity, dt } = options;
  requireMemory(2 * channelWork(options), `solve for a channel of ${columns} x ${rows} cells`);
  const mostViscous = DECAY_LIMIT * spacing ** 2 / (8 * dt);
  if (viscosity > mostViscous) {
    throw new InputError(
      `Cannot set up rotating-shallow-water: with this "dt" and "spacing", "viscosity" is stable up to ` +
        `${mostViscous.toPrecision(3)}, received ${viscosity}.`,
    );
  }
  const anglePerRow = options.constantCoriolis ? 0 : spacing / (1000 * EARTH_RADIUS);
  const coriolis = new Float64Array(rows + 1).map((_, j) =>
    2 * options.rotationRate * Math.sin(options.latitude * Math.PI / 180 + (j - rows / 2) * anglePerRow)
  );
  return { columns, rows, spacing, gravity, viscosity, coriolis };
}

/** The first height at the corners. The wave vanishes on the walls. */
function jetHeights({ columns, rows, spacing, depth, jetHeight, jetWidth, waveHeight, wavenumber }: Resolved) {
  return new Float64Array(columns * (rows + 1)).map((_, k) => {
    const y = Math.floor(k / columns) - rows / 2, wave = Math.sin(2 * Math.PI * wavenumber * (k % columns) / columns);
    return depth - jetHeight * Math.tanh(y * spacing / jetWidth) +
      waveHeight * Math.cos(Math.PI * y / rows) ** 2 * wave;
  });
}

/** The options of a random height at the corners. */
function randomHeight({ columns, rows, spacing, noiseLength, noiseCoefficients }: Resolved, std: number) {
  const length = noiseLength / spacing, shape = { columns, rows: rows + 1, periodicX: true };
  if (length < 0.5) {
    throw new InputError(
      `Cannot make a random height: "noiseLength" must be at least half a cell, ${spacing / 2} m, ` +
        `received ${noiseLength}.`,
    );
  }
  return { ...shape, std, correlationLength: length, taperRows: length, coefficients: noiseCoefficients };
}

/**
 * The shallow-water channel, deterministic unless it is given a `noiseHeight`. Twin experiments start it on the balanced
 * jet, with no spin-up. A blow-up, a dry cell or a step over the CFL limit is a `NumericalError` that says which.
 *
 * @example
 * ```ts
 * import { observe, Random, rotatingShallowWater, temperedSir, twin } from "@sextant/sextant";
 * const model = rotatingShallowWater({ columns: 70, wavenumber: 1, noiseHeight: 50 });
 * const observations = observe({ variables: [model.indexOf("h", 35, 30)], everySteps: 5, errorStd: 1 });
 * const initial = { members: model.perturbedJets(20, 1, new Random(1)) };
 * twin({ model, observations, initial, cycles: 2 }).run(temperedSir({ members: 20 }));
 * ```
 */
export function rotatingShallowWater(options: Options<typeof ROTATING_SHALLOW_WATER> = {}): RotatingShallowWater {
  const resolved: Resolved = resolveOptions(ROTATING_SHALLOW_WATER, options), { columns, rows, noiseHeight } = resolved;
  const channel = channelOf(resolved);
  if (noiseHeight) requireRotation(channel, 'use "noiseHeight"');
  const plan = noiseHeight ? spectralFieldPlan(randomHeight(resolved, noiseHeight)) : undefined;

  const model: RotatingShallowWater = {
    settings: settingsOf(ROTATING_SHALLOW_WATER, resolved),
    size: 3 * columns * rows,
    dt: resolved.dt,
    shortSteps: true,
    geometry: channelGeometry(channel),
    noise: plan && { size: plan.drawCount },
    advance(states, span, source): void {
      checkDriven(model, states, span, plan && source);
      const noise = plan && source && { plan, source, factor: Math.sqrt(NOISE_STEP / span.dt) };
      advanceChannel(channel, states, span, noise);
    },
    spinUp: () => balancedStates(channel, asColumn(jetHeights(resolved))).data,
    indexOf(variable, column, row): number {
      const field = ["u", "v", "h"].indexOf(variable);
      if (field < 0) throw new InputError(`Cannot find the variable "${variable}": the channel has "u", "v" and "h".`);
      checkedIndices([column], columns, "find a column of the channel");
      checkedIndices([row], rows, "find a row of the channel");
      return (field * rows + row) * columns + column;
    },
    balanced: (heights) => balancedStates(channel, heights),
    perturbedJets(count, std, random): Matrix {
      const heights = spectralRandomField(randomHeight(resolved, std)).sample(count, random);
      return balancedStates(channel, shiftRows(heights, jetHeights(resolved)));
    },
  };
  return model;
}
