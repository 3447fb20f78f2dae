/** A search for an experiment's best settings. */
import { shown } from "../lib/errors.ts";
import { displayable } from "../lib/plot/display.ts";
import type { BAYESIAN_SEARCH } from "../lib/tuning/bayesian.ts";
import { bayesianMinimum, InputError, type Options, type ParameterRange, VERSION } from "../mod.ts";
import { type CellOptions, type Goal, scorerOf, type SweepCell } from "./cells.ts";
import type { ExperimentSource } from "./experiment_file.ts";

/** The options of {@linkcode tune}. `repetitions` is 4 by default. */
export type TuneOptions = CellOptions & Omit<Options<typeof BAYESIAN_SEARCH>, "seed"> & {
  /** The range of each setting, by its dotted path. */
  vary: Record<string, ParameterRange>;
  /** The runs that score the winner, on seeds that the search did not use; twice `repetitions` by default. */
  fresh?: number;
};

/** What a search found. In a notebook it draws itself. */
export interface Tuning {
  /** The version of this layout. */
  format: number;
  /** The version of Sextant. */
  version: string;
  /** The seed of the search, and of its first repetition. */
  seed: number;
  /** The experiment, the ranges and the search's options. */
  settings: {
    experiment: Record<string, unknown>;
    vary: Record<string, ParameterRange>;
    repetitions: number;
    fresh: number;
    search: object;
  };
  /** What the settings were judged by. */
  goal: Goal;
  /** Every combination tried, in order. */
  cells: SweepCell[];
  /** The winner, scored on fresh seeds. */
  best: SweepCell;
  /** The winner's score in the search, which flatters it. */
  searchScore: number;
  /** The wall time. */
  seconds: number;
}

/**
 * Tunes numeric settings of an experiment by Bayesian optimisation.
 *
 * @example
 * ```ts
 * import { tune } from "@sextant/sextant/experiments";
 * const filter = { name: "etkf", members: 25 };
 * const description = { model: { name: "lorenz96" }, observations: { errorStd: 1 }, filter, cycles: 99 };
 * await tune({ description, directory: "." }, { vary: { "filter.inflation": { min: 1, max: 1.2 } }, initial: 4, guided: 2 });
 * ```
 */
export async function tune(source: ExperimentSource, options: TuneOptions): Promise<Tuning> {
  const began = performance.now(),
    { vary = {}, repetitions = 4, fresh = 2 * repetitions, initial, guided, batch, robust } = options;
  if (!Number.isInteger(fresh) || fresh < 1) {
    throw new InputError(`"fresh" must be a whole number from 1; received ${shown(fresh)}.`);
  }
  // A point inside the ranges shows a setting that takes only whole numbers.
  const at = (share: number) =>
    Object.fromEntries(
      Object.entries(vary).map((
        [path, { min, max, integer }],
      ) => [path, integer && share % 1 ? min : (1 - share) * min + share * max]),
    );
  const { goal, seed, sign, score } = await scorerOf(source, [0, 1, Math.SQRT1_2].map(at), options),
    cells: SweepCell[] = [];
  const search = { initial, guided, batch, robust, seed };
  const { best: winner } = await bayesianMinimum(vary, async (arms) => {
    const scored = await score(arms, repetitions);
    cells.push(...scored);
    return scored.map((cell) => ({ mean: sign * cell.score, standardError: cell.standardError.score }));
  }, search);
  const [best] = await score([winner.parameters], fresh, repetitions),
    settings = { experiment: source.description, vary, repetitions, fresh, search };
  const result = {
    format: 1,
    version: VERSION,
    seed,
    settings,
    goal,
    cells,
    best,
    searchScore: sign * winner.mean,
    seconds: (performance.now() - began) / 1000,
  };
  return displayable(result, async () => (await import("./figures.ts")).plotTuning(result));
}
