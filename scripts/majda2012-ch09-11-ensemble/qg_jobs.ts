/** The runs of sections 11.4 and 11.5, on the two-layer flows. */
import * as S from "@sextant/sextant";
import { boxEakf, type BoxOptions } from "./box_eakf.ts";
import * as QG from "./qg_stand_in.ts";
import { densityOf, scoreRun } from "./scoring.ts";

/** The waves (k, l) that are followed: one of each conjugate pair with |k|, |l| up to this. */
const FOLLOWED = 3;
const WAVES = Array.from({ length: (FOLLOWED + 1) * (2 * FOLLOWED + 1) }, (_, i) => ({
  k: i % (2 * FOLLOWED + 1) - FOLLOWED,
  l: Math.floor(i / (2 * FOLLOWED + 1)),
})).filter(({ k, l }) => l > 0 || k > 0);

/** A matrix that gives the real and then the imaginary part of each wave's coefficient from a field. */
function wavesFromField(points: number): S.Matrix {
  return S.tabulate(2 * WAVES.length, points * points, (row, i) => {
    const { k, l } = WAVES[row >> 1], angle = -2 * Math.PI * (k * (i % points) + l * Math.floor(i / points)) / points;
    return (row & 1 ? Math.sin(angle) : Math.cos(angle)) / points ** 2;
  });
}

/** The mean square of a complex series, and about its mean the densities and every `skip`-th autocorrelation. */
function statisticsOf(parts: Float64Array[], lags: number, skip: number) {
  const [re, im] = parts.map((part) => S.anomaliesOf(S.matrix(1, part.length, part)).anomalies.data);
  const variance = (S.dot(re, re) + S.dot(im, im)) / re.length;
  const lagged = (a: Float64Array, b: Float64Array, lag: number) =>
    S.dot(a.subarray(lag), b.subarray(0, b.length - lag)) / (a.length - lag) / variance;
  const shown = Array.from({ length: Math.floor(lags / skip) + 1 }, (_, j) => j * skip);
  return {
    power: (S.dot(parts[0], parts[0]) + S.dot(parts[1], parts[1])) / re.length,
    densities: [re, im].map((part) => densityOf(part, 0, 3 * Math.sqrt(variance), 31)),
    lags: shown,
    real: shown.map((lag) => lagged(re, re, lag) + lagged(im, im, lag)),
    imaginary: shown.map((lag) => lagged(im, re, lag) - lagged(re, im, lag)),
  };
}

/**
 * The statistics of the barotropic ψ along a free run. A wave's `share` is that of its pair in the variance. Variances
 * are about zero, which is the climate's mean since the equations are the same everywhere.
 */
export function flowClimate(job: QG.Flow & { start: number[]; duration: number; longestLag: number }) {
  const { sampling } = QG.REGIMES[job.regime], points = QG.pointsOf(job), count = Math.round(job.duration / sampling);
  const projection = wavesFromField(points), series = S.matrix(projection.rows, count);
  const snapshots: { time: number; field: number[] }[] = [];
  let squares = 0, taken = 0;
  for (const state of QG.freeRun(job, job.start, sampling, count)) {
    const field = QG.barotropicOf(state);
    S.setColumn(series, taken++, S.multiplyVector(projection, field));
    squares += S.dot(field, field);
    if (taken === count >> 1 || taken === count) snapshots.push({ time: taken * sampling, field: [...field] });
  }
  const variance = squares / count / points ** 2;
  const lags = Math.min(count >> 1, Math.round(job.longestLag / sampling));
  const waves = WAVES.map((wave, i) => {
    const found = statisticsOf([S.row(series, 2 * i), S.row(series, 2 * i + 1)], lags, Math.ceil(lags / 200));
    return { ...wave, ...found, lags: found.lags.map((lag) => lag * sampling), share: 2 * found.power / variance };
  });
  return { variance, snapshots, waves: waves.sort((a, b) => b.share - a.share) };
}

export interface FlowRun extends QG.FlowTwin, Pick<BoxOptions, "inflated" | "fields"> {
  /** D, in cells of the book's grid. */
  bookRadius: number;
  burnIn: number;
}

/** The local EAKF with the book's 48 members and r = 0.2: its scores of the barotropic ψ, and each cycle's error. */
export function flowScores(run: FlowRun) {
  const { inflated, fields, burnIn } = run, members = 48, errors: number[] = [];
  const box = { points: QG.pointsOf(run), radius: QG.radiusOf(run, run.bookRadius) };
  const filter = boxEakf({ members, ...box, inflation: 0.2, inflated, fields });
  const scores = scoreRun(QG.flowTwin(run, QG.climateMembers(run, members)), filter, {
    burnIn,
    part: QG.barotropicOf,
    watch: ({ analysis, truth }) => errors.push(S.rmse(QG.barotropicOf(analysis.mean), QG.barotropicOf(truth!))),
  });
  return { ...scores, errors };
}
