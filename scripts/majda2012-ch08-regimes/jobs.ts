/** The free runs and twin experiments of chapter 8. */
import {
  fourierKalman,
  integrate,
  modesOfField,
  modeStepAcross,
  observe,
  Random,
  rfdkf,
  rmse,
  rossbyWaves,
  type Step,
  switchingRossbyWaves,
  twin,
} from "@sextant/sextant";

export const SIZE = 105, MODES = 52, SAMPLING = 0.1;
export const FILTERS = ["KF", "KFME", "RFDKF", "RFDKF-ME"] as const;

/** The fields of a free run, every `SAMPLING` days. Each is overwritten by the next. */
function* freeRun(seed: number, days: number): Generator<{ time: number; field: Float64Array; regime: number }> {
  const model = switchingRossbyWaves({ dt: SAMPLING, regimeSeed: seed }), random = new Random(seed);
  const field = model.spinUp!(random);
  for (let k = 1; k <= Math.round(days / SAMPLING); k++) {
    const time = k * SAMPLING;
    integrate(model, field, { start: time - SAMPLING, end: time }, random);
    yield { time, field, regime: model.regimes.spells(time, time)[0].state };
  }
}

/** The mean squared modulus of modes 1 to 52, over the whole run and within each regime. */
export function spectra(job: { seed: number; days: number }): Record<"overall" | "stable" | "unstable", number[]> {
  const sums = [0, 1].map(() => new Array<number>(MODES).fill(0)), counts = [0, 0];
  for (const { field, regime } of freeRun(job.seed, job.days)) {
    const modes = modesOfField(field);
    for (let k = 1; k <= MODES; k++) sums[regime][k - 1] += modes[2 * k] ** 2 + modes[2 * k + 1] ** 2;
    counts[regime]++;
  }
  const [stable, unstable] = sums.map((totals, regime) => totals.map((total) => total / counts[regime]));
  return { overall: sums[0].map((total, k) => (total + sums[1][k]) / (counts[0] + counts[1])), stable, unstable };
}

/** The first days of a free run. */
export function history(job: { seed: number; days: number }): { time: number; field: number[]; regime: number }[] {
  return Array.from(freeRun(job.seed, job.days), (sample) => ({ ...sample, field: [...sample.field] }));
}

export interface Setup {
  stride: number;
  dt: number;
  errorVariance: number;
  days: number;
  /** The truth's step. Runs with the same seed and step have the same truth. */
  truthDt: number;
  seed: number;
}

/** The RMS and the last analysis of each of `FILTERS`. */
export interface Outcome {
  rms: number[];
  estimates: number[][];
  truth: number[];
  observed: number[];
}

export function comparison({ stride, dt, errorVariance, days, truthDt, seed }: Setup): Outcome {
  const truth = switchingRossbyWaves({ dt: truthDt, regimeSeed: seed });
  const experiment = twin({
    model: switchingRossbyWaves({ dt, regimeSeed: seed }),
    truth,
    observations: observe({ stride, errorStd: Math.sqrt(errorVariance) }),
    initial: { mean: 0, covariance: truth.nominalClimate },
    cycles: Math.round(days / dt),
    seed,
  }).stored();
  const meanStep = modeStepAcross(rossbyWaves({ dt }), { start: 0, end: dt });
  const filters = [fourierKalman, rfdkf].flatMap((
    make,
  ) => [make({ stride }), make({ stride, forecast: () => meanStep })]);
  const runs = filters.map((filter) => {
    let squares = 0, last: Step | undefined;
    for (last of experiment.steps(filter)) squares += rmse(last.analysis.mean, last.truth!) ** 2;
    return { rms: Math.sqrt(squares / experiment.cycles), last: last! };
  });
  return {
    rms: runs.map(({ rms }) => rms),
    estimates: runs.map(({ last }) => [...last.analysis.mean]),
    truth: [...runs[0].last.truth!],
    observed: [...runs[0].last.batch.values],
  };
}
