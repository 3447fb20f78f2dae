import { assert, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { unitCurvature, whitenedCurvature } from "../../../lib/math/curvature.ts";
import { scalarRoot } from "../../../lib/math/scalar_root.ts";
import { assertClose, eye, flipped, inverse, plus, positiveDefinite, range, times } from "../../support/reference.ts";

const quadratic = (h) => (x, gradient) => {
  gradient.set(S.multiplyVector(h, x));
  return S.dot(x, gradient) / 2;
};
const convex = (h) => (x, gradient) => {
  const value = quadratic(h)(x, gradient);
  x.forEach((at, i) => gradient[i] += Math.exp(at));
  return value + S.sum(x.map(Math.exp));
};
const columnsOf = (size, f) => flipped(S.matrixOf(range(size).map((j) => f(S.column(eye(size), j)))));

Deno.test("each curvature inverts its matrix and factors the inverse", () => {
  const random = new S.Random(1), dense = positiveDefinite(5, random), band = S.bandMatrix(5, [3, -1]);
  const cases = [[S.curvatureOf(dense), dense], [S.curvatureOf(band), S.denseOfBand(band)]];
  for (const g of [random.normals(2, 5), random.normals(7, 5)]) {
    cases.push([whitenedCurvature(g), plus(eye(5), times(flipped(g), g))]);
  }
  for (const [curvature, h] of cases) {
    const root = columnsOf(5, curvature.colour);
    assertClose(columnsOf(5, curvature.solve), inverse(h), 1e-10);
    assertClose(times(root, flipped(root)), inverse(h), 1e-10);
    assertClose([curvature.logDeterminant], [S.sum(S.symmetricEigen(h).values.map(Math.log))], 1e-10);
  }
  assertEquals(S.curvatureOf(S.matrixOf([[-1]])), undefined);
});

Deno.test("the minimisers find the bottom of Rosenbrock's valley, and say when they stop short", () => {
  const squares = ([x, y]) => ({
    residuals: Float64Array.of(10 * (y - x * x), 1 - x),
    jacobian: S.matrixOf([[-20 * x, 10], [-1, 0]]),
  });
  function valley(at, gradient) {
    const { residuals, jacobian } = squares(at);
    gradient.set(S.multiplyVector(jacobian, residuals, { transpose: true }));
    return S.dot(residuals, residuals) / 2;
  }
  const hessian = ([x, y]) => S.curvatureOf(S.matrixOf([[600 * x * x - 200 * y + 1, -200 * x], [-200 * x, 100]]));
  const minimisers = [
    (options) => S.newton(valley, hessian, [-1, 3], options),
    (options) => S.gaussNewton(squares, [-1, 3], options),
    (options) => S.gradientDescent(valley, [-1, 3], options),
  ];
  for (const minimise of minimisers) {
    const found = minimise({ iterations: 20000 });
    assert(found.converged && !minimise({ iterations: 1 }).converged);
    assertClose(found.x, [1, 1], 1e-6);
  }
  assert(!S.newton(() => NaN, unitCurvature, [0]).converged && !S.gradientDescent(() => NaN, [0]).converged);
});

Deno.test("the root finder survives where Newton's method alone diverges or stalls", () => {
  assertClose([scalarRoot((x) => ({ value: Math.atan(x - 1), slope: 1 / (1 + (x - 1) ** 2) }), 9).x], [1], 1e-9);
  assertClose([scalarRoot((x) => ({ value: x * x - 9, slope: 2 * x }), 0, { lower: 0 }).x], [3], 1e-9);
  assert(!scalarRoot((x) => ({ value: x < 1 ? -1 : 1, slope: 0 }), 0).converged);
  assertThrows(() => scalarRoot(() => ({ value: 0, slope: 1 }), -1, { lower: 0 }), S.InputError, "start");
});

Deno.test("on a quadratic the maps take their closed forms", () => {
  const random = new S.Random(2), h = positiveDefinite(4, random), xi = random.normals(4, 1).data;
  const curvature = S.curvatureOf(h), bare = { x: new Float64Array(4), value: 0 };
  for (const map of [S.randomMapSample, S.quadraticMapSample]) {
    const { x, logWeight } = map(quadratic(h), { ...bare, curvature }, xi);
    assertClose([...x, logWeight], [...curvature.colour(xi), -curvature.logDeterminant / 2], 1e-10);
  }
  const bend = S.dot(xi, S.multiplyVector(h, xi)) / S.dot(xi, xi), plain = S.randomMapSample(quadratic(h), bare, xi);
  assertClose([...plain.x, plain.logWeight], [...xi.map((at) => at / Math.sqrt(bend)), -2 * Math.log(bend)], 1e-8);
});

Deno.test("the random map's weight holds the determinant of its own Jacobian", () => {
  for (const size of [2, 3, 4, 5]) {
    const random = new S.Random(size), h = positiveDefinite(size, random), xi = random.normals(size, 1).data;
    const f = convex(h), centre = { ...S.lbfgs(f, xi), curvature: S.curvatureOf(h) };
    const mapped = S.functionOperator(size, (draws) => S.randomMapSample(f, centre, draws).x);
    const expected = S.sum(S.svd(mapped.jacobian(xi)).values.map(Math.log)) - centre.value;
    for (const finiteDifference of [false, true]) {
      assertClose([S.randomMapSample(f, centre, xi, { finiteDifference }).logWeight], [expected], 1e-4);
    }
  }
});

Deno.test("weighted moments under a cubic observation agree with quadrature", () => {
  function f([x], gradient) {
    const misfit = x + x ** 3 - 0.5;
    gradient[0] = x + misfit * (1 + 3 * x * x);
    return (x * x + misfit * misfit) / 2;
  }
  const grid = range(1601).map((k) => Float64Array.of((k - 800.5) / 100)), centre = S.lbfgs(f, [0]);
  const moments = (points) => range(3).map((p) => S.sum(points.map(({ x, weight }) => weight * x[0] ** p)) / 100);
  const exact = moments(grid.map((x) => ({ x, weight: Math.exp(-f(x, [0])) })));
  const maps = [
    (xi) => S.quadraticMapSample(f, centre, xi),
    (xi) => S.randomMapSample(f, centre, xi),
    (xi) => S.randomMapSample(f, { x: Float64Array.of(0), value: 1 }, xi, { substitute: convexAtZero }),
  ];
  function convexAtZero([x], gradient) {
    gradient[0] = Math.sinh(x);
    return Math.cosh(x);
  }
  for (const map of maps) {
    const weighted = (xi) => ({ x: map(xi).x, weight: Math.exp(map(xi).logWeight - xi[0] ** 2 / 2) });
    assertClose(moments(grid.map(weighted)), exact, 1e-5);
  }
});
