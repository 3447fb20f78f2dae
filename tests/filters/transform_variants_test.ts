import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { analyzed, ringBatch } from "../support/problems.ts";
import { assertClose, diag, eye, flipped, inverse, plus, range, scaled, times } from "../support/reference.ts";

const random = new S.Random(7), SIZE = 12, COUNT = 6;
const prior = S.shiftRows(random.normals(SIZE, COUNT), random.normals(SIZE, 1).data);
const batch = ringBatch(SIZE, [0, 1, 3, 4, 6, 7, 9, 10], random.normals(8, 1).data.map((value) => 4 * value), 0.7);
const boxcar = (support) => ({ taper: "boxcar", support }), anomaliesOf = (members) => S.anomaliesOf(members).anomalies;
const run = (create, options, members = prior, given = batch) =>
  analyzed(create({ members: COUNT, ...options }), members, given);

Deno.test("the LEKF gives the LETKF's members, whether or not a patch has full rank", () => {
  for (const localization of [boxcar(1), boxcar(4), { support: 5 }]) {
    assertClose(run(S.lekf, { localization, inflation: 1.1 }), run(S.letkf, { localization, inflation: 1.1 }), 1e-9);
  }
});

/** The analysis of the patch around `centre` as Ott et al. (2004) write it, for an operator that may be nonlinear. */
function patchAnalysis(centre, given) {
  const rows = [-1, 0, 1].map((step) => (centre + step + SIZE) % SIZE), patch = S.selectRows(prior, rows);
  const local = S.selectObservations(given, range(8).filter((k) => rows.includes(given.places.x[k])));
  const { mean, anomalies: x } = S.anomaliesOf(patch), y = S.anomaliesOf(local.operator.apply(prior));
  const { values, vectors: q } = S.symmetricEigen(S.sampleCovariance(patch)),
    b = diag(values),
    xh = times(flipped(q), x);
  const h = scaled(times(y.anomalies, flipped(xh), inverse(b)), 1 / (COUNT - 1) / 0.7);
  const p = inverse(plus(inverse(b), times(flipped(h), h)));
  const shift = times(q, p, flipped(h), S.asColumn(local.values.map((value, k) => (value - y.mean[k]) / 0.7))).data;
  const square = plus(eye(COUNT), times(flipped(xh), inverse(b), plus(p, b, -1), inverse(b), xh), 1 / (COUNT - 1));
  return S.shiftRows(
    times(x, S.mapEigenvalues(S.symmetricEigen(square), Math.sqrt)),
    mean.map((value, i) => value + shift[i]),
  );
}

Deno.test("the LEKF follows the printed patch analysis under a nonlinear operator, and averages patches", () => {
  const given = { ...batch, operator: S.mappedOperator(batch.operator, (value) => value + 0.3 * value * value) };
  const [own, averaged] = [undefined, 1].map((averageWithin) =>
    run(S.lekf, { localization: boxcar(1), averageWithin }, prior, given)
  );
  assertClose(S.row(own, 4), S.row(patchAnalysis(4, given), 1), 1e-9);
  const three = [3, 4, 5].map((centre) => S.row(patchAnalysis(centre, given), 5 - centre));
  assertClose(S.row(averaged, 4), range(COUNT).map((j) => S.mean(three.map((row) => row[j]))), 1e-9);
  assert(S.rmse(own.data, run(S.letkf, { localization: boxcar(1) }, prior, given).data) > 1e-3);
  assertThrows(
    () => S.lekf({ members: 5, localization: boxcar(1), averageWithin: 2 }),
    S.InputError,
    "must not exceed",
  );
});

Deno.test("the variational ETKF has the ETKF, the LETKF and inflation as its limits", () => {
  assertClose(run(S.variationalEtkf, { inflation: 1.2 }), run(S.etkf, { inflation: 1.2 }), 1e-10);
  assertClose(
    run(S.variationalEtkf, { localization: { support: 4 } }),
    run(S.letkf, { localization: { support: 4 } }),
    1e-9,
  );
  assertClose(run(S.variationalEtkf, { tailWeight: 3, tailExponent: 0 }), run(S.etkf, { inflation: 2 }), 1e-10);
  assertClose(
    run(S.variationalEtkf, { tailWeight: 2, localization: boxcar(SIZE) }),
    run(S.variationalEtkf, { tailWeight: 2 }),
    1e-10,
  );
  const agreeing = { ...batch, values: S.moments(batch.operator.apply(prior)).mean };
  assertClose(run(S.variationalEtkf, { tailWeight: 5 }, prior, agreeing), run(S.etkf, {}, prior, agreeing), 1e-10);
});

