/** Section 13.3: the cheap filters and the local EAKF on the two-layer flows, on the stand-in's grids. */
import { matrix, mean } from "@sextant/sextant";
import { fieldChart, lineChart, panels, type Series } from "@sextant/sextant/plot";
import { brief, listed } from "@sextant/sextant/report";
import type { Regime } from "../majda2012-ch09-11-ensemble/qg_stand_in.ts";
import type { Section, Study } from "./claims.ts";
import { CHEAP, cheapFilters, type Fit, flowFit, localEakf, type Network, spunUp, type Track } from "./jobs.ts";

/** A column of a table. `share` is the error variance over the flow's, and `printed` is for `SCHEMES`, then √ro. */
interface Column {
  interval: number;
  share: number;
  assumed?: Regime;
  printed: number[];
}

const SCHEMES = [...CHEAP.slice(0, 3), "LLS-EAKF"];
const ATMOSPHERE: Column[] = [
  { interval: 0.5, share: 0.25, printed: [0.1486, 0.1921, 0.2731, 0.1582, 0.2925] },
  { interval: 0.5, share: 0.25, assumed: "strong drag", printed: [0.1522, 0.2018, 0.2962, 0.1471, 0.2925] },
  { interval: 0.25, share: 0.5, printed: [0.1567, 0.201, 0.2705, 0.179, 0.4137] },
  { interval: 0.25, share: 0.5, assumed: "strong drag", printed: [0.1618, 0.2101, 0.2933, 0.151, 0.4137] },
];
const OCEAN: Column[] = [
  { interval: 0.01, share: 0.5, printed: [1.0087, 0.9964, 5.2059, 6.7656, 4.1672] },
  { interval: 0.02, share: 0.5, printed: [1.2193, 1.2341, 6.289, 7.0683, 4.1672] },
];
const PRINTED_WIDE_BOX = 6.9412 / 4.1672;

function flowOf({ sizes }: Study, regime: Regime) {
  if (regime === "ocean") return { regime, points: sizes.oceanPoints, duration: sizes.oceanTime };
  return { regime, points: sizes.atmospherePoints, duration: sizes.atmosphereTime };
}

async function fitOf(study: Study, regime: Regime, { interval, share }: Column): Promise<Fit> {
  const { duration, ...flow } = flowOf(study, regime), seed = study.seed("fit", regime);
  const [start] = await study.jobs(spunUp, [{ ...flow, seed }]), longestLag = regime === "ocean" ? 5 : 50;
  return (await study.jobs(flowFit, [{ ...flow, duration, start, longestLag, interval, share, seed }]))[0];
}

/** All filters in each column, on the run that follows the fitted one. */
async function ran(study: Study, regime: Regime, columns: Column[]) {
  const own = await fitOf(study, regime, columns[0]), { duration, ...flow } = flowOf(study, regime);
  const cells: (Network & { fit: Omit<Fit, "end">; assumed?: Regime })[] = [];
  for (const { interval, share, assumed } of columns) {
    const { end: _, ...fit } = assumed ? await fitOf(study, assumed, columns[0]) : own;
    cells.push({ interval, errorVariance: share * own.variance, fit, assumed });
  }
  const shared = { ...flow, start: own.end, seed: study.seed("flow") };
  const cycles = regime === "ocean" ? study.sizes.oceanCycles : study.sizes.atmosphereCycles;
  // In the ocean the members take a fifth of the truth's step, as in chapter 11. With the whole step they overflow.
  const stepping = regime === "ocean" ? { refinement: 5 } : {};
  const [cheap] = await study.jobs(cheapFilters, [{ ...shared, duration, cells, shown: cycles - 1 }]);
  const jobs = cells.map(({ fit: _, ...cell }) => ({ ...shared, ...cell, ...stepping, cycles, bookRadius: 14 }));
  const ensembles = await study.jobs(localEakf, regime === "ocean" ? [...jobs, { ...jobs[0], bookRadius: 25 }] : jobs);
  return columns.map((column, c) => {
    const errorStd = Math.sqrt(cells[c].errorVariance), wide = c === 0 ? ensembles[columns.length] : undefined;
    return { ...column, ...cheap[c], errorStd, factor: cells[c].fit.factor, ensemble: ensembles[c], wide };
  });
}

type Cell = Awaited<ReturnType<typeof ran>>[number];

/** The mean without the first 200 cycles, or the first half of a shorter run. */
const settled = (values: number[]): number => mean(values.slice(Math.min(200, values.length >> 1)));
const errorOf = (track: Track & { diverged: boolean }): number => track.diverged ? Infinity : settled(track.errors);

function tabulate(study: Study, id: string, cells: Cell[]): void {
  const rows = cells.flatMap(({ interval, assumed, tracks, ensemble, wide, errorStd, printed, factor }) => {
    const book = (s: number) => printed[s] / printed[4];
    const all: [string, Track & { diverged: boolean }, number?][] = [
      [`SPEKF, factor ${factor}`, tracks[0], book(0)],
      [CHEAP[3], tracks[3]],
      [CHEAP[1], tracks[1], book(1)],
      [CHEAP[2], tracks[2], book(2)],
      ["LLS-EAKF, D = 14", ensemble, book(3)],
    ];
    if (wide) all.push(["LLS-EAKF, D = 25", wide, PRINTED_WIDE_BOX]);
    return all.map(([name, track, ratio]) => {
      const scores = [errorOf(track), settled(track.correlations), errorOf(track) / errorStd];
      const shown = track.diverged ? ["diverged", "", ""] : scores.map(brief);
      return [interval, assumed ? 0.2 : 0.1, name, ...shown, ratio ? brief(ratio) : ""];
    });
  });
  study.table(id, "Stand-in: the error in the barotropic ψ, and its ratio to that of the observations.", {
    columns: ["Interval", "Assumed drag", "Scheme", "RMS error", "Correlation", "Ratio", "Printed ratio"],
    rows,
  });
}

