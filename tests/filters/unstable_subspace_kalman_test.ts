import { assertAlmostEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { linearProblem } from "../support/problems.ts";
import { assertClose, flipped, inverse, times } from "../support/reference.ts";

const BLOCKS = S.matrixOf([[0.5, 2, 0, 0], [0, -0.8, 0, 0], [0, 0, 0.9, -0.7], [0, 0, 0.7, 0.9]]);
const model = S.linear({ matrix: BLOCKS, noiseStd: 0.5 }), initial = { mean: 1, std: 1 };
const experimentOf = (row) =>
  S.twin({ model, observations: S.observe({ operator: [row], errorStd: 1 }), cycles: 12, initial });

Deno.test("it is the Kalman filter where the decaying modes are not observed", () => {
  const experiment = experimentOf([0, 0, 1, 0.5]), exact = experiment.run(S.kalman(), { scores: ["likelihood"] });
  for (const options of [{}, { variables: [3, 2] }]) {
    const filter = buildPart("filter", { name: "unstable-subspace-kalman", ...options });
    const found = experiment.run(filter, { scores: ["likelihood"] });
    assertClose(found.final.mean, exact.final.mean, 1e-10);
    assertClose(found.final.std, [0, 0, ...exact.final.std.slice(2)], 1e-7);
    assertAlmostEquals(found.logLikelihood, exact.logLikelihood, 1e-9);
    assertAlmostEquals(found.innovations.consistency, exact.innovations.consistency, 1e-9);
  }
});

Deno.test("it is the Kalman filter that takes the decaying modes as known, in any coordinates", () => {
  const h = S.matrixOf([[1, -1, 1, 0.5]]), batches = [...experimentOf(h.data).observed()].map(({ batch }) => batch);
  const sure = S.assimilation({
    model: S.linear({ matrix: BLOCKS, noiseStd: [0, 0, 0.5, 0.5] }),
    observations: batches,
    initial: { mean: 1, std: [0, 0, 1, 1], time: 0 },
  }).run(S.kalman());
  const t = new S.Random(3).normals(4, 4), gram = times(t, flipped(t));
  const { final } = S.assimilation({
    model: S.linear({ matrix: times(t, BLOCKS, inverse(t)), noiseCovariance: S.scale(S.copyOf(gram), 0.25) }),
    observations: batches.map((batch) => ({ ...batch, operator: S.matrixOperator(times(h, inverse(t))) })),
    initial: { mean: S.multiplyVector(t, Float64Array.of(1, 1, 1, 1)), covariance: gram, time: 0 },
  }).run(S.unstableSubspaceKalman());
  assertClose(final.mean, S.multiplyVector(t, Float64Array.from(sure.final.mean)), 1e-8);
});

Deno.test("with every mode filtered it is the Kalman filter, on changing batches", () => {
  const { experiment } = linearProblem({ noiseStd: 0.3, correlated: true });
  const [found, exact] = [S.unstableSubspaceKalman({ threshold: 0.5 }), S.kalman()].map((filter) =>
    experiment.run(filter)
  );
  for (const key of ["mean", "std"]) assertClose(found.final[key], exact.final[key], 1e-10);
});

Deno.test("it refuses a split that it cannot make", () => {
  const refuses = (matrix, options, words) => {
    const experiment = S.twin({ model: S.linear({ matrix }), observations: S.observe({ errorStd: 1 }), cycles: 2 });
    assertThrows(() => experiment.run(S.unstableSubspaceKalman(options)), S.InputError, words);
  };
  refuses([[0.5]], {}, "would filter nothing");
  for (const neutral of [[[1]], [[-1]], [[0.6, -0.8], [0.8, 0.6]]]) refuses(neutral, {}, "too near 1");
  refuses(BLOCKS, { variables: 2 }, "into others");
  refuses(BLOCKS, { variables: [2, 2] }, "none twice");
  refuses(BLOCKS, { variables: [2, 3], threshold: 1 }, "both");
});
