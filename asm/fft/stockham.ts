// The complex discrete Fourier transform down the columns of a matrix, by Stockham's self-sorting passes.
//
// Real and imaginary parts are separate `length` x `columns` arrays. A pass of radix r sees its input as
// [r][groups][run] and writes [groups][r][run], where a run is contiguous and shares its twiddle factors. The run
// starts as one row and grows by r in each pass, so even a single column fills the lanes after the first pass.
// `roots` holds cos and -sin of 2 pi k / length, interleaved.
import { add, bytes, fma, fnma, loadOne, mul, splat, storeLanes, sub } from "../simd";
import { copy } from "../vector/blas";

@inline function read(whole: bool, address: usize): v128 { return whole ? v128.load(address) : loadOne(address); }

@inline function cosine(root: usize): v128 { return v128.load64_splat(root); }
@inline function sine(root: usize): v128 { return v128.load64_splat(root, 8); }

/** Stores re + i im. The imaginary part goes `part` bytes further on. */
@inline function write(whole: bool, to: usize, part: usize, re: v128, im: v128): void {
  storeLanes(to, re, whole);
  storeLanes(to + part, im, whole);
}

/** The same, times the twiddle factor c + i s if `turned`. The factors of the first group of a pass are all 1. */
@inline function writeTurned(
  whole: bool, turned: bool, to: usize, part: usize, re: v128, im: v128, c: v128, s: v128,
): void {
  if (turned) write(whole, to, part, fnma(im, s, mul(re, c)), fma(re, s, mul(im, c)));
  else write(whole, to, part, re, im);
}

// Each of the next functions does the butterflies of one group, from address `from` up to `end`.

@inline function butterflies2(
  whole: bool, turned: bool, from: usize, end: usize, gap: usize, to: usize, run: usize, part: usize, roots: usize,
  turn: usize,
): void {
  const c = cosine(roots + turn), s = sine(roots + turn);
  for (; from < end; from += 16, to += 16) {
    const ar = read(whole, from), ai = read(whole, from + part);
    const br = read(whole, from + gap), bi = read(whole, from + gap + part);
    write(whole, to, part, add(ar, br), add(ai, bi));
    writeTurned(whole, turned, to + run, part, sub(ar, br), sub(ai, bi), c, s);
  }
}

/** `unit` is the offset of the radix's own first root. */
@inline function butterflies3(
  whole: bool, turned: bool, from: usize, end: usize, gap: usize, to: usize, run: usize, part: usize, roots: usize,
  turn: usize, unit: usize,
): void {
  const c = cosine(roots + unit), s = sine(roots + unit);
  const c1 = cosine(roots + turn), s1 = sine(roots + turn), c2 = cosine(roots + 2 * turn), s2 = sine(roots + 2 * turn);
  for (; from < end; from += 16, to += 16) {
    const br = read(whole, from + gap), bi = read(whole, from + gap + part);
    const cr = read(whole, from + 2 * gap), ci = read(whole, from + 2 * gap + part);
    const pr = add(br, cr), pi = add(bi, ci), nr = mul(s, sub(br, cr)), ni = mul(s, sub(bi, ci));
    const ar = read(whole, from), ai = read(whole, from + part), mr = fma(c, pr, ar), mi = fma(c, pi, ai);
    write(whole, to, part, add(ar, pr), add(ai, pi));
    writeTurned(whole, turned, to + run, part, sub(mr, ni), add(mi, nr), c1, s1);
    writeTurned(whole, turned, to + 2 * run, part, add(mr, ni), sub(mi, nr), c2, s2);
  }
}

@inline function butterflies4(
  whole: bool, turned: bool, from: usize, end: usize, gap: usize, to: usize, run: usize, part: usize, roots: usize,
  turn: usize,
): void {
  const c1 = cosine(roots + turn), s1 = sine(roots + turn), c2 = cosine(roots + 2 * turn), s2 = sine(roots + 2 * turn);
  const c3 = cosine(roots + 3 * turn), s3 = sine(roots + 3 * turn);
  for (; from < end; from += 16, to += 16) {
    const ar = read(whole, from), ai = read(whole, from + part);
    const cr = read(whole, from + 2 * gap), ci = read(whole, from + 2 * gap + part);
    const pr = add(ar, cr), pi = add(ai, ci), mr = sub(ar, cr), mi = sub(ai, ci);
    const br = read(whole, from + gap), bi = read(whole, from + gap + part);
    const dr = read(whole, from + 3 * gap), di = read(whole, from + 3 * gap + part);
    const qr = add(br, dr), qi = add(bi, di), nr = sub(br, dr), ni = sub(bi, di);
    write(whole, to, part, add(pr, qr), add(pi, qi));
    writeTurned(whole, turned, to + run, part, add(mr, ni), sub(mi, nr), c1, s1);
    writeTurned(whole, turned, to + 2 * run, part, sub(pr, qr), sub(pi, qi), c2, s2);
    writeTurned(whole, turned, to + 3 * run, part, sub(mr, ni), add(mi, nr), c3, s3);
  }
}

/** Stores (re + i im) times the root of unity at `root`. */
@inline function writeTimesRoot(whole: bool, to: usize, part: usize, re: v128, im: v128, root: usize): void {
  writeTurned(whole, true, to, part, re, im, cosine(root), sine(root));
}

