/** The LAPF on stand-in L. */
import {
  type AnalysisPoint,
  anomaliesOf,
  distance,
  dot,
  gaspariCohn,
  lapf,
  lorenz96,
  mean,
  multiplyVector,
  observe,
  pseudoInverse,
  range,
  sum,
  taperWeight,
  twin,
} from "@sextant/sextant";
import { barChart, fieldChart } from "@sextant/sextant/plot";
import { brief, listed, type Section } from "@sextant/sextant/report";
import { mapValues, ringForecastCharts, ringTable, spreadCharts } from "./charts.ts";
import { ringRun } from "./jobs.ts";
import type { Method } from "./methods.ts";
import { RING_MEMBERS, type RingResult } from "./ring_job.ts";
import {
  finished,
  judgedIfFinished,
  LAPF,
  meanOver,
  PAPER_LETKF,
  RING_LETKF,
  ringRuns,
  type SizeName,
} from "./runs.ts";

function normalized(logs: number[]): number[] {
  const weights = logs.map((value) => Math.exp(value - Math.max(...logs))), total = mean(weights);
  return weights.map((weight) => weight / total);
}

/** Equation 15, with a pseudo-inverse. */
function projectedWeights({ gram, projection }: AnalysisPoint): number[] {
  const centre = multiplyVector(pseudoInverse(gram), projection);
  return normalized(
    range(centre.length).map((l) => {
      const gap = centre.map((value, k) => value - +(k === l));
      return -dot(gap, multiplyVector(gram, gap)) / 2;
    }),
  );
}

const weights: Section<SizeName> = {
  gives: ["1"],
  run(study) {
    const model = lorenz96(), localization = gaspariCohn({ support: 7.3 }), points: AnalysisPoint[] = [];
    const filter = lapf({ members: 40, localization, inspect: ({ at }) => points.push(...range(model.size).map(at)) });
    const observations = observe({ stride: 2, errorStd: 0.5 });
    const [{ forecast, batch }] = twin({ model, observations, cycles: 1, seed: study.seed("weights") }).steps(filter);
    const { mean: centre, anomalies } = anomaliesOf(batch.operator.apply(forecast.members!)),
      geometry = model.geometry!;
    const gaps = points.flatMap((point, i) => {
      const tapers = batch.values.map((_, j) =>
        taperWeight(localization, distance(geometry, geometry.places, i, batch.places!, j))
      );
      const misfit = (l: number) =>
        sum(batch.values.map((value, j) => tapers[j] * ((value - centre[j] - anomalies.data[40 * j + l]) / 0.5) ** 2));
      const classical = normalized(range(40).map((l) => -misfit(l) / 2)), projected = projectedWeights(point);
      return classical.flatMap((weight, l) => [weight - projected[l], weight - point.weights[l]]);
    });
    const largest = Math.max(...gaps.map((gap) => Math.abs(gap) / 40));
    study.claim("1", { measured: largest, holds: largest < 1e-10 });
  },
};

function survivorShares(runs: RingResult[]): number[] {
  const counts = range(RING_MEMBERS + 1).map((count) => sum(finished(runs).map((run) => run.survivors[count])));
  return counts.map((count) => 100 * count / sum(counts));
}

const meanSurvivors = (runs: RingResult[]) => sum(survivorShares(runs).map((share, count) => share * count / 100));

