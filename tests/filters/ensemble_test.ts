import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { domainsOf } from "../../lib/core/domains.ts";
import { neighbours } from "../../lib/core/localization.ts";
import { transformLocally } from "../../lib/wasm/analysis.ts";
import { analyzed, contextOf, linearProblem, ringBatch } from "../support/problems.ts";
import { assertClose, at, diag, eye, flipped, inverse, plus, range, scaled, times } from "../support/reference.ts";

const random = new S.Random(9), everywhere = { taper: "boxcar", support: 100 };

Deno.test("square-root filters equal the Kalman filter to 1e-10 without model noise", () => {
  for (const [members, correlated] of [[5, false], [6, true], [30, false], [30, true]]) {
    const { experiment } = linearProblem({ correlated, initial: { members: random.normals(4, members) } });
    const exact = [...experiment.steps(S.kalman())], { logLikelihood } = experiment.run(S.kalman());
    const filters = [
      S.etkf({ members }),
      S.etkf({ members, rotate: true }),
      S.ensrf({ members }),
      S.eakf({ members }),
      S.letkf({ members, localization: everywhere }),
    ];
    for (const filter of filters) {
      for (const { index, analysis } of experiment.steps(filter)) {
        assertClose(analysis.mean, exact[index].analysis.mean, 1e-10, filter.settings.name);
        assertClose(
          S.sampleCovariance(analysis.members),
          exact[index].analysis.covariance,
          1e-10,
          filter.settings.name,
        );
      }
      assertAlmostEquals(experiment.run(filter).logLikelihood, logLikelihood, 1e-9);
    }
  }
});

Deno.test("the stochastic filter approaches the Kalman filter as members grow", () => {
  const { experiment } = linearProblem({ noiseStd: 0.3, correlated: true }), exact = experiment.run(S.kalman());
  for (const options of [{}, { perturbations: "independent" }, { localization: everywhere }]) {
    const { final, logLikelihood } = experiment.run(S.enkf({ members: 40000, ...options }));
    assertClose(final.mean, exact.final.mean, 0.02);
    assertClose(final.std, exact.final.std, 0.01);
    assertAlmostEquals(logLikelihood, exact.logLikelihood, 0.1);
  }
});

Deno.test("the stochastic filter applies the textbook gain, tapered or not, in either space", () => {
  const localization = S.gaspariCohn({ support: 5 }), size = 12, indices = [0, 2, 3, 7, 8, 11];
  for (const [members, tapered] of [[4, false], [9, false], [4, true]]) {
    const x = random.normals(size, members),
      batch = ringBatch(size, indices, random.normals(6, 1).data, 0.7),
      p = S.sampleCovariance(x);
    const taper = (i, j) =>
      tapered ? S.taperWeight(localization, Math.min(Math.abs(i - j), size - Math.abs(i - j))) : 1;
    const b = S.tabulate(size, size, (i, j) => at(p, i, j) * taper(i, j)),
      h = batch.operator.jacobian(new Float64Array(size));
    const gain = times(b, flipped(h), inverse(plus(times(h, b, flipped(h)), eye(6), 0.49)));
    const expected = plus(x, times(gain, S.residualsOf(x, batch))),
      options = { members, localization: tapered ? localization : undefined };
    assertClose(analyzed(S.enkf({ ...options, perturbations: "none" }), x, batch), expected);
    assertClose(S.moments(analyzed(S.enkf(options), x, batch)).mean, S.moments(expected).mean);
  }
});

/** The LETKF of Hunt et al. (2007), one row at a time, by eigenvectors. */
function textbookLetkf(x, geometry, batch, localization) {
  const n = x.columns,
    result = S.copyOf(x),
    y = S.anomaliesOf(batch.operator.apply(x)),
    { mean, anomalies } = S.anomaliesOf(x);
  const innovation = S.asColumn(batch.values.map((value, k) => value - y.mean[k]));
  for (const i of range(x.rows)) {
    const weight = (k) => S.taperWeight(localization, S.distance(geometry, geometry.places, i, batch.places, k));
    const c = times(
      flipped(y.anomalies),
      diag(batch.error.covariance.variances.map((variance, k) => weight(k) / variance)),
    );
    const eigen = S.symmetricEigen(plus(times(c, y.anomalies), eye(n), n - 1)), own = S.rowRange(anomalies, i, i + 1);
    const shift = times(own, S.mapEigenvalues(eigen, (value) => 1 / value), c, innovation).data[0];
    S.row(result, i).set(
      times(own, S.mapEigenvalues(eigen, (value) => Math.sqrt((n - 1) / value))).data.map((value) =>
        value + mean[i] + shift
      ),
    );
  }
  return result;
}

