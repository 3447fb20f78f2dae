/** Small problems that many tests share. */
import {
  assimilation,
  denseCovariance,
  diagonalCovariance,
  gaussianErrors,
  linear,
  matrixOperator,
  Random,
  randomOrthogonal,
  ring,
  selectionOperator,
  selectPlaces,
} from "@sextant/sextant";
import { positiveDefinite, range, scaled } from "./reference.ts";

/** A batch that observes the listed variables of a ring of `size`. */
export function ringBatch(size, indices, values, std = 1, time = 0) {
  const error = gaussianErrors(diagonalCovariance(std, indices.length));
  return {
    time,
    values: Float64Array.from(values),
    operator: selectionOperator(indices),
    error,
    places: selectPlaces(ring(size).places, indices),
  };
}

/** The context of one analysis, which keeps what is recorded and warned of. */
export function contextOf(batch, seed = 1) {
  const recorded = {}, warnings = [];
  const record = (name, value) => recorded[name] = value, warn = (message) => warnings.push(message);
  return { batch, random: new Random(seed), wantsLikelihood: false, record, warn, recorded, warnings };
}

/** The members after one analysis by a filter that needs no model. */
export function analyzed(filter, members, batch, space = { size: members.rows, geometry: ring(members.rows) }) {
  const copy = { ...members, data: members.data.slice() };
  filter.analysis.update(copy, space, contextOf(batch), filter.analysis.start?.(space, members.columns, new Random(2)));
  return copy;
}

/** A linear Gaussian experiment with dense operators, whose batches change in size and are sometimes empty. */
export function linearProblem(
  { size = 4, noiseStd = 0, initial = { mean: 0, std: 1 }, correlated = false, counts = [3, 0, 5, 1, 2, 4] } = {},
) {
  const random = new Random(11), { places, periodX } = ring(size);
  const model = linear({
    matrix: scaled(randomOrthogonal(size, random), 0.97),
    noiseStd,
    geometry: { ...places, periodX },
  });
  const observations = counts.map((count, k) => ({
    time: k + 1,
    values: random.normals(count, 1).data,
    operator: matrixOperator(scaled(random.normals(count, size), 0.5)),
    error: gaussianErrors(
      correlated
        ? denseCovariance(positiveDefinite(count, random))
        : diagonalCovariance(range(count).map((i) => 0.8 + i / 5)),
    ),
    places: selectPlaces(places, range(count).map((i) => i % size)),
  }));
  return { model, observations, experiment: assimilation({ model, observations, initial: { ...initial, time: 0 } }) };
}
