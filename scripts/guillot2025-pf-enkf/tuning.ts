/** The sections on inflation and localization. */
import { mean } from "@sextant/sextant";
import { heatMap, lineChart, PALETTE, panels } from "@sextant/sextant/plot";
import {
  between,
  type Cell,
  cells,
  listed,
  near,
  of,
  type Part,
  quantileSeries,
  type Run,
  scoreTable,
  timesOf,
  trackChart,
} from "./common.ts";
import {
  GRID_INFLATIONS,
  GRID_WIDTHS,
  type Setup,
  staticGrid,
  STRIDES_IN_THIRDS,
  VARIANCES_IN_THIRDS,
} from "./jobs.ts";

const PARTICLES: Setup = { case: "tuning", method: "particles" };
const HALF_WIDTHS = [0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10], MEMBERS = [10, 20, 50, 100];
const timeMean = (cell: Cell, key: "lambda" | "length") => mean(cell.map((run) => mean(run[key].y)));
const momentsWith = (halfWidth: number, members = 10): Setup => ({
  case: "tuning",
  method: "moments",
  halfWidth,
  members,
});

/** The grid search for the baseline's half-width, on other truths than the scored one. */
async function search(study: Run, members: number): Promise<{ best: number; errors: number[] }> {
  const setups = HALF_WIDTHS.map((halfWidth) => momentsWith(halfWidth, members));
  const count = members === 10 ? study.sizes.repetitions : study.sizes.sweeps;
  const errors = (await cells(study, setups, count, "tuning")).map((cell) => of(cell, "rmseSite").mean);
  return { best: HALF_WIDTHS[errors.indexOf(Math.min(...errors.filter(Number.isFinite)))], errors };
}

function firstVariable(name: string, [{ first }]: Cell, color: string) {
  const x = timesOf(first.mean);
  return lineChart({
    x: "Time",
    y: "Variable 1",
    width: 900,
    height: 160,
    series: [
      { name, x, y: first.mean, error: first.std.map((std) => 1.96 * std), color },
      { name: "Truth", x, y: first.truth, style: "dashed", color: "black" },
    ],
  });
}

export const tuningComparison: Part = {
  gives: ["table3", "fig7", "fig8", "8a", "8b", "8c", "8d", "9b", "9c", "9d"],
  async run(study) {
    const { best, errors } = await search(study, 10);
    const [particles, moments, few, exact] = await cells(study, [
      PARTICLES,
      momentsWith(best),
      { ...PARTICLES, particles: 10 },
      { ...PARTICLES, variant: "exact-noise" },
    ]);
    study.table(
      "table3",
      "Estimating inflation and localization with 10 members. The PF-EnKF is rebuilt from a partial listing.",
      scoreTable([
        ["PF-EnKF", particles, "2.26 ± 0.06", "0.88 ± 0.01"],
        [`Desroziers, half-width ${best}`, moments, "2.17 ± 0.04", "0.87 ± 0.01"],
        ["PF-EnKF, 10 particles", few],
        ["PF-EnKF, Q itself in the gain", exact],
      ]),
    );
    const states = [firstVariable("PF-EnKF", particles, PALETTE[0]), firstVariable("Desroziers", moments, PALETTE[1])];
    study.figure("fig7", "The first variable with 95% bands, in the first repetition.", panels(states, { columns: 1 }));
    study.figure(
      "fig8",
      "The inflation of the covariance and the taper's half-width, with 95% bands.",
      panels([
        trackChart("Inflation", { "PF-EnKF": particles[0].lambda, Desroziers: moments[0].lambda }),
        trackChart("Half-width", { "PF-EnKF": particles[0].length }, { name: "Grid optimum", at: () => best }),
      ]),
    );

    study.claim("8a", {
      ...near(of(particles, "rmseSite"), 2.26, 0.18),
      note: "Marginal at quick size, where rounding can turn it.",
    });
    study.claim("8b", near(of(moments, "rmseSite"), 2.17, 0.15));
    const both = [particles, moments], ratio = of(particles, "rmseSite").mean / of(moments, "rmseSite").mean;
    study.claim("8c", { measured: ratio, holds: between(ratio, 0.97, 1.12) });
    const covers = both.map((cell) => of(cell, "coverObserved").mean);
    study.claim("8d", { measured: listed(covers), holds: covers.every((cover) => between(cover, 0.84, 0.92)) });
    const inflations = both.map((cell) => timeMean(cell, "lambda"));
    study.claim("9b", { measured: listed(inflations), holds: Math.abs(inflations[0] - inflations[1]) < 0.3 });
    const outcomes = errors.map((error) => Number.isFinite(error) ? listed([error]) : "none");
    const note = `Half-widths of ${listed(HALF_WIDTHS)} give errors of ${outcomes.join(", ")}. ` +
      "A half-width has none, and is passed over, if any of its runs blew up.";
    study.claim("9c", { measured: best, holds: between(best, 1, 3), note });
    study.claim("9d", { measured: best, holds: best === 1, note });
  },
};

