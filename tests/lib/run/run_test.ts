import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertNotEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import * as S from "@sextant/sextant";
import { resamplerOf } from "../../../filters/particle/resampling.ts";
import { pack, unpack } from "../../../lib/io/pack.ts";
import { linearProblem, ringBatch } from "../../support/problems.ts";
import { assertClose, range } from "../../support/reference.ts";

const localization = { support: 2 };
const GENERAL = [
  S.kalman(),
  S.ekf(),
  S.sir({ members: 60 }),
  ...[S.enkf, S.etkf, S.ensrf].map((make) => make({ members: 8 })),
  S.letkf({ members: 8, localization, inflation: S.particleInflation() }),
  S.enkf({ members: 8, localization, inflation: S.andersonInflation(), additiveStd: 0.1 }),
];
const timeless = ({ seconds: _seconds, ...result }) => result;
const still = (size, more = {}) => S.linear({ matrix: S.identity(size), geometry: { x: range(size) }, ...more });
const given = (model, observations, more = {}) =>
  S.assimilation({ model, observations, initial: { mean: 0, std: 1, time: 0 }, ...more });

Deno.test("an observation that is NaN is skipped and counted, and the result equals the run without it", () => {
  for (const filter of GENERAL) {
    const run = (first) => given(still(4, { noiseStd: 0.1 }), [first, ringBatch(4, [1], [1], 1, 2)]).run(filter);
    const [gap, without] = [ringBatch(4, [0, 1, 3], [1, NaN, 2], 1, 1), ringBatch(4, [0, 3], [1, 2], 1, 1)].map(run);
    assertEquals([gap.final, gap.logLikelihood, gap.observations.missing, gap.observations.used], [
      without.final,
      without.logLikelihood,
      1,
      3,
    ]);
  }
});

Deno.test("with no observations at first and then two sensors in turn, weights stay finite and only what is present is used", () => {
  const batches = range(8).map((k) =>
    ringBatch(2, [0, 1], k < 2 ? [NaN, NaN] : k % 2 ? [1, NaN] : [NaN, -1], 1, k + 1)
  );
  const { final, series, observations } = given(still(2), batches).run(S.sir({ members: 50000 }));
  assertClose([...final.mean, ...final.std], [0.75, -0.75, 0.5, 0.5], 0.02);
  assert(series.diagnostics.effectiveSize.every(Number.isFinite) && observations.used === 6);
});

Deno.test("cycles of 3, 0 and 5 observations need no padding, and the empty one only forecasts", () => {
  for (const filter of [...GENERAL, S.etkf({ members: 8, inflation: 1.5 }), S.ekf({ inflation: 1.5 })]) {
    const steps = [...linearProblem({ noiseStd: 0.2, counts: [3, 0, 5] }).experiment.steps(filter)];
    assertEquals(steps.map(({ batch }) => batch.values.length), [3, 0, 5]);
    assertClose([...steps[1].analysis.mean, ...steps[1].analysis.variance], [
      ...steps[1].forecast.mean,
      ...steps[1].forecast.variance,
    ]);
  }
});

Deno.test("ten weights of 0.1 and a draw just under 1 give indices in range", () => {
  const nearOne = { uniform: () => 1 - 2 ** -53, fillUniform: (out) => out.fill(1 - 2 ** -53) };
  for (const scheme of ["multinomial", "residual", "stratified", "systematic"]) {
    const parents = resamplerOf(scheme)(new Float64Array(10).fill(0.1), nearOne);
    assert(parents.length === 10 && parents.every((parent) => parent >= 0 && parent < 10));
  }
});

Deno.test("when all likelihoods underflow the best particle wins, and the collapse is warned of", () => {
  const result = given(still(1), [ringBatch(1, [0], [1e4], 0.01, 1)]).run(S.sir({ members: 100 }));
  assert(result.final.mean[0] > 1.5 && Number.isFinite(result.logLikelihood));
  assertStringIncludes(result.warnings[0].message, "collapsed onto one particle");
});

Deno.test("with the model x -> x + 10, the reported forecast has moved by 10", () => {
  const model = S.stepModel({ size: 1, linear: true, geometry: { x: [0] }, step: ([x]) => [x + 10] });
  for (const filter of GENERAL) {
    const [first, second] = given(model, [ringBatch(1, [0], [10], 9, 1), ringBatch(1, [0], [20], 9, 2)]).steps(filter);
    assertAlmostEquals(second.forecast.mean[0] - first.analysis.mean[0], 10, 1e-9);
  }
});

