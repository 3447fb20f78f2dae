/**
 * The triad's paths. The exact step draws the slow wave and its integral jointly. The fast wave's noise is circular, so
 * the random turn leaves its law alone, and one step of any length is exact. Only a fast forcing needs substeps.
 */
import { nextDraws } from "../../lib/core/driven_path.ts";
import type { NoiseSource, Span } from "../../lib/core/model.ts";
import { type Matrix, updating } from "../../lib/math/matrix.ts";
import { ouStep } from "../../lib/math/ornstein_uhlenbeck.ts";
import { slowFastTriadKernels } from "../../lib/wasm/built/slow_fast_triad.ts";
import { input, scoped, scratch } from "../../lib/wasm/memory.ts";
import { forcedParts, forcingRate, periodicSlow, slowStretch, type Triad, weightedForcing } from "./dynamics.ts";

/** The draws of one member in one substep. */
export const TRIAD_DRAWS = 4;
/** The values of a substep in the kernel's table, and the most substeps times members of one call. */
const SHIFTS = 6, CHUNK = 2048;

/** A scheme at one step length: the kernel's constants, and the shifts of the slow wave and the phase at each time. */
interface Scheme {
  readonly constants: readonly [number, number, number, number, number, number, number];
  shifts(time: number): readonly [number, number];
}

function exactScheme(triad: Triad, dt: number): Scheme {
  const { coupling, fastDamping, fastNoise, fastFrequency } = triad, slow = slowStretch(triad, dt);
  const fast = ouStep({ damping: fastDamping, frequency: 0, noiseRate: fastNoise ** 2 }, dt);
  const slowStd = Math.sqrt(slow.variance), shared = slowStd > 0 ? slow.covariance / slowStd : 0;
  const own = Math.sqrt(Math.max(0, slow.integralVariance - shared * shared)), fastStd = Math.sqrt(fast.variance / 2);
  return {
    constants: [
      slow.decay,
      fast.factor.re,
      coupling * slow.memory,
      slowStd,
      coupling * shared,
      coupling * own,
      fastStd,
    ],
    shifts(time) {
      const from = periodicSlow(triad, time), to = periodicSlow(triad, time + dt);
      const integral = to.integral - from.integral - slow.memory * from.value;
      return [to.value - slow.decay * from.value, fastFrequency * dt + coupling * integral];
    },
  };
}

function eulerScheme(triad: Triad, dt: number): Scheme {
  const slowStd = triad.slowNoise * Math.sqrt(dt), fastStd = triad.fastNoise * Math.sqrt(dt / 2);
  return {
    constants: [1 - triad.slowDamping * dt, 1 - triad.fastDamping * dt, triad.coupling * dt, slowStd, 0, 0, fastStd],
    shifts: (time) => [dt * triad.slowForcing * Math.sin(triad.slowForcingFrequency * time), dt * triad.fastFrequency],
  };
}

/** The kicks before and after a substep's turn: the trapezoid rule over the part that is forced, or Euler's rule. */
function kicks(triad: Triad, time: number, dt: number, euler: boolean): number[] {
  let forced = 0, late = 0;
  for (const { start, end } of forcedParts(triad, { start: time, end: time + dt })) {
    forced += end - start;
    late += (end - start) * ((start + end) / 2 - time) / dt;
  }
  const before = weightedForcing(triad, time, euler ? 0 : forced - late);
  const after = euler ? weightedForcing(triad, time, forced) : weightedForcing(triad, time + dt, late);
  return [before.re, before.im, after.re, after.im];
}

/** The substeps of an exact step of length `dt`. They keep the error of the forced response to a few parts in 1000. */
export function exactSubsteps(triad: Triad, dt: number): number {
  if (triad.fastForcing === 0) return 1;
  return Math.max(1, Math.ceil(20 * dt * Math.max(1, Math.abs(triad.coupling), 0.8 * forcingRate(triad)) - 1e-9));
}

/** Advances each column of `states` in place through a span of substeps. */
export function advanceTriad(triad: Triad, euler: boolean, states: Matrix, span: Span, source?: NoiseSource): void {
  const { dt } = span, scheme = (euler ? eulerScheme : exactScheme)(triad, dt);
  const chunk = Math.ceil(CHUNK / Math.max(1, states.columns));
  updating(states, ({ columns, data }) => {
    for (let done = 0; done < span.steps; done += chunk) {
      scoped(() => {
        const steps = Math.min(chunk, span.steps - done), table = scratch(SHIFTS * steps).fill(0);
        for (let k = 0; k < steps; k++) {
          const time = span.time + (done + k) * dt, [slowShift, phaseShift] = scheme.shifts(time);
          table[SHIFTS * k] = slowShift;
          table[SHIFTS * k + 1] = phaseShift;
          if (triad.fastForcing !== 0) table.set(kicks(triad, time, dt, euler), SHIFTS * k + 2);
        }
        const draws = source ? input(nextDraws(source, TRIAD_DRAWS * done, TRIAD_DRAWS * steps, columns).data) : 0;
        slowFastTriadKernels().advance(columns, input(data), steps, input(table), draws, euler, ...scheme.constants);
      });
    }
  });
}
