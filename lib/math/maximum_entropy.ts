/** The density of greatest entropy that has a sample's first four moments (Majda and Harlim 2012, section 15.2.2). */
import { InputError } from "../errors.ts";
import { quantileUpdateKernels } from "../wasm/built/quantile_update.ts";
import { input, output, reserve, scoped } from "../wasm/memory.ts";
import { firstNonFinite } from "./vector.ts";

/** The density exp(sum of `coefficients[i]` x^i) of the standardised value x = (u - `mean`) / `std`. */
export interface MaximumEntropyFit {
  /** The sample's mean. */
  readonly mean: number;
  /** Its standard deviation, dividing by its size as its other moments do. */
  readonly std: number;
  /** Those of x^0 to x^4. They give unit mass between x = -6 and 6. */
  readonly coefficients: Float64Array;
  /**
   * `"unbounded"` if the moments match within six standard deviations and the density rises again beyond them, as for
   * most samples with heavy tails. `"failed"` if they could not be matched, as for two tight clusters.
   */
  readonly outcome: "fitted" | "unbounded" | "failed";
}

/** The outcomes by the kernel's numbers, and the doubles of its result and of its workspace. */
export const FIT = { outcomes: ["fitted", "unbounded", "failed"], size: 7, work: 208 } as const;

/**
 * Fits the density of greatest entropy to the mean, variance, skewness and kurtosis of a sample.
 *
 * @example
 * ```ts
 * import { fitMaximumEntropy } from "@sextant/sextant";
 * fitMaximumEntropy([0.1, 0.4, 0.5, 0.9, 1.6]).outcome; // "fitted"
 * ```
 */
export function fitMaximumEntropy(sample: ArrayLike<number>): MaximumEntropyFit {
  const values = Float64Array.from(sample), fit = new Float64Array(FIT.size);
  if (firstNonFinite(values) >= 0 || values.every((value) => value === values[0])) {
    throw new InputError("Cannot fit a density: the sample must be finite and hold at least two different values.");
  }
  const outcome = scoped(() =>
    quantileUpdateKernels().fitMaximumEntropy(values.length, input(values), output(fit), reserve(FIT.work))
  );
  return { mean: fit[0], std: fit[1], coefficients: fit.slice(2), outcome: FIT.outcomes[outcome] };
}
