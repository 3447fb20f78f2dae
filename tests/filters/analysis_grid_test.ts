/** The coarse analysis grid, and what else the operational frame adds: vertical growth, samples and the incremental update. */
import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { analysisGrid } from "../../lib/core/analysis_grid.ts";
import { neighbours } from "../../lib/core/localization.ts";
import { analyzed, ringBatch } from "../support/problems.ts";
import { assertClose, plus, range, scaled, times } from "../support/reference.ts";

const random = new S.Random(1),
  scatter = (count, from, to) => range(count).map(() => from + (to - from) * random.uniform());
const localization = { support: 3000, verticalSupport: 2 };

/** For each domain, the blend of a function of the analysis points. */
function blended({ cornerStarts, corners, shares, places, domains }, value) {
  return Array.from(domains.places.x, (_, i) =>
    S.sum(
      range(cornerStarts[i + 1] - cornerStarts[i]).map((k) => {
        const point = corners[cornerStarts[i] + k];
        return shares[cornerStarts[i] + k] * value(places.x[point], places.y?.[point], places.z?.[point]);
      }),
    ));
}

Deno.test("on a plane with heights, blending is exact for a trilinear function", () => {
  const geometry = S.geometryOf({ x: scatter(200, -3, 9), y: scatter(200, 1, 5), z: scatter(200, 0, 4) });
  const grid = analysisGrid(geometry, { localization, gridSpacing: 2.5, gridHeights: [4, 0, 1] });
  const value = (x, y, z) => (1 + x) * (2 - y) * (3 + z), { x, y, z } = grid.domains.places;
  assertClose(blended(grid, value), x.map((_, i) => value(x[i], y[i], z[i])), 1e-11);
  assert(grid.places.x.length <= 6 * 3 * 3);
});

Deno.test("on the sphere, poles and date line included, points are evenly spread and blending is of second order", () => {
  const geometry = S.geometryOf({
    x: [...scatter(6000, -180, 360), 0, 77],
    y: [...scatter(6000, -1, 1).map((sine) => Math.asin(sine) * 180 / Math.PI), 90, -90],
    sphere: true,
  });
  const radian = Math.PI / 180,
    value = (x, y) => Math.cos(y * radian) * Math.cos((x - 20) * radian) + Math.sin(y * radian);
  const [coarse, fine] = [1600, 800].map((gridSpacing) => {
    const grid = analysisGrid(geometry, { localization, gridSpacing }), { x, y } = grid.domains.places;
    assertAlmostEquals(grid.places.x.length * gridSpacing ** 2 / (4 * Math.PI * 6371 ** 2), 1, 0.1);
    return S.rmse(blended(grid, value), x.map((_, i) => value(x[i], y[i])));
  });
  assert(coarse / fine > 3 && fine < 0.005, `${coarse} ${fine}`);
});

Deno.test("the state gets the blend of the transforms around it, across a ring's seam", () => {
  const prior = random.normals(12, 7),
    batch = ringBatch(12, [0, 4, 5, 10], [1, -1, 0.5, 2]),
    { anomalies, mean } = S.anomaliesOf(prior);
  for (const create of [S.adaptiveLetkf, S.lapf, S.lmcpf]) {
    const options = { members: 7, localization: { support: 5 } }, transforms = [];
    analyzed(
      create({ ...options, inspect: ({ at }) => transforms.push(...[0, 3, 6, 9, 0].map((x) => at(x).transform)) }),
      prior,
      batch,
    );
    const posterior = analyzed(create({ ...options, gridSpacing: 3 }), prior, batch);
    for (const i of range(12)) {
      const cell = Math.floor(i / 3),
        share = i / 3 - cell,
        blend = plus(scaled(transforms[cell], 1 - share), transforms[cell + 1], share);
      assertClose(S.row(posterior, i), times(S.selectRows(anomalies, [i]), blend).data.map((value) => value + mean[i]));
    }
  }
});

Deno.test("a constant transform is unchanged by interpolation, for tall domains and places with no height too", () => {
  const x = range(60).map((k) => k < 30 ? 5 : 6 * k), z = x.map((_, k) => k < 30 ? 1 : k % 4 ? k / 20 : NaN);
  const space = { size: 60, geometry: S.geometryOf({ x, y: x.map((value) => value / 5), z, sphere: true }) };
  const prior = random.normals(60, 6),
    batch = { ...ringBatch(60, [1, 40], [1, 2]), places: S.selectPlaces(space.geometry.places, [1, 40]) };
  const options = { members: 6, localization: { taper: "boxcar", support: 1e5, verticalSupport: 99 } };
  const coarse = S.lmcpf({ ...options, gridSpacing: 3000, gridHeights: [1.2, 2] });
  assertClose(analyzed(coarse, prior, batch, space), analyzed(S.lmcpf(options), prior, batch, space));
});

Deno.test("a vertical support that grows with height is symmetric, and is refused where it is not positive", () => {
  const places = S.placesAt({ x: [0, 0, 0], z: [0, 1, 2] }),
    growing = { taper: "triangular", support: 1, verticalSupport: 1.5 };
  const [low, across, high] = [1 - 1 / 2, 1 - 2 / 2.5, 1 - 1 / 3];
  assertClose(S.taperMatrix({}, places, places, { ...growing, verticalGrowth: 1 }), [
    1,
    low,
    across,
    low,
    1,
    high,
    across,
    high,
    1,
  ]);
  assertAlmostEquals(S.taperMatrix({}, places, places, growing).data[1], 1 / 3, 1e-15);
  assertThrows(() => neighbours({}, places, places, { ...growing, verticalGrowth: -1 }), S.InputError, "z = 1.5");
  assertThrows(() => neighbours({}, places, places, { support: 1, verticalGrowth: 1 }), S.InputError, "to grow from");
});

