import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { resamplerOf } from "../../filters/particle/resampling.ts";
import { linearProblem, ringBatch } from "../support/problems.ts";
import { assertClose, range } from "../support/reference.ts";

const SCHEMES = ["multinomial", "residual", "stratified", "systematic"];
const copiesOf = (parents, count) => range(count).map((j) => parents.filter((parent) => parent === j).length);

Deno.test("every resampler is unbiased, and only the multinomial one has the full variance", () => {
  const weights = Float64Array.of(0.05, 0, 0.42, 0.13, 0.4, 0), random = new S.Random(1);
  for (const scheme of SCHEMES) {
    const draws = range(8000).map(() => copiesOf(resamplerOf(scheme)(weights, random, 9), 6));
    assert(draws.every((copies) => S.sum(copies) === 9 && copies[1] + copies[5] === 0));
    assertClose(
      range(6).map((j) => S.mean(draws.map((copies) => copies[j]))),
      weights.map((weight) => 9 * weight),
      0.015,
    );
    const share = S.variance(draws.map((copies) => copies[2])) / (9 * 0.42 * 0.58);
    assert(scheme === "multinomial" ? Math.abs(share - 1) < 0.06 : share < 0.4, `${scheme} ${share}`);
    if (scheme === "residual" || scheme === "systematic") {
      assert(draws.every((copies) => copies.every((n, j) => n >= Math.floor(9 * weights[j]))));
    }
  }
});

Deno.test("the bootstrap filter approaches the Kalman filter, likelihood included, with every scheme and threshold", () => {
  const { experiment } = linearProblem({ size: 2, noiseStd: 0.5 }), exact = experiment.run(S.kalman());
  for (
    const options of [...SCHEMES.map((resampling) => ({ resampling, resampleBelow: 1 })), { resampleBelow: 0.3 }, {
      resampleBelow: 1,
      gaussianResampling: true,
    }, {
      resampleBelow: 0,
    }]
  ) {
    const { final, logLikelihood } = experiment.run(S.sir({ members: 100000, ...options }));
    assertClose(final.mean, exact.final.mean, 0.02);
    assertClose(final.std, exact.final.std, 0.02);
    assertAlmostEquals(logLikelihood, exact.logLikelihood, 0.06);
  }
});

Deno.test("with heavy-tailed errors the posterior is Bayes's, by quadrature", () => {
  for (const shape of [S.laplaceShape(), S.studentShape(3)]) {
    const batch = { ...ringBatch(1, [0], [3]), error: S.independentErrors(shape, [0.5]) },
      grid = range(16001).map((k) => k / 1000 - 8);
    const density = grid.map((x) =>
      Math.exp(-x * x / 2 + shape.logDensity((3 - x) / 0.5)) / (0.5 * Math.sqrt(2 * Math.PI))
    );
    const result = S.assimilation({
      model: S.linear({ matrix: [[1]] }),
      observations: [batch],
      initial: { mean: 0, std: 1 },
    }).run(S.sir({ members: 400000 }));
    assertAlmostEquals(result.final.mean[0], S.dot(grid, density) / S.sum(density), 0.03);
    assertAlmostEquals(result.logLikelihood, Math.log(S.sum(density) / 1000), 0.04);
  }
});

Deno.test("a proposal's correction keeps the filter exact", () => {
  const { experiment } = linearProblem({ size: 1, noiseStd: 0.5 }), exact = experiment.run(S.kalman());
  const wide = {
    move(particles, cycle) {
      const draws = cycle.random.normals(1, particles.columns);
      S.addScaled(S.integrate(cycle.model, particles, cycle), draws, 0.7);
      return draws.data.map((z) => Math.log(0.7 / 0.5) + z * z * (1 - (0.7 / 0.5) ** 2) / 2);
    },
  };
  const { final, logLikelihood } = experiment.run(
    S.particleFilter({ name: "wide" }, { members: 100000, proposal: wide }),
  );
  assertClose([...final.mean, ...final.std, logLikelihood / 4], [
    ...exact.final.mean,
    ...exact.final.std,
    exact.logLikelihood / 4,
  ], 0.003);
});

Deno.test("jitter keeps a model without noise from collapsing", () => {
  const experiment = S.twin({
    model: S.lorenz63(),
    observations: S.observe({ everySteps: 10, errorStd: 1 }),
    cycles: 400,
    burnIn: 200,
  });
  const bare = experiment.run(S.sir({ members: 200 }));
  assert(bare.rmse.analysis > 3 && bare.warnings.some(({ message }) => message.includes("collapsed onto one state")));
  assert(experiment.run(S.sir({ members: 200, jitterStd: 0.2 })).rmse.analysis < 0.6);
});

Deno.test("weights that are NaN or all zero are errors, never zeros", () => {
  assertThrows(() => S.normalizeLogWeights(Float64Array.of(0, NaN)), S.NumericalError, "particle 2 is NaN");
  assertThrows(() => S.normalizeLogWeights(Float64Array.of(-Infinity)), S.NumericalError, "zero weight");
  assertThrows(() => S.sir({ members: 9, resampling: "sytematic" }), S.InputError, "systematic");
  assertEquals(S.effectiveSize(Float64Array.of(0.5, 0.5, 0)), 2);
});
