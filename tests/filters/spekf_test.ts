import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { largestGap, monteCarlo, trial } from "../../scripts/majda2012-ch13-14-spekf/moment_jobs.ts";

const gap = (a, b) => Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i])));
const flat = ({ mean, covariance }) => [...mean, ...covariance.data];
const momentsOf = (model, start, end) => S.exactMomentsOf(model)(start, { start: 0, end });
const forced = { forcing: [0, 1, 0.5, 0, 0.3, 0, 0], forcingFrequency: 0.3, forcingPhase: 1 };
const field = S.ouField({
  size: 12,
  frequency: 2,
  energy: 0.2,
  mean: Array.from({ length: 12 }, (_, j) => j % 5),
  ...forced,
});

function fieldTwin(stride, model = field) {
  const initial = { mean: 1, covariance: field.climate };
  return S.twin({ model, observations: S.observe({ stride, errorStd: 0.5, everySteps: 2 }), initial, cycles: 20 });
}

for (const name of ["mode", "tracer"]) {
  Deno.test(`all exact moments of the ${name} agree with simulated paths, and the covariance is semi-definite`, () => {
    for (const found of monteCarlo({ name, paths: 40_000, steps: 2, seed: 1 })) {
      assert(largestGap(found) < 4, `${largestGap(found)}`);
    }
    const { model, ...start } = trial(name);
    assert(S.symmetricEigen(momentsOf(model, start, 0.5).covariance).values.at(-1) > -1e-12);
  });

  Deno.test(`the ${name} takes supplied noise as it does a stream's, for any number of members`, () => {
    const { model } = trial(name), span = { time: 1, steps: 2, dt: model.dt };
    const first = new S.Random(1).normals(model.size, 3), second = S.copyOf(first), lone = S.selectColumns(first, [2]);
    const draws = new S.Random(2).normals(2 * model.noise.size, 3);
    model.advance(first, span, new S.Random(2));
    model.advance(second, span, draws);
    model.advance(lone, span, S.selectColumns(draws, [2]));
    assertEquals(first, second);
    assert(gap(lone.data, S.column(first, 2)) < 1e-13);
  });
}

Deno.test("the trapezoid rule converges at order 2, and the default nodes are enough", () => {
  const { model: { settings: { name: _, ...settings } }, ...start } = trial("mode");
  const moments = (more) => flat(momentsOf(S.stochasticParameterMode({ ...settings, ...more }), start, 0.5));
  const best = moments({ nodes: 200 }),
    [coarse, fine] = [11, 21].map((nodes) => gap(moments({ quadrature: "trapezoid", nodes }), best));
  assertAlmostEquals(coarse / fine, 4, 0.15);
  assert(gap(moments({}), best) < 1e-4);
});

Deno.test("with a random damping alone, the mean is log-normal with the variance of equation 13.13", () => {
  const model = S.stochasticParameterMode({ frequency: 0, dampingRelaxation: 0.7, dampingNoise: 0.9 });
  const { mean } = momentsOf(model, { mean: Float64Array.of(1, 0, 0, 0, 1.5), covariance: S.matrix(5, 5) }, 2);
  const variance = 0.81 / 0.49 * (2 + 2 * Math.expm1(-1.4) / 0.7 - Math.expm1(-2.8) / 1.4);
  assertAlmostEquals(mean[0], Math.exp(-3 + variance / 2), 1e-13);
});

Deno.test("at rest the damping is not correlated with the mode, so it gets no gain", () => {
  const start = { mean: Float64Array.of(0, 0, 0, 0, 1.5), covariance: S.identity(5) };
  assert(gap(S.row(momentsOf(S.stochasticParameterMode(), start, 0.5).covariance, 4).subarray(0, 2), [0, 0]) < 1e-15);
});

Deno.test("without noise in its corrections spekf is rfdkf, and without one of them it is the variant", () => {
  for (const stride of [1, 2, 4]) {
    const final = (filter) => fieldTwin(stride).run(filter).final, of = (more) => final(S.spekf({ stride, ...more }));
    const plain = of({ biasNoise: 0, dampingNoise: 0 }), reduced = final(S.rfdkf({ stride }));
    assert(gap([...plain.mean, ...plain.std], [...reduced.mean, ...reduced.std]) < 1e-10);
    assertEquals(of({ corrections: "additive" }), of({ dampingNoise: 0 }));
    assertEquals(of({ corrections: "multiplicative" }), of({ biasNoise: 0 }));
    assert(gap(of({}).mean, plain.mean) > 1e-3);
  }
});

Deno.test("on one mode spekf is moment-kalman on the mode's model, and the additive variant is linear", () => {
  const corrections = { biasDamping: 0.2, biasFrequency: 1, biasNoise: 0.6, dampingRelaxation: 0.4, dampingNoise: 0.8 };
  const rates = { damping: 1.5, frequency: 2, forcingFrequency: 0.3, dt: 0.25 };
  const seen = Array.from({ length: 30 }, (_, k) => [Math.sin(k), 2 * Math.cos(k / 3)]);
  function run(model, filter, valuesOf, std, initial) {
    const size = valuesOf(seen[0]).length, operator = S.selectionOperator([0, 1, 2].slice(0, size));
    const error = S.gaussianErrors(S.diagonalCovariance(std, size));
    const observations = seen.map((pair, k) => ({ time: k / 4, values: valuesOf(pair), operator, error }));
    return S.assimilation({ model, observations, initial }).run(filter);
  }
  const ring = S.ouField({ size: 3, energy: [0, 0.12], forcing: [0, 1], ...rates });
  const onRing = (pair) => S.fieldOfModes(Float64Array.of(0, 0, ...pair), 3);
  const fourier = run(ring, S.spekf(corrections), onRing, Math.sqrt(0.06), { mean: 0, covariance: ring.climate });
  const mode = S.stochasticParameterMode({ noiseAmplitude: 0.6, forcing: 1, ...rates, ...corrections });
  const initial = { mean: [0, 0, 0, 0, 1.5], std: [0.06 ** 0.5, 0.06 ** 0.5, 0, 0, 0] };
  const dense = run(mode, S.momentKalman(), (pair) => Float64Array.from(pair), 0.1, initial);
  const { dampings, biases: [bias] } = fourier.last, modes = S.modesOfField(Float64Array.from(fourier.final.mean));
  assert(gap([modes[2], modes[3], bias.re, bias.im, dampings[0]], dense.final.mean) < 1e-10);
  const additive = S.stochasticParameterMode({ dampingNoise: 0 }), covariance = S.matrix(5, 5);
  const spreads = [1, -4].map((u) =>
    momentsOf(additive, { mean: Float64Array.of(u, 1, u, 0, 1.5), covariance }, 1).covariance.data
  );
  assert(gap(...spreads) < 1e-13);
});

