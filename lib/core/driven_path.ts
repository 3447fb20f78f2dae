/** The end of a window as a differentiable function of the standard normal draws that drive a model across it. */
import {
  asColumn,
  identity,
  type Matrix,
  matrix,
  requireLength,
  requireShape,
  row,
  rowRange,
  temporary,
  temporaryCopy,
  transpose,
} from "../math/matrix.ts";
import { multiply } from "../math/product.ts";
import { Random } from "../math/random.ts";
import { scoped } from "../wasm/memory.ts";
import type { Covariance } from "./covariance.ts";
import { derivativesOf, finiteDifferenceJacobian } from "./derivatives.ts";
import {
  applyBounds,
  type Bounds,
  type Interval,
  type Model,
  type NoiseSource,
  type Span,
  spansOf,
  stepsOf,
} from "./model.ts";

/** One run of a model under given draws. */
export interface DrivenPath {
  /** The last state. */
  readonly end: Float64Array;
  /** The adjoint: turns each column of gradients with respect to `end` into one with respect to the draws. */
  pullBack(vectors: Matrix): Matrix;
}

/** Runs one state across a span, with `noise.size` draws for each step in turn. It changes neither. */
export type Drive = (start: Float64Array, draws: Float64Array, span: Span) => DrivenPath;

/** A window, ready to be run from any state. */
export interface DrivenWindow {
  /** The number of draws. */
  readonly size: number;
  /** Runs it. */
  run(start: Float64Array, draws: Float64Array): DrivenPath;
}

/** Keyed on `advance`, so that a wrapper that changes the steps does not inherit an adjoint that no longer fits. */
const drives = new WeakMap<Model["advance"], Drive>();

/** Gives a model whose noise is not additive an adjoint with respect to its draws, in place of finite differences. */
export function withDrawAdjoint(model: Model, drive: Drive): Model {
  drives.set(model.advance, drive);
  return model;
}

/** Refuses states or supplied noise of the wrong shape. */
export function checkDriven(model: Model, states: Matrix, span: Span, source?: NoiseSource): void {
  requireShape(states, model.size, states.columns, `step ${model.settings.name}`);
  if (!source || source instanceof Random) return;
  requireShape(source, span.steps * model.noise!.size, states.columns, "use supplied noise");
}

/** The next `rows` rows of a source, of which `first` are used up. It must not outlive the enclosing `scoped`. */
export function nextDraws(source: NoiseSource, first: number, rows: number, columns: number): Matrix {
  if (!(source instanceof Random)) return rowRange(source, first, first + rows);
  const draws = temporary(rows, columns);
  source.fillNormal(draws.data);
  return draws;
}

const factors = new WeakMap<Covariance, Matrix>();

/** Overwrites `vectors` with Fᵀ times them, where F is the factor that `colour` applies. */
function colourTransposed(covariance: Covariance, vectors: Matrix): void {
  if (covariance.diagonal) return void covariance.colour(vectors);
  if (!factors.has(covariance)) factors.set(covariance, covariance.colour(identity(covariance.size)));
  multiply(factors.get(covariance)!, temporaryCopy(vectors), { transposeA: true, out: vectors });
}

/** The adjoint of bounds, in place: a variable of `state` that they hold does not feel what came before. */
export function dropHeldRows(vectors: Matrix, state: Float64Array, bounds: Bounds | undefined): Matrix {
  for (let i = 0; bounds && i < state.length; i++) {
    if (state[i] <= bounds.lower[i] || state[i] >= bounds.upper[i]) row(vectors, i).fill(0);
  }
  return vectors;
}

