import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { blendDomains, resampleDomains } from "../../filters/particle/domain_resampling.ts";
import { domainsOf } from "../../lib/core/domains.ts";
import { neighbours } from "../../lib/core/localization.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import { analyzed, contextOf, ringBatch } from "../support/problems.ts";
import { range } from "../support/reference.ts";

const boxcar = (support) => ({ taper: "boxcar", support });
const lpf = (options = {}) => S.smoothedLocalSir({ members: 2, localization: boxcar(2), ...options });
const draws = (rows, columns, seed = 3) => new S.Random(seed).normals(rows, columns);
const close = (a, b, tolerance = 1e-12) => {
  assertEquals(a.length, b.length);
  a.forEach((value, k) => assertAlmostEquals(value, b[k], tolerance));
};
const comb = (weights, random) =>
  scoped(() => resampleDomains(S.matrixOf([weights]), undefined, S.systematicResampling, random).slice());

function reported(filter, members, batch) {
  const context = contextOf(batch), copy = S.copyOf(members);
  filter.analysis.update(copy, { size: members.rows, geometry: S.ring(members.rows) }, context);
  return { ...context, members: copy, said: context.warnings.join(" ") };
}

Deno.test("the comb kernel matches a plain stable sort, on spread, tied and clustered weights", () => {
  const shapes = [
    (z) => Math.exp(-40 * z * z),
    (z) => Math.round(z * z) + 1,
    (z) => z > 2 ? 9 : 1 + 1e-13 * z ** 9,
    (z) => +(z > 0),
  ];
  for (const count of [1, 2, 17, 33, 400, 1501]) {
    shapes.forEach((shape, seed) => {
      const raw = draws(1, count, seed).data.map((z, j) => j ? shape(z) : 1), total = S.sum(raw);
      const weights = raw.map((value) => value / total);
      assertEquals(comb(weights, new S.Random(seed)), S.heaviestFirstResampling()(weights, new S.Random(seed)));
    });
  }
});

Deno.test("the comb gives floor or ceiling of k w copies, and k w on average", () => {
  const weights = [0.05, 0.42, 0, 0.23, 0.3], totals = weights.map(() => 0), random = new S.Random(1), repeats = 2000;
  for (const _ of range(repeats)) {
    const parents = comb(weights, random);
    weights.forEach((weight, j) => {
      const copies = parents.filter((parent) => parent === j).length;
      assert(Math.abs(copies - 5 * weight) < 1);
      totals[j] += copies / repeats;
    });
  }
  close(totals, weights.map((weight) => 5 * weight), 0.04);
});

Deno.test("equal weights keep every member, and a dominant one takes over with a warning", () => {
  const members = draws(8, 21), batch = ringBatch(8, [0], [members.data[4]], 1e-5);
  const equal = reported(
    lpf({ likelihood: (_x, _batch, _near, out) => S.matrix(out.rows, out.columns) }),
    members,
    batch,
  );
  assertEquals(equal.members, members);
  assertAlmostEquals(equal.recorded.effectiveSize, 21, 1e-10);
  const one = reported(lpf({ localization: boxcar(4) }), members, batch);
  assertEquals(one.members, S.selectColumns(members, new Array(21).fill(4)));
  assertAlmostEquals(one.recorded.effectiveSize, 1, 1e-10);
  assertStringIncludes(one.said, "collapsed onto one particle");
});

Deno.test("a collapse is reported where the mean effective size hides it", () => {
  const members = draws(40, 30), local = reported(lpf(), members, ringBatch(40, [0], [members.data[4]], 1e-5));
  assertAlmostEquals(local.recorded.effectiveSize, (35 * 30 + 5) / 40, 1e-9);
  assertAlmostEquals(local.recorded.leastEffectiveSize, 1, 1e-9);
  assertStringIncludes(local.said, "collapsed onto one particle");
  const far = ringBatch(40, [0], [100]), floored = reported(lpf(), members, far);
  assertEquals([floored.members, floored.recorded.flooredShare], [members, 5 / 40]);
  assertStringIncludes(floored.said, "likelihoodFloor");
  assertStringIncludes(reported(lpf({ likelihoodFloor: 0 }), members, far).said, "collapsed onto one particle");
  assertStringIncludes(reported(lpf(), S.matrix(40, 30), ringBatch(40, [0], [1])).said, "predict the same");
  assertEquals(reported(lpf(), members, ringBatch(40, [0], [0.2])).said, "");
});

