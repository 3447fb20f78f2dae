/** Figures 3 to 8 and the claims on Lorenz-63. */
import { mean } from "@sextant/sextant";
import { type Figure, lineChart, panels } from "@sextant/sextant/plot";
import { brief, listed, type Section } from "@sextant/sextant/report";
import { lorenzRun, mirroredRun } from "./jobs.ts";
import { type LorenzCurve, type LorenzJob, type OperatorName, OPERATORS, type Wings } from "./lorenz_run.ts";
import {
  bandChart,
  curve,
  divergedCount,
  errorChart,
  median,
  overAnalyses,
  overSteps,
  PANEL,
  pointsOf,
  recorded,
  type Run,
  type SizeName,
} from "./readings.ts";
import type { Track } from "./tracking.ts";

type Lorenz = Track<LorenzCurve>;

const NAMES = Object.keys(OPERATORS) as OperatorName[], [LINEAR, SQUARED, MIXED] = NAMES;
const ERROR_AXIS = { label: "RMSE", log: true, domain: [0.001, 100] } as const;
const settled = (step: number) => step >= 20;

function runs(study: Run, method: LorenzJob["method"], operator: OperatorName): Promise<Lorenz[]> {
  const { members, repetitions: length } = study.sizes;
  return study.jobs(
    lorenzRun,
    Array.from({ length }, (_, k) => ({ method, operator, members, seed: study.seed("lorenz", k) })),
  );
}

const analysisMedian = (all: Lorenz[], name: LorenzCurve) => median(all, (run) => overAnalyses(run, name));
const settledRmse = (all: Lorenz[]) => median(all, (run) => overSteps(run, "rmse", settled));
const errors = (run: Lorenz) =>
  errorChart(run, ["rmse", "spread"], "RMSE and spread", { label: "Norm over x, y and z", log: true });
const closeUp = (run: Lorenz) =>
  bandChart(run, ["x", "xStd", "xTruth"], { title: "The first three analyses", y: "x" }, 60);
const bands = (run: Lorenz) =>
  (["x", "z"] as const).map((y) => bandChart(run, [y, `${y}Std`, `${y}Truth`], { title: `The variable ${y}`, y }));
const overview = (run: Lorenz) => panels([...bands(run), closeUp(run), errors(run)]);

async function free(study: Run): Promise<void> {
  const all = await runs(study, "free", LINEAR);
  study.figure("fig3", "Lorenz-63 without assimilation.", panels(bands(all[0])));
  study.figure("fig4", "RMSE and spread of Lorenz-63 without assimilation.", errors(all[0]));
  const late = (["rmse", "spread"] as const).map((name) => median(all, (run) => overSteps(run, name, (k) => k >= 300)));
  study.claim("1", { measured: listed(late), holds: late.every((value) => value >= 5 && value <= 25) });
}

async function linear(study: Run): Promise<void> {
  const all = await runs(study, "tempered", LINEAR);
  study.figure(
    "fig5",
    "The tempered filter on Lorenz-63, with x, y and z observed every 20 steps.",
    panels(bands(all[0])),
  );
  study.figure("fig6", "The run of figure 5, close up, and its errors.", panels([closeUp(all[0]), errors(all[0])]));
  const rmse = analysisMedian(all, "rmse");
  const ratio = median(all, (run) => overAnalyses(run, "rmse") / overAnalyses(run, "spread"));
  study.claim("2a", {
    measured: `RMSE ${brief(rmse)}, ratio ${brief(ratio)}`,
    holds: rmse < 0.3 && ratio >= 0.5 && ratio <= 3,
  });
}

async function squared(study: Run): Promise<void> {
  const all = await runs(study, "tempered", SQUARED);
  const passes = (run: Lorenz, name: LorenzCurve) => run.analyses.some((k) => run.curves[name][k] > 5);
  const lost = all.filter((run) => passes(run, "rmse") || passes(run, "spread"));
  const wide = all.filter((run) => passes(run, "spread")), of = `of ${all.length} runs`;
  study.figure("fig7", "The tempered filter on Lorenz-63, with x², y² and z² observed.", overview(all[0]));
  const worst = all.reduce((a, b) => overAnalyses(b, "rmse") > overAnalyses(a, "rmse") ? b : a);
  study.figure("extra-worst", "The repetition of figure 7 with the largest RMSE.", overview(worst));
  const error = median(
    all,
    ({ analyses, curves }) => mean(analyses.map((k) => Math.abs(curves.z[k] - curves.zTruth[k]))),
  );
  study.claim("4a", {
    measured: `error ${brief(error)}; ${lost.length} ${of}`,
    holds: error < 0.5 && lost.length > 0,
    note: "Few runs follow the mirror image (6, 1 and 4 of 20 on three seeds), so the second part is marginal.",
  });
  study.claim("4b", {
    measured: `${wide.length} ${of}`,
    holds: wide.length > 0,
    note: `The median analysis spread is ${brief(analysisMedian(all, "spread"))}: the particles mostly settle on one ` +
      "wing, right or wrong. With noise of 0.1 per step, the other reading, none of 20 trial runs passed either. " +
      "The figure from a mirrored prior shows both wings.",
  });
}

