import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import * as S from "@sextant/sextant";
import { hyperparameterCost } from "../../../lib/tuning/gaussian_process.ts";
import { assertClose, range } from "../../support/reference.ts";

const random = new S.Random(1);

Deno.test("Sobol points fill every stratum of each axis, and every box of the first two", () => {
  const points = S.sobolPoints(64, 12, random),
    cells = (across, up, a, b) =>
      new Set(
        range(64).map((i) => `${Math.floor(across * S.row(points, i)[a])} ${Math.floor(up * S.row(points, i)[b])}`),
      ).size;
  for (const d of range(12)) assertEquals(cells(64, 1, d, d), 64);
  for (const across of [2, 8, 16]) assertEquals(cells(across, 64 / across, 0, 1), 64);
  const many = S.sobolPoints(4096, 12, random);
  assertAlmostEquals(S.mean(range(4096).map((i) => S.sum(S.row(many, i)) ** 2)), 37, 0.003);
});

Deno.test("L-BFGS finds Rosenbrock's minimum, and the one on a bound", () => {
  const valley = ([x, y], gradient) => {
    gradient.set([2 * (x - 1) - 400 * x * (y - x * x), 200 * (y - x * x)]);
    return (1 - x) ** 2 + 100 * (y - x * x) ** 2;
  };
  const free = S.lbfgs(valley, [-1.2, 1]), boxed = S.lbfgs(valley, [-1.2, 1], { upper: [0.5, 9] });
  assert(free.converged && boxed.converged && !S.lbfgs(valley, [-1.2, 1], { iterations: 3 }).converged);
  assertClose([...free.x, ...boxed.x], [1, 1, 0.5, 0.25], 1e-7);
});

Deno.test("the process interpolates, its gradient is right, and leave-one-out equals conditioning on the rest", () => {
  const f = ([x, y]) => Math.sin(4 * x) + y,
    points = S.sobolPoints(32, 2, random),
    values = range(32).map((i) => f(S.row(points, i))),
    errors = values.map(() => 0.01);
  const process = S.fitGaussianProcess(points, values, errors),
    { mean, covariance } = process.predict(S.matrixOf([[0.3, 0.6]]));
  assert(
    Math.abs(mean[0] - f([0.3, 0.6])) < 0.02 && covariance.data[0] < 4e-4 &&
      process.kernel.lengths[0] < process.kernel.lengths[1],
  );
  const without = S.fitGaussianProcess(points, values, errors.with(7, 1e6), process.kernel);
  assertAlmostEquals(process.leaveOneOut()[7], without.predict(S.rowRange(points, 7, 8)).mean[0], 1e-8);
  const cost = (logs, gradient = new Float64Array(3)) =>
    hyperparameterCost(points, Float64Array.from(values), Float64Array.from(errors), logs, gradient);
  const logs = Float64Array.of(0.2, -1, 0.4), gradient = new Float64Array(3);
  cost(logs, gradient);
  assertClose(
    gradient,
    logs.map((log, k) => (cost(logs.with(k, log + 1e-5)) - cost(logs.with(k, log - 1e-5))) / 2e-5),
    1e-7,
  );
});

Deno.test("the search finds a noisy minimum beside a region that diverges, better than its Sobol points do", async () => {
  const exact = ({ a, n }) => a > 30 ? NaN : Math.log10(a / 3) ** 2 + ((n - 12) / 10) ** 2,
    ranges = { a: { min: 0.01, max: 100, log: true }, n: { min: 2, max: 40, integer: true } };
  const { best, arms } = await S.bayesianMinimum(
    ranges,
    (batch) => batch.map((p) => ({ mean: exact(p) + 0.02 * random.normal(), standardError: 0.02 })),
    { initial: 8, guided: 16 },
  );
  assert(
    arms.length === 24 && arms.every(({ parameters }) => Number.isInteger(parameters.n)) &&
      arms.some(({ mean }) => Number.isNaN(mean)),
  );
  assert(exact(best.parameters) < 0.03 && best.round > 0, JSON.stringify(best));
  await assertRejects(
    () => S.bayesianMinimum({ a: { min: 0, max: 1, log: true } }, () => []),
    S.InputError,
    "positive if log",
  );
});

Deno.test("a trial that lost track in some repetitions does not win on the strength of its neighbours", async () => {
  // The score falls toward 0, where the filter sometimes fails: its mean is then poor, and its error as large.
  const score = ({ x }) => x < 0.125 ? { mean: 2, standardError: 1.9 } : { mean: 0.3 + 0.3 * x, standardError: 0.01 };
  for (const seed of [1, 2, 3]) {
    const options = { initial: 8, guided: 4, seed };
    const { best } = await S.bayesianMinimum({ x: { min: 0, max: 1 } }, (batch) => batch.map(score), options);
    assert(best.mean < 0.4, JSON.stringify(best));
  }
});
