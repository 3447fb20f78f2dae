/** Stand-in G: the 3-hourly cycle on the sphere, from identical members. */
import {
  type AnalysisPoints,
  assimilation,
  distance,
  DivergenceError,
  type EnsembleSpaceDiagnostics,
  type Filter,
  gaspariCohn,
  incrementalUpdate,
  integrate,
  type Localization,
  type Matrix,
  matrix,
  mean,
  moments,
  type Places,
  placesAt,
  type PrimitiveEquations,
  range,
  scale,
  selectColumns,
  selectPlaces,
  shiftRows,
  type Step,
  sum,
} from "@sextant/sextant";
import { addSpread, filterOf, type Method, type SpreadSeries } from "./methods.ts";
import { CYCLES_A_DAY, decoded, type Nature } from "./nature.ts";
import { compare, type Comparison, diagnose } from "./reanalysis.ts";
import {
  forecastScores,
  type Innovations,
  innovationsOf,
  type LeadScores,
  type Stage,
  stageOf,
} from "./sphere_scores.ts";

/** The model levels on which transforms are formed, from the top, and the one near 500 hPa. */
export const GRID_LEVELS = [0, 1, 3, 5, 6], MIDDLE = 3;
/** About 800 columns. */
const GRID_SPACING = 800;
const SUPPORT_PER_DALEY = 2 * Math.sqrt(10 / 3);
const REJECT_BEYOND = 3, UNCHECKED_DAYS = 3;
const SHOWN_PLACE = placesAt({ x: [90], y: [60] });

export interface SphereTask {
  nature: Nature;
  seed: number;
  days: number;
  members: number;
  method: Method;
  /** The horizontal Daley length in km. */
  length: number;
  /** The factor on the library's differences. */
  additive: number;
  /** The days at whose end forecasts start, and their length in days. */
  starts: number[];
  leads: number;
  /** The days at whose end the transforms are kept, the spread is mapped, and the forecast is analysed again. */
  looks: { transforms?: number; maps?: number; comparison?: number };
}

export interface SphereResult {
  /** What ended the run early, if anything did. */
  diverged?: string;
  innovations: Innovations[];
  /** The first guess's temperature on the middle level. */
  spreads: SpreadSeries;
  spreadRatios: number[];
  /** For each day and field, the error of the first guess against the truth. */
  errors: number[][];
  /** For each cycle and grid level, the number of points at which each number of members survived. */
  survivors: number[][][];
  /** On each grid level. */
  transforms?: Matrix[];
  /** The spread of the first guess on the middle level. */
  maps?: Record<"T" | "u", Float64Array>;
  /** For each start and lead. */
  forecasts: LeadScores[][];
  comparison?: Comparison;
  /** On the three lowest grid levels. */
  distances?: EnsembleSpaceDiagnostics[][];
}

const heightOf = ({ sigma }: PrimitiveEquations, level: number) => -Math.log(sigma[level]);

/** The vertical Daley length rises from 0.3 at the surface to 0.8 on the top level. */
function localizationOf(model: PrimitiveEquations, length: number): Localization {
  return gaspariCohn({
    support: SUPPORT_PER_DALEY * length,
    verticalSupport: SUPPORT_PER_DALEY * 0.3,
    verticalGrowth: SUPPORT_PER_DALEY * 0.5 / heightOf(model, 0),
  });
}

function libraryOf(nature: Nature, size: number): Matrix {
  const data = decoded(nature.differences);
  return matrix(size, data.length / size, data);
}

function pointsOn(model: PrimitiveEquations, places: Places, level: number): number[] {
  return range(places.x.length).filter((k) => places.z![k] === heightOf(model, level));
}

function nearestToShown(places: Places, among: number[]): number {
  const away = (k: number) => distance({ sphere: true }, places, k, SHOWN_PLACE, 0);
  return among.reduce((a, b) => away(b) < away(a) ? b : a);
}

function sphereFilter(task: SphereTask, model: PrimitiveEquations, inspect: (points: AnalysisPoints) => void): Filter {
  const filter = filterOf(task.method, {
    members: task.members,
    localization: localizationOf(model, task.length),
    gridSpacing: GRID_SPACING,
    gridHeights: GRID_LEVELS.map((level) => heightOf(model, level)),
    additiveSamples: scale(libraryOf(task.nature, model.size), task.additive),
    additiveAfter: true,
    inspect,
  });
  return incrementalUpdate({ filter, steps: Math.round(1 / CYCLES_A_DAY / model.dt) });
}

