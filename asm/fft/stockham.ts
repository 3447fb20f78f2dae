// The complex discrete Fourier transform down the columns of a matrix, by Stockham's self-sorting passes.
//
// Real and imaginary parts are separate `length` x `columns` arrays. A pass of radix r sees its input as
// [r][groups][run] and writes [groups][r][run], where a run is contiguous and shares its twiddle factors. The run
// starts as one row and grows by r in each pass, so even a single column fills the lanes after the first pass.
// `roots` holds cos and -sin of 2 pi k / length, interleaved.
import { add, bytes, fma, fnma, loadOne, mul, splat, storeOne, sub } from "../simd";
import { copy } from "../vector/blas";

@inline function read(whole: bool, address: usize): v128 { return whole ? v128.load(address) : loadOne(address); }

/** Stores (re + i im) times the root of unity at `root`. The imaginary part goes `part` bytes further on. */
@inline function write(whole: bool, to: usize, part: usize, re: v128, im: v128, root: usize): void {
  const c = v128.load64_splat(root), s = v128.load64_splat(root, 8);
  const x = fnma(im, s, mul(re, c)), y = fma(re, s, mul(im, c));
  if (whole) {
    v128.store(to, x);
    v128.store(to + part, y);
  } else {
    storeOne(to, x);
    storeOne(to + part, y);
  }
}

@inline function butterfly2(
  whole: bool, from: usize, gap: usize, to: usize, run: usize, part: usize, roots: usize, turn: usize,
): void {
  const ar = read(whole, from), ai = read(whole, from + part);
  const br = read(whole, from + gap), bi = read(whole, from + gap + part);
  write(whole, to, part, add(ar, br), add(ai, bi), roots);
  write(whole, to + run, part, sub(ar, br), sub(ai, bi), roots + turn);
}

@inline function butterfly4(
  whole: bool, from: usize, gap: usize, to: usize, run: usize, part: usize, roots: usize, turn: usize,
): void {
  const ar = read(whole, from), ai = read(whole, from + part);
  const cr = read(whole, from + 2 * gap), ci = read(whole, from + 2 * gap + part);
  const pr = add(ar, cr), pi = add(ai, ci), mr = sub(ar, cr), mi = sub(ai, ci);
  const br = read(whole, from + gap), bi = read(whole, from + gap + part);
  const dr = read(whole, from + 3 * gap), di = read(whole, from + 3 * gap + part);
  const qr = add(br, dr), qi = add(bi, di), nr = sub(br, dr), ni = sub(bi, di);
  write(whole, to, part, add(pr, qr), add(pi, qi), roots);
  write(whole, to + run, part, add(mr, ni), sub(mi, nr), roots + turn);
  write(whole, to + 2 * run, part, sub(pr, qr), sub(pi, qi), roots + 2 * turn);
  write(whole, to + 3 * run, part, sub(mr, ni), add(mi, nr), roots + 3 * turn);
}

/** Any odd radix. Outputs k and radix - k share their sums; `unit` is the offset of the radix's own first root. */
@inline function butterflyOdd(
  whole: bool, radix: i32, unit: usize, from: usize, gap: usize, to: usize, run: usize, part: usize, roots: usize,
  turn: usize,
): void {
  const circle = <usize>radix * unit;
  for (let k = 0; 2 * k < radix; k++) {
    let evenRe = read(whole, from), evenIm = read(whole, from + part), oddRe = splat(0), oddIm = splat(0);
    let angle: usize = 0;
    for (let j = 1; 2 * j < radix; j++) {
      angle += k * unit;
      if (angle >= circle) angle -= circle;
      const c = v128.load64_splat(roots + angle), s = v128.load64_splat(roots + angle, 8);
      const a = from + j * gap, b = from + (radix - j) * gap;
      const ar = read(whole, a), ai = read(whole, a + part), br = read(whole, b), bi = read(whole, b + part);
      evenRe = fma(c, add(ar, br), evenRe), evenIm = fma(c, add(ai, bi), evenIm);
      oddRe = fnma(s, sub(ai, bi), oddRe), oddIm = fma(s, sub(ar, br), oddIm);
    }
    write(whole, to + k * run, part, add(evenRe, oddRe), add(evenIm, oddIm), roots + k * turn);
    if (k) write(whole, to + (radix - k) * run, part, sub(evenRe, oddRe), sub(evenIm, oddIm), roots + (radix - k) * turn);
  }
}

function pass(radix: i32, groups: i32, done: i32, columns: i32, source: usize, target: usize, roots: usize): void {
  const run = bytes(done * columns), even = run & ~15, gap = groups * run, part = radix * gap;
  const unit = <usize>(groups * done) << 4;
  for (let group = 0; group < groups; group++) {
    const from = source + group * run, to = target + group * radix * run, turn = <usize>(group * done) << 4;
    if (radix == 4) {
      for (let i: usize = 0; i < even; i += 16) butterfly4(true, from + i, gap, to + i, run, part, roots, turn);
      if (even < run) butterfly4(false, from + even, gap, to + even, run, part, roots, turn);
    } else if (radix == 2) {
      for (let i: usize = 0; i < even; i += 16) butterfly2(true, from + i, gap, to + i, run, part, roots, turn);
      if (even < run) butterfly2(false, from + even, gap, to + even, run, part, roots, turn);
    } else {
      for (let i: usize = 0; i < even; i += 16) {
        butterflyOdd(true, radix, unit, from + i, gap, to + i, run, part, roots, turn);
      }
      if (even < run) butterflyOdd(false, radix, unit, from + even, gap, to + even, run, part, roots, turn);
    }
  }
}

/**
 * The forward transform in place. `data` holds the real parts and then the imaginary parts; `work` is as large.
 * A prime factor p of the length costs p operations an element.
 */
export function fft(length: i32, columns: i32, data: usize, roots: usize, work: usize): void {
  let source = data, target = work;
  for (let left = length, done = 1; left > 1;) {
    let radix = left % 4 == 0 ? 4 : 2;
    while (left % radix) radix++;
    pass(radix, left /= radix, done, columns, source, target, roots);
    done *= radix;
    const swap = source;
    source = target, target = swap;
  }
  if (source != data) copy(2 * length * columns, source, data);
}
