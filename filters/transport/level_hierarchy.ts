/** The ensembles of a multilevel method, and the signed sums that estimate from them. */
import { InputError, NumericalError } from "../../lib/errors.ts";
import { type Moments, moments } from "../../lib/core/ensemble.ts";
import type { Start } from "../../lib/core/filter.ts";
import { applyBounds, integrate, type Interval, type Model } from "../../lib/core/model.ts";
import { type Options, resolveOptions } from "../../lib/core/options.ts";
import { integrateLevelPair, type LevelPair, requireRefinable } from "../../lib/core/refinement.ts";
import { addScaled, asColumn, copyOf, type Matrix, temporaryCopy, updating } from "../../lib/math/matrix.ts";
import type { Random } from "../../lib/math/random.ts";
import { firstNonFinite, sum } from "../../lib/math/vector.ts";
import { requireMemory, scoped } from "../../lib/wasm/memory.ts";

/** The options that give the size of each level. */
export const LEVEL_SIZES = {
  name: "level sizes",
  options: {
    members: {
      type: "numbers",
      min: 1,
      required: true,
      about: "The number of members on level 0, which takes the model's own steps; or a list, with one for each level.",
    },
    levels: {
      type: "integer",
      min: 0,
      max: 20,
      about: "The number of finer levels, each with half the step of the one before. By default it is 3.",
    },
    memberRatio: {
      type: "number",
      positive: true,
      max: 1,
      default: 2 ** -1.5,
      about: "The size of a level over that of the one before, rounded up. The default suits additive noise.",
    },
    leastMembers: {
      type: "integer",
      min: 1,
      default: 32,
      about: "That rule stops at this size, or at level 0's if that is less. Very small ensembles lose the truth.",
    },
  },
} as const;

/** The options that give the size of each level. */
export type LevelSizeOptions = Options<typeof LEVEL_SIZES>;

/**
 * The number of members on each level, from level 0.
 *
 * @example
 * ```ts
 * import { multilevelSizes } from "@sextant/sextant";
 * multilevelSizes({ members: 1000, levels: 4 }); // 1000, 354, 126, 45, 32
 * ```
 */
export function multilevelSizes(options: LevelSizeOptions): number[] {
  const { members, levels, memberRatio, leastMembers } = resolveOptions(LEVEL_SIZES, {
    members: options.members,
    levels: options.levels,
    memberRatio: options.memberRatio,
    leastMembers: options.leastMembers,
  });
  const sizes = typeof members === "number" ? [members] : Array.from(members);
  if (!sizes.every(Number.isInteger) || !(sizes[0] >= 2)) {
    throw new InputError(
      `Cannot size the levels: "members" must be whole, and 2 or more on level 0; received ${sizes}.`,
    );
  }
  if (typeof members === "number") {
    const floor = Math.min(leastMembers, members);
    for (let l = 0; l < (levels ?? 3); l++) sizes.push(Math.max(floor, Math.ceil(sizes[l] * memberRatio)));
  } else if (levels !== undefined && levels !== sizes.length - 1) {
    throw new InputError(
      `Cannot size ${levels} finer levels: "members" lists ${sizes.length} sizes, not ${levels + 1}.`,
    );
  }
  return sizes;
}

/** An ensemble with the model's own step, and a pair for each finer level. */
export interface MultilevelEnsemble {
  /** The members of level 0. */
  base: Matrix;
  /** Levels 1, 2 and so on. */
  pairs: LevelPair[];
}

/** Independent draws for each level. The halves of a pair start the same. */
export function startLevels({ model, prior, random }: Start, sizes: number[], who: string): MultilevelEnsemble {
  if (sizes.length > 1) requireRefinable(model, who);
  requireMemory(8 * model.size * Math.max(...sizes), `run ${Math.max(...sizes)} members of ${model.size} variables`);
  const [base, ...finer] = sizes.map((size, level) =>
    applyBounds(prior.sample(size, level ? random.fork("level", level) : random), model.bounds)
  );
  return { base, pairs: finer.map((fine) => ({ fine, coarse: copyOf(fine) })) };
}

