import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { shiftWeightedMembers, weightMatchedPerturbations } from "../../filters/ensemble/weighted_members.ts";
import { flowWeightsOf, meansWithinFlows } from "../../filters/hybrid/nested_ensemble.ts";
import { pack, unpack } from "../../lib/io/pack.ts";
import { contextOf } from "../support/problems.ts";
import { assertClose, at, flipped, inverse, plus, range, scaled, times } from "../support/reference.ts";

const weightsOf = (count, random) => S.normalizeLogWeights(random.normals(1, count).data).weights;
const meanOf = (x, w) => S.tabulate(x.rows, 1, (i) => S.dot(S.row(x, i), w));
function cross(a, b, w) {
  const [p, q] = [a, b].map((x) => meanOf(x, w).data);
  return S.tabulate(a.rows, b.rows, (i, k) => S.sum(w.map((v, j) => v * (at(a, i, j) - p[i]) * (at(b, k, j) - q[k]))));
}
const R = S.matrixOf([[0.5, 0.2], [0.2, 0.8]]), error = S.gaussianErrors(S.denseCovariance(R));
const batch = { time: 1, values: Float64Array.of(0.4, -0.3), operator: S.selectionOperator([3, 4]), error };
const water = S.shallowWaterDrifters({ noiseStd: [0.03, 0.04, 0.04, 0, 0] });

function nestOf(members, each, seed = 1) {
  const random = new S.Random(seed), flows = random.normals(3, members);
  const tracers = S.tabulate(2, members * each, (i, j) => at(flows, i, Math.floor(j / each)) + random.normal());
  const weights = weightsOf(members * each, random);
  return { flows, tracers, weights, logWeights: S.logEach(weights) };
}

function analyzed(options, state, given = batch) {
  const records = {}, warnings = [], record = (name, value) => records[name] = value;
  const cycle = { ...contextOf(given), model: water, record, warn: (message) => warnings.push(message) };
  return { ...S.drifterHybrid({ members: state.flows.columns, ...options }).analyze(state, cycle), records, warnings };
}

Deno.test("full and averaged ensembles differ only by the drifters' covariance within flows", () => {
  for (const each of [1, 7]) {
    const nest = nestOf(12, each), w = nest.weights, means = meansWithinFlows(nest.tracers, nest);
    const full = S.flattenNestedEnsemble(nest),
      averaged = S.matrix(5, 12, Float64Array.of(...nest.flows.data, ...means.data));
    assertClose(meanOf(full, w), meanOf(averaged, flowWeightsOf(nest)));
    const within = S.tabulate(5, 12 * each, (i, j) => at(full, i, j) - at(averaged, i, Math.floor(j / each)));
    const excess = plus(S.weightedCovariance(full, w), S.weightedCovariance(averaged, flowWeightsOf(nest)), -1);
    assertClose(excess, cross(within, within, w));
    assertEquals(at(excess, 4, 4) > 1e-9, each > 1);
  }
});

Deno.test("the Kalman step moves the flows' mean by the gain, under prior weights, and only reweighs the drifters", () => {
  for (const covariance of ["averaged", "full"]) {
    const nest = nestOf(30, 5), { flows, tracers, weights } = nest;
    const w = flowWeightsOf(nest), means = meansWithinFlows(tracers, nest);
    const spread = covariance === "full" ? cross(tracers, tracers, weights) : cross(means, means, w);
    const innovation = plus(S.asColumn(batch.values), meanOf(means, w), -1);
    const expected = plus(meanOf(flows, w), times(cross(flows, means, w), inverse(plus(spread, R)), innovation));
    const weighed = analyzed({ resampleBelow: 0 }, { ...nest }),
      moved = analyzed({ resampleBelow: 1, covariance }, nest);
    assertClose(moved.mean, [...expected.data, ...weighed.mean.slice(3)]);
    assertEquals([weighed.records.kalmanStep, moved.records.kalmanStep], [0, 1]);
    assert(nest.weights.every((weight) => weight === 1 / 150));
    assert(nest.tracers.data.every((value) => tracers.data.includes(value)));
  }
});

Deno.test("matched perturbations that are uncorrelated with the members give exactly the Kalman covariance", () => {
  // Each member appears 20 times, once with each perturbation.
  const random = new S.Random(2), base = random.normals(5, 9), a = weightsOf(9, random), b = weightsOf(20, random);
  const draws = weightMatchedPerturbations(error.covariance, b, random);
  assertClose(meanOf(draws, b).data.map((value) => value + 1), [1, 1]);
  assertClose(cross(draws, draws, b), R);
  const weights = new Float64Array(180).map((_, j) => a[j % 9] * b[Math.floor(j / 9)]);
  const all = S.tabulate(5, 180, (i, j) => at(base, i, j % 9)), x = S.rowRange(all, 0, 3), y = S.rowRange(all, 3, 5);
  const xy = cross(x, y, weights), gain = times(xy, inverse(plus(cross(y, y, weights), R)));
  const expected = plus(cross(x, x, weights), times(gain, flipped(xy)), -1);
  const perturbations = S.tabulate(2, 180, (i, j) => at(draws, i, Math.floor(j / 9)));
  shiftWeightedMembers(x, batch, { weights, predicted: y, perturbations });
  assertClose(cross(x, x, weights), expected);
});

