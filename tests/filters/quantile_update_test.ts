/** The rank histogram and maximum-entropy filters, against closed forms and plain quadrature. */
import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { analyzed, contextOf, ringBatch } from "../support/problems.ts";
import { range } from "../support/reference.ts";

const FILTERS = [S.rhf, S.mepf];
const draws = (count, seed = 1) => [...new S.Random(seed).normals(1, count).data];
const skewed = (count) => range(count).map((k) => 1 + 3 * ((7 * k % count + 0.5) / count) ** 1.5);
const sorted = (values) => [...values].sort((a, b) => a - b);
const levels = (count) => range(count).map((k) => (k + 1) / (count + 1));
const near = (found, wanted, tolerance) => wanted.forEach((value, k) => assertAlmostEquals(found[k], value, tolerance));
/** Six values with the moments 0, 1, 0 and 3. */
const GAUSSIAN_MOMENTS = [-Math.sqrt(3), 0, 0, 0, 0, Math.sqrt(3)];

/** One observation of a scalar ensemble. */
function updated(make, prior, { value, std = 1, error, quadratic, ...options }) {
  const batch = { ...ringBatch(1, [0], [value], std), ...error && { error } };
  if (quadratic) batch.operator = S.quadraticOperator(batch.operator, quadratic);
  const members = S.matrixOf([prior]), context = contextOf(batch), space = { size: 1 };
  const { analysis } = make({ members: prior.length, ...options });
  analysis.update(members, space, context, analysis.start(space, prior.length, new S.Random(1)));
  return { values: [...members.data], ...context.recorded };
}

/** The quantiles k / (count + 1) of a density, by a fine midpoint sum. */
function quantilesOf(density, from, to, count) {
  const cells = 200_000, width = (to - from) / cells;
  let total = 0;
  const below = range(cells).map((i) => total += density(from + (i + 0.5) * width));
  return levels(count).map((level) => from + (below.findIndex((mass) => mass >= level * total) + 0.5) * width);
}

function rankHistogramPosterior(prior, likelihood, linear) {
  const x = sorted(prior), last = x.length - 1, std = Math.sqrt(S.variance(x));
  const edge = S.normalQuantile(1 / (last + 2));
  const tail = (beyond) => (last + 2) * Math.exp(-((beyond / std - edge) ** 2) / 2) / (std * Math.sqrt(2 * Math.PI));
  return (u) => {
    if (u <= x[0]) return tail(x[0] - u) * likelihood(x[0]);
    if (u >= x[last]) return tail(u - x[last]) * likelihood(x[last]);
    const k = x.findLastIndex((value) => value < u), gap = x[k + 1] - x[k], share = linear ? (u - x[k]) / gap : 0.5;
    return ((1 - share) * likelihood(x[k]) + share * likelihood(x[k + 1])) / gap;
  };
}

const polynomial = (coefficients, x) => coefficients.reduceRight((sum, c) => sum * x + c, 0);
const logFitted = ({ mean, std, coefficients }) => (u) => polynomial(coefficients, (u - mean) / std);

Deno.test("the normal quantile inverts the distribution function, far into the tail", () => {
  for (const x of [-37, -20, -7, -6.5, -3, -1.45, -1.43, -0.2, 0, 0.9, 2]) {
    assertAlmostEquals(S.normalQuantile(S.normalCdf(x)), x, 3e-14);
  }
  assertEquals([0, 1, -0.1, 1.1].map(S.normalQuantile), [-Infinity, Infinity, NaN, NaN]);
});

Deno.test("a constant likelihood leaves the rank histogram's members as they are", () => {
  for (const count of [2, 3, 8, 41]) {
    for (const gapLikelihood of ["constant", "linear"]) {
      near(updated(S.rhf, draws(count), { value: 0, std: 1e9, gapLikelihood }).values, draws(count), 1e-12);
    }
  }
});

