export { optimalControlProposal } from "../filters/particle/control_proposal.ts";
export { HOMOGENIZED_SIR, homogenizedSir, type HomogenizedSirOptions } from "../filters/particle/homogenized_sir.ts";
export { NUDGED_SIR, nudgedSir } from "../filters/particle/nudged_sir.ts";
export {
  MULTISCALE_AVERAGING,
  type MultiscaleAveraging,
  multiscaleAveraging,
} from "../lib/core/multiscale_averaging.ts";
export { slowFastModel, type SlowFastModelOptions } from "../models/slow_fast_model.ts";
