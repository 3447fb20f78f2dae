import { assert, assertAlmostEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";

const MIXTURE = { weights: [0.1, 0.9], offsets: [1, -1] }, STD = [0.5, 2, 1];
const errors = new S.Random(1).normals(3, 7);
const normal = (error, std) => Math.exp(-((error / std) ** 2) / 2) / (std * Math.sqrt(2 * Math.PI));
const product = (f) => STD.reduce((total, std, i) => total * f(std, i), 1);

Deno.test("mixture densities match their formulas, and the Gaussian when the offsets vanish", () => {
  const gaussian = S.gaussianErrors(S.diagonalCovariance(STD)).logDensity(errors);
  for (const shared of [false, true]) {
    const centred = S.gaussianMixtureErrors({ ...MIXTURE, offsets: [0, 0], shared }, STD).logDensity(errors);
    S.gaussianMixtureErrors({ ...MIXTURE, shared }, STD).logDensity(errors).forEach((value, j) => {
      const e = S.column(errors, j), at = (offset) => product((std, i) => normal(e[i] - offset, std));
      const own = product((std, i) => 0.1 * normal(e[i] - 1, std) + 0.9 * normal(e[i] + 1, std));
      assertAlmostEquals(value, Math.log(shared ? 0.1 * at(1) + 0.9 * at(-1) : own), 1e-12);
      assertAlmostEquals(centred[j], gaussian[j], 1e-12);
    });
  }
  const [tail] = S.gaussianMixtureErrors(MIXTURE, [1]).logDensity(S.matrixOf([[101]]));
  assertAlmostEquals(tail, Math.log(0.1 * normal(0, 1)) - 5000, 1e-9);
});

Deno.test("mixture errors have mean -0.8 and variance 0.61, and covary only if they share a component", () => {
  for (const shared of [false, true]) {
    const law = S.gaussianMixtureErrors({ ...MIXTURE, shared }, [0.5, 0.5]),
      sample = law.sample(30_000, new S.Random(2));
    const between = shared ? 0.36 : 0;
    assert(S.moments(sample).mean.every((mean) => Math.abs(mean + 0.8) < 0.015));
    [0.61, between, between, 0.61].forEach((value, k) => {
      assertAlmostEquals(law.covariance.dense().data[k], value, 1e-12);
      assertAlmostEquals(S.sampleCovariance(sample).data[k], value, 0.025);
    });
  }
});

Deno.test("a malformed mixture is refused", () => {
  assertThrows(() => S.gaussianMixtureErrors({ ...MIXTURE, weights: [0.5, 0.6] }, STD), S.InputError, "sum to 1");
  assertThrows(() => S.gaussianMixtureErrors({ ...MIXTURE, offsets: [1] }, STD), S.InputError, "offset");
  assertThrows(() => S.gaussianMixtureErrors(MIXTURE, [0]), S.InputError, "positive");
  for (const options of [{ errorLaw: "mixture" }, { mixtureWeights: [1], mixtureOffsets: [0] }]) {
    assertThrows(() => S.observe({ errorStd: 1, ...options }).sensors(S.lorenz96()), S.InputError, "mixtureWeights");
  }
});