Deno.test("an option at its neutral value changes no bit", () => {
  const { experiment } = linearProblem({ noiseStd: 0.1 }),
    neutral = { inflation: 1, relaxSpread: 0, relaxPerturbations: 0, additiveStd: 0, rotate: false, spreadLimit: 1e-3 };
  for (const make of [S.enkf, S.etkf, S.ensrf]) {
    assertEquals(experiment.run(make({ members: 6, ...neutral })).final, experiment.run(make({ members: 6 })).final);
  }
  assertEquals(
    experiment.run(S.sir({ members: 50, jitterStd: 0 })).final,
    experiment.run(S.sir({ members: 50 })).final,
  );
});

Deno.test("spread that grows from inflation alone is warned of, and can be capped", () => {
  const experiment = given(still(9), range(30).map((k) => ringBatch(9, [0], [0], 1, k + 1))),
    options = { members: 10, inflation: 1.1, localization };
  const [free, capped] = [options, { ...options, spreadLimit: 2 }].map((one) => experiment.run(S.letkf(one)));
  assert(free.final.std[8] > 8 && capped.warnings.length === 0);
  assertStringIncludes(free.warnings[0].message, "growing from inflation alone");
  assertAlmostEquals(capped.final.std[8], 2, 1e-12);
});

Deno.test("declared bounds hold through noise, inflation and analysis, round-off included", () => {
  const experiment = given(
    still(3, { lower: [0, 0, null], noiseStd: 0.3 }),
    range(20).map((k) => ringBatch(3, [0, 2], [-1, -1], 0.3, k + 1)),
  );
  for (
    const filter of [
      ...GENERAL.slice(2),
      S.etkf({ members: 8, inflation: 1.4, relaxSpread: 0.9, rotate: true }),
      S.sir({ members: 40, jitterStd: 1 }),
    ]
  ) {
    const steps = [...experiment.steps(filter)];
    assert(
      steps.every(({ forecast, analysis }) =>
        [forecast, analysis].every(({ members }) => S.rowRange(members, 0, 2).data.every((value) => value >= 0))
      ),
    );
    assert(steps.at(-1).analysis.mean[2] < 0);
  }
});

Deno.test("localization without coordinates is refused before the run starts", () => {
  const experiment = S.twin({ model: S.lorenz63(), observations: S.observe({ errorStd: 1 }), cycles: 5 });
  for (const make of [S.letkf, S.enkf, S.ensrf]) {
    assertThrows(() => experiment.steps(make({ members: 5, localization })), S.InputError, "no coordinates");
  }
});

Deno.test("the truth and its observations depend on the seed, and never on the filter", () => {
  const make = (seed, more) =>
    S.twin({
      model: S.lorenz63({ noiseStd: 0.1 }),
      observations: S.observe({ errorStd: 1 }),
      cycles: 5,
      seed,
      ...more,
    });
  const seen = (experiment, filter) => [...experiment.steps(filter)].map(({ truth, batch }) => [truth, batch.values]);
  assertEquals(seen(make(1), S.sir({ members: 30 })), seen(make(1).stored(), S.enkf({ members: 7 })));
  assertNotEquals(seen(make(1), S.ekf())[4][0], seen(make(2), S.ekf())[4][0]);
  const [a, b] = [1, 2].map((seed) => seen(make(seed, { truthSeed: 9 }), S.ekf())[4]);
  assertEquals(a[0], b[0]);
  assertNotEquals(a[1], b[1]);
});

Deno.test("scores follow their definitions, and the forecast is scored before inflation", () => {
  const experiment = S.twin({
    model: S.lorenz96({ size: 8 }),
    observations: S.observe({ stride: 2, errorStd: 1 }),
    cycles: 12,
    burnIn: 4,
  });
  const filter = S.etkf({ members: 6, inflation: 1.5 }),
    steps = [...experiment.steps(filter)],
    result = experiment.run(filter);
  const error = ({ analysis, truth }) =>
    Math.hypot(...truth.map((x, i) => x - S.mean(S.row(analysis.members, i)))) / Math.sqrt(8);
  assertAlmostEquals(result.rmse.analysis, S.mean(steps.slice(4).map(error)), 1e-12);
  const ahead = steps.slice(3, -1).map(({ analysis }) =>
    S.integrate(experiment.model, S.copyOf(analysis.members), { start: 0, end: 0.05 })
  );
  assertAlmostEquals(
    result.spread.forecast,
    S.mean(ahead.map((x) => Math.sqrt(S.mean(range(8).map((i) => S.variance(S.row(x, i))))))),
    1e-12,
  );
});

