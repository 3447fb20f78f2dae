import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { ouForcedResponse } from "../../lib/math/ornstein_uhlenbeck.ts";
import { assertClose, range } from "../support/reference.ts";

const advection = { size: 11, speed: 1, damping: 0.2, diffusivity: 0.01, energy: 1, slope: 5 / 3 };
function assertSameStep(a, b) {
  for (const key of ["factors", "variances", "shifts"]) assertClose(a[key] ?? [], b[key] ?? [], 1e-12, key);
}

Deno.test("two exact steps equal one of twice the length, and keep the spectrum", () => {
  const [short, long] = [0.3, 0.6].map((dt) =>
    S.stochasticAdvection({ ...advection, forcing: 0.1, detuning: 0.5, dt })
  );
  const interval = { start: 1.2, end: 1.8 }, step = S.modeStepAcross(long, interval);
  assertSameStep(S.modeStepAcross(short, interval), step);
  // A copy with other noise is probed, and not taken for the original.
  assertSameStep(S.modeStepAcross(S.withNoise(short, short.noise.covariance), interval), step);
  assertClose(S.modeStepAcross(S.withNoise(short, undefined), interval).variances, new Float64Array(6));
  for (const k of [1, 2, 5]) {
    const kept = step.factors[2 * k] ** 2 + step.factors[2 * k + 1] ** 2;
    assertAlmostEquals(kept * k ** (-5 / 3) + step.variances[k], k ** (-5 / 3), 1e-14);
  }
});

Deno.test("forcing agrees with quadrature, and at resonance builds a spike that travels with the flow", () => {
  const times = range(4000).map((i) => (i + 0.5) / 2000);
  const integral = (wave) => 2 * S.mean(times.map((s) => Math.exp(-0.3 * (2 - s)) * wave(1.5 * (2 - s) + 0.4 * s)));
  const { re, im } = ouForcedResponse({ damping: 0.3, frequency: 1.5 }, 0.4, 2);
  assertClose([re, im], [integral(Math.cos), integral(Math.sin)], 1e-7);
  const model = S.stochasticAdvection({ ...advection, forcing: 0.1, forcedModes: 4, dt: 0.5 });
  const spike = (x) => S.sum([1, 2, 3, 4].map((k) => 0.2 / (0.2 + 0.01 * k * k) * Math.cos(k * (x - 150))));
  assertClose(
    S.integrate(model, new Float64Array(11), { start: 0, end: 150 }),
    model.geometry.places.x.map(spike),
    1e-11,
  );
});

Deno.test("the closed-form variance and covariances agree with Monte Carlo, on odd and even grids", () => {
  for (const model of [S.rossbyWaves({ size: 9, slope: 1 }), S.ouField({ size: 4, frequency: 3 })]) {
    const random = new S.Random(2),
      members = 20000,
      interval = { start: 0, end: 0.2 },
      total = model.climate.variances[0];
    const grown = S.integrate(model, S.matrix(model.size, members), interval, random);
    assertAlmostEquals(S.mean(S.moments(grown).variance) / model.varianceAfter(0.2), 1, 0.02);
    const first = S.sampleGaussian(model.climate, members, random),
      later = S.integrate(model, S.copyOf(first), interval, random);
    model.geometry.places.x.forEach((x, j) => {
      assertAlmostEquals(S.dot(S.row(first, 0), S.row(later, j)) / members, model.covarianceAt(x, 0.2), 0.03 * total);
    });
  }
  assertAlmostEquals(S.rossbyWaves({ size: 41 }).covarianceAt(0, 0), 2.4017, 1e-4);
});

Deno.test("a lone state takes the same step from a stream as from the matrix of its draws", () => {
  for (const size of [11, 12]) {
    const model = S.stochasticAdvection({ ...advection, size, forcing: 0.3 }),
      span = { time: 1, steps: 3, dt: model.dt };
    const [streamed, supplied] = [new S.Random(4), new S.Random(4).normals(3 * size, 1)].map((source) => {
      const state = new S.Random(5).normals(size, 1);
      model.advance(state, span, source);
      return state;
    });
    assertClose(streamed, supplied);
  }
});

Deno.test("upwind forward Euler at Courant number 1 shifts the field by one point, either way", () => {
  for (const [size, speed] of [[9, 1], [8, -1]]) {
    const options = { size, speed, damping: 0, diffusivity: 0, energy: 1, dt: 2 * Math.PI / size };
    const model = S.stochasticAdvection({ ...options, upwind: true, scheme: "forward-euler" });
    const field = new S.Random(1).normals(size, 1).data;
    assertClose(
      S.integrate(model, field.slice(), { start: 0, end: model.dt }),
      field.map((_, j) => field.at((j - speed) % size)),
    );
  }
});

