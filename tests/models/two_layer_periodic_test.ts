import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { startWorkers } from "../../lib/wasm/threads.ts";
import { assertClose, range } from "../support/reference.ts";

const UNEQUAL = { length: 5, coupling: [3, 7], winds: [0.4, -0.1], beta: 1.3, drag: 0.2 };
const INVISCID = { winds: 0, drag: 0, hyperviscosity: 0 };

/** Random waves { k, l, re, im } of each layer's ψ, with their conjugates, and none of wavenumber 0. */
function randomWaves(highest, random, size = 0.1) {
  const half = range(highest + 1).flatMap((k) => range(2 * highest + 1).map((j) => [k, j - highest]));
  return half.filter(([k, l]) => k > 0 || l > 0).flatMap(([k, l]) => {
    const [re, im] = [0, 1].map(() => [0, 1].map(() => size * random.normal() / (k * k + l * l)));
    return [{ k, l, re, im }, { k: -k, l: -l, re, im: im.map((value) => -value) }];
  });
}

function gridOf(waves, points) {
  return Float64Array.from(range(2 * points * points), (i) => {
    const layer = Math.floor(i / points ** 2), x = i % points, y = Math.floor(i / points);
    return waves.reduce((sum, { k, l, re, im }) => {
      const angle = 2 * Math.PI * (k * x + l * y) / points;
      return sum + re[layer] * Math.cos(angle) - im[layer] * Math.sin(angle);
    }, 0);
  });
}

/** The time derivative of each wave of ψ, by the plain sum over triads. */
function tendencyOf(waves, { length, coupling, winds, beta, drag }, damping) {
  const unit = 2 * Math.PI / length, squared = ({ k, l }) => unit * unit * (k * k + l * l);
  const q = (wave, part, i) => -squared(wave) * wave[part][i] + coupling[i] * (wave[part][1 - i] - wave[part][i]);
  const byNumber = new Map(waves.map((wave) => [`${wave.k} ${wave.l}`, wave]));
  return waves.map((wave) => {
    const change = [0, 1].map((i) => {
      const gradient = beta + coupling[i] * (winds[i] - winds[1 - i]);
      const carried = (part) => unit * wave.k * (winds[i] * q(wave, part, i) + gradient * wave[part][i]);
      const damped = (part) => i * drag * squared(wave) * wave[part][i] - damping(wave) * q(wave, part, i);
      let re = damped("re") + carried("im"), im = damped("im") - carried("re");
      for (const a of waves) {
        const b = byNumber.get(`${wave.k - a.k} ${wave.l - a.l}`);
        if (!b) continue;
        const turn = unit * unit * (a.k * b.l - a.l * b.k);
        re += turn * (a.re[i] * q(b, "re", i) - a.im[i] * q(b, "im", i));
        im += turn * (a.re[i] * q(b, "im", i) + a.im[i] * q(b, "re", i));
      }
      return { re, im };
    });
    const s = squared(wave), determinant = s * (s + coupling[0] + coupling[1]);
    const invert = (part) =>
      [0, 1].map((i) => -((s + coupling[1 - i]) * change[i][part] + coupling[i] * change[1 - i][part]) / determinant);
    return { k: wave.k, l: wave.l, re: invert("re"), im: invert("im") };
  });
}

function advanced(model, state, steps, dt = model.dt) {
  const copy = state.slice();
  model.advance(S.asColumn(copy), { time: 0, steps, dt });
  return copy;
}

/** The sums by depth of -ψ q / 2 and of q² / 2, from the library's transform. */
function invariantsOf(state, points, coupling) {
  const spectra = [0, 1].map((i) => {
    const field = S.matrix(points, points, state.slice(i * points ** 2, (i + 1) * points ** 2));
    const { re, im } = S.fft({ re: field, im: S.matrix(points, points) });
    return S.fft({ re: S.transpose(re), im: S.transpose(im) });
  });
  const signed = (j) => 2 * j < points ? j : j - points, sums = [0, 0];
  for (const j of range(points ** 2)) {
    const squared = signed(j % points) ** 2 + signed(Math.floor(j / points)) ** 2;
    for (const [i, part] of [[0, "re"], [0, "im"], [1, "re"], [1, "im"]]) {
      const psi = spectra[i][part].data[j], q = -squared * psi + coupling[i] * (spectra[1 - i][part].data[j] - psi);
      sums[0] -= psi * q / coupling[i] / 2;
      sums[1] += q * q / coupling[i] / 2;
    }
  }
  return sums;
}

