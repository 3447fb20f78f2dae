/** Section 10.5: the filters' skill on single paths, without noise in the observations and with it. */
import { brief, type Finding, listed, type Section } from "@sextant/sextant/report";
import { compared } from "../shared/comparison.ts";
import {
  BOTH_FILTERS,
  type Cell,
  cellsOf,
  FAST,
  largest,
  meanOf,
  type Run,
  segmentChart,
  type SizeName,
  SLOW,
} from "./common.ts";
import type { Method, Wave } from "./filter_jobs.ts";

const BOOK = {
  u1: {
    posterior: [0.988, 0.936, 0.951, 0.855],
    prior: [0.982, 0.888, 0.945, 0.823],
    lsmf: [0.985, 0.921, 0.95, 0.856],
  },
  u2: {
    posterior: [0.967, 0.74, 0.911, 0.622],
    prior: [0.955, 0.544, 0.897, 0.357],
    lsmf: [0.864, 0.543, 0.618, 0.436],
  },
};
const WAVES = ["u1", "u2"] as const;

function tableCells(study: Run, methods: Method[], noisy: boolean): Promise<Cell[]> {
  const rest = { model: {}, methods, cycles: study.sizes.cycles, shown: 200 };
  return cellsOf(study, { steps: [0.13, 1.43], variances: [0.1, 2], noisy }, () => rest);
}

function scores(cells: Cell[], method: number, wave: Wave, stage: "posterior" | "prior" = "posterior"): number[] {
  return cells.map((cell) => meanOf(cell, method, (run) => run[stage][wave]));
}

const minus = (a: number[], b: number[]): number[] => a.map((value, k) => value - b[k]);

function within(found: number[], wanted: number[], tolerance: number, note = ""): Finding {
  const gap = largest(minus(found, wanted)), close = Math.abs(gap / tolerance - 1) < 0.3;
  return {
    measured: listed(found),
    holds: gap <= tolerance,
    note: `${close ? `Marginal: the largest gap is ${brief(gap)}. ` : ""}${note}`.trim(),
  };
}

function addTable(study: Run, id: string, caption: string, cells: Cell[], columns: Record<string, number[]>): void {
  study.table(id, caption, {
    columns: ["D", "r0", ...Object.keys(columns)],
    rows: cells.map(({ dt, r0 }, k) => [dt, r0, ...Object.values(columns).map((values) => brief(values[k]))]),
  });
}

function addExhibits(study: Run, cells: Cell[]): void {
  const stages = [
    { name: "Prior", method: 0, stage: "prior" },
    { name: "Posterior", method: 0, style: "points" },
  ] as const;
  WAVES.forEach((wave, k) => {
    const quantity = k ? FAST : SLOW, book = BOOK[wave];
    addTable(study, `table10.${4 + k}`, `The NEKF's XC of ${wave}, from noise-free observations.`, cells, {
      "Posterior": scores(cells, 0, wave),
      "Posterior, book": book.posterior,
      "Prior": scores(cells, 0, wave, "prior"),
      "Prior, book": book.prior,
    });
    const caption = `The posterior XC of ${wave}, from noise-free observations. "Mixed" is our fitted reading of the ` +
      "LSMF: the linear mean with the nonlinear covariance.";
    addTable(study, `table10.${6 + k}`, caption, cells, {
      "NEKF": scores(cells, 0, wave),
      "NEKF, book": book.posterior,
      "LSMF": scores(cells, 1, wave),
      "Mixed": scores(cells, 2, wave),
      "LSMF, book": book.lsmf,
    });
    const [own, both] = [stages, BOTH_FILTERS].map((estimates) =>
      compared(cells.map((cell) => segmentChart(cell, quantity, estimates, k ? 30 : 50)))
    );
    study.figure(`fig10.${10 + k}`, `${quantity.label}, with the NEKF's prior and posterior means.`, own);
    study.figure(`fig10.${12 + k}`, `${quantity.label}, with the posterior means of both filters.`, both);
  });
}

