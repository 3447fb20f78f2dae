/** The grid, the errors and the observed points that all experiments share. */
import { anomaliesOf, type BasinErrors, layeredBasin, type Matrix, Random, sum } from "@sextant/sextant";

/** The points between the walls, along each side and in a layer. */
export const SIDE = 15, AREA = SIDE * SIDE;
export const INITIAL_STD = 0.5;
export const NOISE_STD = 0.01;
export const ERROR_VARIANCE = 0.02;
/** The correlation between the layers' errors. */
export const PREDICTION_CORRELATION = Math.exp(-1), TWIN_CORRELATION = Math.exp(-0.25);

/** The upper layer's points (6, 6), (6, 12), (12, 6) and (12, 12), counted from 1 on the walls. */
export const STATIONS: number[] = [[6, 6], [6, 12], [12, 6], [12, 12]].map(([i, j]) => (j - 2) * SIDE + i - 2);

/** One layer of a state: 0 is the upper. */
export function layerOf(state: ArrayLike<number>, layer: number): number[] {
  return Array.from(state).slice(layer * AREA, (layer + 1) * AREA);
}

/** The mean of one layer or both over all points, with zero on the walls. */
export function gridMean(values: ArrayLike<number>): number {
  return sum(Float64Array.from(values)) / values.length * AREA / (SIDE + 2) ** 2;
}

export function meanSquare(values: ArrayLike<number>): number {
  return gridMean(Array.from(values, (value) => value * value));
}

export function smoothErrors(std: number, layerCorrelation: number): BasinErrors {
  return layeredBasin().smoothErrors({ std, length: 2, layerCorrelation });
}

/** Initial errors whose mean is removed, so that the ensemble mean is the best guess. */
export function initialErrors(members: number, layerCorrelation: number, seed: number): Matrix {
  return anomaliesOf(smoothErrors(INITIAL_STD, layerCorrelation).sample(members, new Random(seed).fork("start")))
    .anomalies;
}
