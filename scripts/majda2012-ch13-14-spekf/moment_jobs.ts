/** The exact moments beside those of simulated paths. */
import * as S from "@sextant/sextant";

/** A model and a start with a dense covariance, since a diagonal one hides most mistakes. */
export function trial(name: string): { model: S.Model; mean: Float64Array; covariance: S.Matrix } {
  const corrections = { biasFrequency: 1, dampingRelaxation: 0.4, dampingNoise: 0.8 };
  const model = name === "mode"
    ? S.stochasticParameterMode({ noiseAmplitude: 0.3, forcing: 1, ...corrections, substeps: 8 })
    : S.turbulentTracer({ modes: 3, viscosity: 0.02, sweepNoise: 0.8, dt: 0.25, substeps: 12 });
  const random = new S.Random(1), { size } = model;
  const mean = name === "mode" ? Float64Array.of(1, -0.5, 0.3, 0.4, 1) : random.normals(size, 1).data;
  return { model, mean, covariance: S.rowGram(random.normals(size, size), 0.3 / size) };
}

/** Each mean, and then each entry of the covariance's lower triangle, at one time. */
export interface Comparison {
  time: number;
  exact: number[];
  sampled: number[];
  standardErrors: number[];
}

const START = 1, CHUNK = 5000;

/** The sums of the departures from the exact mean and of their products, with the sums of their squares. */
function sumsOf(states: S.Matrix, mean: Float64Array): { sums: number[]; squares: number[] } {
  const departures = S.shiftRows(S.copyOf(states), mean.map((value) => -value));
  const squared = S.multiplyElements(S.copyOf(departures), departures);
  const listed = (a: S.Matrix) => [...mean.map((_, i) => S.sum(S.row(a, i))), ...lowerTriangle(S.rowGram(a))];
  return { sums: listed(departures), squares: listed(squared) };
}

function lowerTriangle(a: S.Matrix): number[] {
  return Array.from({ length: a.rows }, (_, i) => [...S.row(a, i).subarray(0, i + 1)]).flat();
}

export function monteCarlo(job: { name: string; paths: number; steps: number; seed: number }): Comparison[] {
  const { model, ...start } = trial(job.name), random = new S.Random(job.seed), { size, dt } = model;
  const times = Array.from({ length: job.steps }, (_, k) => START + (k + 1) * dt);
  const exact = times.map((end) => S.exactMomentsOf(model)!(start, { start: START, end }));
  const chunks = Array.from({ length: Math.ceil(job.paths / CHUNK) }, () => {
    const states = S.shiftRows(S.sampleGaussian(S.denseCovariance(start.covariance), CHUNK, random), start.mean);
    return times.map((end, k) => sumsOf(S.integrate(model, states, { start: end - dt, end }, random), exact[k].mean));
  });
  const paths = chunks.length * CHUNK;
  return exact.map(({ mean, covariance }, k) => {
    const average = (key: "sums" | "squares", i: number) => S.sum(chunks.map((chunk) => chunk[k][key][i])) / paths;
    const values = [...mean, ...lowerTriangle(covariance)];
    return {
      time: times[k] - START,
      exact: values,
      sampled: values.map((_, i) => average("sums", i) + (i < size ? mean[i] : 0)),
      standardErrors: values.map((_, i) => Math.sqrt((average("squares", i) - average("sums", i) ** 2) / paths)),
    };
  });
}

/** The largest gap between an exact and a sampled moment, in standard errors. */
export function largestGap({ exact, sampled, standardErrors }: Comparison): number {
  return Math.max(...exact.map((value, i) => Math.abs(value - sampled[i]) / standardErrors[i]));
}
