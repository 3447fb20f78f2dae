/** The LAPF on stand-in G. */
import { dot, matrix, mean, range, sphericalTransform, sum } from "@sextant/sextant";
import { barChart, fieldChart, type Figure, lineChart, panels } from "@sextant/sextant/plot";
import { brief, listed, type Section, type Study } from "@sextant/sextant/report";
import {
  FIELD_NAMES,
  leadsOf,
  levelMeanRatio,
  mapValues,
  pressureOf,
  profileChart,
  profileOf,
  SCORE_NAMES,
  SCORES,
  shortRangeRatios,
  SMALL,
  sphereForecastCharts,
  spreadCharts,
  UNITS,
} from "./charts.ts";
import { freeRun } from "./jobs.ts";
import { CYCLES_A_DAY, FIELDS } from "./nature.ts";
import { cycleAt, during, monthRuns, natureOf, type SizeName, SPHERE_LAPF, SPHERE_LETKF, timeOf } from "./runs.ts";
import { GRID_LEVELS, MIDDLE, type SphereResult } from "./sphere_job.ts";
import { MONTH_CAPTION, monthTable, scored, steadySpread, truthError, truthNote } from "./summaries.ts";

type Run = Study<SizeName>;
type Pair = { LAPF: SphereResult; LETKF: SphereResult };

const TOP = 0, CENTRE = GRID_LEVELS.indexOf(MIDDLE), LOWEST = GRID_LEVELS.length - 1;
const levelName = (level: number) => `${pressureOf(GRID_LEVELS[level])} hPa`;

/** The mean number of survivors on some grid levels, at some hours of the days from day 8. */
function survivorsAt(study: Run, run: SphereResult, levels: number[], hours: number[]): number {
  const cycles = during(study, range(run.survivors.length), 8, 31);
  const chosen = cycles.filter((k) => hours.includes((k + 1) % CYCLES_A_DAY * 24 / CYCLES_A_DAY));
  const counts = chosen.flatMap((k) => levels.map((level) => run.survivors[k][level]));
  return sum(counts.map((count) => dot(count, range(count.length)))) / sum(counts.map(sum));
}

function survivors(study: Run, run: SphereResult): void {
  const histograms = [TOP, CENTRE, LOWEST].flatMap((level) =>
    [[20, 3], [25, 12], [31, 21]].map(([day, hour]) => {
      const counts = run.survivors[cycleAt(timeOf(study, day, hour))]?.[level] ?? [];
      const values = counts.map((count) => 100 * count / sum(counts));
      return { title: `${levelName(level)}, day ${day}, ${hour} UTC`, values };
    })
  );
  const domain = [0, Math.ceil(Math.max(1, ...histograms.flatMap(({ values }) => values)))] as const;
  const frame = { width: 260, height: 140, x: "Surviving members", y: { label: "Points (%)", domain } };
  const charts = histograms.map(({ title, values }) =>
    barChart({ ...frame, title, categories: range(values.length), series: [{ name: "LAPF", values }] })
  );
  const caption = "Stand-in G: the members with at least the mean weight. All survive at points with no observations.";
  study.figure("fig1", caption, panels(charts, { columns: 3 }));
  const byHour = [12, 3, 21].map((hour) => survivorsAt(study, run, range(GRID_LEVELS.length), [hour]));
  study.claim("9a", { measured: listed(byHour), holds: byHour[0] < Math.min(byHour[1], byHour[2]) });
  const byLevel = [CENTRE, TOP].map((level) => survivorsAt(study, run, [level], range(CYCLES_A_DAY).map((k) => 3 * k)));
  study.claim("9b", { measured: listed(byLevel), holds: byLevel[0] < byLevel[1] });
}

function transformCharts({ transforms = [] }: SphereResult): Figure {
  const axes = {
    x: "Analysis member",
    y: "Forecast member",
    color: { label: "Coefficient", domain: [-1, 1] as const },
  };
  const charts = transforms.map((values, level) =>
    fieldChart({ title: levelName(level), ...SMALL, ...axes, values, diverging: true })
  );
  return panels(charts, { columns: 3 });
}

function spreadMaps(study: Run, { LAPF, LETKF }: Pair): Figure {
  const { longitudes: xs, latitudes: ys } = sphericalTransform(study.sizes.truncation);
  const frame = { xs, ys, x: "Longitude (°)", y: "Latitude (°)", width: 280, height: 150 };
  const charts = (LAPF.maps && LETKF.maps ? ["T", "u"] as const : []).flatMap((field) => {
    const [kalman, particles] = [LETKF, LAPF].map(({ maps }) => maps![field]), label = `${field} (${UNITS[field]})`;
    const both = [...kalman, ...particles], reach = brief(3 * mean(kalman));
    const color = { label, log: true, domain: [brief(Math.min(...both)), brief(Math.max(...both))] as const };
    const map = (title: string, data: Float64Array) => ({
      ...frame,
      title,
      values: matrix(ys.length, xs.length, data),
    });
    return [
      fieldChart({ ...map(`LETKF, spread of ${field}`, kalman), color }),
      fieldChart({ ...map(`LAPF, spread of ${field}`, particles), color }),
      fieldChart({
        ...map("LAPF minus LETKF", particles.map((value, k) => value - kalman[k])),
        color: { label, domain: [-reach, reach] },
        diverging: true,
      }),
    ];
  });
  return panels(charts, { columns: 3 });
}

