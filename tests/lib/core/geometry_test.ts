import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import * as S from "@sextant/sextant";
import { neighbours } from "../../../lib/core/localization.ts";
import { assertClose, range } from "../../support/reference.ts";

const random = new S.Random(1);
const between = (count, from, to) => range(count).map(() => from + (to - from) * random.uniform());

Deno.test("the taper is Gaspari and Cohn's polynomial", () => {
  const outer = (r) => r ** 5 / 12 - r ** 4 / 2 + 5 * r ** 3 / 8 + 5 * r * r / 3 - 5 * r + 4 - 2 / (3 * r);
  const inner = (r) => -(r ** 5) / 4 + r ** 4 / 2 + 5 * r ** 3 / 8 - 5 * r * r / 3 + 1,
    distances = range(50).map((k) => k / 4);
  assertClose(
    distances.map((d) => S.taperWeight(S.gaspariCohn({ support: 10 }), d)),
    distances.map((d) => d <= 5 ? inner(d / 5) : d < 10 ? outer(d / 5) : 0),
  );
});

Deno.test("the other tapers have their shapes, and end at the support", () => {
  const at = (taper) => [0, 2, 10, 10.1].map((d) => S.taperWeight({ taper, support: 10 }, d));
  assertClose(["gaussian", "triangular", "boxcar"].flatMap(at), [1, Math.exp(-0.5), 0, 0, 1, 0.8, 0, 0, 1, 1, 1, 0]);
});

Deno.test("great circles have their known lengths", () => {
  const { places, ...metric } = S.geometryOf({ x: [0, 123, 179, -179], y: [90, -90, 0, 0], sphere: true });
  assertAlmostEquals(S.distance(metric, places, 0, places, 1), Math.PI * 6371, 1e-6);
  assertAlmostEquals(S.distance(metric, places, 2, places, 3), Math.PI * 6371 / 90, 1e-9);
});

Deno.test("the spatial index finds what a search of all pairs finds, on a line, ring, plane, torus and sphere", () => {
  const metrics = [[{}, 1], [{ periodX: 100 }, 1], [{}, 2], [{ periodX: 100 }, 2], [{ periodX: 100, periodY: 70 }, 2], [
    { sphere: true },
    2,
  ]];
  const property = fc.property(
    fc.constantFrom(...metrics),
    fc.nat(80),
    fc.constantFrom(0.01, 3, 20, 49, 60, 300),
    fc.boolean(),
    ([metric, axes], count, reach, layered) => {
      const scatter = (n) =>
        S.placesAt({
          x: between(n, -190, 190),
          y: axes > 1 ? [90, ...between(n, -90, 90)].slice(0, n) : undefined,
          z: between(n, 0, 9).map((z) => z < 2 ? NaN : z),
        });
      const from = scatter(15),
        to = scatter(count),
        localization = { support: reach * (metric.sphere ? 111 : 1), verticalSupport: layered ? 4 : undefined };
      const vertical = (i, j) =>
        layered && !Number.isNaN(from.z[i] - to.z[j]) ? S.taperWeight({ support: 4 }, from.z[i] - to.z[j]) : 1;
      assertClose(
        S.taperMatrix(metric, from, to, localization),
        S.tabulate(
          15,
          count,
          (i, j) => S.taperWeight(localization, S.distance(metric, from, i, to, j)) * vertical(i, j),
        ),
        1e-7,
      );
      const { starts, indices } = neighbours(metric, from, to, localization);
      assert(
        range(15).every((i) => new Set(indices.subarray(starts[i], starts[i + 1])).size === starts[i + 1] - starts[i]),
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 400 });
});

/** The field `f` on a geometry, interpolated to some places; NaN outside. */
function sampled(description, f, at) {
  const geometry = S.geometryOf(description),
    { x, y, z } = geometry.places,
    find = S.interpolator(geometry),
    places = S.placesAt(at);
  const values = x.map((_, i) => f(x[i], y?.[i], z?.[i]));
  return at.x.map((_, i) =>
    find(places, i) ? S.dot(find(places, i).weights, S.pick(values, find(places, i).indices)) : NaN
  );
}

function grid(xs, ys, zs = [undefined]) {
  const all = ys.flatMap((y) => zs.flatMap((z) => xs.map((x) => [x, y, z])));
  return {
    x: all.map(([x]) => x),
    y: all.map(([, y]) => y),
    z: zs[0] === undefined ? undefined : all.map(([, , z]) => z),
  };
}

Deno.test("interpolation is exact for a multilinear field, on uneven axes in any order", () => {
  const f = (x, y, z) => (1 + x) * (2 - y) * (3 + z),
    at = { x: [0, 7, ...between(20, 0, 7)], y: [5, -1, ...between(20, -1, 5)], z: [0, 3, ...between(20, 0, 3)] };
  assertClose(sampled(grid([0, 1, 7, 2.5], [5, 2, -1], [3, 0]), f, at), at.x.map((x, i) => f(x, at.y[i], at.z[i])));
});

Deno.test("longitude wraps on a globe, a region may straddle the date line, and the poles are covered", () => {
  const on = (xs, ys, f, x, y) => sampled({ ...grid(xs, ys), sphere: true }, f, { x, y });
  assertClose(on([0, 90, 180, 270], [-60, 0, 60], (x) => x, [315, -45, 360, -90], [0, 0, 0, 0]), [135, 135, 0, 270]);
  assertClose(on([0, 90, 180, 270], [-60, 0, 60], (x) => x, [0, 90, 0], [90, -90, 75]), [90, 180, 45]);
  assertEquals(
    on([160, 170, -180, -170], [0, 10], (x) => (x + 360) % 360, [175, 185, -170, 0, -169, 170], [0, 0, 10, 0, 0, 11]),
    [175, 185, 190, NaN, NaN, NaN],
  );
});

Deno.test("a single-precision edge counts as the edge, and scattered points give the nearest", () => {
  assertEquals(sampled({ x: [0.1, 0.7].map(Math.fround) }, (x) => +(x > 0.5), { x: [0.1, 0.7, 0.7001] }), [0, 1, NaN]);
  assertEquals(sampled({ x: [0, 4, 1], y: [0, 1, 5] }, (x) => x, { x: [3, 1, 4, 5], y: [0, 4, 5, 0] }), [4, 1, 1, NaN]);
  assertThrows(() => S.interpolation(S.lorenz63(), { x: [1] }), S.InputError, "no coordinates");
});
