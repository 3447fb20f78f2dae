/** Newton's method, Gauss-Newton and gradient descent, on one backtracking line search. */
import { zeros } from "./allocation.ts";
import { type Curvature, curvatureOf } from "./curvature.ts";
import type { Minimum, Objective } from "./lbfgs.ts";
import type { Matrix } from "./matrix.ts";
import { columnGram, multiplyVector } from "./product.ts";
import { dot } from "./vector.ts";

/** When a descent stops. */
export interface DescentOptions {
  /** It stops when the gradient is no longer than this, in the norm of H⁻¹ where there is a Hessian; 1e-8 by default. */
  tolerance?: number;
  /** The most steps; 200 by default. */
  iterations?: number;
}

/** Where Newton's method ended. */
export interface CurvedMinimum extends Minimum {
  /** The last Hessian, taken at `x` or one step before it. It is absent if that was not positive definite. */
  curvature?: Curvature;
}

/** Residuals r at `x`, and their Jacobian, which has a row for each. */
export type LeastSquares = (x: Float64Array) => { residuals: Float64Array; jacobian: Matrix };

/** A point with the objective's value and gradient there. */
interface Point {
  x: Float64Array;
  value: number;
  gradient: Float64Array;
}

function pointAt(objective: Objective, x: Float64Array): Point {
  const gradient = zeros(x.length);
  return { x, value: objective(x, gradient), gradient };
}

/** A new vector that holds `origin` plus `length` times `direction`. */
export function along(origin: Float64Array, length: number, direction: Float64Array): Float64Array {
  const x = zeros(origin.length);
  for (let i = 0; i < x.length; i++) x[i] = origin[i] + length * direction[i];
  return x;
}

/** Steps against `uphill`, and shortens the step until the value falls by a fair share of what the slope promises. */
function backtrack(objective: Objective, from: Point, uphill: Float64Array, length: number): Point | undefined {
  const slope = dot(from.gradient, uphill), rounding = 16 * Number.EPSILON * Math.abs(from.value);
  for (let trials = 0; trials < 40 && slope > 0; trials++) {
    const trial = pointAt(objective, along(from.x, -length, uphill)), rise = trial.value - from.value;
    if (rise <= rounding - 0.1 * length * slope) return trial;
    // The minimum of the parabola through what is known, kept between a tenth and a half of the step.
    const share = length * slope / (2 * (rise + length * slope));
    length *= share > 0.1 ? Math.min(share, 0.5) : 0.1;
  }
  return undefined;
}

/**
 * Minimises by Newton's method with a line search. `curvatureAt` gives the Hessian, or any positive definite stand-in,
 * and is always called at the point that `objective` saw last. Where it gives none, the step follows the gradient. A
 * value that is NaN or infinite shortens the step.
 *
 * @example
 * ```ts
 * import { curvatureOf, matrixOf, newton } from "@sextant/sextant";
 * function bowl([x]: Float64Array, gradient: Float64Array): number {
 *   gradient[0] = Math.sinh(x);
 *   return Math.cosh(x);
 * }
 * newton(bowl, ([x]) => curvatureOf(matrixOf([[Math.cosh(x)]])), [2]).x; // 0
 * ```
 */
export function newton(
  objective: Objective,
  curvatureAt: (x: Float64Array) => Curvature | undefined,
  start: ArrayLike<number>,
  options: DescentOptions = {},
): CurvedMinimum {
  const { tolerance = 1e-8, iterations: most = 200 } = options;
  let here = pointAt(objective, new Float64Array(start)), iterations = 0, converged = false;
  let curvature: Curvature | undefined;
  const isFlat = (uphill: Float64Array) => Math.abs(dot(here.gradient, uphill)) <= tolerance ** 2;
  while (Number.isFinite(here.value)) {
    curvature = curvatureAt(here.x);
    const uphill = curvature?.solve(here.gradient) ?? here.gradient;
    converged = curvature !== undefined && isFlat(uphill);
    const next = converged || iterations >= most ? undefined : backtrack(objective, here, uphill, 1);
    if (!next) break;
    here = next;
    iterations++;
    // Judging the new point by the old Hessian saves the last one, and Hessians are the main cost.
    converged = curvature !== undefined && isFlat(curvature.solve(here.gradient));
    if (converged) break;
  }
  return { x: here.x, value: here.value, iterations, converged, curvature };
}

/**
 * Minimises half the sum of squared residuals, with Jᵀ J for the Hessian. For a Hessian with structure, give
 * {@linkcode newton} a band or a `whitenedCurvature`.
 *
 * @example
 * ```ts
 * import { gaussNewton, matrixOf } from "@sextant/sextant";
 * gaussNewton(([x]) => ({ residuals: Float64Array.of(x * x - 4), jacobian: matrixOf([[2 * x]]) }), [1]).x; // 2
 * ```
 */
export function gaussNewton(problem: LeastSquares, start: ArrayLike<number>, options?: DescentOptions): CurvedMinimum {
  let last: Matrix;
  function objective(x: Float64Array, gradient: Float64Array): number {
    const { residuals, jacobian } = problem(x);
    last = jacobian;
    gradient.set(multiplyVector(jacobian, residuals, { transpose: true }));
    return dot(residuals, residuals) / 2;
  }
  return newton(objective, () => curvatureOf(columnGram(last)), start, options);
}

/** Minimises by steepest descent with a line search. It crawls where the problem is badly conditioned. */
export function gradientDescent(objective: Objective, start: ArrayLike<number>, options: DescentOptions = {}): Minimum {
  const { tolerance = 1e-8, iterations: most = 200 } = options;
  let here = pointAt(objective, new Float64Array(start)), iterations = 0, length = 1;
  const converged = () => Number.isFinite(here.value) && dot(here.gradient, here.gradient) <= tolerance ** 2;
  for (; iterations < most && !converged(); iterations++) {
    const next = backtrack(objective, here, here.gradient, length);
    if (!next) break;
    // The next search starts from the inverse of the curvature along this step (Barzilai and Borwein 1988).
    const step = along(next.x, -1, here.x), bend = dot(step, along(next.gradient, -1, here.gradient));
    length = bend > 0 ? dot(step, step) / bend : 1;
    here = next;
  }
  return { x: here.x, value: here.value, iterations, converged: converged() };
}
