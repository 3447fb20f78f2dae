/** Newton's method for one equation, kept inside a bracket. */
import { InputError } from "../errors.ts";

/** Where to look for a root, and when to stop. */
export interface ScalarRootOptions {
  /** A point where the function is negative; none by default. It is not evaluated. */
  lower?: number;
  /** A point where it is positive. */
  upper?: number;
  /** It stops when the value is no further from zero; 1e-10 by default. */
  tolerance?: number;
  /** The most steps; 100 by default. */
  iterations?: number;
}

/** Where a search for a root ended. */
export interface ScalarRoot {
  /** The last point evaluated. */
  x: number;
  /** The function's value there. */
  value: number;
  /** Its slope there. */
  slope: number;
  /** The steps taken. */
  iterations: number;
  /** Whether the tolerance was met. */
  converged: boolean;
}

/**
 * Finds where a function rises through zero. A Newton step that would leave the bracket, or that gains too little,
 * gives way to bisection, or to doubling while one side is open. NaN counts as positive.
 */
export function scalarRoot(
  f: (x: number) => { value: number; slope: number },
  start: number,
  options: ScalarRootOptions = {},
): ScalarRoot {
  const { tolerance = 1e-10, iterations: most = 100 } = options;
  let { lower = -Infinity, upper = Infinity } = options, x = start, lastStep = Infinity, stepBefore = Infinity;
  if (!(Number.isFinite(start) && lower <= start && start <= upper)) {
    throw new InputError(`Cannot find a root: the start must lie between ${lower} and ${upper}, received ${start}.`);
  }
  for (let iterations = 0;; iterations++) {
    const { value, slope } = f(x), converged = Math.abs(value) <= tolerance;
    if (value < 0) lower = x;
    else upper = x;
    let next = x - value / slope;
    const inside = next > lower && next < upper;
    if (upper - lower < Infinity) {
      if (!inside || Math.abs(next - x) > stepBefore / 2) next = (lower + upper) / 2;
    } else if (!inside) next = x + (value < 0 ? 1 : -1) * Math.max(1, Math.abs(x));
    if (converged || iterations >= most || next === x) return { x, value, slope, iterations, converged };
    stepBefore = lastStep;
    lastStep = Math.abs(next - x);
    x = next;
  }
}
