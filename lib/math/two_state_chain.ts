/** A Markov process that jumps between states 0 and 1 in continuous time (Majda and Harlim 2012, section 8.1). */
import { InputError } from "../errors.ts";
import { type Matrix, tabulate } from "./matrix.ts";
import type { Random } from "./random.ts";

/** A stretch of time in one state. */
export interface Spell {
  /** The state, 0 or 1. */
  state: number;
  /** When it starts. */
  start: number;
  /** When it ends. */
  end: number;
}

/** A two-state process, with one path of it. */
export interface TwoStateChain {
  /** The share of time that it spends in each state. */
  readonly equilibrium: readonly [number, number];
  /** The probability of going from the state of the row to that of the column in this time. */
  transition(time: number): Matrix;
  /** The path's spells between two times, with the first and the last cut to fit. */
  spells(start: number, end: number): Spell[];
}

const MOST_SWITCHES = 1e7;

/**
 * The process that leaves each state at its rate. Its path starts from the equilibrium at time `origin`, and depends
 * only on the stream, not on the order in which it is read.
 *
 * @example
 * ```ts
 * import { Random, twoStateChain } from "@sextant/sextant";
 * twoStateChain([0.1, 0.2], new Random(1)).spells(0, 100);
 * ```
 */
export function twoStateChain(rates: readonly [number, number], random: Random, origin = 0): TwoStateChain {
  if (rates.length !== 2 || !rates.every((rate) => rate > 0 && rate < Infinity)) {
    throw new InputError(`Cannot set up a two-state process: wanted two positive rates, received ${rates}.`);
  }
  const total = rates[0] + rates[1], equilibrium = [rates[1] / total, rates[0] / total] as const;
  const draws = random.clone(), first = draws.uniform() < equilibrium[0] ? 0 : 1, starts = [origin];
  const stateOf = (spell: number) => (first + spell) % 2;

  function spellAt(time: number): number {
    let low = 0, high = starts.length - 1;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (starts[middle] <= time) low = middle;
      else high = middle;
    }
    return low;
  }

  return {
    equilibrium,
    transition(time): Matrix {
      const kept = Math.exp(-total * time);
      return tabulate(2, 2, (from, to) => (from === to ? kept : 0) + (1 - kept) * equilibrium[to]);
    },
    spells(start, end): Spell[] {
      const latest = origin + MOST_SWITCHES * (1 / rates[0] + 1 / rates[1]) / 2;
      if (!(origin <= start && start <= end && end <= latest)) {
        throw new InputError(
          `Cannot follow the regimes from ${start} to ${end}: they run from ${origin} to ${latest}.`,
        );
      }
      while (starts.at(-1)! <= end) {
        starts.push(starts.at(-1)! - Math.log(draws.uniform()) / rates[stateOf(starts.length - 1)]);
      }
      const found: Spell[] = [];
      for (let k = spellAt(start); found.length === 0 || starts[k] < end; k++) {
        found.push({ state: stateOf(k), start: Math.max(start, starts[k]), end: Math.min(end, starts[k + 1]) });
      }
      return found;
    },
  };
}
