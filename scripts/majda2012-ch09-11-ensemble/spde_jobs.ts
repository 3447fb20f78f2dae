/** The runs of section 9.5, on stochastic advection with every third point observed. */
import * as S from "@sextant/sextant";
import { ensembleMethod, scoreRun, type Scores } from "./scoring.ts";

const EQUATIONS = {
  diffusive: { damping: 0, diffusivity: 0.01, dt: 0.1 },
  "weakly damped": { damping: 0.01, diffusivity: 0, dt: 0.5 },
};

export interface SpdeRun {
  equation: keyof typeof EQUATIONS;
  variant: "smooth" | "members without noise" | "rough" | "resonant";
  method: "ETKF" | "EAKF" | "Kalman";
  members: number;
  r: number;
  cycles: number;
  seed: number;
}

export function spdeScores({ equation, variant, method, members, r, cycles, seed }: SpdeRun): Scores {
  const truth = S.stochasticAdvection({
    size: 123,
    speed: 1,
    energy: 1,
    slope: variant === "rough" ? 0 : 5 / 3,
    ...EQUATIONS[equation],
    ...variant === "resonant" && { forcing: 0.1, forcedModes: 20 },
  });
  const experiment = S.twin({
    model: variant === "members without noise" ? S.withNoise(truth, undefined) : truth,
    truth,
    observations: S.observe({ stride: 3, errorStd: Math.sqrt(2.05) }),
    initial: { mean: 0, covariance: truth.climate },
    cycles,
    seed,
  });
  return scoreRun(experiment, method === "Kalman" ? S.kalman() : ensembleMethod(method, members, r));
}
