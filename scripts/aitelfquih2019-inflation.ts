/** Reproduces Ait-El-Fquih and Hoteit (2019): adaptive inflation by a scalar particle filter, against Anderson (2007). */
import { type Average, average, correlation, mean } from "@sextant/sextant";
import { lineChart, PALETTE, panels, type Series } from "@sextant/sextant/plot";
import { type Finding, listed, type Paper, reproduce, type Section, type Study } from "@sextant/sextant/report";
import { CLAIMS } from "./aitelfquih2019-inflation/claims.ts";
import {
  type Outcome,
  type Scenario,
  type Scheme,
  type Setup,
  SHOWN_VARIABLES,
  trial,
} from "./aitelfquih2019-inflation/jobs.ts";
import { INTERVALS, MEMBERS, PUBLISHED, PUBLISHED_SPREAD } from "./aitelfquih2019-inflation/published.ts";

type Run = Study<"repetitions" | "steps">;
type Measure = "inflation" | "variance" | "rmse" | "secondHalfRmse" | "forecastSpread";
/** The repetitions of one set-up. */
type Cell = Outcome[];

const SCHEMES = ["particles", "anderson"] as const;
const NAMES: Record<Scheme, string> = {
  particles: "PF-EnKF",
  anderson: "A07",
  "uniform-kernel": "PF-EnKF, uniform kernel",
};
const DEFAULT = { scenario: "perfect", members: 20, everySteps: 4 } as const;
const Z_99 = 2.576;

/** Every set-up shares the seeds of its repetitions, so differences between them are paired. */
async function cells(study: Run, setups: (Partial<Setup> & { scheme: Scheme })[], series = false): Promise<Cell[]> {
  const { repetitions, steps } = study.sizes,
    seeds = Array.from({ length: repetitions }, (_, r) => study.seed("repetition", r));
  const outcomes = await study.jobs(
    trial,
    setups.flatMap((setup) =>
      seeds.map((seed) => {
        const { scheme, scenario, members, everySteps } = { ...DEFAULT, ...setup };
        return { scheme, scenario, members, everySteps, steps, seed, series };
      })
    ),
  );
  return setups.map((_, k) => outcomes.slice(k * repetitions, (k + 1) * repetitions));
}

const defaults = (study: Run, scenario: Scenario = "perfect") =>
  cells(study, SCHEMES.map((scheme) => ({ scheme, scenario })));
const of = (cell: Cell, measure: Measure): Average =>
  average(cell.filter(({ diverged }) => !diverged).map((outcome) => outcome[measure]));
const means = (row: Cell[], measure: Measure): number[] => row.map((cell) => of(cell, measure).mean);
const perScheme = (rows: number[][]): string => rows.map((row, s) => `${NAMES[SCHEMES[s]]} ${listed(row)}`).join("; ");
const rising = (values: number[]): boolean => values.every((value, k) => k === 0 || value > values[k - 1]);

/** The cells of a table: a row for each scheme, and a column for each ensemble size or observation interval. */
async function grid(study: Run, table: number, scenario: Scenario): Promise<Cell[][]> {
  const columns = table % 2 ? MEMBERS.map((members) => ({ members })) : INTERVALS.map((everySteps) => ({ everySteps }));
  const all = await cells(
    study,
    SCHEMES.flatMap((scheme) => columns.map((column) => ({ scheme, scenario, ...column }))),
  );
  return SCHEMES.map((_, s) => all.slice(s * columns.length, (s + 1) * columns.length));
}

const SCENARIOS: Record<Scenario, string> = {
  perfect: "Perfect model",
  noisy: "The filter's model adds N(0, 0.01 I) in each step",
  literal: "The filter assumes 1.2 R, with R = I as stated",
  fitted: "The filter assumes 1.2 R, with R = 6 I (a fitted setting, not the paper's)",
  biased: "A biased forecast model (a stand-in: the paper gives neither its formula nor results)",
};

