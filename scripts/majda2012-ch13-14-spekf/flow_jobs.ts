/**
 * The runs of section 13.3, on the two-layer flows. The 12 waves that the stations resolve are independent in the cheap
 * filters, so they are run as modes 1 to 12 of a ring that is observed everywhere.
 */
import * as S from "@sextant/sextant";
import { boxEakf } from "../majda2012-ch09-11-ensemble/box_eakf.ts";
import * as QG from "../majda2012-ch09-11-ensemble/qg_stand_in.ts";
import { correlationAbout } from "../majda2012-ch09-11-ensemble/scoring.ts";

/** One of each conjugate pair with |k| and |l| up to 2. */
export const WAVES = Array.from({ length: 12 }, (_, i) => ({ k: (i + 3) % 5 - 2, l: Math.floor((i + 3) / 5) }));
const RING = 2 * WAVES.length + 1, STATIONS = 6, BETA = 2, FACTORS = [0.01, 0.03, 0.1, 0.3, 1];

/** The matrix that gives the ring's list of modes from a square field. */
function projectionOf(points: number): S.Matrix {
  return S.tabulate(RING + 1, points * points, (row, i) => {
    if (row < 2) return 0;
    const { k, l } = WAVES[(row >> 1) - 1],
      angle = -2 * Math.PI * (k * (i % points) + l * Math.floor(i / points)) / points;
    return (row & 1 ? Math.sin(angle) : Math.cos(angle)) / points ** 2;
  });
}

type Path = QG.Flow & { start: number[]; duration: number };

/** At each sampling time, the barotropic flow's waves, its values at the stations, and its mean square. */
function sampled(path: Path) {
  const { sampling } = QG.REGIMES[path.regime], points = QG.pointsOf(path), stations = QG.stationsOf(path);
  if (points % STATIONS) throw new S.InputError(`Cannot space 6 stations evenly on ${points} points a side.`);
  const projection = projectionOf(points);
  let end = Float64Array.from(path.start) as Float64Array;
  const samples = Array.from(QG.freeRun(path, path.start, sampling, Math.round(path.duration / sampling)), (state) => {
    const field = QG.barotropicOf(end = state);
    return {
      modes: S.multiplyVector(projection, field),
      stations: S.pick(field, stations),
      square: S.dot(field, field) / field.length,
    };
  });
  return { samples, sampling, end: [...end] };
}

type Samples = ReturnType<typeof sampled>;

/** What a run of a regime teaches. */
export interface Fit {
  statistics: S.FieldStatistics;
  variance: number;
  /** The factor on SPEKF's noises. */
  factor: number;
  /** The state at the end of the run. */
  end: number[];
}

export interface Network {
  interval: number;
  errorVariance: number;
}

function methodOf(scheme: string, { statistics, factor }: Pick<Fit, "statistics" | "factor">, dt: number) {
  const rossby = [0, ...WAVES.map(({ k, l }) => BETA * k / (k * k + l * l))];
  const model = S.meanStochasticModel(statistics, { dt, frequency: scheme === "MSM2" ? rossby : undefined });
  const noise = model.processes.map(({ noiseRate }) => 4 * factor * Math.sqrt(noiseRate));
  if (scheme === "SPEKF") return { model, filter: S.spekf({ biasNoise: noise, dampingNoise: noise }) };
  return { model, filter: scheme.startsWith("SPEKF") ? S.spekf() : S.rfdkf() };
}

/** A filter's scores in each cycle, and the seconds that one takes. A run that diverges stops short. */
export interface Track {
  errors: number[];
  correlations: number[];
  seconds: number;
  /** The barotropic field at the cycle asked for. */
  snapshot: number[];
}

/** The truths and the observations of a network, as the ring has them. */
function observedOn({ samples, sampling }: Samples, { interval, errorVariance }: Network, seed: number) {
  const skip = Math.round(interval / sampling), truths = samples.filter((_, k) => (k + 1) % skip === 0);
  const random = new S.Random(seed), projection = projectionOf(STATIONS);
  const readings = truths.map(({ stations }) =>
    stations.map((value) => value + Math.sqrt(errorVariance) * random.normal())
  );
  const gauges = {
    operator: S.selectionOperator(S.range(RING)),
    error: S.gaussianErrors(S.diagonalCovariance(Math.sqrt(RING * errorVariance) / STATIONS, RING)),
  };
  const batches = readings.map((values, k) => {
    return { time: (k + 1) * interval, values: S.fieldOfModes(S.multiplyVector(projection, values), RING), ...gauges };
  });
  return { truths, readings, batches };
}

