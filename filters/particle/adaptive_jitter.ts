/** Jitter that grows with the local spread ratio (Potthast et al. 2019, equation 28). */
import { InputError } from "../../lib/errors.ts";

/** How the jitter follows the spread ratio. */
export interface JitterRamp {
  /** The jitter where the spread ratio is at most `jitterFrom`. */
  leastJitter?: number;
  /** The jitter where it is at least `jitterUpTo`. */
  mostJitter?: number;
  /** The spread ratio at which the jitter starts to rise. */
  jitterFrom?: number;
  /** The spread ratio at which it stops. */
  jitterUpTo?: number;
}

/** The jitter of the filter `name` as a function of the spread ratio. */
export function jitterRamp(name: string, ramp: Required<JitterRamp>): (ratio: number) => number {
  const { leastJitter, mostJitter, jitterFrom, jitterUpTo } = ramp;
  const refuse = (cause: string) => new InputError(`Cannot set up ${name}: ${cause}.`);
  if (leastJitter > mostJitter) {
    throw refuse(`"leastJitter" is ${leastJitter}, above the "mostJitter" of ${mostJitter}`);
  }
  if (jitterFrom >= jitterUpTo) {
    throw refuse(`"jitterFrom" is ${jitterFrom}, not below the "jitterUpTo" of ${jitterUpTo}`);
  }
  return (ratio) => {
    const share = Math.min(1, Math.max(0, (ratio - jitterFrom) / (jitterUpTo - jitterFrom)));
    return leastJitter + share * (mostJitter - leastJitter);
  };
}
