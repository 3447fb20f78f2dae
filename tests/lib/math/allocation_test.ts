import { assert, assertEquals } from "@std/assert";
import { duplicate, pooled, zeros } from "../../../lib/math/allocation.ts";

Deno.test("pooled vectors start at zero, never overlap, and outlive the computation", () => {
  const lengths = Array.from({ length: 300 }, (_, k) => k * 37 % 1100);
  const vectors = pooled(() =>
    lengths.map((length, k) => {
      const vector = zeros(length);
      assert(vector.every((value) => value === 0));
      return duplicate(vector.fill(k + 1));
    })
  );
  pooled(() => lengths.forEach((length) => zeros(length).fill(-1)));
  assertEquals(vectors, lengths.map((length, k) => new Float64Array(length).fill(k + 1)));
  assertEquals(zeros(3).buffer.byteLength, 24);
});
