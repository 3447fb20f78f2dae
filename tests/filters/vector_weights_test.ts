/** Poterjoy's merging, the density mapping, and the filters that are built on them. */
import { assert, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { survivorsInPlace } from "../../filters/particle/resampling.ts";
import { updateByVectorWeights } from "../../filters/particle/vector_weights.ts";
import { analyzed, contextOf, linearProblem, ringBatch } from "../support/problems.ts";
import { assertClose, range } from "../support/reference.ts";

const SIZE = 12, space = { size: SIZE, geometry: S.ring(SIZE) }, localization = S.gaspariCohn({ support: 4 });
const batch = ringBatch(SIZE, [2, 3], [0.8, -0.5], 0.7), ALPHA = 0.9;
const plain = { localization, likelihoodShare: ALPHA, densities: "raw", update: "merge", densityMapping: false };
const normalized = (weights) => weights.map((weight) => weight / S.sum(weights));
const taper = (i, k) =>
  S.taperWeight(localization, S.distance(space.geometry, space.geometry.places, i, space.geometry.places, k));
const densities = ({ values, operator, error }, x, j) =>
  error.select([j]).logDensity(S.shiftRows(operator.select([j]).apply(x), values.slice(j, j + 1), -1)).map(Math.exp);

function updated(prior, options, given = batch, starting = undefined) {
  const x = S.copyOf(prior), context = contextOf(given);
  updateByVectorWeights(x, space, context, { ...plain, ...options }, starting);
  return { x, ...context };
}

/** The steps as they are written down, a variable at a time. */
function reference(prior, given, printed, starting) {
  const n = prior.columns,
    random = new S.Random(1),
    draw = (w) => survivorsInPlace(S.systematicResampling(w, random));
  const x = starting ? S.selectColumns(prior, draw(starting)) : S.copyOf(prior), targets = [];
  const weights = range(SIZE).map(() => starting ?? new Float64Array(n).fill(1 / n));
  given.places.x.forEach((place, j) => {
    const scalar = densities(given, x, j).map((p) => ALPHA * p + 1 - ALPHA),
      parents = draw(scalar),
      own = densities(given, prior, j);
    for (const k of range(SIZE).filter((k) => taper(place, k) > 0)) {
      const l = taper(place, k), a = printed ? l : ALPHA * l, values = S.row(x, k);
      weights[k] = normalized(weights[k].map((w, i) => w * (a * own[i] + 1 - a)));
      const mean = S.dot(weights[k], S.row(prior, k)),
        variance = S.dot(weights[k], S.row(prior, k).map((v) => (v - mean) ** 2));
      const d = ((printed ? ALPHA : 1) - l) * n / (l * S.sum(scalar));
      const g = values.map((v, i) => values[parents[i]] - mean + d * (v - mean));
      targets[k] = { mean, variance, d, weights: weights[k], scalarMean: S.dot(normalized(scalar), values) };
      values.set(g.map((v) => mean + v * Math.sqrt(variance * (n - 1) / S.dot(g, g))));
    }
  });
  return { x, targets };
}

Deno.test("survivors keep their slots", () => {
  assertEquals([...survivorsInPlace([0, 0, 0, 3, 3])], [0, 0, 0, 3, 3]);
  assertEquals([...survivorsInPlace([4, 2, 2, 1, 4])], [2, 1, 2, 4, 4]);
  assertThrows(() => survivorsInPlace([0, 2]), S.InputError);
});

Deno.test("merging matches the plain steps, gives the weighted variance, and leaves far variables alone", () => {
  const laplace = {
    ...batch,
    operator: S.mappedOperator(S.offsetOperator(batch.operator, [1, -1]), Math.abs),
    error: S.independentErrors(S.laplaceShape(), [1, 0.5]),
  };
  for (
    const [n, given, update, weighted] of [[9, batch, "merge"], [16, laplace, "printed-merge"], [
      11,
      laplace,
      "merge",
      true,
    ]]
  ) {
    const prior = new S.Random(n).normals(SIZE, n),
      starting = weighted && normalized(new S.Random(2).fillUniform(new Float64Array(n)));
    const expected = reference(prior, given, update !== "merge", starting),
      { x } = updated(prior, { update }, given, starting);
    assertClose(x, expected.x, 1e-11);
    expected.targets.forEach(({ mean, variance }, k) =>
      assertClose([S.sum(S.row(x, k).map((v) => (v - mean) ** 2)) / (n - 1)], [variance])
    );
    if (!weighted) assertEquals(S.row(updated(prior, { update, densityMapping: true }, given).x, 8), S.row(prior, 8));
  }
});

Deno.test("for one observation, the merging ratio cancels the two means' departures, and is 0 at the observation", () => {
  const prior = new S.Random(1).normals(SIZE, 10),
    one = S.selectObservations(batch, [0]),
    { mean: before } = S.moments(prior);
  for (const printed of [false, true]) {
    const { targets, x } = reference(prior, one, printed);
    assertClose(updated(prior, { update: printed ? "printed-merge" : "merge" }, one).x, x, 1e-11);
    targets.forEach(({ d, mean, scalarMean }, k) =>
      assertClose([d], [-(scalarMean - mean) / (before[k] - mean)], 1e-8)
    );
    assertEquals(targets[2].d === 0, !printed);
  }
});

Deno.test("the density mapping keeps the ranks, gives the weighted moments, and matches exact quantiles", () => {
  for (const [n, skew] of [[5, 0], [41, 1], [60, 3]]) {
    const draws = new S.Random(n).normals(SIZE, n), prior = S.matrix(SIZE, n, draws.data.map((v) => v + skew * v * v));
    const { x: merged, targets } = reference(prior, batch, false), { x } = updated(prior, { densityMapping: true });
    targets.forEach(({ mean, variance, weights }, k) => {
      const standard = (values) => values.map((v) => (v - S.mean(values)) / Math.sqrt(S.variance(values)));
      const from = standard(S.row(merged, k)),
        to = S.row(prior, k).map((v) => (v - mean) / Math.sqrt(variance)),
        mapped = S.row(x, k);
      const exact = from.map((z) => {
        const share = S.mean(from.map((other) => S.normalCdf(z - other)));
        let place = 0;
        for (let step = 8; step > 1e-4; step /= 2) {
          place += S.dot(weights, to.map((v) => S.normalCdf(place - v))) < share ? step : -step;
        }
        return place;
      });
      assertClose([S.mean(mapped), S.variance(mapped)], [mean, variance], 1e-10);
      assertClose(standard(mapped), standard(exact), 0.01);
      const ordered = S.pick(mapped, S.argsort(from));
      assert(ordered.every((v, i) => i === 0 || v >= ordered[i - 1] - 1e-12));
    });
  }
});

Deno.test("resampling each place uses one draw for all", () => {
  const prior = new S.Random(3).normals(SIZE, 15), { x } = updated(prior, { update: "resample" });
  reference(prior, batch, false).targets.forEach(({ weights }, k) => {
    const parents = survivorsInPlace(S.systematicResampling(weights, new S.Random(1).fork("places")));
    assertEquals(S.row(x, k), S.pick(S.row(prior, k), parents));
  });
  assertEquals(S.row(x, 8), S.row(prior, 8));
});

Deno.test("without floor or taper, many particles have the Kalman moments; variables may share a place", () => {
  const prior = new S.Random(4).normals(2, 10_000), shared = { size: 2, geometry: S.geometryOf({ x: [0, 0] }) };
  S.addScaled(S.rowRange(prior, 1, 2), S.rowRange(prior, 0, 1));
  const filter = S.mergingLocalPf({ members: 10_000, likelihoodShare: 1, localization });
  const { mean, variance } = S.moments(analyzed(filter, prior, ringBatch(2, [0], [1]), shared));
  assertClose([...mean, ...variance], [0.5, 0.5, 0.5, 1.5], 0.03);
});

Deno.test("standardized densities do not depend on the units", () => {
  const prior = new S.Random(5).normals(SIZE, 12), large = ringBatch(SIZE, [2, 3], [800, -500], 700);
  const filter = S.localWeightedEnkf({ members: 12, localization, proposalWeights: "none" });
  assertClose(
    analyzed(filter, S.scale(S.copyOf(prior), 1000), large),
    S.scale(analyzed(filter, prior, batch), 1000),
    1e-9,
  );
});

Deno.test("a local collapse is reported, and what cannot be done is refused", () => {
  const prior = new S.Random(6).normals(SIZE, 10), sharp = (std) => ringBatch(SIZE, [2], [3], std);
  const { recorded, warnings } = updated(prior, { likelihoodShare: 1, densityMapping: true }, sharp(0.15));
  assert(recorded.leastEffectiveSize < 1.5 && recorded.effectiveSize > 5 && warnings[0].includes("collapsed"));
  assertEquals(updated(prior, {}).warnings, []);
  for (const update of ["merge", "resample"]) {
    assertThrows(() => updated(prior, { likelihoodShare: 1, update }, sharp(1e-3)), S.NumericalError);
  }
  const { experiment } = linearProblem({ noiseStd: 0.3, correlated: true });
  for (const create of [S.mergingLocalPf, S.localWeightedEnkf, S.blockEnkpf]) {
    assertThrows(() => experiment.run(create({ members: 10, localization })), S.InputError, "correlated");
    assertThrows(() => create({ members: 10 }), S.InputError, "localization");
  }
});

Deno.test("members that all agree stay as they are, and bounds are kept", () => {
  const same = S.tabulate(SIZE, 6, (i) => i / 3), options = { members: 6, localization };
  const model = S.stepModel({ size: SIZE, geometry: space.geometry, lower: 0, noiseStd: 0.5, step: (x) => x });
  const observations = [1, 2, 3].map((time) => ringBatch(SIZE, [2, 3], [-1, 0], 0.5, time));
  const experiment = S.assimilation({ model, observations, initial: { mean: 0.2, std: 1, time: 0 } });
  for (
    const filter of [
      S.mergingLocalPf(options),
      S.blockEnkpf(options),
      S.localWeightedEnkf(options),
      S.weightedEnkf(options),
    ]
  ) {
    if (filter.analysis) assertClose(analyzed(filter, same, batch), same);
    for (const { analysis } of experiment.steps(filter)) assert(analysis.members.data.every((value) => value >= 0));
  }
});

Deno.test("an observation that reaches nothing changes nothing, and one at the start is used", () => {
  const prior = new S.Random(7).normals(SIZE, 9), options = { members: 9, localization };
  const line = { size: SIZE, geometry: S.geometryOf({ x: range(SIZE) }) },
    far = { ...batch, places: S.placesAt({ x: [50, 51] }) };
  const unweighted = S.localWeightedEnkf({ ...options, proposalWeights: "none" });
  for (const filter of [S.mergingLocalPf(options), S.blockEnkpf(options), unweighted]) {
    assertEquals(analyzed(filter, prior, far, line), prior);
  }
  const model = S.lorenz96({ size: SIZE, noiseStd: 0.1 });
  const experiment = S.assimilation({ model, observations: [batch], initial: { members: prior } });
  assertEquals(experiment.run(S.localWeightedEnkf(options)).final, experiment.run(unweighted).final);
});
