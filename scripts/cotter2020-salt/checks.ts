/** The sections that make the tables and settle the claims. */
import { asColumn, mean, squareFlow, sum } from "@sextant/sextant";
import { histogram } from "@sextant/sextant/plot";
import { brief, type Finding, listed, type Section } from "@sextant/sextant/report";
import { NOTES } from "./claims.ts";
import { scored, velocityOf } from "./fields.ts";
import { paperCount } from "./figures.ts";
import { weighOnce } from "./jobs.ts";
import {
  type Case,
  imperfectRuns,
  jobOf,
  meanOver,
  multinomialRuns,
  perfectRuns,
  prepared,
  rankCounts,
  rankRuns,
  type Run,
  type SizeName,
} from "./runs.ts";

type Test = (value: number) => boolean;
const between = (least: number, most: number): Test => (value) => value >= least && value <= most;
const near = (published: number, factor: number): Test => between(published / factor, published * factor);

/** The finding that all the values pass. */
function all(values: number[], passes: Test, note?: string): Finding {
  return { measured: values.length === 1 ? values[0] : listed(values), holds: values.every(passes), note };
}
const reported = (values: number[], note?: string): Finding => ({ measured: listed(values), holds: "reported", note });

const lastQuarter = (run: Case, values: number[]) => meanOver(run, values, 0.75);
const growth = (run: Case, values: number[]) => lastQuarter(run, values) / meanOver(run, values, 0, 0.25);
const overconfidence = (run: Case) => meanOver(run, run.forecast.rmse) / meanOver(run, run.forecast.spread);
const overconfidenceAhead = (run: Case) =>
  run.free.slice(1).map(({ rmse, spread }) => meanOver(run, rmse) / meanOver(run, spread));
const overPrior = (run: Case, score: "rmse" | "spread") =>
  lastQuarter(run, run.analysis[score]) / lastQuarter(run, run.free[0][score]);
const duplicateShare = (run: Case, members: number) =>
  mean(run.schedules.flat().map(({ duplicates }) => duplicates! / members));

async function initialSets(study: Run): Promise<void> {
  const { sets, perfectStart, coarsened, noiseModes, variances, modesForShare, velocityStd } = await prepared(study);
  const flow = squareFlow(study.sizes.coarseCells), kept = noiseModes.columns;
  const truths = [perfectStart, coarsened[0]].map((truth) => velocityOf(flow, asColumn(truth)).data);
  const [one, two] = sets.map((set) => truths.map((truth) => scored(flow, velocityOf(flow, set), truth)));
  const cells = ([perfect, imperfect]: typeof one) => [perfect.rmse, imperfect.rmse, perfect.spread].map(brief);
  study.table("table1", "The initial ensembles.", {
    columns: ["Set", "Source", "RMSE, perfect", "RMSE, imperfect", "Spread"],
    rows: [
      [1, "paper", 1.8809e-4, 1.4614e-4, 1.23e-3],
      [1, "ours", ...cells(one)],
      [2, "paper", 1.202e-2, 1.2017e-2, 2.46e-2],
      [2, "ours", ...cells(two)],
    ],
  });
  study.table("calibration", "The rebuilt noise and observation errors.", {
    columns: ["Quantity", "Paper", "Ours"],
    rows: [
      ["Modes that hold half the variance", 51, modesForShare],
      ["Modes kept", 51, kept],
      ["Their share of the variance", 0.5, brief(sum(variances.subarray(0, kept)) / sum(variances))],
      ["Root of their summed mean |ξ|²", null, brief(Math.sqrt(sum(variances.subarray(0, kept))))],
      ["Mean γ at λ = 1", null, brief(mean(velocityStd))],
    ],
  });
  study.claim("1a", all([one[0].spread], near(1.23e-3, 2), NOTES.firstSpread));
  study.claim("1b", all([two[0].spread], near(2.46e-2, 2)));
  study.claim("1c", all(one.map(({ rmse }) => rmse), between(0, 5e-4)));
  study.claim("1d", all(two.map(({ rmse }) => rmse), near(1.2e-2, 2.5)));
}

