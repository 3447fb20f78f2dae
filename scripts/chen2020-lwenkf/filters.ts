/** The filters that Chen et al. (2020) compare, made from the paper's own parameters. */
import {
  blockEnkpf,
  type Filter,
  flooredAndersonInflation,
  gaspariCohn,
  localWeightedEnkf,
  type LocalWeightedEnkfOptions,
  mergingLocalPf,
  serialEnkf,
  weightedEnkf,
} from "@sextant/sextant";

export type Method =
  | "LEnKF"
  | "LEnKF-adaptive"
  | "LPF"
  | "LWEnKF"
  | "LEnKPF"
  | "LPF-SU"
  | "LWEnKF-SU"
  | "LWEnKF-uninflated"
  | "WEnKF";

/** What the paper tunes and does not give. */
export interface Tuning {
  /** The half-width of the taper. */
  c?: number;
  /** 1 - α. */
  floor?: number;
  /** The factor on R in the gain of the proposal. */
  lambda?: number;
  /** The factor on the forecast covariance, less 1; for adaptive inflation, its ceiling. */
  excess?: number;
  /** The standard deviation of the noise that is added to a perfect model. */
  noise?: number;
}

/** Departures from a method's usual form. */
export type Variant = Pick<LocalWeightedEnkfOptions, "densityMapping" | "proposalWeights" | "update">;

export interface Choice {
  method: Method;
  members: number;
  tuning: Tuning;
  variant?: Variant;
}

export function filterOf({ method, members, tuning, variant }: Choice): Filter {
  const { c, floor = 0, lambda = 1, excess = 0 } = tuning;
  const localization = gaspariCohn({ support: 2 * c! }), errorInflation = Math.sqrt(lambda);
  const kalman = { members, localization, inflation: Math.sqrt(1 + excess) };
  const update = method.endsWith("-SU") ? "resample" : "merge";
  const weighted = { ...kalman, likelihoodShare: 1 - floor, densities: "raw", update, ...variant } as const;
  switch (method) {
    case "LEnKF":
      return serialEnkf(kalman);
    case "LEnKF-adaptive":
      return serialEnkf({ ...kalman, inflation: flooredAndersonInflation({ std: 0.6, ceiling: 1 + excess }) });
    case "LEnKPF":
      return blockEnkpf(kalman);
    case "LPF":
    case "LPF-SU":
      return mergingLocalPf(weighted);
    case "LWEnKF":
    case "LWEnKF-SU":
    case "LWEnKF-uninflated":
      return localWeightedEnkf({ ...weighted, errorInflation });
    case "WEnKF":
      return weightedEnkf({ members, localization, errorInflation, resampleBelow: 1 });
  }
}
