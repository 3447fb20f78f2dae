/** The kernels that shuffle and resample, against plain loops that take the same draws. */
import { assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { shuffleIndices } from "../../filters/particle/metropolis_resampling.ts";
import { survivorsInPlace } from "../../filters/particle/resampling.ts";
import { drawParents } from "../../filters/particle/vector_weights.ts";
import { inout, scoped } from "../../lib/wasm/memory.ts";
import { vectorWeightsKernels } from "../../lib/wasm/built/vector_weights.ts";
import { assertClose, range } from "../support/reference.ts";

const SIZES = [1, 2, 3, 17, 100];

/** Uneven weights, of which every third is zero: the first or the last at some sizes. */
const weightsOf = (size) =>
  new S.Random(size).normals(size, 1).data.map((draw, j) => (j + size) % 3 ? Math.exp(2 * draw) : 0);

function plainShuffle(indices, random) {
  const draws = indices.map(() => random.uniform());
  for (let k = indices.length - 1; k > 0; k--) {
    const other = Math.floor(draws[k] * (k + 1));
    [indices[k], indices[other]] = [indices[other], indices[k]];
  }
  return indices;
}

function plainChain(weights, random, count) {
  const size = weights.length, order = plainShuffle(range(size), random);
  const draws = range(count).map(() => random.uniform());
  let current = order.find((j) => weights[j] > 0);
  return draws.map((draw, k) => {
    if (k > 0 && k % size === 0) plainShuffle(order, random);
    if (draw * weights[current] < weights[order[k % size]]) current = order[k % size];
    return current;
  }).sort((a, b) => a - b);
}

Deno.test("the shuffle and the Metropolis chain match plain loops, and leave the stream where those do", () => {
  for (const size of SIZES) {
    const [own, plain] = [new S.Random(1), new S.Random(1)], weights = weightsOf(size);
    assertEquals([...shuffleIndices(Int32Array.from(range(size)), own)], plainShuffle(range(size), plain));
    for (const count of [0, 1, size, 3 * size + 1]) {
      assertEquals([...S.metropolisResampling(weights, own, count)], plainChain(weights, plain, count));
    }
    assertEquals(own.uniform(), plain.uniform());
  }
});

Deno.test("the serial particle filter's parents are the systematic ones, with survivors in place", () => {
  for (const size of SIZES) {
    const [own, plain] = [new S.Random(2), new S.Random(2)], weights = weightsOf(size), parents = new Int32Array(size);
    for (let repetition = 0; repetition < 5; repetition++) {
      assertEquals(drawParents(weights, own, parents), S.mean(weights));
      assertEquals(parents, survivorsInPlace(S.systematicResampling(weights, plain)));
    }
  }
  for (const bad of [0, NaN, Infinity]) {
    const draw = () => drawParents(Float64Array.of(0, bad, 0), new S.Random(1), new Int32Array(3));
    assertThrows(draw, S.NumericalError, `sum to ${bad}`);
  }
});

Deno.test("the kernel of Gaussian densities matches the formula, and writes nothing past an odd count", () => {
  for (const size of SIZES) {
    const given = new S.Random(3).normals(size + 1, 1).data, values = given.slice();
    const total = scoped(() => vectorWeightsKernels().gaussianDensities(size, inout(values), 0.3, -0.9, 0.7));
    assertClose(values, given.map((x, j) => j < size ? Math.exp(-0.9 - 0.7 * (0.3 - x) ** 2) : x));
    assertClose([total], [S.sum(given.subarray(0, size))]);
  }
});
