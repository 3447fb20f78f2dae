/** The model of a system of modulated modes, with its exact moments. */
import {
  asColumn,
  copyOf,
  type Matrix,
  requireLength,
  requireShape,
  shiftRows,
  temporary,
  transpose,
} from "../math/matrix.ts";
import { ouForcedResponse, ouStep, polar } from "../math/ornstein_uhlenbeck.ts";
import { modulatedPathsKernels } from "../wasm/built/modulated_paths.ts";
import { input, scoped, scratch } from "../wasm/memory.ts";
import { parallel } from "../wasm/threads.ts";
import { checkDriven, nextDraws } from "./driven_path.ts";
import { type Gaussian, withExactMoments } from "./exact_moments.ts";
import type { Interval, Model } from "./model.ts";
import { forcingsAt, type ModulatedSystem, type MomentQuadratureOptions } from "./modulated_modes.ts";
import { modulatedForecast } from "./modulated_moments.ts";

/** A linear map of columns into a new temporary matrix. */
type Mapping = (columns: Matrix) => Matrix;

/** What describes such a model. */
export interface ModulatedDynamics extends Pick<Model, "settings" | "size" | "variables" | "dt"> {
  system: ModulatedSystem;
  substeps: number;
  quadrature: MomentQuadratureOptions & { reach?: number };
  /** The model's state when the system's is zero. */
  centre: Float64Array;
  /** From departures of the model's state to the system's. */
  toSystem: Mapping;
  /** The way back. */
  fromSystem: Mapping;
}

/** The table of a substep, as asm/models/modulated_paths.kernels.ts takes it. */
function substepTable({ control, modes, forced }: ModulatedSystem, dt: number): Float64Array {
  const { factor, variance } = ouStep(control, dt), direct = forced === "amplitude";
  const own = modes.flatMap(({ process, sensitivity, source, coupling, forcing }) => {
    const step = ouStep(source, dt);
    return [
      sensitivity,
      { re: -process.damping * dt, im: process.frequency * dt },
      step.factor,
      direct ? { re: 0, im: 0 } : ouForcedResponse(source, forcing.frequency, dt),
      polar(1, forcing.frequency * dt),
      { re: Math.sqrt(step.variance / 2), im: Math.sqrt(process.noiseRate * dt / 2) },
      { re: coupling, im: +direct },
    ];
  });
  return Float64Array.from([factor, { re: Math.sqrt(variance / 2), im: dt }, ...own].flatMap(({ re, im }) => [re, im]));
}

function mappedCovariance(map: Mapping, covariance: Matrix): Matrix {
  const half = map(covariance);
  return map(transpose(half, temporary(half.columns, half.rows)));
}

/** The model. It has no `spinUp`. */
export function modulatedModel(dynamics: ModulatedDynamics): Model {
  const { settings, size, variables, dt, system, substeps, centre, toSystem, fromSystem } = dynamics;
  const { modes, drift } = system, pairs = modes.some(({ process }) => process.noiseRate > 0) ? 2 : 1;
  const draws = substeps * 2 * (1 + pairs * modes.length), usualTable = substepTable(system, dt / substeps);
  const forecast = modulatedForecast([system], dynamics.quadrature);

  function step(x: Matrix, time: number, length: number, noise?: Matrix): void {
    const h = length / substeps, table = length === dt ? usualTable : substepTable(system, h);
    const drifts = scratch(substeps), forcings = forcingsAt(modes, time, scratch(2 * modes.length));
    for (let s = 0; s < substeps; s++) drifts[s] = drift ? drift(time + s * h, time + (s + 1) * h) : 0;
    const task = { items: x.columns, cost: 25 * substeps * modes.length, work: 2 + 6 * modes.length };
    const arrays = [
      input(table),
      input(drifts),
      input(forcings),
      input(x.data),
      noise ? input(noise.data) : 0,
    ] as const;
    parallel(modulatedPathsKernels().advance, task, modes.length, pairs, x.columns, substeps, ...arrays);
  }

  function moments({ mean, covariance }: Gaussian, interval: Interval): Gaussian {
    requireLength(mean, size, `forecast the mean of ${settings.name}`);
    requireShape(covariance, size, size, `forecast the covariance of ${settings.name}`);
    return scoped(() => {
      const first = toSystem(asColumn(mean.map((value, i) => value - centre[i])));
      const second = mappedCovariance(toSystem, covariance);
      forecast(first.data, second.data, interval);
      return {
        mean: fromSystem(first).data.map((value, i) => value + centre[i]),
        covariance: copyOf(mappedCovariance(fromSystem, second)),
      };
    });
  }

  const model: Model = {
    settings,
    size,
    variables,
    dt,
    shortSteps: true,
    noise: { size: draws },
    advance(states, span, source): void {
      checkDriven(model, states, span, source);
      scoped(() => {
        const x = toSystem(shiftRows(states, centre.map((value) => -value)));
        for (let k = 0; k < span.steps; k++) {
          scoped(() =>
            step(x, span.time + k * span.dt, span.dt, source && nextDraws(source, k * draws, draws, x.columns))
          );
        }
        states.data.set(shiftRows(fromSystem(x), centre).data);
      });
    },
  };
  return withExactMoments(model, moments);
}
