/** Section 4.3.3: Bayesian optimisation of the filters' parameters, on the smaller model. */
import {
  type Average,
  average,
  bayesianMinimum,
  correlation,
  diagonalOf,
  fitGaussianProcess,
  type GaussianProcess,
  matrix,
  matrixOf,
  mean,
  type ParameterRange,
  range,
  unitPoint,
  variance,
} from "@sextant/sextant";
import { fieldChart, type Figure, lineChart, panels } from "@sextant/sextant/plot";
import { brief, listed, type Section, type Study } from "@sextant/sextant/report";
import { underOneLegend } from "../shared/comparison.ts";
import { SMALL_REFINEMENT, TRUE_REFINEMENT } from "./hybrids.ts";
import { comparison, type Method, type Score, SCORES } from "./jobs.ts";
import { evenly, median, type SizeName } from "./shared.ts";

type Parameters = Record<string, number>;

const BOX: Record<string, ParameterRange> = {
  r: { min: 0, max: 0.15 },
  radius: { min: 5, max: 80 },
  share: { min: 0.3, max: 0.95 },
};
const LABELS: Record<string, string> = { r: "r", radius: "L", share: "ESS0 / N" };
const AXES: Record<string, string> = {
  r: "Inflation r",
  radius: "Localization radius L",
  share: "Effective share ESS0 / N",
};
/** The thesis's thresholds are 1.2 to 2 times its best score. */
const GOOD = 1.5;

interface Tried {
  parameters: Parameters;
  guided: boolean;
  scores: Record<Score, Average>;
}

interface Search {
  name: string;
  ranges: Record<string, ParameterRange>;
  /** Those that did not diverge. */
  arms: Tried[];
  diverged: number;
  best: Parameters;
}

const crpsOf = ({ scores }: Tried): number => scores["analysis CRPS"].mean;

async function search(study: Study<SizeName>, method: Method, members: number): Promise<Search> {
  const { sobolArms: initial, guidedArms: guided, armTrials, armDropped: dropped, armScored: scored } = study.sizes;
  const ranges = method === "ESRF" ? { r: BOX.r, radius: BOX.radius } : BOX, tried: Tried[] = [];
  async function evaluate(batch: Parameters[]): Promise<Average[]> {
    const filters = batch.map(({ r, radius, share }) => ({ method, r, radius, share })), first = tried.length === 0;
    const setup = { refinement: SMALL_REFINEMENT, members, dropped, scored, filters };
    const trials = await study.jobs(
      comparison,
      range(armTrials).map((k) => ({ ...setup, seed: study.seed("tuning", k) })),
    );
    return batch.map((parameters, k) => {
      const entries = SCORES.map((
        score,
      ) => [score, average(trials.map(({ outcomes }) => mean(outcomes[k].series[score])))]);
      const scores: Tried["scores"] = Object.fromEntries(entries);
      tried.push({ parameters, guided: !first, scores });
      return scores["analysis CRPS"];
    });
  }
  const { best } = await bayesianMinimum(ranges, evaluate, {
    initial,
    guided,
    robust: false,
    seed: study.seed("search"),
  });
  const arms = tried.filter((arm) => Number.isFinite(crpsOf(arm)));
  return {
    name: `${method}, N = ${members}`,
    ranges,
    arms,
    diverged: tried.length - arms.length,
    best: best.parameters,
  };
}

function processOf({ ranges, arms }: Search, score: Score = "analysis CRPS"): GaussianProcess {
  const points = matrixOf(arms.map(({ parameters }) => unitPoint(ranges, parameters)));
  return fitGaussianProcess(
    points,
    arms.map(({ scores }) => scores[score].mean),
    arms.map(({ scores }) => scores[score].standardError || 0),
  );
}

const ranks = (values: number[]): number[] => values.map((value) => values.filter((other) => other < value).length);

/** What the other arms predict of each, with the mean absolute error in standardised units. */
function leaveOneOut(found: Search) {
  const observed = found.arms.map(crpsOf), predicted = Array.from(processOf(found).leaveOneOut());
  return {
    observed,
    predicted,
    error: mean(observed.map((value, k) => Math.abs(value - predicted[k]))) / Math.sqrt(variance(observed)),
    pearson: correlation(observed, predicted),
    spearman: correlation(ranks(observed), ranks(predicted)),
  };
}

function goodArms(found: Search): Search {
  const least = Math.min(...found.arms.map(crpsOf));
  return { ...found, arms: found.arms.filter((arm) => crpsOf(arm) <= GOOD * least) };
}

function validationChart(title: string, found: Search): Figure {
  const { observed, predicted } = leaveOneOut(found), ends = [Math.min(...observed), Math.max(...observed)];
  return lineChart({
    title,
    x: "Measured analysis CRPS",
    y: "Predicted from the other arms",
    width: 260,
    series: [{ name: "Equal", x: ends, y: ends, style: "dashed", color: "#999" }, {
      name: "Arms",
      x: observed,
      y: predicted,
      style: "points",
    }],
  });
}

