/** From a fine Euler flow to what a coarse, stochastic one needs: its truth, first ensemble, noise and observation errors. */
import { InputError } from "../../lib/errors.ts";
import { anomaliesOf } from "../../lib/core/ensemble.ts";
import { type Options, resolveOptions } from "../../lib/core/options.ts";
import { symmetricEigen } from "../../lib/math/decompositions.ts";
import { boxHelmholtz } from "../../lib/math/helmholtz.ts";
import {
  addScaled,
  asColumn,
  type Matrix,
  matrix,
  matrixOf,
  requireShape,
  row,
  scale,
  scaleRows,
  selectColumns,
  selectRows,
  setColumn,
  transpose,
} from "../../lib/math/matrix.ts";
import { columnGram, multiply } from "../../lib/math/product.ts";
import type { Random } from "../../lib/math/random.ts";
import { indicesUpTo, sum } from "../../lib/math/vector.ts";
import { checkStreamfunctions, innerNodes, type SquareFlow, squareFlow } from "./square_flow.ts";

/** The options of {@linkcode flowCoarsening}. */
export const FLOW_COARSENING = {
  name: "the coarsening",
  options: {
    fine: { type: "integer", min: 4, required: true, about: "It is the number of fine cells along a side." },
    coarse: { type: "integer", min: 4, required: true, about: "It is the number of coarse ones, which divides it." },
    wavenumber: { type: "number", positive: true, about: "The k of the filter 1 / (1 - ∇² / k²); coarse by default." },
  },
} as const;

/** The options of a coarsening's `calibrate`. */
export const FLOW_CALIBRATION = {
  name: "the calibration",
  options: {
    dt: { type: "number", positive: true, required: true, about: "It is the coarse model's step." },
    share: { type: "number", positive: true, max: 1, default: 0.5, about: "The share of the variance to keep." },
    leastModes: { type: "integer", min: 1, default: 1, about: "The fewest modes to keep, if there are that many." },
  },
} as const;

/** The options of a coarsening's `deformations`. */
export const FLOW_DEFORMATION = {
  name: "the deformation",
  options: {
    members: { type: "integer", min: 1, required: true, about: "It is the number of members." },
    time: { type: "number", min: 0, required: true, about: "It is how long each is carried." },
    std: {
      type: "number",
      min: 0,
      default: 0.5,
      about: "The standard deviation of the factor β on the carrying flow.",
    },
  },
} as const;

/** What the fine flow says of the scales that the coarse one lacks. */
export interface FlowCalibration {
  /** The `noiseModes` of the coarse model. */
  noiseModes: Matrix;
  /** The mean squared velocity of every mode, kept or not, largest first. */
  variances: Float64Array;
  /** How many modes hold the wanted share of their sum. */
  modesForShare: number;
  /** For each row of a coarse velocity, the time mean of the fine one's standard deviation in the cells around it. */
  velocityStd: Float64Array;
}

/** A fine and a coarse grid, with the maps from one to the other. */
export interface FlowCoarsening {
  /** The fine grid. */
  readonly fine: SquareFlow;
  /** The coarse grid. */
  readonly coarse: SquareFlow;
  /** Fine streamfunctions, filtered and then sampled at the coarse nodes. */
  streamfunction(fine: Matrix): Matrix;
  /** The coarse vorticity that has the filtered streamfunction of a fine one. */
  vorticity(fine: Matrix): Matrix;
  /**
   * A coarse ensemble. Each member is the fine vorticity, carried by β times one of the fine `streamfunctions` and then
   * coarsened, with β normal and the streamfunction drawn at random.
   */
  deformations(
    vorticity: Float64Array,
    streamfunctions: readonly Float64Array[],
    options: Options<typeof FLOW_DEFORMATION>,
    random: Random,
  ): Matrix;
  /**
   * Goes once through fine streamfunctions of different times. The noise modes are the principal components, in the
   * velocity's norm, of √dt times what the filter removes: the error of a parcel's path over one coarse step.
   */
  calibrate(streamfunctions: Iterable<Float64Array>, options: Options<typeof FLOW_CALIBRATION>): FlowCalibration;
}

/** Adds to `totals` the standard deviation of u, and then v, over the centres of the fine cells in each coarse cell. */
function addCellDeviations(psi: Float64Array, fine: number, coarse: number, totals: Float64Array): void {
  const ratio = fine / coarse, count = ratio * ratio, up = fine + 1;
  for (let cell = 0; cell < coarse * coarse; cell++) {
    const first = ratio * (Math.floor(cell / coarse) * up + cell % coarse);
    let sumU = 0, sumV = 0, squaresU = 0, squaresV = 0;
    for (let j = 0; j < ratio; j++) {
      for (let at = first + j * up, end = at + ratio; at < end; at++) {
        const rising = psi[at + up + 1] - psi[at], falling = psi[at + 1] - psi[at + up];
        const u = (falling - rising) * fine / 2, v = (falling + rising) * fine / 2;
        sumU += u;
        sumV += v;
        squaresU += u * u;
        squaresV += v * v;
      }
    }
    totals[cell] += Math.sqrt(Math.max(0, squaresU / count - (sumU / count) ** 2));
    totals[coarse * coarse + cell] += Math.sqrt(Math.max(0, squaresV / count - (sumV / count) ** 2));
  }
}

