/** The twin experiments of Chorin, Morzfeld and Tu (2013). All particles start at the true state. */
import {
  dot,
  enkf,
  type Filter,
  gaussLobatto,
  geomagnetic,
  implicitFilter,
  type ImplicitProposalOptions,
  logEach,
  type Model,
  type Network,
  npzdPlankton,
  observe,
  rmse,
  row,
  sir,
  type Step,
  stochasticKuramotoSivashinsky,
  stochasticLorenz63,
  sum,
  tabulate,
  twin,
} from "@sextant/sextant";

export interface Method {
  name: "implicit" | "SIR" | "EnKF";
  members: number;
  options?: ImplicitProposalOptions;
}

export interface Trial {
  method: Method;
  seeds: number[];
}

export interface Outcome {
  /** The experiment's own measures; NaN if the run diverged. */
  scores: Record<string, number>;
  diverged: boolean;
  effectiveShare: number;
  mapSteps: number;
  /** The shares of all draws whose minimisation, or whose map, failed. */
  failedMinimizations: number;
  failedMaps: number;
  seconds: number;
  series?: Record<string, number[]>;
}

function filterOf({ name, members, options }: Method): Filter {
  if (name === "EnKF") return enkf({ members });
  return name === "SIR" ? sir({ members, resampleBelow: 1 }) : implicitFilter({ members, ...options });
}

function outcomes(
  { method, seeds }: Trial,
  setup: { model: Model; observations: Network; cycles: number },
  measure: (steps: Step[]) => Pick<Outcome, "scores" | "series">,
): Outcome[] {
  return seeds.map((seed) => {
    const steps: Step[] = [], onStep = (step: Step) => void steps.push(step);
    const result = twin({ ...setup, initialStd: 0, seed }).run(filterOf(method), { onStep });
    const { diagnostics, diverged, seconds } = result, share = (name: string) => diagnostics[name] / method.members;
    return {
      ...diverged ? { scores: {} } : measure(steps),
      diverged: diverged !== undefined,
      effectiveShare: share("effectiveSize"),
      mapSteps: diagnostics.mapSteps ?? NaN,
      failedMinimizations: share("failedMinimizations"),
      failedMaps: share("failedMaps"),
      seconds,
    };
  });
}

function finalError(steps: Step[]): Pick<Outcome, "scores"> {
  const { analysis, truth } = steps.at(-1)!;
  return { scores: { error: rmse(analysis.mean, truth!) * Math.sqrt(truth!.length) } };
}

export function lorenzTrial(trial: Trial & { variance: number }): Outcome[] {
  const observations = observe({ everySteps: 48, errorStd: Math.sqrt(trial.variance) });
  return outcomes(trial, { model: stochasticLorenz63(), observations, cycles: 20 }, finalError);
}

export function kuramotoTrial(trial: Trial & { modes: number }): Outcome[] {
  const { modes } = trial, count = Math.ceil(modes / 2);
  // An odd field is mirrored about 0 and 8π, so the points are the midpoints of equal cells between them.
  const observations = observe({
    operator: tabulate(count, modes, (i, k) => 2 * Math.sin((k + 1) * Math.PI * (i + 0.5) / count)),
    transform: (u) => u + u * u * u,
    derivative: (u) => 1 + 3 * u * u,
    errorStd: 1,
  });
  return outcomes(trial, { model: stochasticKuramotoSivashinsky({ modes }), observations, cycles: 100 }, finalError);
}

export function geomagneticTrial(trial: Trial & { order: number }): Outcome[] {
  const { weights, interpolation } = gaussLobatto(trial.order), size = weights.length, count = 200;
  const ofField = interpolation(Array.from({ length: count }, (_, i) => (2 * i + 1) / count - 1));
  const operator = tabulate(count, 2 * size, (i, j) => j < size ? 0 : ofField.data[i * size + j - size]);
  const observations = observe({ everySteps: 10, operator, errorStd: 0.001 });
  const norm = (state: Float64Array, field: number) =>
    Math.sqrt(sum(weights.map((weight, i) => weight * state[field * size + i] ** 2)));
  return outcomes(trial, { model: geomagnetic({ order: trial.order }), observations, cycles: 10 }, (steps) => {
    const { analysis, truth } = steps.at(-1)!, error = analysis.mean.map((value, i) => value - truth![i]);
    return { scores: { u: norm(error, 0), b: norm(error, 1), uNorm: norm(truth!, 0), bNorm: norm(truth!, 1) } };
  });
}

export function planktonTrial(trial: Trial & { phytoplanktonNoise: number; series?: boolean }): Outcome[] {
  const model = npzdPlankton({ phytoplanktonNoise: trial.phytoplanktonNoise });
  const logarithm = { transform: Math.log, derivative: (p: number) => 1 / p };
  const observations = observe({ everySteps: 9, variables: ["P"], ...logarithm, errorStd: 0.3 });
  return outcomes(trial, { model, observations, cycles: 190 }, (steps) => {
    const estimate = steps.map(({ analysis }) => dot(analysis.weights!, logEach(row(analysis.members!, 0))));
    const data = steps.map(({ batch }) => batch.values[0]), truth = steps.map((step) => Math.log(step.truth![0]));
    const scores = { fit: rmse(estimate, data), error: rmse(estimate, truth) };
    return trial.series ? { scores, series: { estimate, data } } : { scores };
  });
}