Deno.test("the rank histogram's members are the quantiles of its posterior, for any errors", () => {
  const shapes = [{ logDensity: (e) => -e * e / 2 }, S.laplaceShape(), S.studentShape(3)], prior = skewed(9);
  for (const [k, shape] of shapes.entries()) {
    const error = k ? S.independentErrors(shape, [0.7]) : undefined;
    for (const [value, gapLikelihood] of [[-1, "constant"], [2, "constant"], [2, "linear"], [5, "linear"]]) {
      const likelihood = (u) => Math.exp(shape.logDensity((value - u) / 0.7));
      const wanted = quantilesOf(rankHistogramPosterior(prior, likelihood, gapLikelihood === "linear"), -4, 9, 9);
      near(sorted(updated(S.rhf, prior, { value, std: 0.7, error, gapLikelihood }).values), wanted, 1e-3);
    }
  }
});

Deno.test("both keep the ranks, and commute with a permutation and a shift", () => {
  const prior = skewed(11), observed = { value: 2.5, std: 0.4 };
  for (const make of FILTERS) {
    const { values } = updated(make, prior, observed);
    assertEquals(S.argsort(values), S.argsort(prior));
    near(updated(make, prior.toReversed(), observed).values, values.toReversed(), 1e-12);
    const shifted = updated(make, prior.map((u) => u + 100), { ...observed, value: 102.5 }).values;
    near(shifted.map((u) => u - 100), values, 1e-8);
  }
});

Deno.test("the entropy fit to Gaussian moments is Gaussian, and any fit has the sample's moments", () => {
  near(S.fitMaximumEntropy(GAUSSIAN_MOMENTS).coefficients, [-Math.log(2 * Math.PI) / 2, 0, -0.5, 0, 0], 1e-5);
  for (const sample of [skewed(11), [0, 1, 2.5], [-1.2, -1, -0.7, 0.8, 1, 1.3]]) {
    const fit = S.fitMaximumEntropy(sample), nodes = range(4000).map((i) => -10 + (i + 0.5) / 200);
    assertEquals(fit.outcome, "fitted");
    for (const power of range(5)) {
      const moment = S.sum(nodes.map((x) => x ** power * Math.exp(polynomial(fit.coefficients, x)))) / 200;
      assertAlmostEquals(moment, S.mean(sample.map((u) => ((u - fit.mean) / fit.std) ** power)), 2e-5);
    }
  }
  assertThrows(() => S.fitMaximumEntropy([1, 1]), S.InputError, "two different values");
});

Deno.test("heavy tails give mepf a Gaussian prior, and so the Kalman filter's quantiles at any scale", () => {
  const prior = [-2, 0, 0, 0, 0, 0, 0, 2];
  for (const [value, std] of [[0.5, 1], [1, 1e-6], [3, 1e4], [60, 1], [-1000, 0.5]]) {
    const { values, gaussianPriorShare } = updated(S.mepf, prior, { value, std, fallbackBelow: 0 });
    const gain = 1 / (1 + std * std), spread = std * Math.sqrt(gain);
    assertEquals(gaussianPriorShare, 1);
    near(sorted(values), levels(8).map((level) => gain * value + spread * S.normalQuantile(level)), 1e-3 * spread);
  }
});

Deno.test("under a quadratic, mepf's posterior is the quartic of Majda and Harlim's (15.16)", () => {
  const prior = skewed(11), fit = S.fitMaximumEntropy(prior), { mean, std } = fit;
  const [g0, g1, g2] = [0.3, 0.5, 0.4], value = 3.5, variance = 0.36;
  const b0 = value - polynomial([g0, g1, g2], mean), b1 = g1 + 2 * g2 * mean;
  const terms = [-b0 * b0 / 2, b0 * b1, b0 * g2 - b1 * b1 / 2, -b1 * g2, -g2 * g2 / 2];
  const lambda = terms.map((term, i) => fit.coefficients[i] / std ** i + term / variance);
  for (const u of draws(5)) {
    const logLikelihood = -((value - polynomial([g0, g1, g2], u)) ** 2) / (2 * variance);
    assertAlmostEquals(polynomial(lambda, u - mean), logFitted(fit)(u) + logLikelihood, 1e-9);
  }
  const { values } = updated(S.mepf, prior, { value, std: 0.6, quadratic: [g0, g1, g2] });
  near(sorted(values), quantilesOf((u) => Math.exp(polynomial(lambda, u - mean)), -1, 6, 11), 5e-4);
});

