/** Section 11.4: the climates of the two-layer flows, on the stand-in's grids. */
import * as S from "@sextant/sextant";
import { fieldChart, type Figure, figure, lineChart, panels } from "@sextant/sextant/plot";
import { brief, listed } from "@sextant/sextant/report";
import { underOneLegend } from "../shared/comparison.ts";
import { flowClimate } from "./qg_jobs.ts";
import { spunUp } from "./jobs.ts";
import { type Regime, stationsOf } from "./qg_stand_in.ts";
import type { Section, Study } from "./sizes.ts";

const PRINTED = [
  { regime: "atmosphere", variance: 0.34, leading: "(0, 1), (1, 1), (-1, 1), (0, 2), (1, 0)" },
  { regime: "ocean", variance: 34.7, leading: "(1, 0), (0, 1), (1, 1), (-1, 1), (0, 2)" },
  { regime: "strong drag", variance: 0.14, leading: "" },
] as const;
/** The modes of figures 11.9 and 11.10, by falling variance from 0. */
const SHOWN_MODES = [0, 1, 2, 3, 4, 7];
/** An arrow that points up, as an SVG path. */
const ARROW = "M0,1V-1M-0.35,-0.4L0,-1L0.35,-0.4";

/** A regime on this run's grid, with a state on its attractor and its climate. */
export async function climateOf(study: Study, regime: Regime) {
  const { sizes } = study, ocean = regime === "ocean";
  const flow = { regime, points: ocean ? sizes.oceanPoints : sizes.atmospherePoints };
  const [start] = await study.jobs(spunUp, [{ ...flow, seed: study.seed("spin-up") }]);
  const span = ocean
    ? { duration: sizes.oceanTime, longestLag: 10 }
    : { duration: sizes.atmosphereTime, longestLag: 50 };
  const [climate] = await study.jobs(flowClimate, [{ ...flow, start, ...span }]);
  return { flow, start, ...climate };
}

type Climate = Awaited<ReturnType<typeof climateOf>>;
type Wave = Climate["waves"][number];

const nameOf = ({ k, l }: Wave) => `(${k}, ${l})`;
const shareOf = (waves: Wave[]) => S.sum(waves.map(({ share }) => share));
const largeShare = ({ waves }: Climate) => shareOf(waves.filter(({ k, l }) => Math.abs(k) <= 2 && l <= 2));

/** Arrows of the velocity (-∂ψ/∂y, ∂ψ/∂x) at about 12 points a side, as a layer. Their areas follow the speed. */
function velocityLayer(field: number[], axis: number[]): Figure {
  const points = axis.length, stride = 2 * Math.ceil(points / 24);
  const psi = (i: number, j: number) => field[(j + points) % points * points + (i + points) % points];
  const places = S.range(points).filter((i) => i % stride === stride / 2);
  const values = places.flatMap((j) =>
    places.map((i) => {
      const east = psi(i, j - 1) - psi(i, j + 1), north = psi(i + 1, j) - psi(i - 1, j);
      return {
        x: axis[i],
        y: axis[j],
        bearing: Math.atan2(east, north) * 180 / Math.PI,
        speed: Math.hypot(east, north),
      };
    })
  );
  const encoding = {
    x: { field: "x", type: "quantitative" },
    y: { field: "y", type: "quantitative" },
    angle: { field: "bearing", type: "quantitative", scale: null },
    size: { field: "speed", type: "quantitative", scale: { range: [0, 450] }, legend: null },
  };
  return {
    data: { values },
    mark: { type: "point", shape: ARROW, color: "black", strokeWidth: 0.8, opacity: 1 },
    encoding,
  };
}

function snapshotCharts({ flow, snapshots }: Climate) {
  const { points } = flow, axis = Array.from({ length: points }, (_, i) => 2 * Math.PI * i / points);
  const stations = stationsOf(flow);
  const marks = { x: stations.map((i) => axis[i % points]), y: stations.map((i) => axis[Math.floor(i / points)]) };
  const shared = {
    x: "x",
    y: "y",
    xs: axis,
    ys: axis,
    color: "Barotropic ψ",
    diverging: true,
    width: 300,
    height: 300,
  };
  return snapshots.map(({ time, field }) => {
    const values = S.matrix(points, points, Float64Array.from(field));
    const chart = fieldChart({ ...shared, title: `${flow.regime}, time ${brief(time)}`, values, marks });
    return { ...chart, layer: [...chart.layer as Figure[], velocityLayer(field, axis)] };
  });
}

