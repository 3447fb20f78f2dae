/**
 * The heterogeneous multiscale method (Vanden-Eijnden 2003): the slow variables take long steps under a tendency that is
 * averaged over a short burst of the fast ones. A particle is a column of its slow variables and then one or more
 * replicas of its fast ones.
 */
import { InputError, shown } from "../errors.ts";
import { addScaled, copyOf, type Matrix, matrix, rowRange, scale, temporaryCopy } from "../math/matrix.ts";
import type { Random } from "../math/random.ts";
import { indicesUpTo } from "../math/vector.ts";
import { scoped } from "../wasm/memory.ts";
import { addGaussian, couplesBlocks, type Covariance } from "./covariance.ts";
import { RK4_REACH, RK4_WEIGHT } from "./derivatives.ts";
import { applyBounds, type FastBurst, type Model, type SlowFastSplit } from "./model.ts";
import { type Options, resolveOptions } from "./options.ts";

/** The options of {@linkcode multiscaleAveraging}. */
export const MULTISCALE_AVERAGING = {
  name: "multiscale averaging",
  options: {
    transientSteps: {
      type: "integer",
      min: 0,
      default: 32,
      about: "The steps in which the fast variables settle after the slow ones have moved.",
    },
    averagingSteps: { type: "integer", min: 1, default: 64, about: "The steps after those, which are averaged." },
    scheme: {
      type: "text",
      choices: ["runge-kutta", "euler"],
      default: "runge-kutta",
      about: "The scheme of a macro step. Runge-Kutta holds the averaged effect of the fast variables fixed over it.",
    },
  },
} as const;

/** The averaged dynamics of a model. Each function takes particles: slow variables, then replicas of the fast ones. */
export interface MultiscaleAveraging {
  /** The number of slow variables. */
  readonly slowSize: number;
  /** The model's noise on them in one of its own steps, if it has noise. */
  readonly slowNoise?: Covariance;
  /** Runs a burst in place, and returns the mean over its steps and the replicas of a function of whole states. */
  average(particles: Matrix, time: number, random: Random, of: (states: Matrix, time: number) => Matrix): Matrix;
  /** Runs a burst in place, and returns the mean tendency of the slow variables. */
  tendency(particles: Matrix, time: number, random: Random): Matrix;
  /** Runs a burst and then moves the slow variables on by the time `length`, in place. They get no noise. */
  step(particles: Matrix, time: number, length: number, random: Random): void;
}

function requireSplit({ slowFast, settings, size }: Model, method: string): SlowFastSplit {
  const refuse = (cause: string) => new InputError(`Cannot run ${method} on ${settings.name}: ${cause}.`);
  if (!slowFast) throw refuse("it is not split into slow and fast variables. See slowFastModel");
  const { slowSize } = slowFast;
  if (Number.isInteger(slowSize) && slowSize >= 1 && slowSize < size) return slowFast;
  throw refuse(`"slowSize" must be a whole number from 1 to ${size - 1}, received ${shown(slowSize)}`);
}

type SplitNoise = { slowSize: number; slow?: Covariance; fast?: Covariance };

/** Splitting a covariance factorises it again, so the parts are kept. */
const splitNoises = new WeakMap<Covariance, SplitNoise>();

function splitNoise({ noise, settings, size }: Model, slowSize: number, method: string): SplitNoise {
  if (!noise) return { slowSize };
  const { covariance } = noise, known = covariance && splitNoises.get(covariance);
  if (known?.slowSize === slowSize) return known;
  if (!covariance || couplesBlocks(covariance, slowSize)) {
    throw new InputError(
      `Cannot run ${method} on ${settings.name}: its noise must be additive, and that of the slow variables must be ` +
        "independent of that of the fast ones.",
    );
  }
  const [slow, fast] = [indicesUpTo(slowSize), indicesUpTo(size).slice(slowSize)].map((indices) => {
    const part = covariance.select(indices);
    return part.variances.some((variance) => variance > 0) ? part : undefined;
  });
  splitNoises.set(covariance, { slowSize, slow, fast });
  return { slowSize, slow, fast };
}

/**
 * The averaged dynamics of a model that has a slow-fast split. `method` is named in refusals.
 *
 * @example
 * ```ts
 * import { asColumn, multiscaleAveraging, Random, twoScaleLorenz96 } from "@sextant/sextant";
 * const model = twoScaleLorenz96(), random = new Random(1), state = asColumn(model.spinUp!(random));
 * multiscaleAveraging(model, { averagingSteps: 200 }).tendency(state, 0, random); // of the 36 slow variables
 * ```
 */
