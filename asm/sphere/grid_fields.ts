// Between fields on the Gaussian grid and their spectral array.
//
// The grid side is [field][latitude][longitude], from south to north, with `stride` bytes between values, so it may be
// one member of an ensemble. It holds `vectors` eastward components, as many northward ones, and then `scalars`
// scalars. The spectral side holds vorticities, divergences and scalars. `spare` is a spectral array of the same size.
import { get, high, low, mul, splat } from "../simd";
import { curls, divergences, truncated, winds } from "./calculus";
import { analyzeRing, beginSynthesis, endAnalysis, pairs, Sphere, synthesizeRing } from "./harmonics";

/** Copies ring `j` to the grid or from it. The first `components` fields are multiplied by `factor` / cos(latitude). */
@inline function exchange(
  toGrid: bool, sphere: Sphere, fields: i32, components: i32, factor: f64, j: i32, grid: usize, stride: usize,
): void {
  const rings = sphere.rings, line = stride * (4 * rings), sine = get(sphere.sines, j), row = pairs(fields);
  for (let f = 0; f < fields; f++) {
    const scale = splat(f < components ? factor / sqrt((1 - sine) * (1 + sine)) : 1);
    const north = grid + (2 * rings * f + rings + j) * line, south = north - (2 * j + 1) * line;
    for (let at: usize = 0, ring = sphere.ring + pairs(f); at < line; at += stride, ring += row) {
      if (toGrid) {
        const both = mul(scale, v128.load(ring));
        store<f64>(north + at, low(both));
        store<f64>(south + at, high(both));
      } else {
        v128.store(ring, mul(scale, v128.load64_lane(south + at, v128.load64_zero(north + at), 1)));
      }
    }
  }
}

export function toSpectral(
  sphere: Sphere, vectors: i32, scalars: i32, radius: f64, grid: usize, stride: usize, spectral: usize, spare: usize,
): void {
  const fields = 2 * vectors + scalars, row = pairs(fields), first = pairs(2 * vectors);
  for (let j = 0; j < sphere.rings; j++) {
    exchange(false, sphere, fields, 2 * vectors, 1 / radius, j, grid, stride);
    analyzeRing(sphere, fields, j, sphere.ring);
  }
  endAnalysis(sphere, fields, spare);
  curls(sphere, vectors, spare, row, spectral, row);
  divergences(sphere, vectors, spare, row, spectral + pairs(vectors), row);
  truncated(sphere, scalars, spare + first, row, spectral + first, row);
}

export function toGrid(
  sphere: Sphere, vectors: i32, scalars: i32, radius: f64, spectral: usize, grid: usize, stride: usize, spare: usize,
): void {
  const fields = 2 * vectors + scalars, row = pairs(fields), first = pairs(2 * vectors);
  winds(sphere, vectors, spectral, row, spare, row);
  truncated(sphere, scalars, spectral + first, row, spare + first, row);
  beginSynthesis(sphere, fields, spare);
  for (let j = 0; j < sphere.rings; j++) {
    synthesizeRing(sphere, fields, j, sphere.ring);
    exchange(true, sphere, fields, 2 * vectors, radius, j, grid, stride);
  }
}
