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
