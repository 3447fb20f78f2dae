/** Reproduces Zhu et al. (2018): the model error covariance of Lorenz-96, estimated with an equal-weights filter. */
import { variance } from "@sextant/sextant";
import { fieldChart, type Figure, panels } from "@sextant/sextant/plot";
import {
  asPublished,
  brief,
  type Claim,
  judged,
  ourCheck,
  type Paper,
  reproduce,
  type Section,
} from "@sextant/sextant/report";
import { underOneLegend } from "./shared/comparison.ts";
import {
  allOf,
  cell,
  type Cells,
  evolution,
  near,
  over,
  q0,
  q1,
  rangeOver,
  type SizeName,
  standard,
  summary,
  TRUTH,
} from "./zhu2018-iewpf/cells.ts";
import type { Outcome } from "./zhu2018-iewpf/jobs.ts";

const ROW_LENGTH = 25;

function inRows(values: number[]): number[][] {
  const rowAt = (i: number) => Array.from({ length: ROW_LENGTH }, (_, j) => values[i * ROW_LENGTH + j] ?? NaN);
  return Array.from({ length: Math.ceil(values.length / ROW_LENGTH) }, (_, i) => rowAt(i));
}

function pictures(run: Outcome): { variances: Figure; corner: Figure } {
  const { raw, smoothed } = run.pictures!;
  const both = Object.entries({ "(a) With smoothing": smoothed, "(b) Without": raw });
  const color = { label: "Variance", domain: [Math.min(...raw.variances), Math.max(...raw.variances)] as const };
  const limit = Math.max(...raw.corner.flat()), signed = { label: "Covariance", domain: [-limit, limit] as const };
  const square = { x: "Variable", y: "Variable", color: signed, diverging: true, width: 280, height: 280 };
  return {
    variances: panels(
      both.map(([title, { variances }]) =>
        fieldChart({
          title,
          values: inRows(variances),
          x: "Place in the row",
          y: "Row",
          color,
          width: 200,
          height: 320,
        })
      ),
    ),
    corner: panels(both.map(([title, { corner }]) => fieldChart({ title, values: corner, ...square }))),
  };
}

const bothDiagonals = (cells: Cells): Figure => underOneLegend([evolution(cells, "q0"), evolution(cells, "q1")]);

const smoothing: Section<SizeName> = {
  gives: ["fig1", "fig2", "1a", "1b", "2", "10a", "10b"],
  async run(study) {
    const runs = await standard(study), { variances, corner } = pictures(runs[0]);
    study.figure(
      "fig1",
      "The main diagonal of the estimated model error covariance at step 250, in rows of 25. The truth is 0.2.",
      variances,
    );
    study.figure("fig2", "A corner of that estimate. The truth is 0.2 on the diagonal and 0.05 beside it.", corner);
    study.claim("1a", judged(runs.map(q0(250)), near(TRUTH.q0, 0.012)));
    study.claim("1b", judged(runs.map(q1(250)), near(TRUTH.q1, 0.004)));
    const scatter = (run: Outcome, which: "raw" | "smoothed") => Math.sqrt(variance(run.pictures![which].variances));
    study.claim(
      "2",
      judged(runs.map((run) => scatter(run, "smoothed") / scatter(run, "raw")), (ratio) => ratio <= 0.5),
    );
    const residual = Math.max(...runs.map((run) => run.weightResidual));
    study.claim("10a", { measured: residual, holds: residual <= 1e-8 });
    study.claim(
      "10b",
      allOf((["spread", "rmse"] as const).map((key) => judged(runs.map((run) => run[key]), near(0.07, 0.01)))),
    );
  },
};

const ensembleSize: Section<SizeName> = {
  gives: ["fig3", "members", "3a", "3b"],
  async run(study) {
    const cells: Cells = { "N = 40": await standard(study) };
    for (const members of [200, 400]) cells[`N = ${members}`] = await cell(study, { members });
    study.figure(
      "fig3",
      "The estimated covariance with three ensemble sizes N, first repetition.",
      bothDiagonals(cells),
    );
    summary(study, "members", "Ensemble sizes.", cells);
    study.claim("3a", judged(rangeOver(cells, q0(250)), (range) => range <= 0.012));
    study.claim("3b", judged(rangeOver(cells, q1(250)), (range) => range <= 0.004));
  },
};

