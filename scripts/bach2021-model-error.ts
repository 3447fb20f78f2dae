/** Reproduces Bach and Ghil (2021): the model error covariance of Lorenz-96, estimated from the innovations. */
import { mean } from "@sextant/sextant";
import { fieldChart, type Figure, lineChart, panels } from "@sextant/sextant/plot";
import {
  asPublished,
  brief,
  type Claim,
  judged,
  ourCheck,
  type Paper,
  reproduce,
  type Section,
  type Study,
} from "@sextant/sextant/report";
import { BLOCK, leadingExponent, type Outcome, type Setup, trial } from "./bach2021-model-error/jobs.ts";

type Run = Study<"repetitions" | "partialCycles" | "smallCycles">;
/** The repetitions of one set-up. */
type Cell = Outcome[];

const FIRST: Setup = { divisor: 10, stride: 1, rate: 1e-3, start: 0.1, errorOn: "members", cycles: 3000 };

/** Every set-up shares the seeds of its repetitions, and so their true Q. */
function cell(study: Run, setup: Partial<Setup> = {}): Promise<Cell> {
  const seeds = Array.from({ length: study.sizes.repetitions }, (_, r) => study.seed("repetition", r));
  return study.jobs(trial, seeds.map((seed) => ({ ...FIRST, ...setup, seed })));
}

const partial = (study: Run) =>
  cell(study, { stride: 2, blockSize: BLOCK, rate: 1e-4, start: 1, cycles: study.sizes.partialCycles });
const small = (study: Run) => cell(study, { divisor: 100, rate: 1e-4, cycles: study.sizes.smallCycles });

const finalError = ({ errors }: Outcome) => errors.at(-1)!;
const errorLeft = (run: Outcome) => finalError(run) / run.errors[0];
const earlyCrps = ({ crps }: Outcome) => mean(crps.slice(0, 100));
const lateCrps = ({ crps }: Outcome) => mean(crps.slice(-500));
const meanVariance = (rows: number[][]) => mean(rows.map((values, i) => values[i]));
const over = (runs: Cell, measure: (run: Outcome) => number) => mean(runs.map(measure));

/** The first cycle in which the error is half of what it was at the start; NaN if there is none. */
function halving({ errors }: Outcome): number {
  const cycle = errors.findIndex((error) => error <= errors[0] / 2);
  return cycle < 0 ? NaN : cycle;
}

function progress({ errors, crps }: Outcome, width: number): Figure {
  const stride = Math.ceil(crps.length / 600);
  const x = Array.from({ length: Math.floor(crps.length / stride) }, (_, k) => (k + 1) * stride);
  const chart = (title: string, label: string, y: number[]) =>
    lineChart({ title, x: "Cycle", y: label, series: [{ name: label, x, y }] });
  const smoothed = x.map((cycle) => mean(crps.slice(Math.max(0, cycle - width), cycle)));
  return panels([
    chart("(a) Error of the estimate of Q", "RMSE of Q", x.map((cycle) => errors[cycle])),
    chart(`(b) Analysis CRPS, averaged over ${width} cycles`, "CRPS", smoothed),
  ]);
}

function images(matrices: Record<string, number[][]>): Figure {
  const limit = Math.max(...Object.values(matrices).flat(2).map(Math.abs));
  const color = { label: "Covariance", domain: [-limit, limit] as const };
  const image = ([title, values]: [string, number[][]]) =>
    fieldChart({ title, values, x: "Variable", y: "Variable", color, diverging: true, width: 240, height: 240 });
  return panels(Object.entries(matrices).map(image), { columns: 3 });
}

const unfinished = (study: Run) => study.full ? "" : " At the quick size that estimate has not yet converged.";

