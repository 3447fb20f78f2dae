import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { pack, unpack } from "../../lib/io/pack.ts";
import { analyzed, contextOf, ringBatch } from "../support/problems.ts";
import { assertClose, at, range } from "../support/reference.ts";

const SIZE = 6, N = 15, prior = new S.Random(1).normals(SIZE, N), y = range(SIZE).map(Math.sin);
const batch = ringBatch(SIZE, range(SIZE), y, 1.5), localization = { taper: "triangular", support: 2 };
const taper = (m, n, support) => Math.max(0, 1 - Math.min(Math.abs(m - n), SIZE - Math.abs(m - n)) / support);
const REACHES = [{}, { transportSupport: 0 }, { localization }, { localization, transportSupport: 3 }];

Deno.test("the localized ETPF solves the paper's problem for each variable, and keeps its weighted mean", () => {
  for (const transportSupport of [0, 3]) {
    const result = analyzed(S.etpf({ members: N, localization, transportSupport }), prior, batch);
    for (const m of range(SIZE)) {
      const tapered = (support, term) => S.sum(range(SIZE).map((n) => taper(m, n, support) * term(n) ** 2));
      const logs = Float64Array.from(range(N), (i) => -0.5 * tapered(2, (n) => (at(prior, n, i) - y[n]) / 1.5));
      const { weights } = S.normalizeLogWeights(logs);
      const costs = S.tabulate(
        N,
        N,
        (i, j) => tapered(transportSupport || 1, (n) => at(prior, n, i) - at(prior, n, j)),
      );
      const plan = S.denseOfPlan(S.exactTransport(costs, weights));
      assertClose(S.row(result, m), S.scale(S.multiply(S.rowRange(prior, m, m + 1), plan), N));
      assertAlmostEquals(S.mean(S.row(result, m)), S.dot(weights, S.row(prior, m)), 1e-12);
    }
  }
});

Deno.test("with all tapers 1 the localized ETPF is the global one", () => {
  const everywhere = { localization: { taper: "boxcar", support: 10 }, transportSupport: 10 };
  const { weights } = S.normalizeLogWeights(S.observationLikelihood(prior, batch));
  for (const options of [{}, everywhere]) {
    assertClose(analyzed(S.etpf({ members: N, ...options }), prior, batch), S.transportMembers(prior, weights));
  }
});

Deno.test("on a scalar linear model the ETPF tends to the Kalman filter, and the grid filter is it", () => {
  const model = S.linear({ matrix: [[0.9]], offset: 0.1, noiseStd: 0.5 });
  const experiment = S.twin({ model, observations: S.observe({ everySteps: 2, errorStd: 1 }), cycles: 30 });
  const run = (filter) => experiment.run(filter, { keep: true, scores: ["likelihood"] }), exact = run(S.kalman());
  const gap = ({ trajectory }) => S.rmse(trajectory.mean.flat(), exact.trajectory.mean.flat());
  const [few, many] = [100, 10_000].map((members) => run(S.etpf({ members })));
  assert(gap(many) < 0.02 && gap(many) < gap(few) / 4, `${gap(few)}, ${gap(many)}`);
  assertAlmostEquals(many.logLikelihood, exact.logLikelihood, 0.2);
  const grid = run(buildPart("filter", { name: "scalar-grid-filter", lower: -12, upper: 12, nodes: 200 }));
  assertClose(grid.trajectory.mean.flat(), exact.trajectory.mean.flat(), 1e-9);
  assertClose(grid.trajectory.std.flat(), exact.trajectory.std.flat(), 1e-9);
  assertAlmostEquals(grid.logLikelihood, exact.logLikelihood, 1e-9);
  assertEquals(grid.warnings, []);
  const warned = (options) => run(S.scalarGridFilter(options)).warnings.map(({ message }) => message).join();
  assert(warned({ lower: -2.5, upper: 2.5 }).includes("reaches an end"));
  assert(warned({ lower: -12, upper: 12, nodes: 12 }).includes("narrower than the grid"));
});