const firstGuess: Section<SizeName> = {
  gives: ["fig4", "guesses", "4"],
  async run(study) {
    const cells = {
      "Q0 = 0.5 B": await cell(study, { s: 0.5 }),
      "Q0 = 0.25 B": await standard(study),
      "Q0 = 0.1 B": await cell(study, { s: 0.1 }),
    };
    study.figure(
      "fig4",
      "The estimate from three first guesses Q0, as shares of the background covariance B, first repetition. The lines nearly coincide.",
      bothDiagonals(cells),
    );
    summary(study, "guesses", "First guesses.", cells);
    study.claim("4", judged(rangeOver(cells, q0(250)), (range) => range <= 0.003));
  },
};

const errorSize: Section<SizeName> = {
  gives: ["fig5", "fig6", "errors", "5a", "5b", "6a", "6b", "6c", "7a", "7b"],
  async run(study) {
    const cycles = 350, cells: Cells = {};
    for (const r of [0.005, 0.05, 0.1]) cells[`r = ${r}`] = await cell(study, { r, cycles });
    const variant = cells["r = 0.2, 1.5 V"] = await cell(study, { r: 0.2, cycles, warmUpSpreadFactor: 1.5 });
    const plain = await cell(study, { r: 0.2, cycles }), moderate = [cells["r = 0.05"], cells["r = 0.1"]];
    study.figure(
      "fig5",
      "The main diagonal with four observation error variances r, first repetition. The last run subtracts 1.5 times the " +
        "forecast's covariance V until step 150, where the others subtract 2 V. The first steps are off the scale.",
      evolution(cells, "q0", [0.18, 0.32]),
    );
    study.figure("fig6", "The first off-diagonal of the same runs.", evolution(cells, "q1", [0.03, 0.08]));
    summary(study, "errors", "Observation errors.", { ...cells, "r = 0.2, 2 V": plain });
    study.claim("5a", allOf(moderate.map((runs) => judged(runs.map(q0(250)), near(TRUTH.q0, 0.02)))));
    study.claim("5b", allOf(moderate.map((runs) => judged(runs.map(q1(250)), near(TRUTH.q1, 0.005)))));
    study.claim("6a", judged(variant.map(q0(150)), (value) => value > 0.23));
    const course = [150, 250, 350].map((step) => over(variant, q0(step)));
    study.claim("6b", {
      measured: course.map(brief).join(", "),
      holds: course[0] > course[1] && course[1] > course[2],
    });
    study.claim("6c", judged(variant.map(q0(350)), near(TRUTH.q0, 0.03)));
    study.claim("7a", judged(plain.map(q0(150)), (value) => value < 0.19));
    const repaired = plain.filter(({ repairs }) => repairs > 0).length;
    study.claim("7b", {
      ...judged(plain.map(({ repairs }) => repairs), (count) => count > 0),
      note: "Marginal: it depends on the truth, and single runs with seeds 1, 2 and 3 needed 34, 12 and 0 repairs. " +
        `Here repairs were needed in ${repaired} of ${plain.length} repetitions. With ` +
        `1.5 V their mean number is ${brief(over(variant, ({ repairs }) => repairs))}.`,
    });
  },
};

const wrongErrors: Section<SizeName> = {
  gives: ["fig7", "fig8", "assumed", "8a", "8b", "9"],
  async run(study) {
    const cells: Cells = {};
    for (const assumedR of [0.025, 0.05, 0.075]) {
      cells[`Assumed r = ${assumedR}`] = await cell(study, { r: 0.05, assumedR });
    }
    const [low, , high] = Object.values(cells);
    study.figure(
      "fig7",
      "The main diagonal when the true observation error variance r is 0.05, first repetition.",
      evolution(cells, "q0"),
    );
    study.figure("fig8", "The first off-diagonal of the same runs.", evolution(cells, "q1"));
    summary(study, "assumed", "Wrong observation errors; the true r is 0.05.", cells);
    study.claim("8a", judged(low.map(q0(250)), (value) => value > 0.22));
    study.claim("8b", judged(high.map(q0(250)), (value) => value < 0.18));
    study.claim("9", allOf([low, high].map((runs) => judged(runs.map(q1(250)), near(TRUTH.q1, 0.008)))));
  },
};

const transient: Section<SizeName> = {
  gives: ["11"],
  async run(study) {
    const runs = await standard(study), centred = await cell(study, { cycles: 1, centred: true });
    const variant = await cell(study, { cycles: 1, warmUpSpreadFactor: 1.5 });
    study.claim("11", {
      ...judged(runs.map(q0(1)), (value) => value > 0.5),
      note: "The truth starts a draw of B away from the background, so 2 V cancels the initial error from the first " +
        `step. With the ensemble centred on the truth, q0(1) is ${brief(over(centred, q0(1)))}; with 1.5 V in place ` +
        `of 2 V it is ${brief(over(variant, q0(1)))}. The paper does not say where its truth starts.`,
    });
  },
};

