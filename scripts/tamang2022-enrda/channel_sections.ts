/** The figures, tables and claims of the quasi-geostrophic channel. */
import { matrix, mean, rmse } from "@sextant/sextant";
import { fieldChart, type FieldOptions, type Figure, lineChart, PALETTE, panels } from "@sextant/sextant/plot";
import { brief, listed, type Section } from "@sextant/sextant/report";
import {
  type ChannelCell,
  channelCells,
  channelError,
  gain,
  HEALTH,
  health,
  leastAt,
  type Run,
  type SizeName,
} from "./cells.ts";
import { type ChannelSetup, COLUMNS, ROWS, SPACING } from "./channel.ts";

const ENRDA = { eta: 0.4 };
const PSI = { label: "10⁶ m²/s", domain: [-15, 15] } as const;
const PUBLISHED = new Map([[0.25, 0.247], [0.3, 0.229], [0.35, 0.224], [0.4, 0.215], [0.45, 0.228], [0.5, 0.24], [
  0.55,
  0.301,
], [0.6, 0.369]]);
const [XS, YS] = [COLUMNS, ROWS].map((length) => Array.from({ length }, (_, k) => k * SPACING / 1000));

const nameOf = ({ filter }: ChannelSetup) => "eta" in filter ? "EnRDA" : "SEnKF";
const settingOf = ({ filter }: ChannelSetup) =>
  "eta" in filter ? `η = ${filter.eta}` : `τ = ${filter.tau}, d = ${filter.d} km`;

function tuningCells(study: Run): Promise<ChannelCell[]> {
  const widths = [400, 1000, 1800].slice(0, study.sizes.tuningWidths);
  const setups = widths.flatMap((d) => [1.01, 1.08].map((tau) => ({ filter: { tau, d } })));
  return channelCells(study, setups, study.sizes.sweepDays, "tuning");
}

/** EnRDA and the tuned SEnKF. */
async function both(study: Run, days: number, setup: Omit<ChannelSetup, "filter"> = {}): Promise<ChannelCell[]> {
  const tried = await tuningCells(study), tuned = tried[leastAt(tried.map((cell) => channelError(cell)))].filter;
  return channelCells(study, [ENRDA, tuned].map((filter) => ({ ...setup, filter })), days);
}

function map(title: string, values: number[], more: Partial<FieldOptions> = {}): Figure {
  const axes = { xs: XS, ys: YS, x: "x (km)", y: "y (km)", color: PSI, width: 300, height: 150 };
  return fieldChart({ title, values: matrix(ROWS, COLUMNS, Float64Array.from(values)), ...axes, ...more });
}

function withExtrema(name: string, values: number[]): Figure {
  const extrema = [Math.min(...values), Math.max(...values)], places = extrema.map((value) => values.indexOf(value));
  const marks = { x: places.map((k) => XS[k % COLUMNS]), y: places.map((k) => YS[Math.floor(k / COLUMNS)]) };
  return map(`${name}: ${extrema.map(brief).join(" to ")}`, values, { marks, diverging: true });
}

function firstAnalyses(cells: ChannelCell[]): Figure {
  const charts = cells.flatMap((cell) => {
    const { truth, analysis } = cell.runs[0].first, errors = analysis.map((value, k) => Math.abs(value - truth[k]));
    const zonal = YS.map((_, j) => mean(errors.slice(j * COLUMNS, (j + 1) * COLUMNS)));
    return [
      map(`${nameOf(cell)}: RMSE ${brief(rmse(analysis, truth))}`, analysis, { diverging: true }),
      map("Absolute error", errors, { color: { label: "10⁶ m²/s", domain: [0, 0.5] } }),
      lineChart({
        title: "Zonal mean",
        x: { label: "Absolute error", domain: [0, 0.5] },
        y: "y (km)",
        series: [{ name: "Error", x: zonal, y: YS }],
        width: 130,
        height: 150,
      }),
    ];
  });
  return panels(charts, { columns: 3 });
}