Deno.test("the grid filter follows a model that changes with time, and keeps bounds", () => {
  const step = ([x], time) => [0.5 * x + Math.sin(time)], observations = S.observe({ everySteps: 3, errorStd: 1 });
  const run = (more, filter) =>
    S.twin({ model: S.stepModel({ size: 1, start: 1, noiseStd: 0.5, step, ...more }), observations, cycles: 4 })
      .run(filter).final.mean;
  const grid = S.scalarGridFilter({ lower: -9, upper: 9, nodes: 150 });
  assertClose(run({}, grid), run({ linear: true }, S.kalman()), 1e-9);
  assertClose(run({ lower: 0 }, grid), run({ lower: 0 }, S.sir({ members: 5000 })), 0.02);
});

Deno.test("pairing keeps both ensembles as sets, and the correction, and never raises the variance", () => {
  const model = S.stochasticLorenz96({ size: SIZE }),
    sorted = (a) => range(SIZE).flatMap((i) => [...S.row(a, i).toSorted()]);
  for (const reach of REACHES) {
    const other = new S.Random(2).normals(SIZE, N), single = S.etpf({ members: N, ...reach });
    const apart = { fine: analyzed(single, prior, batch), coarse: analyzed(single, other, batch) };
    const state = { base: S.copyOf(prior), pairs: [{ fine: S.copyOf(prior), coarse: other }] };
    S.multilevelEtpf({ members: [N, N], ...reach }).analyze(state, { ...contextOf(batch), model });
    const [{ fine, coarse }] = state.pairs;
    const kept = {
      base: S.copyOf(prior),
      pairs: [{ fine: S.copyOf(prior), coarse: new S.Random(2).normals(SIZE, N) }],
    };
    S.multilevelEtpf({ members: [N, N], pairing: "kept", ...reach }).analyze(kept, { ...contextOf(batch), model });
    assertEquals(kept.pairs, [apart]);
    assertClose(fine, apart.fine);
    assertClose(sorted(coarse), sorted(apart.coarse));
    const [before, after] = [apart, state.pairs[0]].map((pair) =>
      S.multilevelMean({ ...state, pairs: [pair] }).terms[1]
    );
    assertClose(after.mean, before.mean);
    assert(S.sum(after.variance) < S.sum(before.variance));
    if (reach.transportSupport === 3) continue;
    const groups = Object.keys(reach).length ? range(SIZE).map((i) => [i]) : [range(SIZE)];
    for (const rows of groups) {
      const costs = S.squaredDistanceCosts(S.selectRows(fine, rows), S.selectRows(coarse, rows));
      assertAlmostEquals(S.mean(S.diagonalOf(costs)), S.exactTransport(costs).cost, 1e-12);
    }
  }
});

const ringExperiment = (model) =>
  S.assimilation({
    model,
    observations: [[0, 2, 4], [], [0, 1, 2, 3, 5], [3]].map((indices, k) =>
      ringBatch(SIZE, indices, indices.map((i) => Math.sin(i + k)), 1.5, 0.025 * (k + 1))
    ),
    initial: { mean: 0, std: 1, time: 0 },
  });

Deno.test("with no finer level it is the ETPF, and halves that step alike add nothing", () => {
  const experiment = ringExperiment(S.stochasticLorenz96({ size: SIZE, dt: 0.01 }));
  // Constant drift makes the step length irrelevant.
  const walk = S.odeModel({ size: SIZE, dt: 0.01, noiseStd: 0.3, geometry: S.ring(SIZE), tendency: () => y });
  for (const reach of REACHES) {
    const single = S.etpf({ members: N, ...reach });
    assertEquals(
      experiment.run(S.multilevelEtpf({ members: N, levels: 0, ...reach })).final,
      experiment.run(single).final,
    );
    const { final, diagnostics } = ringExperiment(walk).run(S.multilevelEtpf({ members: N, levels: 2, ...reach }));
    assertClose(final.mean, ringExperiment(walk).run(single).final.mean);
    assertClose([diagnostics.correction1, diagnostics.correction2, diagnostics.pairVariance2], [0, 0, 0]);
  }
});

Deno.test("the multilevel ETPF removes the bias of long steps", () => {
  const decay = (dt) =>
    S.stepModel({ size: 1, dt, shortSteps: true, noiseStd: Math.sqrt(dt), step: ([x], _time, h) => [x - h * x] });
  const observations = range(4).map((k) => ringBatch(1, [0], [2 - k], 1, k + 1));
  const run = (dt, filter) =>
    S.assimilation({ model: decay(dt), observations, initial: { mean: 3, std: 1, time: 0 } }).run(filter).final;
  const grid = S.scalarGridFilter({ lower: -8, upper: 10, nodes: 100 }), exact = run(1 / 8, grid);
  const { mean, std } = run(1, S.multilevelEtpf({ members: 10_000, levels: 3 }));
  assert(Math.abs(run(1, grid).mean[0] - exact.mean[0]) > 0.1);
  assertClose([...mean, ...std], [...exact.mean, ...exact.std], 0.04);
});

