/** The transforms of the adaptive LETKF, the LAPF and the LMCPF, against plain references. */
import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { analyzed, contextOf, ringBatch } from "../support/problems.ts";
import { assertClose, at, diag, eye, flipped, inverse, plus, range, scaled, times } from "../support/reference.ts";

const GLOBAL = { taper: "boxcar", support: 1000 }, STILL = { leastJitter: 0, mostJitter: 0 }, STD = 1.5;
const jitter = (sigma) => ({ leastJitter: sigma, mostJitter: sigma });

/** A ring whose first `count` variables are observed, and its quantities as the papers name them. */
function problem(size, members, count, std = STD) {
  const random = new S.Random(size + members), prior = random.normals(size, members);
  const batch = ringBatch(size, range(count), random.normals(count, 1).data, std);
  const { mean, anomalies: x } = S.anomaliesOf(prior), h = S.selectRows(eye(size), range(count)), y = times(h, x);
  const d = S.asColumn(batch.values.map((value, j) => value - mean[j])), r = scaled(eye(count), std * std);
  return {
    prior,
    batch,
    mean,
    x,
    h,
    y,
    d,
    r,
    members,
    a: times(flipped(y), inverse(r), y),
    b: times(flipped(y), inverse(r), d),
  };
}

/** One analysis, with what its first point and all points were shown as. */
function look(create, { prior, batch }, options = {}, seed = 1) {
  const found = {}, space = { size: prior.rows, geometry: S.ring(prior.rows) }, posterior = S.copyOf(prior);
  const inspect = (points) => Object.assign(found, points.at(0), { points });
  const { analysis } = create({ members: prior.columns, localization: GLOBAL, inspect, ...options });
  analysis.update(posterior, space, contextOf(batch, seed), analysis.start(space, prior.columns, new S.Random(1)));
  return { ...found, posterior };
}

const selectionOf = (sources) => S.tabulate(sources.length, sources.length, (i, l) => +(sources[l] === i));
const unit = (members, l) => S.asColumn(Float64Array.from(range(members), (k) => +(k === l)));
const form = (v, a) => times(flipped(v), a, v).data[0];

function weightsOf(logs) {
  const weights = logs.map((value) => Math.exp(value - Math.max(...logs)));
  return weights.map((weight) => weight / S.mean(weights));
}

for (const [size, members, count, std] of [[1, 2, 1], [7, 5, 3], [9, 13, 9, 0.05], [140, 8, 131, 6]]) {
  const p = problem(size, members, count, std), label = `${members} members and ${count} observations`;
  const gainOf = (b) => times(b, flipped(p.h), inverse(plus(times(p.h, b, flipped(p.h)), p.r)));
  const misfit = (l) => plus(p.d, times(p.y, unit(members, l)), -1);

  Deno.test(`the adaptive LETKF gives the Kalman mean and covariance, with ${label}`, () => {
    const { posterior } = look(S.adaptiveLetkf, p, { ratioRate: 0 }), b = S.sampleCovariance(p.prior), gain = gainOf(b);
    assertClose(S.moments(posterior).mean, plus(S.asColumn(p.mean), times(gain, p.d)), 1e-9);
    assertClose(S.sampleCovariance(posterior), plus(b, times(gain, p.h, b), -1), 1e-9);
  });

  Deno.test(`the LAPF resamples by the classical weights, with ${label}`, () => {
    const { weights, sources, gram, projection, posterior, points } = look(S.lapf, p, STILL);
    assertClose(gram, p.a, 1e-9);
    assertClose(projection, p.b, 1e-9);
    assertClose(weights, weightsOf(range(members).map((l) => -form(misfit(l), inverse(p.r)) / 2)), 1e-10);
    assertClose(posterior, S.selectColumns(p.prior, sources));
    assertEquals(points.survivors[0], weights.filter((weight) => weight >= 1).length);
  });

  Deno.test(`the LMCPF gives each member its Kalman update and then resamples, with ${label}`, () => {
    const gamma = 2.5 / (members - 1), kernel = scaled(times(p.x, flipped(p.x)), gamma), gain = gainOf(kernel);
    const moved = plus(p.prior, times(gain, S.shiftRows(times(p.h, p.prior), p.batch.values, -1)));
    const approximate = look(S.lmcpf, p, STILL), exact = look(S.lmcpf, p, { ...STILL, weights: "exact" });
    for (const { posterior, sources } of [approximate, exact]) {
      assertClose(posterior, S.selectColumns(moved, sources), 1e-9);
    }
    assertClose(approximate.weights, look(S.lapf, p).weights, 1e-9);
    const wider = inverse(plus(p.r, times(p.h, kernel, flipped(p.h))));
    assertClose(exact.weights, weightsOf(range(members).map((l) => -form(misfit(l), wider) / 2)), 1e-8);

    const centre = times(S.pseudoInverse(p.a), p.b), shrink = inverse(plus(eye(members), p.a, gamma));
    const gaps = S.tabulate(members, members, (i, l) => centre.data[i] - +(i === l));
    assertClose(exact.shifts, scaled(times(shrink, p.a, gaps), gamma), 1e-8);
    assertClose(plus(gaps, exact.shifts, -1), times(shrink, gaps), 1e-8);
  });

  Deno.test(`the LMCPF's jitter is the LAPF's under the root of the posterior covariance, with ${label}`, () => {
    const noiseOf = (create, more) =>
      plus(
        look(create, p, { ...jitter(0.3), ...more }).transform,
        look(create, p, { ...STILL, ...more }).transform,
        -1,
      );
    const gamma = 2.5 / (members - 1), posterior = inverse(plus(scaled(eye(members), 1 / gamma), p.a));
    const root = S.mapEigenvalues(S.symmetricEigen(scaled(posterior, 3)), Math.sqrt);
    assertClose(noiseOf(S.lmcpf, { posteriorFactor: 3 }), times(root, noiseOf(S.lapf)), 1e-9);
    const kernel = scaled(times(p.x, flipped(p.x)), gamma);
    assertClose(times(p.x, posterior, flipped(p.x)), plus(kernel, times(gainOf(kernel), p.h, kernel), -1), 1e-8);
  });
}