/** A minimiser runs this thousands of times, so each pass works in kernel memory and makes one array. */
function additiveWindow(model: Model, covariance: Covariance, interval: Interval): DrivenWindow {
  const { size, bounds } = model, steps = [...stepsOf(model, interval)], { adjoint } = derivativesOf(model);
  const count = steps.length, shares = steps.map(({ dt }) => Math.sqrt(dt / model.dt));

  /** The first state and that after each step, a row each. */
  function forward(start: Float64Array, draws: Float64Array): Matrix {
    const states = matrix(count + 1, size), state = temporaryCopy(asColumn(start)), { data } = state;
    const noise = covariance.colour(transpose(matrix(count, size, draws), temporary(size, count))).data;
    states.data.set(start);
    for (let k = 0; k < count; k++) {
      model.advance(state, steps[k]);
      for (let i = 0; i < size; i++) data[i] += shares[k] * noise[i * count + k];
      states.data.set(applyBounds(state, bounds).data, (k + 1) * size);
    }
    return states;
  }

  function backward(path: Matrix, given: Matrix): Matrix {
    const { columns } = given, states = temporaryCopy(path), vectors = temporaryCopy(given), { data } = vectors;
    // The steps lie side by side, so that one product takes them all through the noise's factor.
    const felt = temporary(size, count * columns), result = matrix(count * size, columns);
    for (let k = count - 1, after = row(states, count); k >= 0; k--) {
      dropHeldRows(vectors, after, bounds);
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < columns; j++) felt.data[(i * count + k) * columns + j] = data[i * columns + j];
      }
      if (k > 0) adjoint(after = row(states, k), vectors, steps[k].time, steps[k].dt);
    }
    colourTransposed(covariance, felt);
    for (let k = 0, at = 0; k < count; k++) {
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < columns; j++) result.data[at++] = shares[k] * felt.data[(i * count + k) * columns + j];
      }
    }
    return result;
  }

  function run(start: Float64Array, draws: Float64Array): DrivenPath {
    requireLength(start, size, "start a path");
    const states = scoped(() => forward(start, draws));
    function pullBack(vectors: Matrix): Matrix {
      requireShape(vectors, size, vectors.columns, "apply an adjoint");
      return scoped(() => backward(states, vectors));
    }
    return { end: row(states, count), pullBack };
  }
  return { size: size * count, run };
}

/**
 * A window whose adjoint comes from central differences, taken as one ensemble. The first `extra` draws do not drive
 * the model: `perturb` uses them to change the starting states.
 */
export function differencedWindow(
  model: Model,
  interval: Interval,
  extra = 0,
  perturb?: (states: Matrix, draws: Matrix) => void,
): DrivenWindow {
  const spans = spansOf(model, interval), each = model.noise?.size ?? 0;
  function ends(start: Float64Array, draws: Matrix): Matrix {
    const states = matrix(model.size, draws.columns);
    start.forEach((value, i) => row(states, i).fill(value));
    perturb?.(states, rowRange(draws, 0, extra));
    let first = extra;
    for (const span of spans) {
      model.advance(states, span, model.noise && rowRange(draws, first, first + each * span.steps));
      first += each * span.steps;
    }
    return states;
  }
  function run(start: Float64Array, draws: Float64Array): DrivenPath {
    let jacobian: Matrix | undefined;
    return {
      end: ends(start, asColumn(draws)).data,
      pullBack(vectors): Matrix {
        jacobian ??= finiteDifferenceJacobian((varied) => ends(start, varied), draws);
        return multiply(jacobian, vectors, { transposeA: true });
      },
    };
  }
  return { size: spans.reduce((total, { steps }) => total + each * steps, extra), run };
}

/**
 * A model's run across an interval, as a function of its draws. The adjoint is the model's own where it has one, and
 * comes from finite differences otherwise.
 */
export function drivenWindow(model: Model, interval: Interval): DrivenWindow {
  const drive = drives.get(model.advance), spans = spansOf(model, interval), { noise } = model;
  if (noise && drive && spans.length === 1) {
    return { size: noise.size * spans[0].steps, run: (start, draws) => drive(start, draws, spans[0]) };
  }
  return noise?.covariance ? additiveWindow(model, noise.covariance, interval) : differencedWindow(model, interval);
}
