import { assert, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { integrateLevelPair } from "../../lib/core/refinement.ts";
import { assertClose, at, range } from "../support/reference.ts";

const lorenz63 = ([x, y, z]) => [10 * (y - x), x * (28 - z) - y, x * y - 8 * z / 3];
const common = { dt: 0.01, noiseAmplitude: 0.4 }, euler = { ...common, scheme: "euler-maruyama" };
const CASES = [
  [S.doubleWell(common), ([x]) => [x - x ** 3]],
  [S.stochasticLorenz63(euler), lorenz63],
  [S.stochasticLorenz63({ ...euler, sharedNoise: true }), lorenz63],
  [
    S.stochasticLorenz96({ ...common, size: 5, advection: -4 / 3 }),
    (x) => x.map((own, j) => -x.at(j - 1) * (x[(j + 1) % 5] - x.at(j - 2)) / 0.75 - own + 8),
  ],
];

Deno.test("Euler-Maruyama models match their equations, under a stream, supplied draws or no noise", () => {
  for (const [model, drift] of CASES) {
    for (const [members, steps] of [[1, 4], [2, 1], [2001, 9]]) {
      const start = new S.Random(1).normals(model.size, members), { size } = model.noise, dt = 0.005;
      const draws = new S.Random(2).normals(size * steps, members);
      for (const source of [draws, new S.Random(2), undefined]) {
        const states = S.copyOf(start);
        model.advance(states, { time: 0, steps, dt }, source);
        for (const j of [0, members - 1]) {
          let x = [...S.column(start, j)];
          for (const k of range(steps)) {
            const kick = (i) => source ? 0.4 * Math.sqrt(dt) * at(draws, k * size + i % size, j) : 0;
            x = drift(x).map((slope, i) => x[i] + dt * slope + kick(i));
          }
          assertClose(S.column(states, j), x);
        }
      }
    }
  }
  assertThrows(() => S.stochasticLorenz63({ sharedNoise: true }), S.InputError, "euler-maruyama");
});

Deno.test("the halves of a pair follow one Brownian path, so that their gap is of first order", () => {
  const walk = S.odeModel({ size: 3, noiseStd: 2, tendency: () => [1, 0, -1] });
  const same = { fine: S.matrix(3, 7), coarse: S.matrix(3, 7) };
  integrateLevelPair(walk, same, 3, { start: 0, end: 2.5 }, new S.Random(1));
  assertClose(same.fine, same.coarse);
  assertEquals(new Set(same.fine.data).size, 21);
  for (const [model] of CASES) {
    const [wide, narrow] = [2, 4].map((level) => {
      const fine = new S.Random(1).normals(model.size, 301), coarse = S.copyOf(fine), alone = S.copyOf(fine);
      integrateLevelPair(model, { fine, coarse }, level, { start: 0, end: 0.1 }, new S.Random(2));
      model.advance(alone, { time: 0, steps: 10 * 2 ** level, dt: 0.01 / 2 ** level }, new S.Random(2));
      assertClose(fine, alone);
      return Math.sqrt(S.sum(S.columnSquares(S.addScaled(fine, coarse, -1))));
    });
    assert(Math.abs(wide / narrow - 4) < 0.5, `${model.settings.name}: ${wide / narrow}`);
  }
});
