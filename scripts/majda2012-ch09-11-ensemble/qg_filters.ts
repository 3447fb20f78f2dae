/** Section 11.5: the local EAKF on the two-layer flows, on the stand-in's grids. */
import { type LineChartOptions, panels } from "@sextant/sextant/plot";
import { brief, type Cell, listed } from "@sextant/sextant/report";
import { onOneScale } from "../shared/comparison.ts";
import { climateOf } from "./qg_climate.ts";
import { type FlowRun, flowScores } from "./qg_jobs.ts";
import type { Section, Study } from "./sizes.ts";

type SetUp = Pick<FlowRun, "regime" | "interval"> & Partial<FlowRun> & {
  /** The error variance over the flow's variance. */
  share: number;
  /** The printed error over that of the observations. */
  printed?: number;
};

const ATMOSPHERE: SetUp[] = [
  { regime: "atmosphere", interval: 0.5, share: 0.25, printed: 0.1582 / 0.2925 },
  { regime: "atmosphere", interval: 0.5, share: 0.25, assumed: "strong drag", printed: 0.1471 / 0.2925 },
  { regime: "atmosphere", interval: 0.25, share: 0.5, printed: 0.1790 / 0.4137 },
  { regime: "atmosphere", interval: 0.25, share: 0.5, assumed: "strong drag", printed: 0.1510 / 0.4137 },
];
/** As in the book, the members take a fifth of the truth's step. With the whole step they can overflow at once. */
const SEA = { regime: "ocean", share: 0.5, refinement: 5 } as const;
const OCEAN: SetUp[] = [
  { ...SEA, interval: 0.01, printed: 6.7656 / 4.1672 },
  { ...SEA, interval: 0.01, bookRadius: 25, printed: 6.9412 / 4.1672 },
  { ...SEA, interval: 0.02, printed: 7.0683 / 4.1672 },
  { ...SEA, interval: 0.01, bookRadius: 5 },
];
const COLUMNS = ["Regime", "Interval", "Members' drag", "D", "Observation error", "RMS error", "Correlation", "Ratio"];

/** Runs set-ups of one regime. The first fifth of the cycles, up to the book's 200, is left out. */
async function ran(study: Study, setUps: SetUp[], cycles: number) {
  const { flow, start, variance } = await climateOf(study, setUps[0].regime);
  const shared = { ...flow, start, cycles, burnIn: Math.min(200, Math.floor(cycles / 5)), seed: study.seed("flow") };
  const runs = setUps.map(({ share, printed: _, ...setUp }): FlowRun => {
    return { ...shared, bookRadius: 14, inflated: "gain", fields: 1, errorVariance: share * variance, ...setUp };
  });
  return (await study.jobs(flowScores, runs)).map((found, i) => {
    const errorStd = Math.sqrt(runs[i].errorVariance);
    return { ...runs[i], ...found, errorStd, ratio: found.rms / errorStd, printed: setUps[i].printed };
  });
}

type Run = Awaited<ReturnType<typeof ran>>[number];

function cellsOf({ regime, interval, assumed, bookRadius, errorStd, rms, correlation, ratio, overflow }: Run): Cell[] {
  const scores = overflow ? [`overflow in cycle ${overflow}`, "", ""] : [rms, correlation, ratio].map(brief);
  return [regime, interval, assumed ? 0.2 : 0.1, bookRadius, brief(errorStd), ...scores];
}

function errorChart(runs: Run[]): LineChartOptions {
  const series = runs.map(({ interval, assumed, bookRadius, errors, errorStd }) => ({
    name: `interval ${interval}, D = ${bookRadius}${assumed ? ", strong drag" : ""}`,
    y: errors.map((error) => error / errorStd),
  }));
  return {
    title: runs[0].regime,
    x: "Cycle",
    y: { label: "RMS error / observation error", log: true },
    series,
  };
}

function ratiosOf(runs: Run[]): string {
  return runs.map(({ ratio, overflow }) => overflow ? "overflow" : listed([ratio])).join(", ");
}

async function table(study: Study): Promise<void> {
  const air = await ran(study, ATMOSPHERE, study.sizes.atmosphereCycles);
  const sea = await ran(study, OCEAN, study.sizes.oceanCycles);
  study.table(
    "table11.6",
    "Stand-in: the local EAKF's error in the barotropic ψ, and its ratio to that of the observations.",
    {
      columns: [...COLUMNS, "Printed ratio"],
      rows: [...air, ...sea].map((run) => [...cellsOf(run), run.printed ? brief(run.printed) : "overflow"]),
    },
  );
  study.figure(
    "qg-errors",
    "Stand-in: the local EAKF's errors behind table 11.6. D is the radius of its boxes, and a line that ends early has overflowed.",
    panels(onOneScale([air, sea].map(errorChart)), { columns: 1 }),
  );
  const measured = ratiosOf(air), finite = air.every(({ overflow }) => !overflow);
  study.claim("11a", { measured: `${measured} times`, holds: finite && air.every(({ ratio }) => ratio < 1) });
  study.claim("11c", { measured, holds: finite && air.every((run) => Math.abs(run.ratio / run.printed! - 1) <= 0.15) });
  const wide = sea.slice(0, 3), { overflow, cycles, ratio } = sea[3];
  const note = `Our runs have ${cycles} cycles, and the book's 10000, so a slow loss of skill would not show.`;
  study.claim("11d", {
    measured: `${ratiosOf(wide)} times`,
    holds: wide.every((run) => !run.overflow && run.ratio > 1),
    note,
  });
  study.claim("11e", {
    measured: overflow ? `overflow in cycle ${overflow}` : `finite, at ${brief(ratio)} times the observations' error`,
    holds: overflow > 0,
    note: overflow ? "" : note,
  });
}

async function variants(study: Study): Promise<void> {
  const changes: Partial<FlowRun>[] = [{}, { fields: 2 }, { inflated: "members", refinement: 2 }];
  const cycles = Math.ceil(study.sizes.atmosphereCycles / 4);
  const runs = await ran(study, changes.map((change) => ({ ...ATMOSPHERE[2], ...change })), cycles);
  study.table(
    "qg-variants",
    `Stand-in: other readings of the local EAKF, over ${cycles} cycles. Inflated members take half the step.`,
    {
      columns: ["Analysed", "Inflated", ...COLUMNS],
      rows: runs.map((run) => [run.fields === 1 ? "barotropic" : "both layers", run.inflated, ...cellsOf(run)]),
    },
  );
}

export const QG_FILTERS: Section[] = [
  { gives: ["table11.6", "qg-errors", "11a", "11c", "11d", "11e"], full: true, run: table },
  { gives: ["qg-variants"], full: true, run: variants },
];
