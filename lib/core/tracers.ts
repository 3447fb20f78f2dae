/** The optional capability of a model whose state is a flow and the passive tracers, such as drifters, that it carries. */
import { InputError } from "../errors.ts";
import { asColumn, checked, type Matrix, requireShape, rowRange, updating } from "../math/matrix.ts";
import type { Random } from "../math/random.ts";
import { indicesUpTo } from "../math/vector.ts";
import { addGaussian, couplesBlocks, type Covariance } from "./covariance.ts";
import { applyBounds, type Bounds, type Interval, type Model, stepsOf } from "./model.ts";

/** A state split into a flow, which comes first, and tracers, which do not act on the flow. */
export interface TracerSplit {
  /** The number of the flow's variables. The rest are the tracers'. */
  readonly flowSize: number;
  /**
   * Takes one deterministic step in place. Each column of `flows` carries the same number M of columns of `tracers`:
   * the first flow the first M, and so on. With M = 1 it must be the model's own step.
   */
  step(flows: Matrix, tracers: Matrix, time: number, dt: number): void;
}

/** A model that can carry many sets of tracers in one run of its flow. `withDrifters` makes one of any flow. */
export interface TracerModel extends Model {
  /** Its split. */
  readonly tracers: TracerSplit;
}

/** The number of columns of `tracers` in each flow, after a check of both shapes against a state of `size` variables. */
export function tracersPerFlow(flows: Matrix, tracers: Matrix, flowSize: number, size: number): number {
  const each = Math.floor(checked(tracers).columns / checked(flows).columns) || 0;
  requireShape(flows, flowSize, flows.columns, "step the flows");
  requireShape(tracers, size - flowSize, each * flows.columns, "give each flow the same number of tracers");
  return each;
}

/** The deterministic `advance` of whole states that a split implies. */
export function advanceOfSplit(split: TracerSplit): Model["advance"] {
  return (states, { time, steps, dt }) =>
    updating(states, (whole) => {
      const flows = rowRange(whole, 0, split.flowSize), tracers = rowRange(whole, split.flowSize, whole.rows);
      for (let k = 0; k < steps; k++) split.step(flows, tracers, time + k * dt, dt);
    });
}

const UNSPLIT_NOISE = "its noise must be additive, and the tracers' noise must be independent of the flow's";

/** The noise of the flow and that of the tracers. Either may have none. */
type PartNoise = readonly (Covariance | undefined)[];

/** Splitting a dense covariance factorises it again, so the parts are kept. */
const splitNoise = new WeakMap<Covariance, { flowSize: number; parts: PartNoise }>();

/** The noise of each part, or `undefined` if the model's noise cannot be split. */
function noiseOfParts({ noise, size, tracers: { flowSize } }: TracerModel): PartNoise | undefined {
  if (!noise) return [];
  const { covariance } = noise, known = covariance && splitNoise.get(covariance);
  if (known?.flowSize === flowSize) return known.parts;
  if (!covariance || couplesBlocks(covariance, flowSize)) return undefined;
  const all = indicesUpTo(size);
  const parts = [all.subarray(0, flowSize), all.subarray(flowSize)].map((rows) =>
    rows.some((i) => covariance.variances[i] > 0) ? covariance.select(rows) : undefined
  );
  splitNoise.set(covariance, { flowSize, parts });
  return parts;
}

/**
 * The model's split, or a refusal that names the `filter`. One step from `state` must be the same whole and split,
 * which catches a wrapper that changed the model's step and kept its split.
 */
export function requireTracers(model: Model, filter: string, state: Float64Array, time: number): TracerSplit {
  const split = (model as Partial<TracerModel>).tracers;
  const refuse = (cause: string) => new InputError(`Cannot run ${filter} on ${model.settings.name}: ${cause}.`);
  if (!split) throw refuse("it needs a model that is split into a flow and its tracers. See withDrifters");
  if (!(Number.isInteger(split.flowSize) && split.flowSize >= 1 && split.flowSize < model.size)) {
    throw refuse(`"flowSize" must be a whole number from 1 to ${model.size - 1}, received ${split.flowSize}`);
  }
  if (!noiseOfParts(model as TracerModel)) throw refuse(UNSPLIT_NOISE);
  const whole = applyBounds(asColumn(state.slice()), model.bounds), parts = asColumn(whole.data.slice());
  const span = { time, steps: 1, dt: model.dt };
  model.advance(whole, span);
  advanceOfSplit(split)(parts, span);
  applyBounds(whole, model.bounds);
  applyBounds(parts, model.bounds);
  if (whole.data.some((value, i) => Math.abs(value - parts.data[i]) > 1e-9 * (1 + Math.abs(value)))) {
    throw refuse("a step of its flow and tracers apart differs from a step of its whole state");
  }
  return split;
}

/** The bounds of the variables from `begin` up to `end`. */
export function boundsOfRows(bounds: Bounds | undefined, begin: number, end?: number): Bounds | undefined {
  return bounds && { lower: bounds.lower.subarray(begin, end), upper: bounds.upper.subarray(begin, end) };
}

/** Advances flows and the tracers in them across an interval, in place, with the model's noise and bounds. */
export function integrateNested(
  model: TracerModel,
  nest: { flows: Matrix; tracers: Matrix },
  interval: Interval,
  random: Random,
): void {
  const { flowSize } = model.tracers, noises = noiseOfParts(model);
  if (!noises) throw new InputError(`Cannot step the tracers of ${model.settings.name} apart: ${UNSPLIT_NOISE}.`);
  const limits = [boundsOfRows(model.bounds, 0, flowSize), boundsOfRows(model.bounds, flowSize)];
  updating(nest.flows, (flows) =>
    updating(nest.tracers, (tracers) => {
      for (const { time, dt } of stepsOf(model, interval)) {
        model.tracers.step(flows, tracers, time, dt);
        [flows, tracers].forEach((states, k) => {
          const noise = noises[k], bounds = limits[k];
          applyBounds(states, bounds);
          if (noise) applyBounds(addGaussian(states, noise, random, Math.sqrt(dt / model.dt)), bounds);
        });
      }
    }));
}

/** The names of drifters' coordinates: x and y for one drifter in a plane, and x_1, y_1, x_2 and so on for more. */
export function drifterVariables(drifters: number, dimensions: number): string[] {
  const axes = ["x", "y", "z"].slice(0, dimensions);
  if (drifters === 1) return axes;
  return Array.from({ length: drifters }, (_, d) => axes.map((axis) => `${axis}_${d + 1}`)).flat();
}