Deno.test("the long-tailed analysis is the cost's minimum and inverse Hessian, found by a general minimiser", () => {
  const x = anomaliesOf(prior), y = S.anomaliesOf(batch.operator.apply(prior)), lengths = [];
  for (const [tailWeight, tailExponent] of [[0.5, 0.25], [0.5, 0.5], [2, 0.5], [30, 0.5]]) {
    const cost = (w) => {
      const square = S.dot(w, w), fitted = S.multiplyVector(y.anomalies, w);
      const misfit = batch.values.map((value, k) => (value - y.mean[k] - fitted[k]) / 0.7);
      return ((COUNT - 1) * square / (1 + tailWeight * square ** tailExponent) + S.dot(misfit, misfit)) / 2;
    };
    const slope = (f, w, i, h) => (f(w.with(i, w[i] + h)) - f(w.with(i, w[i] - h))) / (2 * h);
    const objective = (w, gradient) => (gradient.set(w.map((_, i) => slope(cost, w, i, 1e-5))), cost(w));
    const { x: w } = S.lbfgs(objective, new Float64Array(COUNT), { tolerance: 1e-7 });
    const hessian = S.tabulate(COUNT, COUNT, (i, j) => slope((v) => slope(cost, v, i, 1e-3), w, j, 1e-3));
    const analysis = run(S.variationalEtkf, { tailWeight, tailExponent }), shift = S.multiplyVector(x, w);
    assertClose(S.moments(analysis).mean, S.moments(prior).mean.map((value, i) => value + shift[i]), 1e-5);
    assertClose(S.sampleCovariance(analysis), times(x, inverse(hessian), flipped(x)), 1e-4);
    lengths.push(Math.hypot(...w));
  }
  assert(lengths[1] < lengths[2] && lengths[2] < lengths[3]);
});

Deno.test("under a huge inflation the analysis is the observation", () => {
  const seen = ringBatch(3, [0, 1, 2], [5, -2, 7], 2), members = random.normals(3, COUNT);
  assertClose(S.moments(run(S.etkf, { inflation: 1e4 }, members, seen)).mean, seen.values, 1e-5);
});

Deno.test("the LETKF with all observations everywhere is the ETKF, under either root", () => {
  for (const squareRoot of ["symmetric", "eigenvectors", "centred-eigenvectors"]) {
    assertClose(run(S.letkf, { localization: boxcar(SIZE), squareRoot }), run(S.etkf, { squareRoot }), 1e-8);
  }
});

const ringTwin = (window, options = {}) =>
  S.twin({
    model: S.lorenz96({ size: SIZE }),
    observations: S.observe({ stride: 2, errorStd: 1 }),
    window,
    cycles: 4,
    ...options,
  });
const last = (experiment, filter) => [...experiment.steps(filter)].at(-1).analysis;

Deno.test("the 4D-LETKF has the LETKF and the global asynchronous filters as its limits", () => {
  const options = { members: COUNT, inflation: 1.05 }, local = { ...options, localization: boxcar(2) };
  assertClose(last(ringTwin(1), S.asynchronousEtkf(local)).members, last(ringTwin(1), S.letkf(local)).members, 1e-9);
  const [global, ...same] = [{}, { localization: boxcar(SIZE) }, { timing: "regression" }]
    .map((more) => last(ringTwin(3), S.asynchronousEtkf({ ...options, ...more })).members);
  for (const members of same) assertClose(members, global, 1e-8);
});

Deno.test("FGAT and ignored times are the Kalman update with the stated innovations", () => {
  const experiment = ringTwin(2, { cycles: 1, initial: { members: prior } }), { model } = experiment;
  const batches = [...experiment.observed()].map((observed) => observed.batch),
    h = batches[0].operator.jacobian(S.column(prior, 0));
  const [early, late] = batches.map(({ time }) => S.integrate(model, S.copyOf(prior), { start: 0, end: time }));
  const p = S.sampleCovariance(late),
    gain = times(p, flipped(h), inverse(plus(times(h, p, flipped(h)), eye(h.rows), 0.5)));
  for (const [timing, first] of [["fgat", early], ["ignored", late]]) {
    const [a, b] = [first, late].map((members, k) =>
      plus(S.asColumn(batches[k].values), times(h, S.asColumn(S.moments(members).mean)), -1)
    );
    const expected = plus(S.asColumn(S.moments(late).mean), times(gain, plus(a, b)), 0.5);
    assertClose(last(experiment, S.asynchronousEtkf({ members: COUNT, timing })).mean, expected.data, 1e-9);
  }
});

Deno.test("one window of 4D-Var on a linear model is the Kalman filter, and the background then returns", () => {
  const model = S.linear({ matrix: scaled(S.randomOrthogonal(4, random), 0.9) }), initial = { mean: 0, std: 1.5 };
  const of = (window, cycles) =>
    S.twin({ model, truthStart: 1, initial, observations: S.observe({ stride: 2, errorStd: 1 }), window, cycles });
  const [first, second] = [...of(3, 2).steps(S.fourDVar({ backgroundStd: 1.5, tolerance: 1e-9 }))].map((step) =>
    step.analysis
  );
  const exact = last(of(1, 3), S.kalman());
  assertClose(first.mean, exact.mean, 1e-8), assertClose(first.covariance, exact.covariance, 1e-8);
  assertClose(second.covariance, first.covariance, 1e-8);
});

Deno.test("direct insertion replaces what is observed, and weighs repeated observations", () => {
  const model = S.linear({ matrix: eye(3) }), initial = { mean: 9, std: 3, time: 0 };
  const after = (given) => S.assimilation({ model, observations: [given], initial }).run(S.directInsertion()).final;
  const { mean, std } = after(ringBatch(3, [0, 2, 2], [1, 2, 7], [1, 1, 2], 1));
  assertEquals(mean, [1, 9, 3]);
  assertAlmostEquals(std[2] ** 2, 0.8);
  const summed = { ...ringBatch(3, [0], [1], 1, 1), operator: S.matrixOperator([[1, 1, 0]]) };
  assertThrows(() => after(summed), S.InputError, "one state variable");
});
