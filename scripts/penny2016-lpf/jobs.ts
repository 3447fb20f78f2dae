/** The twin experiments of Penny and Miyoshi (2016). */
import {
  diagonalCovariance,
  type EnsembleFilter,
  ensembleFilter,
  ensembleTransform,
  type Experiment,
  type Filter,
  gaussianErrors,
  gaussianMixtureErrors,
  heaviestFirstResampling,
  inflate,
  integrate,
  letkf,
  lorenz96,
  mean,
  observe,
  type ObserveOptions,
  particleFilter,
  Random,
  smoothedLocalSir,
  spreadJitter,
  transformEachDomain,
  twin,
  type TwinResult,
} from "@sextant/sextant";

/** What is observed, and what the filter is told of the errors. */
export interface Network {
  everySteps: number;
  observations: number;
  /**
   * All but the first draw the same mixture errors. The filter is told their law; or told that they are N(0, 0.25); or
   * given them less their bias; or told that one component serves a whole vector, as the paper's formula has it.
   */
  errors?: "gaussian" | "mixture" | "mixture-untold" | "mixture-debiased" | "mixture-as-vector";
}

export interface Method {
  filter: "letkf" | "lpf" | "sir" | "noisy-sir";
  members: number;
  /** The LETKF's factor on the covariance. */
  inflation?: number;
  radius?: number;
  smoothingRadius?: number;
}

export type Setup = Network & Method;

/** Mean absolute errors and diagnostics after the burn-in; NaN if the run blew up. */
export interface Outcome {
  forecast: number;
  analysis: number;
  /** The share of forecast errors above LARGE_ERROR. */
  large: number;
  spread: number;
  effectiveSize: number;
  collapsedCycles: number;
  series?: { forecast: number[][]; analysis: number[][]; effectiveSize: number[] };
}

export const SIZE = 40, LARGE_ERROR = 8;
const SPIN_UP_STEPS = 14_400, ERROR_STD = 0.5, RADIUS = 2, INFLATION = 1.1;
const MIXTURE = { weights: [0.1, 0.9], offsets: [1, -1] }, BIAS = -0.8;

function errorOptions({ errors = "gaussian", observations }: Network): ObserveOptions {
  const std = new Float64Array(observations).fill(ERROR_STD), error = gaussianMixtureErrors(MIXTURE, std);
  const centred = { ...MIXTURE, offsets: MIXTURE.offsets.map((offset) => offset - BIAS) };
  return {
    gaussian: { errorStd: ERROR_STD },
    mixture: { error },
    "mixture-untold": { error, assumedError: gaussianErrors(diagonalCovariance(std)) },
    "mixture-debiased": { error: gaussianMixtureErrors(centred, std) },
    "mixture-as-vector": { error, assumedError: gaussianMixtureErrors({ ...MIXTURE, shared: true }, std) },
  }[errors];
}

function experimentOf(network: Network, cycles: number, seed: number): Experiment<TwinResult> {
  const model = lorenz96({ size: SIZE }), start = new Random(seed).normals(SIZE, 1).data.map((draw) => 8 + draw);
  const scatter = (random: Random) => random.fillUniform(new Float64Array(network.observations)).map((u) => SIZE * u);
  return twin({
    model,
    truthStart: integrate(model, start, { start: 0, end: SPIN_UP_STEPS * model.dt }),
    observations: observe({
      everySteps: network.everySteps,
      ...errorOptions(network),
      vary: (_batch, random) => ({ at: { x: scatter(random) } }),
    }),
    initialStd: ERROR_STD,
    cycles,
    burnIn: Math.min(100, Math.floor(cycles / 4)),
    seed,
  });
}

function filterOf({ filter, members, inflation = INFLATION, radius = RADIUS, smoothingRadius = 1 }: Method): Filter {
  const localization = { taper: "boxcar", support: radius } as const;
  if (filter === "letkf") return letkf({ members, localization, inflation: Math.sqrt(inflation) });
  if (filter === "lpf") {
    return smoothedLocalSir({ members, localization, smoothingRadius, rejuvenation: "spread", noiseFloor: ERROR_STD });
  }
  return particleFilter({ name: filter }, {
    members,
    resampleBelow: 1,
    resampling: heaviestFirstResampling(),
    rejuvenation: filter === "noisy-sir" ? spreadJitter() : undefined,
  });
}

function score(experiment: Experiment<TwinResult>, method: Method, series = false): Outcome {
  // A watcher of the steps would keep the filter from reusing its members' memory.
  const result = experiment.run(filterOf(method), { keep: true }),
    { forecastMean, mean: analysisMean, truth } = result.trajectory!;
  const errorsOf = (means: number[][]) => means.map((state, k) => state.map((value, i) => value - truth[k][i]));
  const forecast = errorsOf(forecastMean), analysis = errorsOf(analysisMean);
  const averaged = (errors: number[][], f: (error: number) => number) =>
    result.diverged ? NaN : mean(errors.slice(experiment.burnIn).map((cycle) => mean(cycle.map(f))));
  return {
    forecast: averaged(forecast, Math.abs),
    analysis: averaged(analysis, Math.abs),
    large: averaged(forecast, (error) => Number(Math.abs(error) > LARGE_ERROR)),
    spread: result.spread.forecast,
    effectiveSize: result.diagnostics.effectiveSize ?? NaN,
    collapsedCycles: result.warnings.find(({ message }) => message.startsWith("The weights collapsed"))?.count ?? 0,
    series: series ? { forecast, analysis, effectiveSize: result.series.diagnostics.effectiveSize ?? [] } : undefined,
  };
}

export function trial(job: Setup & { cycles: number; seed: number; series: boolean }): Outcome {
  return score(experimentOf(job, job.cycles, job.seed), job, job.series);
}

/** Both local filters at each ensemble size, on one set of observations. */
export function sweepRow(
  job: Network & { sizes: number[]; cycles: number; seed: number },
): { letkf: Outcome; lpf: Outcome }[] {
  const experiment = experimentOf(job, job.cycles, job.seed).stored();
  return job.sizes.map((members) => ({
    letkf: score(experiment, { filter: "letkf", members }),
    lpf: score(experiment, { filter: "lpf", members }),
  }));
}

/** The LETKF as the paper costs it: a members x members transform at every point. */
function denseLetkf(members: number): EnsembleFilter {
  return ensembleFilter({ name: "dense-letkf", members }, {
    update(ensemble, space, { batch }): void {
      inflate(ensemble, Math.sqrt(INFLATION));
      const localization = { taper: "boxcar", support: RADIUS } as const;
      transformEachDomain(ensemble, space, batch, localization, (domain) => ensembleTransform(domain));
    },
  });
}

/** The median wall time of one analysis, in seconds. */
export function analysisTime(
  job: Network & { filter: "dense" | "letkf" | "lpf"; members: number; cycles: number; seed: number },
): number {
  const { members } = job, times: number[] = [];
  const filter: Filter = job.filter === "dense" ? denseLetkf(members) : filterOf({ filter: job.filter, members });
  experimentOf(job, job.cycles, job.seed).run({
    ...filter,
    analyze(state, cycle) {
      const began = performance.now(), estimate = filter.analyze(state, cycle);
      times.push((performance.now() - began) / 1000);
      return estimate;
    },
  });
  return times.sort((a, b) => a - b)[times.length >> 1];
}
