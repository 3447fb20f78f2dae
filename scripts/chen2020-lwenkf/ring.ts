/** The twin experiments on Lorenz-96. */
import { addRanks, lorenz96, observe, Random, rowRange, type Step, twin } from "@sextant/sextant";
import { type Choice, filterOf } from "./filters.ts";
import { windowed } from "./windows.ts";

/** The mild set-up, the nonlinear one with each of its operators, and that with 100 variables. */
export type RingCase = "mild" | "linear" | "abs" | "log" | "large";

export interface RingJob extends Choice {
  case: RingCase;
  cycles: number;
  seed: number;
  /** Whether to keep ranks and the last errors. */
  detailed?: boolean;
}

export interface RingOutcome {
  rmse: number;
  standardError: number;
  forecastRmse: number;
  spread: number;
  diagnostics: Record<string, number>;
  /** The share of cycles that warned of a collapse of any weights. */
  collapses: number;
  ranks?: number[][];
  errors?: number[][];
}

export const RANKED_VARIABLES = [1, 21, 41, 61, 81];
/** The root-mean-square error that the wrong forcing makes in a cycle. */
const MODEL_ERROR = 0.076;
const BURN_IN = 50, KEPT_CYCLES = 250, RANK_BINS = 27;

const ABSOLUTE = { transform: Math.abs, derivative: Math.sign };
const OPERATORS = {
  mild: {},
  linear: {},
  abs: ABSOLUTE,
  large: ABSOLUTE,
  log: {
    transform: (x: number) => Math.log(Math.abs(x) + 1),
    derivative: (x: number) => Math.sign(x) / (Math.abs(x) + 1),
  },
};

export function ringTrial(job: RingJob): RingOutcome {
  const mild = job.case === "mild", size = job.case === "large" ? 100 : 40, steps = mild ? 1 : 4;
  const experiment = twin({
    truth: lorenz96({ size }),
    model: windowed(lorenz96({ size, forcing: mild ? 8 : 8.4 }), steps, mild ? job.tuning.noise : MODEL_ERROR),
    observations: observe({ stride: mild ? 1 : 2, errorStd: 1, ...OPERATORS[job.case] }),
    cycles: job.cycles + BURN_IN,
    burnIn: BURN_IN,
    seed: job.seed,
  });
  const ranks = RANKED_VARIABLES.map(() => new Array<number>(RANK_BINS).fill(0)), errors: number[][] = [];
  const ties = new Random(job.seed).fork("ranks");

  function watch({ index, analysis: { mean, variance, members }, truth }: Step): void {
    if (index < BURN_IN) return;
    RANKED_VARIABLES.forEach((variable, k) => {
      const i = variable - 1, own = { mean: mean.slice(i, i + 1), variance, members: rowRange(members!, i, i + 1) };
      addRanks(ranks[k], own, [truth![i]], ties);
    });
    if (index >= experiment.cycles - KEPT_CYCLES) errors.push(Array.from(mean, (value, i) => value - truth![i]));
  }

  const result = experiment.run(filterOf(job), { onStep: job.detailed ? watch : undefined });
  const collapses = result.warnings.filter(({ message }) => message.includes("collapsed")).map(({ count }) => count);
  return {
    rmse: result.rmse.analysis,
    standardError: result.standardError.rmse.analysis,
    forecastRmse: result.rmse.forecast,
    spread: result.spread.analysis,
    diagnostics: result.diagnostics,
    collapses: Math.max(0, ...collapses) / result.cycles,
    ...job.detailed && { ranks, errors },
  };
}