Deno.test("mepf resolves narrow heavy-tailed and bimodal likelihoods", () => {
  const prior = skewed(11), logPrior = logFitted(S.fitMaximumEntropy(prior));
  const laws = [
    S.independentErrors(S.studentShape(3), [0.02]),
    S.gaussianMixtureErrors({ weights: [0.3, 0.7], offsets: [0.8, -0.5] }, [0.04]),
  ];
  for (const error of laws) {
    const density = (u) => Math.exp(logPrior(u) + error.logDensity(S.matrixOf([[2.2 - u]]))[0]);
    near(sorted(updated(S.mepf, prior, { value: 2.2, error }).values), quantilesOf(density, 0, 5, 11), 3e-4);
  }
});

Deno.test("with many Gaussian members, both and sir approach the Kalman filter", () => {
  const model = S.linear({ matrix: [[1]] }), observations = [ringBatch(1, [0], [1], 0.5, 1)];
  const experiment = S.assimilation({ model, observations, initial: { mean: 0, std: 1, time: 0 } });
  for (const make of [...FILTERS, S.sir]) {
    const { mean, std } = experiment.run(make({ members: 20_000 })).final;
    near([mean[0], std[0]], [0.8, Math.sqrt(0.2)], 0.012);
  }
});

Deno.test("a far observation, or two clusters, leave the likelihood alone", () => {
  const likelihood = (value) => levels(9).map((level) => value + 0.5 * S.normalQuantile(level));
  for (const make of FILTERS) {
    const far = updated(make, skewed(9), { value: 30, std: 0.5, fallbackBelow: 1e-4 });
    assertEquals(far.fallbackShare, 1);
    near(sorted(far.values), likelihood(30), 1e-12);
    const error = S.independentErrors(S.laplaceShape(), [Math.SQRT2]);
    const laplace = levels(9).map((q) => 30 + Math.sign(0.5 - q) * Math.log(2 * Math.min(q, 1 - q)));
    near(sorted(updated(make, skewed(9), { value: 30, error, fallbackBelow: 1e-4 }).values), laplace, 1e-6);
  }
  const clustered = updated(S.mepf, [1, 1, 1, 2, 2, 2, 2, 2, 2], { value: 1.5, std: 0.5 });
  assertEquals([clustered.failedFitShare, clustered.fallbackShare], [1, 0]);
  near(clustered.values, likelihood(1.5), 1e-12);
});

Deno.test("the fallback's threshold is on the likelihood's prior mean", () => {
  const prior = [-2, 0, 0, 0, 0, 0, 0, 2], likelihood = (u) => Math.exp(-((3 - u) ** 2) / 2);
  const masses = [
    (1.5 * likelihood(-2) + 6 * likelihood(0) + 1.5 * likelihood(2)) / 9,
    Math.exp(-9 / 4) / Math.SQRT2,
  ];
  FILTERS.forEach((make, k) => {
    const share = (factor) => updated(make, prior, { value: 3, fallbackBelow: factor * masses[k] }).fallbackShare;
    assertEquals([0.995, 1.005].map(share), [0, 1]);
  });
});

Deno.test("equal members, ties and an observation beyond underflow give finite members", () => {
  for (const make of FILTERS) {
    assertEquals(updated(make, [2, 2, 2], { value: 5 }).values, [2, 2, 2]);
    for (const value of [0, 0.4, 1e6]) {
      const { values } = updated(make, [0, 0, 0, 0, 0.3, 1, 2], { value, std: 0.01, fallbackBelow: 0 });
      assert(values.every(Number.isFinite), `${values}`);
    }
  }
});

