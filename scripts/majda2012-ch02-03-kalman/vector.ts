/** Chapter 3: three real processes under one observation, and the filter on the unstable subspace. */
import * as S from "@sextant/sextant";
import { type Figure, lineChart, PALETTE, type Series } from "@sextant/sextant/plot";
import { brief, judged, listed, type Section, type Study } from "@sextant/sextant/report";
import { onOneScale, underOneLegend } from "../shared/comparison.ts";
import { largestGap, largestShare, ratios, type SizeName } from "./claims.ts";
import {
  type OperatorName,
  OPERATORS,
  type Variant,
  vectorProblem,
  vectorRuns,
  type VectorSetting,
  vectorSteps,
} from "./jobs.ts";

const ALL: OperatorName[] = ["G", "G1", "G2", "G3"], ON_STABLE = ALL.slice(0, 3);
/** The error variances, in the order in which more of them are run. Claims are judged at the first. */
const LEVELS = [0.8, 0.2, 0.5, 1, 0.1, 0.3, 0.4, 0.6, 0.7, 0.9], SWEEP = LEVELS.toSorted((a, b) => a - b);
const EXACT: Variant = { scheme: "exact" }, BACKWARD: Variant = { scheme: "backward-euler" };
const FORWARD: Variant = { scheme: "forward-euler" }, REFERENCE = [0.834, 0.859, 0.841, 0.861];

const FIGURES: Record<string, [caption: string, variant: Variant, operators: OperatorName[]]> = {
  "fig3.1": ["The exact filter", EXACT, ALL],
  "fig3.2": ["The exact filter, with little energy in the second mode", { ...EXACT, weak: true }, ALL],
  "fig3.3": ["The exact filter, with equal damping", { ...EXACT, equal: true }, ALL],
  "fig3.4": ["The exact filter, with equal damping and a weak second mode", { ...EXACT, weak: true, equal: true }, ALL],
  "fig3.5": ["Forward Euler, with its unstable mode well observed", FORWARD, ON_STABLE],
  "fig3.6": ["Forward Euler, with its unstable mode weakly observed", FORWARD, ["G3"]],
  "text3.3-backward": ["Backward Euler", BACKWARD, ALL],
  "text3.3-weak": ["Figure 3.5 with a weak second mode", { ...FORWARD, weak: true }, ON_STABLE],
  "text3.3-weak-G3": ["Figure 3.6 with a weak second mode", { ...FORWARD, weak: true }, ["G3"]],
};

function settingOf(variant: Variant, operator: OperatorName, errorVariance = LEVELS[0]): VectorSetting {
  return { ...variant, operator, errorVariance };
}

/** The off-line diagnostics of a setting. */
function diagnosticsOf(setting: VectorSetting) {
  const problem = vectorProblem(setting), { analysisCovariance, stability } = S.steadyKalman(problem);
  const { analysis } = S.steadyKalmanError(problem), { values } = S.symmetricEigen(analysisCovariance);
  const { rank, singularValues } = S.kalmanRankTests(problem).observability;
  return {
    rms: Math.sqrt(S.mean(S.diagonalOf(analysis))),
    condition: values[0] / values[2],
    believedTop: values[0],
    trueTop: S.symmetricEigen(analysis).values[0],
    stability,
    rank,
    leastSingular: singularValues[2],
  };
}

const known = new Map<string, ReturnType<typeof diagnosticsOf>>();

/** The same, worked out once. */
function diagnose(setting: VectorSetting): ReturnType<typeof diagnosticsOf> {
  const key = JSON.stringify(setting);
  if (!known.has(key)) known.set(key, diagnosticsOf(setting));
  return known.get(key)!;
}

const diagnosed = (variant: Variant, operator: OperatorName) => diagnose(settingOf(variant, operator));
const expectedRms = (variant: Variant, operators = ALL) =>
  operators.map((operator) => diagnosed(variant, operator).rms);

function simulate(study: Study<SizeName>, settings: VectorSetting[]): Promise<number[][]> {
  const seeds = Array.from({ length: study.sizes.repetitions }, (_, k) => study.seed("vector", k));
  return study.jobs(vectorRuns, settings.map((setting) => ({ setting, seeds })));
}

const levelsRun = (study: Study<SizeName>): number[] => LEVELS.slice(0, study.sizes.errorLevels);

/** Every second operator is dashed, since their lines often coincide. */
function lookOf(operator: OperatorName): Pick<Series, "name" | "color" | "style"> {
  const index = ALL.indexOf(operator), name = `${operator} = (${OPERATORS[operator].join(", ")})`;
  return { name, color: PALETTE[index], style: index % 2 ? "dashed" : "line" };
}

