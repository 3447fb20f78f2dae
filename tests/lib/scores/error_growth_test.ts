import { assert, assertAlmostEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";

const LAW = { rate: 0.35, exponent: -0.22, start: 1e-6 };

Deno.test("the closed form solves its equation, and the fits recover its rates", () => {
  const tendency = ([e]) => [0.35 * e * (1 - e ** (0.22 / 0.35))], model = S.odeModel({ size: 1, dt: 0.02, tendency });
  assertAlmostEquals(
    S.integrate(model, Float64Array.of(1e-6), { start: 0, end: 40 })[0],
    S.saturatingError(LAW, 40),
    1e-9,
  );
  const errors = Array.from({ length: 900 }, (_, k) => S.saturatingError(LAW, k / 10)),
    rates = S.growthRates(errors, 0.1, 2);
  assert(Number.isNaN(rates[1]) && Number.isNaN(rates[898]));
  assertAlmostEquals(rates[2], 0.35, 1e-3);
  assertAlmostEquals(S.saturationExponent(errors, rates, [0.99, 0.999]), -0.22, 1e-3);
  assertAlmostEquals(0.35 * (1 - 0.711 ** (0.22 / 0.35)) / (-0.22 * Math.log(0.711)), 0.9, 1e-3);
});

Deno.test("twins of a linear model grow at its rate, from the size asked for, in the norm given", () => {
  const model = S.linear({ matrix: S.scale(S.identity(400), 1.5) }), starts = new S.Random(1).normals(400, 5);
  const options = { starts, sizes: [1e-3, 1e-6], interval: 1, samples: 2 };
  const { errors, saturation } = S.errorGrowth(model, options);
  assertAlmostEquals(saturation, 1.5 * Math.SQRT2, 0.1);
  assertAlmostEquals(errors[0][0] / (1e-3 * Math.SQRT2), 1, 0.1);
  assertAlmostEquals(errors[1][2] / errors[0][0], 2.25e-3, 1e-10);
  const doubled = S.errorGrowth(model, { ...options, measure: (states) => S.scale(S.copyOf(states), 2) });
  assertAlmostEquals(doubled.errors[0][1], 2 * errors[0][1], 1e-12);
  assertThrows(() => S.errorGrowth(model, { ...options, starts: S.matrix(400, 3) }), S.InputError, "must differ");
});