Deno.test("an observed square keeps the root nearer the mean, or the vertex if there is none", () => {
  for (const make of FILTERS) {
    const squared = { std: 0.1, quadratic: [0, 0, 1], fallbackBelow: 1e-4 };
    for (const side of [-1, 1]) {
      const prior = [-2, -0.5, 0.5, 1, 1.5, 1.9, 2, 2.1, 3].map((u) => side * u);
      assertAlmostEquals(S.mean(updated(make, prior, { ...squared, value: 4 }).values), 2 * side, 0.05);
      assertAlmostEquals(S.mean(updated(make, prior, { ...squared, value: 400 }).values), 20 * side, 1e-3);
    }
    assertAlmostEquals(S.mean(updated(make, skewed(9), { ...squared, value: -1 }).values), 0, 1e-3);
  }
});

Deno.test("increments are regressed on other variables, tapered, or kept to the observed ones", () => {
  const first = skewed(11), members = S.matrixOf(range(6).map((i) => first.map((u) => (i + 1) * u)));
  const batch = ringBatch(6, [0], [2], 0.5), localization = S.gaspariCohn({ support: 2 });
  for (const make of FILTERS) {
    const increments = updated(make, first, { value: 2, std: 0.5 }).values.map((u, j) => u - first[j]);
    for (const [options, taper] of [[{}, 1], [{ localization }, 5 / 24], [{ regression: false }, 0]]) {
      const after = analyzed(make({ members: 11, ...options }), members, batch);
      near(S.row(after, 0), first.map((u, j) => u + increments[j]), 1e-12);
      near(S.row(after, 1), first.map((u, j) => 2 * (u + taper * increments[j])), 1e-12);
    }
    const twice = ringBatch(6, [0, 3, 0], [2, 9, 2.4], 0.5), once = updated(make, first, { value: 2, std: 0.5 }).values;
    const after = analyzed(make({ members: 11, regression: false }), members, twice);
    near(S.row(after, 0), updated(make, once, { value: 2.4, std: 0.5 }).values, 1e-8);
  }
});

Deno.test("correlated Gaussian errors are whitened", () => {
  const model = S.linear({ matrix: [[1, 0], [0, 1]] });
  const error = S.gaussianErrors(S.denseCovariance([[1, 0.7], [0.7, 1]]));
  const observations = [{ ...ringBatch(2, [0, 1], [1, -0.5], 1, 1), error }];
  const experiment = S.assimilation({ model, observations, initial: { mean: 0, std: 1, time: 0 } });
  for (const make of FILTERS) {
    near(experiment.run(make({ members: 20_000 })).final.mean, experiment.run(S.kalman()).final.mean, 0.02);
  }
});

Deno.test("what the filters cannot do is refused", () => {
  const members = S.matrixOf([skewed(9), draws(9)]), batch = ringBatch(2, [0, 1], [1, 1]);
  const error = S.gaussianMixtureErrors({ weights: [0.5, 0.5], offsets: [-1, 1], shared: true }, [1, 1]);
  const summed = { ...batch, operator: S.matrixOperator([[1, 1], [1, -1]]) };
  for (const make of FILTERS) {
    assertThrows(() => analyzed(make({ members: 9 }), members, { ...batch, error }), S.InputError, "independent");
    const alone = { members: 9, regression: false };
    assertThrows(() => analyzed(make(alone), members, summed), S.InputError, "one state variable");
    assertThrows(() => make({ ...alone, localization: { support: 2 } }), S.InputError, '"regression" is off');
  }
  assertThrows(() => S.quadraticOperator(S.selectionOperator([0]), [1, 0, 0]), S.InputError, "not constant");
});

Deno.test("on Lorenz-96 rhf is near eakf under Gaussian errors, and better under heavy-tailed ones", () => {
  const options = { members: 60, inflation: 1.01, localization: S.gaspariCohn({ support: 20 }) };
  const [gaussian, student] = [{}, { errorLaw: "student", degreesOfFreedom: 2.5 }].map((law) => {
    const observations = S.observe({ errorStd: 1, ...law });
    const experiment = S.twin({ model: S.lorenz96(), observations, cycles: 600, burnIn: 100 });
    return experiment.run(S.rhf(options)).rmse.analysis / experiment.run(S.eakf(options)).rmse.analysis;
  });
  assert(gaussian < 1.25 && student < 0.9, `${gaussian}, ${student}`);
});
