/** Sections 11.2 and 11.3: the EAKF and the ETKF on Lorenz-96 with sparse observations. */
import * as S from "@sextant/sextant";
import type { LineChartOptions, Series } from "@sextant/sextant/plot";
import { brief, listed } from "@sextant/sextant/report";
import { onOneScale, underOneLegend } from "../shared/comparison.ts";
import { lorenz96Moments, type Lorenz96Run, lorenz96Scores, lorenz96Snapshots } from "./lorenz96_jobs.ts";
import { PRINTED_CELLS } from "./lorenz96_printed.ts";
import type { Scores } from "./scoring.ts";
import type { Section, Study } from "./sizes.ts";

type SetUp = Omit<Lorenz96Run, "climate" | "cycles" | "seed">;
type Snapshot = ReturnType<typeof lorenz96Snapshots>["snapshots"][number];

const FORCINGS = [6, 8, 16];

function setUpOf(
  method: SetUp["method"],
  forcing: number,
  stride: number,
  steps: number,
  errorVariance: number,
): SetUp {
  return { method, forcing, stride, steps, errorVariance };
}

function labelOf({ method, forcing, stride, steps, errorVariance }: SetUp): string {
  return `${method}, F = ${forcing}, P = ${stride}, interval ${
    (steps / 64).toFixed(3)
  }, error variance ${errorVariance}`;
}

async function completed(study: Study, setUps: SetUp[], repetition = 0): Promise<Lorenz96Run[]> {
  const climates = await study.jobs(
    lorenz96Moments,
    FORCINGS.map((forcing) => ({ forcing, seed: study.seed("climate") })),
  );
  const shared = { cycles: study.sizes.cycles, seed: study.seed("lorenz96", repetition) };
  return setUps.map((setUp) => ({ ...setUp, climate: climates[FORCINGS.indexOf(setUp.forcing)], ...shared }));
}

async function scores(study: Study, setUps: SetUp[], repetition = 0, cycles = study.sizes.cycles): Promise<Scores[]> {
  const runs = await completed(study, setUps, repetition);
  return await study.jobs(lorenz96Scores, runs.map((run) => ({ ...run, cycles })));
}

async function allCells(study: Study) {
  const found = await scores(study, PRINTED_CELLS.map(({ setUp }) => setUp));
  return PRINTED_CELLS.map((cell, i) => ({ ...cell, found: found[i] }));
}

function shown({ rms, correlation, overflow }: Omit<Scores, "pooled">): string {
  return overflow ? `overflow in cycle ${overflow}` : `${rms.toFixed(rms < 0.1 ? 3 : 2)} / ${correlation.toFixed(2)}`;
}

async function tables(study: Study): Promise<void> {
  const cells = await allCells(study);
  FORCINGS.forEach((forcing, i) =>
    study.table(`table11.${i + 2}`, `Lorenz-96 at F = ${forcing}, 80 members, r = 0.05: RMS error / correlation.`, {
      columns: ["P", "Error variance", "Interval", "Filter", "Printed", "Measured", "Pooled RMS error"],
      rows: cells.filter(({ setUp }) => setUp.forcing === forcing).map(({ setUp, printed, found }) => {
        const { stride, errorVariance, steps, method } = setUp, pooled = found.overflow ? "" : brief(found.pooled);
        return [stride, errorVariance, brief(steps / 64), method, shown(printed), shown(found), pooled];
      }),
    })
  );
}

async function quickClaims(study: Study): Promise<void> {
  const setUps = [setUpOf("ETKF", 6, 1, 5, 3), setUpOf("ETKF", 16, 1, 5, 3), setUpOf("EAKF", 16, 2, 15, 3)];
  const [weak, strong, sparse] = await scores(study, setUps);
  const near = ({ rms, overflow }: Scores, printed: number, share: number) =>
    !overflow && Math.abs(rms / printed - 1) <= share;
  study.claim("8", {
    measured: listed([weak.rms, strong.rms]),
    holds: near(weak, 0.35, 0.15) && near(strong, 0.66, 0.15),
  });
  study.claim("9a", { measured: sparse.rms, holds: near(sparse, 4.14, 0.1) });
}

async function accurateClaim(study: Study): Promise<void> {
  const cells = PRINTED_CELLS.filter(({ setUp: { method, forcing, errorVariance, steps } }) =>
    method === "EAKF" && forcing < 16 && errorVariance < 1 && steps === 5
  );
  const runs: Scores[][] = [];
  for (const repetition of [0, 1, 2]) {
    runs.push(await scores(study, cells.map(({ setUp }) => setUp), repetition, study.sizes.longCycles));
  }
  const medians = cells.map((_, i) => S.quantile(runs.map((found) => found[i].overflow ? 1e9 : found[i].rms), 0.5));
  const passing = medians.filter((median, i) => median <= cells[i].printed.rms + 0.02).length;
  study.claim("7", {
    measured: `${passing} of ${cells.length}`,
    holds: passing === cells.length,
    note: `The medians are ${listed(medians)}.`,
  });
}