async function mixed(study: Run): Promise<void> {
  const all = await runs(study, "tempered", MIXED);
  study.figure("fig8", "The tempered filter on Lorenz-63, with x², y and z observed.", overview(all[0]));
  const share = median(all, (run) => mean(pointsOf(run, settled).map((k) => run.curves.rmse[k] < 1 ? 1 : 0)));
  study.claim("3", { measured: share, holds: share >= 0.85 });
}

async function baselines(study: Run): Promise<void> {
  const rows = [], charts: Figure[] = [], overall: number[] = [];
  for (const operator of NAMES) {
    const methods = {
      Tempered: await runs(study, "tempered", operator),
      Bootstrap: await runs(study, "bootstrap", operator),
      EnKF: await runs(study, "enkf", operator),
    };
    for (const [name, all] of Object.entries(methods)) {
      const kept = all.filter((run) => !run.diverged), lost = kept.filter((run) => overAnalyses(run, "rmse") > 1);
      const scores = [analysisMedian(kept, "rmse"), analysisMedian(kept, "spread"), settledRmse(kept)];
      rows.push([
        operator,
        name,
        ...scores,
        name === "Tempered" ? recorded(kept, "stages") : null,
        lost.length,
        divergedCount(all),
      ]);
    }
    const series = Object.entries(methods).map(([name, all]) => ({ name, ...curve(all[0], "rmse") }));
    charts.push(lineChart({ ...PANEL, title: `H = ${operator}`, x: "Step", y: ERROR_AXIS, series }));
    overall.push(settledRmse(methods.Tempered));
    if (operator !== LINEAR) continue;
    const [tempered, bootstrap] = [methods.Tempered, methods.Bootstrap].map((all) => analysisMedian(all, "rmse"));
    study.claim("5", {
      measured: `${brief(tempered)} against ${brief(bootstrap)}`,
      holds: tempered <= 1.2 * bootstrap && bootstrap < 1,
      note: `The bootstrap filter's RMSE is over 1 in ${rows[1][6]} of the runs, and the tempered one's in ${
        rows[0][6]
      }.`,
    });
  }
  study.figure(
    "extra-bootstrap",
    "Lorenz-63: the tempered filter beside the bootstrap filter and the stochastic EnKF. H is what is observed.",
    panels(charts),
  );
  study.table("lorenz", "Lorenz-63: medians over the runs that did not diverge.", {
    columns: [
      "H",
      "Filter",
      "Analysis RMSE",
      "Analysis spread",
      "RMSE, all steps",
      "Stages",
      "Runs over 1",
      "Diverged",
    ],
    rows,
  });
  study.claim("2b", {
    measured: listed(overall),
    holds: overall[0] < Math.min(overall[1], overall[2]),
    note: `For H = ${NAMES.join(", ")}. With the same error of 0.1, a square says more than the value does wherever ` +
      "that is over 0.5 in size, but for its sign. Trials with noise of 0.1 per step, the other reading, gave " +
      "0.51, 0.49 and 0.50.",
  });
}

function wingChart(wings: Wings, name: string): Figure {
  const x = wings.flatMap(({ step, sample }) => sample.map(() => step)), y = wings.flatMap(({ sample }) => sample);
  const truth = { x: wings.map(({ step }) => step), y: wings.map((analysis) => analysis.truth) };
  const series = [{ name: "Members", x, y, style: "points" }, {
    name: "Truth",
    ...truth,
    style: "dashed",
    color: "black",
  }] as const;
  return lineChart({ ...PANEL, title: name, x: "Step", y: { label: "x", domain: [-25, 25] }, series });
}

async function mirrored(study: Run): Promise<void> {
  const shared = { members: study.sizes.mirroredMembers, seed: study.seed("mirror") }, names = ["Tempered", "EnKF"];
  const both = await study.jobs(mirroredRun, [{ ...shared, method: "tempered" }, { ...shared, method: "enkf" }]);
  const series = both.map((wings, k) => ({
    name: names[k],
    x: wings.map(({ step }) => step),
    y: wings.map(({ share }) => share),
  }));
  const shares = lineChart({
    ...PANEL,
    title: "Weight on the truth's side",
    x: "Step",
    y: { label: "Share", domain: [0, 1.05] },
    series,
  });
  study.figure(
    "extra-wings",
    "Analyses from a mirror-symmetric prior with H = (x², y², z²). The exact posterior has half its weight on each wing.",
    panels([...both.map((wings, k) => wingChart(wings, names[k])), shares]),
  );
}

export const LORENZ_SECTIONS: Section<SizeName>[] = [
  { gives: ["fig3", "fig4", "1"], run: free },
  { gives: ["fig5", "fig6", "2a"], run: linear },
  { gives: ["fig7", "extra-worst", "4a", "4b"], run: squared },
  { gives: ["fig8", "3"], run: mixed },
  { gives: ["extra-bootstrap", "lorenz", "2b", "5"], run: baselines },
  { gives: ["extra-wings"], run: mirrored },
];
