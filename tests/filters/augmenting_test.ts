import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as sextant from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { linearProblem } from "../support/problems.ts";
import { assertClose } from "../support/reference.ts";

const { augmenting, etkf, InputError, linear, lorenz63, lorenz96, observe, parameterized, Random, twin } = sextant;
const wrongForcing = (options = {}) =>
  twin({
    model: lorenz96({ forcing: 6 }),
    truth: lorenz96(),
    observations: observe({ errorStd: 0.5 }),
    cycles: 250,
    ...options,
  });
const forcing = { forcing: { std: 2 } };

Deno.test("the kernels with parameters for each member match a model built for each", () => {
  const cases = [
    [lorenz96, { size: 5, forcing: 8 }, "forcing", 1],
    [lorenz96, { size: 40, forcing: 8 }, "forcing", 37],
    [lorenz96, { size: 301, forcing: 8 }, "forcing", 11],
    ...["sigma", "rho", "beta"].map((name) => [lorenz63, { [name]: 5 }, name, 259]),
    [linear, { matrix: [[0.5, 1], [0, 1]], offset: 1 }, "offset", 3],
  ];
  for (const [create, options, name, members] of cases) {
    const model = create(options), random = new Random(1), span = { time: 0, steps: 3, dt: model.dt };
    const fast = random.normals(model.size, members), slow = sextant.copyOf(fast);
    const perMember = { [name]: random.normals(1, members).data.map((draw) => 6 + draw) };
    model.parameters.advance(fast, perMember, span);
    parameterized(create, options).parameters.advance(slow, perMember, span);
    assertClose(fast, slow, 1e-11, name);
  }
});

Deno.test("an offset is estimated as the Kalman filter on the written-out state does", () => {
  const error = sextant.gaussianErrors(sextant.diagonalCovariance(0.5, 1));
  const run = (model, h, initial, filter) => {
    const operator = sextant.matrixOperator([h]);
    const observations = [1, 3, 2, 4].map((y, k) => ({ time: 2 * k, values: Float64Array.of(y), operator, error }));
    return sextant.assimilation({ model, observations, initial }).run(filter);
  };
  const written = linear({ matrix: [[0.5, 1], [0, 1]], noiseStd: [0.3, 0.1] });
  const exact = run(written, [2, 0], { mean: [0, 1], std: [1, 2] }, sextant.kalman());
  const parameters = { offset: { mean: 1, std: 2, walkStd: 0.1 } };
  for (const [filter, tolerance] of [[sextant.ekf(), 1e-8], [etkf({ members: 5000 }), 0.02]]) {
    const model = linear({ matrix: [[0.5]], noiseStd: 0.3 });
    const { last, final } = run(model, [2], { mean: 0, std: 1 }, augmenting({ filter, parameters }));
    assertClose([...final.mean, last["offset.mean"]], exact.final.mean, tolerance);
    assertClose([...final.std, last["offset.std"]], exact.final.std, tolerance);
  }
});

Deno.test("global and localized filters find the forcing, from plain data", () => {
  const localization = { support: 12 }, experiment = wrongForcing().stored();
  const filters = [
    { name: "etkf", members: 40, inflation: 1.04 },
    ...["letkf", "enkf", "ensrf"].map((name) => ({ name, members: 20, inflation: 1.03, localization })),
  ];
  for (const filter of filters) {
    const description = { name: "augmenting", filter, parameters: forcing };
    const result = experiment.run(buildPart("filter", description));
    assertAlmostEquals(result.last["forcing.mean"], 8, 0.25, filter.name);
    assertEquals(result.final.mean.length, 40);
  }
});

Deno.test("under a taper that reaches everywhere, the copies give the global answer", () => {
  const run = (filter) => wrongForcing({ cycles: 5 }).run(augmenting({ filter, parameters: forcing })).last;
  const local = run(sextant.letkf({ members: 10, localization: { taper: "boxcar", support: 40 } }));
  assertClose(Object.values(local), Object.values(run(etkf({ members: 10 }))), 1e-7);
});

Deno.test("users' own models work, with particles too, and bounds hold", () => {
  const common = (rate) => ({ size: 1, start: 3, dt: 0.1, parameters: { rate } });
  const makers = [
    (rate) => sextant.odeModel({ ...common(rate), tendency: ([x], t, _, p) => [3 * Math.sin(t) - p.rate * x] }),
    (rate) =>
      sextant.stepModel({ ...common(rate), step: ([x], t, dt, p) => [x + dt * (3 * Math.sin(t) - p.rate * x)] }),
  ];
  for (const make of makers) {
    const experiment = twin({ model: make(0.5), truth: make(1), observations: observe({ errorStd: 0.2 }), cycles: 60 });
    const run = (filter, rate) => experiment.run(augmenting({ filter, parameters: { rate } }));
    assertAlmostEquals(run(etkf({ members: 20 }), { std: 0.5 }).last["rate.mean"], 1, 0.1);
    assertAlmostEquals(run(sextant.sir({ members: 200 }), { std: 0.5, walkStd: 0.02 }).last["rate.mean"], 1, 0.2);
    const capped = run(etkf({ members: 20 }), { std: 0.5, upper: 0.7 }).series.diagnostics["rate.mean"];
    assert(Math.max(...capped) < 0.7 + 1e-12);
  }
});

Deno.test("it runs inside estimating, on changing batches, and resumes to the same bits", () => {
  const inner = augmenting({ filter: etkf({ members: 8 }), parameters: { offset: { std: 1, walkStd: 0.1 } } });
  const filter = sextant.estimating({ filter: inner, estimator: sextant.innovationNoise() });
  const { experiment } = linearProblem({ noiseStd: 0.3 });
  let saved;
  const whole = experiment.run(filter, { onStep: ({ index }, snapshot) => index === 2 && (saved = snapshot()) });
  assertEquals(whole.last.modelNoiseCovariance.length, 4);
  assertEquals(experiment.run(filter, { resume: saved }).last, whole.last);
});

Deno.test("what cannot be estimated is refused by name", () => {
  const filter = etkf({ members: 5 }), plain = lorenz96();
  const run = (parameters, model = plain) => wrongForcing({ model }).run(augmenting({ filter, parameters }));
  assertThrows(() => run({ forcng: { std: 1 } }), InputError, 'Did you mean "forcing"');
  assertThrows(() => run({ forcing: {} }), InputError, '"std" is missing');
  assertThrows(() => run({}), InputError, '"parameters" must be');
  assertThrows(() => run({ forcing: { std: 1, upper: 3 } }), InputError, "cannot range");
  assertThrows(() => run(forcing, { ...plain, parameters: undefined }), InputError, "has no parameters");
  assertThrows(() => run(forcing, { ...plain, advance() {} }), InputError, "steps differently");
  const inner = sextant.estimating({ filter, estimator: sextant.innovationNoise() });
  assertThrows(() => augmenting({ filter: inner, parameters: forcing }), InputError, "inside estimating");
});
