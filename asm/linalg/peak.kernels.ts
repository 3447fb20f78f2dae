// The processor's limit for WASM, against which tests/bench/kernels_bench.ts measures the matrix product.
import { add, fma, splat, total } from "../simd";

/** Twelve independent fused multiply-adds in registers, `count` times over: 48 `count` operations. */
export function fusedMultiplyAdds(count: i32, factor: f64, term: f64): f64 {
  const x = splat(factor), y = splat(term);
  let a = x, b = add(a, y), c = add(b, y), d = add(c, y), e = add(d, y), f = add(e, y);
  let g = add(f, y), h = add(g, y), i = add(h, y), j = add(i, y), k = add(j, y), l = add(k, y);
  for (; count > 0; count--) {
    a = fma(x, y, a), b = fma(x, y, b), c = fma(x, y, c), d = fma(x, y, d), e = fma(x, y, e), f = fma(x, y, f);
    g = fma(x, y, g), h = fma(x, y, h), i = fma(x, y, i), j = fma(x, y, j), k = fma(x, y, k), l = fma(x, y, l);
  }
  return total(add(add(add(add(a, b), add(c, d)), add(add(e, f), add(g, h))), add(add(i, j), add(k, l))));
}
