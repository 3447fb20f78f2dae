/** Error and cost over ensemble sizes and numbers of observations, with analyses every 0.5. */
import { dot, mean } from "@sextant/sextant";
import { fieldChart, heatMap, lineChart, panels } from "@sextant/sextant/plot";
import { brief, listed, type Section } from "@sextant/sextant/report";
import type { SizeName } from "./cases.ts";
import { analysisTime, sweepRow } from "./jobs.ts";

const multiples = (step: number): number[] => Array.from({ length: 40 }, (_, k) => step * (k + 1));

export const errorSweep: Section<SizeName> = {
  gives: ["fig5", "5a", "5b"],
  async run(study) {
    const counts = study.full ? multiples(2) : [4, 10, 20, 40, 80];
    const sizes = study.full ? multiples(10) : [10, 40, 100, 400];
    const common = { everySteps: 10, sizes, cycles: study.sizes.sweepCycles, seed: study.seed("sweep") };
    const rows = await study.jobs(sweepRow, counts.map((observations) => ({ ...common, observations })));
    const baseline = rows.map((row) => row.map(({ letkf }) => letkf.forecast ?? NaN));
    const gaps = rows.map((row, i) => row.map(({ lpf }, j) => (lpf.forecast ?? NaN) - baseline[i][j]));
    const axes = { xs: sizes, ys: counts, x: "Members k", y: "Observations l", width: 360, height: 240 };
    const blownUp = gaps.flat().filter(Number.isNaN).length;
    // The quick grid is uneven, and as a field its cells would reach far past the sizes that were run.
    const chart = study.full ? fieldChart : heatMap;
    study.figure(
      "fig5",
      "The mean absolute error (MAE) of the forecast, one run a cell. " +
        `The LPF is better where the difference is blue. A filter blew up in ${blownUp} cells, which have no value.`,
      panels([
        chart({ ...axes, title: "LETKF", values: baseline, color: "MAE" }),
        chart({
          ...axes,
          title: "LPF minus LETKF",
          values: gaps,
          color: { label: "Difference", domain: [-0.5, 0.5] },
          diverging: true,
        }),
      ]),
    );
    const where = (chosen: (members: number, observations: number) => boolean) =>
      gaps.flatMap((row, i) => row.filter((gap, j) => chosen(sizes[j], counts[i]) && Number.isFinite(gap)));
    const rich = mean(where((k, l) => k >= 200 && l >= 30)), poor = mean(where((k) => k <= 30));
    study.claim("5a", {
      measured: listed([rich, poor]),
      holds: rich < 0 && poor > 0,
      note: `A filter blew up in ${blownUp} of ${gaps.flat().length} cells, which are left out.`,
    });
    const region = where((k, l) => k > 200 && l > 20), wins = region.filter((gap) => gap < 0).length;
    const bands = [[20, 40], [40, 60], [60, 80]].map(([above, upTo]) =>
      mean(where((k, l) => k > 200 && l > above && l <= upTo))
    );
    study.claim("5b", {
      measured: listed(bands),
      holds: bands.every((gap) => gap < 0),
      note: `The LPF is the more accurate in ${wins} of those ${region.length} cells.`,
    });
  },
};

/** The least-squares slope of log y against log x. */
function logSlope(x: number[], y: number[]): number {
  const logs = x.map(Math.log), centred = logs.map((value) => value - mean(logs));
  return dot(centred, y.map(Math.log)) / dot(centred, centred);
}

const TIMED = { dense: "LETKF, dense", letkf: "LETKF, thin", lpf: "LPF" } as const;
const TIMED_SIZES = [10, 25, 50, 100, 200, 400], TIMED_COUNTS = [10, 40, 80], PAPER_CYCLES = 600;

export const costSweep: Section<SizeName> = {
  gives: ["fig6", "7"],
  full: true,
  async run(study) {
    const filters = Object.keys(TIMED) as (keyof typeof TIMED)[], seed = study.seed("timing");
    const jobs = TIMED_COUNTS.flatMap((observations) =>
      filters.flatMap((filter) => {
        const cycles = filter === "dense" ? 3 : 60;
        return TIMED_SIZES.map((members) => ({ everySteps: 10, observations, filter, members, cycles, seed }));
      })
    );
    const times = await study.jobs(analysisTime, jobs);
    const seconds = (filter: string, observations: number) =>
      times.filter((_, k) => jobs[k].filter === filter && jobs[k].observations === observations)
        .map((time) => PAPER_CYCLES * time);
    const totals = times.map((time) => PAPER_CYCLES * time).filter((total) => total > 0);
    const domain = [Math.min(...totals) / 1.5, 1.5 * Math.max(...totals)] as const;
    const charts = TIMED_COUNTS.map((observations) =>
      lineChart({
        title: `${observations} observations`,
        x: { label: "Members k", log: true },
        y: { label: `Seconds for ${PAPER_CYCLES} analyses`, log: true, domain },
        width: 220,
        series: filters.map((filter) => ({
          name: TIMED[filter],
          x: TIMED_SIZES,
          y: seconds(filter, observations),
          style: "line-points",
        })),
      })
    );
    study.figure(
      "fig6",
      "The time of the analyses alone, scaled up from the median of 3 (dense LETKF) or 60 (the others). " +
        "The dense LETKF forms its whole transform, and the thin one does not.",
      panels(charts, { columns: 3 }),
    );
    const [dense, thin, lpf] = filters.map((filter) => {
      const each = TIMED_COUNTS.map((observations) => seconds(filter, observations).slice(-3));
      return { slope: mean(each.map((y) => logSlope(TIMED_SIZES.slice(-3), y))), last: mean(each.map((y) => y[2])) };
    });
    study.claim("7", {
      measured: `slopes ${listed([dense.slope, lpf.slope])}; ${brief(dense.last / lpf.last)} times faster`,
      holds: "reported",
      note: `The library's LETKF forms no transform. Its slope is ${brief(thin.slope)}, and at k = 400 it takes ` +
        `${brief(thin.last / lpf.last)} times as long as the LPF.`,
    });
  },
};
