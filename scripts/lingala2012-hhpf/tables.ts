/** The paper's table of run times with our errors beside it, and tables of the sparse network and of variants. */
import type { Section } from "@sextant/sextant/report";
import { type Cell, cells, meanOf, NAMES, type SizeName } from "./cells.ts";
import type { Method, Setup } from "./jobs.ts";

export const MEMBERS = [2, 10, 20, 50, 100, 200, 400];
const PAPER_CYCLES = 320;

/** Table 1, and the text's time for the direct filter with 600 particles, by ensemble size. */
const SECONDS: Partial<Record<Method, Record<number, number>>> = {
  optimized: { 2: 5, 10: 16, 20: 30, 50: 67, 100: 134, 200: 177, 400: 401 },
  direct: { 2: 5, 10: 15, 20: 20, 50: 46, 100: 86, 200: 176, 400: 539, 600: 639 },
  nudged: { 2: 1727, 10: 1716, 20: 1757, 50: 1936, 100: 2169, 200: 3002, 400: 3591 },
  enkf: { 20: 540, 50: 651, 100: 920, 200: 1415, 400: 3152 },
};

const HEALTH = ["Share of cycles collapsed", "Runs", "Diverged"];

function health(cell: Cell): (number | string)[] {
  const collapsed = cell.method === "enkf" ? "" : meanOf(cell, "collapsed");
  return [collapsed, cell.runs.length, cell.runs.filter(({ diverged }) => diverged).length];
}

function secondsOf(cell: Cell): number {
  return meanOf(cell, "seconds") * PAPER_CYCLES / cell.runs[0].series.time.length;
}

const table1: Section<SizeName> = {
  gives: ["table1"],
  full: true,
  async run(study) {
    const setups = Object.entries(SECONDS).flatMap(([method, times]) =>
      Object.keys(times).map((members) => ({ method: method as Method, members: +members }))
    );
    study.table("table1", "All slow variables observed. Our seconds are wall time, scaled to 320 cycles.", {
      columns: [
        "Filter",
        "Members",
        "Published seconds",
        "Seconds",
        "Micro steps",
        "E",
        "E of observations",
        ...HEALTH,
      ],
      rows: (await cells(study, setups)).map((cell) => [
        NAMES[cell.method],
        cell.members,
        SECONDS[cell.method]![cell.members],
        secondsOf(cell),
        ...(["microSteps", "all", "observations"] as const).map((measure) => meanOf(cell, measure)),
        ...health(cell),
      ]),
    });
  },
};

const sparse: Section<SizeName> = {
  gives: ["sparse"],
  full: true,
  async run(study) {
    const setups = (["optimized", "direct", "nudged", "enkf"] as const).flatMap((method) =>
      (method === "direct" ? [400, 800] : [20, 100]).map((members) => ({ method, members, sparse: true }))
    );
    study.table("sparse", "Half of the slow variables observed. The paper prints no errors.", {
      columns: ["Filter", "Members", "E", "E, observed half", "E of observations", "RMS error, hidden half", ...HEALTH],
      rows: (await cells(study, setups)).map((cell) => [
        NAMES[cell.method],
        cell.members,
        ...(["all", "observed", "observations", "hiddenRms"] as const).map((measure) => meanOf(cell, measure)),
        ...health(cell),
      ]),
    });
  },
};

const VARIANTS: Record<string, Partial<Setup>> = {
  "As in the other tables": {},
  "Optimal-control proposal": { method: "control" },
  "Euler macro step": { variant: { scheme: "euler" } },
  "The truth's slow noise, Q = T / 16": { variant: { ownNoise: true } },
  "Bursts of 8 + 16 steps": { variant: { transientSteps: 8, averagingSteps: 16 } },
  "Bursts of 2 + 4 steps": { variant: { transientSteps: 2, averagingSteps: 4 } },
};

const variants: Section<SizeName> = {
  gives: ["variants"],
  async run(study) {
    const setups = Object.values(VARIANTS).map((change): Setup => ({ method: "optimized", members: 20, ...change }));
    study.table("variants", "Variants of the optimized HHPF, with 20 particles and all slow variables observed.", {
      columns: ["Variant", "E", "Seconds for 320 cycles", ...HEALTH],
      rows: (await cells(study, setups)).map((
        cell,
        k,
      ) => [Object.keys(VARIANTS)[k], meanOf(cell), secondsOf(cell), ...health(cell)]),
    });
  },
};

export const TABLES: Section<SizeName>[] = [table1, sparse, variants];
