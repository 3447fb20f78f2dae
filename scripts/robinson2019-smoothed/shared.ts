/** What the sections share: the sizes, and a few charts and summaries. */
import { quantile, range } from "@sextant/sextant";
import { type AxisOptions, type Figure, figure, PALETTE } from "@sextant/sextant/plot";
import type { Size } from "@sextant/sextant/report";

export const SIZES = {
  repetitions: { quick: 3, full: 3, paper: 1, about: "Truths of the advection model." },
  grid: { quick: 256, full: 2048, about: "Points of the advection model; a multiple of 128." },
  sweepGrid: { quick: 256, full: 256, paper: 2048, about: "Its points in figure 2.4; a multiple of 128." },
  sweepLengths: { quick: 11, full: 26, paper: 101, about: "Values of l² in figure 2.4." },
  trueTrials: { quick: 1, full: 1, paper: 4, about: "Truths of the two-scale model at its true size, J = 128." },
  trueDropped: { quick: 100, full: 100, about: "Cycles dropped there." },
  trueScored: {
    quick: 20,
    full: 50,
    paper: 1400,
    about: "Cycles scored there. From 1400, each filter has its own burn-in.",
  },
  trueMembers: { quick: 400, full: 400, paper: 1200, about: "The largest ensemble there: 400, 800 or 1200." },
  smallTrials: { quick: 1, full: 4, paper: null, about: "Truths of the smaller model, J = 16, with 200 members." },
  smallDropped: { quick: 20, full: 40, paper: null, about: "Cycles dropped on the smaller model." },
  smallScored: { quick: 20, full: 80, paper: null, about: "Cycles scored on it with 200 members." },
  largeTrials: { quick: 1, full: 2, paper: null, about: "Truths of the smaller model with 1200 members." },
  largeScored: { quick: 10, full: 70, paper: null, about: "Cycles scored on it with 1200 members." },
  sobolArms: { quick: 6, full: 10, paper: null, about: "Sobol points of each search." },
  guidedArms: { quick: 4, full: 10, paper: null, about: "Points that each search then chooses." },
  armTrials: { quick: 2, full: 2, paper: 4, about: "Truths for each of those points." },
  armDropped: { quick: 10, full: 15, paper: 100, about: "Cycles dropped in each." },
  armScored: { quick: 10, full: 25, paper: 1400, about: "Cycles scored in each." },
} as const satisfies Record<string, Size>;

export type SizeName = keyof typeof SIZES;

export const evenly = (from: number, to: number, count: number): number[] =>
  range(count).map((i) => +(from + (to - from) * i / (count - 1)).toPrecision(12));
export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);
export const falls = (values: number[]): boolean => values.every((value, k) => k === 0 || value < values[k - 1]);
export const between = (least: number, greatest: number) => (value: number): boolean =>
  value >= least && value <= greatest;
export const near = (target: number, tolerance: number): (value: number) => boolean =>
  between(target - tolerance, target + tolerance);

export const BOX_KEY = "Boxes show the quartiles, and whiskers the extremes.";

/** A box for each sample, from its quartiles, with whiskers to its extremes. `level` is a dashed line to compare with. */
export function boxPlot(label: string, xs: number[], y: AxisOptions, samples: number[][], level?: number): Figure {
  const values = samples.map((sample, k) => {
    const [least, lower, middle, upper, greatest] = [0, 0.25, 0.5, 0.75, 1].map((share) => quantile(sample, share));
    return { x: xs[k], least, lower, middle, upper, greatest };
  });
  const x = { field: "x", type: "ordinal", title: label, axis: { labelAngle: 0 } };
  const at = (field: string) => ({
    field,
    type: "quantitative",
    title: y.label,
    scale: { type: y.log ? "log" : "linear", domain: y.domain },
  });
  const layer: Figure[] = [
    { mark: "rule", encoding: { x, y: at("least"), y2: { field: "greatest" } } },
    { mark: { type: "bar", size: 18, color: PALETTE[5] }, encoding: { x, y: at("lower"), y2: { field: "upper" } } },
    { mark: { type: "tick", size: 18, thickness: 2, color: "black" }, encoding: { x, y: at("middle") } },
  ];
  if (level !== undefined) {
    const mark = { type: "rule", strokeDash: [5, 3], color: PALETTE[1] };
    layer.push({ data: { values: [{ level }] }, mark, encoding: { y: at("level") } });
  }
  return figure({ width: 440, height: 240, data: { values }, layer });
}