async function sweepFigure(study: Study<SizeName>, variant: Variant, operators: OperatorName[]): Promise<Figure> {
  const x = levelsRun(study);
  const points: Series[] = [];
  for (const operator of operators) {
    const runs = await simulate(study, x.map((level) => settingOf(variant, operator, level)));
    const averages = runs.map(S.average), error = averages.map(({ standardError }) => standardError || 0);
    points.push({ ...lookOf(operator), x, y: averages.map(({ mean }) => mean), error, style: "points" });
  }
  const sweeps = operators.map((operator) => SWEEP.map((level) => diagnose(settingOf(variant, operator, level))));
  const chart = (key: keyof ReturnType<typeof diagnose>, label: string, more: Series[] = []) => ({
    width: 320,
    height: 190,
    x: "Observation error variance",
    y: label,
    series: [
      ...sweeps.map((sweep, i) => ({ ...lookOf(operators[i]), x: SWEEP, y: sweep.map((each) => each[key]) })),
      ...more,
    ],
  });
  return underOneLegend([
    lineChart(chart("rms", "RMS error", points)),
    lineChart(chart("condition", "Condition number")),
    ...onOneScale([
      chart("believedTop", "Top eigenvalue, filter's covariance"),
      chart("trueTop", "Top eigenvalue, true error"),
    ]),
  ]);
}

const sweeps = Object.entries(FIGURES).map(([id, [caption, variant, operators]]): Section<SizeName> => ({
  gives: [id],
  async run(study) {
    const weights = operators.length > 1 ? "in the legend" : lookOf(operators[0]).name;
    study.figure(
      id,
      `${caption}. One sum of three modes is observed, with the weights ${weights}. Lines are exact steady states, and ` +
        "may coincide. Points are runs, which share their draws and so err together.",
      await sweepFigure(study, variant, operators),
    );
  },
}));

const overview: Section<SizeName> = {
  gives: ["table3", "4b", "11e"],
  async run(study) {
    const cases = Object.entries(FIGURES).flatMap(([id, [, variant, operators]]) =>
      operators.map((operator) => ({ id, variant, operator }))
    );
    const settings = levelsRun(study).flatMap((level) =>
      cases.map(({ variant, operator }) => settingOf(variant, operator, level))
    );
    const rms = (await simulate(study, settings)).map(S.mean), exact = settings.map(diagnose);
    study.table("table3", "Chapter 3's settings at error variance 0.8, with the rank test of observability.", {
      columns: [
        "Figure",
        "Operator",
        "RMS",
        "Expected RMS",
        "Condition",
        "Filter's top",
        "True top",
        "Stability",
        "Rank",
        "Least singular value",
      ],
      rows: cases.map(({ id, operator }, i) => [id, operator, ...[rms[i], ...Object.values(exact[i])].map(brief)]),
    });
    const first = await simulate(study, ALL.map((operator) => settingOf(EXACT, operator)));
    const gaps = first[0].map((_, k) => largestShare(first.map((runs) => runs[k]), REFERENCE));
    const finding = judged(gaps, (gap) => gap <= 0.08);
    study.claim("4b", { ...finding, note: `The largest relative gap of the four. ${finding.note}`.trim() });
    const gap = largestShare(rms, exact.map((each) => each.rms));
    study.claim("11e", {
      measured: brief(gap),
      holds: gap <= 0.12 / Math.sqrt(study.sizes.repetitions),
      note: `The largest relative gap in ${settings.length} settings.`,
    });
  },
};

