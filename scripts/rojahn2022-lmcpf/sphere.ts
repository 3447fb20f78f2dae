/** The LMCPF on stand-in G. */
import { mean, quantile } from "@sextant/sextant";
import { type Figure, histogram, panels, type Series } from "@sextant/sextant/plot";
import { brief, listed, type Section, type Study } from "@sextant/sextant/report";
import {
  levelMeanRatio,
  mapValues,
  type Named,
  pressureOf,
  profileChart,
  profileOf,
  SCORES,
  shortRangeRatios,
  sphereForecastCharts,
  spreadCharts,
} from "../potthast2019-lapf/charts.ts";
import {
  cycleAt,
  during,
  monthRuns,
  type SizeName,
  SPHERE_LAPF,
  SPHERE_LETKF,
  SPHERE_LMCPF,
  timeOf,
  weekRuns,
} from "../potthast2019-lapf/runs.ts";
import { GRID_LEVELS, type SphereResult } from "../potthast2019-lapf/sphere_job.ts";
import type { Innovations } from "../potthast2019-lapf/sphere_scores.ts";
import { MONTH_CAPTION, monthTable, scored, steadySpread, truthNote } from "../potthast2019-lapf/summaries.ts";
import { distanceCharts, moveCharts, shiftCharts, valuesOf, weightChart } from "./ensemble_space.ts";
import { byExperiment, EXPERIMENTS, LEGEND, spreadOrder, TABLE, TABLE_COLUMNS } from "./settings.ts";

type Run = Study<SizeName>;

const settings: Section<SizeName> = {
  gives: ["table1", "fig8-week", "9b"],
  full: true,
  async run(study) {
    const runs = await weekRuns(
      study,
      EXPERIMENTS.map((method) => ({ ...SPHERE_LMCPF, method })),
      study.sizes.sideMembers,
    );
    const spreads = runs.map((run) => mean(during(study, run.spreads.mean, 4, 7)));
    study.table("table1", "Stand-in G: the settings of table 1, and the spread of T at 500 hPa over days 4 to 7.", {
      columns: [...TABLE_COLUMNS, "Spread (K)"],
      rows: TABLE.map((row, k) => [k + 2, ...row, brief(spreads[k])]),
    });
    const charts = spreadCharts(byExperiment(runs.map((run) => run.spreads)), "G");
    study.figure("fig8-week", `Stand-in G: the spread at 500 hPa under the settings of table 1. ${LEGEND}`, charts);
    study.claim("9b", spreadOrder(spreads));
  },
};

const analyses: Section<SizeName> = {
  gives: ["fig1", "fig2", "fig3f", "fig4", "fig5", "12a", "12b"],
  full: true,
  async run(study) {
    const [{ comparison, distances, diverged }] = await monthRuns(study, [SPHERE_LMCPF]);
    if (!comparison || !distances) throw new Error(`The LMCPF did not reach day 6. ${diverged}`);
    const levels = Object.fromEntries(
      GRID_LEVELS.slice(-3).map((level, k) => [`${pressureOf(level)} hPa`, distances[k]]),
    );
    study.figure(
      "fig1",
      "Stand-in G: exact and approximate weights near 60°N 90°E on day 6.",
      weightChart(comparison.weights),
    );
    study.figure("fig2", "Stand-in G: distances in ensemble space on day 6.", distanceCharts(levels));
    study.figure(
      "fig4",
      "Stand-in G: the shift of the mean at 500 hPa, from one forecast.",
      shiftCharts(comparison.shifts),
    );
    study.figure(
      "fig5",
      "Stand-in G: the members' moves against the observations' distance.",
      moveCharts(comparison.shifts),
    );
    const values = valuesOf(distances.flat(), "decayExponent").filter(Number.isFinite);
    const chart = histogram({
      title: "The decay of the eigenvalues in ensemble space",
      x: "Fitted exponent nu",
      series: [{ name: "nu", values }],
    });
    study.figure("fig3f", `Stand-in G: the fitted exponent at ${values.length} points of three levels.`, chart);
    const [low, median, high] = [0.025, 0.5, 0.975].map((share) => quantile(values, share));
    study.claim("12a", { measured: median, holds: median >= 0.5 && median <= 3 });
    study.claim("12b", {
      measured: listed([low, high]),
      holds: low >= 0.7 && high <= 2.2,
      note: "The fit is to the eigenvalues. The paper also calls them standard deviations, which would halve it.",
    });
  },
};

const EQUAL: Series = { name: "No difference", x: [0, 0], y: [0, 1000], style: "dashed", color: "black" };