Deno.test("the multilevel ETPF resumes from a checkpoint, keeps bounds, and takes levels of one member", () => {
  const options = { size: SIZE, dt: 0.01, noiseStd: 0.3, geometry: S.ring(SIZE), lower: 0 };
  const experiment = ringExperiment(S.odeModel({ ...options, tendency: (x) => x.map((value) => -30 * value) }));
  for (const reach of REACHES) {
    const filter = buildPart("filter", { name: "multilevel-etpf", members: [20, 5, 1], ...reach });
    const format = { kind: "trial", version: 1 }, saved = [];
    const whole = experiment.run(filter, {
      keep: true,
      onStep: (_step, snapshot) => saved.push(pack(format, snapshot())),
    });
    assert(!whole.diverged && whole.trajectory.mean.flat().every((value) => value >= 0));
    const resumed = experiment.run(filter, { resume: unpack(format, saved[1], "") });
    assertEquals({ ...resumed, seconds: 0 }, { ...whole, seconds: 0 });
  }
});

Deno.test("multilevel Monte Carlo gives the finest level's moments, within its standard error", () => {
  const step = ([x], _time, h) => [x - h * x], h = 1 / 16, a = 1 - h;
  const model = S.stepModel({ size: 1, dt: 0.5, shortSteps: true, noiseStd: Math.sqrt(0.5), step });
  const { mean, standardError, terms } = S.multilevelMonteCarlo({
    model,
    initial: { mean: 2, std: 0 },
    end: 1,
    members: 20_000,
    quantity: ({ data }) => S.matrixOf([data, data.map((x) => x * x)]),
  });
  const exact = [2 * a ** 16, 4 * a ** 32 + h * (1 - a ** 32) / (1 - a * a)];
  for (const i of [0, 1]) assert(Math.abs(mean[i] - exact[i]) < 3 * standardError[i] && standardError[i] < 0.02);
  assertAlmostEquals(Math.log2(terms[2].variance[0] / terms[3].variance[0]), 2, 0.4);
  assertEquals(S.cheapestLevelSizes([1, 1 / 16], [1, 4], 0.125), [96, 12]);
});

Deno.test("sizes follow the paper's rule, down to a floor", () => {
  const sizes = (more) => S.multilevelSizes({ members: 1000, levels: 10, ...more });
  assertEquals(sizes({ leastMembers: 1 }), [1000, 354, 126, 45, 16, 6, 3, 2, 1, 1, 1]);
  assertEquals(sizes({ levels: 5 }), [1000, 354, 126, 45, 32, 32]);
  assertThrows(() => sizes({ members: [10, 5] }), S.InputError, "lists 2 sizes");
  assertThrows(() => sizes({ members: 2.5 }), S.InputError, "whole");
});

Deno.test("what cannot be served is refused by name, and a blow-up names its level", () => {
  const run = (model, filter) => S.twin({ model, observations: S.observe({ errorStd: 1 }), cycles: 9 }).run(filter);
  const linear = S.linear({ matrix: [[1]] }), grid = S.scalarGridFilter({ lower: -1, upper: 1 });
  assertThrows(() => run(linear, S.multilevelEtpf({ members: 9 })), S.InputError, "multilevel-etpf on linear");
  assertThrows(() => run(linear, grid), S.InputError, "no such noise");
  assertThrows(() => run(S.lorenz63(), grid), S.InputError, "3 variables");
  assertThrows(() => run(S.lorenz63(), S.etpf({ members: 9, transportSupport: 1 })), S.InputError, "localize etpf");
  const observations = [ringBatch(1, [0], [0], 1, 20)], initial = { mean: 9, std: 1, time: 0 };
  const unstable = S.assimilation({ model: S.doubleWell({ dt: 1 }), observations, initial });
  assert(unstable.run(S.multilevelEtpf({ members: 9 })).diverged.cause.includes("level 0"));
});
