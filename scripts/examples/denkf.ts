/** A filter of your own: the deterministic EnKF of Sakov and Oke (2008), which gives the anomalies half the gain. */
import * as S from "@sextant/sextant";

export function update(members: S.Matrix, _space: S.Space, { batch }: S.AnalysisContext): void {
  const { anomalies: s, innovation: d } = S.whitened(members, batch);
  const lower = S.cholesky(S.addToDiagonal(S.rowGram(s), 1));
  const pull = S.solveCholesky(lower, S.shiftRows(S.copyOf(s), d, -1 / 2));
  const cross = S.multiply(S.anomaliesOf(members).anomalies, s, { transposeB: true });
  S.addScaled(members, S.multiply(cross, pull));
}
