// exp, log, sin and cos of two lanes at a time, within a few units in the last place.
// Each reduces its argument to a short interval and sums a Taylor series there, so none needs a table.
import { add, div, fma, fnma, low, mul, splat, sub } from "../simd";

// ln 2 and pi / 2 in pieces whose products with a small integer are exact (Cody and Waite).
const LN2_HIGH = 6.93147180369123816490e-01, LN2_LOW = 1.90821492927058770002e-10;
const HALF_PI_1 = 1.57079632673412561417, HALF_PI_2 = 6.07710050630396597660e-11, HALF_PI_3 = 2.02226624879595063154e-21;

/** Adding this to a small whole number leaves that number in the low bits of the sum. */
const TO_BITS = 6755399441055744.0;

@inline function horner(sum: v128, x: v128, coefficient: f64): v128 { return fma(sum, x, splat(coefficient)); }

@inline function powerOfTwo(exponent: v128): v128 { return i64x2.shl(add(exponent, splat(TO_BITS + 1023)), 52); }

@inline export function exp2Lanes(argument: v128): v128 {
  const x = f64x2.pmin(f64x2.pmax(argument, splat(-746)), splat(710));
  const k = f64x2.nearest(mul(x, splat(1.4426950408889634)));
  const r = fnma(k, splat(LN2_LOW), fnma(k, splat(LN2_HIGH), x));
  let p = horner(splat(1.0 / 6227020800), r, 1.0 / 479001600);
  p = horner(horner(horner(p, r, 1.0 / 39916800), r, 1.0 / 3628800), r, 1.0 / 362880);
  p = horner(horner(horner(p, r, 1.0 / 40320), r, 1.0 / 5040), r, 1.0 / 720);
  p = horner(horner(horner(p, r, 1.0 / 120), r, 1.0 / 24), r, 1.0 / 6);
  p = horner(horner(horner(p, r, 0.5), r, 1), r, 1);
  // Two factors reach the subnormal numbers and infinity, which one could not.
  const half = f64x2.floor(mul(k, splat(0.5)));
  return mul(mul(p, powerOfTwo(half)), powerOfTwo(sub(k, half)));
}

@inline export function log2Lanes(x: v128): v128 {
  const subnormal = f64x2.lt(x, splat(2.2250738585072014e-308));
  const normal = v128.bitselect(mul(x, splat(18014398509481984.0)), x, subnormal);
  // Split into 2^k m with m in [sqrt(1/2), sqrt(2)); then log m = 2 atanh(s).
  const exponent = i64x2.shr_s(i64x2.sub(normal, splat(0.7071067811865476)), 52);
  const m = i64x2.sub(normal, i64x2.shl(exponent, 52));
  const k = sub(sub(i64x2.add(exponent, splat(TO_BITS)), splat(TO_BITS)), v128.and(subnormal, splat(54)));
  const s = div(sub(m, splat(1)), add(m, splat(1))), z = mul(s, s);
  let p = horner(horner(horner(splat(2.0 / 21), z, 2.0 / 19), z, 2.0 / 17), z, 2.0 / 15);
  p = horner(horner(horner(p, z, 2.0 / 13), z, 2.0 / 11), z, 2.0 / 9);
  p = horner(horner(horner(p, z, 2.0 / 7), z, 2.0 / 5), z, 2.0 / 3);
  const small = fma(mul(s, z), p, mul(k, splat(LN2_LOW)));
  const result = fma(k, splat(LN2_HIGH), add(add(s, s), small));
  const ordinary = v128.and(f64x2.gt(x, splat(0)), f64x2.lt(x, splat(Infinity)));
  const special = v128.bitselect(splat(-Infinity), f64x2.sqrt(x), f64x2.eq(x, splat(0)));
  return v128.bitselect(result, special, ordinary);
}

/** sin(x + quarterTurns pi / 2), for |x| up to about a million. */
@inline function shiftedSine(x: v128, quarterTurns: f64): v128 {
  const k = f64x2.nearest(mul(x, splat(0.6366197723675814)));
  const r = fnma(k, splat(HALF_PI_3), fnma(k, splat(HALF_PI_2), fnma(k, splat(HALF_PI_1), x))), z = mul(r, r);
  let s = horner(horner(splat(1.0 / 355687428096000), z, -1.0 / 1307674368000), z, 1.0 / 6227020800);
  s = horner(horner(horner(s, z, -1.0 / 39916800), z, 1.0 / 362880), z, -1.0 / 5040);
  s = fma(mul(r, z), horner(horner(s, z, 1.0 / 120), z, -1.0 / 6), r);
  let c = horner(horner(splat(1.0 / 20922789888000), z, -1.0 / 87178291200), z, 1.0 / 479001600);
  c = horner(horner(horner(c, z, -1.0 / 3628800), z, 1.0 / 40320), z, -1.0 / 720);
  c = horner(horner(horner(c, z, 1.0 / 24), z, -0.5), z, 1);
  const quadrant = add(k, splat(TO_BITS + quarterTurns));
  const odd = i64x2.shr_s(i64x2.shl(quadrant, 63), 63), sign = i64x2.shl(i64x2.shr_u(quadrant, 1), 63);
  return v128.xor(v128.bitselect(c, s, odd), sign);
}

@inline export function sin2Lanes(x: v128): v128 { return shiftedSine(x, 0); }
@inline export function cos2Lanes(x: v128): v128 { return shiftedSine(x, 1); }

// AssemblyScript's own Math.exp and Math.log read static tables, which kernels cannot hold.
export function exp(x: f64): f64 { return low(exp2Lanes(splat(x))); }
export function log(x: f64): f64 { return low(log2Lanes(splat(x))); }