function summary(study: Run, id: string, caption: string, cells: Record<string, Cell>): void {
  const measures: Record<string, (run: Outcome) => number> = {
    "RMSE of Q, start": ({ errors }) => errors[0],
    "RMSE of Q, end": finalError,
    "Correlation with Q": ({ correlation }) => correlation,
    "Mean variance": ({ estimate }) => meanVariance(estimate),
    "True mean variance": ({ truth }) => meanVariance(truth),
    "Repairs": ({ repairs }) => repairs,
    "CRPS, first 100": earlyCrps,
    "CRPS, last 500": lateCrps,
    "Analysis RMSE, last 500": ({ rmse }) => rmse,
  };
  study.table(id, caption, {
    columns: ["Run", ...Object.keys(measures)],
    rows: Object.entries(cells).map((
      [name, runs],
    ) => [name, ...Object.values(measures).map((m) => brief(over(runs, m)))]),
  });
}

const fullyObserved: Section<keyof Run["sizes"]> = {
  gives: ["fig1", "exp1", "1a", "1b", "2a", "2b", "3", "4", "5a", "5b"],
  async run(study) {
    const runs = await cell(study), frozen = await cell(study, { rate: 0 });
    const known = await cell(study, { rate: 0, start: "truth" });
    study.figure(
      "fig1",
      "Experiment 1, first repetition: learning the model error covariance Q of Lorenz-96, " +
        "with all variables observed.",
      progress(runs[0], 10),
    );
    summary(study, "exp1", "Experiment 1 and our baselines; means over the repetitions.", {
      "Estimated": runs,
      "Estimated, error on the truth": await cell(study, { errorOn: "truth" }),
      "Frozen at 0.1 I": frozen,
      "True Q": known,
    });
    const against = (other: Cell) => runs.map((run, r) => lateCrps(run) / lateCrps(other[r]));
    const errorAt = (cycle: number) => runs.map((run) => run.errors[cycle] / finalError(run));
    study.claim("1a", judged(runs.map(finalError), (error) => error < 0.04));
    study.claim("1b", judged(runs.map(errorLeft), (share) => share < 0.3));
    study.claim("2a", judged(errorAt(2000), (ratio) => ratio < 1.4));
    study.claim("2b", judged(errorAt(500), (ratio) => ratio > 2));
    study.claim("3", judged(runs.map((run) => run.correlation), (value) => value > 0.95));
    study.claim("4", judged(runs.map((run) => lateCrps(run) / earlyCrps(run)), (ratio) => ratio < 0.9));
    study.claim("5a", judged(against(known), (ratio) => Math.abs(ratio - 1) <= 0.07));
    study.claim("5b", judged(against(frozen), (ratio) => ratio < 0.8));
  },
};

const partlyObserved: Section<keyof Run["sizes"]> = {
  gives: ["fig2", "exp2", "6", "7"],
  async run(study) {
    const whole = await cell(study), runs = await partial(study);
    study.figure(
      "fig2",
      `The true Q and its final estimates, first repetition. Panel (c) is after ${study.sizes.partialCycles} cycles.${
        unfinished(study)
      }`,
      images({
        "(a) True Q": whole[0].truth,
        "(b) All observed": whole[0].estimate,
        "(c) Half observed": runs[0].estimate,
      }),
    );
    summary(study, "exp2", "Experiment 2: every second variable is observed.", { "Estimated in blocks": runs });
    study.claim("6", judged(runs.map((run) => run.blockCorrelation), (value) => value > 0.8));
    const order = [over(whole, finalError), over(runs, finalError), over(runs, ({ errors }) => errors[0])];
    study.claim("7", { measured: order.map(brief).join(", "), holds: order[0] < order[1] && order[1] < order[2] });
  },
};