function tableSection(table: number, scenario: Scenario): Section<keyof Run["sizes"]> {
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

const overRepetitions = (cell: Cell, key: "inflation" | "variance" | "rmse", f = (value: number) => value): number[] =>
  cell[0].series![key].map((_, t) => mean(cell.map(({ series }) => f(series![key][t]))));

function stateFigures(study: Run, both: Cell[]): void {
  const runs = both.map((cell) => cell[0].series!), count = runs[0].rmse.length;
  const stretch = (cycles: number, k: number, banded: boolean, shown = [0, 1]): Series[] => {
    const last = (rows: number[][]) => rows.slice(-cycles).map((values) => values[k]),
      x = last(runs[0].truth).map((_, t, all) => count - all.length + t + 1);
    const estimates = shown.map((s) => ({
      name: NAMES[SCHEMES[s]],
      color: PALETTE[s],
      x,
      y: last(runs[s].mean),
      error: banded ? last(runs[s].std).map((std) => Z_99 * std) : undefined,
    }));
    return [...estimates, { name: "Truth", x, y: last(runs[0].truth), style: "dashed", color: "black" }];
  };
  const whole = SHOWN_VARIABLES.map((number, k) =>
    lineChart({ x: "Cycle", y: `x(${number})`, width: 900, height: 120, series: stretch(count, k, false) })
  );
  study.figure("fig2", "Four variables and their analyses, in the first repetition.", panels(whole, { columns: 1 }));
  const zoomed = SHOWN_VARIABLES.flatMap((number, k) =>
    runs.map(({ std }, s) => {
      const title = `Mean analysis variance ${mean(std.slice(-200).map((values) => values[k] ** 2)).toFixed(2)}`;
      return lineChart({
        title,
        x: "Cycle",
        y: `x(${number})`,
        width: 380,
        height: 130,
        series: stretch(60, k, true, [s]),
      });
    })
  );
  study.figure(
    "fig4",
    "The last 60 cycles with 99% bands. Variances are means over the last 200 cycles.",
    panels(zoomed),
  );
}

const evolution: Section<keyof Run["sizes"]> = {
  gives: ["fig1", "fig2", "fig3", "fig4", "10a", "10b", "10c", "10d"],
  async run(study) {
    const both = await cells(study, SCHEMES.map((scheme) => ({ scheme })), true);
    const curves = both.map((cell) => overRepetitions(cell, "inflation"));
    study.figure(
      "fig1",
      "The inflation factor on the covariance with its 99% band, averaged over repetitions.",
      panels(both.map((cell, s) => {
        const error = overRepetitions(cell, "variance", Math.sqrt).map((std) => Z_99 * std), name = NAMES[SCHEMES[s]];
        const y = { label: "Inflation", domain: [0.9, 2.6] as const };
        return lineChart({
          title: name,
          x: "Cycle",
          y,
          width: 420,
          series: [{ name, y: curves[s], error, color: PALETTE[s] }],
        });
      })),
    );
    stateFigures(study, both);
    study.figure(
      "fig3",
      "The mean squared analysis error, averaged over repetitions.",
      lineChart({
        x: "Cycle",
        y: { label: "Mean squared error", log: true },
        width: 800,
        series: both.map((cell, s) => ({
          name: `${NAMES[SCHEMES[s]]}, RMSE ${of(cell, "rmse").mean.toFixed(2)}`,
          y: overRepetitions(cell, "rmse", (rmse) => rmse ** 2),
        })),
      }),
    );
    const settled = curves.map((curve, s) =>
      curve.findLastIndex((value) => Math.abs(value - of(both[s], "inflation").mean) > 0.1) + 2
    );
    study.claim("10a", { measured: listed(settled), holds: settled.every((cycle) => cycle <= 900) });
    study.claim("10d", {
      measured: listed(curves.map((curve) => curve[0])),
      holds: curves.every((curve) => Math.abs(curve[0] - 1.5) <= 0.1),
      note:
        "Both priors have mean 1.5. But the members start far off and overconfident, so the first batch alone raises it.",
    });
    study.claim("10b", { measured: settled[0], holds: "reported" });
    study.claim("10c", { measured: settled[1], holds: "reported" });
  },
};

const defaultValues: Section<keyof Run["sizes"]> = {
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

const trends: Section<keyof Run["sizes"]> = {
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

const wholeTables: Section<keyof Run["sizes"]> = {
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

const variants: Section<keyof Run["sizes"]> = {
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

export const paper: Paper<keyof Run["sizes"]> = {
  id: "aitelfquih2019-inflation",
  title: "A particle filter-based adaptive inflation scheme for the ensemble Kalman filter",
  citation:
    "Ait-El-Fquih and Hoteit (2019), Quarterly Journal of the Royal Meteorological Society, doi:10.1002/qj.3716",
  notes: [
    'A fitted setting underlies every number: the stated "length scale 2" is read as a Gaspari-Cohn half-width of 3.65. ' +
    "The same taper applies in the particles' weights. A07 is the scheme of Anderson (2007), derived from the paper's outline.",
    "Means leave out runs in which a member blew up, which happens now and then with 10 members. The tables count them.",
    "Inflation here is the factor on the covariance, as in the paper. Pairs of values are for the PF-EnKF and then A07.",
  ],
  jobs: import.meta.resolve("./aitelfquih2019-inflation/jobs.ts"),
  sizes: {
    repetitions: {
      quick: 3,
      full: 30,
      about: "Runs on the one truth, each with its own members and observation errors.",
    },
    steps: { quick: 7300, full: 7300, about: "Model steps in a run; 7300 are five years." },
  },
  claims: CLAIMS,
  sections: [
    evolution,
    defaultValues,
    trends,
    tableSection(1, "perfect"),
    tableSection(2, "perfect"),
    ...[3, 4].map((table) => ({ ...tableSection(table, "noisy"), full: true })),
    ...[5, 6].flatMap((table) =>
      (["literal", "fitted"] as const).map((scenario) => ({ ...tableSection(table, scenario), full: true }))
    ),
    wholeTables,
    variants,
  ],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
