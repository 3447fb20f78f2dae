/** The autocorrelation of series that share their statistics, such as the variables of a ring. */
import { InputError } from "../errors.ts";
import { inverseRealFft, realFft } from "../math/fft.ts";
import { asColumn, columnSquares, matrix, type MatrixLike, matrixOf, transpose } from "../math/matrix.ts";
import { firstNonFinite, mean } from "../math/vector.ts";

/**
 * The autocorrelation at lags 0 to `lags` of series with a row for each time, about the mean of all of them. Each
 * lag's products are divided by their own number.
 *
 * @example
 * ```ts
 * import { pooledAutocorrelation } from "@sextant/sextant";
 * pooledAutocorrelation([[1], [-1], [1], [-1]], 2); // 1, -1, 1
 * ```
 */
export function pooledAutocorrelation(series: MatrixLike, lags: number): Float64Array {
  const refuse = (cause: string) => new InputError(`Cannot find an autocorrelation: ${cause}.`);
  const { rows, columns, data } = matrixOf(series), centre = mean(data);
  if (!Number.isInteger(lags) || lags < 0 || lags >= rows) {
    throw refuse(`"lags" must be a whole number below the ${rows} times, received ${lags}`);
  }
  if (firstNonFinite(data) >= 0 || data.every((value) => value === data[0])) {
    throw refuse("the series must be finite and not constant");
  }
  // Zeros at the end keep the circular products from wrapping around.
  const length = 2 ** Math.ceil(Math.log2(rows + lags)), padded = matrix(length, columns);
  padded.data.set(data.map((value) => value - centre));
  const { re, im } = realFft(padded), [real, imaginary] = [re, im].map((part) => columnSquares(transpose(part)));
  const power = asColumn(real.map((square, k) => square + imaginary[k]));
  const sums = inverseRealFft({ re: power, im: matrix(power.rows, 1) }, length).data;
  return sums.slice(0, lags + 1).map((total, lag) => total / sums[0] * rows / (rows - lag));
}
