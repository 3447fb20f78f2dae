/** Watches the steps of a run and sums them up. What it holds is plain data, so a checkpoint can include it. */
import { type Space, variableName } from "../core/model.ts";
import { pooled } from "../math/allocation.ts";
import { checkedIndices } from "../math/matrix.ts";
import { Random } from "../math/random.ts";
import { indicesUpTo, mean } from "../math/vector.ts";
import {
  addInnovations,
  emptySums,
  innovationStatistics,
  type InnovationSums,
  predictedMoments,
} from "../scores/innovations.ts";
import { addRanks, crps, rankBins, rmse, spread } from "../scores/scores.ts";
import { timeAverage } from "../scores/statistics.ts";
import type { Step } from "./cycle.ts";
import {
  countRejected,
  noObservations,
  type ObservationCounts,
  type Result,
  type Staged,
  type Trajectory,
} from "./result.ts";

/** The scores that cost enough to be optional. */
export type OptionalScore = "crps" | "ranks" | "likelihood";

/** The record of a run so far. */
export interface Recording
  extends Pick<Result, "burnIn" | "series" | "ranks" | "observations" | "last" | "warnings" | "trajectory"> {
  /** The optional scores to take. */
  scores: readonly OptionalScore[];
  /** The most cycles of estimates to keep. */
  keepLast: number;
  /** The sums for the innovation statistics. */
  sums: InnovationSums;
  /** The log-likelihood so far; NaN once a cycle has given none. */
  logLikelihood: number;
  /** The last analysis. */
  final: { time: number; mean: Float64Array; variance: Float64Array };
}

const KEPT_INNOVATIONS = 50;
const STAGES = ["analysis", "forecast"] as const;
const staged = <T>(make: (stage: keyof Staged) => T): Staged<T> => ({
  analysis: make("analysis"),
  forecast: make("forecast"),
});
const root = (variance: number): number => Math.sqrt(Math.max(0, variance));

/** A consistency above this, over enough observations, means that the filter trusts itself far too much. */
const INCONSISTENT = 3, ENOUGH_OBSERVATIONS = 30;

/** An empty record. `skipped` counts the observations that never reach the loop. */
export function startRecording(
  space: Space,
  options: {
    burnIn: number;
    scores: readonly OptionalScore[];
    keep: boolean | ArrayLike<number>;
    keepLast?: number;
    skipped?: ObservationCounts;
  },
): Recording {
  const { burnIn, scores, keep, skipped } = options;
  const indices = keep &&
    Array.from(keep === true ? indicesUpTo(space.size) : checkedIndices(keep, space.size, "keep variables"));
  const empty = { mean: [], std: [], forecastMean: [], forecastStd: [], truth: [], observed: [], innovations: [] };
  return {
    burnIn,
    scores,
    keepLast: options.keepLast ?? Infinity,
    series: { time: [], spread: staged(() => []), consistency: [], diagnostics: {} },
    observations: structuredClone(skipped) ?? noObservations(),
    sums: emptySums(),
    logLikelihood: 0,
    final: { time: NaN, mean: new Float64Array(0), variance: new Float64Array(0) },
    last: {},
    warnings: [],
    trajectory: indices ? { indices, variables: indices.map((i) => variableName(space, i)), ...empty } : undefined,
  };
}

function keepEstimates(
  trajectory: Trajectory,
  { analysis, forecast, truth, batch, predicted }: Step,
  most: number,
): void {
  const kept = (values: Float64Array) => trajectory.indices.map((i) => values[i]);
  const observed = new Float64Array(analysis.mean.length).fill(NaN);
  batch.operator.indices?.forEach((i, k) => observed[i] = batch.values[k]);
  trajectory.mean.push(kept(analysis.mean));
  trajectory.std.push(kept(analysis.variance).map(root));
  trajectory.forecastMean.push(kept(forecast.mean));
  trajectory.forecastStd.push(kept(forecast.variance).map(root));
  trajectory.observed.push(kept(observed));
  if (truth) trajectory.truth.push(kept(truth));
  const { variances } = batch.error.covariance, first = batch.values.subarray(0, KEPT_INNOVATIONS);
  trajectory.innovations.push(
    Array.from(first, (value, k) => (value - predicted.mean[k]) / root(predicted.variance[k] + variances[k])),
  );
  if (trajectory.mean.length <= most) return;
  const { indices: _indices, variables: _variables, ...byCycle } = trajectory;
  for (const rows of Object.values(byCycle)) rows.shift();
}

