/** What the triad's paths and moments share: the slow wave's closed forms, and when the fast wave is forced. */
import type { Interval } from "../../lib/core/model.ts";
import { type ComplexNumber, polar } from "../../lib/math/ornstein_uhlenbeck.ts";
import type { TwoStateChain } from "../../lib/math/two_state_chain.ts";

/** The constants of the equations, as the model's options name them. */
export interface Triad {
  readonly slowDamping: number;
  readonly slowNoise: number;
  readonly slowForcing: number;
  readonly slowForcingFrequency: number;
  readonly fastDamping: number;
  readonly fastNoise: number;
  readonly fastFrequency: number;
  readonly fastForcing: number;
  readonly fastForcingFrequency: number;
  readonly coupling: number;
  /** The switch of the fast forcing, which is on in state 1. Without it the forcing is always on. */
  readonly bursts?: TwoStateChain;
}

/** What a stretch of time does to the slow wave's departure from its periodic solution, and to the integral of that. */
export interface SlowStretch {
  /** The factor on the departure. */
  readonly decay: number;
  /** The integral of a departure that starts at 1. */
  readonly memory: number;
  /** The variance that the noise gives the departure. */
  readonly variance: number;
  /** The variance that it gives the integral. */
  readonly integralVariance: number;
  /** The covariance of the two. */
  readonly covariance: number;
}

/** The stretch of this length. */
export function slowStretch({ slowDamping, slowNoise }: Triad, length: number): SlowStretch {
  const x = slowDamping * length, lost = -Math.expm1(-x), memory = x === 0 ? length : lost / slowDamping;
  const rate = slowNoise * slowNoise;
  // The closed form cancels for a small x, so its series stands in there.
  const squaredMemory = x < 1e-3
    ? length * length * length * (1 / 3 - x / 4 + 7 * x * x / 60)
    : (length - memory * (1 + lost / 2)) / (slowDamping * slowDamping);
  return {
    decay: 1 - lost,
    memory,
    variance: rate * memory * (1 - lost / 2),
    integralVariance: rate * squaredMemory,
    covariance: rate * memory * memory / 2,
  };
}

/** The slow wave's periodic solution without noise, and an antiderivative of it. */
export function periodicSlow(triad: Triad, time: number): { value: number; integral: number } {
  const { slowDamping: damping, slowForcingFrequency: frequency } = triad;
  const { re, im } = polar(triad.slowForcing / (damping * damping + frequency * frequency), frequency * time);
  return { value: damping * im - frequency * re, integral: -(damping / frequency * re + im) };
}

/** `weight` times the fast forcing, where it is on. */
export function weightedForcing(triad: Triad, time: number, weight: number): ComplexNumber {
  return polar(weight * triad.fastForcing, triad.fastForcingFrequency * time);
}

/** The parts of an interval in which the fast forcing is on. The switch is read at whole times, and holds in between. */
export function forcedParts({ fastForcing, bursts }: Triad, { start, end }: Interval): Interval[] {
  if (fastForcing === 0 || end <= start) return [];
  if (!bursts) return [{ start, end }];
  return bursts.spells(Math.floor(start), end)
    .filter(({ state }) => state === 1)
    .map((spell) => ({ start: Math.max(start, Math.ceil(spell.start)), end: Math.min(end, Math.ceil(spell.end)) }))
    .filter((part) => part.end > part.start);
}

/** How fast the forcing's effect on the fast wave turns and fades, leaving out the coupling. */
export function forcingRate(triad: Triad): number {
  return Math.abs(triad.fastFrequency - triad.fastForcingFrequency) + triad.fastDamping;
}
