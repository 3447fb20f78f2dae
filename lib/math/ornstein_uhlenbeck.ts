/**
 * Closed forms for one complex Ornstein-Uhlenbeck process and its Kalman filter (Majda and Harlim 2012, chapters 2
 * and 5): exact and discretised steps, the steady filter, the information criterion, and the error under a wrong model.
 *
 * The variance of a complex number is its mean squared modulus. An observation is the state plus an error. For one of
 * g times the state, pass its error variance over g², and divide the gain by g.
 */
import { InputError } from "../errors.ts";

/** A complex number. */
export interface ComplexNumber {
  /** Its real part. */
  readonly re: number;
  /** Its imaginary part. */
  readonly im: number;
}

/** The process du = (-damping + i frequency) u dt + sigma dW. */
export interface OuProcess {
  /** Its rate of decay, which may be zero or negative. */
  readonly damping: number;
  /** Its rate of turning. */
  readonly frequency: number;
  /** The variance sigma² that the noise adds per unit time. */
  readonly noiseRate: number;
}

/** The forcing `amplitude` exp(i (`frequency` t + `phase`)). */
export interface PeriodicForcing {
  /** Its modulus. */
  readonly amplitude: number;
  /** Its rate of turning. */
  readonly frequency: number;
  /** Its angle at time 0. */
  readonly phase: number;
}

/** One step, u' = factor u + noise. */
export interface OuStep {
  /** The factor on the state. */
  readonly factor: ComplexNumber;
  /** The variance of the noise. */
  readonly variance: number;
}

/** The ways to take a step. */
export const OU_SCHEMES = ["exact", "forward-euler", "backward-euler", "trapezoidal"] as const;

/** A way to take a step. */
export type OuScheme = typeof OU_SCHEMES[number];

/** The share of a step that each scheme takes implicitly. */
const IMPLICIT_SHARE = { "forward-euler": 0, "backward-euler": 1, "trapezoidal": 0.5 };

const squared = ({ re, im }: ComplexNumber): number => re * re + im * im;

/** The conjugate of a complex number. */
export const conjugate = ({ re, im }: ComplexNumber): ComplexNumber => ({ re, im: -im });

