// The inverse of the standard normal distribution function, by the rational approximations of Wichura (1988). They are
// good to about 1e-16. Numerator and denominator take a lane each.
import { fma, high, low, splat } from "../simd";
import { log } from "./elementary";

@inline function term(sum: v128, x: v128, above: f64, below: f64): v128 { return fma(sum, x, f64x2(above, below)); }

function central(r: v128): v128 {
  let p = term(f64x2(2509.0809287301227, 5226.495278852854), r, 33430.57558358813, 28729.085735721943);
  p = term(term(p, r, 67265.7709270087, 39307.89580009271), r, 45921.95393154987, 21213.794301586597);
  p = term(term(p, r, 13731.69376550946, 5394.196021424751), r, 1971.5909503065513, 687.1870074920579);
  return term(term(p, r, 133.14166789178438, 42.31333070160091), r, 3.3871328727963665, 1);
}

function nearTail(r: v128): v128 {
  let p = term(f64x2(7.745450142783414e-4, 1.0507500716444169e-9), r, 0.022723844989269184, 5.475938084995345e-4);
  p = term(term(p, r, 0.2417807251774506, 0.015198666563616457), r, 1.2704582524523684, 0.14810397642748008);
  p = term(term(p, r, 3.6478483247632045, 0.6897673349851), r, 5.769497221460691, 1.6763848301838038);
  return term(term(p, r, 4.630337846156546, 2.053191626637759), r, 1.4234371107496835, 1);
}

function farTail(r: v128): v128 {
  let p = term(f64x2(2.0103343992922881e-7, 2.0442631033899397e-15), r, 2.7115555687434876e-5, 1.421511758316446e-7);
  p = term(term(p, r, 0.0012426609473880784, 1.8463183175100548e-5), r, 0.026532189526576124, 7.868691311456133e-4);
  p = term(term(p, r, 0.29656057182850487, 0.014875361290850615), r, 1.7848265399172913, 0.1369298809227358);
  return term(term(p, r, 5.463784911164114, 0.599832206555888), r, 6.657904643501103, 1);
}

/** The value below which a standard normal draw falls with probability `share`. */
export function normalQuantile(share: f64): f64 {
  const offset = share - 0.5;
  if (abs(offset) <= 0.425) {
    const ratio = central(splat(0.180625 - offset * offset));
    return offset * low(ratio) / high(ratio);
  }
  const depth = sqrt(-log(min(share, 1 - share)));
  if (depth == Infinity) return copysign(depth, offset);
  const ratio = depth <= 5 ? nearTail(splat(depth - 1.6)) : farTail(splat(depth - 5));
  return copysign(low(ratio) / high(ratio), offset);
}