Deno.test("every route of the LETKF gives the textbook analysis to 1e-9", () => {
  const cases = [[4, 2, 1, 1], [7, 3, 1, 1], [40, 20, 1, 3], [41, 21, 1, 0.3], [40, 10, 1, 0.01], [37, 45, 4, 1], [
    90,
    60,
    1,
    0.003,
  ], [50, 8, 25, 1]];
  for (const [size, members, stride, std] of cases) {
    const geometry = S.ring(size),
      localization = S.gaspariCohn({ support: size > 80 ? 40 : size / 3 }),
      x = random.normals(size, members);
    S.row(x, 1).fill(2);
    const indices = range(size).filter((i) => i % stride === 0),
      batch = ringBatch(size, indices, random.normals(indices.length, 1).data, std);
    const expected = textbookLetkf(x, geometry, batch, localization),
      domains = domainsOf(geometry.places, localization);
    for (const route of ["lanczos", "explicit", "driver"]) {
      const copy = S.copyOf(x);
      if (route === "driver") {
        S.transformEachDomain(copy, { size, geometry }, batch, localization, (domain) => S.ensembleTransform(domain));
      } else {transformLocally(
          copy,
          domains,
          neighbours(geometry, domains.places, batch.places, localization),
          S.whitened(x, batch),
          route,
        );}
      assertClose(copy, expected, 1e-9, `${route} ${size} ${members}`);
    }
  }
});

Deno.test("the LETKF serves variables that share places, in any order, on the sphere", () => {
  for (const fields of [1, 2, 25]) {
    const sites = range(13).map(() => [360 * random.uniform(), 180 * random.uniform() - 90]),
      all = range(fields).flatMap(() => sites);
    const geometry = S.geometryOf({ x: all.map(([lon]) => lon), y: all.map(([, lat]) => lat), sphere: true }),
      x = random.normals(all.length, 9);
    const batch = { ...ringBatch(13, range(7), range(7)), places: S.selectPlaces(geometry.places, range(7)) },
      localization = S.gaspariCohn({ support: 9000 });
    assertClose(
      analyzed(S.letkf({ members: 9, localization }), x, batch, { size: all.length, geometry }),
      textbookLetkf(x, geometry, batch, localization),
      1e-10,
    );
  }
});

Deno.test("a localized serial filter tapers the increments of one observation", () => {
  const x = random.normals(20, 6), batch = ringBatch(20, [19], [2]), localization = S.gaspariCohn({ support: 6 });
  const free = plus(analyzed(S.ensrf({ members: 6 }), x, batch), x, -1),
    weights = range(20).map((i) => S.taperWeight(localization, Math.min(i + 1, 19 - i)));
  assertClose(analyzed(S.ensrf({ members: 6, localization }), x, batch), plus(x, times(diag(weights), free)));
});

Deno.test("every ensemble filter tracks Lorenz-96 at its known accuracy", () => {
  const experiment = S.twin({
    model: S.lorenz96(),
    observations: S.observe({ errorStd: 1 }),
    cycles: 1500,
    burnIn: 300,
  });
  const localization = S.gaspariCohn({ support: 15 }), local = { members: 20, inflation: 1.02, localization };
  const expected = [
    [S.etkf({ members: 40, inflation: 1.02 }), 0.185],
    [S.enkf({ members: 40, inflation: 1.06 }), 0.217],
    [S.letkf(local), 0.2],
    [S.ensrf(local), 0.2],
  ];
  for (const [filter, rmse] of expected) assertAlmostEquals(experiment.run(filter).rmse.analysis, rmse, 0.02);
});

Deno.test("inflation and relaxation do what their definitions say", () => {
  const x = random.normals(6, 8),
    batch = ringBatch(6, [0, 3], [1, -1]),
    run = (options, from = x) => analyzed(S.etkf({ members: 8, ...options }), from, batch);
  const wider = S.inflate(S.copyOf(x), 1.3),
    plain = run({}),
    [before, after] = [x, plain].map((members) => S.anomaliesOf(members).anomalies);
  assertClose(S.moments(wider).mean, S.moments(x).mean);
  assertClose(S.sampleCovariance(wider), scaled(S.sampleCovariance(x), 1.69));
  assertClose(run({ inflation: 1.3 }), run({}, wider));
  assertClose(run({ relaxPerturbations: 0.4 }), plus(plain, plus(before, after, -1), 0.4));
  const std = (members) => S.moments(members).variance.map(Math.sqrt), relaxed = run({ relaxSpread: 0.4 });
  assertClose(std(relaxed), std(plain).map((value, i) => 0.6 * value + 0.4 * std(x)[i]));
  assertClose(S.moments(relaxed).mean, S.moments(plain).mean);
  const many = S.matrix(2, 50000), additive = S.withInflation({ update() {} }, { additiveStd: [1, 2] });
  additive.update(many, { size: 2 }, contextOf(batch), additive.start({ size: 2 }, 50000, random));
  assertClose(S.moments(many).mean, [0, 0]);
  assertClose(S.moments(many).variance, [1, 4], 0.02);
});

Deno.test("bad filters are refused by name", () => {
  assertThrows(() => S.etkf({ members: 1 }), S.InputError, "at least 2");
  assertThrows(() => S.etkf({ members: 5, inflation: -1 }), S.InputError, '"inflation" must be a positive number');
  assertThrows(() => S.letkf({ members: 5 }), S.InputError, '"localization" is missing');
  assertThrows(
    () => S.letkf({ members: 5, localization: { support: -2 } }),
    S.InputError,
    '"support" must be a number, above 0; received -2',
  );
  const { experiment } = linearProblem({ correlated: true });
  assertThrows(() => experiment.run(S.ensrf({ members: 5, localization: everywhere })), S.InputError, "correlated");
  assertThrows(() => experiment.run(S.etkf({ members: 1e9 })), S.InputError, "memory");
  assertEquals(S.etkf({ members: 5 }).settings.inflation, 1);
  assert(!experiment.run(S.etkf({ members: 2 })).diverged);
});
