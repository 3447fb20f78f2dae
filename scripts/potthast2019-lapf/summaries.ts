/** What both scripts say of a month on the sphere. */
import { mean } from "@sextant/sextant";
import { brief, type Finding, type Study, type Table } from "@sextant/sextant/report";
import { type Field, type Named, pooled, profileOf, SCORES } from "./charts.ts";
import { FIELDS } from "./nature.ts";
import { during, meanOver, type SizeName, timeOf } from "./runs.ts";
import type { SphereResult } from "./sphere_job.ts";
import type { Innovations } from "./sphere_scores.ts";

type Run = Study<SizeName>;

/** The innovations from day 8 on. */
export const scored = (study: Run, run: SphereResult): Innovations[] => during(study, run.innovations, 8, 31);

/** The mean of daily errors against the truth from day 8 on. */
export function truthError(study: Run, errors: number[][], field: Field): number {
  return meanOver(errors.slice(timeOf(study, 8) - 1), (day) => day[FIELDS.indexOf(field)]);
}

/** A note on what innovations at the stations, most of them northern, leave out. */
export function truthNote(study: Run, first: SphereResult, second: SphereResult): string {
  const [T, u] = (["T", "u"] as const).map((field) =>
    brief(truthError(study, first.errors, field) / truthError(study, second.errors, field))
  );
  return `Against the truth, over the whole globe, it is ${T} in T and ${u} in u.`;
}

/** Whether a run ends the month, with a spread over days 22 to 31 within 25% of that over days 8 to 17. */
export function steadySpread(study: Run, run: SphereResult): Finding {
  const ratio = mean(during(study, run.spreads.mean, 22, 31)) / mean(during(study, run.spreads.mean, 8, 17));
  return { measured: ratio, holds: !run.diverged && Math.abs(ratio - 1) <= 0.25, note: run.diverged };
}

export function monthTable(study: Run, runs: Named<SphereResult>): Table {
  const fields = ["T", "u"] as const;
  const headings = ["o-f RMSE", "o-f RMSE, unchecked", "Error", "Error at 3 days"];
  return {
    columns: ["Filter", ...headings.flatMap((text) => fields.map((field) => `${text}, ${field}`)), "Spread, T", "rho"],
    rows: Object.entries(runs).map(([name, run]) => {
      const cycles = scored(study, run);
      const rmse = (stage: keyof Innovations) =>
        fields.map((field) => SCORES.RMSE(pooled(profileOf(cycles, stage, field))));
      const values = [
        ...rmse("forecast"),
        ...rmse("unchecked"),
        ...fields.map((field) => truthError(study, run.errors, field)),
        ...fields.map((field) => meanOver(run.forecasts, (leads) => leads[2]?.truth[FIELDS.indexOf(field)])),
        mean(during(study, run.spreads.mean, 8, 31)),
        mean(during(study, run.spreadRatios, 8, 31)),
      ];
      return [name, ...values.map(brief)];
    }),
  };
}

export const MONTH_CAPTION =
  "Stand-in G from day 8, in K and m/s. Errors are those of the first guess and of the 3-day " +
  "forecast against the truth; unchecked innovations include the observations that the first-guess check rejected.";
