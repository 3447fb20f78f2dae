/** Sobol's low-discrepancy sequence, with the direction numbers of Joe and Kuo (2008). */
import { InputError } from "../errors.ts";
import { type Matrix, matrix } from "./matrix.ts";
import type { Random } from "./random.ts";

const BITS = 30;
/** For each dimension after the first: its polynomial's inner coefficients as bits, then its first direction numbers. */
const DIRECTIONS = [
  [0, 1],
  [1, 1, 3],
  [1, 1, 3, 1],
  [2, 1, 1, 1],
  [1, 1, 1, 3, 3],
  [4, 1, 3, 5, 13],
  [2, 1, 1, 5, 5, 17],
  [4, 1, 1, 5, 5, 5],
  [7, 1, 1, 7, 11, 19],
  [11, 1, 1, 5, 1, 1],
  [13, 1, 1, 1, 3, 11],
];

function directionsOf(dimension: number): number[] {
  const [polynomial, ...m] = DIRECTIONS[dimension - 1] ?? [0, ...new Array(BITS).fill(1)], degree = m.length;
  for (let k = degree; k < BITS; k++) {
    m[k] = m[k - degree] ^ m[k - degree] << degree;
    for (let j = 1; j < degree; j++) m[k] ^= (polynomial >> degree - 1 - j & 1) * m[k - j] << j;
  }
  return m.map((value, k) => value << BITS - 1 - k);
}

/** The exclusive or of the words that the bits of `selector` pick. */
const combined = (words: number[], selector: number): number =>
  words.reduce((total, word, k) => selector >> k & 1 ? total ^ word : total, 0);

/**
 * The first `count` points in the unit cube, as rows, scrambled by a random triangular matrix and a shift (Matoušek
 * 1998). A count that is a power of two is spread most evenly.
 *
 * @example
 * ```ts
 * import { Random, sobolPoints } from "@sextant/sextant";
 * sobolPoints(16, 2, new Random(1));
 * ```
 */
export function sobolPoints(count: number, dimensions: number, random: Random): Matrix {
  if (dimensions > DIRECTIONS.length + 1) {
    throw new InputError(`Cannot make Sobol points in ${dimensions} dimensions: the most is ${DIRECTIONS.length + 1}.`);
  }
  const points = matrix(count, dimensions);
  for (let d = 0; d < dimensions; d++) {
    const scramble = Array.from({ length: BITS }, (_, k) => 1 << k | random.integer(2 ** k)),
      shift = random.integer(2 ** BITS);
    const directions = directionsOf(d).map((word) => combined(scramble, word));
    for (let i = 0; i < count; i++) {
      points.data[i * dimensions + d] = ((combined(directions, i) ^ shift) + 0.5) / 2 ** BITS;
    }
  }
  return points;
}
