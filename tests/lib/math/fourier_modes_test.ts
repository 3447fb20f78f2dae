import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { OU_SCHEMES } from "../../../lib/math/ornstein_uhlenbeck.ts";
import { assertClose, at, range, times } from "../../support/reference.ts";

const random = new S.Random(1);
const modeOf = (modes, k) => [modes[2 * Math.abs(k)], Math.sign(k) * modes[2 * Math.abs(k) + 1]];

Deno.test("modes equal the plain sums, return the field, and obey Parseval", () => {
  for (const size of [1, 2, 11, 12, 41, 81, 123, 161]) {
    const field = random.normals(size, 1).data, modes = S.modesOfField(field);
    const plain = range((size >> 1) + 1).flatMap((k) =>
      [Math.cos, Math.sin].map((wave) => S.mean(field.map((value, j) => value * wave(-2 * Math.PI * j * k / size))))
    );
    assertClose(modes, plain);
    assertClose(S.fieldOfModes(modes, size), field);
    const all = S.aliasingSet(0, { size, stride: size }).flatMap((k) => modeOf(modes, k));
    assertAlmostEquals(S.dot(all, all), S.dot(field, field) / size, 1e-12);
  }
  assertThrows(() => S.fieldOfModes(new Float64Array(4), 7), S.InputError, "wanted 8 values");
});

Deno.test("aliasing sets partition the wavenumbers, and a subsample sees their sums", () => {
  for (const [size, stride] of [[123, 3], [161, 7], [24, 4]]) {
    const count = size / stride, sets = range(count).map((l) => S.aliasingSet(l, { size, stride }));
    assert(sets.every((set) => set.length === stride));
    assertEquals(sets.flat().sort((a, b) => a - b), range(size).map((i) => i - ((size - 1) >> 1)));
    const field = random.normals(size, 1).data, modes = S.modesOfField(field);
    const sums = sets.slice(0, (count >> 1) + 1).flatMap((set) =>
      [0, 1].map((part) => S.sum(set.map((k) => modeOf(modes, k)[part])))
    );
    assertClose(S.modesOfField(field.filter((_, j) => j % stride === 0)), sums);
  }
  assertEquals(S.aliasingSet(11, { size: 123, stride: 3 }), [11, -30, 52]);
  assertEquals(S.aliasingSet(1, { size: 105, stride: 5 }), [1, -20, 22, -41, 43]);
  const primaries = (stride) => [4, 5].map((k) => S.aliasingSet(k, { size: 105, stride })[0]);
  assertEquals([1, 3, 5, 7, 15, 21].map(primaries), [[4, 5], [4, 5], [4, 5], [4, 5], [-3, -2], [-1, 0]]);
  assertThrows(() => S.aliasingSet(1, { size: 10, stride: 3 }), S.InputError, "must divide");
});

Deno.test("a stencil multiplies a wave by its symbol; upwind shifts exactly at s = 1 and is otherwise first order", () => {
  const weights = { [-2]: 0.3, 0: -1, 1: 0.6 }, angle = 0.7, { re, im } = S.stencilSymbol(weights, angle);
  const applied = (wave) => S.sum(Object.entries(weights).map(([m, a]) => a * wave((5 + Number(m)) * angle)));
  const [c, s] = [Math.cos(5 * angle), Math.sin(5 * angle)];
  assertClose([applied(Math.cos), applied(Math.sin)], [re * c - im * s, re * s + im * c]);
  const upwind = (share, turn) => S.stencilSymbol({ 0: 1 - share, 1: share }, turn),
    size = (z) => z.re ** 2 + z.im ** 2;
  assertClose(Object.values(upwind(1, angle)), [Math.cos(angle), Math.sin(angle)]);
  assertAlmostEquals(size(upwind(0.3, angle)), 1 - 0.42 * (1 - Math.cos(angle)), 1e-14);
  assertAlmostEquals(
    size(S.stencilSymbol({ [-1]: -0.2, 0: 1, 1: 0.2 }, angle)),
    1 + (0.4 * Math.sin(angle)) ** 2,
    1e-14,
  );
  const errorAt = (steps) => {
    const g = upwind(0.4, 1 / (0.4 * steps)), modulus = size(g) ** (steps / 2), turn = steps * Math.atan2(g.im, g.re);
    return Math.hypot(modulus * Math.cos(turn) - Math.cos(1), modulus * Math.sin(turn) - Math.sin(1));
  };
  assertAlmostEquals(errorAt(200) / errorAt(400), 2, 0.01);
  assertEquals(S.derivativeSymbol([-1, -1, 0.5, 2], 2), { re: -3, im: -18 });
});

const process = { damping: 0.5, frequency: 2, noiseRate: 1.3 };

