/**
 * The square root of the first ETKF (Bishop et al. 2001): eigenvectors times the roots of their eigenvalues. It gives
 * the same second moments about the Kalman mean as the symmetric root, but its anomalies do not sum to zero, so the
 * members' mean is not the Kalman mean (Wang et al. 2004). The paper leaves the order and signs of the eigenvectors
 * open. Here the best observed direction comes first, and the matrix of eigenvectors has no negative diagonal.
 */
import { anomaliesOf } from "../../lib/core/ensemble.ts";
import type { Whitened } from "../../lib/core/whitening.ts";
import { symmetricEigen } from "../../lib/math/decompositions.ts";
import { type Matrix, requireLength, shiftRows } from "../../lib/math/matrix.ts";
import { columnGram, multiplyVector } from "../../lib/math/product.ts";

/** With Sᵀ S = E D Eᵀ: the root E (I + D)^-1/2, and the weights (I + Sᵀ S)⁻¹ Sᵀ d that move the mean. */
export function eigenvectorRoot({ anomalies, innovation }: Whitened): { weights: Float64Array; root: Matrix } {
  requireLength(innovation, anomalies.rows, "form an ensemble transform");
  const { values, vectors: root } = symmetricEigen(columnGram(anomalies));
  const { rows: size, data } = root;
  const factors = values.map((value, j) => (data[j * size + j] < 0 ? -1 : 1) / Math.sqrt(1 + Math.max(value, 0)));
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) data[i * size + j] *= factors[j];
  const pull = multiplyVector(anomalies, innovation, { transpose: true });
  return { weights: multiplyVector(root, multiplyVector(root, pull, { transpose: true })), root };
}

/**
 * Like `ensembleTransform`, with the eigenvector root. With `recentre`, the members are moved back onto the Kalman
 * mean, which keeps their spread about their own mean.
 */
export function eigenvectorTransform(seen: Whitened, recentre = false): Matrix {
  const { weights, root } = eigenvectorRoot(seen);
  if (recentre) anomaliesOf(root, 1, root);
  return shiftRows(root, weights);
}
