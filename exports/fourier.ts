export {
  type ComplexNumber,
  informationNoise,
  OU_SCHEMES,
  ouForcedResponse,
  type OuProcess,
  type OuScheme,
  type OuStep,
  ouStep,
  type SteadyScalarError,
  steadyScalarError,
  type SteadyScalarKalman,
  steadyScalarKalman,
} from "../lib/math/ornstein_uhlenbeck.ts";
export {
  aliasedObservabilityRank,
  aliasingSet,
  derivativeSymbol,
  fieldOfModes,
  modesOfField,
  stencilSymbol,
} from "../lib/math/fourier_modes.ts";
export * from "../lib/math/two_state_chain.ts";
export {
  covarianceOfModes,
  type ModeDynamics,
  modelOfModes,
  type ModeStep,
  modeStepAcross,
} from "../lib/core/mode_steps.ts";
export {
  MODE_APPROXIMATION,
  MODE_FORCING,
  type ModeApproximationOptions,
  type ModeForcingOptions,
  OU_FIELD,
  type OuField,
  ouField,
} from "../models/ou_field.ts";
export * from "../models/rossby_waves.ts";
export type { AliasedGaussian } from "../filters/fourier/aliasing_sets.ts";
export * from "../filters/fourier/fourier_filter.ts";
export * from "../filters/fourier/fourier_kalman.ts";
export { type Regridding, trigonometricRegridding } from "../filters/fourier/regridding.ts";
