/** Section 9.5: the ETKF and the EAKF on stochastic advection, beside the exact Kalman filter. */
import { brief, type Cell, listed } from "@sextant/sextant/report";
import type { Scores } from "./scoring.ts";
import type { Section, Study } from "./sizes.ts";
import { type SpdeRun, spdeScores } from "./spde_jobs.ts";

type SetUp = Omit<SpdeRun, "cycles" | "seed"> & { printed?: number };
type Run = SetUp & Scores;

/** Rows: the ETKF and then the EAKF with 100, 150 and 300 members. Columns: r = 0, 0.1 and so on. */
const PRINTED = {
  diffusive: [
    [1.41, 1.34, 1.31, 1.26, 1.22],
    [1.37, 1.30, 1.29, 1.26, 1.24],
    [1.35, 1.46, 1.54, 1.59],
    [1.98, 1.85, 1.71, 1.60, 1.50],
    [1.92, 1.77, 1.64, 1.51, 1.44],
    [1.59, 1.48, 1.38, 1.30],
  ],
  "weakly damped": [
    [1.90, 2.09, 2.17, 2.23, 2.33],
    [2.02, 2.01, 2.08, 2.16, 2.31],
    [2.19, 2.47, 2.58, 2.69],
    [1.84, 1.89, 2.01, 2.11, 2.22],
    [1.83, 1.88, 2.02, 2.14, 2.26],
    [1.49, 1.56, 1.68, 1.79],
  ],
};
const EQUATIONS = ["diffusive", "weakly damped"] as const;
const EXACT = { method: "Kalman", members: 0, r: 0 } as const;
const COLUMNS = ["Filter", "Members", "r", "RMS error", "Pooled", "Correlation"];

async function ran(study: Study, setUps: SetUp[]): Promise<Run[]> {
  const shared = { cycles: study.sizes.spdeCycles, seed: study.seed("spde") };
  const scores = await study.jobs(spdeScores, setUps.map(({ printed: _, ...setUp }) => ({ ...setUp, ...shared })));
  return scores.map((found, i) => ({ ...setUps[i], ...found }));
}

/** The exact filter, and then the cells of a table. */
function tableRuns(study: Study, equation: SpdeRun["equation"]): Promise<Run[]> {
  const cells = PRINTED[equation].flatMap((row, i) =>
    row.map((printed, j) => {
      return { method: i < 3 ? "ETKF" as const : "EAKF" as const, members: [100, 150, 300][i % 3], r: j / 10, printed };
    })
  );
  return ran(study, [EXACT, ...cells].map((cell) => ({ equation, variant: "smooth", ...cell })));
}

function cellsOf({ method, members, r, rms, pooled, correlation, overflow }: Run): Cell[] {
  const scores = overflow ? [`overflow in cycle ${overflow}`, "", ""] : [rms, pooled, correlation].map(brief);
  return [method, members || "", members ? r : "", ...scores];
}

async function table(study: Study, id: string, equation: SpdeRun["equation"]): Promise<void> {
  study.table(id, `Stochastic advection, ${equation}, with a -5/3 spectrum and every third point observed.`, {
    columns: [...COLUMNS, "Printed RMS error"],
    rows: (await tableRuns(study, equation)).map((run) => [...cellsOf(run), run.printed ?? ""]),
  });
}

/** The further runs of one equation. */
function variantsOf(equation: SpdeRun["equation"]): SetUp[] {
  const filters = [["ETKF", 100, 0], ["ETKF", 150, 0.4], ["ETKF", 300, 0], ["EAKF", 100, 0]] as const;
  const cells = filters.map(([method, members, r]) => ({ method, members, r }));
  const of = (variant: SpdeRun["variant"], list: Pick<SetUp, "method" | "members" | "r">[]) =>
    list.map((cell) => ({ equation, variant, ...cell }));
  return [
    ...of("members without noise", cells),
    ...of("rough", [EXACT, ...cells, { method: "ETKF", members: 500, r: 0 }]),
    ...equation === "diffusive" ? of("resonant", [EXACT, ...cells]) : [],
  ];
}

async function variants(study: Study): Promise<void> {
  const runs = await ran(study, EQUATIONS.flatMap(variantsOf));
  const caption =
    "Stochastic advection: members without model noise, the rough spectrum E = 1, and resonant forcing. " +
    "For the rough spectrum the book's best errors are 11.28 and 12.65, and its best correlations 0.38 and 0.22.";
  study.table("spde-variants", caption, {
    columns: ["Equation", "Variant", ...COLUMNS],
    rows: runs.map((run) => [run.equation, run.variant, ...cellsOf(run)]),
  });
}

async function claims(study: Study): Promise<void> {
  const tables = [await tableRuns(study, "diffusive"), await tableRuns(study, "weakly damped")];
  const cells = tables.flatMap(([exact, ...rest]) => rest.map((run) => ({ ...run, ratio: run.pooled / exact.pooled })));
  const finite = cells.filter(({ overflow }) => !overflow), least = Math.min(...finite.map(({ ratio }) => ratio));
  const exact = `The exact filter's pooled errors are ${listed(tables.map(([run]) => run.pooled))}.`;
  study.claim("5a", { measured: `at least ${brief(least)} times`, holds: least >= 0.95, note: exact });
  const plain = cells.filter(({ method, r }) => method === "ETKF" && r === 0);
  study.claim("5b", {
    measured: listed(plain.map(({ rms }) => rms)),
    holds: plain.every((run) => !run.overflow && run.rms <= run.printed! && (run.members < 300 || run.ratio <= 1.1)),
    note: exact,
  });
  const near = finite.filter(({ rms, printed }) => Math.abs(rms / printed! - 1) <= 0.15).length;
  const below = finite.filter(({ rms, printed }) => rms < 0.85 * printed!).length;
  const quiet = (await ran(study, EQUATIONS.flatMap(variantsOf)))
    .filter((run) => run.variant === "members without noise" && run.method === "ETKF" && run.members === 100);
  study.claim("5c", {
    measured: `${near} of ${cells.length}`,
    holds: near === cells.length,
    note: `${below} are further below print. Without model noise in its 100 members, the ETKF with r = 0 gives ` +
      `${listed(quiet.map(({ rms }) => rms))}, where the book has 1.41, 1.90.`,
  });
  const best = Math.min(...finite.filter(({ equation }) => equation === "weakly damped").map(({ rms }) => rms));
  study.claim("5d", { measured: best, holds: best >= Math.sqrt(2.05), note: exact });
}

export const SPDE: Section[] = [
  { gives: ["table9.3"], full: true, run: (study) => table(study, "table9.3", "diffusive") },
  { gives: ["table9.4"], full: true, run: (study) => table(study, "table9.4", "weakly damped") },
  { gives: ["spde-variants"], full: true, run: variants },
  { gives: ["5a", "5b", "5c", "5d"], full: true, run: claims },
];
