import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { pack, unpack } from "../../lib/io/pack.ts";
import { OU_SCHEMES } from "../../lib/math/ornstein_uhlenbeck.ts";
import { ringBatch } from "../support/problems.ts";
import { assertClose, flipped, range } from "../support/reference.ts";

const BOOK = { damping: 0.5, frequency: 10, dt: 2 },
  initial = { mean: 0.3, std: 1, time: 0 };
const real = (re, variance) => ({ factor: { re, im: 0 }, variance });

Deno.test("complexKalman is the real Kalman filter, on changing batches and a forced model that changes with time", () => {
  const user = S.stepModel({
    size: 4,
    linear: true,
    noiseStd: [0.3, 0.3, 1, 1],
    step: ([a, b, c, d], t) => [0.8 * a - t * b / 4 + 1, t * a / 4 + 0.8 * b, -1.2 * d, 1.2 * c - t],
  });
  const scaled = S.matrixOperator([[0, 0, -2, 0], [0, 0, 0, -2]]);
  const observations = [[2, 3], [], [0, 1, 2, 3, 0, 1], [0, 1], [2, 3]].map((indices, k) => ({
    ...ringBatch(4, indices, indices.map((i, j) => Math.sin(i + j + k)), 0.7, 2 * k + 2),
    ...k === 4 && { operator: scaled },
  }));
  const built = buildPart("model", { name: "ou-processes", frequency: [1, 10], scheme: "trapezoidal" });
  for (const model of [user, built]) {
    const experiment = S.assimilation({ model, observations, initial }), exact = experiment.run(S.kalman());
    const filter = buildPart("filter", { name: "complex-kalman" }), format = { kind: "trial", version: 1 };
    const saved = [], found = experiment.run(filter, { onStep: (_, snapshot) => saved.push(pack(format, snapshot())) });
    for (const key of ["mean", "std"]) assertClose(found.final[key], exact.final[key], 1e-8);
    assertAlmostEquals(found.logLikelihood, exact.logLikelihood, 1e-6);
    assertEquals(experiment.run(filter, { resume: unpack(format, saved[1], "") }).final, found.final);
  }
});

Deno.test("complexKalman converges to both closed forms of the steady state", () => {
  for (const scheme of OU_SCHEMES) {
    const model = S.ouProcesses({ ...BOOK, scheme }), [step] = model.processSteps, g = 1.5, error = 0.25;
    const observations = S.observe({ operator: [[g, 0], [0, g]], errorStd: Math.sqrt(error / 2) });
    const { final } = S.twin({ model, truth: S.ouProcesses(BOOK), observations, cycles: 150 }).run(S.complexKalman());
    const z = 1 / (step.factor.re ** 2 + step.factor.im ** 2), y = step.variance * g * g * z / error;
    const gain = (1 - y - z + Math.sqrt((1 - y - z) ** 2 + 4 * y)) / (2 * g);
    const steady = S.steadyScalarKalman(step, error / g ** 2);
    assertClose([2 * final.std[0] ** 2, steady.gain / g], [steady.analysisVariance, gain]);
  }
});

Deno.test("the steady gain grows with the noise, and without noise only a growing mode has one", () => {
  for (const factor of [0, 0.5, 1, 3]) {
    const steady = [0, 0.01, 1, 100].map((noise) => S.steadyScalarKalman(real(factor, noise), 0.3));
    assert(steady.every(({ gain }, k) => gain <= 1 && gain > (steady[k - 1]?.gain ?? -1e-300)));
    assertClose([steady[0].gain, steady[0].stability], factor > 1 ? [1 - factor ** -2, 1 / factor] : [0, factor]);
  }
  assertEquals(S.steadyScalarKalman(real(1, 0), 0.3).stability, 1);
});

Deno.test("the information criterion gives real and complex processes the exact gain", () => {
  for (const options of [BOOK, { damping: 1.5 }]) {
    const gainOf = (model) => S.steadyKalman({ model, observations: S.observe({ errorStd: 0.4 }) }).gain;
    const informed = (scheme) => S.ouProcesses({ ...options, scheme, informationErrorStd: 0.4 });
    const exact = S.ouProcesses(options);
    assertAlmostEquals(informed("exact").processSteps[0].variance, exact.processSteps[0].variance, 1e-12);
    for (const scheme of ["backward-euler", "trapezoidal"]) assertClose(gainOf(informed(scheme)), gainOf(exact), 1e-10);
  }
  assertEquals(S.ouProcesses({ ...BOOK, scheme: "forward-euler", informationErrorStd: 0.4 }).noise, undefined);
});

Deno.test("ouProcesses has the moments of its equation, and its adjoint", () => {
  const model = S.ouProcesses({ damping: [0.5, 2], frequency: [3, -1], energy: [1, 4], dt: 0.25 });
  const members = S.tabulate(4, 20_000, (i) => +(i % 2 === 0));
  const { mean, variance } = S.moments(S.integrate(model, members, { start: 0, end: 1 }, new S.Random(1)));
  const turned = (damping, angle) => [Math.cos(angle), Math.sin(angle)].map((part) => part * Math.exp(-damping));
  assertClose(mean, [...turned(0.5, 3), ...turned(2, -1)], 0.035);
  const expected = range(4).map((i) => i < 2 ? -Math.expm1(-1) / 2 : -2 * Math.expm1(-4));
  assertClose(variance.map((value, i) => value / expected[i]), [1, 1, 1, 1], 0.04);
  assertClose(model.climate.variances, [0.5, 0.5, 2, 2]);
  const adjoint = S.identity(4);
  model.adjoint(mean, adjoint, 0, 0.25);
  assertClose(adjoint, flipped(S.stepJacobian({ ...model, tangent: undefined }, mean, 0)), 1e-9);
  assertThrows(() => S.ouProcesses({ damping: [1, 2], energy: [1, 2, 3] }), S.InputError, '"energy"');
});

Deno.test("complexKalman refuses what is not complex", () => {
  const refuses = (model, network, words) => {
    const experiment = S.twin({ model, observations: S.observe({ errorStd: 1, ...network }), cycles: 2 });
    assertThrows(() => experiment.run(S.complexKalman()), S.InputError, words);
  };
  refuses(S.lorenz96(), {}, "not linear");
  refuses(S.ouProcesses(), {}, "not pairs");
  refuses(S.linear({ matrix: [[1, 0], [0, 0.5]] }), {}, "as one complex number");
  refuses(S.ouProcesses({ energy: [1, 2] }), {}, "the noise of");
  refuses(S.ouProcesses(BOOK), { errorStd: [1, 2] }, "observation errors");
  for (const network of [{ stride: 2 }, { variables: [1, 0] }, { operator: [[1, 1], [0, 1]] }]) {
    refuses(S.ouProcesses(BOOK), network, "in pairs");
  }
});