export function multiscaleAveraging(
  model: Model,
  options: Options<typeof MULTISCALE_AVERAGING> = {},
  method: string = MULTISCALE_AVERAGING.name,
): MultiscaleAveraging {
  const { transientSteps, averagingSteps, scheme } = resolveOptions(MULTISCALE_AVERAGING, options);
  const split = requireSplit(model, method), { slowSize } = split, { size, dt } = model, fastSize = size - slowSize;
  const noise = splitNoise(model, slowSize, method);

  function stepByStep(states: Matrix, { time, random }: FastBurst, of: SlowFastSplit["slowTendency"]): Matrix {
    let total: Matrix | undefined;
    for (let k = 0; k < transientSteps + averagingSteps; k++) {
      split.stepFast(states, time + k * dt);
      if (noise.fast) addGaussian(rowRange(states, slowSize, size), noise.fast, random);
      applyBounds(states, model.bounds);
      if (k < transientSteps) continue;
      const values = of(states, time);
      total = total ? addScaled(total, values) : copyOf(values);
    }
    return scale(total!, 1 / averagingSteps);
  }

  function overReplicas(
    particles: Matrix,
    time: number,
    random: Random,
    run: (states: Matrix, burst: FastBurst) => Matrix,
  ): Matrix {
    const replicas = (particles.rows - slowSize) / fastSize;
    if (!Number.isInteger(replicas) || replicas < 1) {
      throw new InputError(
        `Cannot average ${model.settings.name}: wanted ${slowSize} slow rows and a multiple of ${fastSize} fast ones, ` +
          `received ${particles.rows} rows.`,
      );
    }
    const burst = { time, transientSteps, averagingSteps, noise: noise.fast, random };
    return scoped(() => {
      const states = temporaryCopy(rowRange(particles, 0, size)), fast = rowRange(states, slowSize, size).data;
      let total: Matrix | undefined;
      for (let first = slowSize; first < particles.rows; first += fastSize) {
        const replica = rowRange(particles, first, first + fastSize).data;
        fast.set(replica);
        const mean = run(states, burst);
        replica.set(fast);
        total = total ? addScaled(total, mean) : mean;
      }
      return scale(total!, 1 / replicas);
    });
  }

  /** Only the general route keeps bounds. */
  function meanTendency(states: Matrix, burst: FastBurst): Matrix {
    const fused = model.bounds ? undefined : split.averageTendency?.(states, burst);
    return fused ?? stepByStep(states, burst, (x, time) => split.slowTendency(x, time));
  }

  function tendency(particles: Matrix, time: number, random: Random): Matrix {
    return overReplicas(particles, time, random, meanTendency);
  }

  /** Each later stage adds to the averaged tendency the change that moving the slow variables alone makes. */
  function rungeKuttaSlope(states: Matrix, averaged: Matrix, time: number, length: number): Matrix {
    const stage = temporaryCopy(states), slow = rowRange(stage, 0, slowSize), start = slow.data.slice();
    const offset = addScaled(copyOf(averaged), split.slowTendency(stage, time), -1);
    const total = addScaled(matrix(slowSize, states.columns), averaged, RK4_WEIGHT[0]);
    let slope = averaged;
    for (let s = 1; s < 4; s++) {
      slow.data.set(start);
      addScaled(slow, slope, RK4_REACH[s] * length);
      slope = addScaled(split.slowTendency(stage, time + RK4_REACH[s] * length), offset);
      addScaled(total, slope, RK4_WEIGHT[s]);
    }
    return total;
  }

  return {
    slowSize,
    slowNoise: noise.slow,
    average: (particles, time, random, of) =>
      overReplicas(particles, time, random, (states, burst) => stepByStep(states, burst, of)),
    tendency,
    step: (particles, time, length, random) =>
      scoped(() => {
        const averaged = tendency(particles, time, random), slow = rowRange(particles, 0, slowSize);
        const slope = scheme === "euler"
          ? averaged
          : rungeKuttaSlope(rowRange(particles, 0, size), averaged, time, length);
        applyBounds(addScaled(slow, slope, length), model.bounds);
      }),
  };
}
