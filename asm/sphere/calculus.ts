// Derivatives on the unit sphere, as recurrences between neighbouring degrees of spectral arrays.
//
// Each function reads and writes `count` fields that lie side by side in arrays with rows of `fromRow` and `toRow`
// bytes. The eastward components of vectors come first, and then the northward ones.
import { fma, mul, splat } from "../simd";
import { fill } from "../vector/blas";
import { pairs, Sphere } from "./harmonics";

@unmanaged export class Harmonic {
  order: f64;
  degree: f64;
  /** sin(latitude) times this harmonic is `below` times that of one degree less, plus `above` times that of one more. */
  below: f64;
  /** Zero marks the degree past the truncation. */
  above: f64;
}

@inline export function harmonicOf(sphere: Sphere, coefficient: i32): Harmonic {
  return changetype<Harmonic>(sphere.harmonics + (<usize>coefficient << 5));
}

/** to = i `turn` x + `lower` y(n - 1) + `upper` y(n + 1). A neighbour whose factor is zero is not read. */
@inline function combine(count: i32, turn: f64, x: usize, lower: f64, upper: f64, y: usize, row: usize, to: usize): void {
  const rotation = f64x2(-turn, turn), down = splat(lower), up = splat(upper);
  const before = lower == 0 ? y : y - row, after = upper == 0 ? y : y + row;
  for (let f: usize = 0; f < pairs(count); f += 16) {
    const own = v128.load(x + f), turned = mul(rotation, f64x2.shuffle(own, own, 1, 0));
    v128.store(to + f, fma(down, v128.load(before + f), fma(up, v128.load(after + f), turned)));
  }
}

/** From vorticities followed by divergences, to the winds times cos(latitude). */
export function winds(sphere: Sphere, count: i32, from: usize, fromRow: usize, to: usize, toRow: usize): void {
  const next = pairs(count);
  for (let c = 0; c < sphere.coefficients; c++, from += fromRow, to += toRow) {
    const harmonic = harmonicOf(sphere, c), n = harmonic.degree;
    const turn = n > 0 ? -harmonic.order / (n * (n + 1)) : 0;
    const lower = n > 1 ? harmonic.below / n : 0, upper = harmonic.above / (n + 1);
    combine(count, turn, from + next, -lower, upper, from, fromRow, to);
    combine(count, turn, from, lower, -upper, from + next, fromRow, to + next);
  }
}

/** From scalars to their gradients times cos(latitude). */
export function gradients(sphere: Sphere, count: i32, from: usize, fromRow: usize, to: usize, toRow: usize): void {
  for (let c = 0; c < sphere.coefficients; c++, from += fromRow, to += toRow) {
    const harmonic = harmonicOf(sphere, c), n = harmonic.degree;
    combine(count, harmonic.order, from, 0, 0, from, fromRow, to);
    combine(count, 0, from, (1 - n) * harmonic.below, (n + 2) * harmonic.above, from, fromRow, to + pairs(count));
  }
}

@inline function derivatives(
  sphere: Sphere, sign: f64, count: i32, along: usize, across: usize, fromRow: usize, to: usize, toRow: usize,
): void {
  for (let c = 0; c < sphere.coefficients; c++) {
    const harmonic = harmonicOf(sphere, c), n = harmonic.degree, at = c * fromRow;
    const lower = sign * (n + 1) * harmonic.below, upper = -sign * n * harmonic.above;
    if (harmonic.above == 0) fill(2 * count, 0, to + c * toRow);
    else combine(count, harmonic.order, along + at, lower, upper, across + at, fromRow, to + c * toRow);
  }
}

/** From vectors divided by cos(latitude) to their curls, within the truncation. */
export function curls(sphere: Sphere, count: i32, from: usize, fromRow: usize, to: usize, toRow: usize): void {
  derivatives(sphere, 1, count, from + pairs(count), from, fromRow, to, toRow);
}

/** From vectors divided by cos(latitude) to their divergences, within the truncation. */
export function divergences(sphere: Sphere, count: i32, from: usize, fromRow: usize, to: usize, toRow: usize): void {
  derivatives(sphere, -1, count, from, from + pairs(count), fromRow, to, toRow);
}

/** Copies fields, with zeros for the degree past the truncation. */
export function truncated(sphere: Sphere, count: i32, from: usize, fromRow: usize, to: usize, toRow: usize): void {
  for (let c = 0; c < sphere.coefficients; c++, from += fromRow, to += toRow) {
    const kept = harmonicOf(sphere, c).above != 0;
    for (let f: usize = 0; f < pairs(count); f += 16) v128.store(to + f, kept ? v128.load(from + f) : splat(0));
  }
}
