/** Scores an experiment under many settings, on common random numbers. Sweeps and searches both stand on this. */
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { shown } from "../lib/errors.ts";
import { exists } from "../lib/io/files.ts";
import type { Warn } from "../lib/io/text.ts";
import { streamJobs } from "../lib/jobs/jobs.ts";
import type { SlurmOptions } from "../lib/jobs/slurm.ts";
import { type Average, average, InputError, type OptionalScore, type Staged } from "../mod.ts";
import { type ExperimentSource, filesOf, loadExperiment, located } from "./experiment_file.ts";
import { type Description, isObject, withSetting } from "./parts.ts";
import { type Trial, trial, TRIAL_MODULE } from "./trial.ts";

/** What decides which settings are best: the least analysis or forecast RMSE or analysis CRPS, or the greatest likelihood. */
export type Goal = "rmse" | "forecast-rmse" | "crps" | "likelihood";

/** How to score settings. */
export interface CellOptions {
  /** The runs of each cell. Run r, from 0, has the experiment's seed plus r in every cell. */
  repetitions?: number;
  /** By default `"rmse"` with a truth, and `"likelihood"` without. */
  goal?: Goal;
  /** A folder that keeps finished runs, so that only what is missing or has changed runs again. */
  cache?: string;
  /** Runs on a Slurm cluster. It needs `cache`. */
  slurm?: SlurmOptions;
  /** Receives warnings about the experiment's files; `console.warn` by default. */
  warn?: Warn;
}

/** The scores of one combination of settings: means over its repetitions, and NaN if any of them failed. */
export interface SweepCell {
  /** The settings, by their dotted paths. */
  settings: Record<string, unknown>;
  /** The goal's value. */
  score: number;
  /** The RMSE, if there is a truth. */
  rmse?: Staged;
  /** The spread. */
  spread: Staged;
  /** The CRPS, if it is the goal or the experiment asks for it. */
  crps?: Staged;
  /** The log-likelihood, in the same cases or where there is no truth. */
  logLikelihood?: number;
  /** The standard errors: between repetitions, or from the time series if there is only one. */
  standardError: { score: number; rmse?: Staged; spread: Staged; crps?: Staged };
  /** How many repetitions diverged or could not run. */
  diverged: number;
  /** Why the first of those did, or else the first warning. */
  note?: string;
}

/** Scores lists of settings. Repetition r has the seed `seed + firstRepetition + r`. */
export interface Scorer {
  goal: Goal;
  seed: number;
  /** 1 if less is better, and -1 if more is. */
  sign: number;
  score(cells: readonly Description[], repetitions: number, firstRepetition?: number): Promise<SweepCell[]>;
}

const GOALS: Goal[] = ["rmse", "forecast-rmse", "crps", "likelihood"];
const UNKNOWN = { mean: NaN, standardError: NaN };

export function describeSettings(settings: Description): string {
  return Object.entries(settings).map(([path, value]) =>
    `${path}=${typeof value === "string" ? value : JSON.stringify(value)}`
  ).join(", ");
}

function applied(source: ExperimentSource, settings: Description): ExperimentSource {
  return {
    ...source,
    description: Object.entries(settings).reduce(
      (all, [path, value]) => withSetting(all, path, value),
      source.description,
    ),
  };
}

/** The files that a run's result depends on: its table, its modules, and any file that a model's command names. */
export function dependenciesOf(source: ExperimentSource): string[] {
  const programs = (part: unknown): string[] => {
    if (!isObject(part)) return [];
    const own = Array.isArray(part.command)
      ? part.command.map((word) => resolve(source.directory, `${part.directory ?? "."}`, `${word}`))
      : [];
    return [
      ...own.filter((path) => exists(path) && Deno.statSync(path).isFile),
      ...Object.values(part).flatMap(programs),
    ];
  };
  return [...Object.values(filesOf(source)).flat().map((path) => resolve(path)), ...programs(source.description)];
}

