/** Forecasts of the error with no data: by ensembles, and by the covariance equation. */
import * as S from "@sextant/sextant";
import {
  AREA,
  gridMean,
  INITIAL_STD,
  initialErrors,
  layerOf,
  NOISE_STD,
  PREDICTION_CORRELATION,
  smoothErrors,
  STATIONS,
} from "./setting.ts";

export const END = 200;
/** The time between points of the curves. */
export const INTERVAL = 2;
export const MAP_TIMES = [0, 10, 20, 40, 100, 200];

/** The upper layer at one time. */
export interface Maps {
  estimate: number[];
  variance: number[];
  /** With the first station. */
  covariance: number[];
}

export interface ErrorForecast {
  /** V at each multiple of the interval. */
  variances: number[];
  /** At each of the map times. */
  maps: Maps[];
  /** The last estimate, of both layers. */
  final: number[];
}

export interface MonteCarloForecast extends ErrorForecast {
  /** At the start and at the end: the first six members, and the correlation of the layers' anomalies. */
  ends: { members: number[][]; layerCorrelation: number }[];
  /** The share of members whose largest |ψ| in the upper layer is at last a maximum. */
  anticyclonic: number;
}

/** Adds a time to a forecast. The covariance is `root` times its transpose. */
function record(forecast: ErrorForecast, time: number, estimate: Float64Array, root: S.Matrix): void {
  const variance = S.range(root.rows).map((i) => S.dot(S.row(root, i), S.row(root, i)));
  forecast.variances.push(gridMean(variance));
  if (time === END) forecast.final = [...estimate];
  if (!MAP_TIMES.includes(time)) return;
  const covariance = layerOf(S.multiplyVector(root, S.row(root, STATIONS[0])), 0);
  forecast.maps.push({ estimate: layerOf(estimate, 0), variance: layerOf(variance, 0), covariance });
}

function anticyclonicShare(members: S.Matrix): number {
  const uppers = S.range(members.columns).map((j) => layerOf(S.column(members, j), 0));
  return uppers.filter((psi) => Math.max(...psi) > -Math.min(...psi)).length / members.columns;
}

/** The same seed gives the same initial members with and without noise. */
export function monteCarloForecast(job: { members: number; noisy: boolean; seed: number }): MonteCarloForecast {
  const noiseCovariance = job.noisy ? smoothErrors(NOISE_STD, PREDICTION_CORRELATION).covariance() : undefined;
  const model = S.layeredBasin({ noiseCovariance }), noise = new S.Random(job.seed).fork("noise");
  const members = S.shiftRows(initialErrors(job.members, PREDICTION_CORRELATION, job.seed), model.spinUp());
  const forecast: Omit<MonteCarloForecast, "anticyclonic"> = { variances: [], maps: [], final: [], ends: [] };
  for (let time = 0; time <= END; time += INTERVAL) {
    S.integrate(model, members, { start: Math.max(0, time - INTERVAL), end: time }, noise);
    const { mean, anomalies } = S.anomaliesOf(members, 1 / Math.sqrt(job.members - 1));
    record(forecast, time, mean, anomalies);
    if (time > 0 && time < END) continue;
    forecast.ends.push({
      members: S.range(Math.min(6, job.members)).map((j) => [...S.column(members, j)]),
      layerCorrelation: S.correlation(S.rowRange(anomalies, 0, AREA).data, S.rowRange(anomalies, AREA, 2 * AREA).data),
    });
  }
  return { ...forecast, anticyclonic: anticyclonicShare(members) };
}

/** A root of the initial covariance: its eigenvectors above rounding, or random errors whose covariance it is. */
function initialRoot(probes: number, seed: number): S.Matrix {
  const errors = smoothErrors(INITIAL_STD, PREDICTION_CORRELATION);
  if (probes > 0) return S.scale(errors.sample(probes, new S.Random(seed)), 1 / Math.sqrt(probes));
  const { values, vectors } = S.symmetricEigen(errors.covariance().dense());
  const rank = values.filter((value) => value > 1e-13 * values[0]).length;
  return S.tabulate(vectors.rows, rank, (i, k) => vectors.data[i * vectors.columns + k] * Math.sqrt(values[k]));
}

/** P = Z Zᵀ, with Z carried by the tangent along the central forecast, which is the estimate. */
export function covarianceForecast(
  job: { tangent: "exact" | "advection"; probes: number; seed: number },
): ErrorForecast {
  const model = S.layeredBasin({ tangent: job.tangent }), central = model.spinUp();
  const root = initialRoot(job.probes, job.seed), forecast: ErrorForecast = { variances: [], maps: [], final: [] };
  for (let time = 0; time <= END; time += INTERVAL) {
    for (const span of S.stepsOf(model, { start: Math.max(0, time - INTERVAL), end: time })) {
      model.tangent!(central, root, span.time, span.dt);
      model.advance(S.asColumn(central), span);
    }
    record(forecast, time, central, root);
  }
  return forecast;
}
