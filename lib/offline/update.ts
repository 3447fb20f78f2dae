/** Applies an analysis to an ensemble in files: all at once, or a piece at a time where the analysis allows it. */
import { InputError, NumericalError } from "../errors.ts";
import { inviteCollection } from "../garbage.ts";
import { diagonalCovariance } from "../core/covariance.ts";
import { gaussianErrors } from "../core/error_laws.ts";
import type { Analysis, AnalysisContext } from "../core/filter.ts";
import { EARTH_RADIUS, type Metric, type Places, selectPlaces, separation } from "../core/geometry.ts";
import type { Space } from "../core/model.ts";
import type { Batch } from "../core/observations.ts";
import { type Operator, selectionOperator, stencilOperator } from "../core/operators.ts";
import { type Matrix, matrix, row, rowRange } from "../math/matrix.ts";
import type { Random } from "../math/random.ts";
import { firstNonFinite, indicesUpTo, pick } from "../math/vector.ts";
import { requireMemory } from "../wasm/memory.ts";
import { type PointObservations, termsIn } from "./point_observations.ts";
import type { EnsembleStore, Piece } from "./store.ts";

export interface Task {
  store: EnsembleStore;
  analysis: Analysis;
  observations: PointObservations;
  /** The observations in use, and what the members predict of every observation. */
  used: Int32Array;
  predicted: Matrix;
  random: Random;
  /** What the analysis carried from the call before, if there was one. */
  carried?: { state: unknown };
  report: Pick<AnalysisContext, "record" | "warn">;
}

/** A piece before and after the analysis. Points that are masked in any member are NaN afterwards. */
export interface Updated {
  piece: Piece;
  places?: Places;
  forecast: Matrix;
  analysis: Matrix;
  /** What the analysis carries to the next call. */
  state: unknown;
}

interface Loaded {
  piece: Piece;
  places?: Places;
  members: Matrix;
  /** The points that no member masks. */
  live: Int32Array;
}

function load(piece: Piece, task: Task): Loaded {
  const members = piece.field.read(piece), all = indicesUpTo(members.rows), places = piece.field.places(piece);
  if (firstNonFinite(members.data) < 0) return { piece, places, members, live: all };
  if (members.data.some((value) => Math.abs(value) === Infinity)) {
    throw new InputError(`Cannot analyse ${piece.field.name || "the ensemble"}: it holds an infinite value.`);
  }
  const live = all.filter((i) => !row(members, i).includes(NaN));
  if (all.some((i) => row(members, i).includes(NaN) && !row(members, i).every(Number.isNaN))) {
    task.report.warn(
      `Some points of ${
        piece.field.name || "the ensemble"
      } are masked in only some members. They are left as they were.`,
    );
  }
  return { piece, places, members, live };
}

function joined(parts: (Places | undefined)[]): Places | undefined {
  if (!parts[0]) return undefined;
  const axis = (key: keyof Places) => {
    if (!parts.some((part) => part![key])) return undefined;
    const values = new Float64Array(parts.reduce((count, part) => count + part!.x.length, 0)).fill(NaN);
    parts.reduce((at, part) => (values.set(part![key] ?? [], at), at + part!.x.length), 0);
    return values;
  };
  return { x: axis("x")!, y: axis("y"), z: axis("z") };
}

function batchOf({ values, stds, places }: PointObservations, chosen: Int32Array, operator: Operator): Batch {
  const error = gaussianErrors(diagonalCovariance(pick(stds, chosen)));
  return { time: 0, values: pick(values, chosen), operator, error, places: places && selectPlaces(places, chosen) };
}