/** Profiles of T: how many observations pass and how far off they are, as percentages above those of `base`. */
function relativeCharts(title: string, runs: Named<Innovations[]>, base: Innovations[]): Figure[] {
  const rows = [
    ["Observations passed", "forecast", ({ count }: { count: number }) => count],
    ["First-guess RMSE", "forecast", SCORES.RMSE],
    ["Analysis RMSE", "analysis", SCORES.RMSE],
  ] as const;
  return rows.map(([label, stage, of]) => {
    const reference = profileOf(base, stage, "T").map(of);
    const excess = (cycles: Innovations[]) =>
      profileOf(cycles, stage, "T").map((tally, k) => 100 * (of(tally) / reference[k] - 1));
    return profileChart(title, `${label}, difference (%)`, mapValues(runs, excess), [EQUAL]);
  });
}

function firstWeek(study: Run, runs: Named<SphereResult>, base: SphereResult): Figure {
  const once = ({ innovations }: SphereResult) => [innovations[cycleAt(timeOf(study, 6, 3))]];
  const days = ({ innovations }: SphereResult) => during(study, innovations, 5, 7);
  const charts = [
    ...relativeCharts("Day 6, 03 UTC", mapValues(runs, once), once(base)),
    ...relativeCharts("Days 5 to 7", mapValues(runs, days), days(base)),
  ];
  return panels(charts, { columns: 3 });
}

function rankings(study: Run, { LMCPF, LAPF, LETKF }: Named<SphereResult>): void {
  const [particles, kalman] = [LAPF, LETKF].map((base) => {
    const ratio = (stage: keyof Innovations) => levelMeanRatio(scored(study, LMCPF), scored(study, base), stage);
    return {
      measured: ratio("forecast"),
      note: `On all observations, with none rejected, it is ${brief(ratio("unchecked"))}. ${
        truthNote(study, LMCPF, base)
      }`,
    };
  });
  study.claim("11a", { ...particles, holds: particles.measured < 1 });
  study.claim("11b", { ...particles, holds: particles.measured < 0.9 });
  study.claim("11c", { ...kalman, holds: Math.abs(kalman.measured - 1) <= 0.1 });
  study.claim("11d", { ...kalman, holds: Math.abs(kalman.measured - 1) <= 0.03 });
  const [overParticles, overKalman] = [LAPF, LETKF].map((base) => shortRangeRatios(LMCPF, base));
  study.claim("11e", { measured: listed(overParticles), holds: overParticles.every((ratio) => ratio < 1) });
  study.claim("11f", { measured: listed(overKalman), holds: overKalman.every((ratio) => Math.abs(ratio - 1) <= 0.03) });
}

const month: Section<SizeName> = {
  gives: ["fig6", "fig7", "fig8", "fig9", "fig10", "month", "10", "11a", "11b", "11c", "11d", "11e", "11f"],
  full: true,
  async run(study) {
    const method = { ...SPHERE_LMCPF.method, kernelFactor: 1 };
    const [narrow] = await weekRuns(study, [{ ...SPHERE_LMCPF, method }], study.sizes.members);
    const [LMCPF, LAPF, LETKF] = await monthRuns(study, [SPHERE_LMCPF, SPHERE_LAPF, SPHERE_LETKF]);
    const runs = { LMCPF, LAPF, LETKF }, week = firstWeek(study, { "kappa = 2.5": LMCPF, "kappa = 1": narrow }, LETKF);
    study.figure(
      "fig6",
      "Stand-in G: the LMCPF against the LETKF at the temperature stations, " +
        "in the observations that pass the first-guess check and in the RMSE from them.",
      week,
    );
    const profiles = Object.entries({ LETKF, LAPF }).flatMap(([name, base]) =>
      relativeCharts(`LMCPF against ${name}`, { LMCPF: scored(study, LMCPF) }, scored(study, base))
    );
    study.figure(
      "fig7",
      "Stand-in G, days 8 to 31: the LMCPF against the other filters at the temperature stations, " +
        "in the observations that pass the first-guess check and in the RMSE from them.",
      panels(profiles, { columns: 3 }),
    );
    study.figure(
      "fig8",
      "Stand-in G: the spread at 500 hPa.",
      spreadCharts(mapValues(runs, (run) => run.spreads), "G"),
    );
    study.figure(
      "fig9",
      "Stand-in G: forecasts of the LMCPF and the LETKF.",
      sphereForecastCharts({ LMCPF, LETKF }, ["T", "u"]),
    );
    study.figure(
      "fig10",
      "Stand-in G: forecasts of the LMCPF and the LAPF.",
      sphereForecastCharts({ LMCPF, LAPF }, ["T", "u"]),
    );
    study.table("month", MONTH_CAPTION, monthTable(study, runs));
    study.claim("10", steadySpread(study, LMCPF));
    rankings(study, runs);
  },
};

export const SPHERE = [settings, analyses, month];
