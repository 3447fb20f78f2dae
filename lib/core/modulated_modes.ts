/**
 * Complex modes whose rates a random control modulates (Majda and Harlim 2012, chapters 13 and 14). With
 * Ornstein-Uhlenbeck processes y, the control, and b, the source of a mode, its amplitude obeys
 *
 *     du = ((-damping + i frequency + sensitivity (Re y + drift(t))) u + coupling b) dt + sigma dW.
 *
 * A random damping and a tracer in a random sweep are both of this kind, and their moments are known exactly. A state
 * holds real and imaginary parts in turn: of y, and then of b and u for each mode.
 */
import type { ComplexNumber, OuProcess, PeriodicForcing } from "../math/ornstein_uhlenbeck.ts";
import type { Options } from "./options.ts";

/** One mode. */
export interface ModulatedMode {
  /** The process of u when the control and the source are zero. */
  readonly process: OuProcess;
  /** It must be real for all modes of a system, or imaginary for all. */
  readonly sensitivity: ComplexNumber;
  readonly source: OuProcess;
  readonly coupling: number;
  readonly forcing: PeriodicForcing;
}

/** Modes that share a control, whose damping must be positive. */
export interface ModulatedSystem {
  readonly control: OuProcess;
  readonly modes: readonly ModulatedMode[];
  /** Which equation the forcing enters. */
  readonly forced: "amplitude" | "source";
  /** The integral of the drift between two times. */
  readonly drift?: (from: number, to: number) => number;
}

/** The options of the quadrature in a forecast of the moments. */
export const MOMENT_QUADRATURE = {
  name: "quadrature",
  options: {
    quadrature: {
      type: "text",
      choices: ["gauss-lobatto", "trapezoid"],
      default: "gauss-lobatto",
      about: "The rule for the integrals over time in the exact moments.",
    },
    nodes: {
      type: "integer",
      min: 2,
      max: 2000,
      about:
        "Its nodes in one forecast. By default 9, and one more for about every 4 radians that the integrands turn.",
    },
  },
} as const;

/** The options of the quadrature in a forecast of the moments. */
export type MomentQuadratureOptions = Options<typeof MOMENT_QUADRATURE>;

/** The processes that correct a mode's forcing and its damping. Noises are the factors on white noise. */
export interface Corrections {
  biasDamping: number;
  biasFrequency: number;
  biasNoise: number;
  dampingRelaxation: number;
  dampingNoise: number;
}

/** A mode with a random bias b and a random damping (equation 13.5). Re y is the damping less its mean. */
export function correctedMode(process: OuProcess, forcing: PeriodicForcing, by: Corrections): ModulatedSystem {
  const source = { damping: by.biasDamping, frequency: by.biasFrequency, noiseRate: by.biasNoise ** 2 };
  return {
    // The real part gets half of a complex noise.
    control: { damping: by.dampingRelaxation, frequency: 0, noiseRate: 2 * by.dampingNoise ** 2 },
    modes: [{ process, sensitivity: { re: -1, im: 0 }, source, coupling: 1, forcing }],
    forced: "amplitude",
  };
}

/** Writes the complex forcing of each mode at a time. */
export function forcingsAt(modes: readonly ModulatedMode[], time: number, out: Float64Array): Float64Array {
  for (let k = 0; k < modes.length; k++) {
    const { amplitude, frequency, phase } = modes[k].forcing;
    out[2 * k] = amplitude && amplitude * Math.cos(frequency * time + phase);
    out[2 * k + 1] = amplitude && amplitude * Math.sin(frequency * time + phase);
  }
  return out;
}