Deno.test("with equal weights the shift is the EnKF's, up to the covariances' divisor", () => {
  const members = new S.Random(3).normals(5, 10), kalman = S.copyOf(members);
  const wider = { ...batch, error: S.gaussianErrors(S.denseCovariance(scaled(R, 10 / 9))) };
  const { analysis } = S.enkf({ members: 10, perturbations: "none" }), space = { size: 5 };
  analysis.update(kalman, space, contextOf(wider), analysis.start(space, 10, new S.Random(1)));
  const shift = { predicted: batch.operator.apply(members), perturbations: S.matrix(2, 10) };
  assertClose(shiftWeightedMembers(members, batch, { ...shift, weights: new Float64Array(10).fill(0.1) }), kalman);
});

Deno.test("with threshold 0 and one particle a flow it is importance sampling, for any operator", () => {
  const operator = S.functionOperator(2, ([u1, , , x, y]) => [x + u1, y * y]);
  for (const seen of [{ variables: ["x", "y"] }, { variables: ["h1", "y"] }, { operator }]) {
    const observations = S.observe({ ...seen, errorStd: 0.5, everySteps: 3 });
    const experiment = S.twin({ model: S.shallowWaterDrifters(), observations, cycles: 5, initialStd: 0.3 });
    const [ours, bootstrap] = [
      S.drifterHybrid({ members: 40, particles: 1, resampleBelow: 0 }),
      S.sir({ members: 40, resampleBelow: 0 }),
    ].map((filter) => experiment.run(filter, { scores: ["likelihood"] }));
    assertClose([...ours.final.mean, ...ours.final.std], [...bootstrap.final.mean, ...bootstrap.final.std], 1e-10);
    assertAlmostEquals(ours.logLikelihood, bootstrap.logLikelihood, 1e-9);
  }
});

Deno.test("on a user's linear flow with a correlated prior and noisy drifters, weighing alone nears the Kalman filter", () => {
  const current = S.stepModel({ size: 1, noiseStd: 0.3, step() {} });
  const model = S.withDrifters(current, { velocity: ([u]) => [u], dimensions: 1, noiseStd: 0.6 });
  const gauge = { operator: S.selectionOperator([1]), error: S.gaussianErrors(S.diagonalCovariance(1)) };
  const observations = [1, 1.5].map((value, k) => ({ time: k + 1, values: Float64Array.of(value), ...gauge }));
  const problem = { observations, initial: { mean: 0, covariance: [[1, -0.8], [-0.8, 1]], time: 0 } };
  const exact = S.assimilation({ ...problem, model: S.linear({ matrix: [[1, 0], [1, 1]], noiseStd: [0.3, 0.6] }) });
  const ours = S.assimilation({ ...problem, model }).run(
    S.drifterHybrid({ members: 3000, particles: 5, resampleBelow: 0 }),
  );
  const { mean, std } = exact.run(S.kalman()).final;
  assertClose([...ours.final.mean, ...ours.final.std], [...mean, ...std], 0.04);
});

Deno.test("collapses are reported, flows of no weight do no harm, and lost drifters are redrawn", () => {
  const nest = nestOf(10, 200), far = { ...batch, values: Float64Array.of(50, 50) };
  const { weights, logTotal } = S.normalizeLogWeights(nest.weights.map((_, j) => j < 200 ? 0 : -2000));
  const oneFlow = { ...nest, weights, logWeights: weights.map((_, j) => (j < 200 ? 0 : -2000) - logTotal) };
  const collapsed = analyzed({}, oneFlow);
  assertClose(collapsed.mean.slice(0, 3), S.column(nest.flows, 0));
  assert(collapsed.records.effectiveSize > 20 && collapsed.warnings[0].includes("onto one flow"));
  const rescued = analyzed({ resampleBelow: 1 }, { ...nest }, far);
  assert(rescued.records.redrawn === 1 && rescued.warnings.some((text) => text.includes("onto one particle")));
  assert(S.rmse(rescued.mean.slice(3), far.values) < 0.1);
  assertAlmostEquals(rescued.variance[4], 0.8, 0.1);
  assert(analyzed({ resampleBelow: 1, redrawBeyond: 0 }, { ...nest }, far).mean[3] < 10);
});