const stableModes: Section<SizeName> = {
  gives: ["4a", "4c", "5a", "5b", "6", "7", "12"],
  run(study) {
    const exact = expectedRms(EXACT), cost = Math.max(...exact) / exact[0] - 1;
    study.claim("4a", { measured: listed(exact), holds: largestGap(exact, REFERENCE) <= 0.002 });
    study.claim("4c", { measured: brief(cost), holds: cost < 0.05, note: "The largest relative rise." });
    const [weak, unseen] = (["G", "G2"] as const).map((operator) => diagnosed({ ...EXACT, weak: true }, operator));
    study.claim("5a", { measured: listed([weak.rms, unseen.rms]), holds: Math.abs(unseen.rms / weak.rms - 1) <= 0.01 });
    const relative = weak.rms /
      Math.sqrt(S.mean(vectorProblem(settingOf({ ...EXACT, weak: true }, "G")).truth.climate.variances));
    study.claim("5b", {
      measured: brief(weak.condition),
      holds: weak.condition >= 50 && weak.condition <= 200 && weak.rms < exact[0],
      note:
        `In figure 3.1 it is ${brief(diagnosed(EXACT, "G").condition)}. The RMS is ${brief(weak.rms)} against ${
          brief(exact[0])
        }, ` +
        `mainly because the signal has less energy: as a share of the signal's own RMS it is ${brief(relative)}.`,
    });
    const lost = [false, true].map((weak) => diagnosed({ ...EXACT, equal: true, weak }, "G"));
    const growth = ratios(lost.map(({ rms }) => rms), [exact[0], weak.rms]).map((ratio) => ratio - 1);
    study.claim("6", {
      measured: listed(growth),
      holds: growth.every((rise) => rise < 0.06),
      note: "The relative rises, with equal energies and with a weak second mode.",
    });
    const backward = expectedRms(BACKWARD);
    study.claim("7", { measured: listed(backward), holds: largestShare(backward, exact) <= 0.03 });
    const [{ rank, stability }] = lost;
    study.claim("12", {
      measured: `rank ${rank} of 3, stability factor ${brief(stability)}`,
      holds: rank === 3 || stability >= 1,
      note: "The book's own figure 3.3 is a counter-example. Only the modes that do not decay must be observable.",
    });
  },
};

const unstableMode: Section<SizeName> = {
  gives: ["fig3.7", "8a", "8b", "8c", "8d", "8e", "9"],
  run(study) {
    const [full, weak] = [false, true].map((weak) => {
      const rms = expectedRms({ ...FORWARD, weak }, ON_STABLE), lost = diagnosed({ ...FORWARD, weak }, "G3");
      const tops = [lost.believedTop, lost.trueTop];
      const huge = lost.rank === 3 && tops.every((top) => top > 1e4 / 3 && top < 3e4);
      return { rms, lost, tops, huge, skilful: rms.every((value) => value < 1) };
    });
    study.claim("8a", { measured: listed(full.rms), holds: full.skilful });
    const found = [full.lost.rms, ...full.tops];
    study.claim("8b", { measured: listed(found), holds: largestShare(found, [50.1, 9143, 7519]) <= 0.01 });
    study.claim("8c", {
      measured: listed(full.tops),
      holds: full.huge,
      note: `The rank is ${full.lost.rank}, and the least singular value ${brief(full.lost.leastSingular)}.`,
    });
    study.claim("8d", { measured: `${listed(weak.rms)}; ${listed(weak.tops)}`, holds: weak.skilful && weak.huge });
    study.claim("8e", {
      measured: listed(full.rms),
      holds: full.rms[1] > full.rms[0] && full.rms[2] > full.rms[0],
      note:
        "For G, G1 and G2. The book does not say against what the skill declines. It does decline against the exact " +
        `filter, whose RMS is ${listed(expectedRms(EXACT, ON_STABLE))}.`,
    });
    const steps = [...vectorSteps(settingOf(FORWARD, "G3"), study.seed("vector", 0))],
      x = steps.map(({ time }) => time);
    const estimates = steps.map(({ analysis }) => Math.hypot(...analysis.mean));
    const truths = steps.map(({ truth }) => Math.hypot(...truth!));
    const series = [{ name: "Analysis", x, y: estimates }, { name: "Truth", x, y: truths }];
    study.figure(
      "fig3.7",
      "Forward Euler with G3 at error variance 0.8 is stable, and useless.",
      lineChart({ x: "Time", y: { label: "Norm of the state", log: true }, series }),
    );
    const [estimate, truth] = [estimates, truths].map(S.mean);
    study.claim("9", {
      measured: listed([estimate, truth]),
      holds: estimate >= 55 && estimate <= 90 && truth >= 1 && truth <= 2,
    });
  },
};

const reduced: Section<SizeName> = {
  gives: ["13"],
  run(study) {
    const [sheared, normal] = [1e4, 0].map((coupling) => {
      const model = S.linear({ matrix: [[0.95, coupling, 0], [0, 0.97, 0], [0, 0, 1.05]], noiseStd: 1 });
      const experiment = S.twin({
        model,
        observations: S.observe({ errorStd: 1 }),
        cycles: 200,
        seed: study.seed("reduced"),
      });
      return experiment.run(S.unstableSubspaceKalman()).rmse.analysis / experiment.run(S.kalman()).rmse.analysis;
    });
    study.claim("13", {
      measured: brief(sheared),
      holds: sheared > 10,
      note:
        "The ratio of errors. The book gives only the step: we observe all variables for 200 cycles, with unit noise " +
        `and errors. Without the off-diagonal element the ratio is ${brief(normal)}.`,
    });
  },
};

export const VECTOR = [...sweeps, overview, stableModes, unstableMode, reduced];
