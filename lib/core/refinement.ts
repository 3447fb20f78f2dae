/**
 * A model at two step lengths under one Brownian path, as multilevel methods need it.
 *
 * Any model with `shortSteps` will do, since every model takes supplied noise. Level l splits each of the model's steps
 * into 2^l. A coarse step is given (z₁ + z₂) / √2 of the two fine steps' draws. That is standard normal, so each half
 * of a pair has its own level's law whatever the noise means; where draws are Brownian increments it is the same path.
 */
import { InputError } from "../errors.ts";
import { type Matrix, requireShape, temporary, updating } from "../math/matrix.ts";
import type { Random } from "../math/random.ts";
import { eulerMaruyamaKernels } from "../wasm/built/euler_maruyama.ts";
import { input, output, scoped } from "../wasm/memory.ts";
import { nextDraws } from "./driven_path.ts";
import { type Interval, type Model, spansOf } from "./model.ts";

/** The most draws to hold at once, so that they stay in the cache. */
const HELD_DRAWS = 16384;

/** How many steps to take at a time, if each needs `draws` draws. */
export function stepsInCache(draws: number): number {
  return Math.ceil(HELD_DRAWS / Math.max(1, draws));
}

/** Refuses, in the name of `who`, a model that cannot take shorter steps than its own. */
export function requireRefinable(model: Model, who: string): void {
  if (model.shortSteps) return;
  throw new InputError(
    `Cannot run ${who} on ${model.settings.name}: finer levels halve the step, and this model cannot take a shorter ` +
      'step. If yours honours the dt that it is given, declare "shortSteps".',
  );
}

/** Two ensembles of one shape, whose members are paired by column. */
export interface LevelPair {
  /** The ensemble that takes the level's own steps. */
  fine: Matrix;
  /** The one that takes the steps of the level below, which are twice as long. */
  coarse: Matrix;
}

/**
 * Advances a pair in place under the same noise: the fine half by steps of the model's `dt` / 2^`level`, and the coarse
 * half by steps twice as long.
 */
export function integrateLevelPair(
  model: Model,
  pair: LevelPair,
  level: number,
  interval: Interval,
  random: Random,
): void {
  const { columns } = pair.fine, size = model.noise?.size ?? 0, chunk = stepsInCache(2 * size * columns);
  if (!Number.isInteger(level) || level < 1 || level > 30) {
    throw new InputError(`Cannot step a pair of levels: wanted a level from 1 to 30, received ${level}.`);
  }
  requireRefinable(model, "a pair of levels");
  requireShape(pair.coarse, model.size, columns, "pair a coarse ensemble with a fine one");

  function advanceBoth(fine: Matrix, coarse: Matrix, time: number, steps: number, dt: number): void {
    const draws = nextDraws(random, 0, 2 * steps * size, columns), merged = temporary(steps * size, columns);
    eulerMaruyamaKernels().coarsenDraws(steps, size * columns, input(draws.data), output(merged.data));
    model.advance(fine, { time, steps: 2 * steps, dt: dt / 2 }, model.noise && draws);
    model.advance(coarse, { time, steps, dt }, model.noise && merged);
  }

  updating(pair.fine, (fine) =>
    updating(pair.coarse, (coarse) => {
      for (const span of spansOf(model, interval)) {
        const steps = span.steps * 2 ** (level - 1), dt = span.dt / 2 ** (level - 1);
        for (let done = 0; done < steps; done += chunk) {
          scoped(() => advanceBoth(fine, coarse, span.time + done * dt, Math.min(chunk, steps - done), dt));
        }
      }
    }));
}
