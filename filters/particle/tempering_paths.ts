/** Particles as paths: a starting state, the draws that drove the model from it, and the state at the window's end. */
import { NumericalError } from "../../lib/errors.ts";
import type { Cycle } from "../../lib/core/filter.ts";
import { type Interval, type Model, spansOf } from "../../lib/core/model.ts";
import { addScaled, type Matrix, rowRange, scale, selectColumns, temporary } from "../../lib/math/matrix.ts";
import { indicesUpTo } from "../../lib/math/vector.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import { observationLikelihood } from "./particle_filter.ts";

/** The particles of one window. Particle j is the model's run from column `origins[j]` of `starts`. */
export interface ParticlePaths {
  /** The particles as they were at the start of the window. */
  starts: Matrix;
  /** The column of `starts` from which each particle descends. */
  origins: Int32Array;
  /** The standard normal draws of each particle: `noise.size` rows for each step in turn. */
  draws: Matrix;
  /** The states at the end of the window. */
  members: Matrix;
}

/** Paths with the log density of the batch given each. */
export type ScoredPaths = ParticlePaths & { logLikelihoods: Float64Array };

/** The number of draws that drive one particle across an interval. */
export function drawCount(model: Model, interval: Interval): number {
  return spansOf(model, interval).reduce((total, { steps }) => total + steps * (model.noise?.size ?? 0), 0);
}

/** Advances states across an interval in place, under the given draws. */
export function replay(model: Model, states: Matrix, interval: Interval, draws: Matrix): void {
  let first = 0;
  for (const span of spansOf(model, interval)) {
    const rows = span.steps * (model.noise?.size ?? 0);
    model.advance(states, span, model.noise && rowRange(draws, first, first + rows));
    first += rows;
  }
}

/** Copies column `from[k]` of `source` to column `to[k]` of `target`, and touches no other. */
function copyColumns(source: Matrix, from: Int32Array, target: Matrix, to: Int32Array): void {
  const read = source.data, written = target.data;
  for (let i = 0; i < source.rows; i++) {
    const sourceRow = i * source.columns, targetRow = i * target.columns;
    for (let k = 0; k < from.length; k++) written[targetRow + to[k]] = read[sourceRow + from[k]];
  }
}

/** Puts a copy of path `slots[j]` in slot j, where survivors keep their own slots. It returns the slots of the copies. */
export function copyPaths(paths: ScoredPaths, slots: Int32Array): Int32Array {
  const copies = indicesUpTo(slots.length).filter((j) => slots[j] !== j), originals = copies.map((j) => slots[j]);
  copyColumns(paths.members, originals, paths.members, copies);
  copyColumns(paths.draws, originals, paths.draws, copies);
  for (const j of copies) {
    paths.origins[j] = paths.origins[slots[j]];
    paths.logLikelihoods[j] = paths.logLikelihoods[slots[j]];
  }
  return copies;
}

/** A chain of Metropolis-Hastings moves. */
export interface Chain {
  /** The number of moves. */
  moves: number;
  /** The correlation of proposed draws with the present ones. */
  correlation: number;
  /** The power of the likelihood in the chain's target. */
  temperature: number;
}

/**
 * Moves the listed paths by preconditioned Crank-Nicolson proposals on their draws, and returns how many proposals were
 * accepted. Such a proposal keeps the draws' own law, so only the likelihood enters the acceptance ratio.
 */
export function jitterPaths(paths: ScoredPaths, movers: Int32Array, chain: Chain, cycle: Cycle): number {
  const { correlation, temperature } = chain, { logLikelihoods } = paths, { random } = cycle, count = movers.length;
  return scoped(() => {
    const starts = temporary(paths.starts.rows, count), ends = temporary(starts.rows, count);
    const draws = temporary(paths.draws.rows, count), fresh = temporary(draws.rows, count);
    selectColumns(paths.starts, movers.map((j) => paths.origins[j]), starts);
    let accepted = 0;
    for (let move = 0; move < chain.moves; move++) {
      random.fillNormal(fresh.data);
      scale(selectColumns(paths.draws, movers, draws), correlation);
      addScaled(draws, fresh, Math.sqrt(1 - correlation * correlation));
      ends.data.set(starts.data);
      replay(cycle.model, ends, cycle, draws);
      const proposed = observationLikelihood(ends, cycle.batch), uniforms = random.fillUniform(new Float64Array(count));
      if (proposed.some(Number.isNaN)) {
        throw new NumericalError(`The likelihood of a jittered particle is NaN: ${cycle.model.settings.name} blew up.`);
      }
      const taken = indicesUpTo(count).filter((k) =>
        Math.log(uniforms[k]) < temperature * (proposed[k] - logLikelihoods[movers[k]])
      );
      const slots = taken.map((k) => movers[k]);
      copyColumns(ends, taken, paths.members, slots);
      copyColumns(draws, taken, paths.draws, slots);
      for (const k of taken) logLikelihoods[movers[k]] = proposed[k];
      accepted += taken.length;
    }
    return accepted;
  });
}
