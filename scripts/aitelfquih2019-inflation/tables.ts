/** Tables 1 to 6, the variants and the spread. */
import { cells, defaults, grid, means, NAMES, of, type Part, SCHEMES } from "./cells.ts";
import type { Scenario, Scheme } from "./jobs.ts";
import { INTERVALS, MEMBERS, PUBLISHED, PUBLISHED_SPREAD } from "./published.ts";

const SCENARIOS: Record<Scenario, string> = {
  perfect: "Perfect model",
  noisy: "The filter's model adds N(0, 0.01 I) in each step",
  literal: "The filter assumes 1.2 R, with R = I as stated",
  fitted: "The filter assumes 1.2 R, with R = 6 I (a fitted setting, not the paper's)",
  biased: "A biased forecast model (a stand-in: the paper gives neither its formula nor results)",
};

export function tableSection(table: number, scenario: Scenario): Part {
  const id = `table${table}${table > 4 ? `-${scenario}` : ""}`;
  const heads = table % 2 ? MEMBERS.map((members) => `${members} members`) : INTERVALS.map((steps) => `every ${steps}`);
  return {
    gives: [id],
    async run(study) {
      const rows = (await grid(study, table, scenario)).flatMap((row, s) => {
        const name = NAMES[SCHEMES[s]], published = PUBLISHED[table][SCHEMES[s]];
        const pair = (label: string, measure: keyof typeof published, unit = 1) => [
          [name, label, "published", ...published[measure]],
          [name, label, "measured", ...means(row, measure).map((value) => value / unit)],
        ];
        return [
          ...pair("inflation", "inflation"),
          ...pair("its variance / 1e-4", "variance", 1e-4),
          ...pair("RMSE", "rmse"),
          [name, "RMSE, second half", "measured", ...means(row, "secondHalfRmse")],
          [name, "runs that blew up", "measured", ...row.map((cell) => cell.filter(({ diverged }) => diverged).length)],
        ];
      });
      study.table(id, `${SCENARIOS[scenario]}. Means over the last 200 cycles.`, {
        columns: ["Scheme", "Quantity", "Source", ...heads],
        rows,
      });
    },
  };
}

export const variants: Part = {
  gives: ["variants", "spread"],
  async run(study) {
    const setups = (["perfect", "biased"] as const).flatMap((scenario) =>
      (Object.keys(NAMES) as Scheme[]).map((scheme) => ({ scheme, scenario }))
    );
    study.table("variants", `The uniform kernel, and the bias test, at 20 members. ${SCENARIOS.biased}.`, {
      columns: ["Model", "Scheme", "Inflation", "RMSE", "Its standard error", "Diverged"],
      rows: (await cells(study, setups)).map((cell, k) => {
        const finished = cell.filter(({ diverged }) => !diverged), { mean, standardError } = of(finished, "rmse");
        return [
          setups[k].scenario,
          NAMES[setups[k].scheme],
          of(finished, "inflation").mean,
          mean,
          standardError,
          cell.length - finished.length,
        ];
      }),
    });
    const rows = [];
    for (const scenario of ["perfect", "noisy", "fitted"] as const) {
      const spreads = means(await defaults(study, scenario), "forecastSpread");
      rows.push(
        ...SCHEMES.map((
          scheme,
          s,
        ) => [SCENARIOS[scenario], NAMES[scheme], PUBLISHED_SPREAD[scheme][scenario], spreads[s]]),
      );
    }
    const caption = "Forecast spread at 20 members, before inflation. The paper does not define its spread.";
    study.table("spread", caption, { columns: ["Case", "Scheme", "Published", "Measured"], rows });
  },
};
