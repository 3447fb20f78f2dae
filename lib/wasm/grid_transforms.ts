/** Thin wrappers over asm/analysis/grid_transforms.kernels.ts. Callers have checked the shapes. */
import type { AnalysisGrid } from "../core/analysis_grid.ts";
import type { Neighbours } from "../core/localization.ts";
import type { Whitened } from "../core/whitening.ts";
import { type Matrix, matrix, scale } from "../math/matrix.ts";
import { gridTransformsKernels } from "./built/grid_transforms.ts";
import { inout, input, output, requireMemory, reserve, scoped, scratch } from "./memory.ts";
import { parallel } from "./threads.ts";

/** The kernel's numbers for the transforms. */
const METHODS = { kalman: 0, resampling: 1, mixture: 2, exactMixture: 3 } as const;

/** All that the transforms of one analysis depend on. */
export interface TransformInputs {
  readonly method: keyof typeof METHODS;
  /** The relaxation of the Kalman transform, or the mixtures' factor on the covariance. */
  readonly parameter: number;
  readonly near: Neighbours;
  readonly seen: Whitened;
  /** One for each member. Without them nothing is resampled. */
  readonly uniforms?: Float64Array;
  /** Members x members. */
  readonly noise: Matrix;
  /** One for each point: the factor on the noise, or on the Kalman transform's anomalies. */
  readonly amplitudes: Float64Array;
}

/** Where each point serves only itself, transforms are formed and used in blocks of this many doubles. */
const BLOCK = 2 ** 18;

/** Gives the arguments of `formTransforms` for the points from `first` on, as far as `amplitudes`. */
function argumentsOf({ method, parameter, near, seen, uniforms, noise, amplitudes }: TransformInputs) {
  const starts = input(near.starts), factors = input(amplitudes);
  const lists = [input(near.indices), input(near.weights), input(seen.anomalies.data), input(seen.innovation)] as const;
  const draws = [uniforms ? input(uniforms) : 0, input(noise.data)] as const;
  return (first: number) =>
    [noise.rows, METHODS[method], parameter, starts + 4 * first, ...lists, ...draws, factors + 8 * first] as const;
}

/** Transforms the members in place, and returns each point's count of members with at least the mean weight. */
export function transformOnGrid(members: Matrix, grid: AnalysisGrid, inputs: TransformInputs): Float64Array {
  const { applyTransforms, applyWork, formTransforms, formWork } = gridTransformsKernels();
  const { columns } = members, area = columns * columns, points = inputs.amplitudes.length;
  const block = grid.coarse ? points : Math.min(points, Math.max(64, Math.floor(BLOCK / area)));
  const nearby = inputs.near.indices.length / points, domains = grid.domains.starts.length - 1;
  const formCost = inputs.method === "resampling" ? area + nearby * columns : 0.05 * area * (nearby + 15 * columns);
  const applyCost = 0.1 * area * members.rows * grid.corners.length / domains ** 2;
  const survivors = new Float64Array(points);
  requireMemory(block * area, `hold the transforms of ${block} analysis points`);
  scoped(() => {
    const from = argumentsOf(inputs), counts = output(survivors), transforms = reserve(block * area);
    const state = [columns, inout(members.data), input(grid.domains.rows)] as const;
    const rowStarts = input(grid.domains.starts), cornerStarts = input(grid.cornerStarts);
    const corners = [input(grid.corners), input(grid.shares)] as const;
    for (let first = 0; first < points; first += block) {
      const items = Math.min(block, points - first);
      const forming = { items, cost: 500 + formCost, work: formWork(columns) };
      parallel(formTransforms, forming, ...from(first), counts + 8 * first, transforms);
      const applying = { items: grid.coarse ? domains : items, cost: 50 + applyCost, work: applyWork(columns) };
      const starts = [rowStarts + 4 * first, cornerStarts + 4 * first] as const;
      parallel(applyTransforms, applying, ...state, ...starts, ...corners, first, transforms);
    }
  });
  return survivors;
}

/** The inputs of one point alone. */
export function inputsAt(inputs: TransformInputs, point: number): TransformInputs {
  const { starts, indices, weights } = inputs.near, [first, last] = starts.subarray(point, point + 2);
  const near = {
    starts: Int32Array.of(0, last - first),
    indices: indices.subarray(first, last),
    weights: weights.subarray(first, last),
    most: last - first,
  };
  return { ...inputs, near, amplitudes: inputs.amplitudes.slice(point, point + 1) };
}

/** The transform of the first point, with its weights and the member that each new one copies. */
export function firstTransform(
  inputs: TransformInputs,
): { transform: Matrix; weights: Float64Array; sources: Int32Array } {
  const { formTransforms, formWork } = gridTransformsKernels(), members = inputs.noise.rows;
  return scoped(() => {
    const work = scratch(formWork(members)), transform = matrix(members, members);
    formTransforms(0, 1, work.byteOffset, ...argumentsOf(inputs)(0), reserve(1), output(transform.data));
    const sources = new Int32Array(work.buffer, work.byteOffset + 8 * members, members);
    return { transform, weights: work.slice(0, members), sources: sources.slice() };
  });
}

/** A = Yᵀ R⁻¹ Y and b = Yᵀ R⁻¹ d of the first point, for anomalies Y that are not scaled. */
export function firstProjection({ near, seen, noise }: TransformInputs): { gram: Matrix; projection: Float64Array } {
  const { formWork, project } = gridTransformsKernels(), members = noise.rows;
  const gram = matrix(members, members), projection = matrix(members, 1);
  scoped(() => {
    const lists = [
      input(near.indices),
      input(near.weights),
      input(seen.anomalies.data),
      input(seen.innovation),
    ] as const;
    project(members, near.starts[1], ...lists, output(gram.data), output(projection.data), reserve(formWork(members)));
  });
  return { gram: scale(gram, members - 1), projection: scale(projection, members - 1).data };
}