Deno.test("spekf resumes to the same bits, reports an overflow, and refuses what it cannot use", () => {
  const saved = [],
    whole = fieldTwin(2).run(S.spekf({ stride: 2 }), { onStep: (_, snapshot) => saved.push(snapshot()) });
  assertEquals(fieldTwin(2).run(S.spekf({ stride: 2 }), { resume: saved[7] }).final, whole.final);
  assert(fieldTwin(1).run(S.spekf({ dampingNoise: 2000 })).diverged.cause.includes("overflow"));
  const refusals = [
    [fieldTwin(2), { stride: 3 }, "a batch must observe"],
    [fieldTwin(6), { stride: 6 }, "at least 3 observations"],
    [fieldTwin(1), { biasNoise: [1, 2] }, "biasNoise"],
    [fieldTwin(1, S.lorenz96({ size: 12 })), {}, "Ornstein-Uhlenbeck"],
    [fieldTwin(1, S.ouField({ size: 12, scheme: "forward-euler" })), {}, "exactly"],
  ];
  for (const [experiment, options, words] of refusals) {
    assertThrows(() => experiment.run(S.spekf(options)), S.InputError, words);
  }
});

Deno.test("in a known sweep the tracer is linear, and without a gradient its modes only decay", () => {
  const { mean, covariance } = trial("tracer"),
    known = S.tabulate(16, 16, (i, j) => i < 2 || j < 2 ? 0 : covariance.data[16 * i + j]);
  const model = S.turbulentTracer({ modes: 3, sweepNoise: 0, energy: 0, substeps: 400 }),
    interval = { start: 0, end: 0.25 };
  const moved = (state) => S.integrate(model, state.slice(), interval), centre = moved(mean), step = S.matrix(16, 16);
  for (let j = 2; j < 16; j++) {
    S.setColumn(
      step,
      j,
      moved(mean.map((x, i) => x + +(i === j))).map((x, i) => x - centre[i]),
    );
  }
  const expected = { mean: centre, covariance: S.multiply(S.multiply(step, known), step, { transposeB: true }) };
  assert(gap(flat(momentsOf(model, { mean, covariance: known }, 0.25)), flat(expected)) < 1e-6);
  const modulus = (state) => Math.hypot(...S.modesOfField(state.subarray(9)).subarray(6));
  const left = (more) =>
    modulus(
      S.integrate(
        S.turbulentTracer({ modes: 3, gradient: 0, ...more }),
        mean.slice(),
        { start: 0, end: 2 },
        new S.Random(1),
      ),
    );
  assertAlmostEquals(left({}) / modulus(mean), Math.exp(-2 * 0.049), 1e-12);
  assertAlmostEquals(left({ eddyDiffusion: true }) / left({}), Math.exp(-2 * 9 * 0.09 / 4.0064), 1e-12);
});

Deno.test("the free tracer model has the stated variances and correlations of its sweep and waves", () => {
  const model = S.turbulentTracer({ modes: 2, flatModes: 1, forcing: 0 }), forecast = S.exactMomentsOf(model);
  let gaussian = { mean: new Float64Array(12), covariance: S.matrix(12, 12) };
  for (let t = 0; t < 400; t++) gaussian = forecast(gaussian, { start: t, end: t + 1 });
  const variances = S.diagonalOf(gaussian.covariance);
  assert(gap([variances[0], variances[2]], [0.5625, 2 * (1 + 2 ** (-5 / 3))]) < 1e-9);
  const start = Float64Array.of(1, 0, ...S.fieldOfModes(Float64Array.of(0, 0, 1, 0, 0, 0), 5), 0, 0, 0, 0, 0);
  const later = S.integrate(model, start, { start: 0, end: 3 }), wave = S.modesOfField(later.subarray(2, 7));
  assert(gap([later[0], Math.hypot(wave[2], wave[3])], [Math.cos(3) * Math.exp(-0.12), Math.exp(-3 * 0.034)]) < 1e-12);
});

Deno.test("at 52 modes, doubling the nodes hardly changes the tracer's forecast", () => {
  const start = {
    mean: S.turbulentTracer({ spinUpTime: 12.5 }).spinUp(new S.Random(1)),
    covariance: S.scale(S.identity(212), 0.1),
  };
  const [usual, doubled] = [{}, { nodes: 34 }].map((more) => momentsOf(S.turbulentTracer(more), start, 0.125));
  assert(gap(usual.mean, doubled.mean) < 1e-7);
  assert(gap(usual.covariance.data, doubled.covariance.data) < 1e-3 * S.diagonalOf(doubled.covariance).at(-1));
});
