/** Covariances that are the same all around a ring of evenly spaced points, and so are diagonal in Fourier space. */
import { InputError } from "../errors.ts";
import { fft, inverseFft, multiplySpectrum } from "../math/fft.ts";
import { asColumn, type Matrix, matrix, row, tabulate } from "../math/matrix.ts";
import { mean, sum } from "../math/vector.ts";
import { type Covariance, denseCovariance } from "./covariance.ts";

const spectra = new WeakMap<Covariance, Float64Array>();

/**
 * The circulant covariance with one eigenvalue for each row of a Fourier transform. Those of wavenumbers k and -k must
 * be equal. Its factor is the symmetric root, applied by FFT.
 *
 * @example
 * ```ts
 * import { circulantCovariance } from "@sextant/sextant";
 * circulantCovariance([4, 2, 0, 2]).dense().data.subarray(0, 4); // 2, 1, 0, 1
 * ```
 */
export function circulantCovariance(eigenvalues: ArrayLike<number>): Covariance {
  const values = Float64Array.from(eigenvalues), size = values.length;
  const bad = values.findIndex((value, k) => !(Math.abs(value - values[(size - k) % size]) <= 1e-9 * value));
  if (bad >= 0) {
    throw new InputError(
      "Cannot make a circulant covariance: eigenvalues must be finite, not negative, and equal at k and -k; " +
        `received ${values[bad]} and ${values[(size - bad) % size]} for k = ${bad}.`,
    );
  }
  const roots = values.map(Math.sqrt), inverseRoots = roots.map((root) => 1 / root), invertible = !values.includes(0);
  function requireInverse(): void {
    if (!invertible) throw new InputError("Cannot invert a circulant covariance that has the eigenvalue 0.");
  }
  function among(count: number, indexOf: (k: number) => number): Matrix {
    const byLag = inverseFft({ re: asColumn(values), im: matrix(size, 1) }).re.data;
    return tabulate(count, count, (i, j) => byLag[Math.abs(indexOf(i) - indexOf(j))]);
  }
  const covariance: Covariance = {
    size,
    variances: new Float64Array(size).fill(mean(values)),
    diagonal: values.every((value) => value === values[0]),
    invertible,
    dense: () => among(size, (k) => k),
    colour: (draws) => multiplySpectrum(draws, roots),
    whiten(columns): Matrix {
      requireInverse();
      return multiplySpectrum(columns, inverseRoots);
    },
    logDeterminant(): number {
      requireInverse();
      return sum(values.map(Math.log));
    },
    select: (indices) => denseCovariance(among(indices.length, (k) => indices[k])),
  };
  spectra.set(covariance, values);
  return covariance;
}

/** The eigenvalues of a covariance by wavenumber, or `undefined` if it is not circulant. Do not change them. */
export function circulantSpectrum(covariance: Covariance): Float64Array | undefined {
  if (spectra.has(covariance)) return spectra.get(covariance);
  const { size, variances } = covariance, agree = (a: number, b: number) => Math.abs(a - b) <= 1e-10 * variances[0];
  if (covariance.diagonal) return variances.every((value) => agree(value, variances[0])) ? variances : undefined;
  const dense = covariance.dense(), first = row(dense, 0);
  if (!dense.data.every((value, k) => agree(value, first[(k % size + size - Math.floor(k / size)) % size]))) return;
  spectra.set(covariance, fft({ re: asColumn(first), im: matrix(size, 1) }).re.data);
  return spectra.get(covariance);
}