Deno.test("with all observations in reach it is the global filter, with or without noise", () => {
  const members = draws(9, 51), batch = ringBatch(9, [0, 3, 4, 7], [0.5, -1, 1, 0], 0.6);
  for (const rejuvenation of [undefined, S.spreadJitter()]) {
    const global = S.particleFilter({ name: "sir" }, {
      members: 51,
      resampling: S.heaviestFirstResampling(),
      rejuvenation,
    });
    close(
      analyzed(lpf({ localization: boxcar(4.5), rejuvenation }), members, batch).data,
      analyzed(global, members, batch).data,
    );
  }
});

Deno.test("it matches a plain reference, with two variables at each place", () => {
  const size = 7, count = 19, members = draws(2 * size, count), batch = ringBatch(size, [0, 2, 3], [1, -0.5, 0.3], 0.7);
  const space = { size: 2 * size, geometry: S.geometryOf({ x: range(2 * size).map((i) => i % size), periodX: size }) };
  const localization = { taper: "triangular", support: 2.5 }, fixed = (w) => S.systematicResampling(w, new S.Random(1));
  const weights = range(size).map((p) =>
    S.normalizeLogWeights(Float64Array.from(range(count), (j) =>
      S.sum([0, 2, 3].map((i, k) => {
        const taper = S.taperWeight(localization, Math.min(Math.abs(i - p), size - Math.abs(i - p)));
        return -taper * ((batch.values[k] - S.row(members, i)[j]) / 0.7) ** 2 / 2;
      })))).weights
  );
  const parents = weights.map((w) => S.heaviestFirstResampling(fixed)(w));
  const expected = S.tabulate(2 * size, count, (i, j) => {
    const from = (offset) => S.row(members, i)[parents[(i + size + offset) % size][j]];
    return from(0) / 2 + (from(-1) + from(1)) / 4;
  });
  const rejuvenation = (_particles, { mean }) =>
    close(mean, range(2 * size).map((i) => S.dot(S.row(members, i), weights[i % size])));
  for (const resampling of ["systematic", fixed]) {
    close(analyzed(lpf({ localization, resampling, rejuvenation }), members, batch, space).data, expected.data);
  }
});

Deno.test("every resampler uses the same draws in all domains, and spares those without observations", () => {
  const members = S.tabulate(12, 15, (_i, j) => j / 7), batch = ringBatch(12, [0], [1], 0.5);
  for (const resampling of ["systematic", "stratified", "residual", "multinomial"]) {
    const after = analyzed(lpf({ resampling, smoothingRadius: 0 }), members, batch);
    assertEquals(S.row(after, 10), S.row(after, 2));
    assertEquals(S.row(after, 3), S.row(members, 3));
    assert(S.moments(after).variance[0] < S.moments(members).variance[0]);
  }
});

Deno.test("the blend is a convex combination of the point's own values", () => {
  const geometry = S.ring(3), domains = domainsOf(geometry.places, boxcar(1));
  const members = S.matrixOf([[0, 0, 0], [1, 10, 100], [0, 0, 0]]), parents = Int32Array.of(1, 1, 1, 0, 1, 2, 2, 1, 1);
  blendDomains(members, domains, parents, neighbours(geometry, geometry.places, geometry.places, boxcar(1)));
  close(S.row(members, 1), [0.5 + 2.5 + 25, 10, 55]);
  // Rows of the identity that share place 0 read out that place's transform.
  const count = 11, x = [...range(8), ...range(count).map(() => 0)];
  const stacked = S.matrix(8 + count, count, Float64Array.of(...draws(8, count).data, ...S.identity(count).data));
  const space = { size: x.length, geometry: S.geometryOf({ x, periodX: 8 }) };
  for (const radius of [1, 2]) {
    const after = analyzed(lpf({ smoothingRadius: radius }), stacked, ringBatch(8, [1, 3, 5, 6], [1, 0, -1, 0]), space);
    for (const j of range(count)) {
      const column = S.column(after, j).subarray(8);
      assertAlmostEquals(S.sum(column), 1, 1e-14);
      assert(column.every((value) => value >= 0) && column.filter((value) => value > 0).length <= 2 * radius + 1);
    }
  }
});

