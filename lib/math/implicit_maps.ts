/**
 * Implicit sampling of a density exp(-F) (Chorin, Morzfeld and Tu 2013, section 3): a standard normal draw ξ is mapped
 * to a point near the minimum φ of F. The paper takes L as a factor of the Hessian; it must be one of the inverse.
 */
import { zeros } from "./allocation.ts";
import { type Curvature, unitCurvature } from "./curvature.ts";
import type { Objective } from "./lbfgs.ts";
import { requireLength } from "./matrix.ts";
import { along } from "./newton.ts";
import { scalarRoot } from "./scalar_root.ts";
import { dot } from "./vector.ts";

/** The centre of a map, as any of the minimisers returns it. */
export interface MapCentre {
  /** The minimiser of F. */
  readonly x: Float64Array;
  /** F there. */
  readonly value: number;
  /** The Hessian, or any stand-in that does not depend on the draw; the identity by default. */
  readonly curvature?: Curvature;
}

/** A weighted sample of exp(-F). */
export interface ImplicitSample {
  /** The point. */
  x: Float64Array;
  /** F there. */
  value: number;
  /** The log of its weight. In d dimensions the mean weight is the integral of exp(-F), over (2π)^(d/2). */
  logWeight: number;
  /** The steps that the scalar equation took. */
  iterations: number;
  /** Whether the map succeeded. If not, the point is the centre and its weight is zero. */
  converged: boolean;
}

/** The variants of {@linkcode randomMapSample}. */
export interface RandomMapOptions {
  /** Takes dλ/dρ from a central difference of F, so that the weight does not rest on the gradient. */
  finiteDifference?: boolean;
  /** A convex function to solve the equation for, where F is not convex. The centre is then its minimum. */
  substitute?: Objective;
}

function failed({ x, value }: MapCentre, iterations: number): ImplicitSample {
  return { x: x.slice(), value, logWeight: -Infinity, iterations, converged: false };
}

/**
 * Samples the Gaussian of the centre and its curvature, and weighs the point by how far F is from that quadratic. The
 * weight is exact for any centre, a minimum or not.
 *
 * @example
 * ```ts
 * import { quadraticMapSample } from "@sextant/sextant";
 * quadraticMapSample(([x]) => Math.cosh(x), { x: Float64Array.of(0), value: 1 }, Float64Array.of(0.3)).logWeight;
 * ```
 */
export function quadraticMapSample(objective: Objective, centre: MapCentre, draws: Float64Array): ImplicitSample {
  requireLength(draws, centre.x.length, "map the draws");
  const { curvature = unitCurvature() } = centre, x = along(centre.x, 1, curvature.colour(draws));
  const value = objective(x, zeros(x.length));
  if (!Number.isFinite(value)) return failed(centre, 0);
  const logWeight = (dot(draws, draws) - curvature.logDeterminant) / 2 - value;
  return { x, value, logWeight, iterations: 0, converged: true };
}

/**
 * Solves F(x) - φ = ξᵀξ / 2 along the ray from the centre in the direction L ξ. The weight is exact if F rises along
 * every such ray; for any other F, use a `substitute` or {@linkcode quadraticMapSample}.
 *
 * @example
 * ```ts
 * import { lbfgs, Random, randomMapSample } from "@sextant/sextant";
 * function bowl([x]: Float64Array, gradient: Float64Array): number {
 *   gradient[0] = Math.sinh(x);
 *   return Math.cosh(x);
 * }
 * randomMapSample(bowl, lbfgs(bowl, [1]), new Random(1).normals(1, 1).data);
 * ```
 */
export function randomMapSample(
  objective: Objective,
  centre: MapCentre,
  draws: Float64Array,
  options: RandomMapOptions = {},
): ImplicitSample {
  requireLength(draws, centre.x.length, "map the draws");
  const size = draws.length, rho = dot(draws, draws), { curvature = unitCurvature() } = centre;
  if (rho === 0) return quadraticMapSample(objective, centre, draws);
  const solved = options.substitute ?? objective, ray = curvature.colour(draws), gradient = zeros(size);
  let latest = centre.x;
  const valueAt = (stretch: number) => solved(latest = along(centre.x, stretch, ray), gradient);
  // The unknown is the stretch λ / √ρ, which is 1 for a quadratic F with its own Hessian.
  const root = scalarRoot(
    (stretch) => ({ value: valueAt(stretch) - centre.value - rho / 2, slope: dot(gradient, ray) }),
    1,
    { lower: 0, tolerance: 1e-10 * rho + 1e-12 * Math.abs(centre.value) },
  );
  // The root is the point last evaluated, and an objective that remembers that array need not run its model again.
  const step = 1e-5 * root.x, x = latest, reached = centre.value + rho / 2 + root.value;
  const slope = options.finiteDifference ? (valueAt(root.x + step) - valueAt(root.x - step)) / (2 * step) : root.slope;
  const value = options.substitute ? objective(x, gradient) : reached;
  const logJacobian = (size - 1) * Math.log(root.x) + Math.log(rho / slope) - curvature.logDeterminant / 2;
  const logWeight = logJacobian + rho / 2 - value, { iterations, converged } = root;
  if (!converged || !Number.isFinite(logWeight)) return failed(centre, iterations);
  return { x, value, logWeight, iterations, converged };
}