/** The product of two complex numbers. */
export function complexProduct(a: ComplexNumber, b: ComplexNumber): ComplexNumber {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

/** The complex number of this modulus and angle. */
export function polar(modulus: number, angle: number): ComplexNumber {
  return { re: modulus * Math.cos(angle), im: modulus * Math.sin(angle) };
}

/** The quotient of two complex numbers. */
export function quotient(a: ComplexNumber, b: ComplexNumber): ComplexNumber {
  return complexProduct(a, { re: b.re / squared(b), im: -b.im / squared(b) });
}

/**
 * A step of length `dt`: the exact one, or one step of a difference scheme.
 *
 * @example
 * ```ts
 * import { ouStep } from "@sextant/sextant";
 * ouStep({ damping: 0.5, frequency: 10, noiseRate: 1 }, 2, "backward-euler");
 * ```
 */
export function ouStep({ damping, frequency, noiseRate }: OuProcess, dt: number, scheme: OuScheme = "exact"): OuStep {
  if (!OU_SCHEMES.includes(scheme)) {
    throw new InputError(`Cannot step by the scheme "${scheme}": it must be one of ${OU_SCHEMES.join(", ")}.`);
  }
  if (!(dt >= 0 && noiseRate >= 0 && Number.isFinite(damping + frequency + noiseRate + dt))) {
    throw new InputError(
      "Cannot step an Ornstein-Uhlenbeck process: its numbers must be finite, and the noise rate and step not " +
        `negative; received damping ${damping}, frequency ${frequency}, noise rate ${noiseRate} and step ${dt}.`,
    );
  }
  if (scheme === "exact") {
    const memory = damping === 0 ? dt : -Math.expm1(-2 * damping * dt) / (2 * damping);
    return { factor: polar(Math.exp(-damping * dt), frequency * dt), variance: noiseRate * memory };
  }
  const euler = (time: number) => ({ re: 1 - damping * time, im: frequency * time });
  const share = IMPLICIT_SHARE[scheme], implicit = euler(-share * dt);
  return { factor: quotient(euler((1 - share) * dt), implicit), variance: noiseRate * dt / squared(implicit) };
}

/**
 * What the forcing exp(i `forcingFrequency` t) adds to the process between times 0 and `dt`. For a step that starts
 * later, multiply it by the forcing at the start.
 */
export function ouForcedResponse(
  { damping, frequency }: Omit<OuProcess, "noiseRate">,
  forcingFrequency: number,
  dt: number,
): ComplexNumber {
  const z = { re: -damping * dt, im: (frequency - forcingFrequency) * dt }, atEnd = polar(dt, forcingFrequency * dt);
  if (squared(z) === 0) return atEnd;
  // exp(z) - 1, in a form that keeps its digits near resonance.
  const growth = {
    re: Math.expm1(z.re) * Math.cos(z.im) - 2 * Math.sin(z.im / 2) ** 2,
    im: Math.exp(z.re) * Math.sin(z.im),
  };
  return complexProduct(atEnd, quotient(growth, z));
}

/** The limit of a scalar Kalman filter. */
export interface SteadyScalarKalman {
  /** Its gain. */
  gain: number;
  /** The variance that it gives its forecast. */
  forecastVariance: number;
  /** The variance that it gives its analysis. */
  analysisVariance: number;
  /** The modulus of the factor on its mean in one cycle. It forgets its start if this is below 1. */
  stability: number;
}

/**
 * The steady state of the Kalman filter that takes this step between observations.
 *
 * @example
 * ```ts
 * import { steadyScalarKalman } from "@sextant/sextant";
 * steadyScalarKalman({ factor: { re: 0, im: 0 }, variance: 3 }, 1).gain; // 0.75
 * ```
 */
export function steadyScalarKalman({ factor, variance }: OuStep, errorVariance: number): SteadyScalarKalman {
  if (!(errorVariance > 0 && variance >= 0 && Number.isFinite(errorVariance + variance + squared(factor)))) {
    throw new InputError(
      "Cannot find a steady filter: it needs a finite step and a positive error variance; received the factor " +
        `${factor.re} + ${factor.im}i, the variance ${variance} and the error variance ${errorVariance}.`,
    );
  }
  const b = errorVariance * (1 - squared(factor)) - variance, root = Math.sqrt(b * b + 4 * variance * errorVariance);
  const forecastVariance = b > 0 ? 2 * variance * errorVariance / (b + root) : (root - b) / 2;
  const total = forecastVariance + errorVariance, gain = forecastVariance / total;
  const stability = Math.sqrt(squared(factor)) * errorVariance / total;
  return { gain, forecastVariance, analysisVariance: gain * errorVariance, stability };
}

/**
 * The information criterion: the noise variance that gives a filter with the wrong `factor` the steady gain of the
 * exact one. It is 0 where even no noise gives too large a gain.
 *
 * @example
 * ```ts
 * import { informationNoise, ouStep } from "@sextant/sextant";
 * const process = { damping: 0.5, frequency: 10, noiseRate: 1 };
 * informationNoise(ouStep(process, 2), ouStep(process, 2, "backward-euler").factor, 0.25);
 * ```
 */
export function informationNoise(exact: OuStep, factor: ComplexNumber, errorVariance: number): number {
  const { forecastVariance, analysisVariance } = steadyScalarKalman(exact, errorVariance);
  return Math.max(0, forecastVariance - squared(factor) * analysisVariance);
}

/** The true error of a steady filter. */
export interface SteadyScalarError {
  /** The mean squared error of its analysis mean. */
  meanSquare: number;
  /** What one realization of its model's noise adds to that. The average of K realizations adds 1 / K of it. */
  realizationVariance: number;
}

/**
 * The steady error of a filter that takes the step `assumed` while an unforced, stable truth takes the step `truth`.
 *
 * @example
 * ```ts
 * import { ouStep, steadyScalarError } from "@sextant/sextant";
 * const process = { damping: 0.5, frequency: 10, noiseRate: 1 };
 * steadyScalarError(ouStep(process, 2), ouStep(process, 2, "trapezoidal"), 0.25).meanSquare;
 * ```
 */
export function steadyScalarError(truth: OuStep, assumed: OuStep, errorVariance: number): SteadyScalarError {
  const { gain, stability } = steadyScalarKalman(assumed, errorVariance), kept = squared(truth.factor);
  if (!(kept < 1 && stability < 1)) {
    throw new InputError(
      `Cannot find a steady error: the factors of the truth and of the filter's mean have moduli ${Math.sqrt(kept)} ` +
        `and ${stability}, and both must be below 1.`,
    );
  }
  // The Lyapunov equation of the truth and the analysis is triangular, so its three moments follow in turn.
  const energy = truth.variance / (1 - kept), forgotten = 1 - stability ** 2;
  const joint = complexProduct(complexProduct(assumed.factor, conjugate(truth.factor)), { re: 1 - gain, im: 0 });
  const cross = quotient({ re: gain * energy, im: 0 }, { re: 1 - joint.re, im: -joint.im });
  const own = (gain ** 2 * (energy + errorVariance) + 2 * gain * complexProduct(joint, cross).re) / forgotten;
  return {
    meanSquare: energy + own - 2 * cross.re,
    realizationVariance: (1 - gain) ** 2 * assumed.variance / forgotten,
  };
}