Deno.test("the schemes converge to the exact step at their orders, and a negative damping still adds noise", () => {
  for (const [scheme, order] of [["forward-euler", 1], ["backward-euler", 1], ["trapezoidal", 2]]) {
    const gaps = [1e-3, 5e-4].map((dt) => {
      const a = S.ouStep(process, dt, scheme), b = S.ouStep(process, dt);
      assertAlmostEquals(a.variance / b.variance, 1, dt);
      return Math.hypot(a.factor.re - b.factor.re, a.factor.im - b.factor.im);
    });
    assertAlmostEquals(Math.log2(gaps[0] / gaps[1]), order + 1, 0.01);
  }
  const noises = [1e-12, 0, -0.04].map((damping) => S.ouStep({ ...process, damping }, 2).variance);
  assertClose(noises, [2.6, 2.6, 1.3 * Math.expm1(0.16) / 0.08], 1e-10);
  assertThrows(() => S.ouStep(process, 1, "leapfrog"), S.InputError, "leapfrog");
});

Deno.test("the steady filter is the recursion's limit, and the information criterion matches its gain", () => {
  const exact = S.ouStep(process, 0.8), { gain } = S.steadyScalarKalman(exact, 1.5);
  for (const scheme of OU_SCHEMES) {
    const step = S.ouStep(process, 0.8, scheme), kept = step.factor.re ** 2 + step.factor.im ** 2;
    let variance = 1;
    for (let k = 0; k < 200; k++) variance = 1 / (1 / (kept * variance + step.variance) + 1 / 1.5);
    assertAlmostEquals(S.steadyScalarKalman(step, 1.5).analysisVariance, variance, 1e-13);
    const noise = S.informationNoise(exact, step.factor, 1.5);
    const matched = S.steadyScalarKalman({ ...step, variance: noise }, 1.5).gain;
    if (scheme === "forward-euler") assert(noise === 0 && matched > gain);
    else assertAlmostEquals(matched, gain, 1e-13);
  }
  assertAlmostEquals(S.steadyScalarError(exact, exact, 1.5).meanSquare, 1.5 * gain, 1e-13);
  const growing = S.ouStep({ ...process, damping: -1 }, 1);
  assertThrows(() => S.steadyScalarError(growing, exact, 1), S.InputError, "below 1");
});

Deno.test("the steady error under a wrong model, with and without a realization, agrees with Monte Carlo", () => {
  const truth = S.ouStep(process, 0.8), cycles = 60000;
  const noise = (variance) => random.normals(2 * cycles, 1).data.map((z) => z * Math.sqrt(variance / 2));
  for (const scheme of OU_SCHEMES) {
    const step = S.ouStep(process, 0.8, scheme), { gain } = S.steadyScalarKalman(step, 2);
    const [w, e, own] = [truth.variance, 2, step.variance].map(noise), squares = [0, 0];
    const moved = ({ re, im }, [x, y]) => [re * x - im * y, re * y + im * x];
    let u = [0, 0], estimates = [[0, 0], [0, 0]];
    for (let t = 0; t < 2 * cycles; t += 2) {
      u = moved(truth.factor, u).map((value, i) => value + w[t + i]);
      estimates = estimates.map((m, noisy) =>
        moved(step.factor, m).map((value, i) => (1 - gain) * (value + noisy * own[t + i]) + gain * (u[i] + e[t + i]))
      );
      estimates.forEach((m, j) => squares[j] += ((m[0] - u[0]) ** 2 + (m[1] - u[1]) ** 2) / cycles);
    }
    const { meanSquare, realizationVariance } = S.steadyScalarError(truth, step, 2);
    assertClose([squares[0] / meanSquare, squares[1] / (meanSquare + realizationVariance)], [1, 1], 0.02, scheme);
  }
});

Deno.test("a two-state chain's transitions form a semigroup that its path follows", () => {
  const make = () => S.twoStateChain([0.1, 0.2], new S.Random(3)), chain = make(), p = chain.transition(3);
  assertClose(times(p, S.matrixOf([[1], [1]])), [1, 1]);
  assertClose(times(p, chain.transition(4)), chain.transition(7));
  assertClose(times(S.matrixOf([chain.equilibrium]), p), [2 / 3, 1 / 3]);
  const states = range(60000).map((k) => chain.spells(3 * k, 3 * k)[0].state);
  for (const from of [0, 1]) {
    assertAlmostEquals(S.mean(states.slice(1).filter((_, k) => states[k] === from)), at(p, from, 1), 0.01);
  }
  assertEquals(make().spells(500, 600), chain.spells(500, 600));
  assertThrows(() => chain.spells(-1, 0), S.InputError, "they run from 0");
});
