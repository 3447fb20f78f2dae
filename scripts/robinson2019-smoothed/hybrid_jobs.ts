/** The runs of chapter 4, on the two-scale Lorenz-96. */
import {
  anomaliesOf,
  columnGram,
  fourierSmoothedLikelihood,
  gaspariCohn,
  integrate,
  type Localization,
  lorenz96Superposed,
  type Model,
  normalizeLogWeights,
  observationLikelihood,
  observe,
  Random,
  sirEsrf,
  type Snapshot,
  type Step,
  symmetricEigen,
  temperingIncrement,
  twin,
  type TwinResult,
} from "@sextant/sextant";

export type Method = "ESRF" | "unsmoothed" | "smoothed";

/** A filter in the thesis's terms, with `radius` L in points of the grid that it runs on, and `share` ESS0 / N. */
export interface Tuned {
  method: Method;
  r: number;
  radius: number;
  share?: number;
}

export interface Trial {
  refinement: number;
  members: number;
  dropped: number;
  scored: number;
  seed: number;
}

export const SCORES = ["analysis CRPS", "analysis RMSE", "forecast CRPS", "forecast RMSE"] as const;
export type Score = typeof SCORES[number];

export interface HybridOutcome {
  /** Each score in the scored cycles; one NaN if the run diverged. */
  series: Record<Score, number[]>;
  particlePower: number;
}

export interface Cloud {
  /** The members' three leading principal components. */
  components: number[][];
  weights: number[];
}

const SPIN_UP = 9, STEPS = 30, SMOOTHED_WAVES = 20, DRAWN_SHARE = 640.5 / 1200;

/** The Gaspari-Cohn taper with the same curvature at zero as exp(-d² / 2 L²). */
export const taperOf = (radius: number): Localization => gaspariCohn({ support: 2 * Math.sqrt(10 / 3) * radius });

function experimentOf({ refinement, members: count, dropped, scored, seed }: Trial) {
  const model = lorenz96Superposed({ refinement }),
    members = new Random(seed).fork("members").normals(model.size, count);
  integrate(model, members, { start: 0, end: SPIN_UP });
  const observations = observe({ everySteps: STEPS, stride: 4, errorStd: Math.SQRT1_2 });
  return twin({ model, observations, initial: { members }, cycles: dropped + scored, burnIn: dropped, seed }).stored();
}

function filterOf({ method, r, radius, share = 1 }: Tuned, model: Model, members: number) {
  const length = model.size / (2 * Math.PI * SMOOTHED_WAVES);
  const likelihood = method === "smoothed" ? fourierSmoothedLikelihood({ length, power: 2 }) : undefined;
  return sirEsrf({ members, inflation: 1 + r, localization: taperOf(radius), effectiveShare: share, likelihood });
}

function outcomeOf({ series, burnIn, diverged, diagnostics }: TwinResult): HybridOutcome {
  const scored = (values?: number[]) => diverged ? [NaN] : values!.slice(burnIn);
  return {
    series: {
      "analysis CRPS": scored(series.crps?.analysis),
      "analysis RMSE": scored(series.rmse.analysis),
      "forecast CRPS": scored(series.crps?.forecast),
      "forecast RMSE": scored(series.rmse.forecast),
    },
    particlePower: diagnostics.particlePower,
  };
}

function cloudOf({ forecast, batch }: Step): Cloud {
  const members = forecast.members!, count = members.columns;
  const { values, vectors } = symmetricEigen(columnGram(anomaliesOf(members).anomalies));
  const component = (k: number) =>
    Array.from({ length: count }, (_, j) => Math.sqrt(values[k]) * vectors.data[j * count + k]);
  const logs = observationLikelihood(members, batch), power = temperingIncrement(logs, DRAWN_SHARE * count);
  const { weights } = normalizeLogWeights(logs.map((log) => power * log));
  return { components: [0, 1, 2].map(component), weights: Array.from(weights) };
}

/**
 * Runs some filters on one truth. With `branch`, the others start from the first one's ensemble at the end of the
 * dropped cycles. With `cloud`, it also describes the last filter's last forecast.
 */
export function comparison(
  job: Trial & { filters: Tuned[]; branch?: boolean; cloud?: boolean },
): { outcomes: HybridOutcome[]; cloud?: Cloud } {
  const experiment = experimentOf(job);
  let resume: Snapshot | undefined, last: Step | undefined;
  function onStep(step: Step, snapshot: () => Snapshot): void {
    if (job.branch && step.index === job.dropped - 1) resume = snapshot();
    last = step;
  }
  const outcomes = job.filters.map((tuned) =>
    outcomeOf(experiment.run(filterOf(tuned, experiment.model, job.members), { scores: ["crps"], resume, onStep }))
  );
  return { outcomes, cloud: job.cloud && last ? cloudOf(last) : undefined };
}
