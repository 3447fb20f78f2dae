/**
 * The ensemble transform Kalman filter (Bishop et al. 2001) with the symmetric square root (Wang et al. 2004). With
 * fewer observations than members, the same transform is formed in observation space. The paper's own root, which is
 * not symmetric, is an option; see eigenvector_root.ts.
 */
import { anomaliesOf } from "../../lib/core/ensemble.ts";
import type { Options } from "../../lib/core/options.ts";
import type { Whitened } from "../../lib/core/whitening.ts";
import { cholesky, solveCholesky } from "../../lib/math/cholesky.ts";
import { inverseSqrt } from "../../lib/math/decompositions.ts";
import {
  addToDiagonal,
  identity,
  type Matrix,
  matrix,
  requireLength,
  requireShape,
  shiftRows,
  temporary,
  updating,
} from "../../lib/math/matrix.ts";
import { columnGram, multiply, multiplyVector, rowGram } from "../../lib/math/product.ts";
import { transformMatrix } from "../../lib/wasm/analysis.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import { eigenvectorTransform } from "./eigenvector_root.ts";
import type { EnsembleFilter } from "./ensemble_filter.ts";
import { ENSEMBLE_KALMAN, ensembleKalmanFilter, type EnsembleKalmanOptions, inPieces } from "./ensemble_kalman.ts";
import { OBSERVE_MEAN, whitenedInScope } from "./observed_mean.ts";

/** The declaration of {@linkcode etkf}. */
export const ETKF = {
  kind: "filter",
  name: "etkf",
  summary: "The ensemble transform Kalman filter: deterministic, global, with the symmetric square root.",
  reference: "Bishop et al. (2001)",
  create: etkf,
  options: {
    ...ENSEMBLE_KALMAN.options,
    squareRoot: {
      type: "text",
      choices: ["symmetric", "eigenvectors", "centred-eigenvectors"],
      about: "The root of the transform: symmetric, which is the default; scaled eigenvectors as in Bishop et al. " +
        "(2001), which move the members' mean off the Kalman mean; or those with that mean restored.",
    },
    observeMean: OBSERVE_MEAN,
  },
} as const;

/**
 * The members x members matrix T for which the analysis is the forecast mean plus the forecast anomalies times T:
 * T = Z + Z² Sᵀ d 1ᵀ, with Z = (I + Sᵀ S)^-1/2.
 */
export function ensembleTransform(
  seen: Whitened,
  out: Matrix = matrix(seen.anomalies.columns, seen.anomalies.columns),
): Matrix {
  const { rows, columns } = seen.anomalies;
  requireShape(seen.anomalies, rows, columns, "form an ensemble transform");
  requireLength(seen.innovation, rows, "form an ensemble transform");
  requireShape(out, columns, columns, "store an ensemble transform");
  return transformMatrix(seen, out);
}

/** Replaces the members by their mean plus their anomalies times `transform`. */
export function applyTransform(members: Matrix, transform: Matrix): void {
  updating(members, (out) => {
    const { mean, anomalies } = anomaliesOf(out, 1, temporary(out.rows, out.columns));
    shiftRows(multiply(anomalies, transform, { out }), mean);
  });
}

/** With Z = (I + S Sᵀ)^-1/2: the shift Z² d, and the shrinkage (I + Z)⁻¹ Z² S in kernel memory. */
function observationSpaceFactors({ anomalies: s, innovation }: Whitened): { shift: Float64Array; shrinkage: Matrix } {
  const square = () => temporary(s.rows, s.rows), z = inverseSqrt(rowGram(s, 1, square()), 1, square());
  const inverse = multiply(z, z, { symmetric: true, out: square() }), shift = multiplyVector(inverse, innovation);
  const shrink = solveCholesky(cholesky(addToDiagonal(z, 1), z), inverse);
  return { shift, shrinkage: multiply(shrink, s, { out: temporary(s.rows, s.columns) }) };
}

/** The share of the members below which the observations' space is the cheaper one to work in. */
const FEW_OBSERVATIONS = 0.6;

/**
 * The two parts of the ensemble transform, with D = I + Sᵀ S: the weights D⁻¹ Sᵀ d that move the mean, and the
 * symmetric root D^-1/2 that shrinks the anomalies. The columns of S need not sum to zero.
 */
export function ensembleTransformParts(seen: Whitened): { weights: Float64Array; transform: Matrix } {
  const { anomalies: s, innovation } = seen;
  requireLength(innovation, s.rows, "form an ensemble transform");
  if (s.rows === 0) return { weights: new Float64Array(s.columns), transform: identity(s.columns) };
  if (s.rows >= FEW_OBSERVATIONS * s.columns) {
    const transform = inverseSqrt(columnGram(s), 1), pull = multiplyVector(s, innovation, { transpose: true });
    return { weights: multiplyVector(transform, multiplyVector(transform, pull)), transform };
  }
  return scoped(() => {
    const { shift, shrinkage } = observationSpaceFactors(seen);
    const transform = addToDiagonal(multiply(s, shrinkage, { transposeA: true, symmetric: true, factor: -1 }), 1);
    return { weights: multiplyVector(s, shift, { transpose: true }), transform };
  });
}

/** The transform is I + Sᵀ (shift 1ᵀ - shrinkage), which is never formed. */
function updateInObservationSpace(members: Matrix, seen: Whitened): void {
  const s = seen.anomalies, { shift, shrinkage } = observationSpaceFactors(seen);
  const weights = shiftRows(shrinkage, shift, -1);
  const { anomalies } = anomaliesOf(members, 1, temporary(members.rows, members.columns));
  const cross = multiply(anomalies, s, { transposeB: true, out: temporary(members.rows, s.rows) });
  multiply(cross, weights, { out: members, keep: 1 });
}

/** The ETKF's update of the members, in place, from their whitened view of the observations. */
export function etkfUpdate(members: Matrix, seen: Whitened): void {
  updating(members, (x) => {
    if (seen.anomalies.rows < FEW_OBSERVATIONS * x.columns) updateInObservationSpace(x, seen);
    else applyTransform(x, ensembleTransform(seen, temporary(x.columns, x.columns)));
  });
}

/**
 * The ensemble transform Kalman filter.
 *
 * @example
 * ```ts
 * import { etkf } from "@sextant/sextant";
 * const filter = etkf({ members: 40, inflation: 1.02 });
 * ```
 */
export function etkf(options: Options<typeof ETKF> & EnsembleKalmanOptions): EnsembleFilter {
  const filter = ensembleKalmanFilter(ETKF, options, (resolved) => (members, _space, { batch }) => {
    const { squareRoot = "symmetric", observeMean } = resolved, seen = whitenedInScope(members, batch, observeMean);
    if (squareRoot === "symmetric") etkfUpdate(members, seen);
    else applyTransform(members, eigenvectorTransform(seen, squareRoot === "centred-eigenvectors"));
  });
  return options.observeMean ? filter : inPieces(filter);
}