/** Advances all levels in place, each under its own noise. */
export function advanceLevels(model: Model, levels: MultilevelEnsemble, interval: Interval, random: Random): void {
  function requireFinite(members: Matrix, which: string, halvings: number): void {
    if (firstNonFinite(members.data) < 0) return;
    throw new NumericalError(
      `The model ${model.settings.name} blew up in ${which}, whose step is ${model.dt / 2 ** halvings}. ` +
        'A shorter "dt" or more members may help.',
    );
  }
  updating(levels.base, (base) => void integrate(model, base, interval, random));
  requireFinite(levels.base, "level 0", 0);
  levels.pairs.forEach((pair, k) => {
    integrateLevelPair(model, pair, k + 1, interval, random.fork("level", k + 1));
    requireFinite(pair.coarse, `the coarse half of level ${k + 1}`, k);
    requireFinite(pair.fine, `the fine half of level ${k + 1}`, k + 1);
  });
}

/** The moments of an ensemble. One member alone has no variance to give, which is NaN. */
function momentsOfAny(members: Matrix): Moments {
  if (members.columns > 1) return moments(members);
  return { mean: members.data.slice(), variance: new Float64Array(members.rows).fill(NaN) };
}

/** One term of the telescoping sum: the moments of level 0, or of a finer level's differences, fine minus coarse. */
export interface LevelTerm extends Moments {
  /** The number of members, or of pairs. With only one, the variance is NaN. */
  readonly members: number;
}

/** A multilevel estimate of a mean. */
export interface MultilevelMean {
  /** The sum of the terms' means. It is signed, so that of a positive quantity can be negative. */
  readonly mean: Float64Array;
  /** Its standard error, if the members are independent. After a filter's analysis they are not, and it is a guide. */
  readonly standardError: Float64Array;
  /** The terms, from level 0. */
  readonly terms: LevelTerm[];
}

/**
 * The multilevel estimate of the mean state, or of the mean of `quantity`, which maps an ensemble to a new matrix with
 * a column for each member.
 *
 * @example
 * ```ts
 * import { copyOf, matrixOf, multilevelMean, multiplyElements } from "@sextant/sextant";
 * const levels = { base: matrixOf([[1, 3]]), pairs: [{ fine: matrixOf([[2, 3]]), coarse: matrixOf([[2, 2]]) }] };
 * multilevelMean(levels, (x) => multiplyElements(copyOf(x), x)).mean; // the second moment, 7.5
 * ```
 */
export function multilevelMean(
  { base, pairs }: MultilevelEnsemble,
  quantity: (members: Matrix) => Matrix = (members) => members,
): MultilevelMean {
  const termOf = (values: Matrix): LevelTerm => ({ ...momentsOfAny(values), members: values.columns });
  const terms = [termOf(quantity(base))];
  for (const { fine, coarse } of pairs) {
    terms.push(scoped(() => termOf(addScaled(temporaryCopy(quantity(fine)), quantity(coarse), -1))));
  }
  return {
    mean: terms[0].mean.map((_, i) => sum(terms.map((term) => term.mean[i]))),
    standardError: terms[0].mean.map((_, i) => Math.sqrt(sum(terms.map((term) => term.variance[i] / term.members)))),
    terms,
  };
}

/** The telescoping sums of the ensembles' means and of their variances. Levels of one pair add nothing to the second. */
export function telescopedMoments({ base, pairs }: MultilevelEnsemble): Moments {
  const { mean, variance } = moments(base);
  function include(members: Matrix, sign: number): void {
    const own = momentsOfAny(members);
    addScaled(asColumn(mean), asColumn(own.mean), sign);
    if (members.columns > 1) addScaled(asColumn(variance), asColumn(own.variance), sign);
  }
  for (const { fine, coarse } of pairs) {
    include(fine, 1);
    include(coarse, -1);
  }
  return { mean, variance };
}