Deno.test("a run resumed from a stored snapshot gives the bits of an unbroken one", () => {
  const { experiment } = linearProblem({ noiseStd: 0.2 }), format = { kind: "trial", version: 1 };
  for (const filter of GENERAL) {
    const saved = [],
      whole = experiment.run(filter, { keep: true, onStep: (_step, snapshot) => saved.push(pack(format, snapshot())) });
    for (const bytes of saved) {
      assertEquals(timeless(experiment.run(filter, { resume: unpack(format, bytes, "") })), timeless(whole));
    }
  }
});

Deno.test("a blow-up is a result with its cycle and cause; a truth that blows up is an error", () => {
  const options = { model: S.lorenz96(), observations: S.observe({ everySteps: 4, errorStd: 1 }), cycles: 50 };
  const { diverged, rmse } = S.twin({ ...options, initialStd: 1e4 }).run(S.etkf({ members: 5 }));
  assertEquals([diverged.cycle, rmse.analysis], [1, NaN]);
  assertStringIncludes(diverged.cause, "lorenz96 blew up");
  assertThrows(() => S.twin({ ...options, model: S.lorenz96({ dt: 1 }) }), S.InputError, 'shorter "dt"');
  assertStringIncludes(
    S.twin({ ...options, cycles: 200 }).run(S.etkf({ members: 5 })).warnings[0].message,
    "lost track",
  );
});

Deno.test("the gross-error check drops an outlier and counts it", () => {
  const run = (indices, values, more) => given(still(2), [ringBatch(2, indices, values, 1, 1)], more).run(S.kalman());
  const checked = run([0, 1], [4, 4.5], { rejectBeyond: 3 });
  assertEquals([checked.final, checked.observations.reasons], [run([0], [4]).final, { "gross error": 1 }]);
});

Deno.test("networks can move, and nonlinear, correlated and misjudged observations reach the filter", () => {
  const model = S.lorenz96(),
    twinOf = (options, cycles = 300) => S.twin({ model, observations: S.observe(options), cycles, burnIn: cycles / 3 });
  const filter = S.letkf({ members: 20, inflation: 1.04, localization: { support: 12 } });
  const roving = twinOf({
    errorStd: 0.5,
    vary: (_batch, random) => ({ at: { x: range(15 + random.integer(10)).map(() => 40 * random.uniform()) } }),
  });
  const errorCovariance = S.tabulate(40, 40, (i, j) => 0.5 ** Math.abs(i - j)),
    squares = S.functionOperator(40, (x) => x.map((v) => v + v * v / 20));
  for (
    const experiment of [
      roving,
      twinOf({ errorCovariance }, 90),
      twinOf({ operator: squares, places: { x: range(40) }, errorStd: 1 }),
    ]
  ) {
    const { rmse, innovations } = experiment.run(filter);
    assert(
      rmse.analysis < 0.35 && Math.abs(innovations.consistency - 1) < 0.1,
      `${rmse.analysis} ${innovations.consistency}`,
    );
  }
  assertAlmostEquals(twinOf({ errorStd: 1, assumedErrorStd: 2 }).run(filter).innovations.consistency, 0.25, 0.04);
});

Deno.test("impossible experiments are refused before they start", () => {
  const base = { model: S.lorenz63(), observations: S.observe({ errorStd: 1 }), cycles: 5 };
  assertThrows(() => S.twin({ ...base, burnIn: 5 }), S.InputError, "leaves none");
  assertThrows(() => S.observe({ errorStd: -1 }), S.InputError, "above 0");
  assertThrows(
    () => S.twin({ ...base, observations: S.observe({ errorStd: 1, variables: ["w"] }) }),
    S.InputError,
    "no such variable",
  );
  assertThrows(() => S.twin({ ...base, window: 2 }).steps(S.ekf()), S.InputError, "2 batches in a window");
  assertThrows(() => given(still(1), [ringBatch(1, [0], [1], 1, 0.5)]), S.InputError, "shorter step");
  assertThrows(
    () => given(still(1), [ringBatch(1, [0], [1, 2], 1, 1)]),
    S.InputError,
    "2 values, but the operator gives 1",
  );
  assertThrows(() => given(still(1), [ringBatch(1, [0], [1], 0, 1)]), S.InputError, "positive definite");
});