const small = problem(6, 5, 4);

Deno.test("relaxation mixes the prior's anomalies back in before the spread ratio inflates them", () => {
  const anomalies = (options) => S.anomaliesOf(look(S.adaptiveLetkf, small, options).posterior).anomalies;
  assertClose(anomalies({ ratioRate: 0, relaxPerturbations: 1 }), small.x);
  const expected = scaled(plus(scaled(anomalies({ ratioRate: 0 }), 0.25), small.x, 0.75), 1.2);
  assertClose(anomalies({ ratioRate: 1, leastRatio: 1.44, mostRatio: 1.44, relaxPerturbations: 0.75 }), expected);
});

Deno.test("with a taper and no adaptation it is the LETKF, on a ring that needs several blocks of points", () => {
  const { prior, batch } = problem(400, 40, 300), options = { members: 40, localization: { support: 6 } };
  assertClose(
    analyzed(S.adaptiveLetkf({ ...options, ratioRate: 0 }), prior, batch),
    analyzed(S.letkf(options), prior, batch),
    1e-9,
  );
});

Deno.test("copies stay within 2 of the weights and average to them, and the jitter is white with the stated size", () => {
  const trials = 1500, copies = range(5).fill(0), { weights } = look(S.lapf, small);
  let first = S.matrix(5, 5), second = S.matrix(5, 5);
  for (const seed of range(trials)) {
    const { sources, transform } = look(S.lapf, small, jitter(0.2), seed),
      noise = plus(transform, selectionOf(sources), -1);
    weights.forEach((weight, i) => {
      const count = sources.filter((source) => source === i).length;
      assert(Math.abs(count - weight) < 2);
      copies[i] += count / trials;
    });
    first = plus(first, noise, 1 / trials);
    second = plus(second, times(noise, flipped(noise)), 1 / (5 * trials));
  }
  assertClose(copies, weights, 0.05);
  assertClose(first, S.matrix(5, 5), 0.02);
  assertClose(second, diag(range(5).fill(0.04)), 0.003);
});

Deno.test("a point that no observation reaches keeps its members, and its jitter has the kernel's covariance", () => {
  const far = { prior: small.prior, batch: ringBatch(6, [3], [9]) }, localization = { support: 1 };
  for (const create of [S.lapf, S.lmcpf]) {
    const { transform, sources, points, posterior } = look(create, far, { ...STILL, localization });
    assertEquals([[...sources], points.survivors[0], points.spreadRatios[0]], [range(5), 5, 1]);
    assertClose(transform, eye(5));
    assertClose(S.row(posterior, 0), S.row(small.prior, 0));
  }
  const [mixture, plain] = [S.lmcpf, S.lapf].map((create) =>
    plus(look(create, far, { ...jitter(1), localization }).transform, eye(5), -1)
  );
  assertClose(mixture, scaled(plain, Math.sqrt(2.5 / 4)));
});