function scoreAgainstTruth(recording: Recording, step: Step, truth: Float64Array): void {
  const { series, scores } = recording;
  for (const stage of STAGES) {
    (series.rmse ??= staged(() => []))[stage].push(rmse(step[stage].mean, truth));
    if (scores.includes("crps")) (series.crps ??= staged(() => []))[stage].push(crps(step[stage], truth));
    if (!scores.includes("ranks") || step.index < recording.burnIn) continue;
    recording.ranks ??= staged((which) => new Array(rankBins(step[which])).fill(0));
    addRanks(recording.ranks[stage], step[stage], truth, new Random(step.index).fork("ranks", stage));
  }
}

function keepReports({ series, last, warnings }: Recording, step: Step): void {
  for (const name in step.diagnostics) {
    const value = last[name] = step.diagnostics[name];
    if (typeof value === "number") series.diagnostics[name] ??= new Array(series.time.length - 1).fill(NaN);
  }
  for (const name in series.diagnostics) series.diagnostics[name].push(Number(step.diagnostics[name] ?? NaN));
  for (const message of step.warnings) {
    const known = warnings.find((warning) => warning.message === message);
    if (known) known.count++;
    else warnings.push({ message, firstCycle: step.index + 1, count: 1 });
  }
}

/** Adds a step to the record. */
export function record(recording: Recording, step: Step): void {
  const { series, observations } = recording, { time, batch, analysis, counts } = step;
  series.time.push(time);
  for (const stage of STAGES) series.spread[stage].push(spread(step[stage]));
  if (step.truth) scoreAgainstTruth(recording, step, step.truth);
  const sums = step.index < recording.burnIn ? emptySums() : recording.sums;
  const fitted = pooled(() => predictedMoments(analysis, batch.operator));
  series.consistency.push(addInnovations(sums, batch, step.predicted, fitted));
  observations.used += counts.used;
  observations.missing += counts.missing;
  countRejected(observations, "gross error", counts.rejected);
  recording.logLikelihood += analysis.logLikelihood ?? NaN;
  recording.final = { time, mean: analysis.mean, variance: analysis.variance };
  keepReports(recording, step);
  if (recording.trajectory) keepEstimates(recording.trajectory, step, recording.keepLast);
}

/** The part of a result that comes from the record. */
export function summarize(
  recording: Recording,
  diverged: boolean,
): Omit<Result, "format" | "version" | "seed" | "settings" | "seconds"> {
  const { burnIn, series, final, logLikelihood } = recording, cycles = series.time.length;
  const scored = (values: number[]) => diverged ? [] : values.slice(burnIn);
  const [errors, spreads, ranked] = [series.rmse, series.spread, series.crps].map((both) =>
    both && staged((stage) => timeAverage(scored(both[stage])))
  );
  const [means, standardError] = (["mean", "standardError"] as const).map((key) => ({
    rmse: errors && staged((stage) => errors[stage][key]),
    spread: staged((stage) => spreads![stage][key]),
    crps: ranked && staged((stage) => ranked[stage][key]),
  }));
  const innovations = innovationStatistics(diverged ? emptySums() : recording.sums), warnings = [...recording.warnings];
  if (innovations.consistency > INCONSISTENT && innovations.count >= ENOUGH_OBSERVATIONS) {
    const message =
      `The squared innovations are ${innovations.consistency.toPrecision(3)} times what the spread and the ` +
      "observation errors allow, so the filter may have lost track. Try more inflation, members or model noise.";
    warnings.push({ message, firstCycle: burnIn + 1, count: cycles - burnIn });
  }
  const recorded = Object.entries(series.diagnostics);
  return {
    cycles,
    burnIn,
    ...means,
    standardError,
    ranks: recording.ranks,
    innovations,
    logLikelihood: Number.isNaN(logLikelihood) || diverged ? undefined : logLikelihood,
    observations: recording.observations,
    final: { time: final.time, mean: Array.from(final.mean), std: Array.from(final.variance, root) },
    diagnostics: Object.fromEntries(
      recorded.map(([name, all]) => [name, mean(scored(all).filter((v) => !Number.isNaN(v)))]),
    ),
    last: recording.last,
    warnings,
    series,
    trajectory: recording.trajectory,
  };
}
