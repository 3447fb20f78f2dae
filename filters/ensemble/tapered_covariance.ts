/** Tapered sample covariances that stay sparse, and their solves. All that is returned lies in kernel memory. */
import type { Covariance } from "../../lib/core/covariance.ts";
import type { Neighbours } from "../../lib/core/localization.ts";
import { NumericalError } from "../../lib/errors.ts";
import { addScaled, type Matrix, scaleRows, temporary, temporaryCopy } from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { taperedCovarianceKernels } from "../../lib/wasm/built/tapered_covariance.ts";
import { input, output, reserve, resident, scoped, scratch } from "../../lib/wasm/memory.ts";
import { parallel } from "../../lib/wasm/threads.ts";

/** A sparse matrix, laid out as the {@linkcode Neighbours} that it came from. */
export interface Tapered {
  readonly starts: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

const MOST_ITERATIONS = 2000;
/** Rows are merged in threes only if that leaves at most this share of their entries. A third is the least. */
const MERGED_SHARE = 0.5;
/** As in asm/analysis/tapered_triples.ts. */
const STRIP_WIDTH = 6;

function taskOf({ starts, indices }: Pick<Tapered, "starts" | "indices">, columns: number) {
  const items = starts.length - 1;
  return { items, cost: 1 + 0.3 * columns * indices.length / items, work: 0 };
}

/** The Schur product of a bᵀ and the taper between their rows. */
export function taperedProducts(a: Matrix, b: Matrix, near: Neighbours): Tapered {
  const starts = resident(near.starts), indices = resident(near.indices), values = scratch(indices.length);
  values.set(near.weights);
  scoped(() => {
    const lists = [input(starts), input(indices), input(values)] as const, task = taskOf(near, a.columns);
    const { products } = taperedCovarianceKernels();
    parallel(products, task, a.columns, ...lists, input(a.data), input(b.data), output(values));
  });
  return { starts, indices, values };
}

/** Writes the product of `a` and `x` to `out`. */
export function multiplyTapered(a: Tapered, x: Matrix, out: Matrix): Matrix {
  scoped(() => {
    const lists = [input(a.starts), input(a.indices), input(a.values)] as const, task = taskOf(a, x.columns);
    parallel(taperedCovarianceKernels().multiply, task, x.columns, ...lists, input(x.data), output(out.data));
  });
  return out;
}

/**
 * A function that writes the product of a square `a` and `x` to `out`, until the scope ends. It is faster than
 * {@linkcode multiplyTapered} where successive rows belong to neighbouring places, as on a grid or along a track.
 */
export function repeatedProduct(a: Tapered): (x: Matrix, out: Matrix) => void {
  const { mergeTriples, multiplyTriples, toStrips } = taperedCovarianceKernels(), size = a.starts.length - 1;
  const items = Math.ceil(size / 3), room = Math.floor(MERGED_SHARE * a.indices.length);
  const triples = [reserve((items + 1) / 2), reserve(room / 2), reserve(3 * room)] as const;
  const merged = scoped(() =>
    mergeTriples(size, input(a.starts), input(a.indices), input(a.values), room, reserve(size / 2), ...triples)
  );
  if (!merged) return (x, out) => void multiplyTapered(a, x, out);
  return ({ columns, data }, out) =>
    scoped(() => {
      const strips = reserve(size * (columns + STRIP_WIDTH));
      const task = { items, cost: 1 + 0.3 * columns * room / items, work: 3 * STRIP_WIDTH };
      toStrips(size, columns, input(data), strips);
      parallel(multiplyTriples, task, size, columns, ...triples, strips, output(out.data));
    });
}

function columnDots(a: Matrix, b: Matrix): Float64Array {
  const dots = new Float64Array(a.columns);
  scoped(() => taperedCovarianceKernels().columnDots(a.rows, a.columns, input(a.data), input(b.data), output(dots)));
  return dots;
}

function addColumns(a: Matrix, factors: Float64Array, b: Matrix, out: Matrix): void {
  const kernel = taperedCovarianceKernels().addColumns;
  scoped(() => kernel(a.rows, a.columns, input(a.data), input(factors), input(b.data), output(out.data)));
}

/**
 * (a + R)⁻¹ b by conjugate gradients, for all columns at once and with R's diagonal as the preconditioner. It stops when
 * each column's residual, in units of the errors, has fallen to `tolerance` of its start.
 */
export function solveTapered(a: Tapered, errors: Covariance, b: Matrix, tolerance: number): Matrix {
  const solution = temporary(b.rows, b.columns);
  return scoped(() => conjugateGradients(a, errors, b, tolerance, solution));
}

function conjugateGradients(a: Tapered, errors: Covariance, b: Matrix, tolerance: number, solution: Matrix): Matrix {
  const { rows, columns } = b, precisions = errors.variances.map((variance) => 1 / variance);
  const correlated = errors.diagonal ? undefined : temporaryCopy(errors.dense());
  const image = temporary(rows, columns), spare = temporary(rows, columns), product = repeatedProduct(a);
  const scaled = (x: Matrix, factors: Float64Array) => {
    spare.data.set(x.data);
    return scaleRows(spare, factors);
  };
  const residual = temporaryCopy(b), direction = scaleRows(temporaryCopy(b), precisions);
  const first = columnDots(residual, direction);
  let squares = first;
  solution.data.fill(0);
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const done = Array.from(squares, (square, j) => square <= tolerance ** 2 * first[j]);
    if (done.every(Boolean)) return solution;
    product(direction, image);
    addScaled(
      image,
      correlated ? multiply(correlated, direction, { out: spare }) : scaled(direction, errors.variances),
    );
    const curvatures = columnDots(direction, image);
    if (curvatures.some((curvature, j) => !done[j] && !(curvature > 0))) {
      throw new NumericalError(
        "Conjugate gradients met a direction of no positive variance: the members are not finite, or the taper is " +
          "no valid correlation on this domain.",
      );
    }
    const steps = squares.map((square, j) => done[j] ? 0 : square / curvatures[j]);
    addColumns(solution, steps, direction, solution);
    addColumns(residual, steps.map((step) => -step), image, residual);
    const preconditioned = scaled(residual, precisions), next = columnDots(residual, preconditioned);
    addColumns(preconditioned, squares.map((square, j) => done[j] ? 0 : next[j] / square), direction, direction);
    squares = next;
  }
  throw new NumericalError(
    `Conjugate gradients did not reach ${tolerance} in ${MOST_ITERATIONS} iterations: the innovation covariance is ` +
      'ill-conditioned, as when the spread is far above the errors. Raise "solverTolerance", or leave it out.',
  );
}
