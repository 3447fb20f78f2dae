/**
 * Rational approximations x^-1/2 = sum of weight / (x + shift) on [1, reach], from the midpoint rule after a change of
 * variable by Jacobi's elliptic functions (Hale, Higham and Trefethen 2008, method 3).
 */

/** As in asm/analysis/lanczos.ts. */
const RULE_COUNT = 24, RULE_LENGTH = 64;
const DIGITS = 13;

/** The complete integral K and the amplitude function, for the parameter 1 - 1 / reach, by Landen's descent. */
function elliptic(reach: number): { quarterPeriod: number; amplitude: (u: number) => number } {
  const ratios: number[] = [];
  let a = 1, b = Math.sqrt(1 / reach);
  while (Math.abs(a - b) > 1e-15 * a) {
    ratios.push((a - b) / (a + b));
    [a, b] = [(a + b) / 2, Math.sqrt(a * b)];
  }
  return {
    quarterPeriod: Math.PI / (2 * a),
    amplitude: (u) =>
      ratios.reduceRight((phi, r) => (phi + Math.asin(r * Math.sin(phi))) / 2, 2 ** ratios.length * a * u),
  };
}

/** The shifts and weights for one interval. */
export function rootRule(reach: number): { shift: number; weight: number }[] {
  const count = Math.ceil(((DIGITS * Math.LN10 + Math.log(4)) * Math.log(16 * reach)) / (2 * Math.PI ** 2));
  const { quarterPeriod, amplitude } = elliptic(reach);
  return Array.from({ length: count }, (_, j) => {
    // The rule is symmetric under x -> reach / x. The upper half is reflected, as the cosine loses digits there.
    const mirrored = 2 * j >= count, phi = amplitude(((mirrored ? count - 1 - j : j) + 0.5) * quarterPeriod / count);
    const sn = Math.sin(phi), cn = Math.cos(phi), dn = Math.sqrt(cn * cn + sn * sn / reach);
    const shift = (sn / cn) ** 2, weight = 2 * quarterPeriod * dn / (Math.PI * count * cn * cn);
    return mirrored ? { shift: reach / shift, weight: weight * Math.sqrt(reach) / shift } : { shift, weight };
  });
}

/** The rules for reaches 2, 4, 8 and so on, a row each: the count, then pairs of shift and weight. */
export function rootRuleTable(): Float64Array {
  const table = new Float64Array(RULE_COUNT * RULE_LENGTH);
  for (let k = 0; k < RULE_COUNT; k++) {
    const rule = rootRule(2 ** (k + 1));
    table.set([rule.length, ...rule.flatMap(({ shift, weight }) => [shift, weight])], k * RULE_LENGTH);
  }
  return table;
}
