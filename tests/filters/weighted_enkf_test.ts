/** The serial EnKF, its use as a proposal, and the block-local ensemble Kalman particle filter. */
import { assert, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { kalmanStepWithGain, proposalLogWeights } from "../../filters/hybrid/enkf_proposal.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import { analyzed, contextOf, linearProblem, ringBatch } from "../support/problems.ts";
import {
  assertClose,
  diag,
  eye,
  flipped,
  inverse,
  plus,
  positiveDefinite,
  range,
  scaled,
  times,
} from "../support/reference.ts";

const SIZE = 9, N = 7, space = { size: SIZE, geometry: S.ring(SIZE) }, localization = S.gaspariCohn({ support: 4 });
const STD = [0.5, 1, 2, 0.7], batch = ringBatch(SIZE, [0, 1, 3, 8], [1, -1, 0.5, 2], STD);
const H = batch.operator.jacobian(new Float64Array(SIZE)), prior = new S.Random(5).normals(SIZE, N);
const centredDraws = (random, rows = 4, columns = N) => S.anomaliesOf(random.normals(rows, columns)).anomalies;
const quadratic = (x, c) => S.diagonalOf(times(flipped(x), inverse(c), x));
const centred = (values) => values.map((value) => value - S.mean(values));

/** The members after the EnKF step, and its gain on innovations in their own units. */
function stepped(members, given, step) {
  const proposed = S.copyOf(members);
  const whitened = scoped(() => S.copyOf(kalmanStepWithGain(proposed, space, contextOf(given), step)));
  return { proposed, whitened, gain: times(whitened, given.error.covariance.whiten(eye(4))) };
}

Deno.test("the serial EnKF has the Kalman mean for one observation, and the Kalman moments with many members", () => {
  const one = ringBatch(SIZE, [2], [1.5], 0.5), { mean, variance } = S.moments(prior);
  const after = S.moments(analyzed(S.serialEnkf({ members: N }), prior, one));
  assertClose([after.mean[2]], [mean[2] + variance[2] / (variance[2] + 0.25) * (1.5 - mean[2])]);
  const { experiment } = linearProblem({ noiseStd: 0.3, correlated: true }), exact = experiment.run(S.kalman()).final;
  const { final } = experiment.run(S.serialEnkf({ members: 5000 }));
  assertClose([...final.mean, ...final.std], [...exact.mean, ...exact.std], 0.04);
});

Deno.test("the accumulated gain reproduces the serial update", () => {
  const correlated = { ...batch, error: S.gaussianErrors(S.denseCovariance(positiveDefinite(4, new S.Random(1)))) };
  const nonlinear = { ...batch, operator: S.mappedOperator(batch.operator, Math.abs) };
  for (
    const [given, step] of [[batch, { localization }], [nonlinear, { localization, errorInflation: 2 }], [
      correlated,
      {},
    ]]
  ) {
    const { proposed, gain } = stepped(prior, given, step),
      errors = given.error.covariance.colour(centredDraws(new S.Random(1)));
    assertClose(plus(proposed, prior, -1), times(gain, plus(S.residualsOf(prior, given), errors)));
  }
  assertClose(
    stepped(prior, batch, { localization }).proposed,
    analyzed(S.serialEnkf({ members: N, localization }), prior, batch),
  );
});

Deno.test("proposal weights by Woodbury's identity match the dense densities", () => {
  const random = new S.Random(3), Q = positiveDefinite(SIZE, random), q = S.denseCovariance(scaled(Q, 2));
  const noise = S.sampleGaussian(S.denseCovariance(Q), N, random),
    forecast = plus(prior, noise),
    R = diag(STD.map((s) => s * s));
  for (const given of [batch, { ...batch, operator: S.mappedOperator(batch.operator, Math.sin, Math.cos) }]) {
    const { proposed, whitened, gain } = stepped(forecast, given, { localization, errorInflation: 1.5 });
    const centre = S.moments(forecast).mean, rest = plus(eye(SIZE), times(gain, given.operator.jacobian(centre)), -1);
    const r = plus(proposed, plus(prior, times(gain, S.residualsOf(prior, given))), -1);
    if (given === batch) {
      assertClose(r, plus(times(rest, noise), times(gain, diag(STD), centredDraws(new S.Random(1)))));
    }
    const sigma = plus(times(rest, Q, flipped(rest)), times(gain, R, flipped(gain))),
      moves = quadratic(plus(proposed, prior, -1), Q);
    const found = proposalLogWeights(proposed, { noiseless: prior, share: 0.5 }, q, whitened, given, centre);
    assertClose(found.logWeights, quadratic(r, sigma).map((value, j) => (value - moves[j]) / 2), 1e-10);
    assertClose([2 * found.logConstant], [
      S.denseCovariance(sigma).logDeterminant() - S.denseCovariance(Q).logDeterminant(),
    ], 1e-10);
  }
});

Deno.test("with the optimal gain, the total weight does not depend on the draw", () => {
  const random = new S.Random(4),
    Q = positiveDefinite(SIZE, random),
    s = plus(times(H, Q, flipped(H)), diag(STD.map((v) => v * v)));
  const gain = times(Q, flipped(H), inverse(s), diag(STD)), anywhere = random.normals(SIZE, N);
  const { logWeights } = proposalLogWeights(
    anywhere,
    { noiseless: prior, share: 1 },
    S.denseCovariance(Q),
    gain,
    batch,
    new Float64Array(SIZE),
  );
  const total = S.observationLikelihood(anywhere, batch).map((value, j) => value + logWeights[j]);
  assertClose(centred(total), centred(quadratic(S.residualsOf(prior, batch), s).map((value) => -value / 2)), 1e-10);
});

Deno.test("the weighted EnKF tends to the Kalman filter, likelihood included, and its collapse is visible", () => {
  const { experiment } = linearProblem({ size: 2, noiseStd: 1.5, counts: [1, 0, 2, 1] }),
    exact = experiment.run(S.kalman());
  const { final, logLikelihood } = experiment.run(S.weightedEnkf({ members: 20_000 }));
  assertClose([...final.mean, ...final.std], [...exact.final.mean, ...exact.final.std], 0.04);
  assertClose([logLikelihood - exact.logLikelihood], [0], 0.05);
  const large = S.twin({ model: S.lorenz96({ noiseStd: 0.1 }), observations: S.observe({ errorStd: 1 }), cycles: 5 });
  const { series, warnings } = large.run(S.weightedEnkf({ members: 20, localization }));
  assert(series.diagnostics.effectiveSize[0] < 1.1 && warnings.some(({ message }) => message.includes("collapsed")));
});

Deno.test("the floor hides raw proposal weights, and a collapse of scaled ones is reported", () => {
  const twin = (noiseStd) =>
    S.twin({ model: S.lorenz96({ noiseStd }), observations: S.observe({ errorStd: 1 }), cycles: 3 });
  const run = (proposalWeights, noiseStd = 0.02) =>
    twin(noiseStd).run(S.localWeightedEnkf({ members: 10, localization, likelihoodShare: 0.99, proposalWeights }));
  const raw = run("raw"),
    warned = ({ warnings }) => warnings.some(({ message }) => message.includes("proposal weights"));
  assert(raw.diagnostics.unflooredProposalSize < 1.1 && raw.diagnostics.proposalSize > 9.999 && !warned(raw));
  // One weight is 1 or 10, and the other nine are at the floor of 0.01.
  for (const [scale, top] of [["largest", 1], ["mean", 9.91]]) {
    assertClose([run(scale).series.diagnostics.proposalSize[0]], [(top + 0.09) ** 2 / (top ** 2 + 9e-4)], 1e-3);
    assert(warned(run(scale)));
  }
  assertThrows(() => run("raw", 0), S.InputError, "noiseStd");
  assertThrows(() => run("raw", range(40).map((i) => i % 2)), S.InputError, "every direction");
  assert(!run("none", 0).diverged);
});

Deno.test("with the whole share, one block is the stochastic EnKF", () => {
  const kalman = analyzed(S.blockEnkpf({ members: N, localization, kalmanShare: 1, blockWidth: 9 }), prior, batch);
  // The perturbations are drawn along other axes, which leaves the mean alone.
  assertClose(S.moments(kalman).mean, S.moments(analyzed(S.enkf({ members: N, localization }), prior, batch)).mean);
  const one = ringBatch(SIZE, [4], [1], 0.6);
  assertClose(
    analyzed(S.blockEnkpf({ members: N, localization, kalmanShare: 1 }), prior, one),
    analyzed(S.serialEnkf({ members: N, localization }), prior, one),
  );
});

Deno.test("any share gives the Kalman moments of a Gaussian prior, and the search keeps the weights even", () => {
  const members = 100_000, P = positiveDefinite(SIZE, new S.Random(6)), wide = { taper: "boxcar", support: 9 };
  const many = S.sampleGaussian(S.denseCovariance(P), members, new S.Random(7));
  const gain = times(P, flipped(H), inverse(plus(times(H, P, flipped(H)), diag(STD.map((s) => s * s)))));
  for (const options of [{ kalmanShare: 0.3, blockWidth: 9 }, { blockWidth: 2 }]) {
    const after = analyzed(S.blockEnkpf({ members, localization: wide, ...options }), many, batch);
    assertClose(S.moments(after).mean, times(gain, S.asColumn(batch.values)), 0.03);
    assertClose(S.sampleCovariance(after), plus(P, times(gain, H, P), -1), 0.04);
  }
  const context = contextOf(batch), { analysis } = S.blockEnkpf({ members, localization: wide });
  analysis.update(S.copyOf(many), space, context, analysis.start(space));
  assert(context.recorded.leastEffectiveSize >= members / 2 && context.recorded.kalmanShare < 1);
});

Deno.test("floored inflation takes the mode for each observation, keeps its floor, and acts a cycle later", () => {
  const scheme = S.flooredAndersonInflation(), { mean, variance } = S.moments(prior);
  for (const innovation of [0, 4]) {
    const belief = scheme.start(), context = contextOf(ringBatch(SIZE, [2], [mean[2] + innovation]));
    assertEquals(scheme.estimate(prior, space, context, belief), 1);
    const cost = (f) => (f - 1) ** 2 / 0.36 + Math.log(f * variance[2] + 1) + innovation ** 2 / (f * variance[2] + 1);
    const best = range(3000).map((k) => 1 + k / 1000).reduce((a, b) => cost(b) < cost(a) ? b : a);
    assertClose([scheme.estimate(prior, space, context, belief) ** 2, belief.variance], [best, 0.36], 1e-3);
  }
});

Deno.test("floored inflation stops at its ceiling", () => {
  const scheme = S.flooredAndersonInflation({ ceiling: 1.21 }), belief = scheme.start();
  const context = contextOf(ringBatch(SIZE, [2], [100]));
  assertClose(range(3).map(() => scheme.estimate(prior, space, context, belief)), [1, 1.1, 1.1]);
  assertThrows(() => S.flooredAndersonInflation({ ceiling: 0.5 }), S.InputError, 'below the "floor"');
});