/** The scores follow from Parseval's theorem, with the waves that are not filtered estimated as zero. */
function followed({ model, filter }: { model: S.OuField; filter: S.Filter }, seen: ReturnType<typeof observedOn>) {
  const initial = { mean: 0, covariance: model.climate, time: 0 };
  const result = S.assimilation({ model, observations: seen.batches, initial }).run(filter, { scores: [], keep: true });
  const estimates = result.trajectory!.mean.map((field) => S.modesOfField(Float64Array.from(field)));
  const products = estimates.map((modes, k) => ({
    own: 2 * S.dot(modes, modes),
    cross: 2 * S.dot(modes, seen.truths[k].modes),
  }));
  return {
    estimates,
    errors: products.map(({ own, cross }, k) => Math.sqrt(own - 2 * cross + seen.truths[k].square)),
    correlations: products.map(({ own, cross }, k) => cross / Math.sqrt(own * seen.truths[k].square)),
    seconds: result.seconds / result.cycles,
    diverged: result.diverged !== undefined,
  };
}

/** Fits a regime's climate, and then SPEKF's factor for one network, whose error variance is `share` of the flow's. */
export function flowFit(job: Path & { longestLag: number; interval: number; share: number; seed: number }): Fit {
  const run = sampled(job), fields = run.samples.map(({ modes }) => S.fieldOfModes(modes, RING));
  // Every wave's true mean is zero, but the jets wander too slowly to show it. A series with its negative has that mean.
  const series = [...fields, ...fields.map((field) => field.map((value) => -value))];
  const statistics = S.fieldStatistics(series, { interval: run.sampling, longestLag: job.longestLag, tapered: true });
  const variance = S.mean(run.samples.map(({ square }) => square));
  const seen = observedOn(run, { interval: job.interval, errorVariance: job.share * variance }, job.seed);
  const errors = FACTORS.map((factor) => {
    const { errors, diverged } = followed(methodOf("SPEKF", { statistics, factor }, job.interval), seen);
    return diverged ? Infinity : S.mean(errors);
  });
  return { statistics, variance, factor: FACTORS[errors.indexOf(Math.min(...errors))], end: run.end };
}

export const CHEAP = ["SPEKF", "MSM1", "MSM2", "SPEKF, default noises"];

function spectrumOf(lists: Float64Array[]): number[] {
  return WAVES.map((_, w) => S.mean(lists.map((modes) => modes[2 * w + 2] ** 2 + modes[2 * w + 3] ** 2)));
}

/** Each of `CHEAP` in each cell, on one truth. */
export function cheapFilters(
  job: Path & { cells: (Network & { fit: Omit<Fit, "end"> })[]; shown: number; seed: number },
) {
  const run = sampled(job), points = QG.pointsOf(job), synthesis = S.scale(projectionOf(points), 2 * points ** 2);
  return job.cells.map((cell) => {
    const seen = observedOn(run, cell, job.seed);
    const tracks = CHEAP.map((scheme) => {
      const { estimates, ...scores } = followed(methodOf(scheme, cell.fit, cell.interval), seen),
        modes = estimates[job.shown];
      const snapshot = modes ? [...S.multiplyVector(synthesis, modes, { transpose: true })] : [];
      return { ...scores, snapshot, spectrum: spectrumOf(estimates) };
    });
    return {
      tracks,
      readings: [...seen.readings[job.shown]],
      spectrum: spectrumOf(seen.truths.map(({ modes }) => modes)),
    };
  });
}

/** The local EAKF of chapter 11, with the last truth. */
export function localEakf(job: QG.FlowTwin & { bookRadius: number }): Track & { diverged: boolean; truth: number[] } {
  const members = 48, box = { points: QG.pointsOf(job), radius: QG.radiusOf(job, job.bookRadius) };
  const filter = boxEakf({ members, ...box, inflation: 0.2, inflated: "gain", fields: 1 });
  const track: Track & { truth: number[] } = { errors: [], correlations: [], seconds: 0, snapshot: [], truth: [] };
  const result = QG.flowTwin(job, QG.climateMembers(job, members)).stored().run(filter, {
    onStep({ analysis, truth }): void {
      [track.snapshot, track.truth] = [analysis.mean, truth!].map((state) => [...QG.barotropicOf(state)]);
      track.errors.push(S.rmse(track.snapshot, track.truth));
      track.correlations.push(correlationAbout(0, track.snapshot, track.truth));
    },
  });
  return { ...track, seconds: result.seconds / Math.max(1, result.cycles), diverged: result.diverged !== undefined };
}
