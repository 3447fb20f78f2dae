/** Stand-in G: scores against the stations and against the truth, by field and level. */
import {
  asColumn,
  type Batch,
  copyOf,
  integrate,
  type Matrix,
  moments,
  predictedMoments,
  type PrimitiveEquations,
  range,
  type Step,
} from "@sextant/sextant";
import { addError, addForecast, emptyTally, type Tally } from "./methods.ts";
import {
  CYCLES_A_DAY,
  decoded,
  FIELDS,
  GROUPS,
  LEVELS,
  modelOf,
  type Nature,
  networkOf,
  verifiedRows,
} from "./nature.ts";

/** A nature run, unpacked. */
export interface Stage {
  model: PrimitiveEquations;
  batches: (Batch & { groups: number[] })[];
  /** The root-mean-square error, by area, of each field of a state at the end of a day from 1. */
  errorsOf(state: Float64Array, day: number): number[];
}

export function stageOf(nature: Nature): Stage {
  const model = modelOf(nature),
    network = networkOf(nature, model),
    rows = verifiedRows(model),
    { areas } = model.sphere;
  return {
    model,
    batches: nature.values.map((text, k) => ({ ...network(k), time: (k + 1) / CYCLES_A_DAY, values: decoded(text) })),
    errorsOf(state, day): number[] {
      const truth = decoded(nature.truths[day - 1]), squares = FIELDS.map(() => 0), weights = FIELDS.map(() => 0);
      rows.forEach((i, k) => {
        const field = Math.floor(i / (LEVELS * areas.length)), area = areas[i % areas.length];
        squares[field] += area * (state[i] - truth[k]) ** 2;
        weights[field] += area;
      });
      return squares.map((total, field) => Math.sqrt(total / weights[field]));
    },
  };
}

const tallies = () => range(GROUPS).map(emptyTally);

/** Observation minus mean in one cycle, by group: on those that passed the check, and the forecast's on all. */
export type Innovations = Record<"forecast" | "analysis" | "unchecked", Tally[]>;

export function innovationsOf({ batches }: Stage, step: Step, rejectBeyond = Infinity): Innovations {
  const { values, operator, error, groups } = batches[step.index], { variances } = error.covariance;
  const { mean, variance } = predictedMoments(step.forecast, operator);
  const fitted = operator.apply(asColumn(step.analysis.mean)).data;
  const found = { forecast: tallies(), analysis: tallies(), unchecked: tallies() };
  values.forEach((value, k) => {
    addError(found.unchecked[groups[k]], value - mean[k]);
    if (Math.abs(value - mean[k]) > rejectBeyond * Math.sqrt(variance[k] + variances[k])) return;
    addError(found.forecast[groups[k]], value - mean[k]);
    addError(found.analysis[groups[k]], value - fitted[k]);
  });
  return found;
}

/** A forecast at one lead: against all stations by group, and against the truth by field. */
export interface LeadScores {
  observed: Tally[];
  truth: number[];
}

/** Forecasts from the analysis at the end of `day`, scored after each of `leads` days. */
export function forecastScores(stage: Stage, analysis: Matrix, day: number, leads: number): LeadScores[] {
  const members = copyOf(analysis);
  return range(leads).map((k) => {
    integrate(stage.model, members, { start: day + k, end: day + k + 1 });
    const { values, operator, groups } = stage.batches[(day + k + 1) * CYCLES_A_DAY - 1], observed = tallies();
    addForecast(operator.apply(members), values, (row) => observed[groups[row]]);
    return { observed, truth: stage.errorsOf(moments(members).mean, day + k + 1) };
  });
}
