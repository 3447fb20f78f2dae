/** Multilevel Monte Carlo (Giles 2008): a forecast mean on short steps, at little more than the cost of long ones. */
import { InputError } from "../../lib/errors.ts";
import type { Model } from "../../lib/core/model.ts";
import { type Options, resolveOptions } from "../../lib/core/options.ts";
import { priorOf, type PriorOptions } from "../../lib/core/prior.ts";
import { type Matrix, requireLength } from "../../lib/math/matrix.ts";
import { Random } from "../../lib/math/random.ts";
import { sum } from "../../lib/math/vector.ts";
import { checkModel } from "../../lib/run/twin.ts";
import {
  advanceLevels,
  LEVEL_SIZES,
  type LevelSizeOptions,
  type MultilevelMean,
  multilevelMean,
  multilevelSizes,
  startLevels,
} from "./level_hierarchy.ts";

/** The options of {@linkcode multilevelMonteCarlo}. */
export const MULTILEVEL_MONTE_CARLO = {
  name: "multilevel Monte Carlo",
  options: {
    model: { type: "part", of: "model", required: true, about: "It must be able to take shorter steps." },
    initial: { type: "data", required: true, about: "It is the distribution at the start." },
    start: { type: "number", default: 0, about: "The time at the start." },
    end: { type: "number", required: true, about: "It is the time of the estimate." },
    quantity: { type: "function", about: "Maps the last ensemble to what is averaged. By default that is the state." },
    seed: { type: "integer", default: 1, about: "The seed of all draws." },
    ...LEVEL_SIZES.options,
  },
} as const;

/** The options of {@linkcode multilevelMonteCarlo}. */
export type MultilevelMonteCarloOptions = Options<typeof MULTILEVEL_MONTE_CARLO> & LevelSizeOptions & {
  model: Model;
  initial: PriorOptions;
  quantity?: (members: Matrix) => Matrix;
};

/**
 * The mean of a forecast with the step of the finest level, with its standard error and the term of each level.
 *
 * @example
 * ```ts
 * import { doubleWell, multilevelMonteCarlo } from "@sextant/sextant";
 * multilevelMonteCarlo({ model: doubleWell(), initial: { mean: 0.5, std: 0 }, end: 1, members: 5000, levels: 4 }).mean;
 * ```
 */
export function multilevelMonteCarlo(options: MultilevelMonteCarloOptions): MultilevelMean {
  const resolved = resolveOptions(MULTILEVEL_MONTE_CARLO, options), { model, start, end, seed } = resolved;
  checkModel(model);
  const random = new Random(seed), prior = priorOf(resolved.initial, model.size);
  const origin = { model, prior, time: start, random: random.fork("initial") };
  const levels = startLevels(origin, multilevelSizes(resolved), MULTILEVEL_MONTE_CARLO.name);
  advanceLevels(model, levels, { start, end }, random.fork("noise"));
  return multilevelMean(levels, resolved.quantity);
}

/**
 * The cheapest sizes that give a standard error, from each level's variance and its cost for one sample. They go as the
 * root of variance over cost, and are at least 2.
 *
 * @example
 * ```ts
 * import { cheapestLevelSizes } from "@sextant/sextant";
 * cheapestLevelSizes([1, 1 / 16], [1, 4], 0.125); // 96, 12
 * ```
 */
export function cheapestLevelSizes(
  variances: ArrayLike<number>,
  costs: ArrayLike<number>,
  standardError: number,
): number[] {
  requireLength(costs, variances.length, "give each level a cost");
  const budget = sum(Array.from(variances, (variance, l) => Math.sqrt(variance * costs[l]))) / standardError ** 2;
  const sizes = Array.from(variances, (variance, l) => Math.max(2, Math.ceil(budget * Math.sqrt(variance / costs[l]))));
  if (standardError > 0 && sizes.every(Number.isFinite) && Array.from(costs).every((cost) => cost > 0)) return sizes;
  throw new InputError(
    "Cannot size the levels: variances must be finite and not negative, and costs and the standard error positive.",
  );
}