Deno.test("the jitter follows the spread ratio as the paper's ramp does, scaled for other ensemble sizes", () => {
  for (const members of [40, 10]) {
    const p = problem(4, members, 2),
      noiseOf = (options) => {
        const { transform, sources } = look(S.lapf, p, options);
        return plus(transform, selectionOf(sources), -1);
      };
    for (const [ratio, sigma] of [[0.9, 0.02], [1, 0.02], [1.2, 0.11], [1.4, 0.2], [1.5, 0.2]]) {
      const expected = noiseOf(jitter(sigma * Math.sqrt(39 / (members - 1))));
      assertClose(noiseOf({ ratioRate: 1, leastRatio: ratio, mostRatio: ratio }), expected);
    }
  }
});

Deno.test("the spread ratio weighs observations by taper over error variance, is clipped, and relaxes geometrically", () => {
  const localization = { taper: "triangular", support: 4 }, stds = [0.3, 0.1], space = { size: 6, geometry: S.ring(6) };
  const { mean, variance } = S.moments(small.prior),
    batchAt = (gap) => ringBatch(6, [0, 1], [mean[0] + gap, mean[1] - gap], stds);
  const total = (term) => term(0) / stds[0] ** 2 + 0.75 * term(1) / stds[1] ** 2;
  const raw = total((j) => 4 - stds[j] ** 2) / total((j) => variance[j]);
  const free = { localization, ratioRate: 1, leastRatio: 1e-9, mostRatio: 1e9 };
  assertAlmostEquals(look(S.lapf, { ...small, batch: batchAt(2) }, free).points.spreadRatios[0], raw, 1e-10);
  const alike = S.tabulate(6, 5, (i) => 0.1 * i + 0.7);
  for (const [prior, gap, limit] of [[small.prior, 50, 1.5], [small.prior, 0, 0.9], [alike, 50, 1]]) {
    const seen = [], inspect = ({ spreadRatios }) => seen.push(spreadRatios[0]);
    const { analysis } = S.lapf({ members: 5, localization, inspect }),
      state = analysis.start(space, 5, new S.Random(1));
    for (const _ of range(30)) analysis.update(S.copyOf(prior), space, contextOf(batchAt(gap)), state);
    assertClose(seen, range(30).map((k) => limit + 0.95 ** (k + 1) * (1 - limit)));
  }
});

Deno.test("an innovation that the ensemble cannot see leaves the weights alone", () => {
  const p = problem(9, 4, 9),
    v = new S.Random(3).normals(9, 1),
    unseen = plus(v, times(p.y, S.pseudoInverse(p.y), v), -1);
  const batch = { ...p.batch, values: p.batch.values.map((value, j) => value + 5 * unseen.data[j]) };
  assertClose(look(S.lapf, { ...p, batch }).weights, look(S.lapf, p).weights, 1e-10);
});

Deno.test("one transform for all places keeps a linear constraint that all members obey", () => {
  const prior = S.tabulate(6, 5, (i, l) => i < 5 ? at(small.prior, i, l) : 7 - 2 * at(small.prior, 0, l));
  for (const create of [S.lapf, S.lmcpf, S.adaptiveLetkf]) {
    const { posterior } = look(create, { ...small, prior });
    assertClose(range(5).map((l) => at(posterior, 5, l) + 2 * at(posterior, 0, l)), range(5).fill(7));
  }
});

Deno.test("the LMCPF's limits: the LAPF for small kernels, the LETKF's mean at 1, and the observations for large ones", () => {
  const narrow = { ...jitter(0.1), kernelFactor: 4e-12, posteriorFactor: 1e12 };
  for (const weights of ["approximate", "exact"]) {
    assertClose(
      look(S.lmcpf, small, { ...narrow, weights }).posterior,
      look(S.lapf, small, jitter(0.1)).posterior,
      1e-9,
    );
  }
  const shifted = plus(small.prior, times(small.x, look(S.lmcpf, small, { kernelFactor: 1 }).shifts));
  assertClose(S.moments(shifted).mean, S.moments(look(S.adaptiveLetkf, small).posterior).mean);
  const centre = times(S.pseudoInverse(small.a), small.b);
  const left = [0.1, 1, 10, 1e3, 1e7].map((kernelFactor) => {
    const moved = times(plus(eye(5), look(S.lmcpf, small, { kernelFactor }).shifts), unit(5, 2));
    return Math.sqrt(Math.abs(form(plus(centre, moved, -1), small.a)));
  });
  assert(left.every((length, k) => k === 0 || length < left[k - 1]) && left[4] < 1e-4, `${left}`);
});

