/** Explicit, splittable streams of random numbers. The generator is described in asm/random/generator.ts. */
import { InputError, shown } from "../errors.ts";
import { randomKernels } from "../wasm/built/random.ts";
import { output, scoped } from "../wasm/memory.ts";
import { type Matrix, matrix } from "./matrix.ts";

/** A run of draws as kernels take it: the two halves of the stream's key, and the index of the first draw. */
export type Draws = readonly [keyHigh: number, keyLow: number, first: number];

let prepared = false, take: (random: Random, count: number) => Draws;

function kernels(): ReturnType<typeof randomKernels> {
  if (!prepared) randomKernels().prepareNormals();
  prepared = true;
  return randomKernels();
}

/** The finaliser of MurmurHash3. */
function avalanche(word: number): number {
  const a = Math.imul(word ^ word >>> 16, 0x85ebca6b), b = Math.imul(a ^ a >>> 13, 0xc2b2ae35);
  return b ^ b >>> 16;
}

/**
 * A stream of random numbers. The same seed and labels always give the same stream, and a fork does not depend on how
 * much has been drawn from its parent.
 *
 * @example
 * ```ts
 * import { Random } from "@sextant/sextant";
 * const noise = new Random(1).fork("noise", 7);
 * noise.normals(3, 10); // a 3 x 10 matrix
 * ```
 */
export class Random {
  #high = 0x243f6a88;
  #low = 0x13198a2e;
  #drawn = 0;

  /** The stream of a seed, which is a whole number. */
  constructor(seed: number) {
    this.#absorbNumber(seed);
  }

  /** Four Feistel rounds over the key, so that near words give unrelated keys. */
  #absorb(word: number): void {
    this.#low ^= word;
    for (let round = 1; round <= 2; round++) {
      this.#high ^= avalanche(this.#low + Math.imul(round, 0x9e3779b9) | 0);
      this.#low ^= avalanche(this.#high + Math.imul(round, 0x7f4a7c15) | 0);
    }
  }

  #absorbNumber(value: number): void {
    if (!Number.isSafeInteger(value)) {
      throw new InputError(`Cannot seed a random stream: wanted a whole number, received ${shown(value)}.`);
    }
    this.#absorb(value | 0);
    this.#absorb(Math.floor(value / 2 ** 32) | 0);
  }

  /** An independent stream for a purpose, member or job. */
  fork(...labels: (string | number)[]): Random {
    const child = new Random(0);
    child.#high = this.#high;
    child.#low = this.#low;
    for (const label of labels) {
      if (typeof label === "number") child.#absorbNumber(label);
      else for (let i = 0; i <= label.length; i++) child.#absorb(i < label.length ? label.charCodeAt(i) : 1 << 30);
    }
    return child;
  }

  /** A stream that will repeat the draws that this one makes next. */
  clone(): Random {
    const copy = this.fork();
    copy.#drawn = this.#drawn;
    return copy;
  }

  static {
    take = (random, count) => [random.#high, random.#low, (random.#drawn += count) - count];
  }

  /** A uniform draw, strictly between 0 and 1. */
  uniform(): number {
    return kernels().uniform(this.#high, this.#low, this.#drawn++);
  }

  /** A whole number from 0 up to, but not including, `count`. */
  integer(count: number): number {
    return Math.min(count - 1, Math.floor(count * this.uniform()));
  }

  /** A standard normal draw. */
  normal(): number {
    return kernels().normal(this.#high, this.#low, this.#drawn++);
  }

  /** Fills `out` with uniform draws. */
  fillUniform(out: Float64Array): Float64Array {
    scoped(() => kernels().fillUniform(this.#high, this.#low, this.#drawn, out.length, output(out)));
    this.#drawn += out.length;
    return out;
  }

  /** Fills `out` with standard normal draws. */
  fillNormal(out: Float64Array): Float64Array {
    scoped(() => kernels().fillNormal(this.#high, this.#low, this.#drawn, out.length, output(out)));
    this.#drawn += out.length;
    return out;
  }

  /** A matrix of standard normal draws. */
  normals(rows: number, columns: number): Matrix {
    const result = matrix(rows, columns);
    this.fillNormal(result.data);
    return result;
  }

  /** A Gamma draw of scale 1 (Marsaglia and Tsang 2000). It stays accurate for very large shapes. */
  gamma(shape: number): number {
    if (!(shape > 0 && shape < Infinity)) {
      throw new InputError(`Cannot draw a Gamma variate: the shape must be positive, received ${shape}.`);
    }
    if (shape < 1) return this.gamma(shape + 1) * this.uniform() ** (1 / shape);
    const d = shape - 1 / 3, c = 1 / Math.sqrt(9 * d);
    for (;;) {
      const x = this.normal(), t = c * x, u = this.uniform();
      if (t <= -1) continue;
      const excess = t * (3 + t * (3 + t));
      if (u < 1 - 0.0331 * (x * x) * (x * x) || Math.log(u) < x * x / 2 + d * (3 * Math.log1p(t) - excess)) {
        return d * (1 + t) * (1 + t) * (1 + t);
      }
    }
  }
}

/** Sets aside a stream's next `count` draws, for a kernel that makes them itself. */
export function takeDraws(random: Random, count: number): Draws {
  kernels();
  return take(random, count);
}
