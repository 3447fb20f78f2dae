/** The scores and charts that both scripts draw. */
import { mean, range, sum } from "@sextant/sextant";
import { type Figure, lineChart, panels, type Series } from "@sextant/sextant/plot";
import { brief, type Table } from "@sextant/sextant/report";
import { emptyTally, type SpreadSeries, type Tally } from "./methods.ts";
import { CYCLES_A_DAY, type FIELDS, groupOf, LEVELS } from "./nature.ts";
import { RING_LEADS, type RingResult } from "./ring_job.ts";
import { finished, meanOver } from "./runs.ts";
import type { SphereResult } from "./sphere_job.ts";
import type { Innovations } from "./sphere_scores.ts";

export type Field = typeof FIELDS[number];
export const UNITS = { u: "m/s", v: "m/s", T: "K" };
export const FIELD_NAMES = { u: "Eastward wind u", v: "Northward wind v", T: "Temperature T" };
export const SMALL = { width: 210, height: 170 };

/** Things by the name under which they are drawn. */
export type Named<T> = Record<string, T>;

export const pressureOf = (level: number): number => Math.round(1000 * (level + 0.5) / LEVELS);

export function pooled(tallies: readonly Tally[]): Tally {
  const total = emptyTally();
  for (const key of ["count", "sum", "squares", "crps"] as const) total[key] = sum(tallies.map((tally) => tally[key]));
  return total;
}

export const SCORES = {
  CRPS: ({ crps, count }: Tally): number => crps / count,
  SD: ({ sum, squares, count }: Tally): number => Math.sqrt(squares / count - (sum / count) ** 2),
  RMSE: ({ squares, count }: Tally): number => Math.sqrt(squares / count),
  ME: ({ sum, count }: Tally): number => sum / count,
};

export const SCORE_NAMES: Record<keyof typeof SCORES, string> = {
  CRPS: "CRPS",
  SD: "Error's standard deviation",
  RMSE: "RMSE",
  ME: "Mean error",
};

/** The innovations of a field on each level, over some cycles. */
export function profileOf(cycles: Innovations[], stage: keyof Innovations, field: Field): Tally[] {
  return range(LEVELS).map((level) => pooled(cycles.map((cycle) => cycle[stage][groupOf(field, level)])));
}

/** The RMSE of the first over that of the second, averaged over the levels of T and u. */
export function levelMeanRatio(first: Innovations[], second: Innovations[], stage: keyof Innovations): number {
  const [a, b] = [first, second].map((cycles) =>
    (["T", "u"] as const).flatMap((field) => profileOf(cycles, stage, field).map(SCORES.RMSE))
  );
  return mean(a.map((error, k) => error / b[k]));
}

/** Values on each level, with height upward, in front of any `guides`. */
export function profileChart(title: string, label: string, profiles: Named<number[]>, guides: Series[] = []): Figure {
  const y = range(LEVELS).map(pressureOf);
  const series = Object.entries(profiles).map(([name, x]): Series => ({ name, x, y, style: "line-points" }));
  return lineChart({
    title,
    ...SMALL,
    x: label,
    y: { label: "Pressure (hPa)", domain: [1000, 0] },
    series: [...guides, ...series],
  });
}

export function mapValues<T, R>(named: Named<T>, value: (item: T) => R): Named<R> {
  return Object.fromEntries(Object.entries(named).map(([name, item]) => [name, value(item)]));
}

/** The mean, least and greatest spread against time, on the sphere or on the ring. */
export function spreadCharts(runs: Named<SpreadSeries>, on: "G" | "L"): Figure {
  const charts = (["mean", "least", "greatest"] as const).map((key) => {
    const series = Object.entries(runs).map(([name, spreads]) => {
      const y = on === "G" ? spreads[key] : spreads[key].slice(0, 250);
      return { name, y, x: y.map((_, k) => on === "G" ? (k + 1) / CYCLES_A_DAY : k + 1) };
    });
    const [x, y] = on === "G" ? ["Days from the start", "Spread of T (K)"] : ["Cycle", "Spread"];
    return lineChart({ title: `The ${key} spread over all points`, height: 140, x, y, series });
  });
  return panels(charts, { columns: 1 });
}

/** The forecasts of a field at each lead, over all starts and levels. */
export function leadsOf({ forecasts }: SphereResult, field: Field): Tally[] {
  return range(forecasts[0]?.length ?? 0).map((lead) =>
    pooled(forecasts.flatMap((start) => range(LEVELS).map((level) => start[lead].observed[groupOf(field, level)])))
  );
}

/** The forecast RMSE of one run over another's at 1, 2 and 3 days, averaged over T and u. */
export function shortRangeRatios(first: SphereResult, second: SphereResult): number[] {
  const [a, b] = [first, second].map((run) =>
    (["T", "u"] as const).map((field) => leadsOf(run, field).map(SCORES.RMSE))
  );
  return range(3).map((lead) => mean(a.map((errors, field) => errors[lead] / b[field][lead])));
}

function leadCharts(title: string, unit: string, x: [string, number[]], runs: Named<Tally[]>): Figure[] {
  return (["CRPS", "SD", "RMSE", "ME"] as const).map((score) => {
    const series = Object.entries(runs).map(([name, tallies]): Series => (
      { name, x: x[1].slice(0, tallies.length), y: tallies.map(SCORES[score]), style: "line-points" }
    ));
    return lineChart({ title, ...SMALL, width: 280, x: x[0], y: `${SCORE_NAMES[score]}${unit}`, series });
  });
}

export function sphereForecastCharts(runs: Named<SphereResult>, fields: Field[]): Figure {
  const x: [string, number[]] = ["Lead (days)", range(7, 1)];
  const charts = fields.flatMap((field) =>
    leadCharts(FIELD_NAMES[field], ` (${UNITS[field]})`, x, mapValues(runs, (run) => leadsOf(run, field)))
  );
  return panels(charts);
}

export function ringForecastCharts(runs: Named<RingResult[]>): Figure {
  const charts = (["observed", "truth"] as const).flatMap((key) => {
    const leads = (own: RingResult[]) =>
      RING_LEADS.map((_, k) => pooled(finished(own).map((run) => run.forecasts[k][key])));
    const title = key === "truth" ? "Against the truth" : "Against observations";
    return leadCharts(title, "", ["Lead (steps)", RING_LEADS], mapValues(runs, leads));
  });
  return panels(charts);
}

export const ringInnovations = (runs: RingResult[], stage: "forecast" | "analysis"): Tally =>
  pooled(finished(runs).map((run) => run.innovations[stage]));

export function ringTable(runs: Named<RingResult[]>): Table {
  return {
    columns: [
      "Filter",
      "o-f ME",
      "o-f RMSE",
      "o-f SD",
      "o-a RMSE",
      "Forecast error",
      "Analysis error",
      "Spread",
      "rho",
      "Blew up",
    ],
    rows: Object.entries(runs).map(([name, own]) => [
      name,
      ...[
        ...[SCORES.ME, SCORES.RMSE, SCORES.SD].map((of) => of(ringInnovations(own, "forecast"))),
        SCORES.RMSE(ringInnovations(own, "analysis")),
        meanOver(finished(own), (run) => run.rmse.forecast),
        meanOver(finished(own), (run) => run.rmse.analysis),
        meanOver(finished(own), (run) => run.spread),
        meanOver(finished(own), (run) => run.spreadRatio),
      ].map(brief),
      `${own.length - finished(own).length} of ${own.length}`,
    ]),
  };
}
