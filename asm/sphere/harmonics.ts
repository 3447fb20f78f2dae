// Spherical-harmonic transforms of many fields at once, as small matrix products.
//
// A spectral array is [coefficient][field], each entry a vector of its real and imaginary part. Coefficients go by
// order m and then by degree n, from m to one past the truncation, which winds need. A ring is a latitude and its
// mirror image in the equator: [longitude][field], each entry a vector of its northern and southern value. Models work
// one ring at a time, so the whole grid never has to leave the cache.
//
// Both products use every symmetry. Degrees split by their parity about the equator. Longitudes stand at the centres of
// cells, so orders split by their parity about 90°, cosines and sines about 0°, and a quarter of the circle is enough.
// At the sizes in use that is faster than an FFT. lib/math/sphere_tables.ts makes the tables.
import { add, bytes, get, mul, splat, sub } from "../simd";
import { gemm, pairedProduct } from "../linalg/gemm";

/** The size in bytes of `count` vectors. */
@inline export function pairs(count: i32): usize { return <usize>count << 4; }

@unmanaged export class Sphere {
  truncation: i32;
  /** The number of rings, which is also the number of longitudes in a quarter of the circle. */
  rings: i32;
  coefficients: i32;
  /** The sine of each ring's northern latitude, from the equator to the pole. */
  sines: usize;
  /** The share of the sphere that one point of each ring stands for. */
  areas: usize;
  /** [coefficient]: see `Harmonic` in calculus.ts. */
  harmonics: usize;
  /** [coefficient][ring]: the Legendre functions. */
  legendre: usize;
  /** [order][longitude]: vectors of the cosine and minus the sine, with a mean square of one. */
  waves: usize;
  /** [ring][order][parity about the equator][field], with `slab` bytes from one ring to the next. */
  fourier: usize;
  slab: usize;
  /** [longitude][parity of the order][parity about the equator][field]. */
  folded: usize;
  /** Two rings for the caller's use. */
  ring: usize;
  otherRing: usize;
  /** The first scratch memory that is not taken. */
  free: usize;

  take(size: usize): usize {
    const address = this.free;
    this.free += size;
    return address;
  }

  /** A spectral array of `fields` fields. */
  takeSpectral(fields: i32): usize { return this.take(pairs(this.coefficients * fields)); }
}

/** Lays out the scratch memory at `work` for transforms of up to `most` fields. */
export function sphereAt(work: usize, truncation: i32, rings: i32, tables: usize, most: i32): Sphere {
  const sphere = changetype<Sphere>(work), coefficients = (truncation + 1) * (truncation + 4) / 2;
  sphere.truncation = truncation;
  sphere.rings = rings;
  sphere.coefficients = coefficients;
  sphere.sines = tables;
  sphere.areas = tables + bytes(rings);
  sphere.harmonics = sphere.areas + bytes(rings);
  sphere.legendre = sphere.harmonics + bytes(4 * coefficients);
  sphere.waves = sphere.legendre + bytes(coefficients * rings);
  sphere.free = work + 128;
  sphere.slab = pairs(2 * (truncation + 1) * most + 4);
  sphere.fourier = sphere.take(rings * sphere.slab);
  sphere.folded = sphere.take(pairs(4 * rings * most));
  sphere.ring = sphere.take(pairs(4 * rings * most));
  sphere.otherRing = sphere.take(pairs(4 * rings * most));
  return sphere;
}

/** The Legendre transform: from a spectral array to the Fourier coefficients of all rings, or back. */
function legendre(sphere: Sphere, toRings: bool, fields: i32, spectral: usize): void {
  const rings = sphere.rings, row = pairs(fields), line = bytes(rings);
  for (let m = 0, first = 0; m <= sphere.truncation; m++) {
    const degrees = sphere.truncation + 2 - m;
    for (let parity = 0; parity < 2; parity++) {
      const count = (degrees + 1 - parity) >> 1, table = sphere.legendre + (first + parity) * line;
      const modes = spectral + (first + parity) * row, fourier = sphere.fourier + (2 * m + parity) * row;
      if (toRings) gemm(rings, 2 * fields, count, 1, table, 8, 2 * line, modes, 2 * row, 0, fourier, sphere.slab);
      else gemm(count, 2 * fields, rings, 1, table, 2 * line, 8, fourier, sphere.slab, 0, modes, 2 * row);
    }
    first += degrees;
  }
}