async function tableClaims(study: Study): Promise<void> {
  const cells = await allCells(study), of = (method: string) => cells.filter(({ setUp }) => setUp.method === method);
  const finite = of("EAKF").filter(({ printed }) => !printed.overflow);
  const misses = finite.filter(({ found, printed }) => found.overflow || found.rms > 1.25 * printed.rms + 0.02);
  const again = [];
  for (const repetition of [1, 2]) again.push(...await scores(study, misses.map(({ setUp }) => setUp), repetition));
  const listing = misses.map(({ setUp, found, printed }) =>
    `${labelOf(setUp)}: ${shown(found)} against ${printed.rms}.`
  );
  const runs = await completed(study, misses.map(({ setUp }) => setUp));
  const narrow = runs.map((run) => ({ ...run, climate: { ...run.climate, variance: run.errorVariance } }));
  const retried =
    `With two other seeds these cells give: ${again.map(shown).join("; ")}. Started with the observations' ` +
    `variance in place of the climate's, they give: ${
      (await study.jobs(lorenz96Scores, narrow)).map(shown).join("; ")
    }.`;
  study.claim("9b", {
    measured: `${finite.length - misses.length} of ${finite.length}`,
    holds: misses.length === 0,
    note: misses.length ? [...listing, retried].join(" ") : "",
  });
  const overflows = (method: string) => `${method} ${of(method).filter(({ found }) => found.overflow).length}`;
  study.claim("9c", { measured: `${overflows("EAKF")}, ${overflows("ETKF")}`, holds: "reported" });
  const doomed = of("ETKF").filter(({ printed }) => printed.overflow);
  const early = doomed.filter(({ found }) => found.overflow && found.overflow <= 25).length;
  const firstRoot = await scores(study, [8, 16].map((forcing) => setUpOf("ETKF, first root", forcing, 2, 15, 3)));
  study.claim("9d", {
    measured: `${early} of ${doomed.length}`,
    holds: early === doomed.length,
    note: "The ETKF and the EAKF give the same mean and covariance at each analysis. With the root of Bishop et al. " +
      `(2001), at P = 2, interval 0.234 and error variance 3, F = 8 and 16 give ${firstRoot.map(shown).join(" and ")}.`,
  });
}

function snapshotChart(
  title: string,
  { truth, observed }: Snapshot,
  stride: number,
  lines: Series[],
): LineChartOptions {
  const series: Series[] = [
    ...lines,
    { name: "truth", y: truth, style: "dashed", color: "black" },
    { name: "observed", x: observed.map((_, i) => 1 + i * stride), y: observed, style: "points", color: "#777777" },
  ];
  return { title, x: "Variable", y: "u", width: 380, height: 150, series };
}

function meanChart(snapshot: Snapshot, stride: number) {
  const { cycle, prior, posterior } = snapshot;
  const title = `Cycle ${cycle}: correlation from ${prior.correlation.toFixed(2)} to ${
    posterior.correlation.toFixed(2)
  }`;
  return snapshotChart(title, snapshot, stride, [{ name: "prior", y: prior.mean }, {
    name: "posterior",
    y: posterior.mean,
  }]);
}

function memberCharts(snapshot: Snapshot, stride: number) {
  return (["prior", "posterior"] as const).map((stage) => {
    const lines = snapshot[stage].members.map((y) => ({ name: "member", y }));
    return snapshotChart(`Cycle ${snapshot.cycle}, ${stage}`, snapshot, stride, lines);
  });
}

async function snapshots(study: Study): Promise<void> {
  const { longCycles: cycles } = study.sizes, halves = [Math.ceil(cycles / 2), cycles];
  const figures = [
    { setUp: setUpOf("EAKF", 8, 2, 5, 3), cycles, at: halves, shownMembers: 0 },
    { setUp: setUpOf("EAKF", 16, 2, 15, 3), cycles, at: halves, shownMembers: 0 },
    { setUp: setUpOf("ETKF", 16, 2, 15, 3), cycles: 4, at: [1, 2, 3, 4], shownMembers: 1 },
    { setUp: setUpOf("EAKF", 8, 5, 15, 0.01), cycles, at: [Math.min(2931, cycles), cycles], shownMembers: 27 },
  ];
  const runs = await completed(study, figures.map(({ setUp }) => setUp));
  const found = await study.jobs(
    lorenz96Snapshots,
    figures.map(({ setUp: _, ...rest }, i) => ({ ...runs[i], ...rest })),
  );
  figures.forEach(({ setUp, cycles, at, shownMembers }, i) => {
    const { overflow, snapshots } = found[i], chosen = snapshots.filter(({ cycle }) => overflow || at.includes(cycle));
    const charts = shownMembers
      ? chosen.flatMap((one) => onOneScale(memberCharts(one, setUp.stride)))
      : onOneScale(chosen.map((one) => meanChart(one, setUp.stride)));
    const what = shownMembers ? `${shownMembers} of the 80 members` : "the mean";
    const outcome = overflow ? `It overflows in cycle ${overflow}.` : `It stays finite for all ${cycles} cycles.`;
    const caption = `Lorenz-96, observed at every P-th variable. ${labelOf(setUp)}: ${what}. ${outcome}`;
    study.figure(`fig11.${i + 3}`, caption, underOneLegend(charts));
  });
}

export const LORENZ96_FILTERS: Section[] = [
  { gives: ["table11.2", "table11.3", "table11.4"], full: true, run: tables },
  { gives: ["8", "9a"], run: quickClaims },
  { gives: ["7"], full: true, run: accurateClaim },
  { gives: ["9b", "9c", "9d"], full: true, run: tableClaims },
  { gives: ["fig11.3", "fig11.4", "fig11.5", "fig11.6"], run: snapshots },
];
