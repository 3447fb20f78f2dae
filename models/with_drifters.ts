/** Drifters in a user's own flow: any model, and a function that gives its velocity at a place. */
import { InputError, NumericalError, shown } from "../lib/errors.ts";
import { addCovariance, type Covariance, denseCovariance, diagonalCovariance } from "../lib/core/covariance.ts";
import { RK4_REACH, RK4_WEIGHT } from "../lib/core/derivatives.ts";
import { type Model, variableName } from "../lib/core/model.ts";
import { withNoise } from "../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { spaceOf } from "../lib/core/space.ts";
import {
  advanceOfSplit,
  drifterVariables,
  type TracerModel,
  tracersPerFlow,
  type TracerSplit,
} from "../lib/core/tracers.ts";
import { addScaled, asColumn, column, copyOf, type Matrix, matrix, row, scale } from "../lib/math/matrix.ts";
import { broadcast, firstNonFinite } from "../lib/math/vector.ts";
import { checkModel } from "../lib/run/twin.ts";

/** The options of {@linkcode withDrifters}. */
export const WITH_DRIFTERS = {
  name: "withDrifters",
  options: {
    velocity: { type: "function", required: true, about: "It gives the velocity of a flow at a place." },
    drifters: { type: "integer", min: 1, default: 1, about: "The number of drifters." },
    dimensions: { type: "integer", min: 1, max: 3, default: 2, about: "The coordinates of each drifter." },
    start: { type: "numbers", about: "The coordinates from which a twin experiment starts its true drifters." },
    noiseStd: { type: "number", min: 0, default: 0, about: "The noise added to each coordinate after each step." },
  },
} as const;

/** The velocity of one state of the flow at one place. It must change neither. */
export type VelocityField = (flow: Float64Array, position: Float64Array, time: number) => ArrayLike<number>;

/** The flow's noise, followed by independent noise for `count` coordinates. */
function jointNoise(flow: Model, count: number, std: number): Covariance | undefined {
  if (!flow.noise && std === 0) return undefined;
  const own = flow.noise ? flow.noise.covariance : diagonalCovariance(0, flow.size);
  if (!own) throw new InputError(`Cannot add drifters to ${flow.settings.name}: its noise must be additive.`);
  const roots = new Float64Array(flow.size + count).fill(std, flow.size);
  if (own.diagonal) {
    roots.set(own.variances.map(Math.sqrt));
    return diagonalCovariance(roots);
  }
  const joint = addCovariance(matrix(roots.length, roots.length), diagonalCovariance(roots)), dense = own.dense();
  for (let i = 0; i < flow.size; i++) row(joint, i).set(row(dense, i));
  return denseCovariance(joint);
}

/** A Runge-Kutta step of one place, given the flow at each of the four stages. */
function stepperOf(
  velocity: VelocityField,
  dimensions: number,
): (place: Float64Array, stages: Float64Array[], time: number, dt: number) => void {
  const start = new Float64Array(dimensions), stage = new Float64Array(dimensions);
  return (place, stages, time, dt) => {
    start.set(place);
    stage.set(place);
    for (let s = 0; s < 4; s++) {
      const slope = velocity(stages[s], stage, time + RK4_REACH[s] * dt);
      if (slope?.length !== dimensions) {
        throw new InputError(
          `Cannot move a drifter: "velocity" must return ${dimensions} values, not ${shown(slope)}.`,
        );
      }
      if (firstNonFinite(slope) >= 0) {
        throw new NumericalError(`The velocity at (${stage.join(", ")}) is ${Array.from(slope).join(", ")}.`);
      }
      for (let i = 0; i < dimensions; i++) {
        place[i] += RK4_WEIGHT[s] * dt * slope[i];
        if (s < 3) stage[i] = start[i] + RK4_REACH[s + 1] * dt * slope[i];
      }
    }
  };
}

function splitOf(flow: Model, velocity: VelocityField, drifters: number, dimensions: number): TracerSplit {
  const move = stepperOf(velocity, dimensions), place = new Float64Array(dimensions);
  function carry({ columns, data }: Matrix, j: number, stages: Float64Array[], time: number, dt: number): void {
    for (let first = 0; first < drifters * dimensions; first += dimensions) {
      for (let i = 0; i < dimensions; i++) place[i] = data[(first + i) * columns + j];
      move(place, stages, time, dt);
      for (let i = 0; i < dimensions; i++) data[(first + i) * columns + j] = place[i];
    }
  }
  return {
    flowSize: flow.size,
    step(flows, positions, time, dt): void {
      const each = tracersPerFlow(flows, positions, flow.size, flow.size + drifters * dimensions);
      const before = copyOf(flows);
      flow.advance(flows, { time, steps: 1, dt });
      for (let member = 0; member < flows.columns; member++) {
        const first = column(before, member), last = column(flows, member);
        const middle = scale(addScaled(asColumn(first.slice()), asColumn(last)), 0.5).data;
        const stages = [first, middle, middle, last];
        for (let j = member * each; j < (member + 1) * each; j++) carry(positions, j, stages, time, dt);
      }
    },
  };
}

/**
 * A model of a flow and the drifters in it, whose coordinates follow the flow's variables. The flow takes its own
 * steps, once however many drifters it carries. Drifters take Runge-Kutta steps through the flow interpolated linearly
 * in time, which is of second order. The result has no geometry.
 *
 * @example
 * ```ts
 * import { stepModel, withDrifters } from "@sextant/sextant";
 * const spin = stepModel({ variables: ["rate"], dt: 0.1, noiseStd: 0.01, start: 1, step: () => {} });
 * const eddy = withDrifters(spin, { velocity: ([rate], [x, y]) => [-rate * y, rate * x], start: [1, 0] });
 * ```
 */
export function withDrifters(
  flow: Model,
  options: Options<typeof WITH_DRIFTERS> & { velocity: VelocityField },
): TracerModel {
  checkModel(flow);
  const resolved = resolveOptions(WITH_DRIFTERS, options), { drifters, dimensions } = resolved;
  const count = drifters * dimensions, size = flow.size + count;
  const start = options.start === undefined ? undefined : broadcast(options.start, count, 'use "start"');
  const names = Array.from({ length: flow.size }, (_, i) => variableName(flow, i));
  const coordinates = drifterVariables(drifters, dimensions), taken = coordinates.some((name) => names.includes(name));
  const variables = [...names, ...coordinates.map((name) => taken ? `drifter_${name}` : name)];
  const limits = flow.bounds && {
    lower: [...flow.bounds.lower, ...coordinates.map(() => null)],
    upper: [...flow.bounds.upper, ...coordinates.map(() => null)],
  };
  const tracers = splitOf(flow, options.velocity, drifters, dimensions);
  const model = withNoise({
    ...spaceOf({ variables, ...limits }, size),
    settings: settingsOf({ name: `${flow.settings.name} with drifters` }, { flow, ...resolved }),
    dt: flow.dt,
    shortSteps: flow.shortSteps,
    advance: advanceOfSplit(tracers),
    spinUp: start && flow.spinUp && ((random) => Float64Array.from([...flow.spinUp!(random), ...start])),
  }, jointNoise(flow, count, resolved.noiseStd));
  return { ...model, tracers };
}
