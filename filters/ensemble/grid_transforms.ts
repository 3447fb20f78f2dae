/**
 * The frame that the adaptive LETKF, the LAPF and the LMCPF share (Potthast et al. 2019, section 3). Each analysis point
 * keeps a spread ratio, and forms a members x members transform from the observations under its taper. The transforms
 * are interpolated to the state, and all variables at a place take the same one.
 *
 * The spread ratio is (dᵀ d - tr R) / tr H P Hᵀ, clipped and then averaged over time. The paper does not say how it
 * treats tapers and units: here each observation counts by its taper over its error variance. A point with no
 * observations, or no spread at them, keeps its ratio. All points share the cycle's draws, so that neighbours act alike.
 */
import { type AnalysisGrid, analysisGrid, ForeignStateError } from "../../lib/core/analysis_grid.ts";
import { moments } from "../../lib/core/ensemble.ts";
import type { Analysis, AnalysisContext } from "../../lib/core/filter.ts";
import type { Geometry } from "../../lib/core/geometry.ts";
import {
  LOCALIZATION,
  type Localization,
  type Neighbours,
  neighboursInScope,
  requireGeometry,
  requirePlaces,
} from "../../lib/core/localization.ts";
import type { Space } from "../../lib/core/model.ts";
import { type Options, resolveOptions, type Schema, settingsOf } from "../../lib/core/options.ts";
import { type Whitened, whitened, whitenedLogLikelihood } from "../../lib/core/whitening.ts";
import { InputError } from "../../lib/errors.ts";
import { type Matrix, matrix, temporary } from "../../lib/math/matrix.ts";
import { mean } from "../../lib/math/vector.ts";
import { type TransformInputs, transformOnGrid } from "../../lib/wasm/grid_transforms.ts";
import { type AnalysisPoints, showPoints } from "./analysis_points.ts";
import { type EnsembleFilter, ensembleFilter, MEMBERS } from "./ensemble_filter.ts";
import { LOCALIZED } from "./ensemble_kalman.ts";
import { INFLATION, type InflationOptions, withInflation } from "./inflation.ts";
import { madeBy } from "./origins.ts";

/** The options of the filters that adapt to a local spread ratio and can work on a coarse analysis grid. */
export const GRID_TRANSFORM = {
  name: "grid transform",
  options: {
    members: MEMBERS,
    localization: { ...LOCALIZED, required: true },
    gridSpacing: {
      type: "number",
      positive: true,
      about: "Forms transforms on a grid of this spacing and interpolates them. A third of the support is usual.",
    },
    gridHeights: { type: "numbers", about: "Forms transforms at these heights z alone, and interpolates them." },
    leastRatio: {
      type: "number",
      positive: true,
      default: 0.9,
      about: "The floor on each cycle's spread ratio: the forecast's error variance over the ensemble's.",
    },
    mostRatio: { type: "number", positive: true, default: 1.5, about: "The cap on that ratio." },
    ratioRate: {
      type: "number",
      min: 0,
      max: 1,
      default: 0.05,
      about: "The weight of each cycle in the running spread ratio, which starts at 1.",
    },
    inspect: { type: "function", about: "From code, is shown the analysis points of each analysis." },
    ...INFLATION.options,
  },
} as const;

/** The options of the filters that adapt to a local spread ratio and can work on a coarse analysis grid. */
export type GridTransformOptions = InflationOptions & {
  members: number;
  localization: Localization;
  gridSpacing?: number;
  gridHeights?: number | ArrayLike<number>;
  leastRatio?: number;
  mostRatio?: number;
  ratioRate?: number;
  inspect?: (points: AnalysisPoints) => void;
};

/** What a filter makes of an analysis point. */
export interface PointTransform extends Pick<TransformInputs, "method" | "parameter"> {
  /** The point's amplitude at a spread ratio. */
  amplitude(ratio: number): number;
}

type Resolved =
  & GridTransformOptions
  & Required<Pick<Options<typeof GRID_TRANSFORM>, "leastRatio" | "mostRatio" | "ratioRate">>;

interface State {
  /** The points that the ratios belong to. */
  layout: string;
  ratios: Float64Array;
}

/** Below this share of the error variance, an ensemble's variance is the rounding of identical members. */
const NO_SPREAD = 1e-20;

