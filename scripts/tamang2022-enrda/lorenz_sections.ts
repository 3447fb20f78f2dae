/** The figures, tables and claims of Lorenz-96. */
import { average, mean, quantile } from "@sextant/sextant";
import { type Figure, heatMap, hovmoller, lineChart, PALETTE, panels } from "@sextant/sextant/plot";
import { brief, judged, listed, type Section } from "@sextant/sextant/report";
import {
  gain,
  HEALTH,
  health,
  leastAt,
  type LorenzCell,
  lorenzCells,
  meanOf,
  type Run,
  type SizeName,
} from "./cells.ts";
import { lorenzTrial } from "./jobs.ts";
import { CYCLE_TIME, type LorenzMethod } from "./lorenz.ts";

const NAMES: Record<LorenzMethod, string> = {
  enrda: "EnRDA-I",
  adaptive: "EnRDA-II",
  enkf: "SEnKF",
  sampled: "SEnKF-e",
  sir: "PF",
};
const ETAS = [0.1, 0.2, 0.3, 0.35, 0.44, 0.52, 0.6];
const ETA_LABEL = "Weight of the forecast, η";
const TIMES = Array.from({ length: 200 }, (_, k) => (k + 1) * CYCLE_TIME);

const compared = (study: Run, methods: LorenzMethod[], laplace = false) =>
  lorenzCells(study, methods.map((method) => ({ method, members: method === "sir" ? 5000 : 50, laplace })));
const gainOf = (cell: LorenzCell, baseline: LorenzCell) => gain(meanOf(cell), meanOf(baseline));

function errorsInTime(cells: LorenzCell[]): Figure {
  const series = cells.map(({ method, members, runs }) => ({
    name: `${NAMES[method]}, ${members} members`,
    color: PALETTE[Object.keys(NAMES).indexOf(method)],
    x: TIMES,
    y: TIMES.map((_, k) => mean(runs.map((run) => run.series[k] ?? NaN))),
  }));
  return lineChart({
    x: "Time",
    y: { label: "RMSE at analyses", log: true },
    series,
    width: 720,
    height: 280,
  });
}

function addScores(study: Run, id: string, caption: string, cells: LorenzCell[]): void {
  study.table(id, caption, {
    columns: ["Filter", "Members", "RMSE", "RMSE at analyses", "Bias", ...HEALTH],
    rows: cells.map((cell) => [
      NAMES[cell.method],
      cell.members,
      ...(["all", "analysis", "bias"] as const).map((measure) => meanOf(cell, measure)),
      ...health(cell),
    ]),
  });
}

const oneRun: Section<SizeName> = {
  gives: ["fig2"],
  async run(study) {
    const job = { method: "enrda", members: 50, seed: study.seed("lorenz", 0), keep: true } as const;
    const { truth, mean: analysis, observed } = (await study.jobs(lorenzTrial, [job]))[0].fields!;
    const color = { label: "x", domain: [-10, 15] } as const, xs = truth[0].map((_, k) => k + 1);
    const snapshot = lineChart({
      title: "At time 10",
      x: "Variable",
      y: "x",
      width: 360,
      series: [
        { name: "Truth", y: truth[99], color: "black" },
        { name: "EnRDA-I", y: analysis[99] },
        { name: "Observations", y: observed[99], style: "points" },
      ],
    });
    const fields = Object.entries({ Truth: truth, "EnRDA-I": analysis })
      .map(([title, values]) => hovmoller(values, { title, color, xs, times: TIMES }));
    study.figure("fig2", "Lorenz-96: the truth, and its analysis with 50 members.", panels([...fields, snapshot]));
  },
};

const fifty: Section<SizeName> = {
  gives: ["fig3", "lorenz", "1", "3", "4a", "4b", "6"],
  async run(study) {
    const cells = await compared(study, [
      "enrda",
      "adaptive",
      "enkf",
      "sampled",
      ...study.full ? ["sir" as const] : [],
    ]);
    const [fixed, adaptive, standard, sampled, particles] = cells;
    study.figure("fig3", "Lorenz-96: the mean error of the runs.", errorsInTime(cells));
    addScores(study, "lorenz", "Lorenz-96 with Gaussian errors.", cells);
    study.claim("1", judged(fixed.runs.map((run) => run.all), (error) => Math.abs(error - 0.85) <= 0.05));
    const [onSampled, onStandard] = [gainOf(fixed, sampled), gainOf(fixed, standard)];
    study.claim("4a", {
      measured: `${brief(onSampled)}% and ${brief(onStandard)}% below`,
      holds: onSampled >= 7 && onStandard >= -5,
    });
    study.claim("4b", {
      ...judged(fixed.runs.map((run, r) => gain(run.all, standard.runs[r].all)), (percent) => percent >= 12),
      note: `Our SEnKF scores ${brief(meanOf(standard))}, where the paper's is above 1. Against SEnKF-e, whose R is ` +
        `sampled, the gain is ${brief(onSampled)}%.`,
    });
    const [own, other] = [adaptive, fixed].map((cell) => meanOf(cell, "analysis"));
    const note = `EnRDA-I has ${brief(other)}. EnRDA-II's mean η is ${brief(meanOf(adaptive, "eta"))}.`;
    study.claim("6", { measured: own, holds: own < 1 && own >= other, note });
    if (!particles) return;
    const onParticles = gainOf(fixed, particles);
    study.claim("3", {
      measured: `${brief(meanOf(particles))}; ${brief(onParticles)}%`,
      holds: meanOf(particles) > 3 && onParticles >= 70,
    });
  },
};