function snapshots({ tracks, ensemble, readings }: Cell) {
  const fields = { truth: ensemble.truth, observations: readings, "LLS-EAKF": ensemble.snapshot };
  const named = [
    ...Object.entries(fields),
    ...SCHEMES.slice(0, 3).map((name, s) => [name, tracks[s].snapshot] as const),
  ];
  const reach = brief(Math.max(...ensemble.truth.map(Math.abs))),
    color = { label: "ψ", domain: [-reach, reach] as const };
  const charts = named.filter(([, field]) => field.length > 0).map(([title, field]) => {
    const points = Math.sqrt(field.length), xs = Array.from({ length: points }, (_, i) => 2 * Math.PI * i / points);
    const values = matrix(points, points, Float64Array.from(field));
    return fieldChart({ title, x: "x", y: "y", color, diverging: true, xs, ys: xs, values, width: 170, height: 170 });
  });
  return panels(charts, { columns: 3 });
}

const SKILL_CAPTION = "The skill in the first cycles, of which the local EAKF runs only a few, and the spectra. " +
  "SPEKF and MSM1 nearly coincide.";

function skillCharts({ tracks, ensemble, interval, spectrum }: Cell) {
  const all = [...tracks.slice(0, 3), ensemble];
  const charts = ([["errors", "RMS error"], ["correlations", "Spatial correlation"]] as const).map(([key, label]) => {
    const series = all.map((track, s): Series => {
      const y = track[key].slice(0, 600);
      return { name: SCHEMES[s], x: y.map((_, k) => (k + 1) * interval), y, style: s === 1 ? "dashed" : "line" };
    });
    return lineChart({ x: { label: "Time", log: true }, y: label, height: 160, series });
  });
  const ranks = [...spectrum.keys()].sort((a, b) => spectrum[b] - spectrum[a]);
  const spectra = tracks.slice(0, 3).map((track, s): Series => ({
    name: SCHEMES[s],
    y: ranks.map((w) => track.spectrum[w]),
    style: "line-points",
  }));
  const series = [{ name: "truth", y: ranks.map((w) => spectrum[w]), color: "black" }, ...spectra];
  return panels(
    [...charts, lineChart({ x: "Wave, by rank", y: { label: "Energy", log: true }, height: 160, series })],
    { columns: 1 },
  );
}

function judge(study: Study, air: Cell[], sea: Cell[]): void {
  const ratiosOf = (cell: Cell) => cell.tracks.slice(0, 3).map((track) => errorOf(track) / cell.errorStd);
  const all = [...air, ...sea], ratios = all.map(ratiosOf);
  study.claim("7a", {
    measured: ratios.map(listed).join("; "),
    holds: ratios.every(([spekf, first, second]) => Math.max(spekf, first) < Math.min(1, second)),
    note: "The errors of SPEKF, MSM1 and MSM2 over that of the observations, by column of tables 13.3 and 13.4.",
  });
  const [inAir, atSea] = [air, sea].map((cells) => cells.map(ratiosOf).map(([spekf, first]) => spekf / first));
  study.claim("7b", {
    measured: inAir.map((ratio) => ratio.toFixed(4)).join(", "),
    holds: inAir.every((ratio) => ratio <= 1),
    note: `Marginal. SPEKF tends to MSM1 as its noises vanish, and of the factors from 0.01 to 1 the fit chose ${
      listed(air.map(({ factor }) => factor))
    }. The book's gain of a quarter did not appear.`,
  });
  study.claim("7c", { measured: listed(atSea), holds: atSea.every((ratio) => Math.abs(ratio - 1) <= 0.15) });
  const speeds = all.map(({ ensemble, tracks }) => ensemble.seconds / tracks[0].seconds);
  study.claim("7d", {
    measured: listed(speeds),
    holds: "reported",
    note: "Ratios of wall times, on the stand-in's grids.",
  });
  const gaps = all.map(({ ensemble, tracks }) =>
    settled(tracks[0].errors.slice(0, ensemble.errors.length)) / errorOf(ensemble)
  );
  const note =
    "Over the later half of the EAKF's few cycles, which is too short for either to settle. 0 is an overflow.";
  study.claim("7e", { measured: listed(gaps), holds: "reported", note });
}

export const FLOWS: Section[] = [{
  gives: "table13.3 table13.4 fig13.15 fig13.16 fig13.17 fig13.18 7a 7b 7c 7d 7e".split(" "),
  full: true,
  async run(study) {
    const air = await ran(study, "atmosphere", ATMOSPHERE), sea = await ran(study, "ocean", OCEAN);
    tabulate(study, "table13.3", air);
    tabulate(study, "table13.4", sea);
    const { atmosphereCycles, oceanCycles } = study.sizes;
    study.figure(
      "fig13.15",
      `Stand-in: the atmosphere's barotropic ψ after ${atmosphereCycles} cycles of 0.25, with the wrong drag.`,
      snapshots(air[3]),
    );
    study.figure("fig13.16", `Stand-in: that atmosphere. ${SKILL_CAPTION}`, skillCharts(air[3]));
    study.figure(
      "fig13.17",
      `Stand-in: the ocean's barotropic ψ after ${oceanCycles} cycles of 0.02.`,
      snapshots(sea[1]),
    );
    study.figure("fig13.18", `Stand-in: that ocean. ${SKILL_CAPTION}`, skillCharts(sea[1]));
    judge(study, air, sea);
  },
}];
