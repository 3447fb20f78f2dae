/** The kernels of the Euler flow. Here a matrix has a row for each member, and lies in kernel memory. */
import { InputError, NumericalError, shown } from "../../lib/errors.ts";
import { boxHelmholtzTable, boxHelmholtzWork } from "../../lib/math/helmholtz.ts";
import { type Matrix, temporary, transpose } from "../../lib/math/matrix.ts";
import { firstNonFinite } from "../../lib/math/vector.ts";
import { saltEulerKernels } from "../../lib/wasm/built/salt_euler.ts";
import { input, requireMemory, scoped, scratch } from "../../lib/wasm/memory.ts";
import { parallel } from "../../lib/wasm/threads.ts";

/** Three-stage Runge-Kutta with third-order upwind fluxes is stable up to a Courant number of 1.626. */
export const COURANT_LIMIT = 1.6;

/** A run of steps. */
export interface EulerSteps {
  steps: number;
  dt: number;
  damping: number;
  /** The forcing of each column of cells. */
  forcing: Float64Array;
  /** A streamfunction for each step and member in turn, added to the flow's own. */
  streams?: Matrix;
  /** Whether the flow has no streamfunction of its own, and each member's one stream holds for all steps. */
  frozen?: boolean;
}

/** The kernels for one grid. */
export interface EulerSolver {
  /** Advances the members in place. A breakdown is described as that of `what`. */
  advance(members: Matrix, steps: EulerSteps, what: string): void;
  /** Their streamfunctions, a row each, until the enclosing scope ends. */
  streamfunctions(members: Matrix): Matrix;
}

/** The transpose, in kernel memory until the enclosing scope ends. */
export function byMember(states: Matrix): Matrix {
  return transpose(states, temporary(states.columns, states.rows));
}

function requireCourant(members: Matrix, courants: Float64Array, what: string): void {
  const fastest = courants.findIndex((courant) => courant > COURANT_LIMIT), bad = firstNonFinite(members.data);
  if (fastest >= 0) {
    throw new NumericalError(
      `${what} broke the CFL limit: member ${fastest + 1} reached a Courant number of ` +
        `${courants[fastest].toPrecision(3)}, and the scheme is stable up to ${COURANT_LIMIT}. ` +
        "Take shorter steps, or weaken the noise or the forcing.",
    );
  }
  if (bad >= 0) {
    const member = Math.floor(bad / members.columns) + 1;
    throw new NumericalError(`${what} blew up: the vorticity of member ${member} holds ${members.data[bad]}.`);
  }
}

/** The solver for the unit square with `cells` cells a side. */
export function eulerSolver(cells: number): EulerSolver {
  if (!(cells >= 4 && cells % 4 === 0 && typeof cells === "number")) {
    throw new InputError(`Cannot set up a flow: "cells" must be a positive multiple of 4, received ${shown(cells)}.`);
  }
  const area = cells * cells, work = 4 * (cells + 4) ** 2 + cells + boxHelmholtzWork(cells - 1);
  requireMemory(2 * work, `solve for a flow of ${cells} x ${cells} cells`);
  const table = boxHelmholtzTable({ columns: cells - 1, rows: cells - 1, dx: 1 / cells, dy: 1 / cells, shift: 0 });
  return {
    advance: (members, { steps, dt, damping, forcing, streams, frozen }, what) =>
      scoped(() => {
        const { rows, data } = members, courants = scratch(rows), task = { items: rows, cost: 20 * area * steps, work };
        const physics = [steps, dt, damping, input(forcing), streams ? input(streams.data) : 0] as const;
        const rest = [frozen ? 0 : input(table), COURANT_LIMIT, input(courants)] as const;
        parallel(saltEulerKernels().advance, task, cells, rows, input(data), ...physics, ...rest);
        requireCourant(members, courants, what);
      }),
    streamfunctions({ rows, data }): Matrix {
      const result = temporary(rows, (cells + 1) ** 2), task = { items: rows, cost: 6 * area, work };
      parallel(saltEulerKernels().streamfunctions, task, cells, input(data), input(table), input(result.data));
      return result;
    },
  };
}