/** The cycles, each with the limit of its first-guess check. That is off while the spread builds up. */
function* cyclesOf(task: SphereTask, { model, batches }: Stage, filter: Filter): Generator<[Step, number | undefined]> {
  const initial = { mean: decoded(task.nature.start), std: 0, time: 0 };
  let last: Step | undefined;
  for (const [days, rejectBeyond] of [[Math.min(UNCHECKED_DAYS, task.days)], [task.days, REJECT_BEYOND]]) {
    const observations = batches.slice(0, days * CYCLES_A_DAY);
    const experiment = assimilation({ model, observations, initial, seed: task.seed, rejectBeyond });
    for (const step of experiment.steps(filter, { after: last })) yield [last = step, rejectBeyond];
  }
}

/** Analyses a forecast again at the analysis points of the lowest levels. */
function reanalyses(task: SphereTask, model: PrimitiveEquations, step: Step, places: Places): Partial<SphereResult> {
  const localization = localizationOf(model, task.length);
  const scenes = GRID_LEVELS.slice(-3).map((level) => {
    const geometry = { sphere: true, places: selectPlaces(places, pointsOn(model, places, level)) };
    return { members: step.forecast.members!, batch: step.batch, geometry, localization, seed: task.seed };
  });
  const middle = scenes[0].geometry.places;
  return {
    comparison: compare(scenes[0], nearestToShown(middle, range(middle.x.length))),
    distances: scenes.map((scene) => diagnose(scene, { name: "lapf" })),
  };
}

export function sphereRun(task: SphereTask): SphereResult {
  const stage = stageOf(task.nature), { model } = stage, { areas } = model.sphere, total = sum(areas);
  const shares = areas.map((area) => area / total), spreads = { mean: [], least: [], greatest: [] };
  const result: SphereResult = { innovations: [], spreads, spreadRatios: [], errors: [], survivors: [], forecasts: [] };
  let places: Places;

  function inspect(points: AnalysisPoints): void {
    places = points.places;
    const levels = GRID_LEVELS.map((level) => pointsOn(model, places, level));
    result.spreadRatios.push(mean(points.spreadRatios));
    result.survivors.push(levels.map((level) => {
      const counts = range(task.members + 1).fill(0);
      for (const k of level) counts[points.survivors[k]]++;
      return counts;
    }));
    if (points.time !== task.looks.transforms) return;
    result.transforms = levels.map((level) => points.at(nearestToShown(places, level)).transform);
  }

  try {
    for (const [step, rejectBeyond] of cyclesOf(task, stage, sphereFilter(task, model, inspect))) {
      const { time, forecast } = step,
        variance = (field: "T" | "u") => model.field(forecast.variance, field, MIDDLE).data;
      result.innovations.push(innovationsOf(stage, step, rejectBeyond));
      addSpread(spreads, variance("T"), shares);
      if (Number.isInteger(time)) result.errors.push(stage.errorsOf(forecast.mean, time));
      if (task.starts.includes(time)) {
        result.forecasts.push(forecastScores(stage, step.analysis.members!, time, task.leads));
      }
      if (time === task.looks.maps) result.maps = { T: variance("T").map(Math.sqrt), u: variance("u").map(Math.sqrt) };
      if (time === task.looks.comparison) Object.assign(result, reanalyses(task, model, step, places!));
    }
  } catch (error) {
    if (!(error instanceof DivergenceError)) throw error;
    result.diverged = error.message;
  }
  return result;
}

/** The daily errors of an ensemble that sees no observations. Its members start apart by the library's differences. */
export function freeRun({ nature, members: count }: { nature: Nature; members: number }): number[][] {
  const { model, errorsOf } = stageOf(nature), library = libraryOf(nature, model.size);
  const members = selectColumns(library, range(count).map((k) => k % library.columns));
  const centre = moments(members).mean;
  shiftRows(members, decoded(nature.start).map((value, i) => value - centre[i]));
  return range(nature.days).map((day) => {
    integrate(model, members, { start: day, end: day + 1 });
    return errorsOf(moments(members).mean, day + 1);
  });
}
