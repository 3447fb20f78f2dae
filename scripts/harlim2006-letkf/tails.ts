/** Chapter 4: the filter with a long-tailed prior against the Gaussian one. */
import { mean, range } from "@sextant/sextant";
import { type Figure, lineChart, panels, type Series } from "@sextant/sextant/plot";
import { listed, type Section } from "@sextant/sextant/report";
import { inGroups, near, rootMeanSquare, type Run, type SizeName } from "./common.ts";
import { forecasts } from "./jobs.ts";
import type { ForecastJob, Spread } from "./lorenz_jobs.ts";

const NAMES = { gaussian: "Gaussian", tails: "Non-Gaussian", insertion: "Direct insertion" };
const METHODS = ["gaussian", "tails", "insertion"] as const;

/** The cases of Lorenz-63, with tables 4.1 and 4.2: the Gaussian filter's x, y and z, then the non-Gaussian one's. */
const CASES = [
  {
    name: "No model error",
    parameter: 28,
    tunings: [4.5, 2, 0],
    error: [1.38, 1.68, 1.97, 1.22, 1.63, 1.63],
    variability: [0.99, 1.08, 1.32, 0.81, 1.03, 1.03],
  },
  {
    name: "Small model error",
    parameter: 30,
    tunings: [5.5, 2, 0],
    error: [1.55, 1.84, 2, 1.33, 1.7, 1.77],
    variability: [1.09, 1.21, 1.24, 0.86, 1.11, 1.07],
  },
  {
    name: "Large model error",
    parameter: 35,
    tunings: [10.5, 10, 0],
    error: [2.13, 2.05, 2.26, 1.91, 1.84, 1.93],
    variability: [1.36, 1.32, 1.42, 1.17, 1.13, 1.15],
  },
];

interface Scores {
  error: number[];
  variability: number[];
}

/** The scores of each setting over the same truths. They are NaN if any run blew up. */
async function scoresOf(study: Run, runs: number, settings: Omit<ForecastJob, "seed">[], label = "scored") {
  const jobs = settings.map((own) => range(runs).map((r) => ({ ...own, seed: study.seed(label, own.system, r) })));
  return (await inGroups(study, forecasts, jobs)).map((outcomes) => {
    const pooled = (part: "byVariable" | "byLead"): Scores => {
      const root = (key: keyof Spread) =>
        (outcomes.find(Boolean)?.[part][key] ?? [NaN]).map((_, k) =>
          Math.sqrt(mean(outcomes.map((one) => one?.[part][key][k] ?? NaN)))
        );
      return { error: root("square"), variability: root("variance") };
    };
    return { byVariable: pooled("byVariable"), byLead: pooled("byLead") };
  });
}

const densities: Section<SizeName> = {
  gives: ["fig4.1"],
  run(study) {
    const step = 0.02, x = range(3001).map((k) => step * (k - 1500));
    const series = [0, 1].map((alpha) => {
      const heights = x.map((w) => Math.exp(-w * w / (2 * (1 + alpha * Math.abs(w))))),
        area = step * x.length * mean(heights);
      return { name: alpha ? "Long-tailed, α = 1" : "Gaussian", x, y: heights.map((height) => height / area) };
    });
    study.figure(
      "fig4.1",
      "The Gaussian and the long-tailed prior.",
      lineChart({ x: { label: "Departure w from the forecast mean", domain: [-10, 10] }, y: "Density", series }),
    );
  },
};

/** Adds table 4.1 or 4.2, and returns the largest relative gap from the published values. */
function compared(study: Run, id: string, caption: string, key: keyof Scores, cases: Scores[][]): number {
  const rows = CASES.flatMap((known, c) =>
    range(6).map((k) => {
      const filter = Math.floor(k / 3);
      return [known.name, NAMES[METHODS[filter]], "xyz"[k % 3], known[key][k], cases[c][filter][key][k % 3]] as const;
    })
  );
  study.table(id, caption, {
    columns: ["Case", "Filter", "Variable", "Published", "Measured"],
    rows: rows.map((row) => [...row]),
  });
  return Math.max(...rows.map(([, , , published, measured]) => Math.abs(measured / published - 1)));
}

