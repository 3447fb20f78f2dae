/** The single update and the twin experiment. */
import * as S from "@sextant/sextant";
import {
  ERROR_VARIANCE,
  gridMean,
  INITIAL_STD,
  initialErrors,
  layerOf,
  NOISE_STD,
  smoothErrors,
  STATIONS,
  TWIN_CORRELATION,
} from "./setting.ts";

/** The ensemble analysis as published and with perturbed observations, and the two extended Kalman filters. */
export type Method = "published" | "perturbed" | "ekf" | "simplified ekf";

export interface TwinJob {
  method: Method;
  /** The time of the last analysis. With 0 the run is a single update. */
  end: number;
  layerCorrelation?: number;
  members?: number;
  seed?: number;
}

/** Both layers after an analysis. A Kalman filter has one estimate, which stands for both. */
export interface Analysed {
  truth: number[];
  central: number[];
  mean: number[];
  variance: number[];
}

export interface TwinRun {
  /** Each layer's mean predicted variance, before and after each analysis in turn. */
  variances: number[][];
  /** At every multiple of 10 time units. */
  analysed: Analysed[];
}

export const OBSERVATION_INTERVAL = 2;

/** The eddy's own run, observed without error. */
function observedEddy(end: number): { observations: S.Batch[]; truths: Float64Array[] } {
  const model = S.layeredBasin(), state = model.spinUp(), operator = S.selectionOperator(STATIONS);
  const error = S.gaussianErrors(S.diagonalCovariance(Math.sqrt(ERROR_VARIANCE), STATIONS.length));
  const times = S.range(end / OBSERVATION_INTERVAL + 1).map((k) => k * OBSERVATION_INTERVAL);
  const truths = times.map((time, k) => S.integrate(model, state, { start: times[k - 1] ?? 0, end: time }).slice());
  return {
    truths,
    observations: times.map((time, k) => ({ time, values: S.pick(truths[k], STATIONS), operator, error })),
  };
}

function filterOf(job: Required<TwinJob>): { filter: S.Filter; initial: S.PriorOptions } {
  const { method, members, layerCorrelation, seed } = job;
  if (method === "ekf" || method === "simplified ekf") {
    return {
      filter: S.ekf(),
      initial: { mean: 0, covariance: smoothErrors(INITIAL_STD, layerCorrelation).covariance() },
    };
  }
  const filter = S.enkf({ members, perturbations: method === "published" ? "none" : "centred" });
  return {
    filter: S.centralForecast({ filter }),
    initial: { members: initialErrors(members, layerCorrelation, seed) },
  };
}

/** Assimilates the eddy's observations, from a first guess of zero. */
export function twinRun(given: TwinJob): TwinRun {
  const job = { layerCorrelation: TWIN_CORRELATION, members: 0, seed: 1, ...given };
  const model = S.layeredBasin({
    tangent: job.method === "simplified ekf" ? "advection" : "exact",
    noiseCovariance: job.end > 0 ? smoothErrors(NOISE_STD, job.layerCorrelation).covariance() : undefined,
  });
  const { filter, initial } = filterOf(job), run: TwinRun = { variances: [[], []], analysed: [] };
  const experiment = S.assimilation({ model, ...observedEddy(job.end), initial, seed: job.seed });
  for (const { time, truth, forecast, analysis } of experiment.steps(filter)) {
    run.variances.forEach((curve, layer) =>
      curve.push(gridMean(layerOf(forecast.variance, layer)), gridMean(layerOf(analysis.variance, layer)))
    );
    if (time % 10 !== 0) continue;
    const { mean } = analysis.members ? S.moments(analysis.members) : analysis;
    run.analysed.push({
      truth: [...truth!],
      central: [...analysis.mean],
      mean: [...mean],
      variance: [...analysis.variance],
    });
  }
  return run;
}

/** The gain of each station, from the stations' covariances with the state. */
function gainOf(covariances: S.Matrix): number[][] {
  const innovations = S.addToDiagonal(S.selectColumns(covariances, STATIONS), ERROR_VARIANCE);
  const gain = S.solveCholesky(S.cholesky(innovations), covariances);
  return S.range(gain.rows).map((k) => [...S.row(gain, k)]);
}

function sampledGain(members: number, layerCorrelation: number, seed: number): number[][] {
  const anomalies = initialErrors(members, layerCorrelation, seed), factor = 1 / (members - 1);
  return gainOf(S.multiply(S.selectRows(anomalies, STATIONS), anomalies, { transposeB: true, factor }));
}

/** The exact gain and, for each size, the first ensemble's gain and every ensemble's relative Frobenius error. */
export function gains(
  job: { sizes: number[]; seeds: number[][]; layerCorrelation: number },
): { exact: number[][]; sampled: { gain: number[][]; errors: number[] }[] } {
  const exact = gainOf(S.selectRows(smoothErrors(INITIAL_STD, job.layerCorrelation).covariance().dense(), STATIONS));
  const all = exact.flat(), size = S.rmse(all, all.map(() => 0));
  const sampled = job.sizes.map((members, k) => {
    const each = job.seeds[k].map((seed) => sampledGain(members, job.layerCorrelation, seed));
    return { gain: each[0], errors: each.map((gain) => S.rmse(gain.flat(), all) / size) };
  });
  return { exact, sampled };
}
