// The two-scale Lorenz-96 in one set of variables, by the classical Runge-Kutta scheme.
//
// A tile is the whole ring by six members, with one row before it and two after. The large scales are `modes` real
// Fourier coefficients, with phases counted from half a point before the ring's start. Every such wave is even or odd
// about the start and about the quarter point, so the waves fall into four classes: even cosines, odd cosines, even
// sines and odd sines. Sums and differences of four mirrored rows then cut both transforms to a quarter of the ring.
// `basis` has a row for each point of that quarter and `samples` one for each large-scale point, with a column for each
// wave; `classes` holds the first column of each class, and then `modes`.
import { add, bytes, fma, getInt, mul, splat, sub } from "../simd";
import { gemm } from "../linalg/gemm";
import { copy, fill } from "../vector/blas";

const WIDTH = 6;
const ROW: usize = 48;
/** The rows of the quarter that are done at once, so that their part of the basis stays in the first-level cache. */
const CHUNK = 42;
const PART: usize = 2016; // CHUNK rows

/** Stores the four classes' combinations of the values at phases t, pi - t, pi + t and 2 pi - t. */
@inline function fold(parts: usize, a: v128, b: v128, c: v128, d: v128): void {
  const outerSum = add(a, d), innerSum = add(b, c), outerGap = sub(a, d), innerGap = sub(b, c);
  v128.store(parts, add(outerSum, innerSum));
  v128.store(parts, sub(outerSum, innerSum), PART);
  v128.store(parts, sub(outerGap, innerGap), 2 * PART);
  v128.store(parts, add(outerGap, innerGap), 3 * PART);
}

/** Stage `kind` at one place, given its large-scale forcing. `at` points to the row before it in the first buffer. */
@inline function point(kind: i32, at: usize, area: usize, drive: v128, coupling: v128, reach: v128, weight: v128): v128 {
  // The four buffers are the state, the sum of the stages, and two that the stages' arguments take in turn.
  const from = kind == 0 ? at : kind == 2 ? at + 3 * area : at + 2 * area, here = v128.load(from, ROW);
  const advection = mul(v128.load(from, 2 * ROW), sub(v128.load(from), v128.load(from, 3 * ROW)));
  const slope = fma(coupling, advection, sub(drive, here));
  const total = fma(weight, slope, kind == 0 ? here : v128.load(at + area, ROW));
  if (kind == 3) {
    v128.store(at, total, ROW);
    return total;
  }
  const next = fma(reach, slope, kind == 0 ? here : v128.load(at, ROW));
  v128.store(at + area, total, ROW);
  v128.store(kind == 1 ? at + 3 * area : at + 2 * area, next, ROW);
  return next;
}

/** One stage on a chunk and its three mirror images. `parts` brings the forcing and takes the result, both folded. */
@inline function stageRows(
  kind: i32, rows: i32, rising: usize, falling: usize, half: usize, area: usize, parts: usize, coupling: f64,
  reach: f64, weight: f64,
): void {
  const h = splat(coupling), r = splat(reach), w = splat(weight);
  let up = rising, down = falling, part = parts;
  for (let i = 0; i < rows; i++, down -= 2 * ROW) {
    for (const end = part + ROW; part < end; part += 16, up += 16, down += 16) {
      const evenCos = v128.load(part), oddCos = v128.load(part, PART);
      const evenSin = v128.load(part, 2 * PART), oddSin = v128.load(part, 3 * PART);
      const outerCos = add(evenCos, oddCos), innerCos = sub(evenCos, oddCos);
      const outerSin = add(oddSin, evenSin), innerSin = sub(oddSin, evenSin);
      const a = point(kind, up, area, add(outerCos, outerSin), h, r, w);
      const d = point(kind, down + half, area, sub(outerCos, outerSin), h, r, w);
      const b = point(kind, down, area, add(innerCos, innerSin), h, r, w);
      const c = point(kind, up + half, area, sub(innerCos, innerSin), h, r, w);
      fold(part, a, b, c, d);
    }
  }
}

function stageChunk(
  stage: i32, rows: i32, rising: usize, falling: usize, half: usize, area: usize, parts: usize, coupling: f64, dt: f64,
): void {
  if (stage == 0) stageRows(0, rows, rising, falling, half, area, parts, coupling, dt / 2, dt / 6);
  else if (stage == 1) stageRows(1, rows, rising, falling, half, area, parts, coupling, dt / 2, dt / 3);
  else if (stage == 2) stageRows(2, rows, rising, falling, half, area, parts, coupling, dt, dt / 3);
  else stageRows(3, rows, rising, falling, half, area, parts, coupling, 0, dt / 6);
}