/** For two fields in the cells, the mean over the cells that touch each node. */
function atNodes(n: number, values: Float64Array): Float64Array {
  const side = n + 1, touching = (k: number) => [Math.max(0, k - 1), Math.min(n - 1, k)];
  return new Float64Array(2 * side * side).map((_, k) => {
    const first = k < side * side ? 0 : n * n, rows = touching(Math.floor(k / side) % side);
    return sum(rows.flatMap((j) => touching(k % side).map((i) => values[first + j * n + i]))) / 4;
  });
}

function principalModes(flow: SquareFlow, samples: Matrix, share: number, least: number) {
  const { anomalies } = anomaliesOf(samples, 1 / Math.sqrt(samples.columns - 1));
  const { values, vectors } = symmetricEigen(
    columnGram(scaleRows(flow.velocity(anomalies), flow.areas.map(Math.sqrt))),
  );
  const variances = values.filter((value) => value > 1e-12 * values[0]), wanted = share * sum(variances);
  let modesForShare = 0;
  for (let held = 0; held < wanted && modesForShare < variances.length;) held += variances[modesForShare++];
  const kept = indicesUpTo(Math.min(variances.length, Math.max(least, modesForShare)));
  const noiseModes = kept.length ? multiply(anomalies, selectColumns(vectors, kept)) : matrix(samples.rows, 0);
  return { noiseModes, variances, modesForShare };
}

/**
 * The coarse graining of Cotter et al. (2020), with their ensembles by deformation and their observation errors. They
 * cite the calibration of the noise without restating it, so that recipe is ours.
 *
 * @example
 * ```ts
 * import { asColumn, flowCoarsening, Random, saltEuler } from "@sextant/sextant";
 * const fine = saltEuler({ cells: 32, spinUpTime: 10 }).spinUp!(new Random(1));
 * flowCoarsening({ fine: 32, coarse: 8 }).vorticity(asColumn(fine)); // 64 values
 * ```
 */
export function flowCoarsening(options: Options<typeof FLOW_COARSENING>): FlowCoarsening {
  const { fine: m, coarse: n, wavenumber = n } = resolveOptions(FLOW_COARSENING, options), ratio = m / n;
  if (!Number.isInteger(ratio)) throw new InputError(`Cannot coarsen ${m} cells to ${n}, which does not divide it.`);
  const fine = squareFlow(m), coarse = squareFlow(n), fineInner = innerNodes(m), coarseInner = innerNodes(n);
  const solve = boxHelmholtz({ columns: m - 1, rows: m - 1, dx: 1 / m, dy: 1 / m, shift: wavenumber ** 2 });
  /** The places of the coarse inner nodes among the fine inner nodes. */
  const shared = coarseInner.map((k) => (ratio * Math.floor(k / (n + 1)) - 1) * (m - 1) + ratio * (k % (n + 1)) - 1);

  function sampled(inner: Matrix): Matrix {
    const result = matrix((n + 1) ** 2, inner.columns);
    coarseInner.forEach((node, k) => row(result, node).set(row(inner, shared[k])));
    return result;
  }

  function streamfunction(psi: Matrix): Matrix {
    requireShape(psi, (m + 1) ** 2, psi.columns, "coarsen a streamfunction");
    return scale(sampled(solve(selectRows(psi, fineInner))), -(wavenumber ** 2));
  }

  const vorticity = (q: Matrix) => coarse.vorticity(streamfunction(fine.streamfunction(q)));

  return {
    fine,
    coarse,
    streamfunction,
    vorticity,
    deformations(start, streamfunctions, given, random): Matrix {
      const { members, time, std } = resolveOptions(FLOW_DEFORMATION, given), result = matrix(n * n, members);
      if (!streamfunctions?.length) throw new InputError("Cannot deform a vorticity: there are no streamfunctions.");
      for (let member = 0; member < members; member++) {
        const psi = asColumn(streamfunctions[random.integer(streamfunctions.length)]);
        setColumn(result, member, vorticity(fine.transport(asColumn(start), psi, std * random.normal() * time)).data);
      }
      return result;
    },
    calibrate(streamfunctions, given): FlowCalibration {
      const { dt, share, leastModes } = resolveOptions(FLOW_CALIBRATION, given);
      const deviations = new Float64Array(2 * n * n), samples: Float64Array[] = [];
      for (const values of streamfunctions) {
        const psi = asColumn(values);
        checkStreamfunctions(m, psi, `fine streamfunction ${samples.length + 1}`);
        const removed = addScaled(sampled(selectRows(psi, fineInner)), streamfunction(psi), -1);
        samples.push(scale(removed, Math.sqrt(dt)).data);
        addCellDeviations(values, m, n, deviations);
      }
      if (samples.length < 2) {
        throw new InputError(`Cannot calibrate: it needs at least 2 streamfunctions, received ${samples.length}.`);
      }
      const velocityStd = atNodes(n, deviations.map((total) => total / samples.length));
      return { ...principalModes(coarse, transpose(matrixOf(samples)), share, leastModes), velocityStd };
    },
  };
}