function updateRatios(ratios: Float64Array, near: Neighbours, seen: Whitened, options: Resolved): void {
  const { starts, indices, weights } = near, { leastRatio, mostRatio, ratioRate } = options;
  const { innovation, anomalies } = seen, { variance } = moments(anomalies), divisor = anomalies.columns - 1;
  for (let point = 0; point < ratios.length; point++) {
    let squares = 0, spread = 0, count = 0;
    for (let k = starts[point]; k < starts[point + 1]; k++) {
      const j = indices[k];
      squares += weights[k] * innovation[j] * innovation[j];
      spread += weights[k] * variance[j];
      count += weights[k];
    }
    if (!(divisor * spread > NO_SPREAD * count)) continue;
    const ratio = Math.min(mostRatio, Math.max(leastRatio, (squares - count / divisor) / spread));
    ratios[point] += ratioRate * (ratio - ratios[point]);
  }
}

function drawsOf({ random }: AnalysisContext, members: number, { method }: PointTransform) {
  if (method === "kalman") return { noise: matrix(members, members) };
  const strata = random.fork("resampling"), uniforms = new Float64Array(members).map(() => strata.uniform());
  return { uniforms, noise: random.fork("jitter").normals(members, members) };
}

function gridAnalysis(name: string, options: Resolved, transform: PointTransform): Analysis<State> {
  const grids = new WeakMap<Geometry, AnalysisGrid>();

  function gridOf(space: Space): AnalysisGrid {
    const geometry = requireGeometry(space, name);
    if (!grids.has(geometry)) grids.set(geometry, analysisGrid(geometry, options));
    return grids.get(geometry)!;
  }

  function update(members: Matrix, space: Space, context: AnalysisContext, state: State): number | void {
    const { batch } = context, { covariance } = batch.error, { columns } = members, grid = gridOf(space);
    if (state?.layout !== grid.layout) {
      throw new ForeignStateError(`The state of ${name} is for ${state?.layout}, and this grid has ${grid.layout}.`);
    }
    if (!covariance.diagonal) {
      throw new InputError(`Cannot run ${name} with correlated observation errors. Use letkf, which takes them.`);
    }
    if (transform.method !== "kalman" && batch.error.name !== "gaussian") {
      context.warn(`${name} weighs members as if the observations' errors were Gaussian, and they are not.`);
    }
    const near = neighboursInScope(space.geometry!, grid.places, requirePlaces(batch, name), options.localization);
    const seen = whitened(members, batch, temporary(batch.values.length, columns));
    updateRatios(state.ratios, near, seen, options);
    const amplitudes = state.ratios.map(transform.amplitude);
    const inputs = { ...transform, near, seen, amplitudes, ...drawsOf(context, columns, transform) };
    const survivors = transformOnGrid(members, grid, inputs);
    context.record("spreadRatio", mean(state.ratios));
    if (transform.method !== "kalman") context.record("survivors", mean(survivors));
    if (options.inspect) {
      const summary = { time: batch.time, places: grid.places, spreadRatios: state.ratios.slice(), survivors };
      showPoints(options.inspect, summary, inputs);
    }
    if (context.wantsLikelihood) return whitenedLogLikelihood(seen, covariance, columns - 1);
  }

  return {
    start(space): State {
      const { layout, places } = gridOf(space);
      return { layout, ratios: new Float64Array(places.x.length).fill(1) };
    },
    update,
  };
}

/** Makes a filter from its schema, its options as `resolveOptions` gives them, and its transform. */
export function gridTransformFilter(schema: Schema, given: Resolved, transform: PointTransform): EnsembleFilter {
  const options = { ...given, localization: resolveOptions(LOCALIZATION, given.localization) };
  const { members, localization, leastRatio, mostRatio, gridSpacing = 0, gridHeights } = options;
  const refuse = (cause: string) => new InputError(`Cannot set up ${schema.name}: ${cause}.`);
  if (leastRatio > mostRatio) throw refuse(`"leastRatio" is ${leastRatio}, above the "mostRatio" of ${mostRatio}`);
  if (typeof gridHeights === "object" && gridHeights.length === 0) throw refuse('"gridHeights" is empty');
  if (gridSpacing > localization.support) {
    throw refuse(
      `a "gridSpacing" of ${gridSpacing} exceeds the support of ${localization.support}, so observations between the ` +
        "analysis points could be lost",
    );
  }
  // The Kalman transform relaxes its own anomalies, before it inflates them.
  const spread = transform.method === "kalman" ? { ...options, relaxPerturbations: 0 } : options;
  const analysis = withInflation(gridAnalysis(schema.name, options, transform), spread, localization);
  return madeBy(schema, ensembleFilter({ ...settingsOf(schema, options), members }, analysis));
}
