/** A random linear problem whose every matrix changes in time, and its solutions by other routes than the paper's. */
import {
  addScaled,
  addToDiagonal,
  asColumn,
  type Batch,
  copyOf,
  type Covariance,
  covarianceAnomalies,
  denseCovariance,
  type FactoredGaussian,
  type Gaussian,
  gaussianErrors,
  gaussianEstimate,
  identity,
  kalmanForecast,
  kalmanUpdate,
  type Matrix,
  matrix,
  matrixOperator,
  type Model,
  multiply,
  multiplyVector,
  pseudoInverse,
  Random,
  randomOrthogonal,
  row,
  rowGram,
  rowRange,
  rtsSmoother,
  scaleRows,
  type Step,
  stepModel,
  type WindowProblem,
  withNoise,
} from "@sextant/sextant";

export const SIZE = 5, STEPS = 4, OBSERVED = 2, COLUMNS = 6;

/** The step that ends at `batch.time`. */
export interface LinearStep {
  m: Matrix;
  q: Covariance;
  h: Matrix;
  batch: Batch;
}

export interface LinearProblem {
  model: Model;
  prior: Gaussian;
  steps: LinearStep[];
}

export const randomCovariance = (size: number, random: Random): Matrix =>
  addToDiagonal(rowGram(random.normals(size, size), 1 / size), 0.1);

/** a + factor b, as a new vector. */
export const plus = (a: Float64Array, b: Float64Array, factor = 1): Float64Array =>
  addScaled(asColumn(a.slice()), asColumn(b), factor).data;

/** The largest absolute difference. */
export const gap = (a: Float64Array, b: Float64Array): number => Math.max(...plus(a, b, -1).map(Math.abs));

/** The largest absolute difference in the means and covariances. */
export const distanceFrom = (ours: FactoredGaussian, reference: Gaussian): number =>
  Math.max(gap(ours.mean, reference.mean), gap(rowGram(ours.anomalies).data, reference.covariance.data));

/** `count` steps of x <- M x + `offset`. Each M has singular values between 0.6 and 1.2. */
export function linearProblem(seed: number, count = STEPS, offset = 0): LinearProblem {
  const random = new Random(seed);
  const prior = { mean: random.normals(SIZE, 1).data, covariance: randomCovariance(SIZE, random) };
  const steps = Array.from({ length: count }, (_, i) => {
    const stretches = new Float64Array(SIZE).map(() => 0.6 + 0.6 * random.uniform()),
      h = random.normals(OBSERVED, SIZE);
    const m = multiply(randomOrthogonal(SIZE, random), scaleRows(randomOrthogonal(SIZE, random), stretches));
    const error = gaussianErrors(denseCovariance(randomCovariance(OBSERVED, random)));
    const batch = { time: i + 1, values: random.normals(OBSERVED, 1).data, operator: matrixOperator(h), error };
    return { m, h, batch, q: denseCovariance(randomCovariance(SIZE, random)) };
  });
  const model = stepModel({
    size: SIZE,
    linear: true,
    step: (state, time) => multiplyVector(steps[time].m, state).map((value) => value + offset),
    jacobian: (_state, time) => steps[time].m,
  });
  return { model, prior, steps };
}

/** The first window, with `columns(i)` columns in block i. */
export function windowOf({ model, prior, steps }: LinearProblem, columns = (_block: number) => COLUMNS): WindowProblem {
  const origin = { mean: prior.mean, anomalies: covarianceAnomalies(denseCovariance(prior.covariance), columns(0)) };
  const stages = steps.map(({ q, batch }, i) => ({
    time: batch.time,
    noise: covarianceAnomalies(q, columns(i + 1)),
    batch,
  }));
  return { model, time: 0, origin, stages };
}

/** The Kalman filter's and the Rauch-Tung-Striebel smoother's estimates at times 0, 1, 2 and so on. */
export function sequential({ model, prior, steps }: LinearProblem): { filtered: Gaussian[]; smoothed: Gaussian[] } {
  const forecasts = [prior], filtered = [prior];
  steps.forEach(({ q, batch }, i) => {
    forecasts.push(kalmanForecast(filtered[i], withNoise(model, q), { start: i, end: i + 1 }));
    filtered.push(kalmanUpdate(forecasts[i + 1], batch));
  });
  const cycles = filtered.map((analysis, time) => ({
    time,
    forecast: gaussianEstimate(forecasts[time]),
    analysis: gaussianEstimate(analysis),
  }));
  return { filtered, smoothed: rtsSmoother(model, cycles as Step[]) as Gaussian[] };
}

/** The whole path as one vector, conditioned on all observations at once, whose errors have the given covariance. */
export function conditionedPath({ prior, steps }: LinearProblem, errors: Covariance): Gaussian {
  const length = SIZE * (steps.length + 1), root = matrix(length, length), mean = new Float64Array(length);
  const h = matrix(OBSERVED * steps.length, length), rowsAt = (i: number) => rowRange(root, SIZE * i, SIZE * (i + 1));
  const place = (target: Matrix, block: Matrix, top: number, left: number) => {
    for (let r = 0; r < block.rows; r++) row(target, top + r).set(row(block, r), left);
  };
  place(root, denseCovariance(prior.covariance).colour(identity(SIZE)), 0, 0);
  mean.set(prior.mean);
  steps.forEach((step, i) => {
    const first = SIZE * (i + 1);
    place(root, multiply(step.m, rowsAt(i)), first, 0);
    place(root, step.q.colour(identity(SIZE)), first, first);
    place(h, step.h, OBSERVED * i, first);
    mean.set(multiplyVector(step.m, mean.slice(first - SIZE, first)), first);
  });
  const values = Float64Array.from(steps.flatMap(({ batch }) => [...batch.values]));
  const batch = { time: steps.length, values, operator: matrixOperator(h), error: gaussianErrors(errors) };
  return kalmanUpdate({ mean, covariance: rowGram(root) }, batch);
}

/** The gradient of the weak-constraint cost, the paper's equation 9, with respect to each state of a path. */
export function costGradient({ prior, steps }: LinearProblem, path: Float64Array[]): Float64Array[] {
  const weighted = (covariance: Matrix, misfit: Float64Array) => multiplyVector(pseudoInverse(covariance), misfit);
  const gradient = [weighted(copyOf(prior.covariance), plus(path[0], prior.mean, -1))];
  steps.forEach(({ m, q, h, batch }, i) => {
    const jump = weighted(q.dense(), plus(path[i + 1], multiplyVector(m, path[i]), -1));
    const misfit = weighted(batch.error.covariance.dense(), plus(multiplyVector(h, path[i + 1]), batch.values, -1));
    gradient[i] = plus(gradient[i], multiplyVector(m, jump, { transpose: true }), -1);
    gradient.push(plus(jump, multiplyVector(h, misfit, { transpose: true })));
  });
  return gradient.map((half) => half.map((value) => 2 * value));
}
