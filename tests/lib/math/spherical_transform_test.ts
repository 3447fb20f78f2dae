import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";

const gap = (a, b) => a.reduce((most, value, k) => Math.max(most, Math.abs(value - b[k])), 0);

/** Columns of f(longitude, latitude) in radians; several functions are stacked. */
function sampled({ longitudes, latitudes, areas }, ...functions) {
  return S.tabulate(functions.length * areas.length, 1, (k) => {
    const [x, y] = [longitudes[k % longitudes.length], latitudes[Math.floor(k / longitudes.length) % latitudes.length]];
    return functions[Math.floor(k / areas.length)](x * Math.PI / 180, y * Math.PI / 180);
  });
}

function randomCoefficients({ orders, degrees }, fields, columns) {
  const random = new S.Random(orders.length), count = orders.length;
  const draw = (used) => S.tabulate(fields * count, columns, (c) => used(c % count) ? random.normal() : 0);
  return { re: draw((c) => fields === 1 || degrees[c] > 0), im: draw((c) => orders[c] > 0) };
}

for (const [truncation, longitudes] of [[1, 16], [5, 16], [21, 64], [30, 96], [42, 128]]) {
  Deno.test(`spherical transforms of scalars and winds round-trip to 1e-12 at T${truncation}`, () => {
    const sphere = S.sphericalTransform(truncation);
    assertEquals([sphere.longitudes.length, sphere.latitudes.length], [longitudes, longitudes / 2]);
    const scalars = randomCoefficients(sphere, 1, 3), winds = randomCoefficients(sphere, 2, 3);
    const grid = sphere.toGrid(scalars), back = sphere.toSpectral(grid);
    const windsBack = sphere.windsToSpectral(sphere.windsToGrid(winds, 3), 3);
    for (const part of ["re", "im"]) {
      assert(gap(back[part].data, scalars[part].data) < 1e-12);
      assert(gap(windsBack[part].data, winds[part].data) < 1e-12);
    }
    const meanSquare = S.dot(sphere.areas, S.column(grid, 0).map((value) => value * value));
    assertAlmostEquals(meanSquare / (S.columnSquares(scalars.re)[0] + S.columnSquares(scalars.im)[0]), 1, 1e-12);
  });
}

Deno.test("a harmonic in closed form has one coefficient", () => {
  const sphere = S.sphericalTransform(10), scale = Math.sqrt(105 / 4);
  const field = sampled(sphere, (x, y) => scale * Math.cos(y) ** 2 * Math.sin(y) * Math.cos(2 * x + 0.3));
  const { re, im } = sphere.toSpectral(field);
  const only = (value) => Array.from(sphere.orders, (m, c) => m === 2 && sphere.degrees[c] === 3 ? value : 0);
  assert(gap(re.data, only(Math.cos(0.3))) < 1e-13 && gap(im.data, only(Math.sin(0.3))) < 1e-13);
});

Deno.test("vorticity and divergence match a tilted rotation plus a gradient", () => {
  const sphere = S.sphericalTransform(10), count = sphere.orders.length, { sin, cos } = Math;
  // The rotation is about an axis in the equator, and the potential is cos(y) sin(x).
  const winds = sampled(sphere, (x, y) => -sin(y) * cos(x) + cos(x), (x, y) => sin(x) - sin(y) * sin(x));
  const { re, im } = sphere.windsToSpectral(winds, 2);
  const part = (k) =>
    sphere.toGrid({ re: S.rowRange(re, k * count, (k + 1) * count), im: S.rowRange(im, k * count, (k + 1) * count) });
  assert(gap(part(0).data, sampled(sphere, (x, y) => cos(y) * cos(x)).data) < 1e-13);
  assert(gap(part(1).data, sampled(sphere, (x, y) => -cos(y) * sin(x)).data) < 1e-13);
});

Deno.test("a change of truncation keeps a smooth field, and bad sizes are refused", () => {
  const [coarse, fine] = [5, 21].map(S.sphericalTransform),
    smooth = (x, y) => Math.cos(y) ** 3 * Math.sin(3 * x) + Math.sin(y);
  for (const [from, to] of [[coarse, fine], [fine, coarse]]) {
    assert(
      gap(to.toGrid(from.retruncate(from.toSpectral(sampled(from, smooth)), to)).data, sampled(to, smooth).data) <
        1e-13,
    );
  }
  assertThrows(() => S.sphericalTransform(2.5), S.InputError, "whole number");
  assertThrows(() => fine.toSpectral(S.matrix(100, 1)), S.InputError, "2048");
});
