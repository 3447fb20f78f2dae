/** The sections that settle the claims on the tables' values. */
import { type Average, average, correlation, mean } from "@sextant/sextant";
import { type Finding, listed } from "@sextant/sextant/report";
import { DEFAULT, defaults, grid, means, NAMES, of, type Part, type Run, SCHEMES } from "./cells.ts";
import { CLAIMS } from "./claims.ts";
import type { Scenario } from "./jobs.ts";
import { INTERVALS, PUBLISHED } from "./published.ts";

const perScheme = (rows: number[][]): string => rows.map((row, s) => `${NAMES[SCHEMES[s]]} ${listed(row)}`).join("; ");
const rising = (values: number[]): boolean => values.every((value, k) => k === 0 || value > values[k - 1]);

/** Compares every cell of some tables with the paper. */
async function againstTables(
  study: Run,
  tables: [number, Scenario][],
  tolerance: (table: number, column: number) => number,
): Promise<Finding> {
  const gaps: { inflation: number; rmse: number; allowed: number }[] = [];
  for (const [table, scenario] of tables) {
    (await grid(study, table, scenario)).forEach((row, s) =>
      row.forEach((cell, k) => {
        const { inflation, rmse } = PUBLISHED[table][SCHEMES[s]];
        gaps.push({
          inflation: Math.abs(of(cell, "inflation").mean - inflation[k]),
          rmse: Math.abs(of(cell, "rmse").mean / rmse[k] - 1),
          allowed: tolerance(table, k),
        });
      })
    );
  }
  const within = gaps.filter((gap) => gap.inflation <= gap.allowed && gap.rmse <= 0.15).length;
  const [inflation, rmse] = (["inflation", "rmse"] as const).map((key) => Math.max(...gaps.map((gap) => gap[key])));
  return {
    measured: `${within} of ${gaps.length} cells`,
    holds: within === gaps.length,
    note: `The largest gaps are ${inflation.toFixed(3)} in inflation and ${(100 * rmse).toFixed(1)}% in RMSE.`,
  };
}

export const defaultValues: Part = {
  gives: ["1a", "1b", "1c", "1d", "3a", "3b", "8"],
  async run(study) {
    const [particles, anderson] = await defaults(study), literal = await defaults(study, "literal");
    const check = (
      id: string,
      { mean, standardError }: Average,
      passes: (value: number, published: number) => boolean,
    ) => study.claim(id, { measured: mean, standardError, holds: passes(mean, CLAIMS[id].published as number) });
    const near = (value: number, published: number) => Math.abs(value - published) <= 0.06;
    const within15 = (value: number, published: number) => Math.abs(value / published - 1) <= 0.15;
    check("1a", of(particles, "inflation"), near);
    check("1b", of(anderson, "inflation"), near);
    check("1c", of(particles, "rmse"), within15);
    check("1d", of(anderson, "rmse"), within15);
    check("3a", of(anderson, "variance"), within15);
    check("3b", of(particles, "variance"), (value) => value >= 1e-4 && value <= 8e-4);
    const before = means([particles, anderson], "inflation"),
      after = means(literal, "inflation"),
      errors = means(literal, "rmse");
    study.claim("8", {
      measured: `inflation ${listed(after)}; RMSE ${listed(errors)}`,
      holds: after.every((value, s) => value < before[s]) && errors.every((rmse) => rmse < 1.1),
    });
  },
};

