/** What the sections share: repeated runs, and the charts of errors and fields. */
import { mean, range } from "@sextant/sextant";
import { type Figure, lineChart, type LineChartOptions, type Series } from "@sextant/sextant/plot";
import type { Study } from "@sextant/sextant/report";
import type { SizeName } from "./claims.ts";
import { type Outcome, type Snapshot, type Sparse, SPARSE_ERROR, type SparseEstimator, sparseRuns } from "./jobs.ts";

export const SPECTRA = ["flat", "-5/3"] as const, FOURIER_METHODS = ["FDKF", "VSDAF", "SDAF", "RFDKF"] as const;
export const SMALL = { width: 300, height: 150 };
export const MODEL_KEY = "FE, BE and TR are the forward Euler, backward Euler and trapezoidal models, with their own " +
  "noise (fd) or with information noise (info).";
const UNFILTERED_COLOR = "#999999";

export const ringOf = (size: number): number[] => range(size).map((j) => 2 * Math.PI * j / size);
export const spectrumName = (spectrum: string): string => spectrum === "flat" ? "flat spectrum" : "k^-5/3";
export const largestGap = (found: number[], wanted: number[]): number =>
  Math.max(...found.map((value, i) => Math.abs(value - wanted[i])));
export const largestRelativeGap = (found: number[], wanted: number[]): number =>
  Math.max(...found.map((value, i) => Math.abs(value / wanted[i] - 1)));

/** An estimator's outcome on the first truth, with its time means taken over all truths. */
export type Repeated = Outcome & { each: number[] };

/** Gathers the outcomes of each truth by estimator. */
export function repeated(byTruth: Outcome[][]): Repeated[] {
  return byTruth[0].map((first, i) => {
    const all = (key: "rms" | "correlation" | "memberError") => byTruth.map((outcomes) => outcomes[i][key] ?? NaN);
    const means = {
      rms: mean(all("rms")),
      correlation: mean(all("correlation")),
      memberError: mean(all("memberError")),
    };
    return { ...first, ...means, each: all("rms") };
  });
}

/** Runs estimators on the same truths of a sparse problem. Only the first truth keeps series and fields. */
export async function sparseOutcomes(
  study: Study<SizeName>,
  problem: Sparse,
  estimators: SparseEstimator[],
  truths = study.sizes.repetitions,
): Promise<Repeated[]> {
  const bare = estimators.map((one) => ({ ...one, snapshots: undefined }));
  const jobs = range(truths).map((k) => ({
    ...problem,
    estimators: k ? bare : estimators,
    seed: study.seed("sparse", k),
  }));
  return repeated(await study.jobs(sparseRuns, jobs));
}

/** Errors against time, beside the level of the observations' error. */
export function errorChart(
  title: string,
  dt: number,
  runs: Record<string, Outcome>,
  errorStd = SPARSE_ERROR,
): LineChartOptions {
  const series: Series[] = Object.entries(runs).map(([name, { errors }]) => ({
    name,
    x: errors.map((_, k) => (k + 1) * dt),
    y: errors,
    color: name === "unfiltered" ? UNFILTERED_COLOR : undefined,
  }));
  const end = dt * Math.max(...series.map(({ y }) => y.length));
  series.push({ name: "observation error", x: [dt, end], y: [errorStd, errorStd], style: "dashed", color: "black" });
  return { ...SMALL, title, x: "Time", y: { label: "RMS error", log: true }, series };
}

/** An estimate beside the truth and its observations. */
export function snapshotChart(title: string, snapshot: Snapshot | undefined, unfiltered?: Snapshot): Figure {
  if (!snapshot) {
    return lineChart({ ...SMALL, title: `${title}: blew up`, x: "x", y: "u", series: [{ name: "", y: [NaN] }] });
  }
  const { time, truth, estimate, observed } = snapshot, x = ringOf(truth.length);
  const series: Series[] = [
    { name: "estimate", x, y: estimate },
    { name: "truth", x, y: truth, style: "dashed", color: "black" },
    { name: "observations", x: ringOf(observed.length), y: observed, style: "points" },
  ];
  if (unfiltered) series.unshift({ name: "unfiltered", x, y: unfiltered.estimate, color: UNFILTERED_COLOR });
  return lineChart({ ...SMALL, title: `${title}, t = ${+time.toFixed(1)}`, x: "x", y: "u", series });
}
