/** Demonstrates Sakov and Bocquet (2018): the asynchronous EnKF with additive model error. */
import { average } from "@sextant/sextant";
import { barChart } from "@sextant/sextant/plot";
import { asPublished, type Claim, ourCheck, type Paper, reproduce, type Section } from "@sextant/sextant/report";
import { type Method, METHODS, trial } from "./sakov2018-asynchronous/jobs.ts";
import { ablation, exact } from "./sakov2018-asynchronous/linear_sections.ts";

type SizeName = "repetitions" | "cycles";

const VARIANCES = [0.01, 0.1];
const ABOUT: Record<Method, string> = {
  seq: "an analysis at every step",
  aug: "the paper's growing ensemble",
  end: "all noise at the window's end",
  sync: "all observations at the window's end",
  none: "no allowance for model error",
};

const lorenz: Section<SizeName> = {
  gives: ["l96-async", "l96-rmse", "10a", "10b", "11"],
  async run(study) {
    const { repetitions, cycles } = study.sizes;
    const seeds = Array.from({ length: repetitions }, (_, r) => study.seed("repetition", r));
    const jobs = VARIANCES.flatMap((q) =>
      METHODS.flatMap((method) => seeds.map((seed) => ({ method, q, cycles, seed })))
    );
    const outcomes = await study.jobs(trial, jobs);
    const cell = (method: Method, q: number) => outcomes.filter((_, k) => jobs[k].method === method && jobs[k].q === q);
    const of = (method: Method, q: number, key: "rmse" | "spread" = "rmse") =>
      average(cell(method, q).map((outcome) => outcome[key]));
    const rmse = (method: Method, q = 0.1) => of(method, q).mean;

    const caption = "Our Lorenz-96 experiment, with model error of variance q in each step and windows of 4 steps.";
    study.table("l96-async", caption, {
      columns: ["q", "Filter", "Analysis RMSE", "Its standard error", "Spread"],
      rows: VARIANCES.flatMap((q) =>
        METHODS.map((method) => {
          const { mean, standardError } = of(method, q);
          return [q, `${method}: ${ABOUT[method]}`, mean, standardError, of(method, q, "spread").mean];
        })
      ),
    });
    const series = VARIANCES.map((q) => ({ name: `q = ${q}`, values: METHODS.map((method) => rmse(method, q)) }));
    study.figure(
      "l96-rmse",
      `${caption} ${METHODS.map((method) => `${method}: ${ABOUT[method]}`).join("; ")}.`,
      barChart({ x: "Filter", y: "Analysis RMSE", categories: METHODS, series, width: 450 }),
    );

    const ordered = METHODS.slice(1).map((method) => rmse(method)), { mean, standardError } = of("aug", 0.1);
    const lead = average(cell("end", 0.1).map((outcome, r) => outcome.rmse - cell("aug", 0.1)[r].rmse));
    study.claim("10a", {
      measured: ordered.map((value) => value.toFixed(3)).join(", "),
      holds: ordered.slice(1).every((value, k) => value > ordered[k]),
      note: `On the same truths, end minus aug is ${lead.mean.toFixed(3)} ± ${lead.standardError.toFixed(3)}. ` +
        "That gap is small, so their order is marginal in a quick run.",
    });
    study.claim("10b", {
      measured: mean,
      standardError,
      holds: Math.abs(mean - 1.04) <= 0.12,
      note:
        "The target comes from two short trial runs, and this lies near its lower edge. A separate plain implementation gave 0.91 to 0.94 on three truths.",
    });
    const [overSeq, overSync] = (["seq", "sync"] as const).map((other) =>
      VARIANCES.map((q) => rmse("aug", q) / rmse(other, q))
    );
    const listed = (ratios: number[]) => ratios.map((ratio) => ratio.toFixed(2)).join(", ");
    study.claim("11", {
      measured: `aug / seq ${listed(overSeq)}; aug / sync ${listed(overSync)}`,
      holds: overSeq.every((ratio) => ratio >= 1 && ratio <= 1.4) && overSync.every((ratio) => ratio < 0.75),
    });
  },
};

const theory = (statement: string): Claim => asPublished(statement, "exact");

export const paper: Paper<SizeName> = {
  id: "sakov2018-asynchronous",
  title: "Asynchronous data assimilation with the EnKF in presence of additive model error",
  citation: "Sakov and Bocquet (2018), Tellus A 70, 1414545, doi:10.1080/16000870.2017.1414545",
  notes: [
    "The paper has no numerical experiment. Every experiment, size and tolerance here is ours, and demonstrates its theory.",
    "The linear problem has 5 variables, windows of 4 steps, 2 observations a step, and random matrices that change " +
    "at every step. The tangent form is the paper's linear algorithm; scaled and unscaled are its derivative-free ones.",
    "Lorenz-96 has 40 variables, of which a different quarter is observed with unit error at each step. There are 41 " +
    "members, and 41 more for each dose of noise. Forecast anomalies are inflated by 1.02 a window. No filter is " +
    "tuned, so the gaps to sync and none include what more inflation would mend. The first 30 windows are not scored.",
  ],
  jobs: import.meta.resolve("./sakov2018-asynchronous/jobs.ts"),
  sizes: {
    repetitions: { quick: 5, full: 5, paper: null, about: "Lorenz-96 runs, each with its own truth." },
    cycles: { quick: 330, full: 2000, paper: null, about: "Windows of 4 steps in a run." },
  },
  claims: {
    "1": theory(
      "In a linear problem the mean and covariance at the window's end are the Kalman filter's, within 1e-10.",
    ),
    "2": theory("At every time in the window they are the Rauch-Tung-Striebel smoother's, within 1e-10."),
    "3": theory("The analysed path minimises the weak-constraint cost: its gradient is below 1e-9."),
    "4": theory("The forecast covariance follows M P Mᵀ + Q within 1e-10, and the ensemble grows by a block a step."),
    "5": theory("With Q = 0 the method is the asynchronous ETKF, updated at the start, middle or end, within 1e-10."),
    "6": theory("For an affine model the three forms agree within 1e-10, with blocks of unequal size."),
    "7": ourCheck(
      "With one more member than variables, 50 cycles with resizing stay within 1e-8 of the Kalman filter.",
    ),
    "8": theory("With errors correlated in time it equals direct conditioning of the whole path, within 1e-10."),
    "9": ourCheck(
      "Ignoring Q, adding all noise at the end, and moving all observations there each raise the expected squared error.",
    ),
    "10a": ourCheck("On Lorenz-96 with q = 0.1, RMSE rises in the order aug, end, sync, none."),
    "10b": ourCheck("In that case the growing ensemble's RMSE is 1.04 ± 0.12."),
    "11": ourCheck("For q = 0.01 and 0.1, aug's RMSE is 1 to 1.4 times seq's, and under 0.75 times sync's.", {
      full: true,
    }),
  },
  sections: [exact, ablation, lorenz],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