/** Stores outputs k and radix - k of an odd radix, which are the sum and the difference of an even and an odd part. */
@inline function writeMirrored(
  whole: bool, k: i32, radix: i32, to: usize, run: usize, part: usize, roots: usize, turn: usize, evenRe: v128,
  evenIm: v128, oddRe: v128, oddIm: v128,
): void {
  const other = radix - k;
  writeTimesRoot(whole, to + k * run, part, add(evenRe, oddRe), add(evenIm, oddIm), roots + k * turn);
  writeTimesRoot(whole, to + other * run, part, sub(evenRe, oddRe), sub(evenIm, oddIm), roots + other * turn);
}

/** Any odd radix. Outputs k and k + 1 share their loads; `unit` is the offset of the radix's own first root. */
@inline function butterflyOdd(
  whole: bool, radix: i32, unit: usize, from: usize, gap: usize, to: usize, run: usize, part: usize, roots: usize,
  turn: usize,
): void {
  const circle = <usize>radix * unit;
  let totalRe = read(whole, from), totalIm = read(whole, from + part);
  for (let a = from + gap, b = from + part - gap; a < b; a += gap, b -= gap) {
    totalRe = add(add(read(whole, a), read(whole, b)), totalRe);
    totalIm = add(add(read(whole, a + part), read(whole, b + part)), totalIm);
  }
  write(whole, to, part, totalRe, totalIm);
  for (let k = 1; 2 * k < radix; k += 2) {
    let evenRe = read(whole, from), evenIm = read(whole, from + part), oddRe = splat(0), oddIm = splat(0);
    let nextEvenRe = evenRe, nextEvenIm = evenIm, nextOddRe = oddRe, nextOddIm = oddIm;
    let angle: usize = 0, nextAngle: usize = 0;
    const step = k * unit, nextStep = step + unit;
    for (let a = from + gap, b = from + part - gap; a < b; a += gap, b -= gap) {
      angle += step, nextAngle += nextStep;
      if (angle >= circle) angle -= circle;
      if (nextAngle >= circle) nextAngle -= circle;
      const ar = read(whole, a), br = read(whole, b), sumRe = add(ar, br), gapRe = sub(ar, br);
      const ai = read(whole, a + part), bi = read(whole, b + part), sumIm = add(ai, bi), gapIm = sub(ai, bi);
      const c = cosine(roots + angle);
      evenRe = fma(c, sumRe, evenRe), evenIm = fma(c, sumIm, evenIm);
      const nextC = cosine(roots + nextAngle);
      nextEvenRe = fma(nextC, sumRe, nextEvenRe), nextEvenIm = fma(nextC, sumIm, nextEvenIm);
      const s = sine(roots + angle);
      oddRe = fnma(s, gapIm, oddRe), oddIm = fma(s, gapRe, oddIm);
      const nextS = sine(roots + nextAngle);
      nextOddRe = fnma(nextS, gapIm, nextOddRe), nextOddIm = fma(nextS, gapRe, nextOddIm);
    }
    writeMirrored(whole, k, radix, to, run, part, roots, turn, evenRe, evenIm, oddRe, oddIm);
    if (2 * (k + 1) < radix) {
      writeMirrored(whole, k + 1, radix, to, run, part, roots, turn, nextEvenRe, nextEvenIm, nextOddRe, nextOddIm);
    }
  }
}

@inline function butterflies(
  radix: i32, whole: bool, turned: bool, from: usize, end: usize, gap: usize, to: usize, run: usize, roots: usize,
  turn: usize, unit: usize,
): void {
  const part = radix * gap;
  if (radix == 4) butterflies4(whole, turned, from, end, gap, to, run, part, roots, turn);
  else if (radix == 3) butterflies3(whole, turned, from, end, gap, to, run, part, roots, turn, unit);
  else if (radix == 2) butterflies2(whole, turned, from, end, gap, to, run, part, roots, turn);
  else for (; from < end; from += 16, to += 16) butterflyOdd(whole, radix, unit, from, gap, to, run, part, roots, turn);
}

@inline function pass(radix: i32, groups: i32, done: i32, columns: i32, source: usize, target: usize, roots: usize): void {
  const run = bytes(done * columns), even = run & ~15, gap = groups * run;
  const unit = <usize>(groups * done) << 4;
  for (let group = 0; group < groups; group++) {
    const from = source + group * run, to = target + group * radix * run, turn = <usize>(group * done) << 4;
    if (group == 0) butterflies(radix, true, false, from, from + even, gap, to, run, roots, turn, unit);
    else butterflies(radix, true, true, from, from + even, gap, to, run, roots, turn, unit);
    if (even < run) butterflies(radix, false, true, from + even, from + run, gap, to + even, run, roots, turn, unit);
  }
}

/**
 * The forward transform, which uses both `data` and `work` and returns the one that holds the result. `data` holds the
 * real parts and then the imaginary parts; `work` is as large. A prime factor p of the length costs p operations an
 * element.
 */
export function fftInEither(length: i32, columns: i32, data: usize, roots: usize, work: usize): usize {
  let source = data, target = work;
  for (let left = length, done = 1; left > 1;) {
    let radix = left % 4 == 0 ? 4 : 2;
    while (left % radix) radix++;
    left /= radix;
    // A constant radix gives each of the common passes code of its own.
    if (radix == 4) pass(4, left, done, columns, source, target, roots);
    else if (radix == 3) pass(3, left, done, columns, source, target, roots);
    else pass(radix, left, done, columns, source, target, roots);
    done *= radix;
    const swap = source;
    source = target, target = swap;
  }
  return source;
}

/** The same in place. */
export function fft(length: i32, columns: i32, data: usize, roots: usize, work: usize): void {
  const result = fftInEither(length, columns, data, roots, work);
  if (result != data) copy(2 * length * columns, result, data);
}
