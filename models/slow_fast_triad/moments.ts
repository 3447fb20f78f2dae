/**
 * The triad's exact mean and covariance from a Gaussian start (Majda and Harlim 2012, section 10.2).
 *
 * The fast wave at the end is its noise plus a sum of sources: its start, and the forcing at quadrature nodes. Each is
 * turned by a Gaussian phase J, and E[Z exp(iJ)] = (E Z + i Cov(Z, J)) exp(i E J - Var J / 2) gives every moment.
 *
 * The book's (10.24) leaves out the covariance of the phase with the slow wave's noise, which is kept here. The book
 * gives no formulas for a fast forcing.
 */
import { InputError } from "../../lib/errors.ts";
import type { Gaussian } from "../../lib/core/exact_moments.ts";
import type { Interval } from "../../lib/core/model.ts";
import { zeros } from "../../lib/math/allocation.ts";
import { gaussLobatto, type LobattoElement } from "../../lib/math/gauss_lobatto.ts";
import { matrix, requireLength, requireShape } from "../../lib/math/matrix.ts";
import { type ComplexNumber, complexProduct, ouStep, polar } from "../../lib/math/ornstein_uhlenbeck.ts";
import { forcedParts, forcingRate, periodicSlow, slowStretch, type Triad, weightedForcing } from "./dynamics.ts";

/** A rule of this order integrates a wave through this many radians to about seven digits. */
const ORDER = 6, RADIANS = 6, MOST_PIECES = 1000;
let rule: LobattoElement | undefined;

/** The slow wave at the start: its mean departure from the periodic solution, and its variance. */
interface SlowStart {
  readonly departure: number;
  readonly variance: number;
}

/** What becomes of something that enters the fast wave at one time. */
interface Passage {
  readonly time: number;
  /** The factor on it at the mean phase. */
  readonly factor: ComplexNumber;
  /** The variance of the slow wave when it enters. */
  readonly slowVariance: number;
  readonly phaseVariance: number;
  /** The phase's derivative with respect to the slow wave's start. */
  readonly phaseByStart: number;
  /** The phase's covariance with the slow wave's end. */
  readonly phaseWithEnd: number;
}

/** The forcing at one node, with `amount` already multiplied by the passage's factor. */
type Impulse = Passage & { readonly amount: ComplexNumber };

/** A sum of complex numbers. */
type Total = { re: number; im: number };

function accumulate(total: Total, term: ComplexNumber, weight: number): void {
  total.re += weight * term.re;
  total.im += weight * term.im;
}

/** a + i `weight` b. */
function plusTurned(a: ComplexNumber, weight: number, b: ComplexNumber): ComplexNumber {
  return { re: a.re - weight * b.im, im: a.im + weight * b.re };
}

const inner = (a: ComplexNumber, b: ComplexNumber): number => a.re * b.re + a.im * b.im;

function passage(triad: Triad, slow: SlowStart, { start, end }: Interval, time: number): Passage {
  const { coupling } = triad, before = slowStretch(triad, time - start), after = slowStretch(triad, end - time);
  const slowVariance = before.decay * before.decay * slow.variance + before.variance;
  const phaseByStart = coupling * before.decay * after.memory;
  const periodic = periodicSlow(triad, end).integral - periodicSlow(triad, time).integral;
  const phase = triad.fastFrequency * (end - time) + coupling * periodic + phaseByStart * slow.departure;
  return {
    time,
    factor: polar(Math.exp(-triad.fastDamping * (end - time)), phase),
    slowVariance,
    phaseVariance: coupling * coupling * (after.integralVariance + slowVariance * after.memory * after.memory),
    phaseByStart,
    phaseWithEnd: coupling * (after.covariance + slowVariance * after.memory * after.decay),
  };
}

/** The forcing as impulses at Gauss-Lobatto nodes, in order of time, on pieces short enough to resolve its phase. */
function impulsesOf(triad: Triad, slow: SlowStart, interval: Interval): Impulse[] {
  const parts = forcedParts(triad, interval), impulses: Impulse[] = [];
  if (parts.length === 0) return impulses;
  const { slowDamping, slowForcing, slowForcingFrequency } = triad, { nodes, weights } = rule ??= gaussLobatto(ORDER);
  const spread = Math.sqrt(slow.variance + slowStretch(triad, interval.end - interval.start).variance);
  const reach = Math.abs(slowForcing) / Math.hypot(slowDamping, slowForcingFrequency) + Math.abs(slow.departure) +
    3 * spread;
  const rate = forcingRate(triad) + slowDamping + slowForcingFrequency + Math.abs(triad.coupling) * reach;
  for (const { start, end } of parts) {
    const pieces = Math.ceil((end - start) * rate / RADIANS), half = (end - start) / pieces / 2;
    if (impulses.length / nodes.length + pieces > MOST_PIECES) {
      throw new InputError(
        `Cannot find the triad's moments from ${interval.start} to ${interval.end}: its forced response turns ` +
          `through more than ${MOST_PIECES * RADIANS} radians. Take a shorter interval.`,
      );
    }
    for (let piece = 0; piece < pieces; piece++) {
      nodes.forEach((node, k) => {
        const time = start + half * (2 * piece + 1 + node), way = passage(triad, slow, interval, time);
        impulses.push({ ...way, amount: complexProduct(way.factor, weightedForcing(triad, time, half * weights[k])) });
      });
    }
  }
  return impulses;
}