Deno.test("the periodic two-layer tendency is the sum over triads, on grids of any even size", () => {
  for (const points of [4, 6, 10, 12, 14, 16, 18]) {
    const highest = Math.floor((points - 1) / 3), waves = randomWaves(highest, new S.Random(points), 1);
    const model = S.twoLayerPeriodic({ points, ...UNEQUAL, hyperviscosity: 0.7, hyperviscosityOrder: 4 });
    const state = gridOf(waves, points), h = 1e-6;
    const [before, after] = [-h, h].map((dt) => advanced(model, state, 1, dt));
    const expected = tendencyOf(waves, UNEQUAL, ({ k, l }) => 0.7 * ((k * k + l * l) / highest ** 2) ** 2);
    assertClose(after.map((value, i) => (value - before[i]) / (2 * h)), gridOf(expected, points), 1e-6, `${points}`);
  }
});

Deno.test("the periodic two-layer step is of fourth order, hyperviscosity included", () => {
  const model = S.twoLayerPeriodic({ points: 16, ...UNEQUAL, hyperviscosity: 3 });
  const state = gridOf(randomWaves(5, new S.Random(1)), 16), exact = advanced(model, state, 640, 0.5 / 640);
  const errors = [20, 40, 80].map((steps) => S.rmse(advanced(model, state, steps, 0.5 / steps), exact));
  for (const i of [0, 1]) assertAlmostEquals(Math.log2(errors[i] / errors[i + 1]), 4, 0.25);
});

Deno.test("without shear and friction, the periodic two-layer model keeps its energy and enstrophy", () => {
  const coupling = [3, 7], model = S.twoLayerPeriodic({ points: 24, coupling, dt: 0.002, ...INVISCID });
  const state = gridOf(randomWaves(7, new S.Random(2)), 24), later = advanced(model, state, 1000);
  const before = invariantsOf(state, 24, coupling);
  invariantsOf(later, 24, coupling).forEach((value, i) => assertAlmostEquals(value / before[i], 1, 1e-8));
  assert(S.rmse(state, later) > 0.1);
});

Deno.test("the periodic two-layer model drops short waves and means, and nothing else", () => {
  const model = S.twoLayerPeriodic({ points: 12 }), waves = randomWaves(5, new S.Random(3));
  const kept = waves.filter(({ k, l }) => Math.abs(k) <= 3 && Math.abs(l) <= 3);
  assertClose(advanced(model, gridOf(waves, 12).map((value, i) => value + (i < 144 ? 1 : 3)), 0), gridOf(kept, 12));
});

Deno.test("vertical modes are the same flow as layers, and give the same barotropic observations", () => {
  const [layers, modes] = ["layers", "vertical-modes"].map((state) =>
    S.twoLayerPeriodic({ points: 12, ...UNEQUAL, state })
  );
  const modesOf = (x) => x.map((_, i) => i < 144 ? 0.7 * x[i] + 0.3 * x[i + 144] : (x[i - 144] - x[i]) / 2);
  const state = gridOf(randomWaves(3, new S.Random(4)), 12);
  assertClose(advanced(modes, modesOf(state), 10), modesOf(advanced(layers, state, 10)));
  const { operator, places } = layers.barotropicAt([1, 38]), expected = S.pick(modesOf(state), [1, 38]);
  assertClose(operator.apply(S.asColumn(state)).data, expected);
  assertClose(modes.barotropicAt([1, 38]).operator.apply(S.asColumn(modesOf(state))).data, expected);
  assertClose(Float64Array.of(...places.x, ...places.y), Float64Array.of(1, 2, 0, 3).map((i) => 5 * i / 12));
});

Deno.test("a periodic two-layer member steps alike alone, in an ensemble and on threads", () => {
  const model = S.twoLayerPeriodic({ points: 24 }), members = S.scale(new S.Random(5).normals(model.size, 7), 0.02);
  const threads = S.threadCount();
  S.setThreadCount(2);
  startWorkers();
  const together = S.integrate(model, S.copyOf(members), { start: 0, end: 1 });
  S.setThreadCount(threads);
  for (const j of range(7)) assertEquals(S.column(together, j), advanced(model, S.column(members, j), 40));
});

Deno.test("the periodic two-layer model names bad options and a blow-up", () => {
  assertThrows(() => S.twoLayerPeriodic({ points: 15 }), S.InputError, "must be even");
  assertThrows(() => S.twoLayerPeriodic({ winds: [1, 2, 3] }), S.InputError, "winds");
  const model = S.twoLayerPeriodic({ points: 12, dt: 1, hyperviscosity: 0 });
  assertThrows(() => model.barotropicAt([144]), S.InputError, "grid points");
  assertThrows(() => advanced(model, new S.Random(6).normals(288, 1).data, 50), S.NumericalError, 'shorter "dt"');
});
