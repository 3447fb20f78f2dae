/** Our experiments for chapter 5 of Harlim (2006), on the dry atmosphere that stands in for SPEEDY. */
import process from "node:process";
import {
  asynchronousEtkf,
  DivergenceError,
  ensembleFilter,
  type Filter,
  integrate,
  lekf,
  letkf,
  type Matrix,
  matrix,
  type Network,
  observe,
  type ObserveOptions,
  type PrimitiveEquations,
  primitiveEquations,
  Random,
  range,
  selectPlaces,
  setColumn,
  twin,
} from "@sextant/sextant";
import { MIDDLE } from "./growth_jobs.ts";

const MEMBERS = 20, DAYS_APART = 5;
/** Within 1500 km, on the same level. */
const REGION = { taper: "boxcar", support: 1500, verticalSupport: 0.01 } as const;

export interface GlobalJob {
  method: "free" | "letkf" | "lekf" | "own" | "fgat" | "ignored";
  rho: number;
  /** The hours from one analysis to the next. */
  hours: number;
  days: number;
  truncation: number;
  seed: number;
}

/** The area-weighted analysis errors at σ = 0.5, up to any blow-up, and the processor's time in each analysis. */
export interface GlobalOutcome {
  days: number[];
  u: number[];
  T: number[];
  diverged: boolean;
  analysisSeconds: number;
}

const starts = new Map<string, { truthStart: Float64Array; members: Matrix }>();

/** The truth, and members from a later part of the same free run. */
function startOf(model: PrimitiveEquations, seed: number): { truthStart: Float64Array; members: Matrix } {
  const key = `${model.size} ${seed}`;
  if (!starts.has(key)) {
    const truthStart = model.spinUp!(new Random(seed)), members = matrix(model.size, MEMBERS);
    const state = integrate(model, truthStart.slice(), { start: 0, end: 60 });
    for (const j of range(MEMBERS)) setColumn(members, j, integrate(model, state, { start: 0, end: DAYS_APART }));
    starts.set(key, { truthStart, members });
  }
  return starts.get(key)!;
}

/** Every variable of every `slots`-th observed column, from column `slot` on. Surface pressure reaches all levels. */
function columnsOf(model: PrimitiveEquations, slot: number, slots: number): ObserveOptions {
  const width = model.sphere.longitudes.length, points = model.sphere.areas.length;
  const observed = range(points).filter((k) => k % 2 === 0 && Math.floor(k / width) % 2 === 0);
  // Each row of stations starts in the next slot, so that a slot's stations do not line up along meridians.
  const own = observed.filter((k) => (k % width / 2 + Math.floor(k / (2 * width))) % slots === slot);
  const variables = range(model.size / points).flatMap((layer) => own.map((k) => layer * points + k));
  const places = selectPlaces(model.geometry!.places, variables);
  places.z!.fill(NaN, -own.length);
  return { variables, places };
}

/** A network whose columns take turns, so that each reports once in `slots` batches. */
function networkOf(model: PrimitiveEquations, slots: number, everySteps: number): Network {
  const turns = range(slots).map((slot) => observe({ ...columnsOf(model, slot, slots), errorStd: 1 }).sensors(model));
  return {
    settings: { name: "columns in turn", slots },
    everySteps,
    sensors: () => (batch, random) => turns[batch % slots](batch, random),
  };
}

function filterOf({ method, rho }: GlobalJob): Filter {
  const options = { members: MEMBERS, inflation: Math.sqrt(rho), localization: REGION };
  if (method === "free") return ensembleFilter({ name: "free", members: MEMBERS }, { update() {} });
  if (method === "letkf" || method === "lekf") return { letkf, lekf }[method](options);
  return asynchronousEtkf({ ...options, timing: method });
}

export function globalRun(job: GlobalJob): GlobalOutcome {
  const { hours, days, seed } = job, model = primitiveEquations({ truncation: job.truncation }), filter = filterOf(job);
  const window = filter.asynchronous ? hours / 2 : 1;
  const observations = networkOf(model, window, Math.round(hours / window / 24 / model.dt));
  const { truthStart, members } = startOf(model, seed), cycles = 24 * days / hours;
  const experiment = twin({ model, observations, window, cycles, truthStart, initial: { members }, seed });
  const outcome: GlobalOutcome = { days: [], u: [], T: [], diverged: false, analysisSeconds: 0 };
  const analyze: Filter["analyze"] = (state, cycle) => {
    const before = process.threadCpuUsage(), estimate = filter.analyze(state, cycle);
    const { user, system } = process.threadCpuUsage(before);
    outcome.analysisSeconds += (user + system) / 1e6 / cycles;
    return estimate;
  };
  try {
    for (const { time, analysis, truth } of experiment.steps({ ...filter, analyze })) {
      outcome.days.push(time);
      for (const name of ["u", "T"] as const) {
        const [estimated, actual] = [analysis.mean, truth!].map((state) => model.field(state, name, MIDDLE).data);
        outcome[name].push(
          Math.sqrt(model.sphere.areas.reduce((sum, area, k) => sum + area * (estimated[k] - actual[k]) ** 2, 0)),
        );
      }
    }
  } catch (error) {
    if (!(error instanceof DivergenceError)) throw error;
    outcome.diverged = true;
  }
  return outcome;
}
