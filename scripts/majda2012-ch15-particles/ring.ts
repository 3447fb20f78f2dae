/** Section 15.4: Lorenz-96, observed at every fourth point, with local regression. */
import { range } from "@sextant/sextant";
import { lineChart, type LineChartOptions, PALETTE } from "@sextant/sextant/plot";
import { brief, listed, type Section } from "@sextant/sextant/report";
import { compared, underOneLegend } from "../shared/comparison.ts";
import {
  COLORS,
  median,
  memberLines,
  METHODS,
  pathChart,
  repeated,
  repetition,
  type Run,
  type SizeName,
} from "./common.ts";
import { lastScenes, type Method, RING_STRIDE, type RingErrors, ringErrors, type Scene } from "./jobs.ts";

const INFLATIONS = [0, 0.05], INTERVAL = 0.25, BURST = 2;
/** The members that a figure draws, of the 100. */
const DRAWN = 25;

interface Cell {
  method: Method;
  extraVariance: number;
  runs: RingErrors[];
}

const firstBurst = ({ all }: RingErrors): number => all.findIndex((error) => error > BURST);
const bursts = ({ runs }: Cell): number => runs.filter((run) => firstBurst(run) >= 0).length;
const typical = ({ runs }: Cell, where: keyof RingErrors): number => median(runs.map((run) => median(run[where])));

function judge(study: Run, cells: Cell[]): void {
  const { ringCycles, repetitions } = study.sizes;
  study.table("lorenz96", "Lorenz-96: median spatial RMS errors before any overflow, and runs with an error above 2.", {
    columns: ["Filter", "r", "All", "Observed", "Unobserved", "Runs with a burst", "Cycles of overflow"],
    rows: cells.map((cell) => [
      cell.method,
      cell.extraVariance,
      ...(["all", "observed", "unobserved"] as const).map((where) => brief(typical(cell, where))),
      `${bursts(cell)} of ${repetitions}`,
      cell.runs.map(({ all }) => all.length + 1).filter((cycle) => cycle <= ringCycles).join(", ") || "none",
    ]),
  });
  study.claim("9a", {
    measured: listed(cells.map((cell) => typical(cell, "observed"))),
    holds: cells.every((cell) => typical(cell, "observed") < Math.min(0.2, typical(cell, "unobserved"))),
  });
  const [mepf, rhf, eakf] = METHODS.map((method) => cells.filter((cell) => cell.method === method).map(bursts));
  study.claim("9b", {
    measured: `${listed(rhf)} of ${repetitions}`,
    holds: rhf.every((count) => count > repetitions / 2),
  });
  study.claim("9c", { measured: `${listed(mepf)}; ${listed(eakf)} of ${repetitions}`, holds: "reported" });
}

function drawErrors(study: Run, cells: Cell[]): void {
  const charts = INFLATIONS.map((r) =>
    lineChart({
      title: `Inflation r = ${r}`,
      x: { label: "Time", domain: [0, study.sizes.ringCycles * INTERVAL] },
      y: { label: "Spatial RMS error", log: true, domain: [0.03, 30] },
      width: 640,
      series: cells.filter((cell) => cell.extraVariance === r).map(({ method, runs: [{ all }] }) => (
        { name: method, x: all.map((_, k) => (k + 1) * INTERVAL), y: all, color: COLORS[method] }
      )),
    })
  );
  const caption = "Analysis errors on Lorenz-96 in the first repetition. A line that ends early has overflowed.";
  study.figure("fig15.14", caption, underOneLegend(charts, 1));
}

function snapshot(method: Method, { time, truth, posterior, observed }: Scene): LineChartOptions {
  const x = range(truth.length).map((i) => i + 1), places = x.filter((_, i) => i % RING_STRIDE === 0);
  const series = memberLines(x, posterior, truth);
  series.push({ name: "Observed", x: places, y: observed, style: "points", color: PALETTE[1] });
  return { title: `${method}, time ${time}`, x: "Grid point", y: "u", series, width: 560, height: 140 };
}

/** The members without inflation, up to the RHF's first burst, or to the end if it has none. */
async function drawMembers(study: Run, cells: Cell[]): Promise<void> {
  const cycles = firstBurst(cells.find(({ method }) => method === "RHF")!.runs[0]) + 1 || study.sizes.ringCycles;
  const trials = METHODS.map((method) => repetition(study, { method, extraVariance: 0, cycles }));
  const found = (await study.jobs(lastScenes, trials.map((trial) => ({ trial, count: 24 })))).map((scenes) =>
    scenes.map((scene) => ({ ...scene, posterior: scene.posterior.map((members) => members.slice(0, DRAWN)) }))
  );
  const which = `${DRAWN} of the posterior members, at r = 0`;
  const snapshots = found.map((scenes, m) => snapshot(METHODS[m], scenes.at(-1)!));
  study.figure("fig15.15", `${which}, when the RHF's error first exceeds 2.`, compared(snapshots, 1));
  for (const [id, i, observation] of [["fig15.16", 16, 16 / RING_STRIDE], ["fig15.17", 22, -1]] as const) {
    const label = `x${i + 1}`,
      charts = found.map((scenes, m) => pathChart(METHODS[m], scenes, { i, label, observation }));
    const caption = `${which}, up to that time: the ${observation < 0 ? "un" : ""}observed point ${label}.`;
    study.figure(id, caption, compared(charts, 1));
  }
}

export const RING: Section<SizeName> = {
  gives: ["lorenz96", "fig15.14", "fig15.15", "fig15.16", "fig15.17", "9a", "9b", "9c"],
  async run(study) {
    const designs = METHODS.flatMap((method) =>
      INFLATIONS.map((extraVariance) => ({ method, extraVariance, cycles: study.sizes.ringCycles }))
    );
    const cells = (await repeated(study, ringErrors, designs)).map((runs, k) => ({ ...designs[k], runs }));
    judge(study, cells);
    drawErrors(study, cells);
    await drawMembers(study, cells);
  },
};
