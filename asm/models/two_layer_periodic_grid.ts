// The way between the waves and the grid of the doubly periodic two-layer model, and the products formed on the grid.
//
// The two lanes are the two layers, so one member fills them. With n points a side, waves up to m = (n - 1) / 3 are kept.
// A `plane` is a complex array [n][2 m + 1][lane]: rows are y or its wavenumber l, and columns are the kept wavenumbers
// k = 0..m, -m..-1. It is transformed along y as a whole. Along x a few rows at a time are turned into a `tile`
// [n][rows][lane], which stays in the cache. Only forward transforms are used: waves stored at (-k, -l) give the grid.
import { add, bytes, fnma, high, low, mul, sub } from "../simd";
import { fill } from "../vector/blas";
import { fftInEither } from "../fft/stockham";

/** The most rows in a tile. It is even. */
export const TILE_ROWS = 8;

@inline export function highestWave(n: i32): i32 { return (n - 1) / 3; }
@inline export function planeColumns(n: i32): i32 { return 2 * highestWave(n) + 1; }
/** The size in bytes of `count` pairs of lanes. */
@inline export function pairs(count: i32): usize { return <usize>count << 4; }
/** The bytes from the real part of a plane to the imaginary part. */
@inline export function planePart(n: i32): usize { return pairs(n * planeColumns(n)); }
@inline export function swapLanes(a: v128): v128 { return v128.shuffle<f64>(a, a, 1, 0); }

/** Of two buffers that lie `size` bytes apart from `first` on, the one that is not `used`. */
@inline export function spareOf(first: usize, size: usize, used: usize): usize { return used == first ? first + size : first; }

/** Transforms along y the one of two `planes` that is `used`, and returns the one with the result. */
export function transformPlane(n: i32, planes: usize, used: usize, roots: usize): usize {
  return fftInEither(n, 2 * planeColumns(n), used, roots, spareOf(planes, 2 * planePart(n), used));
}

/** The same along x, for two `tiles`. */
export function transformTile(n: i32, rows: i32, tiles: usize, used: usize, roots: usize): usize {
  return fftInEither(n, 2 * rows, used, roots, spareOf(tiles, pairs(2 * n * TILE_ROWS), used));
}

/** Copies `rows` rows of a plane, from the one at `first`, into a tile or back. */
@inline function exchange(toTile: bool, n: i32, rows: i32, first: usize, tile: usize): void {
  const m = highestWave(n), pitch = pairs(2 * m + 1), part = planePart(n), line = pairs(rows), tilePart = n * line;
  for (let column = 0; column <= 2 * m; column++) {
    const start = tile + (column <= m ? column : column + n - 2 * m - 1) * line;
    for (let inTile = start, inPlane = first + pairs(column); inTile < start + line; inTile += 16, inPlane += pitch) {
      v128.store(toTile ? inTile : inPlane, v128.load(toTile ? inPlane : inTile));
      v128.store(toTile ? inTile + tilePart : inPlane + part, v128.load(toTile ? inPlane + part : inTile + tilePart));
    }
  }
}

export function fillTile(n: i32, rows: i32, first: usize, tile: usize): void {
  const m = highestWave(n), dropped = 2 * rows * (n - 2 * m - 1);
  exchange(true, n, rows, first, tile);
  fill(dropped, 0, tile + pairs((m + 1) * rows));
  fill(dropped, 0, tile + pairs((n + m + 1) * rows));
}

export function emptyTile(n: i32, rows: i32, first: usize, tile: usize): void {
  exchange(false, n, rows, first, tile);
}

/** Squares u + i v at one point, and returns u₁ v₂ and u₂ v₁. */
@inline function squareWind(at: usize, part: usize): v128 {
  const u = v128.load(at), v = v128.load(at + part);
  v128.store(at, fnma(v, v, mul(u, u)));
  v128.store(at + part, mul(add(u, u), v));
  return mul(u, swapLanes(v));
}

/** Squares a tile of u + i v. u₁ v₂ - u₂ v₁ goes to `cross` [n][n / 2], with even y as real and odd y as imaginary parts. */
function multiplyTile(n: i32, rows: i32, tile: usize, cross: usize): void {
  const part = pairs(n * rows), pitch = bytes(n / 2), crossPart = n * pitch;
  for (let x = 0; x < n; x++, cross += pitch) {
    for (let to = cross; to < cross + bytes(rows / 2); to += 8, tile += 32) {
      const even = squareWind(tile, part), odd = squareWind(tile + 16, part);
      const both = sub(v128.shuffle<f64>(even, odd, 0, 2), v128.shuffle<f64>(even, odd, 1, 3));
      store<f64>(to, low(both));
      store<f64>(to + crossPart, high(both));
    }
  }
}

/** Takes a plane of u + i v, already transformed along y, to that of its square, and fills `cross`. */
export function multiplyOnGrid(n: i32, plane: usize, tiles: usize, cross: usize, roots: usize): void {
  for (let y = 0; y < n; y += TILE_ROWS) {
    const rows = min(TILE_ROWS, n - y), first = plane + pairs(y * planeColumns(n));
    fillTile(n, rows, first, tiles);
    const winds = transformTile(n, rows, tiles, tiles, roots);
    multiplyTile(n, rows, winds, cross + bytes(y / 2));
    emptyTile(n, rows, first, transformTile(n, rows, tiles, winds, roots));
  }
}

/**
 * Twice the transform of the real field in `cross`, as a complex array [l][k = 0..m] without lanes. `cross` is followed
 * by a buffer as large, and the result is in either.
 */
export function transformCross(n: i32, cross: usize, roots: usize): usize {
  const size = bytes(n * n), waves = highestWave(n) + 1, pitch = bytes(n / 2), part = n * pitch;
  const packed = fftInEither(n, n / 2, cross, roots, cross + size), split = spareOf(cross, size, packed);
  const splitPitch = bytes(waves), splitPart = n * splitPitch;
  for (let k = 0; k < waves; k++) {
    const own = packed + k * pitch, mirror = packed + (k ? n - k : 0) * pitch;
    for (let at: usize = 0, to = split + bytes(k); at < pitch; at += 8, to += 2 * splitPitch) {
      const ownRe = load<f64>(own + at), ownIm = load<f64>(own + at + part);
      const mirrorRe = load<f64>(mirror + at), mirrorIm = load<f64>(mirror + at + part);
      store<f64>(to, ownRe + mirrorRe);
      store<f64>(to + splitPart, ownIm - mirrorIm);
      store<f64>(to + splitPitch, ownIm + mirrorIm);
      store<f64>(to + splitPitch + splitPart, mirrorRe - ownRe);
    }
  }
  return fftInEither(n, waves, split, roots, packed);
}
