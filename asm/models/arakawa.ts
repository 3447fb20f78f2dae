// The Jacobian of Arakawa (1966), which conserves energy and enstrophy.
import { add, fma, fnma, mul, sub } from "../simd";

/**
 * 12 dx dy times J(p, q), the advection of q. `p` and `q` are the south-west corners of the stencil. The next point to
 * the east is `line` bytes on, and the next to the north one `Point`: a v128 where the lanes are members, and an f64
 * where they are neighbours. A layout with the axes the other way round gets -J. A uniform flow, whose streamfunction
 * falls by `fall` from row to row, is added to p.
 */
@inline export function jacobian<Point>(p: usize, q: usize, line: usize, fall: v128): v128 {
  const MIDDLE = sizeof<Point>(), NORTH = 2 * sizeof<Point>();
  const p1 = p + line, p2 = p1 + line, q1 = q + line, q2 = q1 + line;
  const s = add(v128.load(p1), fall), n = sub(v128.load(p1, NORTH), fall);
  const w = v128.load(p, MIDDLE), e = v128.load(p2, MIDDLE);
  const sw = v128.load(p), nw = v128.load(p, NORTH), se = v128.load(p2), ne = v128.load(p2, NORTH);
  const eastward = add(sub(s, n), add(fall, fall)), northward = sub(e, w);
  let sides = mul(add(eastward, sub(se, ne)), v128.load(q2, MIDDLE));
  let corners = mul(sub(e, n), v128.load(q2, NORTH));
  sides = fnma(add(eastward, sub(sw, nw)), v128.load(q, MIDDLE), sides);
  corners = fma(sub(w, s), v128.load(q), corners);
  sides = fma(add(northward, sub(ne, nw)), v128.load(q1, NORTH), sides);
  corners = fma(sub(n, w), v128.load(q, NORTH), corners);
  sides = fnma(add(northward, sub(se, sw)), v128.load(q1), sides);
  return add(sides, fma(sub(s, e), v128.load(q2), corners));
}