export const trends: Part = {
  gives: ["4", "5a", "5b"],
  async run(study) {
    const bySize = (await grid(study, 1, "perfect")).map((row) => [row[0], row[1], row[4]]),
      byInterval = await grid(study, 2, "perfect");
    const drops = bySize.map((row) => of(row[0], "inflation").mean - of(row[1], "inflation").mean);
    const falls = bySize.every((row) =>
      rising(means(row, "inflation").reverse()) && rising(means(row, "rmse").reverse())
    );
    study.claim("4", {
      measured: `drops of ${listed(drops)}`,
      holds: falls && drops.every((drop) => Math.abs(drop - 0.25) <= 0.1),
    });
    const errors = byInterval.map((row) => means(row, "rmse")),
      inflations = byInterval.map((row) => means(row, "inflation"));
    study.claim("5a", {
      measured: `factors of ${listed(errors.map((row) => row[4] / row[0]))}`,
      holds: errors.every((row) => rising(row) && row[4] > 3 * row[0]) &&
        inflations.flat().every((value) => value < 1.3),
    });
    study.claim("5b", {
      measured: `peaks at ${inflations.map((row) => INTERVALS[row.indexOf(Math.max(...row))]).join(", ")}`,
      holds: inflations.every((row) => correlation(INTERVALS, row) > 0),
      note: `The growth is not steady, here or in the paper's table 2. Measured: ${perScheme(inflations)}.`,
    });
  },
};

export const wholeTables: Part = {
  gives: ["2", "6a", "6b", "7", "9a", "9b"],
  full: true,
  async run(study) {
    study.claim(
      "2",
      await againstTables(
        study,
        [[1, "perfect"], [2, "perfect"], [3, "noisy"], [4, "noisy"]],
        (table, k) => table % 2 && !k ? 0.1 : 0.07,
      ),
    );
    const [first, second, noisy] = [
      await grid(study, 1, "perfect"),
      await grid(study, 2, "perfect"),
      await grid(study, 3, "noisy"),
    ];
    const [ours, theirs] = [0, 1].map((
      s,
    ) => [...first[s], ...second[s].filter((_, k) => INTERVALS[k] !== DEFAULT.everySteps)]);
    const ratios = ours.map((cell, k) => of(cell, "rmse").mean / of(theirs[k], "rmse").mean);
    const paired = average(
      ours[0].map((_, r) =>
        mean(
          ours.map((cell, k) => (cell[r].rmse - theirs[k][r].rmse) / of(theirs[k], "rmse").mean).filter(
            Number.isFinite,
          ),
        )
      ),
    );
    const ratio = { measured: mean(ratios), standardError: paired.standardError };
    study.claim("6a", { ...ratio, holds: ratio.measured >= 0.93 && ratio.measured <= 1.02 });
    study.claim("6b", {
      measured: `${ratios.filter((value) => value < 1).length} of ${ratios.length} cells`,
      holds: ratios.every((value) => value < 1),
      note: `The ratios are ${
        listed(ratios)
      }, against 0.966 to 0.995 in the paper. Both schemes find nearly the same inflation, and on common random numbers that gives nearly the same error.`,
    });
    const drops = first.map((row, s) =>
      row.map((cell, k) => of(cell, "inflation").mean - of(noisy[s][k], "inflation").mean)
    );
    const changes = first.flatMap((row, s) =>
      row.map((cell, k) => Math.abs(of(noisy[s][k], "rmse").mean / of(cell, "rmse").mean - 1))
    );
    study.claim("7", {
      measured: mean(drops.flat()),
      holds: drops.flat().every((drop) => drop > 0) && changes.every((change) => change < 0.08),
      note: `The drops are ${perScheme(drops)}. RMSE changes by at most ${(100 * Math.max(...changes)).toFixed(1)}%.`,
    });
    const fitted = await againstTables(study, [[5, "fitted"], [6, "fitted"]], () => 0.05);
    const deflates = (await grid(study, 5, "fitted")).every((row) => of(row[4], "inflation").mean < 1);
    study.claim("9a", { ...fitted, holds: fitted.holds && deflates });
    const literal = await againstTables(study, [[5, "literal"], [6, "literal"]], () => 0.05);
    study.claim("9b", {
      ...literal,
      note: `${literal.note} Misjudging R by 20% cannot double the error; a larger true R does (9a).`,
    });
  },
};