Deno.test("built from plain data, it tracks two drifters through changing batches, and resumes to the same bits", () => {
  const format = { kind: "trial", version: 1 }, saved = [];
  const noiseStd = [0.03, 0.04, 0.04, 0, 0, 0, 0];
  const model = buildPart("model", { name: "shallow-water-drifters", drifters: 2, noiseStd });
  const description = {
    name: "drifter-hybrid",
    members: 40,
    particles: 30,
    resampling: "metropolis",
    gaussianFlows: true,
  };
  const filter = buildPart("filter", description);
  const vary = (k) => ({ variables: [["x_1", "y_1", "x_2", "y_2"], [], ["x_2", "y_2"]][k % 3] });
  const observations = S.observe({ errorStd: 0.1, everySteps: 2, vary });
  const experiment = S.twin({ model, observations, cycles: 40, initialStd: 0.1 });
  const { seconds: _all, ...whole } = experiment.run(filter, {
    onStep: ({ index }, snapshot) => index === 30 && saved.push(pack(format, snapshot())),
  });
  assert(whole.rmse.analysis < 0.2 && whole.diagnostics.kalmanStep > 0.1, `${whole.rmse.analysis}`);
  const { seconds: _rest, ...resumed } = experiment.run(filter, { resume: unpack(format, saved[0], "") });
  assertEquals(resumed, whole);
});

Deno.test("it keeps bounds, and refuses by name the models that it cannot split", () => {
  const filter = S.drifterHybrid({ members: 20, particles: 5, gaussianFlows: true, resampleBelow: 1 });
  const experimentOn = (model) => S.twin({ model, observations: S.observe({ errorStd: 1 }), cycles: 5 });
  const current = S.stepModel({ size: 1, lower: 0, start: 0, noiseStd: 1, step() {} });
  const bounded = S.withDrifters(current, { velocity: ([u]) => [u, 0], start: 0 });
  for (const { state } of experimentOn(bounded).steps(filter)) assert(Math.min(...state.flows.data) >= 0);
  const refused = (model, text) => assertThrows(() => experimentOn(model).run(filter), S.InputError, text);
  refused(S.lorenz63(), "drifter-hybrid on lorenz63: it needs a model that is split");
  refused(S.withSharedError(water, S.diagonalCovariance(0.1, 5), 1), "Cannot run drifter-hybrid");
  refused(S.shallowWaterDrifters({ noiseCovariance: { diagonals: [1, 0.1] } }), "independent of the flow's");
  assertThrows(() => S.drifterHybrid({ members: 5, resampling: "mh" }), S.InputError, "metropolis");
});

Deno.test("Metropolis-Hastings resampling keeps equal weights whole, follows others, and skips zeros", () => {
  const random = new S.Random(4);
  assertEquals([...S.metropolisResampling(new Float64Array(9).fill(1 / 9), random)], range(9));
  const parents = S.metropolisResampling(new Float64Array(8000).map((_, j) => j % 4), random, 20_000);
  const shares = range(4).map((kind) => parents.filter((j) => j % 4 === kind).length / 20_000);
  assertClose(shares, [0, 1 / 6, 2 / 6, 3 / 6], 0.02);
  assertEquals([...S.metropolisResampling(Float64Array.of(0, 0, 1, 0), random)], [2, 2, 2, 2]);
  assertThrows(() => S.metropolisResampling(new Float64Array(3), random), S.NumericalError, "sum to 0");
});

Deno.test("Gaussian resampling gives the weighted moments in expectation, for wide and tall ensembles", () => {
  for (const [rows, columns] of [[2, 6], [5, 4]]) {
    const context = contextOf(batch), members = context.random.normals(rows, columns), draws = [];
    const weights = weightsOf(columns, context.random), particles = S.matrix(rows, columns);
    for (let k = 0; k < 1500; k++) {
      S.gaussianResampling()(particles, { members, weights }, { size: rows }, context);
      draws.push(...range(columns).map((j) => S.column(particles, j)));
    }
    const pooled = S.transpose(S.matrixOf(draws));
    assertClose(S.moments(pooled).mean, meanOf(members, weights).data, 0.06);
    assertClose(S.sampleCovariance(pooled), cross(members, members, weights), 0.06);
  }
});

Deno.test("both resamplers serve an ordinary particle filter, which then nears the Kalman filter", () => {
  const model = S.linear({ matrix: [[0.9]], noiseStd: 0.5 });
  const experiment = S.twin({ model, observations: S.observe({ errorStd: 1 }), cycles: 10, truthStart: 0 });
  const exact = experiment.run(S.kalman()).final;
  for (const parts of [{ resampling: S.metropolisResampling }, { rejuvenation: S.gaussianResampling() }]) {
    const { final } = experiment.run(S.particleFilter({ name: "pf" }, { members: 5000, resampleBelow: 1, ...parts }));
    assertClose([...final.mean, ...final.std], [...exact.mean, ...exact.std], 0.05);
  }
});
