/** Limited-memory BFGS (Nocedal 1980), kept inside a box by projection. */
import { broadcast, dot } from "./vector.ts";

/** A smooth function. It returns its value at `x`, and writes its gradient. */
export type Objective = (x: Float64Array, gradient: Float64Array) => number;

/** When to stop, and where to stay. */
export interface LbfgsOptions {
  /** It stops when no free component of the gradient is larger; 1e-8 by default. */
  tolerance?: number;
  /** The most steps; 200 by default. */
  iterations?: number;
  /** How many past steps shape the next; 8 by default. */
  memory?: number;
  /** The least value: one for all components, or one each. */
  lower?: number | ArrayLike<number>;
  /** The greatest value. */
  upper?: number | ArrayLike<number>;
}

/** Where a minimisation ended. */
export interface Minimum {
  /** The best point found. */
  x: Float64Array;
  /** The function's value there. */
  value: number;
  /** The steps taken. */
  iterations: number;
  /** Whether the tolerance was met. */
  converged: boolean;
}

interface Pair {
  step: Float64Array;
  change: Float64Array;
  curvature: number;
}

function addTo(target: Float64Array, factor: number, source: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}

/** The two-loop recursion: the inverse Hessian's estimate times the gradient, negated. */
function descent(gradient: Float64Array, history: Pair[]): Float64Array {
  const direction = gradient.map((value) => -value), shares: number[] = [], last = history.at(-1);
  for (let k = history.length - 1; k >= 0; k--) {
    shares[k] = dot(history[k].step, direction) / history[k].curvature;
    addTo(direction, -shares[k], history[k].change);
  }
  const size = last
    ? last.curvature / dot(last.change, last.change)
    : 1 / Math.max(1, Math.sqrt(dot(gradient, gradient)));
  addTo(direction, size - 1, direction);
  history.forEach(({ step, change, curvature }, k) =>
    addTo(direction, shares[k] - dot(change, direction) / curvature, step)
  );
  return direction;
}

/**
 * Minimises a smooth function from `start`.
 *
 * @example
 * ```ts
 * import { lbfgs } from "@sextant/sextant";
 * lbfgs(([x], gradient) => (gradient[0] = 2 * (x - 3), (x - 3) ** 2), [0], { upper: 2 }).x; // 2
 * ```
 */
export function lbfgs(objective: Objective, start: ArrayLike<number>, options: LbfgsOptions = {}): Minimum {
  const { tolerance = 1e-8, iterations: most = 200, memory = 8 } = options, size = start.length, history: Pair[] = [];
  const lower = broadcast(options.lower ?? -Infinity, size, "bound a minimisation"),
    upper = broadcast(options.upper ?? Infinity, size, "bound a minimisation");
  const evaluate = (at: ArrayLike<number>) => {
    const x = lower.map((least, i) => Math.min(upper[i], Math.max(least, at[i]))),
      gradient = new Float64Array(size),
      value = objective(x, gradient);
    // A component that presses against its bound takes no part.
    const held = (i: number) => x[i] <= lower[i] && gradient[i] > 0 || x[i] >= upper[i] && gradient[i] < 0;
    return { x, value, held, gradient: gradient.map((slope, i) => held(i) ? 0 : slope) };
  };
  let here = evaluate(start), iterations = 0;
  const converged = () => here.gradient.every((slope) => Math.abs(slope) <= tolerance);
  for (; iterations < most && !converged(); iterations++) {
    const { x, value, gradient, held } = here,
      direction = descent(gradient, history).map((move, i) => held(i) ? 0 : move);
    let next: typeof here | undefined;
    for (let length = 1; !next && length > 1e-12; length /= 2) {
      const trial = evaluate(x.map((at, i) => at + length * direction[i])),
        promised = dot(gradient, trial.x.map((at, i) => at - x[i]));
      if (promised < 0 && trial.value <= value + 1e-4 * promised + 4 * Number.EPSILON * Math.abs(value)) next = trial;
    }
    if (!next && history.length === 0) break;
    const step = (next ?? here).x.map((at, i) => at - x[i]),
      change = (next ?? here).gradient.map((slope, i) => slope - gradient[i]);
    const curvature = dot(step, change);
    if (curvature > 1e-12 * dot(change, change)) history.push({ step, change, curvature });
    else history.length = 0;
    if (history.length > memory) history.shift();
    here = next ?? here;
  }
  return { x: here.x, value: here.value, iterations, converged: converged() };
}