const smallError: Section<keyof Run["sizes"]> = {
  gives: ["fig3", "fig3-matrices", "exp3", "8a", "8b", "9"],
  async run(study) {
    const large = await cell(study), runs = await small(study), [first] = runs;
    study.figure("fig3", "Experiment 3, first repetition: Q is ten times smaller.", progress(first, 100));
    study.figure(
      "fig3-matrices",
      `Experiment 3: the true Q and its estimate after ${study.sizes.smallCycles} cycles.${unfinished(study)}`,
      images({ "True Q": first.truth, "Estimate": first.estimate }),
    );
    summary(study, "exp3", "Experiment 3: Q is ten times smaller.", { Estimated: runs });
    study.claim("8a", judged(runs.map(errorLeft), (share) => share < 0.5));
    study.claim("8b", judged(runs.map((run) => run.correlation), (value) => value > 0.9));
    study.claim("9", judged(runs.map((run, r) => halving(run) / halving(large[r])), (ratio) => ratio >= 4));
  },
};

const timeScale: Section<keyof Run["sizes"]> = {
  gives: ["10"],
  async run(study) {
    const exponents = await study.jobs(leadingExponent, [0, 1].map((r) => ({ seed: study.seed("lyapunov", r) })));
    study.claim("10", judged(exponents.map((exponent) => 1 / exponent), (time) => Math.abs(time - 0.6) <= 0.05));
  },
};

/** A threshold of ours on something that the paper says in words. */
const ours = (statement: string, full = false): Claim => ourCheck(statement, { standIn: true, full });

export const paper: Paper<keyof Run["sizes"]> = {
  id: "bach2021-model-error",
  title: "An innovation-based estimation method for model error covariance in Kalman filters",
  citation: "Bach and Ghil (2021), brief communication",
  notes: [
    "The paper gives no error values, so the thresholds are ours. Verdicts are on means over the repetitions.",
    "The paper's random Q cannot be recovered. Each repetition draws a stand-in by its recipe, with 20 diagonals on " +
    "each side, so the pictures match only in kind.",
    "As in the paper, one draw of the true error is added to all members at each step, and the truth has no noise. " +
    "One row of the first table puts the error on the truth instead.",
    "The paper leaves these open: the least eigenvalue is 1e-6, blocks have 4 by 4 entries, a cycle's innovation " +
    "enters its own noise, and the RMSE of Q is taken over its 1600 entries.",
  ],
  jobs: import.meta.resolve("./bach2021-model-error/jobs.ts"),
  sizes: {
    repetitions: { quick: 1, full: 3, paper: 1, about: "Runs, each with its own true Q, truth and observations." },
    partialCycles: { quick: 3000, full: 20000, about: "Cycles of experiment 2." },
    smallCycles: { quick: 3000, full: 15000, about: "Cycles of experiment 3." },
  },
  claims: {
    "1a": ours("Experiment 1: the final RMSE of Q is under 0.04."),
    "1b": ours("Experiment 1: the final RMSE of Q is under 0.3 times its starting value."),
    "2a": ours("Experiment 1 levels off: the RMSE of Q at cycle 2000 is under 1.4 times that at cycle 3000."),
    "2b": ours("Experiment 1: the RMSE of Q at cycle 500 is over twice that at cycle 3000."),
    "3": ours("Experiment 1: the entries of the final estimate and of the true Q correlate above 0.95."),
    "4": ours("Experiment 1: the CRPS of the last 500 cycles is under 0.9 times that of the first 100."),
    "5a": ours("Experiment 1: the late CRPS over that with the true Q is within 0.07 of 1."),
    "5b": ours("Experiment 1: the late CRPS is under 0.8 times that with Q frozen at its start."),
    "6": ours("Experiment 2: the final estimate correlates above 0.8 with the block means of the true Q.", true),
    "7": ours("The RMSE of Q rises from the end of experiment 1 to the end of experiment 2 to its start.", true),
    "8a": ours("Experiment 3: the final RMSE of Q is under half its starting value.", true),
    "8b": ours("Experiment 3: the entries of the final estimate and of the true Q correlate above 0.9.", true),
    "9": ours("The RMSE of Q takes at least 4 times as many cycles to halve in experiment 3 as in experiment 1.", true),
    "10": asPublished("The inverse of the leading Lyapunov exponent is within 0.05 of 0.6.", 0.6),
  },
  sections: [fullyObserved, partlyObserved, smallError, timeScale],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