function foldChunk(rows: i32, up: usize, down: usize, half: usize, parts: usize): void {
  for (let i = 0; i < rows; i++, down -= 2 * ROW) {
    for (const end = parts + ROW; parts < end; parts += 16, up += 16, down += 16) {
      fold(parts, v128.load(up, ROW), v128.load(down, ROW), v128.load(up + half, ROW), v128.load(down + half, ROW));
    }
  }
}

/** Adds a folded chunk's inner products with the waves to `coefficients`. */
function project(rows: i32, modes: i32, basis: usize, classes: usize, parts: usize, coefficients: usize): void {
  for (let c = 0; c < 4; c++) {
    const first = getInt(classes, c), count = getInt(classes, c + 1) - first, target = coefficients + first * ROW;
    gemm(count, WIDTH, rows, 1, basis + bytes(first), 8, bytes(modes), parts + c * PART, ROW, 1, target, ROW);
  }
}

/** Each class's sum of waves on a chunk. */
function synthesize(rows: i32, modes: i32, basis: usize, classes: usize, coefficients: usize, parts: usize): void {
  for (let c = 0; c < 4; c++) {
    const first = getInt(classes, c), count = getInt(classes, c + 1) - first, source = coefficients + first * ROW;
    gemm(rows, WIDTH, count, 1, basis + bytes(first), bytes(modes), 8, source, ROW, 0, parts + c * PART, ROW);
  }
}

/** From the state's inner products with the waves to the coefficients of the large scales' advection plus F. */
function largeScaleDrive(
  size: i32, modes: i32, samples: usize, forcing: f64, coefficients: usize, drive: usize, work: usize,
): void {
  const values = work + 2 * ROW, slopes = values + (modes + 1) * ROW;
  gemm(modes, WIDTH, modes, 1.0 / <f64>size, samples, bytes(modes), 8, coefficients, ROW, 0, values, ROW);
  copy(2 * WIDTH, work + modes * ROW, work);
  copy(WIDTH, values, values + modes * ROW);
  for (let i: usize = 0; i < <usize>modes * ROW; i += 16) {
    const difference = sub(v128.load(work + i, 3 * ROW), v128.load(work + i));
    v128.store(slopes + i, fma(difference, v128.load(work + i, ROW), splat(forcing)));
  }
  gemm(modes, WIDTH, modes, 1.0 / <f64>modes, samples, 8, bytes(modes), slopes, ROW, 0, drive, ROW);
}

function wrap(size: i32, buffer: usize): void {
  copy(WIDTH, buffer + size * ROW, buffer);
  copy(2 * WIDTH, buffer + ROW, buffer + (size + 1) * ROW);
}

/** The doubles of `work` that `advance` needs. */
export function workSize(size: i32, modes: i32): i32 {
  return WIDTH * (4 * (size + 3) + 4 * CHUNK + 4 * modes + 3);
}

/** Advances tiles `begin` to `end` of `states` in place. `size` is a multiple of 4. */
export function advance(
  begin: i32, end: i32, work: usize, size: i32, modes: i32, members: i32, states: usize, basis: usize, samples: usize,
  classes: usize, steps: i32, dt: f64, coupling: f64, forcing: f64,
): void {
  const area = <usize>(size + 3) * ROW, half = <usize>(size / 2) * ROW, quarter = size / 4;
  const parts = work + 4 * area, coefficients = parts + 4 * PART, drive = coefficients + modes * ROW;
  for (let tile = begin; tile < end; tile++) {
    const corner = states + bytes(tile * WIDTH), width = min(WIDTH, members - tile * WIDTH);
    if (width < WIDTH) fill(size * WIDTH, 0, work + ROW);
    for (let i = 0; i < size; i++) copy(width, corner + bytes(i * members), work + (i + 1) * ROW);
    // Stage -1 only finds the first coefficients. Each later one leaves those that the next needs.
    for (let count = -1; count < 4 * steps; count++) {
      const stage = count & 3;
      if (count >= 0) largeScaleDrive(size, modes, samples, forcing, coefficients, drive, drive + modes * ROW);
      fill(modes * WIDTH, 0, coefficients);
      for (let first = 0; first < quarter; first += CHUNK) {
        const rows = min(CHUNK, quarter - first), waves = basis + bytes(first * modes);
        const rising = work + first * ROW, falling = work + half - (first + 1) * ROW;
        if (count < 0) {
          foldChunk(rows, rising, falling, half, parts);
        } else {
          synthesize(rows, modes, waves, classes, drive, parts);
          stageChunk(stage, rows, rising, falling, half, area, parts, coupling, dt);
        }
        project(rows, modes, waves, classes, parts, coefficients);
      }
      wrap(size, stage == 3 ? work : stage == 1 ? work + 3 * area : work + 2 * area);
    }
    for (let i = 0; i < size; i++) copy(width, work + (i + 1) * ROW, corner + bytes(i * members));
  }
}
