import { assert, assertEquals } from "@std/assert";
import * as S from "@sextant/sextant";
import { eigenvectorTransform } from "../../filters/ensemble/eigenvector_root.ts";
import { analyzed, linearProblem, ringBatch } from "../support/problems.ts";
import { assertClose, at, diag, eye, flipped, inverse, plus, range, scaled, times } from "../support/reference.ts";

const random = new S.Random(21);

/** The textbook analysis of the sample prior, with its covariance times `factor`. */
function kalmanOf(members, batch, factor = 1) {
  const p = scaled(S.sampleCovariance(members), factor), mean = S.asColumn(S.moments(members).mean);
  const h = batch.operator.jacobian(mean.data);
  const gain = times(p, flipped(h), inverse(plus(times(h, p, flipped(h)), diag(batch.error.covariance.variances))));
  return {
    mean: plus(mean, times(gain, plus(S.asColumn(batch.values), times(h, mean), -1))).data,
    covariance: plus(p, times(gain, h, p), -1),
  };
}

Deno.test("every square root gives the Kalman moments of the inflated sample prior, at any rank", () => {
  for (
    const [size, members, count] of [[1, 2, 1], [3, 3, 1], [3, 4, 3], [3, 5, 2], [3, 40, 3], [12, 5, 7], [9, 30, 2]]
  ) {
    const x = random.normals(size, members), batch = ringBatch(size, range(count), random.normals(count, 1).data, 0.6);
    const exact = kalmanOf(x, batch, 1.44), options = { members, inflation: 1.2 };
    for (const filter of [S.batchEakf(options), S.etkf(options), S.eakf(options)]) {
      const posterior = analyzed(filter, x, batch);
      assertClose(S.moments(posterior).mean, exact.mean, 1e-10, filter.settings.name);
      assertClose(S.sampleCovariance(posterior), exact.covariance, 1e-10, filter.settings.name);
    }
  }
});

Deno.test("the batch EAKF equals the Kalman filter over a run with correlated errors", () => {
  for (const members of [5, 6, 30]) {
    const { experiment } = linearProblem({ correlated: true, initial: { members: random.normals(4, members) } });
    const exact = [...experiment.steps(S.kalman())];
    for (const { index, analysis } of experiment.steps(S.batchEakf({ members }))) {
      assertClose(analysis.mean, exact[index].analysis.mean, 1e-10);
      assertClose(S.sampleCovariance(analysis.members), exact[index].analysis.covariance, 1e-10);
    }
  }
});

Deno.test("the batch EAKF's members are those of the book's adjustment matrix", () => {
  for (const [size, members] of [[4, 11], [4, 5], [7, 4]]) {
    const x = random.normals(size, members), rank = Math.min(size, members - 1);
    const batch = ringBatch(size, range(size), random.normals(size, 1).data, range(size).map((i) => 0.5 + i / 3));
    const prior = S.symmetricEigen(S.sampleCovariance(x)), f = S.selectColumns(prior.vectors, range(rank));
    const sigma = diag(prior.values.slice(0, rank).map(Math.sqrt));
    const precision = inverse(diag(batch.error.covariance.variances));
    const { values, vectors } = S.symmetricEigen(times(sigma, flipped(f), precision, f, sigma));
    const shrink = diag(values.map((d, j) => Math.sign(at(vectors, j, j)) / Math.sqrt(1 + d)));
    const adjustment = times(f, sigma, vectors, shrink, inverse(sigma), flipped(f));
    const posterior = analyzed(S.batchEakf({ members }), x, batch);
    assertClose(S.anomaliesOf(posterior).anomalies, times(adjustment, S.anomaliesOf(x).anomalies), 1e-10);
  }
});

Deno.test("the batch EAKF takes equal members, fixed variables, and units far apart", () => {
  for (const members of [3, 12]) {
    const filter = S.batchEakf({ members }), batch = ringBatch(3, [0, 2], [1, 2e-9], [1, 1e-9]);
    const equal = S.tabulate(3, members, (i) => i);
    assertEquals(analyzed(filter, equal, batch), equal);
    const x = S.scaleRows(random.normals(3, members), Float64Array.of(1, 0, 1e-9));
    const inUnits = (a) => S.scaleRows(a, Float64Array.of(1, 1, 1e9));
    const [found, exact] = [filter, S.etkf({ members })].map((each) => inUnits(analyzed(each, x, batch)));
    assertClose(S.moments(found).mean, S.moments(exact).mean, 1e-10);
    assertClose(S.sampleCovariance(found), S.sampleCovariance(exact), 1e-10);
  }
});

Deno.test("the eigenvector root has the Kalman covariance about the Kalman mean, but leaves that mean", () => {
  const members = 6, x = random.normals(4, members), batch = ringBatch(4, [0, 1, 3], [1, -1, 0.5], 0.7);
  const exact = kalmanOf(x, batch), posterior = analyzed(S.etkf({ members, squareRoot: "eigenvectors" }), x, batch);
  const about = S.shiftRows(S.copyOf(posterior), exact.mean.map((value) => -value));
  assertClose(S.rowGram(about, 1 / (members - 1)), exact.covariance, 1e-10);
  assert(S.rmse(S.moments(posterior).mean, exact.mean) > 0.01);

  const centred = analyzed(S.etkf({ members, squareRoot: "centred-eigenvectors" }), x, batch);
  assertClose(S.moments(centred).mean, exact.mean, 1e-10);
  assertClose(S.sampleCovariance(centred), S.sampleCovariance(posterior), 1e-10);
});

Deno.test("the eigenvector root's columns are orthogonal and grow, and it serves the local driver", () => {
  const members = 5, x = random.normals(8, members), batch = ringBatch(8, range(8), random.normals(8, 1).data);
  const { anomalies } = S.whitened(x, batch);
  const root = eigenvectorTransform({ anomalies, innovation: new Float64Array(8) });
  const lengths = S.symmetricEigen(plus(eye(members), S.columnGram(anomalies))).values.map((value) => 1 / value);
  assertClose(S.columnGram(root), diag(lengths), 1e-12);

  const local = S.copyOf(x), everywhere = { taper: "boxcar", support: 100 };
  S.transformEachDomain(local, { size: 8, geometry: S.ring(8) }, batch, everywhere, eigenvectorTransform);
  assertClose(local, analyzed(S.etkf({ members, squareRoot: "eigenvectors" }), x, batch), 1e-10);
});

Deno.test("an overflow ends a run as a result, in the forecast or in an eigensolver", () => {
  for (
    const [model, errorStd, initialStd] of [[S.lorenz96(), 1, 300], [
      S.linear({ matrix: S.identity(2) }),
      1e-100,
      1e100,
    ]]
  ) {
    const observations = S.observe({ stride: 2, everySteps: 4, errorStd });
    const experiment = S.twin({ model, observations, truthStart: 1, cycles: 5, initialStd });
    for (const filter of [S.batchEakf({ members: 8 }), S.etkf({ members: 8, squareRoot: "eigenvectors" })]) {
      const { diverged, rmse } = experiment.run(filter);
      assertEquals(diverged.cycle, 1);
      assert(Number.isNaN(rmse.analysis));
    }
  }
});
