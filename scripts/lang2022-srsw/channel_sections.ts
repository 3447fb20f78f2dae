/** Figures 2 and 9 to 12, with their claims. */
import { matrix, mean, Random } from "@sextant/sextant";
import { fieldChart, type Figure, panels } from "@sextant/sextant/plot";
import { brief, type Section } from "@sextant/sextant/report";
import { type ChannelCurve, channelModel, ROWS, stationCells } from "./channel_run.ts";
import {
  bandChart,
  divergedCount,
  errorChart,
  median,
  overAnalyses,
  overSteps,
  pointsOf,
  recorded,
  type Run,
  type SizeName,
} from "./readings.ts";
import { FREE_LOUD, inChannel, LOUD, QUIET, type Water } from "./water_runs.ts";

/** The side of a cell, in thousands of km. */
const CELL = 0.05;
const COLOURS = [
  { label: "u (m/s)", domain: [-5, 35] },
  { label: "v (m/s)", domain: [-10, 10] },
  { label: "h (m)", domain: [9750, 10250] },
] as const;

const ERROR = "Error of the depth (m)";

function overview([run]: Water[], stations = false): Figure {
  return panels([
    bandChart(run, ["h", "probeSpread", "hTruth"], { title: "Depth at the central station", y: "h (m)" }),
    errorChart(run, ["probeRmse", "probeSpread"], "At the central station", ERROR),
    ...stations ? [errorChart(run, ["stationsRmse", "stationsSpread"], "Over the stations", ERROR)] : [],
    errorChart(run, ["domainRmse", "domainSpread"], "Over the domain", ERROR),
  ]);
}

function cycleTable(study: Run, id: string, [{ cycles, diverged }]: Water[]): void {
  const names = ["stages", "acceptanceRate", "distinctParents", "untemperedSize", "modelRuns"];
  study.table(`${id}-cycles`, `The cycles of ${id}.${diverged ? ` It diverged. ${diverged}` : ""}`, {
    columns: ["Cycle", "Stages", "Accepted", "Distinct parents", "Bootstrap's effective size", "Model runs"],
    rows: (cycles.stages ?? []).map((_, k) => [k + 1, ...names.map((name) => cycles[name]?.[k] ?? null)]),
  });
}

/** The free run with 50 m of noise, long enough for all that are compared with it. */
function quietFree(study: Run): Promise<Water[]> {
  const steps = Math.max(study.sizes.steps, study.sizes.fiveStationSteps);
  return inChannel(study, { window: 5, stations: 5, noiseHeight: 50, steps });
}

function jet(study: Run): void {
  const { columns } = study.sizes, state = channelModel(columns).spinUp!(new Random(study.seed()));
  const centres = (length: number) => Array.from({ length }, (_, k) => (k + 0.5) * CELL), cells = columns * ROWS;
  const stations = stationCells(columns, 100);
  const marks = {
    x: stations.map(([column]) => (column + 0.5) * CELL),
    y: stations.map(([, row]) => (row + 0.5) * CELL),
  };
  const maps = COLOURS.map((color, k) =>
    fieldChart({
      values: matrix(ROWS, columns, state.subarray(k * cells, (k + 1) * cells)),
      xs: centres(columns),
      ys: centres(ROWS),
      x: "East (1000 km)",
      y: "North (1000 km)",
      color,
      diverging: k === 1,
      marks: k === 2 ? marks : undefined,
      width: Math.min(760, 4 * columns),
      height: 150,
    })
  );
  study.figure(
    "fig2",
    "The shallow-water jet at the start: eastward wind u, northward wind v, and depth h with the 100 stations.",
    panels(maps, { columns: 1 }),
  );
}

async function free(study: Run): Promise<void> {
  const loud = await inChannel(study, FREE_LOUD), quiet = await quietFree(study);
  const atEnd = (run: Water, name: ChannelCurve) => overSteps(run, name, (step) => step === study.sizes.steps);
  study.figure("fig9a", "Shallow water with 200 m of noise, without assimilation.", overview(loud));
  const ratio = median(loud, (run) => atEnd(run, "domainRmse") / atEnd(run, "domainSpread"));
  study.claim("6a", { measured: ratio, holds: ratio >= 0.6 && ratio <= 1.6 });
  const [wide, narrow] = [loud, quiet].map((all) => median(all, (run) => atEnd(run, "domainSpread")));
  const note = `The spreads are ${brief(wide)} m and ${brief(narrow)} m.`;
  study.claim("6b", { measured: wide / narrow, holds: Math.abs(wide / narrow - 4) <= 0.5, note });
}