function errorCharts(errors: Record<string, number[][]>): Figure {
  return panels((["T", "u"] as const).map((field) => {
    const series = Object.entries(errors).map(([name, days]) => ({
      name,
      y: days.map((day) => day[FIELDS.indexOf(field)]),
    }));
    return lineChart({
      title: FIELD_NAMES[field],
      width: 330,
      x: "Days from the start",
      y: `RMSE (${UNITS[field]})`,
      series,
    });
  }));
}

function figures(study: Run, runs: Pair, free: number[][]): void {
  study.figure("fig2", "Stand-in G: the LAPF's transforms near 60°N 90°E on day 26.", transformCharts(runs.LAPF));
  const profiles = (["T", "u"] as const).flatMap((field) =>
    (["ME", "RMSE", "SD"] as const).map((score) => {
      const values = mapValues(runs, (run) => profileOf(scored(study, run), "forecast", field).map(SCORES[score]));
      return profileChart(FIELD_NAMES[field], `${SCORE_NAMES[score]} (${UNITS[field]})`, values);
    })
  );
  study.figure("fig3", "Stand-in G: observation minus first guess, days 8 to 31.", panels(profiles, { columns: 3 }));
  study.figure(
    "fig4",
    "Stand-in G: the spread of the first guess at 500 hPa on day 31. Large differences are clipped.",
    spreadMaps(study, runs),
  );
  const spreads = spreadCharts(mapValues(runs, (run) => run.spreads), "G");
  study.figure("fig5", "Stand-in G: the spread of the first guess at 500 hPa, from identical members.", spreads);
  study.figure("fig6", "Stand-in G: temperature forecasts against the stations.", sphereForecastCharts(runs, ["T"]));
  study.figure("fig7", "Stand-in G: wind forecasts against the stations.", sphereForecastCharts(runs, ["u", "v"]));
  const errors = errorCharts({ ...mapValues(runs, (run) => run.errors), "No observations": free });
  study.figure("errors", "Stand-in G: the first guess against the truth, which the paper could not show.", errors);
  study.table("month", MONTH_CAPTION, monthTable(study, runs));
}

/** The mean spread of T on the map, north of 20°N. */
function northernSpread(study: Run, { maps }: SphereResult): number {
  const { areas, latitudes, longitudes } = sphericalTransform(study.sizes.truncation);
  const weights = areas.map((area, k) => latitudes[Math.floor(k / longitudes.length)] > 20 ? area : 0);
  return maps ? dot(weights, maps.T) / sum(weights) : NaN;
}

function comparisons(study: Run, { LAPF, LETKF }: Pair): void {
  const [ratio, unchecked] = (["forecast", "unchecked"] as const).map((stage) =>
    levelMeanRatio(scored(study, LAPF), scored(study, LETKF), stage)
  );
  const note = `On all observations, with none rejected, the ratio is ${brief(unchecked)}. ${
    truthNote(study, LAPF, LETKF)
  }`;
  study.claim("8a", { measured: ratio, holds: ratio >= 1 && ratio <= 1.4, note });
  study.claim("8b", { measured: ratio, holds: ratio >= 1.1 && ratio <= 1.15, note });
  const [particles, kalman] = [LAPF, LETKF].map((run) => mean(during(study, run.spreads.mean, 8, 31)));
  const spreads = `The means from day 8 are ${brief(particles)} K and ${brief(kalman)} K. On day 31 the ratio is ` +
    `${brief(northernSpread(study, LAPF) / northernSpread(study, LETKF))} north of 20°N, where stations are dense. ` +
    "Figure 4 shows the LAPF's widest patches, which lie south of there.";
  study.claim("10", { measured: particles / kalman, holds: particles < kalman, note: spreads });
  const growing = [LAPF, LETKF].flatMap((run) =>
    FIELDS.flatMap((field) => [SCORES.RMSE, SCORES.CRPS].map((of) => leadsOf(run, field).map(of)))
  ).filter((scores) => scores.length > 1 && scores.every((score, k) => k === 0 || score > scores[k - 1]));
  study.claim("11a", {
    measured: growing.length,
    holds: growing.length === 12,
    note: `The curves rest on ${study.sizes.starts} forecasts.`,
  });
  const ratios = shortRangeRatios(LAPF, LETKF);
  study.claim("11b", { measured: listed(ratios), holds: ratios.every((value) => value >= 0.97) });
  study.claim("11c", { measured: listed(ratios), holds: mean(ratios) >= 1.1 && mean(ratios) <= 1.15 });
}

export const SPHERE: Section<SizeName> = {
  gives: [
    ...range(7).map((k) => `fig${k + 1}`),
    ...["errors", "month", "7a", "7b", "8a", "8b", "9a", "9b", "10", "11a", "11b", "11c"],
  ],
  full: true,
  async run(study) {
    const [LETKF, LAPF] = await monthRuns(study, [SPHERE_LETKF, SPHERE_LAPF]);
    const [free] = await study.jobs(freeRun, [{ nature: await natureOf(study), members: study.sizes.sideMembers }]);
    survivors(study, LAPF);
    figures(study, { LAPF, LETKF }, free);
    const shares = (["T", "u"] as const).map((field) =>
      truthError(study, LAPF.errors, field) / truthError(study, free, field)
    );
    study.claim("7a", {
      measured: listed(shares),
      holds: !LAPF.diverged && shares.every((share) => share < 0.6),
      note: LAPF.diverged,
    });
    study.claim("7b", steadySpread(study, LAPF));
    comparisons(study, { LAPF, LETKF });
  },
};
