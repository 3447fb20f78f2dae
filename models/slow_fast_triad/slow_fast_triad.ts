/**
 * The slow-fast triad of Majda and Harlim (2012, chapter 10): a real slow wave u1 that shifts the frequency of a complex
 * fast wave u2. The state is (u1, Re u2, Im u2), and the complex noise has E|dW2|² = dt.
 *
 *     du1 = (-slowDamping u1 + slowForcing sin(slowForcingFrequency t)) dt + slowNoise dW1
 *     du2 = ((-fastDamping + i fastFrequency + i coupling u1) u2 + f(t)) dt + fastNoise dW2
 *
 * The book does not give its bursts of fast forcing. Here f is fastForcing exp(i fastForcingFrequency t) under a switch.
 */
import { InputError, shown } from "../../lib/errors.ts";
import { checkDriven } from "../../lib/core/driven_path.ts";
import { withExactMoments } from "../../lib/core/exact_moments.ts";
import type { Model } from "../../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import type { ComplexNumber } from "../../lib/math/ornstein_uhlenbeck.ts";
import { Random } from "../../lib/math/random.ts";
import { type TwoStateChain, twoStateChain } from "../../lib/math/two_state_chain.ts";
import { forcedParts, type Triad, weightedForcing } from "./dynamics.ts";
import { triadMoments } from "./moments.ts";
import { advanceTriad, exactSubsteps, TRIAD_DRAWS } from "./paths.ts";

/** The declaration of {@linkcode slowFastTriad}. */
export const SLOW_FAST_TRIAD = {
  kind: "model",
  name: "slow-fast-triad",
  summary: "A slow wave that shifts the frequency of a complex fast one. It offers its exact mean and covariance.",
  reference: "Majda and Harlim (2012)",
  create: slowFastTriad,
  options: {
    slowDamping: { type: "number", min: 0, default: 0.09, about: "The slow wave's rate of decay." },
    slowNoise: { type: "number", min: 0, default: 0.3, about: "The factor on its white noise." },
    slowForcing: { type: "number", default: 1, about: "The amplitude of the sine that forces it." },
    slowForcingFrequency: { type: "number", positive: true, default: 1, about: "That sine's angular frequency." },
    fastDamping: { type: "number", min: 0, default: 0.08, about: "The fast wave's rate of decay." },
    fastNoise: { type: "number", min: 0, default: 0.4, about: "The factor on its complex white noise." },
    fastFrequency: { type: "number", default: 10, about: "Its angular frequency when the slow wave is zero." },
    coupling: { type: "number", default: 1, about: "What a unit of the slow wave adds to that. With 0 it is linear." },
    fastForcing: { type: "number", default: 0, about: "The amplitude of the rotating forcing of the fast wave." },
    fastForcingFrequency: { type: "number", default: 11, about: "That forcing's angular frequency." },
    burstRates: {
      type: "numbers",
      positive: true,
      about: "The rates at which the fast forcing switches on and off, by a Markov process that starts at time 0 and " +
        "is read at whole times. Without them it is always on.",
    },
    burstSeed: { type: "integer", default: 1, about: "The seed of the switch, which all members share." },
    dt: { type: "number", positive: true, default: 0.1, about: "The length of a step." },
    scheme: {
      type: "text",
      choices: ["exact", "euler-maruyama"],
      default: "exact",
      about: "The step. Euler-Maruyama takes dt fastFrequency² / 2 off the fast damping, and offers no exact moments.",
    },
  },
} as const;

/** The triad, with its known forcing. */
export interface SlowFastTriad extends Model {
  /** The forcing of the fast wave at a time. */
  fastForcingAt(time: number): ComplexNumber;
}

function burstsOf(rates: number | ArrayLike<number> | undefined, seed: number): TwoStateChain | undefined {
  if (rates === undefined) return undefined;
  if (typeof rates === "number" || rates.length !== 2) {
    throw new InputError(`Cannot set up slow-fast-triad: "burstRates" must be two rates, received ${shown(rates)}.`);
  }
  return twoStateChain([rates[0], rates[1]], new Random(seed).fork("bursts"));
}

/**
 * The slow-fast triad, by default with the book's weak damping. Twin experiments start it at zero.
 *
 * @example
 * ```ts
 * import { integrate, Random, slowFastTriad } from "@sextant/sextant";
 * const model = slowFastTriad({ fastForcing: 1, burstRates: [0.06, 0.3] });
 * integrate(model, Float64Array.of(1, 2, 0), { start: 0, end: 10 }, new Random(1));
 * ```
 */
export function slowFastTriad(options: Options<typeof SLOW_FAST_TRIAD> = {}): SlowFastTriad {
  const resolved = resolveOptions(SLOW_FAST_TRIAD, options), euler = resolved.scheme === "euler-maruyama";
  const triad: Triad = { ...resolved, bursts: burstsOf(resolved.burstRates, resolved.burstSeed) };
  const substeps = euler ? 1 : exactSubsteps(triad, resolved.dt);
  const model: Model = {
    settings: settingsOf(SLOW_FAST_TRIAD, resolved),
    size: 3,
    variables: ["slow", "fastRe", "fastIm"],
    dt: resolved.dt,
    shortSteps: true,
    noise: { size: TRIAD_DRAWS * substeps },
    advance(states, span, source): void {
      checkDriven(model, states, span, source);
      const fine = { time: span.time, steps: span.steps * substeps, dt: span.dt / substeps };
      advanceTriad(triad, euler, states, fine, source);
    },
    spinUp: () => new Float64Array(3),
  };
  return {
    ...euler ? model : withExactMoments(model, (gaussian, interval) => triadMoments(triad, gaussian, interval)),
    fastForcingAt(time): ComplexNumber {
      const whole = Math.floor(time);
      return weightedForcing(triad, time, forcedParts(triad, { start: whole, end: whole + 1 }).length);
    },
  };
}
