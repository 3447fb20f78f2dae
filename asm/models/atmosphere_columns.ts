// The terms of the primitive equations that are formed on the grid, for one ring of latitude at a time.
//
// Lengths are in radii of the planet and times in days. U and V are the winds times cos(latitude), T is the temperature
// less the reference one, and P is the logarithm of the surface pressure over 1000 hPa. With K levels, a column that
// comes in holds K each of U, V, vorticity, divergence and T, then P and its gradient. One that goes out holds the two
// components of the force, those of the flux of T, the other sources of T and the kinetic energy, then the source of P.
import { add, fma, fnma, get, mul, splat, sub } from "../simd";
import { pairs, Sphere } from "../sphere/harmonics";
import { exp2Lanes } from "../vector/elementary";

/** As `constantsOf` in models/primitive_equations/constants.ts writes them. One `Level` for each level follows. */
@unmanaged export class Constants {
  radius: f64;
  rotation: f64;
  gas: f64;
  kappa: f64;
  reference: f64;
  /** The equilibrium temperature: at the equator's surface, its fall to the poles and its least value. */
  warmest: f64;
  contrast: f64;
  coldest: f64;
  /** The rate of diffusion at the highest degree. */
  diffusion: f64;
  asselin: f64;
}

@unmanaged export class Level {
  logSigma: f64;
  /** sigma to the power kappa. */
  exner: f64;
  /** The weight of this level's temperature in its own geopotential, and in those of the levels above. */
  own: f64;
  carried: f64;
  friction: f64;
  /** The rate of thermal relaxation is `cooling` + `surfaceCooling` cos⁴(latitude). */
  cooling: f64;
  surfaceCooling: f64;
  /** The rise of the equilibrium potential temperature for a fall of 1 in the logarithm of pressure. */
  stability: f64;
}

@inline export function levelOf(constants: Constants, k: i32): Level {
  return changetype<Level>(changetype<usize>(constants) + offsetof<Constants>() + k * offsetof<Level>());
}

/** Turns `sphere.ring`, which is ring `j`, into `sphere.otherRing`. Vectors go out divided by cos(latitude). */
export function ringTendencies(sphere: Sphere, levels: i32, constants: Constants, j: i32): void {
  const field = pairs(levels), sine = get(sphere.sines, j), cosine2 = (1 - sine) * (1 + sine);
  const coriolis = f64x2(2 * constants.rotation * sine, -2 * constants.rotation * sine), secant2 = splat(1 / cosine2);
  const share = splat(1 / <f64>levels), half = splat(0.5), reference = splat(constants.reference);
  const gas = splat(constants.gas), kappa = splat(constants.kappa), coldest = splat(constants.coldest);
  const surface = splat(constants.warmest - constants.contrast * sine * sine);
  for (let i = 0, from = sphere.ring, to = sphere.otherRing; i < 4 * sphere.rings; i++) {
    const p = v128.load(from + 5 * field), east = v128.load(from + 5 * field, 16), north = v128.load(from + 5 * field, 32);
    const slopeEast = mul(east, secant2), slopeNorth = mul(north, secant2), exner = exp2Lanes(mul(kappa, p));
    let advection = splat(0), outflow = splat(0);
    for (let at = from; at < from + field; at += 16) {
      advection = fma(v128.load(at), slopeEast, fma(v128.load(at + field), slopeNorth, advection));
      outflow = add(outflow, v128.load(at + 3 * field));
    }
    const meanOutflow = mul(share, add(outflow, advection));
    // Sums over the levels above, and the vertical advection through the upper face of the level.
    let advectionAbove = splat(0), divergenceAbove = splat(0), sinking = splat(0);
    let upperU = splat(0), upperV = splat(0), upperT = splat(0);
    for (let k = 0; k < levels; k++, from += 16, to += 16) {
      const level = levelOf(constants, k), below = k + 1 < levels ? from + 16 : from;
      const u = v128.load(from), v = v128.load(from + field), d = v128.load(from + 3 * field), t = v128.load(from + 4 * field);
      const carried = fma(u, slopeEast, mul(v, slopeNorth)), spin = add(coriolis, v128.load(from + 2 * field));
      sinking = fma(half, sub(meanOutflow, add(d, carried)), sinking);
      const lowerU = mul(sinking, sub(v128.load(below), u)), lowerV = mul(sinking, sub(v128.load(below + field), v));
      const lowerT = mul(sinking, sub(v128.load(below + 4 * field), t)), push = mul(gas, t);
      v128.store(to, mul(secant2, fnma(push, east, sub(mul(spin, v), add(upperU, lowerU)))));
      v128.store(to + field, mul(secant2, fnma(push, north, fnma(spin, u, f64x2.neg(add(upperV, lowerV))))));
      const flux = mul(secant2, t);
      v128.store(to + 2 * field, mul(flux, u));
      v128.store(to + 3 * field, mul(flux, v));
      v128.store(to + 5 * field, mul(mul(half, secant2), fma(u, u, mul(v, v))));

      // omega / p, in two parts. That of the divergence acts on the reference temperature in the implicit step.
      const own = splat(level.own), above = splat(level.carried), whole = add(reference, t);
      const byAdvection = fnma(own, carried, fnma(above, advectionAbove, carried));
      const byDivergence = fma(own, d, mul(above, divergenceAbove));
      const heating = fma(kappa, fnma(t, byDivergence, mul(whole, byAdvection)), sub(mul(t, d), add(upperT, lowerT)));
      const potential = fnma(splat(level.stability * cosine2), add(p, splat(level.logSigma)), surface);
      const equilibrium = f64x2.pmax(mul(potential, mul(exner, splat(level.exner))), coldest);
      const rate = splat(level.cooling + level.surfaceCooling * cosine2 * cosine2);
      v128.store(to + 4 * field, fma(rate, sub(equilibrium, whole), heating));
      advectionAbove = add(advectionAbove, carried), divergenceAbove = add(divergenceAbove, d);
      upperU = lowerU, upperV = lowerV, upperT = lowerT;
    }
    v128.store(to + 5 * field, f64x2.neg(mul(share, advection)));
    from += 4 * field + 48, to += 5 * field + 16;
  }
}