Deno.test("for one variable, exact weights, means and variance are those of prior times likelihood by quadrature", () => {
  const p = problem(1, 4, 1), { weights, shifts } = look(S.lmcpf, p, { weights: "exact" });
  const kernel = 2.5 * S.moments(p.prior).variance[0], grid = range(4001).map((k) => (k - 2000) / 100);
  const parts = range(4).map((l) => {
    const density = grid.map((x) =>
      Math.exp(-((x - p.prior.data[l]) ** 2) / (2 * kernel) - (x - p.batch.values[0]) ** 2 / (2 * STD ** 2))
    );
    const mass = S.sum(density), mean = S.dot(density, grid) / mass;
    return { mass, mean, variance: S.dot(density, grid.map((x) => (x - mean) ** 2)) / mass };
  });
  assertClose(weights, weightsOf(parts.map(({ mass }) => Math.log(mass))), 1e-9);
  assertClose(plus(p.prior, times(p.x, shifts)), parts.map(({ mean }) => mean), 1e-9);
  const noise = range(1000).flatMap((
    seed,
  ) => [...plus(look(S.lmcpf, p, jitter(1), seed).posterior, look(S.lmcpf, p, STILL, seed).posterior, -1).data]);
  assertAlmostEquals(S.variance(noise) / parts[0].variance, 1, 0.08);
  assertAlmostEquals(S.mean(noise), 0, 0.06);
});

Deno.test("ensemble-space lengths are those of the whitened observations where the members span them", () => {
  const p = problem(6, 8, 3), point = look(S.lmcpf, p, STILL), found = S.ensembleSpaceDiagnostics(point);
  const length = (v) => Math.hypot(...v.data) / STD, observed = (l, moves) => times(p.y, moves, unit(8, l));
  assertAlmostEquals(found.meanDistance, length(p.d), 1e-9);
  assertAlmostEquals(
    found.nearestDistance,
    Math.min(...range(8).map((l) => length(plus(p.d, observed(l, eye(8)), -1)))),
    1e-9,
  );
  const shift = S.moments(point.posterior).mean.map((value, i) => value - p.mean[i]).slice(0, 3);
  assertAlmostEquals(found.meanShift, length(S.asColumn(shift)), 1e-9);
  assertAlmostEquals(found.averageMove, S.mean(range(8).map((l) => length(observed(l, point.shifts)))), 1e-9);
  const gram = diag([0, ...range(7).map((j) => 5 / (j + 1) ** 1.5)]);
  const { leadingEigenvalue, decayExponent } = S.ensembleSpaceDiagnostics({ ...point, gram });
  assertClose([leadingEigenvalue, decayExponent], [5, 1.5]);
});

Deno.test("bad options, batches and looks are refused by name", () => {
  const refuses = (attempt, words) => assertThrows(attempt, S.InputError, words);
  refuses(() => look(S.lapf, small, { leastJitter: 0.9 }), '"leastJitter" is 0.9');
  refuses(() => look(S.lmcpf, small, { jitterUpTo: 1 }), '"jitterUpTo"');
  refuses(() => look(S.lapf, small, { leastRatio: 2 }), '"mostRatio"');
  refuses(() => look(S.lapf, small, { gridSpacing: 2000 }), "exceeds the support");
  refuses(() => look(S.lapf, small, { gridHeights: [1] }), "heights z");
  refuses(() => look(S.lapf, small).points.at(0), "has returned");
  refuses(() => look(S.lapf, small, { inspect: (points) => points.at(6) }), "from 0 to 5");
  const error = S.gaussianErrors(S.denseCovariance(plus(eye(4), S.tabulate(4, 4, () => 0.5))));
  refuses(() => look(S.lmcpf, { ...small, batch: { ...small.batch, error } }), "correlated");
  refuses(
    () => analyzed(S.lapf({ members: 5, localization: GLOBAL }), small.prior, small.batch, { size: 6 }),
    "no coordinates",
  );
});