/** A panel for each shown mode of each regime, with a line for its real and its imaginary part. */
function modePanels(climates: Climate[], x: string, y: string, parts: (wave: Wave) => { x: number[]; y: number[] }[]) {
  const charts = SHOWN_MODES.flatMap((mode) =>
    climates.map(({ flow, waves }) => {
      const [real, imaginary] = parts(waves[mode]);
      const series = [{ name: "real", ...real }, { name: "imaginary", ...imaginary, style: "dashed" as const }];
      const title = `${flow.regime}, mode ${mode + 1}: ${nameOf(waves[mode])}`;
      return lineChart({ title, x, y, width: 220, height: 100, series });
    })
  );
  return underOneLegend(charts, 3);
}

function figures(study: Study, climates: Climate[]): void {
  const maps = panels(climates.slice(0, 2).flatMap(snapshotCharts));
  const snapshots = figure({ ...maps, resolve: { scale: { fill: "independent", size: "independent" } } });
  study.figure(
    "fig11.7",
    "Stand-in: the barotropic stream function, its velocity (arrows) and the stations (dots). Each panel has its own scales.",
    snapshots,
  );
  const series = climates.map(({ flow, waves }) => {
    return { name: flow.regime, y: waves.slice(0, 20).map(({ share }) => 100 * share), style: "line-points" as const };
  });
  const shares = lineChart({
    x: "Mode, by falling variance",
    y: { label: "Share of the variance (%)", log: true },
    series,
  });
  study.figure("fig11.8", "Stand-in: the barotropic variance by mode.", shares);
  const densities = modePanels(climates, "Departure from the time mean", "Density", (wave) => wave.densities);
  study.figure(
    "fig11.9",
    "Stand-in: the distributions of the barotropic modes, each with its wavenumbers (k, l).",
    densities,
  );
  const correlations = modePanels(climates, "Lag (time units)", "Correlation", ({ lags, real, imaginary }) => {
    return [real, imaginary].map((y) => ({ x: lags, y }));
  });
  study.figure(
    "fig11.10",
    "Stand-in: the autocorrelations of the barotropic modes, each with its wavenumbers (k, l).",
    correlations,
  );
}

async function run(study: Study): Promise<void> {
  const climates: Climate[] = [];
  for (const { regime } of PRINTED) climates.push(await climateOf(study, regime));
  figures(study, climates);
  study.table(
    "qg-climate",
    "Stand-in: the barotropic variance E, and its leading modes. The book's ocean E is twice its error variance.",
    {
      columns: [
        "Regime",
        "Printed E",
        "E",
        "Printed leading modes",
        "Leading modes",
        "Their share",
        "Share of 12 modes",
      ],
      rows: climates.map((climate, i) => {
        const leading = climate.waves.slice(0, 5), { regime, variance, leading: printed } = PRINTED[i];
        const shares = [shareOf(leading), largeShare(climate)].map(brief);
        return [regime, variance, brief(climate.variance), printed, leading.map(nameOf).join(", "), ...shares];
      }),
    },
  );
  const shares = climates.map(largeShare), five = shareOf(climates[0].waves.slice(0, 5));
  study.claim("11b", {
    measured: listed(shares),
    holds: shares.every((share) => share > 0.85),
    note: "For the atmosphere, the ocean, and the atmosphere with strong drag.",
  });
  study.claim("11f", {
    measured: five,
    holds: Math.abs(five - 0.95) <= 0.03,
    note: `The stand-in's variance is ${
      brief(climates[0].variance)
    }, and the book's 0.34. Its hyperviscosity is ours, and was not tuned.`,
  });
}

export const QG_CLIMATE: Section[] = [
  { gives: ["fig11.7", "fig11.8", "fig11.9", "fig11.10", "qg-climate", "11b", "11f"], full: true, run },
];
