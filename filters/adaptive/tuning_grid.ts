/** Scores a grid of inflations and localizations on the same forecasts (Guillot et al. 2025, algorithm 4). */
import { addCovariance } from "../../lib/core/covariance.ts";
import { anomaliesOf } from "../../lib/core/ensemble.ts";
import type { Geometry, Places } from "../../lib/core/geometry.ts";
import { requireGeometry, requirePlaces, taperMatrix } from "../../lib/core/localization.ts";
import type { Space } from "../../lib/core/model.ts";
import { resolveOptions } from "../../lib/core/options.ts";
import { departures } from "../../lib/core/whitening.ts";
import { InputError } from "../../lib/errors.ts";
import { choleskyLogDeterminant, solveCholesky, tryCholesky } from "../../lib/math/cholesky.ts";
import {
  columnSquares,
  type Matrix,
  matrix,
  multiplyElements,
  scale,
  setColumn,
  shiftRows,
  temporary,
  temporaryCopy,
} from "../../lib/math/matrix.ts";
import { multiply, rowGram } from "../../lib/math/product.ts";
import { dot } from "../../lib/math/vector.ts";
import type { Step } from "../../lib/run/cycle.ts";
import { scoped } from "../../lib/wasm/memory.ts";

const TUNING_GRID = {
  name: "scoreTuningGrid",
  options: {
    covarianceInflations: { type: "numbers", positive: true, required: true, about: "They multiply the covariance." },
    supports: { type: "numbers", positive: true, required: true, about: "They are those of a Gaspari-Cohn taper." },
  },
} as const;

/** Time means, with a row for each support and a column for each inflation. NaN marks an indefinite covariance. */
export interface TuningScores {
  /** The log density of a batch. */
  logLikelihood: Matrix;
  /** The error of the analysis mean; NaN without a truth. */
  rmse: Matrix;
}

interface Tapers {
  observed: Matrix;
  cross: Matrix;
}

function tapersOf(geometry: Geometry, places: Places, support: number): Tapers {
  const observed = taperMatrix(geometry, places, places, { support });
  return { observed, cross: taperMatrix(geometry, geometry.places, places, { support }) };
}

function addScores({ forecast, batch, truth }: Step, factors: number[], tapers: Tapers[], totals: TuningScores): void {
  const { members } = forecast, count = batch.values.length;
  if (!members || forecast.weights) throw new InputError("Cannot score tunings: they need equally weighted members.");
  const root = Math.sqrt(members.columns - 1), x = anomaliesOf(members, 1 / root), y = departures(members, batch);
  const innovation = matrix(count, 1, y.innovation.map((value) => root * value));
  const gram = rowGram(y.anomalies), cross = multiply(x.anomalies, y.anomalies, { transposeB: true });
  const error = x.mean.map((value, i) => value - (truth?.[i] ?? NaN)), errors = batch.error.covariance;
  const lower = temporary(count, count), solved = temporary(count, 1), solutions = temporary(count, factors.length);
  tapers.forEach((taper, s) => {
    const tapered = multiplyElements(temporaryCopy(gram), taper.observed);
    factors.forEach((factor, k) => {
      lower.data.set(tapered.data);
      solved.data.set(innovation.data);
      if (tryCholesky(addCovariance(scale(lower, factor), errors), lower)) solveCholesky(lower, solved);
      else solved.data.fill(NaN);
      const misfit = choleskyLogDeterminant(lower) + dot(innovation.data, solved.data);
      totals.logLikelihood.data[s * factors.length + k] -= (misfit + count * Math.log(2 * Math.PI)) / 2;
      setColumn(solutions, k, scale(solved, factor).data);
    });
    const increments = multiply(multiplyElements(temporaryCopy(cross), taper.cross), solutions);
    columnSquares(shiftRows(increments, error)).forEach((square, k) => {
      totals.rmse.data[s * factors.length + k] += Math.sqrt(square / members.rows);
    });
  });
}

/**
 * What each inflation and Gaspari-Cohn support would have made of a run's forecasts, one analysis at a time. The
 * analyses are not fed back, and empty batches are skipped.
 *
 * @example
 * ```ts
 * import { enkf, gaussianRing, observe, scoreTuningGrid, twin } from "@sextant/sextant";
 * const model = gaussianRing(), experiment = twin({ model, observations: observe({ errorStd: 1 }), cycles: 50 });
 * scoreTuningGrid(experiment.steps(enkf({ members: 10 })), model, { covarianceInflations: [1, 2], supports: [4, 8] });
 * ```
 */
export function scoreTuningGrid(
  steps: Iterable<Step>,
  space: Space,
  grid: { covarianceInflations: readonly number[]; supports: readonly number[] },
): TuningScores {
  const resolved = resolveOptions(TUNING_GRID, grid), geometry = requireGeometry(space, "a grid of tunings");
  const factors = [resolved.covarianceInflations].flat(), supports = [resolved.supports].flat();
  const zeros = () => matrix(supports.length, factors.length), totals = { logLikelihood: zeros(), rmse: zeros() };
  const tapers = new WeakMap<Places, Tapers[]>();
  let scored = 0;
  for (const step of steps) {
    if (step.batch.values.length === 0) continue;
    const places = requirePlaces(step.batch, "a grid of tunings");
    if (!tapers.has(places)) tapers.set(places, supports.map((support) => tapersOf(geometry, places, support)));
    scoped(() => addScores(step, factors, tapers.get(places)!, totals));
    scored++;
  }
  if (scored === 0) throw new InputError("Cannot score tunings: no cycle has an observation.");
  return { logLikelihood: scale(totals.logLikelihood, 1 / scored), rmse: scale(totals.rmse, 1 / scored) };
}
