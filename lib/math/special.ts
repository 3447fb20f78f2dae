/** Special functions. */
import { quantileUpdateKernels } from "../wasm/built/quantile_update.ts";

/** The logarithm of the Gamma function of a positive number, by recurrence up to 15 and then Stirling's series. */
export function logGamma(x: number): number {
  let z = x, product = 1;
  for (; z < 15; z++) product *= z;
  const w = 1 / (z * z), series = (1 / 12 + w * (-1 / 360 + w * (1 / 1260 + w * (-1 / 1680 + w / 1188)))) / z;
  return (z - 0.5) * Math.log(z) - z + Math.log(2 * Math.PI) / 2 + series - Math.log(product);
}

/** The standard normal distribution function, with full relative accuracy in the lower tail. */
export function normalCdf(x: number): number {
  const z = Math.abs(x), density = Math.exp(-z * z / 2) / Math.sqrt(2 * Math.PI);
  if (z < 2) {
    let total = x;
    for (let k = 3, term = x; Math.abs(term) > 1e-17 * z; k += 2) total += term *= x * x / k;
    return 0.5 + density * total;
  }
  // Laplace's continued fraction for the tail.
  let fraction = z;
  for (let k = Math.ceil(10 + 500 / (z * z)); k > 0; k--) fraction = z + k / fraction;
  return x < 0 ? density / fraction : 1 - density / fraction;
}

/** The inverse of {@linkcode normalCdf}, with full accuracy in the lower tail. It is NaN outside 0 to 1. */
export function normalQuantile(share: number): number {
  return quantileUpdateKernels().normalQuantile(share);
}