/** Starts a synthesis. `synthesizeRing` then gives the values of any ring. */
export function beginSynthesis(sphere: Sphere, fields: i32, spectral: usize): void {
  legendre(sphere, true, fields, spectral);
}

/** Ends an analysis, once `analyzeRing` has had every ring. */
export function endAnalysis(sphere: Sphere, fields: i32, spectral: usize): void {
  legendre(sphere, false, fields, spectral);
}

/** From the cosine and sine sums of the north and of the south, to the values east and west of a meridian. */
@inline function storeMirrored(north: v128, south: v128, east: usize, west: usize): void {
  const cosines = f64x2.shuffle(north, south, 0, 2), sines = f64x2.shuffle(north, south, 1, 3);
  v128.store(east, add(cosines, sines));
  v128.store(west, sub(cosines, sines));
}

/** Writes the values of ring `j` to `ring`. */
export function synthesizeRing(sphere: Sphere, fields: i32, j: i32, ring: usize): void {
  const quarter = sphere.rings, row = pairs(fields), line = pairs(quarter), folded = sphere.folded;
  for (let parity = 0; parity < 2; parity++) {
    const orders = (sphere.truncation + 2 - parity) >> 1, fourier = sphere.fourier + j * sphere.slab + 2 * parity * row;
    const waves = sphere.waves + parity * line;
    pairedProduct(quarter, 2 * fields, orders, waves, 16, 2 * line, fourier, 4 * row, folded + 2 * parity * row, 4 * row);
  }
  for (let i = 0; i < quarter; i++) {
    const from = folded + 4 * i * row, east = ring + i * row, west = ring + (4 * quarter - 1 - i) * row;
    const half = 2 * quarter * row;
    for (let f: usize = 0; f < row; f += 16) {
      const a = v128.load(from + f), b = v128.load(from + row + f);
      const c = v128.load(from + 2 * row + f), d = v128.load(from + 3 * row + f);
      const evenNorth = add(a, b), evenSouth = sub(a, b), oddNorth = add(c, d), oddSouth = sub(c, d);
      storeMirrored(add(evenNorth, oddNorth), add(evenSouth, oddSouth), east + f, west + f);
      storeMirrored(sub(evenNorth, oddNorth), sub(evenSouth, oddSouth), east + half + f, west - half + f);
    }
  }
}

/** The reverse of `storeMirrored`, for the parts that are even and odd about the equator. */
@inline function storeFolded(cosines: v128, sines: v128, area: v128, even: usize, odd: usize): void {
  const north = f64x2.shuffle(cosines, sines, 0, 2), south = f64x2.shuffle(cosines, sines, 1, 3);
  v128.store(even, mul(area, add(north, south)));
  v128.store(odd, mul(area, sub(north, south)));
}

/** Takes in the values of ring `j`. This overwrites that ring of a synthesis under way, and no other. */
export function analyzeRing(sphere: Sphere, fields: i32, j: i32, ring: usize): void {
  const quarter = sphere.rings, row = pairs(fields), line = pairs(quarter), folded = sphere.folded;
  const area = splat(get(sphere.areas, j)), half = 2 * quarter * row;
  for (let i = 0; i < quarter; i++) {
    const to = folded + 4 * i * row, east = ring + i * row, west = ring + (4 * quarter - 1 - i) * row;
    for (let f: usize = 0; f < row; f += 16) {
      const a = v128.load(east + f), b = v128.load(west + f), c = v128.load(east + half + f), d = v128.load(west - half + f);
      const nearCosines = add(a, b), nearSines = sub(a, b), farCosines = add(c, d), farSines = sub(c, d);
      storeFolded(add(nearCosines, farCosines), add(nearSines, farSines), area, to + f, to + row + f);
      storeFolded(sub(nearCosines, farCosines), sub(nearSines, farSines), area, to + 2 * row + f, to + 3 * row + f);
    }
  }
  for (let parity = 0; parity < 2; parity++) {
    const orders = (sphere.truncation + 2 - parity) >> 1, fourier = sphere.fourier + j * sphere.slab + 2 * parity * row;
    const waves = sphere.waves + parity * line;
    pairedProduct(orders, 2 * fields, quarter, waves, 2 * line, 16, folded + 2 * parity * row, 4 * row, fourier, 4 * row);
  }
}