const skill: Section<SizeName> = {
  gives: ["fig1-ring", "fig2-ring", "fig3-ring", "fig5-ring", "fig6-ring", "2a", "4a", "4b", "5", "6a", "6b"],
  async run(study) {
    const [particles, tuned, relaxed] = await ringRuns(study, [LAPF, RING_LETKF, PAPER_LETKF]);
    const [dense] = await ringRuns(study, [LAPF], { stride: 1 });
    const runs = { "LAPF": particles, "LETKF, RTPP 0.3": tuned, "LETKF, RTPP 0.75": relaxed };
    study.figure(
      "fig1-ring",
      "Stand-in L: the members with at least the mean weight, over all points and cycles.",
      barChart({
        title: "Surviving members of 40",
        width: 480,
        x: "Members with at least the mean weight",
        y: "Analysis points (%)",
        categories: range(RING_MEMBERS + 1),
        series: [
          { name: "20 observations", values: survivorShares(particles) },
          { name: "40 observations", values: survivorShares(dense) },
        ],
      }),
    );
    const axes = { x: "Analysis member", y: "Forecast member", color: "Coefficient", diverging: true };
    const transform = fieldChart({
      title: "The LAPF's transform",
      ...axes,
      values: finished(particles)[0].transform!,
      width: 240,
    });
    study.figure("fig2-ring", "Stand-in L: the transform of one point in the last cycle.", transform);
    study.table("fig3-ring", "Stand-in L: innovations, and errors against the truth.", ringTable(runs));
    const spreads = spreadCharts(mapValues(runs, (own) => finished(own)[0].spreads), "L");
    study.figure(
      "fig5-ring",
      "Stand-in L: the spread of the first guess, from identical members. " +
        "RTPP is the relaxation to the prior perturbations.",
      spreads,
    );
    study.figure("fig6-ring", "Stand-in L: the scores of forecasts from every tenth cycle.", ringForecastCharts(runs));

    const onTrack = judgedIfFinished(
      particles.map((run) => run.rmse.forecast),
      (error) => Math.abs(error - 0.83) <= 0.12,
    );
    const seeds = "The verdict is marginal: quick runs with seeds 1 to 3 gave 0.92, 0.99 and 0.87.";
    study.claim("2a", { ...onTrack, note: `${onTrack.note} ${seeds}`.trim() });
    const ratios = particles.map((run, k) => run.rmse.forecast / tuned[k].rmse.forecast);
    study.claim("4a", judgedIfFinished(ratios, (ratio) => ratio >= 1.03 && ratio <= 1.3));
    study.claim("4b", judgedIfFinished(ratios, (ratio) => ratio >= 1.1 && ratio <= 1.15));
    const plateaus = particles.map(({ diverged, spreads: { mean: series } }) => {
      const quarter = Math.floor(series.length / 4);
      return diverged ? NaN : mean(series.slice(-quarter)) / mean(series.slice(quarter, 2 * quarter));
    });
    study.claim("5", judgedIfFinished(plateaus, (ratio) => Math.abs(ratio - 1) <= 0.2));
    study.claim(
      "6a",
      judgedIfFinished(particles.map((run) => meanSurvivors([run])), (count) => count >= 6 && count <= 15),
    );
    const counts = [particles, dense].map(meanSurvivors);
    study.claim("6b", {
      measured: listed(counts),
      holds: counts[1] < counts[0],
      note: "Marginal: the count fell on 7 of 8 trial truths, by less than half a member.",
    });
  },
};

const startUps: Section<SizeName> = {
  gives: ["2b"],
  async run(study) {
    const task = { method: LAPF, cycles: 100, everySteps: 3, stride: 2, compared: 0 };
    const runs = await study.jobs(ringRun, range(100).map((k) => ({ ...task, seed: study.seed("start-up", k) })));
    const cycles = runs.filter((run) => run.diverged).map((run) => run.spreads.mean.length + 1);
    const note =
      `They did in cycles ${listed(cycles.sort((a, b) => a - b))}. The spread overshoots while the running ` +
      "spread ratio holds the jitter high, until the model fails. In 100 trials from members of spread 1, none blew up.";
    study.claim("2b", { measured: cycles.length, holds: cycles.length === 0, note: cycles.length ? note : "" });
  },
};

const ABLATIONS: Record<string, Method> = {
  "LAPF": LAPF,
  "(a) Fixed jitter": { name: "lapf", mostJitter: 0.02 },
  "(b) Resampling alone": { name: "lapf", leastJitter: 0, mostJitter: 0, additiveStd: 0 },
  "(c) No localization": { name: "lapf", localization: { taper: "boxcar", support: 20 } },
};

const ablation: Section<SizeName> = {
  gives: ["ablation", "3a", "3b", "3c"],
  async run(study) {
    const found = await ringRuns(study, Object.values(ABLATIONS));
    const named = Object.fromEntries(Object.keys(ABLATIONS).map((name, k) => [name, found[k]]));
    study.table("ablation", "Stand-in L: the LAPF without each of its parts.", ringTable(named));
    const errors = found.map((runs) => meanOver(finished(runs), (run) => run.rmse.forecast));
    const spreads = found.map((runs) => meanOver(finished(runs), (run) => run.spread));
    const collapse = (k: number) => ({
      measured: listed([errors[k], spreads[k]]),
      holds: errors[k] > 3 && spreads[k] < 0.4,
    });
    study.claim("3a", collapse(1));
    study.claim("3b", collapse(2));
    const lost = found[3].length - finished(found[3]).length, none = lost === found[3].length;
    study.claim("3c", {
      measured: none ? "blows up" : brief(errors[3] / errors[0]),
      holds: none || errors[3] > errors[0],
      note: lost ? `${lost} of ${found[3].length} runs blew up.` : "",
    });
  },
};

export const RING = [weights, skill, startUps, ablation];