const butterfly: Section<SizeName> = {
  gives: ["table4.1", "table4.2", "fig4.2", "7a", "7b", "8a", "8b", "9a", "9b", "9c", "9d"],
  async run(study) {
    const settings = CASES.flatMap(({ parameter, tunings }) =>
      METHODS.map((method, k) => ({ system: "lorenz63" as const, parameter, method, tuning: tunings[k], ahead: true }))
    );
    const all = await scoresOf(study, study.sizes.lorenz63Runs, settings), cases = CASES.map(() => all.splice(0, 3));
    const analyses = cases.map((filters) => filters.map(({ byVariable }) => byVariable));
    const errorGap = compared(study, "table4.1", "Lorenz-63: root-mean-square analysis error.", "error", analyses);
    const variabilityGap = compared(
      study,
      "table4.2",
      "Lorenz-63: standard deviation over time of the error's size.",
      "variability",
      analyses,
    );
    study.claim("7a", { measured: errorGap, holds: errorGap <= 0.15 });
    study.claim("7b", { measured: variabilityGap, holds: variabilityGap <= 0.25 });

    const overall = analyses.map((filters) => filters.map(({ error }) => rootMeanSquare(error)));
    const gains = overall.map(([gaussian, tails]) => 1 - tails / gaussian);
    study.claim("8a", { measured: listed(gains), holds: gains.every((gain) => gain >= 0.05 && gain <= 0.18) });
    study.claim("8b", { measured: listed(overall[2].slice(0, 2)), holds: overall[2][0] > 2 && overall[2][1] < 2.05 });

    const errors = cases.flat().flatMap(({ byLead }) => byLead.error).filter(Number.isFinite);
    const domain = [1, 1.1 * Math.max(2, ...errors)] as const;
    const charts = cases.map((filters, c) => {
      const series = filters.map(({ byLead: { error } }, k) => ({
        name: NAMES[METHODS[k]],
        x: error.map((_, lead) => lead / 10),
        y: error,
      }));
      return lineChart({
        title: CASES[c].name,
        x: "Lead time",
        y: { label: "Forecast RMSE", log: true, domain },
        width: 260,
        series,
      });
    });
    study.figure("fig4.2", "Lorenz-63: the error of the mean forecast.", panels(charts));
    const halfUnit = cases.slice(0, 2).map((filters) => filters.map(({ byLead }) => byLead.error[5]));
    study.claim("9a", {
      measured: halfUnit.map(listed).join("; "),
      holds: halfUnit.every(([gaussian, tails, insertion]) => tails < gaussian && gaussian < insertion),
    });
    const steadiness = mean(analyses[0][2].variability), exact = 2 * Math.sqrt(1 - 2 / Math.PI);
    study.claim("9b", { measured: overall[0][2], holds: near(overall[0][2], 2, 0.05) });
    study.claim("9c", {
      measured: steadiness,
      holds: near(steadiness, 1.83, 0.05),
      note: "For noise of standard deviation 2 it is 2 √(1 - 2/π) = 1.21. The published value is √(4 - 2/π).",
    });
    study.claim("9d", { measured: steadiness, holds: near(steadiness, exact, 0.03) });
  },
};

const tuning: Section<SizeName> = {
  gives: ["tuning"],
  full: true,
  async run(study) {
    const alphas = [1, 2, 4, 8, 10], charts: Figure[] = [];
    const lines = [
      { name: "Gaussian, against r", method: "gaussian", x: [1, ...range(10).map((k) => k + 1.5)] },
      { name: "Non-Gaussian, β = 1/2, against α", method: "tails", x: alphas },
      { name: "Non-Gaussian, β = 1/4, against α", method: "tails", x: alphas, tailExponent: 0.25 },
    ] as const;
    for (const { name: title, parameter } of CASES) {
      const series: Series[] = [];
      for (const { name, x, ...filter } of lines) {
        const settings = x.map((value) => ({
          system: "lorenz63" as const,
          parameter,
          ...filter,
          tuning: value,
          ahead: false,
        }));
        const scores = await scoresOf(study, study.sizes.lorenz63Runs, settings, "tuning");
        series.push({ name, x, y: scores.map(({ byLead }) => byLead.error[0]), style: "line-points" });
      }
      charts.push(
        lineChart({
          title,
          x: "Inflation r, or tail weight α",
          y: { label: "Analysis RMSE", log: true },
          width: 260,
          series,
        }),
      );
    }
    study.figure(
      "tuning",
      "Lorenz-63: both filters against their tuning, on other truths than the tables'. β is the tail's exponent.",
      panels(charts),
    );
  },
};

const ring: Section<SizeName> = {
  gives: ["fig4.3", "fig4.4", "10a", "10b", "10c"],
  async run(study) {
    const forcings = [[8, 1, 0.6], [8.5, 1.6, 0.8]];
    const settings = forcings.flatMap(([parameter, ...tunings]) =>
      tunings.map((value, k) => ({
        system: "lorenz96" as const,
        parameter,
        method: METHODS[k],
        tuning: value,
        ahead: true,
      }))
    );
    const all = (await scoresOf(study, study.sizes.repetitions, settings)).map(({ byLead }) => byLead),
      pairs = forcings.map(() => all.splice(0, 2));
    const gains = (["error", "variability"] as const).map((key, figure) => {
      const label = figure ? "Standard deviation of the error" : "Forecast RMSE";
      const domain = [
        0,
        1.05 * Math.max(...pairs.flat().flatMap((scores) => scores[key]).filter(Number.isFinite)),
      ] as const;
      const charts = pairs.map((pair, c) => {
        const series = pair.map((scores, k) => ({
          name: NAMES[METHODS[k]],
          x: scores[key].map((_, lead) => lead / 10),
          y: scores[key],
        }));
        return lineChart({
          title: `Forecasts with F = ${forcings[c][0]}`,
          x: "Lead time",
          y: { label, domain },
          width: 300,
          series,
        });
      });
      study.figure(
        `fig4.${3 + figure}`,
        `Lorenz-96 with a true forcing F = 8, local filters. ${label} against lead.`,
        panels(charts),
      );
      return pairs.map(([gaussian, tails]) => 1 - tails[key][0] / gaussian[key][0]);
    });
    study.claim("10a", { measured: listed(gains[0]), holds: gains[0].every((gain) => gain >= 0.03 && gain <= 0.15) });
    study.claim("10b", { measured: listed(gains[1]), holds: gains[1].every((gain) => gain >= 0.1 && gain <= 0.45) });
    study.claim("10c", { measured: listed(gains[1]), holds: gains[1].every((gain) => near(gain, 0.3, 0.1)) });
  },
};

export const TAILS: Section<SizeName>[] = [densities, butterfly, tuning, ring];