const variants: Section<SizeName> = {
  gives: ["variants"],
  full: true,
  async run(study) {
    const cells: Cells = {};
    for (const from of ["innovations", "residuals", "cross-products"] as const) {
      cells[`r = 0.05, from ${from}`] = await cell(study, { r: 0.05, from });
    }
    cells["r = 0.005, dividing by N"] = await cell(study, { unbiased: true });
    for (const upperRootShare of [0, 0.5, 1]) {
      cells[`r = 0.2, share of upper roots ${upperRootShare}`] = await cell(study, { r: 0.2, upperRootShare });
    }
    summary(study, "variants", "Not in the paper: its other estimators, the divisor, and the choice of root.", cells);
  },
};

/** A threshold of ours on something that the paper shows in a figure or says in words. */
const ours = (statement: string): Claim => ourCheck(statement, { standIn: true });
const theirs = (statement: string, published?: number): Claim => asPublished(statement, published, { standIn: true });

export const paper: Paper<SizeName> = {
  id: "zhu2018-iewpf",
  title: "Estimating model error covariances using particle filters",
  citation: "Zhu, van Leeuwen and Zhang (2018), Q. J. R. Meteorol. Soc. 144, 1310-1320",
  notes: [
    "q0(k) and q1(k) are the means of the main diagonal and of the first off-diagonal of the time-averaged estimate " +
    "after k steps, before smoothing; r is the variance of the observation errors. The paper gives only curves, so " +
    "all tolerances are ours. Verdicts are on means over the repetitions.",
    "The paper only outlines the filter, so it is reconstructed: the weight equation is the one for large states, " +
    "and each particle takes either of its roots with probability one half.",
    "The paper leaves these open: localization keeps five diagonals on each side unchanged, the moving average " +
    "covers offsets -5 to 4, no matrix wraps around the ring, Q is the covariance of one step, and the truth starts " +
    "a draw of B away from a spun-up background.",
    "An estimate that is not positive definite has its diagonal raised before the filter uses it. The tables count " +
    "the steps at which that was done.",
  ],
  jobs: import.meta.resolve("./zhu2018-iewpf/jobs.ts"),
  sizes: {
    repetitions: { quick: 1, full: 5, paper: 1, about: "Runs of each set-up, each with its own truth." },
    variables: { quick: 1000, full: 1000, about: "Variables of Lorenz-96." },
  },
  claims: {
    "1a": theirs("With 40 particles and r = 0.005, q0(250) is within 0.012 of the true 0.2.", TRUTH.q0),
    "1b": theirs("In that run q1(250) is within 0.004 of the true 0.05.", TRUTH.q1),
    "2": ours("Smoothing at least halves the standard deviation of the entries of the main diagonal."),
    "3a": ours("With 40, 200 and 400 particles, the values of q0(250) are within 0.012 of each other."),
    "3b": ours("With 40, 200 and 400 particles, the values of q1(250) are within 0.004 of each other."),
    "4": ours("From first guesses of 0.1, 0.25 and 0.5 B, the values of q0(250) are within 0.003 of each other."),
    "5a": theirs("With r = 0.05 and 0.1, q0(250) is within 0.02 of 0.2.", TRUTH.q0),
    "5b": theirs("With r = 0.05 and 0.1, q1(250) is within 0.005 of 0.05.", TRUTH.q1),
    "6a": ours("With r = 0.2 and 1.5 V in the first 150 steps, q0(150) is over 0.23."),
    "6b": theirs("In that run q0 falls from step 150 to 250 to 350."),
    "6c": ours("In that run q0(350) is within 0.03 of 0.2."),
    "7a": ours("With r = 0.2 and 2 V throughout, q0(150) is under 0.19."),
    "7b": theirs("In that run the estimate is not positive definite: the number of repairs is above 0."),
    "8a": ours("With a true r of 0.05 and an assumed 0.025, q0(250) is over 0.22."),
    "8b": ours("With a true r of 0.05 and an assumed 0.075, q0(250) is under 0.18."),
    "9": ours("In those two runs q1(250) is within 0.008 of 0.05."),
    "10a": ours("With 40 particles and r = 0.005, every particle meets the weight equation to 1e-8 at every step."),
    "10b": ours("In that run the analysis spread and RMSE are both within 0.01 of 0.07."),
    "11": theirs("The first estimate is near the variance in B, which is 1: q0(1) is over 0.5.", 1),
  },
  sections: [smoothing, ensembleSize, firstGuess, errorSize, wrongErrors, transient, variants],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