/** The means of exp(i (J - J')) and exp(i (J + J')) for the departures J and J' of two phases from their means. */
function coherence(triad: Triad, early: Passage, late: Passage): { difference: number; sum: number } {
  const { integralVariance, memory } = slowStretch(triad, late.time - early.time);
  const apart = triad.coupling * triad.coupling * (integralVariance + early.slowVariance * memory * memory);
  return { difference: Math.exp(-apart / 2), sum: Math.exp(apart / 2 - early.phaseVariance - late.phaseVariance) };
}

/** The moments at the end of an interval. */
export function triadMoments(triad: Triad, { mean, covariance }: Gaussian, interval: Interval): Gaussian {
  const { start, end } = interval, p = covariance.data;
  requireLength(mean, 3, "find the triad's moments");
  requireShape(covariance, 3, 3, "find the triad's moments");
  if (!(end >= start && end - start < Infinity)) {
    throw new InputError(
      `Cannot find the triad's moments from ${start} to ${end}: the times must be finite and in order.`,
    );
  }
  const slow = { departure: mean[0] - periodicSlow(triad, start).value, variance: p[0] };
  const whole = slowStretch(triad, end - start), first = passage(triad, slow, interval, start);
  const fast = ouStep({ damping: triad.fastDamping, frequency: 0, noiseRate: triad.fastNoise ** 2 }, end - start);

  // The start's own part. `carried` is its mean and `tied` its covariance with the slow start, both at the mean phase.
  const { factor, phaseByStart } = first, kept = Math.exp(-first.phaseVariance / 2);
  const carried = complexProduct(factor, { re: mean[1], im: mean[2] });
  const tied = complexProduct(factor, { re: p[1], im: p[2] });
  const once = plusTurned(carried, phaseByStart, tied), twice = plusTurned(carried, 2 * phaseByStart, tied);
  const centre = { re: 0, im: 0 }, cross = { re: 0, im: 0 }, square = { re: 0, im: 0 };
  accumulate(centre, once, kept);
  accumulate(cross, tied, kept * whole.decay);
  accumulate(cross, { re: -once.im, im: once.re }, kept * first.phaseWithEnd);
  const keptTwice = kept * kept * kept * kept, unevenness = { re: p[4] - p[8], im: 2 * p[5] };
  accumulate(square, complexProduct(twice, twice), keptTwice);
  accumulate(square, complexProduct(complexProduct(factor, factor), unevenness), keptTwice);
  let energy = inner(carried, carried) + inner(factor, factor) * (p[4] + p[8]) + fast.variance;

  // Each impulse: alone, with the start, and with itself and the earlier ones.
  const impulses = impulsesOf(triad, slow, interval);
  for (let k = 0; k < impulses.length; k++) {
    const late = impulses[k], { amount } = late, left = Math.exp(-late.phaseVariance / 2);
    accumulate(centre, amount, left);
    accumulate(cross, { re: -amount.im, im: amount.re }, left * late.phaseWithEnd);
    const { difference, sum } = coherence(triad, first, late);
    energy += 2 * difference * inner(plusTurned(carried, phaseByStart - late.phaseByStart, tied), amount);
    accumulate(square, complexProduct(plusTurned(carried, phaseByStart + late.phaseByStart, tied), amount), 2 * sum);
    for (let j = 0; j <= k; j++) {
      const pair = coherence(triad, impulses[j], late), times = j === k ? 1 : 2;
      energy += times * pair.difference * inner(impulses[j].amount, amount);
      accumulate(square, complexProduct(impulses[j].amount, amount), times * pair.sum);
    }
  }

  const variance = energy - inner(centre, centre), nextMean = zeros(3), next = zeros(9);
  accumulate(square, complexProduct(centre, centre), -1);
  nextMean[0] = periodicSlow(triad, end).value + whole.decay * slow.departure;
  nextMean[1] = centre.re;
  nextMean[2] = centre.im;
  next[0] = whole.decay * whole.decay * slow.variance + whole.variance;
  next[1] = next[3] = cross.re;
  next[2] = next[6] = cross.im;
  next[5] = next[7] = square.im / 2;
  // Rounding can take a variance of zero just below it.
  next[4] = Math.max(0, variance + square.re) / 2;
  next[8] = Math.max(0, variance - square.re) / 2;
  return { mean: nextMean, covariance: matrix(3, 3, next) };
}