async function oneStation(study: Run): Promise<void> {
  const loud = await inChannel(study, LOUD), quiet = await inChannel(study, QUIET);
  study.figure("fig9b", "Shallow water observed at one station, every 10 steps, with 200 m of noise.", overview(loud));
  study.figure("fig10", "Shallow water observed at one station, every 5 steps, with 50 m of noise.", overview(quiet));
  cycleTable(study, "fig9b", loud);
  cycleTable(study, "fig10", quiet);
}

async function fiveStations(study: Run): Promise<void> {
  const steps = study.sizes.fiveStationSteps, all = await inChannel(study, { ...QUIET, stations: 5, steps });
  study.figure(
    "fig12",
    "Shallow water observed at five stations, every 5 steps, with 50 m of noise.",
    overview(all, true),
  );
  cycleTable(study, "fig12", all);
  const analysed = (runs: Water[], name: ChannelCurve) => median(runs, (run) => overAnalyses(run, name, steps));
  const rmse = analysed(all, "stationsRmse"), unaided = analysed(await quietFree(study), "stationsRmse");
  study.claim("10a", { measured: `${brief(rmse)} against ${brief(unaided)}`, holds: rmse < unaided });
  const share = median(all, (run) => {
    const { h, hTruth, probeSpread } = run.curves;
    return mean(pointsOf(run).map((k) => Math.abs(h[k] - hTruth[k]) <= 2 * probeSpread[k] ? 1 : 0));
  });
  study.claim("10b", {
    measured: share,
    holds: share > 0.5,
    note: `At the analyses the stations' spread is ${brief(analysed(all, "stationsSpread"))} m, for an RMSE of ` +
      `${brief(rmse)} m, and ${brief(recorded(all, "distinctParents"))} parents survive on average. ` +
      "Larger moves or weaker noise are tried in the strip; see their tables.",
  });
}

async function hundredStations(study: Run): Promise<void> {
  const { hundredStationSteps: steps, members } = study.sizes, last = Math.min(steps, study.sizes.steps);
  const all = await inChannel(study, { ...QUIET, stations: 100, steps }), one = await inChannel(study, QUIET);
  study.figure(
    "fig11",
    "Shallow water observed at 100 stations, every 5 steps, with 50 m of noise.",
    overview(all, true),
  );
  cycleTable(study, "fig11", all);
  const analysed = (runs: Water[], name: ChannelCurve) => median(runs, (run) => overAnalyses(run, name, last));
  const against = (a: number, b: number) => `${brief(a)} against ${brief(b)}`;
  const [spread, oneSpread] = [all, one].map((runs) => analysed(runs, "domainSpread"));
  study.claim("9a", {
    measured: against(spread, oneSpread),
    holds: spread < oneSpread,
    note: `Both over ${last} steps. A collapse passes this too; see 9f.`,
  });
  const every = (name: string) => all.flatMap(({ cycles }) => cycles[name] ?? [NaN]), finished = !divergedCount(all);
  const least = Math.min(...every("effectiveSize")),
    reached = all.every((run) => run.temperatures.every((t) => t === 1));
  study.claim("9b", {
    measured: least,
    holds: finished && reached && least >= 0.8 * members,
    note: `The least effective size. A cycle takes ${brief(recorded(all, "stages"))} stages on average.`,
  });
  const most = Math.max(...every("untemperedSize"));
  study.claim("9c", { measured: most, holds: finished && most < 2, note: "The largest of any cycle." });
  study.claim("9d", { measured: analysed(all, "domainRmse") / analysed(one, "domainRmse"), holds: "reported" });
  const [probe, oneProbe] = [all, one].map((runs) =>
    median(runs, (run) => overSteps(run, "probeRmse", (k) => k <= last))
  );
  study.claim("9e", {
    measured: against(probe, oneProbe),
    holds: probe < oneProbe,
    note:
      `It rests on one point over ${last} steps, so it is marginal. Claim 9d gives the domain, and 9f the cause of a miss.`,
  });
  const ratio = analysed(all, "stationsRmse") / analysed(all, "stationsSpread");
  study.claim("9f", {
    measured: ratio,
    holds: ratio <= 3,
    note:
      `On average ${brief(recorded(all, "distinctParents"))} of ${members} parents survive a cycle. With ρ = 0.99999 ` +
      "a move changes the noise by 0.45%, so copies stay nearly equal, whatever the effective size. See the sweep of ρ.",
  });
}

export const CHANNEL_SECTIONS: Section<SizeName>[] = [
  { gives: ["fig2"], run: jet },
  { gives: ["fig9a", "6a", "6b"], run: free },
  { gives: ["fig9b", "fig10", "fig9b-cycles", "fig10-cycles"], full: true, run: oneStation },
  { gives: ["fig12", "fig12-cycles", "10a", "10b"], full: true, run: fiveStations },
  { gives: ["fig11", "fig11-cycles", "9a", "9b", "9c", "9d", "9e", "9f"], full: true, run: hundredStations },
];
