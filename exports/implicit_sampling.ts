export * from "../lib/math/curvature.ts";
export * from "../lib/math/implicit_maps.ts";
export {
  type CurvedMinimum,
  type DescentOptions,
  gaussNewton,
  gradientDescent,
  type LeastSquares,
  newton,
} from "../lib/math/newton.ts";
export * from "../lib/math/scalar_root.ts";
export * from "../lib/math/gauss_lobatto.ts";
export {
  type Drive,
  type DrivenPath,
  type DrivenWindow,
  drivenWindow,
  withDrawAdjoint,
} from "../lib/core/driven_path.ts";
export * from "../filters/particle/implicit_filter.ts";
export * from "../models/geomagnetic.ts";
export * from "../models/npzd_plankton.ts";
export * from "../models/stochastic_kuramoto_sivashinsky.ts";
export * from "../models/stochastic_lorenz63.ts";