function addScores(study: Run, id: string, caption: string, cells: ChannelCell[]): void {
  study.table(id, caption, {
    columns: [
      "Filter",
      "Setting",
      "Observations",
      "Analyses",
      "First, bottom",
      "Top",
      "Bottom",
      "Average",
      "Last spread",
      ...HEALTH,
    ],
    rows: cells.map((cell) => [
      nameOf(cell),
      settingOf(cell),
      `${cell.literal ? "literal" : "calibrated"}${cell.laplace ? ", Laplace" : ""}`,
      cell.runs[0].top.length,
      channelError(cell, "bottom", 0, 1),
      ...(["top", "bottom", "both"] as const).map((layer) => channelError(cell, layer)),
      mean(cell.runs.map((run) => run.spread)),
      ...health(cell),
    ]),
  });
}

const firstCycle: Section<SizeName> = {
  gives: ["fig6"],
  async run(study) {
    const cells = await channelCells(study, [false, true].map((literal) => ({ filter: ENRDA, literal })), 0.5);
    const [{ truth, background, observed }, literal] = cells.map(({ runs }) => runs[0].first);
    const fields = {
      Truth: truth,
      Background: background,
      "Literal observations": literal.observed,
      "Calibrated observations": observed,
    };
    const charts = Object.entries(fields).map(([name, values]) => withExtrema(name, values));
    study.figure(
      "fig6",
      "The lower layer's stream function at 12 h. Dots mark the extrema. Calibrated observations are a stand-in.",
      panels(charts),
    );
  },
};

const mainRuns: Section<SizeName> = {
  gives: ["fig7", "channel-series", "channel", "tuning", "9a", "9b", "9c", "9d"],
  full: true,
  async run(study) {
    const { days, sweepDays } = study.sizes,
      cells = await both(study, days),
      literal = await both(study, sweepDays, { literal: true });
    addScores(study, "tuning", "The SEnKF on the seed that tunes it.", await tuningCells(study));
    addScores(study, "channel", "The channel's RMSE at analyses, 12 h apart.", [...cells, ...literal]);
    study.figure(
      "fig7",
      "The first analysis of the lower layer's stream function, with calibrated observations (a stand-in).",
      firstAnalyses(cells),
    );
    const series = [...cells, ...literal].map((cell) => ({
      name: `${nameOf(cell)}, ${cell.literal ? "literal" : "calibrated"} observations`,
      color: PALETTE["eta" in cell.filter ? 0 : 1],
      style: cell.literal ? "dashed" as const : "line" as const,
      x: cell.runs[0].top.map((_, k) => (k + 1) / 2),
      y: cell.runs[0].top.map((_, k) => channelError(cell, "both", k, k + 1)),
    }));
    study.figure(
      "channel-series",
      "The error of both layers. Calibrated observations are a stand-in.",
      lineChart({ x: "Day", y: "RMSE (10⁶ m²/s)", series }),
    );

    const [first, firstKalman] = cells.map((cell) => channelError(cell, "bottom", 0, 1));
    const [whole, wholeKalman, wholeLiteral] = [...cells, literal[0]].map((cell) => channelError(cell));
    const lastKalman = channelError(cells[1], "both", -1);
    study.claim("9a", { measured: first, holds: Math.abs(first - 0.28) <= 0.05 });
    study.claim("9b", { measured: whole, holds: whole >= 0.17 && whole <= 0.32 });
    study.claim("9c", {
      measured: wholeLiteral,
      holds: wholeLiteral >= 0.17 && wholeLiteral <= 0.32,
      note:
        `Over ${sweepDays} days. Noise of 10% is about 1.4 in the top layer, and 0.6 of it enters every analysis, so ` +
        "the stated set-up cannot give the published error.",
    });
    study.claim("9d", {
      measured: listed([firstKalman, wholeKalman]),
      holds: Math.abs(firstKalman / 0.46 - 1) <= 0.2 && Math.abs(wholeKalman / 0.25 - 1) <= 0.2,
      note:
        "The stated initial spread of 0.01 is far below the observations' errors, so the first analysis stays near " +
        `the background. Its last RMSE is ${brief(lastKalman)}, where the observations' bias is 0.6.`,
    });
  },
};

