/** The deterministic steps of the layered basin and their tangent, on the kernels of asm/models/layered_basin.kernels.ts. */
import type { Span, StepDerivative } from "../../lib/core/model.ts";
import { symmetricEigen } from "../../lib/math/decompositions.ts";
import { boxHelmholtzTable, boxHelmholtzWork } from "../../lib/math/helmholtz.ts";
import { asColumn, type Matrix, matrix, requireLength, requireShape, row, tabulate } from "../../lib/math/matrix.ts";
import { layeredBasinKernels } from "../../lib/wasm/built/layered_basin.ts";
import { inout, input, requireMemory, reserve, scoped } from "../../lib/wasm/memory.ts";
import { parallel } from "../../lib/wasm/threads.ts";
import { requireStable } from "../blow_up.ts";

/** The points between the walls, and their spacings. */
export interface BasinGrid {
  readonly columns: number;
  readonly rows: number;
  readonly layers: number;
  readonly dx: number;
  readonly dy: number;
}

/** The constants of the equations and of their steps. */
export interface BasinPhysics {
  readonly depths: Float64Array;
  readonly densitySteps: Float64Array;
  readonly hyperviscosity: number;
  readonly substeps: number;
  /** Whether the tangent has the advection by the error's own flow. */
  readonly exactTangent: boolean;
  /** η at a point, counted from the south-west corner of the walls. */
  topography(i: number, j: number): number;
}

/** The fields in the kernels' scratch memory. */
const FIELDS = 7;

/** The shape of a layer in the kernels' layout; as in asm/models/layered_basin_fields.ts. */
function layoutOf({ columns, rows }: BasinGrid): { pitch: number; lines: number } {
  return { pitch: 4 * Math.ceil((columns + 1) / 4) + 2, lines: 4 * Math.ceil((rows + 1) / 4) + 1 };
}

/** The matrix that takes the layers' streamfunctions to the stretching part of their potential vorticities. */
function couplingOf({ depths, densitySteps }: BasinPhysics): Matrix {
  const layers = depths.length, coupling = matrix(layers, layers);
  densitySteps.forEach((step, upper) => {
    for (const [own, other] of [[upper, upper + 1], [upper + 1, upper]]) {
      const froude = (depths[0] / depths[own]) * (densitySteps[0] / step);
      coupling.data[own * layers + own] -= froude;
      coupling.data[own * layers + other] += froude;
    }
  });
  return coupling;
}

/** The kernels' plan. Scaling each layer by the root of its depth makes the coupling symmetric, which gives the modes. */
function planOf({ columns, rows, layers, dx, dy }: BasinGrid, physics: BasinPhysics): Float64Array {
  const coupling = couplingOf(physics), roots = physics.depths.map(Math.sqrt);
  const symmetric = tabulate(layers, layers, (k, l) => roots[k] * coupling.data[k * layers + l] / roots[l]);
  const { values, vectors } = symmetricEigen(symmetric);
  const toModes = tabulate(layers, layers, (mode, l) => vectors.data[l * layers + mode] * roots[l]);
  const fromModes = tabulate(layers, layers, (l, mode) => vectors.data[l * layers + mode] / roots[l]);
  const tables = Array.from(
    values,
    (value) => boxHelmholtzTable({ columns, rows, dx, dy, shift: Math.max(0, -value) }),
  );
  const header = [columns, rows, layers, dx, dy, physics.hyperviscosity, tables[0].length];
  return Float64Array.from(
    [header, coupling.data, toModes.data, fromModes.data, ...tables].flatMap((part) => [...part]),
  );
}

/** The topography as a field in the kernels' layout, which is zero above the bottom layer. */
function topographyField(grid: BasinGrid, physics: BasinPhysics): Float64Array {
  const { pitch, lines } = layoutOf(grid), field = new Float64Array(grid.layers * lines * pitch);
  const bottom = field.subarray((grid.layers - 1) * lines * pitch);
  for (let j = 0; j < grid.rows + 2; j++) {
    for (let i = 0; i < grid.columns + 2; i++) bottom[j * pitch + 1 + i] = physics.topography(i, j);
  }
  return field;
}

const TOO_FAST =
  'The flow may cross about two points in a substep, and friction must be slow too: use more "substeps".';

/** The steps of a basin. */
export function basinDynamics(
  grid: BasinGrid,
  physics: BasinPhysics,
): { advance(states: Matrix, span: Span): void; tangent: StepDerivative } {
  const { substeps } = physics, { pitch, lines } = layoutOf(grid);
  const size = grid.layers * grid.rows * grid.columns, field = grid.layers * lines * pitch;
  const work = FIELDS * field + boxHelmholtzWork(grid.rows);
  requireMemory(2 * work + 2 * field, `step layered-basin with ${grid.columns} x ${grid.rows} points`);
  const plan = planOf(grid, physics), topography = topographyField(grid, physics);
  const taskOf = (items: number, steps: number) => ({ items, cost: 30 * size * (steps * substeps + 1), work });

  /** Unless `path` is 0, the stages are written to that address. */
  function step(states: Matrix, span: Span, path: number): void {
    const members = states.columns, steps = [span.steps * substeps, span.dt / substeps] as const;
    scoped(() => {
      const ensemble = [input(plan), members, inout(states.data)] as const;
      parallel(
        layeredBasinKernels().advance,
        taskOf(members, span.steps),
        ...ensemble,
        ...steps,
        input(topography),
        path,
      );
    });
    requireStable("layered-basin", row(states, 0), span, TOO_FAST);
  }

  return {
    advance: (states, span) => step(states, span, 0),
    tangent(state, vectors, time, dt): void {
      requireLength(state, size, "linearise a step");
      requireShape(vectors, size, vectors.columns, "linearise a step");
      scoped(() => {
        const path = reserve(8 * substeps * field), count = vectors.columns;
        step(asColumn(state.slice()), { time, steps: 1, dt }, path);
        const errors = [input(plan), count, inout(vectors.data)] as const, { tangent } = layeredBasinKernels();
        parallel(tangent, taskOf(count, 1), ...errors, substeps, dt / substeps, path, physics.exactTangent);
      });
    },
  };
}