/** Whether each of the four cells' scores falls as D rises, and as r0 does. */
function falls([a, b, c, d]: number[]): boolean[] {
  return [a > b, c > d, a > c, b > d];
}

const noiseFree: Section<SizeName> = {
  gives: [
    ...["table10.4", "table10.5", "table10.6", "table10.7", "fig10.10", "fig10.11", "fig10.12", "fig10.13"],
    ...["1a", "1b", "2a", "2b", "2c", "2d", "3a", "3b"],
  ],
  async run(study) {
    const cells = await tableCells(study, ["NEKF", "LSMF", "mixed"], false), orders: boolean[] = [];
    addExhibits(study, cells);
    for (const [id, wave, tolerance] of [["1a", "u1", 0.01], ["1b", "u2", 0.025]] as const) {
      const posterior = scores(cells, 0, wave), prior = scores(cells, 0, wave, "prior");
      const found = [...posterior, ...prior], printed = [...BOOK[wave].posterior, ...BOOK[wave].prior];
      study.claim(id, { ...within(found, printed, tolerance), measured: largest(minus(found, printed)) });
      orders.push(...minus(posterior, prior).map((gain) => gain > 0), ...falls(posterior), ...falls(prior));
    }
    study.claim("2a", within(scores(cells, 1, "u1"), BOOK.u1.lsmf, 0.015));
    study.claim("2b", within(scores(cells, 1, "u2"), BOOK.u2.lsmf, 0.08));
    const described =
      "The book removes the coupling from both mean and covariance, as here. Claim 2d tries another reading.";
    study.claim("2c", within(scores(cells, 1, "u2"), BOOK.u2.lsmf, 0.025, described));
    const fitted = "A reading fitted to the table, against the book's words. Taking the covariance from (10.24) as " +
      "printed, or from the NEKF's own run, moved these values by under 0.01 in a separate trial.";
    study.claim("2d", within(scores(cells, 2, "u2"), BOOK.u2.lsmf, 0.025, fitted));
    study.claim("3a", {
      measured: `${orders.filter(Boolean).length} of ${orders.length}`,
      holds: orders.every(Boolean),
    });
    const [slow, fast] = WAVES.map((wave) => minus(scores(cells, 0, wave), scores(cells, 1, wave)));
    study.claim("3b", {
      measured: `at most ${brief(Math.max(...slow))}; at least ${brief(Math.min(...fast))}`,
      holds: Math.max(...slow) < 0.03 && Math.min(...fast) > 0.08,
    });
  },
};

const noisy: Section<SizeName> = {
  gives: ["noisy", "4a", "4b", "4c"],
  async run(study) {
    const cells = await tableCells(study, ["NEKF", "LSMF"], true);
    const [slow, fast] = WAVES.map((wave) => scores(cells, 0, wave)), linear = scores(cells, 1, "u2");
    addTable(study, "noisy", "The posterior XC when the observations carry their noise.", cells, {
      "u1, NEKF": slow,
      "u1, LSMF": scores(cells, 1, "u1"),
      "u1, book's NEKF": BOOK.u1.posterior,
      "u2, NEKF": fast,
      "u2, LSMF": linear,
      "u2, book's NEKF": BOOK.u2.posterior,
    });
    const parts = [within(slow, [0.979, 0.915, 0.914, 0.799], 0.015), within(fast, [0.934, 0.65, 0.665, 0.262], 0.04)];
    study.claim("4a", {
      measured: parts.map(({ measured }) => measured).join("; "),
      holds: parts.every(({ holds }) => holds),
      note: parts.map(({ note }) => note).join(" ").trim(),
    });
    study.claim("4b", { measured: listed(minus(fast, linear)), holds: minus(fast, linear).every((gain) => gain > 0) });
    const note = "The book says, after (10.27), that its filter is given the mean of each observation. Its tables " +
      "therefore overstate the skill on noisy data.";
    study.claim("4c", within(fast, BOOK.u2.posterior, 0.025, note));
  },
};

export const SKILL = [noiseFree, noisy];
