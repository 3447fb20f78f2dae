import { assert, assertEquals } from "@std/assert";
import * as S from "@sextant/sextant";
import { oneStepGaps } from "../../scripts/rafiee2013-channels/identity.ts";

const gap = (a, b) => Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i])));
const STEP = [[0.9, 0.3], [-0.2, 0.8]], NOISE = [[0.3, 0.1], [0.1, 0.2]];
const linear = (noiseCovariance = NOISE) => S.linear({ matrix: STEP, noiseCovariance });
const experimentOf = (model, window, more = {}) =>
  S.twin({
    model,
    observations: S.observe({ variables: [0], errorStd: 0.5 }),
    truthStart: [1, -1],
    window,
    cycles: 12 / window,
    ...more,
  });
const lastOf = (experiment, filter) => [...experiment.steps(filter)].at(-1);

Deno.test("4D-Var is the Kalman filter at the end of every window, with singular noise or no adjoint too", () => {
  for (const model of [linear(), linear([[0, 0], [0, 0.2]]), { ...linear(), tangent: undefined, adjoint: undefined }]) {
    const exact = lastOf(experimentOf(model, 1), S.kalman()).analysis;
    for (const window of [1, 3, 12]) {
      const { mean, covariance } =
        lastOf(experimentOf(model, window), S.weakConstraintFourDVar({ tolerance: 1e-9 })).analysis;
      assert(gap(mean, exact.mean) < 1e-8 && gap(covariance.data, exact.covariance.data) < 1e-8);
    }
  }
});

Deno.test("4D-Var's path is the Kalman smoother's", () => {
  // A filter whose state also holds the last step's variables smooths those.
  const pad = (rows) => [...rows.map((row) => [...row, 0, 0])], observed = [...experimentOf(linear(), 1).observed()];
  const lagged = S.linear({
    matrix: pad([...STEP, [1, 0], [0, 1]]),
    noiseCovariance: pad([...NOISE, [0, 0], [0, 0]]),
  });
  const observations = observed.map(({ batch }) => ({
    ...batch,
    places: undefined,
    operator: S.selectionOperator([0]),
  }));
  const initial = { mean: [1, -1, 0, 0], std: 1, time: 0 };
  const exact = lastOf(S.assimilation({ model: lagged, observations, initial }), S.kalman()).analysis.mean;
  const { path } = lastOf(experimentOf(linear(), 4), S.weakConstraintFourDVar({ recordPath: true })).diagnostics;
  assert(gap([...path[3], ...path[2]], exact) < 1e-8);
});

Deno.test("a block's weight is the likelihood of its observations given the particle, whatever is drawn", () => {
  const starts = [[0, 1, 2], [1, -1, 0]], more = { initial: { members: starts }, cycles: 1 };
  const likelihoods = [0, 1, 2].map((j) => {
    const initial = { mean: starts.map((row) => row[j]), std: 0 };
    const steps = experimentOf(linear(), 1, { initial, cycles: 4 }).steps(S.kalman(), { likelihood: true });
    return Math.exp(S.sum([...steps].map(({ analysis }) => analysis.logLikelihood)));
  });
  for (const sharedHessian of [false, true]) {
    const filter = S.implicitBlockFilter({ members: 3, sharedHessian, recordPath: true });
    const { analysis, diagnostics } = lastOf(experimentOf(linear(), 4, more), filter);
    assert(gap(analysis.weights, likelihoods.map((value) => value / S.sum(likelihoods))) < 1e-8);
    assert(Math.abs(analysis.logLikelihood - Math.log(S.mean(likelihoods))) < 1e-8);
    assert(gap(diagnostics.path[3], analysis.mean) < 1e-12);
  }
});

Deno.test("the noise form gives the weights of the state form, and one step is the optimal proposal", () => {
  const sparse = experimentOf(linear(), 1, { observations: S.observe({ everySteps: 5, errorStd: 0.5 }), cycles: 1 });
  const [noise, state] = [S.implicitBlockFilter({ members: 5 }), S.implicitFilter({ members: 5, unknowns: "path" })]
    .map((filter) => lastOf(sparse, filter).analysis);
  assert(gap([...noise.weights, noise.logLikelihood], [...state.weights, state.logLikelihood]) < 1e-8);
  assert(Math.max(...oneStepGaps(1)) < 1e-8);
});

Deno.test("minimisations that fail are counted and reported", () => {
  const observations = S.observe({ everySteps: 10, errorStd: 0.1 }), limits = { iterations: 1, tolerance: 1e-12 };
  const experiment = S.twin({ model: S.lorenz63({ noiseStd: 0.3 }), observations, window: 3, cycles: 1 });
  for (
    const [filter, count] of [[S.weakConstraintFourDVar(limits), 1], [
      S.implicitBlockFilter({ members: 4, ...limits }),
      4,
    ]]
  ) {
    const { diagnostics, warnings } = lastOf(experiment, filter);
    assertEquals(diagnostics.failedMinimizations, count);
    assert(warnings.some((warning) => warning.includes("failedMinimizations")));
  }
});