async function collapse(study: Run): Promise<void> {
  const job = await jobOf(study, { name: "One batch", scenario: "perfect", set: 1 });
  const [{ logLikelihoods: values, effectiveSize, stages }] = await study.jobs(weighOnce, [job]);
  const figure = histogram({ x: "Log-likelihood", bins: 30, series: [{ name: "particles", values }] });
  study.figure(
    "fig4",
    `The log-likelihoods of the particles of set 1 after a free turnover time. The effective size is ${
      brief(effectiveSize)
    }.`,
    figure,
  );
  study.claim("2", {
    measured: `${brief(effectiveSize)} effective, ${stages} stages`,
    holds: effectiveSize < 0.1 * study.sizes.members && stages > 1,
  });
}

async function stages(study: Run): Promise<void> {
  const { members } = study.sizes, runs = await perfectRuns(study), [multinomial] = await multinomialRuns(study);
  const schedules = runs.flatMap((run) => run.schedules), share = duplicateShare(runs[0], members);
  const shares = (of: typeof schedules) => of.flat().map(({ effectiveSize }) => effectiveSize / members);
  const least = shares(schedules).reduce((a, b) => Math.min(a, b));
  const most = shares(schedules.map((schedule) => schedule.slice(0, -1))).reduce((a, b) => Math.max(a, b), 0);
  const whole = schedules.every((schedule) => Math.abs(sum(schedule.map(({ increment }) => increment)) - 1) < 1e-12);
  study.claim("3", {
    measured: `${least.toFixed(5)} to ${most.toFixed(5)}`,
    holds: least >= 0.8 && most <= 0.8 * 1.005 && whole,
  });
  study.claim("4a", all([share], between(0.12, 0.25)));
  study.claim("4b", all([duplicateShare(multinomial, members)], between(0.3, 0.5)));
  study.claim(
    "4c",
    all([share], between(0.25, 0.35), "The paper does not name its resampler. Ours is systematic; see 4b."),
  );
}

async function perfect(study: Run): Promise<void> {
  const both = await perfectRuns(study), [one, two] = both, scores = ["rmse", "spread"] as const;
  study.claim("5a", all([overPrior(one, "rmse")], between(0, 0.7)));
  study.claim("5b", all([overPrior(one, "spread")], between(0, 0.5)));
  const gains = both.flatMap((run) =>
    scores.map((score) => meanOver(run, run.analysis[score]) / meanOver(run, run.forecast[score]))
  );
  study.claim("6a", all(gains, between(0, 1.02)));
  const excess = meanOver(one, one.noisyRmse) / meanOver(one, one.forecast.rmse),
    drift = growth(one, one.noisyRmse) - 1;
  study.claim("6b", {
    measured: `${brief(excess)} times, drift ${brief(drift)}`,
    holds: excess > 1 && Math.abs(drift) < 0.3,
  });
  study.claim("6c", all(overconfidenceAhead(one), near(1, 2), NOTES.narrow));
  study.claim("7a", all(scores.map((score) => two.forecast[score][0] / two.analysis[score][0]), between(3, Infinity)));
  study.claim("7b", all([overPrior(two, "rmse")], between(0, 0.5)));
  study.claim("7c", all([two.analysis.rmse[0] / one.analysis.rmse[0]], near(1, 2)));
}

