/** The runs of Rafiee, Barrau and Bayen (2013) on the stand-in delta. */
import {
  DivergenceError,
  type Filter,
  implicitBlockFilter,
  integrate,
  matrix,
  mean,
  type Model,
  observe,
  optimalSir,
  Random,
  twin,
  weakConstraintFourDVar,
} from "@sextant/sextant";
import { assumedDelta, DT, GAUGED, middleOf, trueDelta } from "./delta.ts";

export interface Setup {
  method: "forward" | "sir" | "block" | "map";
  members?: number;
  /** The steps in a window. */
  block?: number;
  /** Whether only a window's last step is observed. */
  sparse?: boolean;
  /** Whether MAP starts each window with no uncertainty, as a particle does. */
  forgetful?: boolean;
  /** Whether the truth is the filters' own model with its noise. Every step must then be observed. */
  unbiased?: boolean;
}

export interface Outcome {
  /** The relative error in discharge over all steps, in percent; NaN if the run diverged. */
  error: number;
  /** The same over the ends of windows. */
  errorAtEnds: number;
  effectiveSize: number;
  failures: number;
  secondsPerStep: number;
  /** Every `THINNING` steps: the error, and the estimate and truth at the `SHOWN` places. */
  series: { error: number[]; estimate: number[][]; truth: number[][] };
}

export const THINNING = 5;
export const SHOWN = [
  ...["2-3", "3-5", "5-6", "8-9", "8a9", "11-13"].map((channel) => ["Q", channel] as const),
  ...["5-11", "8-9"].map((channel) => ["H", channel] as const),
];

function freeRun(model: Model, steps: number): Float64Array[] {
  const state = model.spinUp!(new Random(1));
  return Array.from({ length: steps }, (_, k) => integrate(model, state, { start: k * DT, end: (k + 1) * DT }).slice());
}

function filterOf({ method, members = 1, forgetful }: Setup): Filter {
  const search = { recordPath: true, tolerance: 0.05 }, size = { members: Math.max(members, 2) };
  if (method === "map") {
    const map = weakConstraintFourDVar(search);
    const forecast: typeof map.forecast = (state, cycle) => {
      state.covariance = matrix(cycle.model.size, cycle.model.size);
      return map.forecast(state, cycle);
    };
    return forgetful ? { ...map, forecast } : map;
  }
  const filter = method === "sir" ? optimalSir(size) : implicitBlockFilter({ ...search, ...size, sharedHessian: true });
  // The library starts two particles at least, and the paper also runs one.
  return { ...filter, start: ({ prior, random }) => ({ members: prior.sample(members, random) }) };
}

export function trial({ steps, seed, ...setup }: Setup & { steps: number; seed: number }): Outcome {
  const { method, block = 1, sparse = false } = setup, cycles = Math.floor(steps / block);
  const model = assumedDelta(steps), truth = setup.unbiased ? model : trueDelta(), points = model.size / 2;
  const start = model.spinUp!(new Random(1)), trueStart = truth.spinUp!(new Random(1));
  const path = method === "forward" ? freeRun(model, steps) : [], sizes: number[] = [];
  let actual = freeRun(truth, steps), failures = 0, diverged = false, seconds = 0;
  if (method !== "forward") {
    const variables = GAUGED.map((channel) => middleOf(model, "Q", channel));
    const observations = observe({ variables, everySteps: sparse ? block : 1, errorStd: Math.sqrt(50) });
    const initial = { mean: start, covariance: model.noise!.covariance };
    const experiment = twin({ model, truth, observations, initial, cycles, window: sparse ? 1 : block, seed }).stored();
    if (setup.unbiased) actual = Array.from(experiment.observed(), (seen) => seen.truth!);
    const began = performance.now();
    try {
      for (const { analysis, diagnostics } of experiment.steps(filterOf(setup))) {
        const seen = diagnostics as Record<string, number>;
        path.push(...diagnostics.path as Float64Array[] ?? [analysis.mean]);
        sizes.push(seen.effectiveSize ?? NaN);
        failures += (seen.failedMinimizations ?? 0) + (seen.failedMaps ?? 0);
      }
    } catch (error) {
      if (!(error instanceof DivergenceError)) throw error;
      diverged = true;
    }
    seconds = (performance.now() - began) / 1000;
  }
  function errorOver(times: number[]): number {
    let wrong = 0, whole = 0;
    for (const k of times) {
      for (let i = 0; i < points; i++) {
        wrong += (path[k][i] - actual[k][i]) ** 2;
        whole += actual[k][i] ** 2;
      }
    }
    return diverged ? NaN : 100 * Math.sqrt(wrong / whole);
  }
  const every = (stride: number) => [...path.keys()].filter((k) => (k + 1) % stride === 0), kept = every(THINNING);
  const shown = (states: Float64Array[], first: Float64Array) =>
    SHOWN.map(([field, channel]) => middleOf(model, field, channel)).map((i) =>
      kept.map((k) => states[k][i] - first[i])
    );
  return {
    error: errorOver(every(1)),
    errorAtEnds: errorOver(every(block)),
    effectiveSize: mean(sizes),
    failures,
    secondsPerStep: seconds / steps,
    series: { error: kept.map((k) => errorOver([k])), estimate: shown(path, start), truth: shown(actual, trueStart) },
  };
}
