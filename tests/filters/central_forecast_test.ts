import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { analyzed, ringBatch } from "../support/problems.ts";
import { assertClose, eye, flipped, inverse, plus, scaled, times } from "../support/reference.ts";

const SIZE = 6, members = 9, localization = { support: 3 };
const unperturbed = S.enkf({ members, perturbations: "none" });
const batchAt = (time, std = 0.7) => ringBatch(SIZE, [0, 2, 3], [1, -0.5, 2], std, time);

/** The textbook gain of an ensemble's sample covariance. */
function gainOf(ensemble, { operator, error }, taper) {
  const p = S.sampleCovariance(ensemble), h = operator.jacobian(new Float64Array(SIZE));
  if (taper) S.multiplyElements(p, taper);
  return { p, h, gain: times(p, flipped(h), inverse(plus(times(h, p, flipped(h)), error.covariance.dense()))) };
}

const updated = (state, gain, batch) =>
  plus(S.asColumn(state), times(gain, S.residualsOf(S.asColumn(state), batch))).data;

const model = S.lorenz96({ size: SIZE, noiseStd: 0.1 });
const experiment = S.assimilation({
  model,
  observations: [0.2, 0.4].map((time) => batchAt(time)),
  initial: { mean: [1, 2, 3, 4, 5, 6], std: 1, time: 0 },
});

Deno.test("with no perturbations the mean gets the Kalman update, and the covariance lacks K R Kᵀ", () => {
  const prior = new S.Random(1).normals(SIZE, members), batch = batchAt(0), { p, h, gain } = gainOf(prior, batch);
  const posterior = analyzed(unperturbed, prior, batch), keep = plus(eye(SIZE), times(gain, h), -1);
  assertClose(S.moments(posterior).mean, updated(S.moments(prior).mean, gain, batch));
  assertClose(S.sampleCovariance(posterior).data, times(keep, p, flipped(keep)).data);
  assertClose(
    S.sampleCovariance(posterior).data,
    plus(times(keep, p), scaled(times(gain, flipped(gain)), 0.49), -1).data,
  );
  assertClose(analyzed(unperturbed, prior, batchAt(0, 1e9)).data, prior.data);
});

Deno.test("a variance of 0.25 observed with 0.02 falls to 0.00137 in place of 0.0185", () => {
  const prior = S.matrixOf([[-0.5, 0, 0.5]]), batch = ringBatch(1, [0], [1], Math.sqrt(0.02));
  const { mean, variance } = S.moments(analyzed(S.enkf({ members: 3, perturbations: "none" }), prior, batch));
  assertAlmostEquals(mean[0], 0.925926, 1e-6);
  assertAlmostEquals(variance[0], 0.00137174, 1e-8);
  const exact = S.kalmanUpdate({ mean: Float64Array.of(0), covariance: S.matrixOf([[0.25]]) }, batch);
  assertAlmostEquals(exact.covariance.data[0], 0.0185185, 1e-7);
});

Deno.test("the central forecast runs without noise, takes the ensemble's gain, and leaves the members alone", () => {
  const { geometry } = model,
    taper = S.taperMatrix(geometry, geometry.places, geometry.places, S.gaspariCohn(localization));
  const cases = [
    [unperturbed, 1],
    [S.enkf({ members, perturbations: "independent" }), 1],
    [S.etkf({ members, inflation: 1.2 }), 1.2],
    [S.enkf({ members, localization }), 1, taper],
  ];
  for (const [filter, inflation, weights] of cases) {
    const alone = [...experiment.steps(filter)];
    let central = experiment.prior.mean;
    for (const { index, time, batch, forecast, analysis } of experiment.steps(S.centralForecast({ filter }))) {
      assertEquals(forecast.mean, S.integrate(model, central.slice(), { start: time - 0.2, end: time }));
      const { gain } = gainOf(S.inflate(S.copyOf(forecast.members), inflation), batch, weights);
      assertClose(analysis.mean, updated(forecast.mean, gain, batch), 1e-9);
      assertEquals(analysis.members, alone[index].analysis.members);
      assert(S.rmse(analysis.mean, alone[index].analysis.mean) > 0.01);
      central = analysis.mean;
    }
  }
});

Deno.test("a central forecast that equals the mean stays equal to it on a linear model", () => {
  const linear = S.linear({ matrix: S.scale(new S.Random(2).normals(SIZE, SIZE), 0.4) });
  const initial = { members: new S.Random(3).normals(SIZE, members) };
  const run = S.assimilation({ model: linear, observations: [0, 1, 2].map((time) => batchAt(time)), initial });
  for (const { analysis } of run.steps(S.centralForecast({ filter: unperturbed }))) {
    assertClose(analysis.mean, S.moments(analysis.members).mean);
  }
});

Deno.test("filters that have no gain are refused", () => {
  const squaring = S.ensembleFilter({ name: "squaring", members }, {
    update: (ensemble, _space, { batch }) =>
      void S.shiftRows(ensemble, new Float64Array(SIZE).fill(batch.values[0] ** 2)),
  });
  const refusals = [
    [S.ekf(), "not an analysis"],
    [S.etkf({ members, inflation: S.andersonInflation() }), "depends on the observed values"],
    [squaring, "not linear in the observations"],
    [S.sir({ members }), "Cannot carry a central forecast"],
  ];
  for (const [filter, words] of refusals) {
    assertThrows(() => experiment.run(S.centralForecast({ filter })), S.InputError, words);
  }
});
