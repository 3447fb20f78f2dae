/** Polynomials on [-1, 1], held as their values at the Legendre-Gauss-Lobatto nodes. */
import { InputError } from "../errors.ts";
import { type Matrix, matrix, row, tabulate } from "./matrix.ts";
import { sum } from "./vector.ts";

/** One spectral element. */
export interface LobattoElement {
  /** The nodes, rising from -1 to 1. */
  readonly nodes: Float64Array;
  /** The quadrature weights, exact up to degree 2 order - 1. */
  readonly weights: Float64Array;
  /** The matrix that differentiates. */
  readonly derivative: Matrix;
  /** The matrix that evaluates at `points`. */
  interpolation(points: ArrayLike<number>): Matrix;
}

/** The Legendre polynomials of degrees `order` and `order` - 1. */
export function legendre(order: number, x: number): [number, number] {
  let last = x, before = 1;
  for (let k = 2; k <= order; k++) [last, before] = [((2 * k - 1) * x * last - (k - 1) * before) / k, last];
  return [last, before];
}

/**
 * The element of polynomials up to degree `order`.
 *
 * @example
 * ```ts
 * import { gaussLobatto } from "@sextant/sextant";
 * gaussLobatto(2).weights; // 1/3, 4/3, 1/3
 * ```
 */
export function gaussLobatto(order: number): LobattoElement {
  if (!(Number.isInteger(order) && order >= 1)) {
    throw new InputError(
      `Cannot place Gauss-Lobatto nodes: the order must be a whole number above 0, received ${order}.`,
    );
  }
  const size = order + 1;
  const nodes = new Float64Array(size).map((_, i) => {
    let x = -Math.cos(Math.PI * i / order);
    // Newton's method from the Chebyshev nodes reaches rounding in about five steps.
    for (let step = 0; step < 10; step++) {
      const [last, before] = legendre(order, x);
      x -= (x * last - before) / (size * last);
    }
    return x;
  });
  const peaks = nodes.map((x) => legendre(order, x)[0]);
  const derivative = tabulate(size, size, (i, j) => i === j ? 0 : peaks[i] / (peaks[j] * (nodes[i] - nodes[j])));
  for (let i = 0; i < size; i++) derivative.data[i * (size + 1)] = -sum(row(derivative, i));
  function interpolation(points: ArrayLike<number>): Matrix {
    const result = matrix(points.length, size);
    Array.from(points).forEach((x, k) => {
      if (!(Math.abs(x) <= 1)) throw new InputError(`Cannot interpolate to ${x}: the element runs from -1 to 1.`);
      const hit = nodes.indexOf(x),
        terms = nodes.map((node, j) => hit < 0 ? 1 / (peaks[j] * (x - node)) : +(j === hit));
      const total = sum(terms);
      row(result, k).set(terms.map((term) => term / total));
    });
    return result;
  }
  return { nodes, weights: peaks.map((peak) => 2 / (order * size * peak * peak)), derivative, interpolation };
}
