/** The noise of a channel network: correlated along each channel in discharge, and independent or absent in depth. */
import { bandCovariance, type Covariance, denseCovariance } from "../../lib/core/covariance.ts";
import { bandElement, tabulateBand } from "../../lib/math/band.ts";
import { mapEigenvalues, symmetricEigen } from "../../lib/math/decompositions.ts";
import { type Matrix, rowRange, tabulate } from "../../lib/math/matrix.ts";
import { type Reach, refusal } from "./layout.ts";

/** The least eigenvalue of a channel's covariance, over its variance: 0.01 for the paper's variance of 25. */
const FLOOR = 4e-4;

/** The covariance of discharges with these covariances at 0, 1, 2… cells apart, followed by the depths. */
export function channelNoise(reaches: Reach[], lags: number[], depthStd: number): Covariance {
  if (!(lags[0] > 0) || lags.some((value) => Math.abs(value) > lags[0])) {
    throw refusal('"dischargeNoiseCovariance" must start with a positive variance, which no later covariance exceeds.');
  }
  const owners = reaches.flatMap(({ first, last }) => {
    const size = last - first + 1, stated = tabulate(size, size, (i, j) => lags[Math.abs(i - j)] ?? 0);
    const eigen = symmetricEigen(stated), floor = FLOOR * lags[0];
    const block = eigen.values[size - 1] >= floor ? stated : mapEigenvalues(eigen, (value) => Math.max(value, floor));
    return new Array<{ first: number; block: Matrix }>(size).fill({ first, block });
  });
  const points = owners.length, halfWidth = Math.max(...reaches.map(({ first, last }) => last - first));
  const band = tabulateBand(2 * points, halfWidth, (i, j) => {
    if (i >= points || j >= points) return i === j ? depthStd ** 2 : 0;
    const { first, block } = owners[i];
    return owners[j] === owners[i] ? block.data[(i - first) * block.columns + j - first] : 0;
  });
  if (depthStd > 0) return bandCovariance(band);
  const element = (i: number, j: number) => bandElement(band, i, j);
  const discharge = bandCovariance(tabulateBand(points, halfWidth, element));
  const dense = () => tabulate(2 * points, 2 * points, element);
  return {
    size: 2 * points,
    variances: new Float64Array(2 * points).map((_, i) => element(i, i)),
    diagonal: false,
    invertible: false,
    dense,
    colour(draws): Matrix {
      discharge.colour(rowRange(draws, 0, points));
      rowRange(draws, points, 2 * points).data.fill(0);
      return draws;
    },
    whiten: (values) => denseCovariance(dense()).whiten(values),
    logDeterminant: () => denseCovariance(dense()).logDeterminant(),
    select: (indices) => denseCovariance(dense()).select(indices),
  };
}