Deno.test("at dt = 2 pi / 41 every aliasing set of uniformly damped advection has rank 1", () => {
  const ranks = (dt) => {
    const model = S.stochasticAdvection({ size: 123, speed: 1, damping: 0.01, diffusivity: 0, energy: 1, dt });
    const { factors } = S.modeStepAcross(model, { start: 0, end: dt });
    return range(21).map((l) => S.aliasedObservabilityRank(S.aliasingSet(l, { size: 123, stride: 3 }), factors));
  };
  assertEquals([ranks(2 * Math.PI / 41), ranks(0.5)], [new Array(21).fill(1), new Array(21).fill(3)]);
});

Deno.test("switching waves are exact across switches, and without switching are the plain waves", () => {
  const options = { size: 15, forcing: 0.3, forcingFrequency: 0.2, onsetRate: 1, recoveryRate: 2 };
  const interval = { start: 0, end: 6 },
    across = (more) => S.modeStepAcross(S.switchingRossbyWaves({ ...options, ...more }), interval);
  const whole = across({ dt: 6 }), spells = S.switchingRossbyWaves(options).regimes.spells(0, 6);
  assert(spells.length > 3);
  assertSameStep(across({ dt: 0.25 }), whole);
  const decay = S.sum(spells.map(({ state, start, end }) => [2.27, -0.04][state] * (end - start)));
  assertAlmostEquals(Math.log(Math.hypot(whole.factors[8], whole.factors[9])), -decay, 1e-11);
  const even = { stableDamping: 1.5, unstableDamping: 1.5 };
  const plain = S.rossbyWaves({ size: 15, forcing: 0.3, forcingFrequency: 0.2 });
  assertSameStep(across(even), S.modeStepAcross(plain, interval));
  assertClose(Object.values(S.switchingRossbyWaves(even).energyOf(4)), [1 / 64, 1 / 64, 1 / 64]);
});

Deno.test("the switching climate has its known values, and agrees with Monte Carlo", () => {
  const model = S.switchingRossbyWaves(), { overall, stable, unstable } = model.energyOf(4);
  assertClose([64 * overall / 9.836, 64 * stable / 1.230, 64 * unstable / 27.05, model.energyOf(1).overall / 1.081], [
    1,
    1,
    1,
    1,
  ], 5e-4);
  assertAlmostEquals(2 * S.sum(range(53).map((k) => model.energyOf(k).overall)), 3.009, 5e-4);
  assertAlmostEquals(S.dot(model.regimes.equilibrium, model.dampings.map((own) => own[4])), 1.5, 1e-14);
  assertEquals(S.switchingRossbyWaves({ unstableDamping: -0.2 }).energyOf(1).overall, Infinity);
  const quick = S.switchingRossbyWaves({
    size: 3,
    stableDamping: 2,
    unstableDamping: -0.1,
    onsetRate: 1,
    recoveryRate: 2,
    dt: 0.5,
  });
  const members = S.matrix(3, 16), random = new S.Random(1), energies = [[], []];
  for (let t = 0; t < 3000; t += 0.5) {
    S.integrate(quick, members, { start: t, end: t + 0.5 }, random);
    energies[quick.regimes.spells(t + 0.5, t + 0.5)[0].state].push(S.dot(members.data, members.data) / 96);
  }
  const exact = quick.energyOf(1);
  assertClose([S.mean(energies[0]) / exact.stable, S.mean(energies[1]) / exact.unstable], [1, 1], 0.08);
});

Deno.test("the fields build from plain data and refuse what makes no sense", () => {
  const build = (description) => buildPart("model", description);
  for (const name of ["ou-field", "rossby-waves", "switching-rossby-waves", "stochastic-advection"]) {
    const experiment = S.twin({
      model: build({ name, size: 12 }),
      observations: S.observe({ errorStd: 0.1 }),
      cycles: 5,
    });
    assert(experiment.run(S.fourierKalman()).rmse.analysis < 0.15);
  }
  assertThrows(() => S.ouField({ size: 8, energy: [1, 2] }), S.InputError, '"energy" for wavenumbers 0 to 4');
  assertThrows(() => S.stochasticAdvection({ damping: 0 }), S.InputError, "above 0");
  assertThrows(() => S.stochasticAdvection({ energy: 1, varianceFactor: 1 }), S.InputError, "not both");
  assertThrows(() => S.stochasticAdvection({ slope: 2 }), S.InputError, 'needs "energy"');
});
