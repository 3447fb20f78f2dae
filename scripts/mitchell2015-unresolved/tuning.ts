/** The sweeps over inflation, localization and the model error's amplitude: figures 4, 7 and 8. */
import { argsort, matrix } from "@sextant/sextant";
import { type Figure, heatMap, panels } from "@sextant/sextant/plot";
import {
  averaged,
  blowUps,
  cell,
  cells,
  type Choice,
  DEPENDS_ON_REANALYSIS,
  excessOf,
  inTurn,
  listed,
  type Part,
  REANALYSES,
  rmseOf,
  type Run,
  TREATMENTS,
  TUNED,
} from "./cells.ts";
import { byReanalysis, errorSeries, KEY } from "./charts.ts";
import type { Reanalysis, Scores } from "./jobs.ts";

const RADII = Array.from({ length: 10 }, (_, k) => k + 1);
const BASELINE_DELTAS = Array.from({ length: 16 }, (_, k) => k / 10), DELTAS = [0, 0.05, 0.1, 0.2, 0.4, 0.6, 0.9];
const ALPHAS = [0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2];

type Swept = { method: keyof typeof TUNED; reanalysis?: Reanalysis };

interface Sweep extends Swept {
  chart: Figure;
  scores: Scores[];
  best: Choice;
  /** The best cell's scores on other months than those that chose it. */
  rescored: Scores;
}

async function sweep(study: Run, swept: Swept, deltas: number[]): Promise<Sweep> {
  const choices = deltas.flatMap((delta) => RADII.map((radius) => ({ ...swept, delta, radius })));
  const scores = await cells(study, choices, "sweepRepetitions"), errors = Float64Array.from(scores, (s) => rmseOf(s));
  const ranked = errors.map((error, k) => scores[k].all.some(Number.isNaN) ? Number.MAX_VALUE : error);
  const best = choices[argsort(ranked)[0]];
  const chart = heatMap({
    title: swept.reanalysis ? `${swept.method}, ${swept.reanalysis} reanalysis` : swept.method,
    values: matrix(deltas.length, RADII.length, errors),
    xs: RADII,
    ys: deltas,
    x: "Localization radius r",
    y: "Inflation δ",
    color: { label: "RMSE", domain: [0.2, 1.2] },
    width: 420,
  });
  return { ...swept, chart, scores, best, rescored: await cell(study, best) };
}

export const optima: Part = {
  gives: ["fig4", "fig7", "optima", "4c"],
  full: true,
  async run(study) {
    const baseline = await sweep(study, { method: "ETKF" }, BASELINE_DELTAS);
    const treated = await inTurn(
      REANALYSES.flatMap((reanalysis) => TREATMENTS.map((method) => ({ method, reanalysis }))),
      (swept) => sweep(study, swept, DELTAS),
    );
    study.figure(
      "fig4",
      `The ETKF's error over a month, against inflation and localization. ${blowUps(baseline.scores)}`,
      baseline.chart,
    );
    study.figure(
      "fig7",
      `The error against inflation and localization. ${KEY} The reanalyses stay those of δ = 0.9 and r = 3. ${
        blowUps(treated.flatMap(({ scores }) => scores))
      }`,
      panels(treated.map(({ chart }) => chart)),
    );
    study.table("optima", "The best cell of each sweep, scored on other months than those that chose it.", {
      columns: ["Method", "Reanalysis", "Published δ, r", "Published RMSE", "δ, r", "RMSE", "Standard error"],
      rows: [baseline, ...treated].map(({ method, reanalysis = "none", best, rescored }) => {
        const { delta, radius, rmse } = TUNED[method], { mean, standardError } = averaged(rescored);
        return [method, reanalysis, `${delta}, ${radius}`, rmse, `${best.delta}, ${best.radius}`, mean, standardError];
      }),
    });
    const published = await cell(study, { method: "ETKF" });
    const excess = excessOf(published, baseline.rescored);
    study.claim("4c", {
      measured: excess.mean,
      standardError: excess.standardError,
      holds: excess.mean <= 2 * excess.standardError,
      note: `The best cell here is δ = ${baseline.best.delta}, r = ${baseline.best.radius}. This is marginal: the ` +
        "surface is shallow beside the noise of these months, so it does not single out one optimum.",
    });
  },
};

export const amplitudes: Part = {
  gives: ["fig8", "10a", "10b", "10c", "10d"],
  async run(study) {
    const both = await inTurn(
      REANALYSES,
      (reanalysis) =>
        inTurn(TREATMENTS, (method) => cells(study, ALPHAS.map((alpha) => ({ method, reanalysis, alpha })))),
    );
    const series = both.map((rows) => rows.map((row, m) => errorSeries(TREATMENTS[m], ALPHAS, row)));
    study.figure(
      "fig8",
      `The error against the factor α on the model error, with standard errors. ${KEY} ${blowUps(both.flat(2))}`,
      panels(byReanalysis(series, "Amplitude α", "RMSE")),
    );
    const [continuous, restarted] = both.map((rows) => rows.map((row) => row.map((scores) => rmseOf(scores))));
    const relative = (errors: number[], alpha: number) => errors[ALPHAS.indexOf(alpha)] / errors[ALPHAS.indexOf(1)];
    const drop = 1 - relative(continuous[0], 0.2);
    study.claim("10a", { measured: drop, holds: drop >= 0.25, note: DEPENDS_ON_REANALYSIS });
    study.claim("10d", { measured: drop, holds: Math.abs(drop - 0.4) <= 0.1, note: DEPENDS_ON_REANALYSIS });
    const best = ALPHAS[argsort(restarted[0])[0]], doubled = restarted.map((errors) => relative(errors, 2));
    study.claim("10b", {
      measured: `best ${best}; factors of ${listed(doubled)}`,
      holds: best < 1 && doubled.every((ratio) => ratio > 1),
    });
    const change = relative(restarted[1], 0.5) - 1;
    study.claim("10c", { measured: change, holds: Math.abs(change) < 0.15 });
  },
};