Deno.test("additive samples are distinct columns less their mean, added before the analysis or after it", () => {
  const additiveSamples = S.tabulate(2, 6, (i, j) => (i + 1) * 2 ** j), batch = ringBatch(2, [0], [0]);
  const run = (options, members = 4) => {
    const seen = {},
      analysis = S.withInflation({ update: (x) => void (seen.before = S.copyOf(x)) }, { additiveSamples, ...options });
    seen.after = analyzed({ analysis }, S.matrix(2, members), batch);
    return seen;
  };
  const early = run({}), late = run({ additiveAfter: true }), [first, second] = [0, 1].map((i) => S.row(late.after, i));
  assertEquals([early.before, late.before], [late.after, S.matrix(2, 4)]);
  assertClose(second, first.map((value) => 2 * value));
  assertEquals([new Set(first).size, S.sum(first)], [4, 0]);
  assertClose(S.row(run({}, 12).after, 0).sort(), range(12).map((k) => 2 ** (k >> 1) - 10.5));
  assertThrows(() => run({ additiveSamples: S.matrix(3, 6) }), S.InputError, "additiveSamples");
});

/** A filter whose analysis adds l + 1 to member l. */
const pushing = S.ensembleFilter({ name: "push", members: 2 }, {
  update: ({ data }) => void (data[0] += 1, data[1] += 2),
});

function forecastsOf(model, times, options, counts = times.map(() => 1)) {
  const observations = times.map((time, k) => ringBatch(1, range(counts[k]), range(counts[k]), 1, time));
  const experiment = S.assimilation({ model, observations, initial: { members: [[0, 0]], time: 0 } });
  return [...experiment.steps(S.incrementalUpdate({ filter: pushing, ...options }))].map(({ forecast }) =>
    forecast.members.data
  );
}

Deno.test("the parts of an incremental update sum to the increment, and enter at the steps that the options name", () => {
  const still = S.stepModel({ size: 1, dt: 1, step: (x) => x }),
    halving = S.stepModel({ size: 1, dt: 1, step: (x) => x.map((v) => v / 2) });
  assertClose(forecastsOf(still, [0, 4, 8, 12, 20], { steps: 4 }, [1, 1, 0, 1, 1]).map(([first]) => first), [
    0,
    1,
    2,
    2,
    3,
  ]);
  for (const stepsBefore of [0, 1, 3]) {
    const left = S.sum([1, 2, 3].map((step) => 0.5 ** (10 - (5 - stepsBefore + step)) / 3));
    assertClose(forecastsOf(halving, [5, 10], { steps: 3, stepsBefore })[1], [left, 2 * left]);
  }
  assertThrows(() => forecastsOf(still, [4, 5], { steps: 4 }), S.InputError, 'Use fewer "steps"');
  assertThrows(() => S.incrementalUpdate({ filter: S.kalman(), steps: 2 }), S.InputError, "kalman has no analysis");
  assertThrows(() => S.incrementalUpdate({ filter: pushing, steps: 2, stepsBefore: 3 }), S.InputError, "stepsBefore");
});

Deno.test("the steps that an incremental update repeats get the same noise", () => {
  const walk = S.stepModel({ size: 1, dt: 1, noiseStd: 1, step: (x) => x });
  const [before, after] = forecastsOf(walk, [6, 6], { steps: 3, stepsBefore: 3 });
  assert(before[0] !== 0);
  assertClose(after, [before[0] + 1, before[1] + 2]);
});

Deno.test("an incremental update takes a model's own fast way, which agrees with single steps", () => {
  const model = S.primitiveEquations({ truncation: 5, levels: 2, spinUpTime: 2, dt: 1 / 96 }),
    start = model.spinUp(random);
  const warming = S.ensembleFilter({ name: "warm", members: 2 }, {
    update: ({ data }) =>
      void data.subarray(2 * model.fields.T.begin, 2 * model.fields.T.end).forEach((_, k, part) => part[k] += 1),
  });
  let calls = 0;
  const counted = { ...model, advanceAdding: (...given) => (calls++, model.advanceAdding(...given)) };
  const [fast, slow] = [counted, { ...model, advanceAdding: undefined }].map((model) => {
    const observations = [0.125, 0.25].map((time) => ringBatch(1, [0], [0], 1, time));
    const experiment = S.assimilation({ model, observations, initial: { mean: start, std: 0, time: 0 } });
    const [, { forecast }] = experiment.steps(S.incrementalUpdate({ filter: warming, steps: 12 }));
    return model.field(forecast.mean, "T").data;
  });
  assertEquals(calls, 1);
  assertClose(fast, slow, 0.01);
});

Deno.test("incremental updates that only exchange two members do not feed the atmosphere's gravity waves", () => {
  const model = S.primitiveEquations({ truncation: 10, levels: 3, spinUpTime: 2, dt: 1 / 48 }),
    start = model.spinUp(random);
  const members = S.tabulate(
    model.size,
    2,
    (i) => start[i] + (i >= model.fields.ps.begin ? 1e-4 * random.normal() : 0),
  );
  const exchanging = S.ensembleFilter({ name: "exchange", members: 2 }, { update: (x) => void S.inflate(x, -1) });
  const observations = range(24).map((k) => ringBatch(1, [0], [0], 1, (k + 1) / 8));
  const steps = S.assimilation({ model, observations, initial: { members, time: 0 } })
    .steps(S.incrementalUpdate({ filter: exchanging, steps: 6 }));
  const variances = [...steps].map(({ forecast }) => S.mean(model.field(forecast.variance, "ps").data));
  assert(variances.at(-1) < variances[0], `${variances}`);
});