const weights: Section<SizeName> = {
  gives: ["fig4a", "2a", "2b"],
  async run(study) {
    const cells = await lorenzCells(study, ETAS.map((eta) => ({ method: "enrda", members: 50, eta })));
    const charts = ([["bias", "Bias"], ["all", "RMSE"]] as const).map(([measure, name]) => {
      const [lower, upper] = [0.05, 0.95].map((share) =>
        cells.map(({ runs }) => quantile(runs.map((run) => run[measure]), share))
      );
      const series = [{ name, x: ETAS, y: cells.map((cell) => meanOf(cell, measure)), lower, upper }];
      return lineChart({ x: ETA_LABEL, y: name, series, width: 340 });
    });
    study.figure(
      "fig4a",
      "EnRDA-I with 50 members on Lorenz-96: the mean of the runs, and the 5th to 95th percentiles.",
      panels(charts),
    );
    const best = ETAS[leastAt(cells.map((cell) => meanOf(cell)))], biases = cells.map((cell) => meanOf(cell, "bias"));
    study.claim("2a", { measured: best, holds: best >= 0.35 && best <= 0.52 });
    study.claim("2b", { measured: listed(biases), holds: biases.slice(1).every((bias, k) => bias > biases[k]) });
  },
};

const fewAndMany: Section<SizeName> = {
  gives: ["5a", "5b", "5c"],
  async run(study) {
    const [few, middle, many, fewKalman, manyKalman] = (await lorenzCells(study, [
      ...[20, 50, 100].map((members) => ({ method: "enrda", members } as const)),
      ...[20, 100].map((members) => ({ method: "enkf", members } as const)),
    ])).map((cell) => meanOf(cell));
    study.claim("5a", {
      measured: `${brief(few)} against ${brief(fewKalman)}`,
      holds: few < 1 && gain(few, fewKalman) >= 20,
    });
    study.claim("5b", { measured: gain(many, middle), holds: Math.abs(gain(many, middle)) < 5 });
    const note = `This is the standard SEnKF, which knows the model's noise. EnRDA-I with 100 members has ${
      brief(many)
    }.`;
    study.claim("5c", { measured: manyKalman, holds: manyKalman > 1, note });
  },
};

const weightsAndSizes: Section<SizeName> = {
  gives: ["fig4b", "7"],
  full: true,
  async run(study) {
    const sizes = [10, 20, 50, 100, 200], values: number[][] = [];
    for (const members of sizes) {
      const cells = await lorenzCells(
        study,
        ETAS.map((eta) => ({ method: "enrda", members, eta })),
        study.sizes.sweepRepetitions,
      );
      values.push(cells.map((cell) => meanOf(cell)));
    }
    study.figure(
      "fig4b",
      "EnRDA-I's RMSE on Lorenz-96, by its weight and its members.",
      heatMap({ values, xs: ETAS, ys: sizes, x: ETA_LABEL, y: "Members", color: "RMSE" }),
    );
    const best = values.map((errors) => ETAS[leastAt(errors)]);
    study.claim("7", { measured: listed(best), holds: best[3] >= best[0], note: `The members are ${listed(sizes)}.` });
  },
};

const ensembleSizes: Section<SizeName> = {
  gives: ["fig5", "sizes"],
  full: true,
  async run(study) {
    const small = [10, 20, 30, 40, 50, 70, 100];
    const sizes = { enrda: small, adaptive: small, enkf: small, sampled: small.slice(2), sir: [10, 100, 1000, 5000] };
    const setups = Object.entries(sizes).flatMap(([method, list]) =>
      list.map((members) => ({ method: method as LorenzMethod, members }))
    );
    const cells = await lorenzCells(study, setups, study.sizes.sweepRepetitions);
    const series = Object.entries(sizes).map(([method, x]) => ({
      name: NAMES[method as LorenzMethod],
      x,
      y: cells.filter((cell) => cell.method === method).map((cell) => meanOf(cell)),
      style: "line-points" as const,
    }));
    const chart = lineChart({
      x: { label: "Members", log: true },
      y: { label: "RMSE", log: true, domain: [0.7, 6] },
      series,
      height: 320,
    });
    study.figure(
      "fig5",
      "Lorenz-96 over ensemble sizes. SEnKF-e needs more than 20 members; a size at which a run diverged is left out.",
      chart,
    );
    addScores(study, "sizes", "Lorenz-96 over ensemble sizes.", cells);
  },
};

const laplace: Section<SizeName> = {
  gives: ["laplace96", "laplace-scores", "8a", "8b", "8c"],
  full: true,
  async run(study) {
    const cells = await compared(study, ["enrda", "enkf", "sampled", "sir"], true);
    const [onStandard, onSampled, onParticles] = cells.slice(1).map((cell) => gainOf(cells[0], cell));
    study.figure("laplace96", "Lorenz-96 with Laplace errors: the mean error of the runs.", errorsInTime(cells));
    addScores(study, "laplace-scores", "Lorenz-96 with Laplace errors of variance 2.", cells);
    study.claim("8a", { measured: onSampled, holds: onSampled >= 15 && onSampled <= 35 });
    const paired = cells[3].runs.slice(0, cells[0].runs.length).map((run, r) => gain(cells[0].runs[r].all, run.all));
    study.claim("8b", {
      measured: onParticles,
      standardError: average(paired).standardError,
      holds: onParticles >= 47,
      note: `Marginal: the pass mark is the published value itself. The PF's RMSE is ${brief(meanOf(cells[3]))}.`,
    });
    const note = `As with Gaussian errors, only SEnKF-e comes near the published gain, with ${brief(onSampled)}%.`;
    study.claim("8c", { measured: onStandard, holds: onStandard >= 15 && onStandard <= 35, note });
  },
};

export const LORENZ_SECTIONS = [oneRun, fifty, weights, fewAndMany, weightsAndSizes, ensembleSizes, laplace];
