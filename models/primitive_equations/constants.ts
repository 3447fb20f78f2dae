/** The constants of the dry atmosphere, in the kernel's units: radii of the planet, days and kelvins. */
import { cholesky, solveCholesky } from "../../lib/math/cholesky.ts";
import { identity, tabulate } from "../../lib/math/matrix.ts";
import { rowGram } from "../../lib/math/product.ts";
import { DAY, RADIUS, ROTATION } from "../global_grid.ts";

const GAS = 287 * (DAY / RADIUS) ** 2, KAPPA = 2 / 7;
/** The temperature about which gravity waves are implicit. */
const REFERENCE = 300;
/** The equilibrium temperature of Held and Suarez (1994). */
const WARMEST = 315, CONTRAST = 60, COLDEST = 200, STABILITY = 10;
/** Their rates of relaxation aloft and at the surface, and the top of their boundary layer. */
const COOLING = 1 / 40, SURFACE_COOLING = 1 / 4, BOUNDARY_TOP = 0.7;

/** The temperature that the atmosphere is relaxed to, at a latitude in degrees and a pressure in 1000 hPa. */
export function equilibriumTemperature(latitude: number, pressure: number): number {
  const sine2 = Math.sin(latitude * Math.PI / 180) ** 2;
  const potential = WARMEST - CONTRAST * sine2 - STABILITY * Math.log(pressure) * (1 - sine2);
  return Math.max(COLDEST, potential * pressure ** KAPPA);
}

/** The weight of each level's temperature in its own geopotential, and in those of the levels above. */
function hydrostaticWeights(sigma: Float64Array): { own: Float64Array; carried: Float64Array } {
  const own = sigma.map((value, k) => k + 1 < sigma.length ? Math.log(sigma[k + 1] / value) / 2 : -Math.log(value));
  return { own, carried: own.map((weight, k) => weight + (own[k - 1] ?? 0)) };
}

/** The settings that enter the constants. */
export interface Damping {
  forced: boolean;
  hyperviscosity: number;
  timeFilter: number;
}

/** The `Constants` and `Level`s of asm/models/atmosphere_columns.ts. */
export function constantsOf(sigma: Float64Array, { forced, hyperviscosity, timeFilter }: Damping): Float64Array {
  const { own, carried } = hydrostaticWeights(sigma), on = forced ? 1 : 0;
  const levels = Array.from(sigma).flatMap((value, k) => {
    const depth = on * Math.max(0, (value - BOUNDARY_TOP) / (1 - BOUNDARY_TOP));
    const rates = [depth, on * COOLING, depth * (SURFACE_COOLING - COOLING)];
    return [Math.log(value), value ** KAPPA, own[k], carried[k], ...rates, STABILITY];
  });
  const planet = [RADIUS / DAY, ROTATION, GAS, KAPPA, REFERENCE, WARMEST, CONTRAST, COLDEST];
  return Float64Array.of(...planet, hyperviscosity, timeFilter, ...levels);
}

/** For half-intervals h of `dt` / 4, `dt` / 2 and `dt`, and each degree n: the inverse of I + h² n (n + 1) B. */
export function solversOf(sigma: Float64Array, truncation: number, dt: number): Float64Array {
  const levels = sigma.length, { own, carried } = hydrostaticWeights(sigma);
  const squared = rowGram(tabulate(levels, levels, (k, l) => l < k ? 0 : l === k ? own[l] : carried[l])).data;
  const solvers = new Float64Array(3 * (truncation + 1) * squared.length);
  [dt / 4, dt / 2, dt].forEach((half, stage) => {
    for (let n = 0; n <= truncation; n++) {
      const factor = half * half * n * (n + 1) * GAS * REFERENCE;
      const system = tabulate(
        levels,
        levels,
        (k, l) => +(k === l) + factor * (KAPPA * squared[k * levels + l] + 1 / levels),
      );
      solvers.set(
        solveCholesky(cholesky(system), identity(levels)).data,
        (stage * (truncation + 1) + n) * squared.length,
      );
    }
  });
  return solvers;
}