function cellOf(
  settings: Description,
  trials: Trial[],
  goal: Goal,
  taken: { truth: boolean; scores: OptionalScore[] },
): SweepCell {
  const failed = trials.filter(({ failure }) => failure);
  const over = (key: "rmse" | "spread" | "crps", stage: keyof Staged): Average => {
    if (failed.length) return UNKNOWN;
    const both = average(trials.map((one) => one[key]![stage]));
    return trials.length > 1 ? both : { ...both, standardError: trials[0].standardError![key]![stage] };
  };
  const likelihood = failed.length ? UNKNOWN : average(trials.map(({ logLikelihood }) => logLikelihood ?? NaN));
  const score = goal === "likelihood"
    ? likelihood
    : goal === "forecast-rmse"
    ? over("rmse", "forecast")
    : over(goal, "analysis");
  const [means, standardError] = (["mean", "standardError"] as const).map((part) => {
    const staged = (key: "rmse" | "spread" | "crps") => ({
      analysis: over(key, "analysis")[part],
      forecast: over(key, "forecast")[part],
    });
    return {
      score: score[part],
      rmse: taken.truth ? staged("rmse") : undefined,
      spread: staged("spread"),
      crps: taken.truth && taken.scores.includes("crps") ? staged("crps") : undefined,
    };
  });
  const logLikelihood = taken.scores.includes("likelihood") ? likelihood.mean : undefined;
  return {
    settings,
    ...means,
    logLikelihood,
    standardError,
    diverged: failed.length,
    note: failed[0]?.failure ?? trials.flatMap(({ warnings }) => warnings)[0],
  };
}

/** Checks that the experiment can be built with each of `samples`, before anything runs, and returns its scorer. */
export async function scorerOf(
  source: ExperimentSource,
  samples: readonly Description[],
  options: CellOptions,
): Promise<Scorer> {
  const { repetitions = 1, cache, slurm } = options, files = new Set<string>();
  if (!Number.isInteger(repetitions) || repetitions < 1) {
    throw new InputError(`"repetitions" must be a whole number from 1; received ${shown(repetitions)}.`);
  }
  if ("seed" in samples[0]) throw new InputError('Cannot vary "seed": ask for repetitions instead.');
  const first = await loadExperiment(applied(source, samples[0]), options.warn),
    { hasTruth: truth, seed } = first.experiment;
  located(source, undefined, () => first.experiment.steps(first.filter));
  for (const [k, settings] of samples.entries()) {
    if (k > 0) await loadExperiment(applied(source, settings), () => {});
    for (const path of dependenciesOf(applied(source, settings))) files.add(pathToFileURL(path).href);
  }
  const goal = options.goal ?? (truth ? "rmse" : "likelihood"), directory = resolve(source.directory);
  if (!GOALS.includes(goal)) {
    throw new InputError(`The goal must be one of ${GOALS.join(", ")}; received ${shown(goal)}.`);
  }
  if (!truth && goal !== "likelihood") {
    throw new InputError(`Cannot judge by ${goal}: the experiment has no truth. Use "likelihood".`);
  }
  const scores = (["crps", "likelihood"] as const).filter((score) => score === goal || first.scores?.includes(score));
  return {
    goal,
    seed,
    sign: goal === "likelihood" ? -1 : 1,
    async score(cells, count, firstRepetition = 0): Promise<SweepCell[]> {
      const seedOf = (index: number) => seed + firstRepetition + index % count,
        settingsOf = (index: number) => cells[Math.floor(index / count)];
      const scored = new Array<SweepCell>(cells.length), unfinished = new Map<number, Map<number, Trial>>();
      const receive = (index: number, result: Trial): void => {
        const cell = Math.floor(index / count), trials = unfinished.get(cell) ?? new Map<number, Trial>();
        if (trials.set(index, result).size < count) return void unfinished.set(cell, trials);
        unfinished.delete(cell);
        const inOrder = Array.from({ length: count }, (_, r) => trials.get(cell * count + r)!);
        scored[cell] = cellOf(cells[cell], inOrder, goal, { truth, scores });
      };
      const changesOf = (index: number) => ({ ...settingsOf(index), seed: seedOf(index) });
      await streamJobs(TRIAL_MODULE, trial, {
        count: cells.length * count,
        parametersOf: (index) => ({ description: applied(source, changesOf(index)).description, directory, scores }),
        receive,
      }, {
        cache,
        slurm,
        describe: (index) => describeSettings(changesOf(index)),
        dependsOn: [...files],
        label: "runs",
      });
      return scored;
    },
  };
}
