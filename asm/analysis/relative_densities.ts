// Densities from their logarithms, scaled so that none overflows and the largest is 1.
import { bytes, get, high, low, mul, splat, sub } from "../simd";
import { exp2Lanes } from "../vector/elementary";

/** The least exponent kept. It leaves every density positive, and clear of the slow subnormal numbers. */
export const FLOOR: f64 = -300;

/** Writes exp(power (logs - peak)) to `out`, one past an odd count, and returns the peak of `logs`. */
export function relativeDensities(count: i32, logs: usize, power: f64, out: usize): f64 {
  let peaks = splat(get(logs, count - 1));
  for (let i = 0; i + 1 < count; i += 2) peaks = f64x2.pmax(peaks, v128.load(logs + bytes(i)));
  const peak = max(low(peaks), high(peaks));
  for (let at: usize = 0; at < bytes(count); at += 16) {
    const exponent = f64x2.pmax(sub(v128.load(logs + at), splat(peak)), splat(FLOOR));
    v128.store(out + at, exp2Lanes(mul(exponent, splat(power))));
  }
  return peak;
}
