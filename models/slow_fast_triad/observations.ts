/** The observations of Majda and Harlim (2012, section 10.3), which mix the triad's slow and fast waves. */
import { type Options, resolveOptions } from "../../lib/core/options.ts";
import { ouStep } from "../../lib/math/ornstein_uhlenbeck.ts";
import { type Network, OBSERVE, observe } from "../../lib/run/network.ts";
import { SLOW_FAST_TRIAD } from "./slow_fast_triad.ts";

const ROWS = [[1, Math.SQRT1_2, Math.SQRT1_2], [1, Math.SQRT1_2, -Math.SQRT1_2], [1, 0, 0]], VARIANCES = [2, 2, 1];

const TRIAD_OBSERVATIONS = {
  name: "triad observations",
  options: {
    type: { type: "integer", min: 1, max: 3, required: true, about: "It is the number of observations." },
    errorStd: { type: "number", positive: true, required: true, about: "It is the root of the book's r0." },
    everySteps: OBSERVE.options.everySteps,
    exact: OBSERVE.options.exact,
  },
} as const;

/** The options of {@linkcode triadObservations}. */
export interface TriadObservationOptions {
  /** How many are taken of u1 + (Re u2 + Im u2) / √2, u1 + (Re u2 - Im u2) / √2 and u1. */
  type: number;
  /** The standard deviation of the third's error. The first two have twice its variance. */
  errorStd: number;
  /** The model steps from one batch to the next; 1 by default. */
  everySteps?: number;
  /** Whether to add no errors, as the book does. The filter still assumes them. */
  exact?: boolean;
}

/**
 * One of the three networks. An experiment file gives the same rows as its `operator`.
 *
 * @example
 * ```ts
 * import { triadObservations } from "@sextant/sextant";
 * triadObservations({ type: 2, errorStd: Math.sqrt(0.1) });
 * ```
 */
export function triadObservations(options: TriadObservationOptions): Network {
  const { type, errorStd, everySteps, exact } = resolveOptions(TRIAD_OBSERVATIONS, options);
  const each = VARIANCES.slice(0, type).map((factor) => Math.sqrt(factor) * errorStd);
  return observe({ operator: ROWS.slice(0, type), errorStd: each, everySteps, exact });
}

/**
 * The determinant of the observability matrix (10.29) of the triad without coupling, when the first network observes it
 * at each step. It vanishes where a step turns the fast wave by a multiple of π.
 *
 * @example
 * ```ts
 * import { triadObservability } from "@sextant/sextant";
 * triadObservability({ dt: 0.5 }); // 1.2124
 * ```
 */
export function triadObservability(options: Options<typeof SLOW_FAST_TRIAD> = {}): number {
  const { slowDamping, fastDamping, fastFrequency, dt } = resolveOptions(SLOW_FAST_TRIAD, options);
  const { re, im } = ouStep({ damping: fastDamping, frequency: fastFrequency, noiseRate: 0 }, dt).factor;
  return -im * ((re - Math.exp(-slowDamping * dt)) ** 2 + im * im);
}