Deno.test("an observation reaches as far as the support plus the smoothing radius", () => {
  const members = draws(20, 30);
  for (const smoothingRadius of [0, 1, 2]) {
    const after = analyzed(lpf({ smoothingRadius }), members, ringBatch(20, [10], [1]));
    const changed = range(20).filter((i) => S.row(after, i).some((value, j) => value !== S.row(members, i)[j]));
    assertEquals(changed, range(20).filter((i) => Math.abs(i - 10) <= 2 + smoothingRadius));
  }
});

Deno.test("the noise keeps the mean, doubles the variance, and has a floor while the weights are uneven", () => {
  const members = S.scale(draws(200, 100), 0.1),
    before = S.moments(members),
    batch = ringBatch(200, [0, 1], [0, 0], [0.2, 0.5]);
  for (const [effectiveSize, noiseFloor, added] of [[51, 3, 0.01], [50, undefined, 0.25], [50, 1, 1], [50, 0, 0.01]]) {
    const copy = S.copyOf(members);
    S.spreadJitter({ noiseFloor })(copy, { ...before, effectiveSize }, { size: 200 }, contextOf(batch));
    close(S.moments(copy).mean, before.mean);
    assertAlmostEquals(S.mean(S.moments(copy).variance) / (0.01 + added), 1, 0.04);
  }
});

Deno.test("local likelihoods agree between independent and joint laws", () => {
  const members = draws(9, 5), base = ringBatch(9, [0, 1, 2], [0.3, -2, 1]), std = [0.5, 1, 2], ring = S.ring(9);
  const both = (error, localization) => {
    const near = neighbours(ring, ring.places, base.places, localization);
    const [fast, joint] = [error, { ...error, toLogDensities: undefined }].map((law) =>
      S.domainLikelihood(members, { ...base, error: law }, near)
    );
    close(fast.data, joint.data);
  };
  both(S.gaussianErrors(S.diagonalCovariance(std)), { support: 3 });
  both(S.independentErrors(S.studentShape(4), std), boxcar(2));
  both(S.gaussianMixtureErrors({ weights: [0.3, 0.7], offsets: [1, -1] }, std), boxcar(2));
  assertThrows(() => both(S.independentErrors(S.laplaceShape(), std), { support: 3 }), S.InputError, "boxcar");
});

Deno.test("bad options and likelihoods are refused by name, and bounds are kept", () => {
  assertThrows(() => lpf({ rejuvenation: "white" }), S.InputError, "rejuvenation");
  assertThrows(() => lpf({ noiseFloor: 1 }), S.InputError, "noiseFloor");
  assertThrows(() => lpf().analysis.start({ size: 3 }), S.InputError, "no coordinates");
  const members = draws(4, 3), batch = ringBatch(4, [0], [0]);
  const giving = (value, likelihoodFloor) =>
    lpf({ likelihoodFloor, likelihood: () => S.tabulate(4, 3, (_i, j) => j === 1 ? value : -Infinity) });
  assertThrows(() => analyzed(giving(NaN), members, batch), S.NumericalError, "domain 1");
  assertThrows(() => analyzed(giving(-Infinity, 0), members, batch), S.NumericalError, "zero weight");
  assertThrows(
    () => analyzed(lpf({ resampling: () => Int32Array.of(0, 1, 3) }), members, batch),
    S.InputError,
    "resample",
  );
  const model = S.stepModel({ size: 4, geometry: S.ring(4), lower: 0, step: (x) => x });
  const experiment = S.assimilation({
    model,
    observations: [{ ...batch, time: 1 }],
    initial: { mean: 0.1, std: 1, time: 0 },
  });
  const [step] = experiment.steps(lpf({ members: 30, rejuvenation: "spread" }));
  assertEquals(Math.min(...step.analysis.members.data), 0);
});

Deno.test("from plain data, it tracks Lorenz-96 under moving observations with biased errors", () => {
  const observations = S.observe({
    errorStd: 0.5,
    errorLaw: "mixture",
    mixtureWeights: [0.1, 0.9],
    mixtureOffsets: [1, -1],
    vary: (_batch, random) => ({ at: { x: range(40).map(() => 40 * random.uniform()) } }),
  });
  const description = { name: "smoothed-local-sir", members: 60, localization: boxcar(2), rejuvenation: "spread" };
  const experiment = S.twin({ model: S.lorenz96(), observations, cycles: 80, burnIn: 20 });
  assert(experiment.run(buildPart("filter", description)).rmse.analysis < 0.5);
});