const weights: Section<SizeName> = {
  gives: ["table1", "10a", "10b"],
  full: true,
  async run(study) {
    const etas = [...PUBLISHED.keys(), 0.7, 0.8];
    const cells = await channelCells(study, etas.map((eta) => ({ filter: { eta } })), study.sizes.sweepDays);
    study.table("table1", "EnRDA's RMSE at analyses, with calibrated observations (a stand-in).", {
      columns: ["η", "Top", "Bottom", "Average", "Published average", ...HEALTH],
      rows: cells.map((cell, k) => [
        etas[k],
        ...(["top", "bottom", "both"] as const).map((layer) => channelError(cell, layer)),
        PUBLISHED.get(etas[k]) ?? "",
        ...health(cell),
      ]),
    });
    const errors = cells.map((cell) => channelError(cell)),
      best = etas[leastAt(errors)],
      usual = errors[etas.indexOf(0.4)];
    study.claim("10a", {
      measured: `${brief(usual)} against ${brief(errors[0])}; least at ${best}`,
      holds: usual < errors[0] && best > 0.25 && best < 0.8,
    });
    study.claim("10b", {
      measured: best,
      holds: best >= 0.35 && best <= 0.45,
      note: "η weighs the model's drift against the observations' bias, so its best value depends on the stand-in.",
    });
  },
};

const intervals: Section<SizeName> = {
  gives: ["fig8", "laplaceQG", "laplace-channel", "11a", "11b", "11c", "11d"],
  full: true,
  async run(study) {
    const { days, intervalDays } = study.sizes, hours = [6, 12, 18], errors: number[][] = [];
    for (const interval of hours) {
      // The main runs begin as shorter ones would. The last 15 analyses are at most three quarters of the paper's runs.
      const cells = await both(study, interval === 12 ? Math.max(days, intervalDays) : intervalDays, {
        hours: interval,
      });
      const end = Math.max(1, Math.floor(24 * intervalDays / interval)),
        begin = Math.max(end - 15, Math.floor(end / 4));
      errors.push(cells.map((cell) => channelError(cell, "both", begin, end)));
    }
    const series = ["EnRDA", "SEnKF"].map((name, k) => ({
      name,
      x: hours,
      y: errors.map((pair) => pair[k]),
      style: "line-points" as const,
    }));
    study.figure(
      "fig8",
      "The error of the last 15 analyses, or the last three quarters if fewer, with calibrated observations (a stand-in).",
      lineChart({ x: "Time between observations (h)", y: "RMSE (10⁶ m²/s)", series }),
    );
    const gains = errors.map(([own, kalman]) => gain(own, kalman)), measured = `gains of ${listed(gains)}%`;
    study.claim("11a", { measured, holds: gains.every((percent) => percent > 0) });
    study.claim("11c", {
      measured: listed(series[0].y),
      holds: "reported",
      note: "A longer interval lets the model drift further, against the sign of the observations' bias.",
    });
    study.claim("11d", {
      measured,
      holds: gains.every((percent) => percent >= 20 && percent <= 33),
      note: `The SEnKF's RMSE is ${listed(series[1].y)}.`,
    });

    const laplace = await both(study, intervalDays, { laplace: true }),
      [gaussian] = await both(study, Math.max(days, intervalDays));
    study.figure(
      "laplaceQG",
      "The lower layer's first analysis with Laplace errors and calibrated observations (a stand-in).",
      firstAnalyses(laplace),
    );
    addScores(study, "laplace-channel", "The channel with Laplace errors.", laplace);
    const change = -gain(channelError(laplace[0]), channelError(gaussian, "both", 0, laplace[0].runs[0].top.length));
    study.claim("11b", { measured: change, holds: Math.abs(change) < 10 });
  },
};

export const CHANNEL_SECTIONS = [firstCycle, mainRuns, weights, intervals];