async function imperfect(study: Run): Promise<void> {
  const both = await imperfectRuns(study), [few, many] = both, [matched] = await perfectRuns(study);
  const last = (run: Case, values: number[]) => run.diverged ? NaN : values.at(-1)!;
  const ratioOf = (read: (run: Case) => number[]) =>
    meanOver(many, read(many).slice(10)) / meanOver(few, read(few).slice(10));
  const ends = both.map((run) => last(run, run.forecast.rmse) / last(run, run.free[0].rmse));
  study.claim("8a", all(ends, (ratio) => ratio < 1, NOTES.drift));
  study.claim("8b", all(both.map((run) => growth(run, run.forecast.rmse)), (ratio) => ratio > 1));
  study.claim("9a", {
    measured: `${brief(overconfidence(few))}, against ${brief(overconfidence(matched))}`,
    holds: overconfidence(few) > Math.max(2, overconfidence(matched)),
  });
  study.claim("9b", all(overconfidenceAhead(few), near(5, 2), NOTES.drift));
  const cost = ratioOf((run) => run.diagnostics.stages);
  study.claim("10a", all([cost], between(1.2, 3), NOTES.cost));
  study.claim("10b", all([ratioOf((run) => run.analysis.spread)], (ratio) => ratio < 1));
  study.claim("10c", all([cost], between(1.5, 2), NOTES.cost));
  study.claim("12", reported(both.map((run) => meanOver(run, run.analysis.rmse))));
  study.claim("13", reported(both.map((run, k) => last(run, run.noisyRmse) / run.noisyRmse[k])));
}

async function ranks(study: Run): Promise<void> {
  const places = (await rankRuns(study)).map((run) => rankCounts(run, study.sizes.members));
  const [perfect289, perfect81, imperfect289, imperfect81] = places.map((histograms) =>
    sum(
      histograms.flatMap(({ counts, expected }) => counts.map((count, k) => (count - expected[k]) ** 2 / expected[k])),
    )
  );
  const inEnds = (key: "counts" | "expected") => sum(places[0].map((place) => place[key][0] + place[key].at(-1)!));
  study.claim("11a", {
    measured: `${brief(imperfect289)}, against ${brief(perfect289)}`,
    holds: imperfect289 > perfect289,
  });
  study.claim("11b", all([inEnds("counts") / inEnds("expected")], between(0, 2), NOTES.ranks));
  study.claim("14", reported([perfect81 / perfect289, imperfect81 / imperfect289]));
}

async function summary(study: Run): Promise<void> {
  const runs = [
    ...await perfectRuns(study),
    ...study.full ? [...await imperfectRuns(study), ...await rankRuns(study)] : [],
  ];
  const diverged = runs.filter((run) => run.diverged).length;
  study.table("runs", `Means over each run. ${diverged} of ${runs.length} diverged.`, {
    columns: [
      "Run",
      "λ",
      "RMSE",
      "Spread",
      "Prior RMSE",
      "Stages",
      "Model runs",
      "By the paper's formula",
      "Accepted",
      "Parents",
    ],
    rows: runs.map((run) => {
      const { stages, modelRuns, acceptanceRate = [], distinctParents } = run.diagnostics;
      const means = [
        run.analysis.rmse,
        run.analysis.spread,
        run.free[0]?.rmse ?? [],
        stages,
        modelRuns,
        stages.map((count) => paperCount(count, study.sizes.members)),
        acceptanceRate.filter(Number.isFinite),
        distinctParents,
      ].map((values) => values.length ? brief(meanOver(run, values)) : null);
      return [run.name, run.job.errorFactor, ...means];
    }),
  });
}

export const CHECKS: Section<SizeName>[] = [
  { gives: ["table1", "calibration", "1a", "1b", "1c", "1d"], run: initialSets },
  { gives: ["fig4", "2"], run: collapse },
  { gives: ["3", "4a", "4b", "4c"], run: stages },
  { gives: ["5a", "5b", "6a", "6b", "6c", "7a", "7b", "7c"], run: perfect },
  { gives: ["8a", "8b", "9a", "9b", "10a", "10b", "10c", "12", "13"], full: true, run: imperfect },
  { gives: ["11a", "11b", "14"], full: true, run: ranks },
  { gives: ["runs"], run: summary },
];
