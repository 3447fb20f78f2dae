/** Analyses of a stored forecast ensemble under other settings, at chosen places. */
import {
  type AnalysisPoint,
  type Batch,
  type EnsembleSpaceDiagnostics,
  ensembleSpaceDiagnostics,
  type Geometry,
  type Localization,
  type Matrix,
  matrix,
  Random,
  range,
  selectionOperator,
  selectPlaces,
} from "@sextant/sextant";
import { filterOf, type Method } from "./methods.ts";

/** A forecast and its observations, and the places at which to analyse. */
export interface Scene {
  members: Matrix;
  batch: Batch;
  geometry: Geometry;
  localization: Localization;
  seed: number;
}

/** The values of kappa that the shifts are compared at, and those of the weights. The first of those stands for 0. */
export const SHIFT_KAPPAS = [1, 2.5, 25];
export const WEIGHT_KAPPAS = range(51).map((k) => k / 10 || 1e-9);

/** Reads each place that observations reach. Only the predicted observations matter, so the state itself is left out. */
function readPoints<T>(scene: Scene, method: Method, read: (point: AnalysisPoint) => T): T[] {
  const { batch, geometry, localization } = scene, { columns } = scene.members, places = geometry.places.x.length;
  const members = matrix(places + batch.values.length, columns), space = { size: members.rows, geometry };
  members.data.set(batch.operator.apply(scene.members).data, places * columns);
  const found: T[] = [], random = new Random(scene.seed);
  const { analysis } = filterOf(method, {
    members: columns,
    localization,
    inspect(points): void {
      for (const point of range(places).values().map(points.at)) if (point.gram.data[0] > 0) found.push(read(point));
    },
  });
  const operator = selectionOperator(range(batch.values.length).map((k) => places + k));
  const context = { batch: { ...batch, operator }, random, wantsLikelihood: false, record() {}, warn() {} };
  analysis.update(members, space, context, analysis.start!(space, columns, random));
  return found;
}

export function diagnose(scene: Scene, method: Method): EnsembleSpaceDiagnostics[] {
  return readPoints(scene, method, ensembleSpaceDiagnostics);
}

/** What becomes of one forecast under several filters. */
export interface Comparison {
  /** Of each point, under the LAPF and then under the LMCPF at each of `SHIFT_KAPPAS`. */
  shifts: EnsembleSpaceDiagnostics[][];
  /** The weights at one point, which sum to 1: the approximate ones, and the exact ones at each of `WEIGHT_KAPPAS`. */
  weights: { approximate: number[]; exact: number[][] };
  /** The effective sample size at each point for kappa = 5. */
  effective: { approximate: number[]; exact: number[] };
}

/** `shown` is the place whose weights are kept. */
export function compare(scene: Scene, shown: number): Comparison {
  const mixture = (kernelFactor: number, weights?: "exact"): Method => ({ name: "lmcpf", kernelFactor, weights });
  const shares = ({ weights }: AnalysisPoint) => Array.from(weights, (weight) => weight / weights.length);
  const effective = (point: AnalysisPoint) => 1 / shares(point).reduce((total, share) => total + share * share, 0);
  const one = { ...scene, geometry: { ...scene.geometry, places: selectPlaces(scene.geometry.places, [shown]) } };
  const methods: Method[] = [{ name: "lapf" }, ...SHIFT_KAPPAS.map((kappa) => mixture(kappa))];
  return {
    shifts: methods.map((method) => diagnose(scene, method)),
    weights: {
      approximate: readPoints(one, mixture(1), shares)[0],
      exact: WEIGHT_KAPPAS.map((kappa) => readPoints(one, mixture(kappa, "exact"), shares)[0]),
    },
    effective: {
      approximate: readPoints(scene, mixture(5), effective),
      exact: readPoints(scene, mixture(5, "exact"), effective),
    },
  };
}
