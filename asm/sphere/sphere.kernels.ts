// Spherical-harmonic transforms of the columns of a matrix.
import { bytes, high, low } from "../simd";
import { harmonicOf } from "./calculus";
import { toGrid, toSpectral } from "./grid_fields";
import { pairs, sphereAt } from "./harmonics";

/**
 * Transforms columns `begin` to `end` of `grid` to those of `re` and `im`, or the other way. A column holds one scalar
 * field, or with `vector` the two components of a wind; its coefficients are then of vorticity and of divergence.
 */
export function transform(
  begin: i32, end: i32, work: usize, truncation: i32, rings: i32, tables: usize, synthesis: bool, vector: bool,
  radius: f64, columns: i32, grid: usize, re: usize, im: usize,
): void {
  const vectors = vector ? 1 : 0, fields = 1 + vectors, stride = bytes(columns);
  const sphere = sphereAt(work, truncation, rings, tables, fields);
  const spectral = sphere.takeSpectral(fields), spare = sphere.takeSpectral(fields);
  for (let k = begin; k < end; k++) {
    if (!synthesis) toSpectral(sphere, vectors, 1 - vectors, radius, grid + bytes(k), stride, spectral, spare);
    for (let f = 0, at = bytes(k); f < fields; f++) {
      for (let c = 0; c < sphere.coefficients; c++) {
        const entry = spectral + pairs(c * fields + f), kept = harmonicOf(sphere, c).above != 0;
        if (synthesis) v128.store(entry, kept ? f64x2(load<f64>(re + at), load<f64>(im + at)) : f64x2(0, 0));
        if (!kept) continue;
        if (!synthesis) {
          store<f64>(re + at, low(v128.load(entry)));
          store<f64>(im + at, high(v128.load(entry)));
        }
        at += stride;
      }
    }
    if (synthesis) toGrid(sphere, vectors, 1 - vectors, radius, spectral, grid + bytes(k), stride, spare);
  }
}
