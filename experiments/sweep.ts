/** An experiment over a grid of settings. */
import { displayable } from "../lib/plot/display.ts";
import { InputError, VERSION } from "../mod.ts";
import { type CellOptions, type Goal, scorerOf, type SweepCell } from "./cells.ts";
import type { ExperimentSource } from "./experiment_file.ts";
import type { Description } from "./parts.ts";

/** What a sweep found. In a notebook it draws itself. */
export interface Sweep {
  /** The version of this layout. */
  format: number;
  /** The version of Sextant. */
  version: string;
  /** The seed of the first repetition. */
  seed: number;
  /** The experiment, the grid and the repetitions. */
  settings: { experiment: Record<string, unknown>; vary: Record<string, readonly unknown[]>; repetitions: number };
  /** What the cells were judged by. */
  goal: Goal;
  /** Every cell, with the last setting changing fastest. */
  cells: SweepCell[];
  /** The best cell in which nothing diverged; null if there is none. */
  best: SweepCell | null;
  /** The wall time. */
  seconds: number;
}

const MOST_RUNS = 1e6;

/**
 * Runs an experiment for every combination of the values in `vary`, whose keys are dotted paths into its description.
 * A cell that diverges is a result, and does not stop the others.
 *
 * @example
 * ```ts
 * import { sweep } from "@sextant/sextant/experiments";
 * const description = { model: { name: "lorenz96" }, observations: { errorStd: 1 }, filter: { name: "etkf" }, cycles: 99 };
 * const vary = { "filter.members": [20, 30], "filter.inflation": [1.02, 1.05] };
 * (await sweep({ description, directory: "." }, { vary })).best;
 * ```
 */
export async function sweep(
  source: ExperimentSource,
  options: CellOptions & { vary: Record<string, readonly unknown[]> },
): Promise<Sweep> {
  const began = performance.now(), { vary, repetitions = 1 } = options, axes = Object.entries(vary ?? {});
  if (axes.length === 0 || axes.some(([, values]) => !Array.isArray(values) || values.length === 0)) {
    throw new InputError("Cannot sweep: give at least one setting to vary, each with a list of values.");
  }
  const runs = axes.reduce((count, [, values]) => count * values.length, repetitions);
  if (runs > MOST_RUNS) {
    throw new InputError(
      `Cannot sweep: that is ${runs} runs, and the limit is ${MOST_RUNS}. Use fewer values, or tune.`,
    );
  }
  const grid = axes.reduce(
    (cells: Description[], [path, values]) =>
      cells.flatMap((cell) => values.map((value) => ({ ...cell, [path]: value }))),
    [{}],
  );
  const samples = axes.flatMap(([path, values]) => values.slice(1).map((value) => ({ ...grid[0], [path]: value })));
  const { goal, seed, sign, score } = await scorerOf(source, [grid[0], ...samples], options),
    cells = await score(grid, repetitions);
  const best = cells.reduce(
    (leader: SweepCell | null, cell) => sign * cell.score < (leader ? sign * leader.score : Infinity) ? cell : leader,
    null,
  );
  const settings = { experiment: source.description, vary, repetitions };
  const result = {
    format: 1,
    version: VERSION,
    seed,
    settings,
    goal,
    cells,
    best,
    seconds: (performance.now() - began) / 1000,
  };
  return displayable(result, async () => (await import("./figures.ts")).plotSweep(result));
}