/** Analyses the live points of some pieces, with the predictions listed in `appended` as further rows that have no place. */
function updateTogether(task: Task, parts: Loaded[], batch: Batch, appended: Int32Array): Updated[] {
  const { store, analysis } = task,
    size = parts.reduce((count, { live }) => count + live.length, 0),
    x = matrix(size + appended.length, store.members);
  let next = 0;
  for (const { members, live } of parts) for (const i of live) x.data.set(row(members, i), x.columns * next++);
  for (const k of appended) x.data.set(row(task.predicted, k), x.columns * next++);
  const places = joined(parts.map(({ places, live }) => places && selectPlaces(places, live)));
  const space: Space = { size: x.rows, geometry: places && { ...store.metric, places } };
  const first = analysis.start?.(space, store.members, task.random.fork("start")),
    state = task.carried ? structuredClone(task.carried.state) : first;
  if (task.used.length && size) {
    analysis.update(x, space, { ...task.report, batch, random: task.random.clone(), wantsLikelihood: false }, state);
  }
  if (firstNonFinite(x.data) >= 0) {
    throw new NumericalError("The analysis is not finite. Check the size of the members and of the errors.");
  }
  next = 0;
  return parts.map(({ piece, places, members, live }) => {
    const own = rowRange(x, next, next += live.length),
      result = live.length === members.rows ? own : matrix(members.rows, x.columns);
    if (result !== own) result.data.fill(NaN);
    if (result !== own) live.forEach((i, k) => row(result, i).set(row(own, k)));
    return { piece, places, forecast: members, analysis: result, state };
  });
}

/** The whole ensemble in memory, under the true observation operator. This suits any analysis. */
function updateWhole(task: Task): Updated[] {
  const { store, observations, used } = task, size = store.fields.reduce((count, field) => count + field.count, 0);
  requireMemory(
    4 * size * store.members,
    `analyse ${size} values of ${store.members} members at once, as this filter must (letkf need not)`,
  );
  const parts = store.fields.flatMap((field) => field.pieces(Infinity)).map((piece) => load(piece, task));
  const stencils = new Map(Array.from(used, (k) => [k, { indices: [] as number[], weights: [] as number[] }]));
  let first = 0;
  for (const { piece, members, live } of parts) {
    const rowOf = new Int32Array(members.rows),
      { points, observations: owners, weights } = termsIn(observations, piece);
    live.forEach((i, k) => rowOf[i] = first + k);
    points.forEach((point, t) => {
      const stencil = weights[t] ? stencils.get(owners[t]) : undefined;
      stencil?.indices.push(rowOf[point - piece.begin]);
      stencil?.weights.push(weights[t]);
    });
    first += live.length;
  }
  return updateTogether(
    task,
    parts,
    batchOf(observations, used, stencilOperator([...stencils.values()])),
    new Int32Array(0),
  );
}

/** The observations that may lie within `reach` of some of `places`, judged by their bounding box. */
function nearBox(metric: Metric, places: Places, all: Places, among: Int32Array, reach: number): Int32Array {
  const tests: ["x" | "y", number, number | undefined][] = metric.sphere
    ? [["y", reach / EARTH_RADIUS * 180 / Math.PI, undefined]]
    : [["y", reach, metric.periodY], ["x", reach, metric.periodX]];
  return tests.filter(([key]) => places[key]).reduce((kept, [key, margin, period]) => {
    const least = places[key]!.reduce((a, b) => Math.min(a, b)),
      greatest = places[key]!.reduce((a, b) => Math.max(a, b)),
      values = all[key]!;
    return kept.filter((k) =>
      separation(values[k] - (least + greatest) / 2, period) <= 1.000001 * ((greatest - least) / 2 + margin)
    );
  }, among);
}

/** An ensemble of more than `pieceSize` points is streamed if the analysis is piecewise. */
export function isStreamed({ store, analysis }: Task, pieceSize: number): boolean {
  return analysis.piecewise !== undefined && store.fields.reduce((count, field) => count + field.count, 0) > pieceSize;
}

/**
 * The analysed pieces, in order. A streamed
 * piece takes along the predicted observations as extra rows, so that inflation acts on them too.
 */
export function* updatedPieces(task: Task, pieceSize: number): Generator<Updated> {
  const { store, analysis: { piecewise }, observations, used } = task;
  if (!isStreamed(task, pieceSize)) {
    return yield* updateWhole(task);
  }
  for (const [k, piece] of store.fields.flatMap((field) => field.pieces(pieceSize)).entries()) {
    // Each piece leaves about a megabyte in caches that only a full collection clears.
    if (k % 8 === 7) inviteCollection();
    const part = load(piece, task), reach = piecewise?.reach;
    const near = reach && part.places ? nearBox(store.metric, part.places, observations.places!, used, reach) : used;
    // One observation out of reach changes nothing, and lets inflation act as it does on the other pieces.
    const chosen = near.length ? near : used.subarray(0, 1);
    yield* updateTogether(
      task,
      [part],
      batchOf(observations, chosen, selectionOperator(chosen.map((_, k) => part.live.length + k))),
      chosen,
    );
  }
}
