/** The biased Lorenz-96 experiment of Tamang et al. (2022). */
import {
  enkf,
  enrda,
  type Filter,
  integrate,
  lorenz96,
  mean,
  type Model,
  moments,
  observe,
  rmse,
  sir,
  twin,
} from "@sextant/sextant";

export type LorenzMethod = "enrda" | "adaptive" | "enkf" | "sampled" | "sir";

export interface LorenzSetup {
  method: LorenzMethod;
  members: number;
  /** The forecast's weight in EnRDA-I. */
  eta?: number;
  laplace?: boolean;
}

export interface LorenzOutcome {
  diverged: boolean;
  /** The root mean square error over every model step, and the mean over analyses of that in space. */
  all: number;
  analysis: number;
  bias: number;
  /** The mean weight of the forecast, and the cycles in which Sinkhorn's iteration did not converge. */
  eta: number;
  unconverged: number;
  /** The error of each analysis. */
  series: number[];
  fields?: { truth: number[][]; mean: number[][]; observed: number[][] };
}

export const BEST_ETA = 0.44, CYCLE_TIME = 0.1;
const SIZE = 40, DT = 0.01, EVERY = 10, CYCLES = 200, REGULARIZATION = 10;

/** The model, leaving the mean of its states after each step in `path`. */
function traced(model: Model, path: Float64Array[]): Model {
  return {
    ...model,
    advance(states, { time, steps, dt }, noise): void {
      for (let step = 0; step < steps; step++) {
        model.advance(states, { time: time + step * dt, steps: 1, dt }, noise);
        path[Math.round(time / dt) + step] = moments(states).mean;
      }
    },
  };
}

function filterOf({ method, members, eta = BEST_ETA }: LorenzSetup): Filter {
  if (method === "sir") return sir({ members, resampling: "multinomial", resampleBelow: 1 });
  if (method === "enkf" || method === "sampled") {
    return enkf({ members, perturbations: "independent", sampledErrors: method === "sampled" });
  }
  return enrda({ members, regularization: REGULARIZATION, forecastWeight: method === "enrda" ? eta : undefined });
}

export function lorenzTrial(job: LorenzSetup & { seed: number; keep?: boolean }): LorenzOutcome {
  const exact = lorenz96({ dt: DT }), truth: Float64Array[] = [], path: Float64Array[] = [];
  const start = Float64Array.from({ length: SIZE }, (_, k) => k === 19 ? 8.008 : 8);
  const errors = job.laplace
    ? { errorLaw: "laplace", errorStd: Math.SQRT2 } as const
    : { errorCovariance: { diagonals: [1, 0.5] } };
  const result = twin({
    model: traced(lorenz96({ dt: DT, forcing: 6, noiseStd: 0.5 }), path),
    truth: traced(exact, truth),
    truthStart: integrate(exact, start, { start: 0, end: 1000 * DT }),
    initialStd: 2,
    observations: observe({ everySteps: EVERY, ...errors }),
    cycles: CYCLES,
    seed: job.seed,
  }).run(filterOf(job), {
    keep: job.keep ?? false,
    onStep: ({ index, analysis }) => path[(index + 1) * EVERY - 1] = analysis.mean,
  });
  const diverged = result.diverged !== undefined, kept = result.trajectory;
  const overSteps = (score: (estimate: Float64Array, k: number) => number) => diverged ? NaN : mean(path.map(score));
  return {
    diverged,
    all: Math.sqrt(overSteps((estimate, k) => rmse(estimate, truth[k]) ** 2)),
    analysis: result.rmse.analysis,
    bias: Math.abs(overSteps((estimate, k) => mean(estimate) - mean(truth[k]))),
    eta: result.diagnostics.forecastWeight ?? NaN,
    unconverged: result.warnings.find(({ message }) => message.includes("Sinkhorn"))?.count ?? 0,
    series: result.series.rmse.analysis,
    fields: kept && { truth: kept.truth, mean: kept.mean, observed: kept.observed },
  };
}