export const ensembleSizes: Part = {
  gives: ["fig9", "9a"],
  async run(study) {
    const setups = MEMBERS.map((members) => members === 10 ? PARTICLES : { ...PARTICLES, members });
    const all = await cells(study, setups, study.sizes.sweeps), optima = [];
    for (const members of MEMBERS) optima.push((await search(study, members)).best);
    study.figure(
      "fig9",
      `Quantiles over time of the taper's estimated half-width, against the ensemble size. The grid search ends at ${
        HALF_WIDTHS.at(-1)
      }.`,
      lineChart({
        x: { label: "Members", log: true },
        y: { label: "Half-width", domain: [0, HALF_WIDTHS.at(-1)! + 1] },
        series: [
          ...quantileSeries(MEMBERS, all.map((cell) => cell.flatMap(({ length }) => length.y))),
          { name: "Grid optimum", x: MEMBERS, y: optima, style: "points", color: "black" },
        ],
      }),
    );
    const [ten, twenty, fifty] = all.map((cell) => timeMean(cell, "length"));
    study.claim("9a", {
      measured: listed([ten, twenty, fifty]),
      holds: between(ten, 0.7, 2.5) && ten < twenty && twenty < fifty,
    });
  },
};

export const changingObservations: Part = {
  gives: ["fig10"],
  async run(study) {
    const setups = (["changing-network", "changing-errors"] as const).map((each) => ({ ...PARTICLES, case: each }));
    const titles = [
      `${listed(STRIDES_IN_THIRDS.map((stride) => 40 / stride))} observations, in thirds`,
      `Error variances of ${listed(VARIANCES_IN_THIRDS)}, in thirds`,
    ];
    const tracks = (await cells(study, setups, 1)).map(([{ length }]) => length);
    const y = {
      label: "Half-width",
      domain: [0, Math.ceil(Math.max(1, ...tracks.flatMap(({ upper }) => upper)))] as const,
    };
    const charts = tracks.map((track, k) => trackChart(y, { "PF-EnKF": track }, undefined, titles[k]));
    study.figure(
      "fig10",
      "The taper's estimated half-width with its 95% band, without inflation, " +
        "as the observations change in each third of the run. The schedules are ours.",
      panels(charts),
    );
  },
};

export const staticStudy: Part = {
  gives: ["figB1", "10"],
  async run(study) {
    const [scores] = await study.jobs(staticGrid, [{ draws: study.sizes.draws, seed: study.seed("static") }]);
    const likelihoods = scores.logLikelihood.flat(), errors = scores.rmse.flat(), { length } = GRID_INFLATIONS;
    const optima = [
      likelihoods.indexOf(Math.max(...likelihoods.filter(Number.isFinite))),
      errors.indexOf(Math.min(...errors.filter(Number.isFinite))),
    ];
    const pairs = optima.map((k) => [GRID_INFLATIONS[k % length], GRID_WIDTHS[Math.floor(k / length)]]);
    const maps = [scores.logLikelihood, scores.rmse].map((values, k) =>
      heatMap({
        title: `${k ? "Least error" : "Most likely"} at inflation ${pairs[k][0]}, half-width ${pairs[k][1]}`,
        x: "Inflation",
        y: "Half-width",
        color: k ? "RMSE" : "Log-likelihood",
        xs: GRID_INFLATIONS,
        ys: GRID_WIDTHS,
        values,
        width: 420,
      })
    );
    study.figure("figB1", "The likelihood and the error of single analyses of a Gaussian field.", panels(maps));
    const excess = errors[optima[0]] / errors[optima[1]] - 1;
    study.claim("10", {
      measured: `(${listed(pairs[0])}) and (${listed(pairs[1])}); ${(100 * excess).toFixed(2)}% apart`,
      holds: excess <= 0.01 && pairs.every(([factor, width]) => between(factor, 1.5, 2.25) && between(width, 6, 9)),
    });
  },
};