/** The process's mean and standard deviation over the two parameters that are not `fixed`. */
function surface(found: Search, score: Score, fixed: Parameters = {}): Figure[] {
  const [across, up] = Object.keys(found.ranges).filter((name) => !(name in fixed));
  const [xs, ys] = [across, up].map((name) => evenly(BOX[name].min, BOX[name].max, 25));
  const points = ys.flatMap((y) => xs.map((x) => unitPoint(found.ranges, { ...fixed, [across]: x, [up]: y })));
  const { mean: centre, covariance } = processOf(found, score).predict(matrixOf(points));
  const marks = {
    x: found.arms.map(({ parameters }) => parameters[across]),
    y: found.arms.map(({ parameters }) => parameters[up]),
  };
  const title = [score, ...Object.entries(fixed).map(([name, value]) => `${LABELS[name]} = ${brief(value)}`)].join(
    ", ",
  );
  return Object.entries({ Mean: centre, Deviation: diagonalOf(covariance).map(Math.sqrt) }).map(([color, values]) =>
    fieldChart({
      title,
      values: matrix(ys.length, xs.length, values),
      xs,
      ys,
      marks,
      x: AXES[across],
      y: AXES[up],
      color,
      width: 260,
      height: 200,
    })
  );
}

export const tuning: Section<SizeName> = {
  gives: [...range(8).map((k) => `fig4.${k + 3}`), "searches", "12a", "12b"],
  full: true,
  async run(study) {
    const searches: Search[] = [];
    for (const members of [200, 100]) {
      for (const method of ["ESRF", "unsmoothed"] as const) searches.push(await search(study, method, members));
    }
    searches.forEach((found, k) => {
      const charts = [
        validationChart("All arms", found),
        validationChart(`Within ${GOOD} times the best`, goodArms(found)),
      ];
      const caption =
        `A stand-in: the search for ${found.name}. Each arm, or setting tried, is predicted by a Gaussian process fitted to the others.`;
      study.figure(`fig4.${k + 3}`, caption, underOneLegend(charts));
    });
    const [larger, , esrf, hybrid] = searches;
    const surfaces = (id: string, found: Search, charts: Figure[]) =>
      study.figure(
        id,
        `A stand-in: the Gaussian process's mean and deviation for ${found.name}. Dots are the arms.`,
        panels(charts),
      );
    surfaces("fig4.7", esrf, SCORES.slice(0, 2).flatMap((score) => surface(esrf, score)));
    surfaces("fig4.8", esrf, SCORES.slice(2).flatMap((score) => surface(esrf, score)));
    const slice = (fixed: Parameters) => surface(hybrid, "analysis CRPS", fixed);
    surfaces("fig4.9", hybrid, slice({ share: 306 / 400 }));
    surfaces("fig4.10", hybrid, [
      ...slice({ radius: 273 * SMALL_REFINEMENT / TRUE_REFINEMENT }),
      ...slice({ r: 0.053 }),
    ]);

    const statistics = (found: Search) => {
      const { error, pearson, spearman } = leaveOneOut(found);
      return `${listed([error, pearson, spearman])} (${found.arms.length} arms)`;
    };
    const published = ["0.04, 0.49, 0.67", "0.19, 0.53, 0.54", "0.025, 0.97, 0.96", "0.044, 0.48, 0.65"];
    study.table(
      "searches",
      "A stand-in: the four searches, with the standardised mean error, Pearson and Spearman correlations of leaving one " +
        "arm out. The thesis's are for its good arms, with N = 1200 and 400 on the true model.",
      {
        columns: ["Search", "Best r, L, ESS0 / N", "Diverged", "All arms", "Good arms", "Thesis"],
        rows: searches.map((
          found,
          k,
        ) => [
          found.name,
          listed(Object.values(found.best)),
          found.diverged,
          statistics(found),
          statistics(goodArms(found)),
          published[k],
        ]),
      },
    );
    const medians = ({ arms }: Search) =>
      [false, true].map((guided) => median(arms.filter((arm) => arm.guided === guided).map(crpsOf)));
    const { spearman } = leaveOneOut(esrf), [sobol, guided] = medians(esrf);
    study.claim("12a", {
      measured: spearman,
      holds: spearman > 0.5,
      note: `${Math.abs(spearman - 0.5) < 0.1 ? "Marginal. " : ""}With 200 members it is ${
        brief(leaveOneOut(larger).spearman)
      }.`,
    });
    study.claim("12b", {
      measured: listed([sobol, guided]),
      holds: guided < sobol,
      note: `With 200 members they are ${listed(medians(larger))}.`,
    });
  },
};
