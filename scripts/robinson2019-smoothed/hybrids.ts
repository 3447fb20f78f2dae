/** Chapter 4: the square-root filter and the two hybrids on the two-scale Lorenz-96. */
import {
  argsort,
  type Average,
  integrate,
  lorenz96Superposed,
  mean,
  Random,
  range,
  timeAverage,
} from "@sextant/sextant";
import { type Figure, figure, hovmoller, lineChart, panels } from "@sextant/sextant/plot";
import { brief, type Finding, listed, type Section, type Study } from "@sextant/sextant/report";
import {
  type Cloud,
  comparison,
  type HybridOutcome,
  type Method,
  type Score,
  SCORES,
  type Trial,
  type Tuned,
} from "./jobs.ts";
import { between, falls, median, type SizeName } from "./shared.ts";

export const TRUE_REFINEMENT = 128, SMALL_REFINEMENT = 16;
const PUBLISHED_CYCLES = 1400;

/** Table 4.1, with the tuned parameters of section 4.4. Those for 800 members are not given, and are our midpoints. */
const PUBLISHED: Record<number, (Tuned & { scores?: number[] })[]> = {
  400: [
    { method: "ESRF", r: 0.026, radius: 209, scores: [0.1022, 0.3033, 0.507, 1.233] },
    { method: "unsmoothed", r: 0.067, radius: 236, share: 239 / 400, scores: [0.0999, 0.3168, 0.4832, 1.188] },
    { method: "smoothed", r: 0.055, radius: 239, share: 328 / 400, scores: [0.0993, 0.2998, 0.4887, 1.178] },
  ],
  800: [
    { method: "ESRF", r: 0.0265, radius: 342 },
    { method: "smoothed", r: 0.0475, radius: 384, share: 0.73, scores: [0.0929, 0.2891, 0.4529, 1.106] },
  ],
  1200: [
    { method: "ESRF", r: 0.027, radius: 474, scores: [0.0973, 0.2814, 0.4847, 1.146] },
    { method: "unsmoothed", r: 0.04, radius: 237, share: 727 / 1200, scores: [0.0931, 0.2694, 0.4673, 1.129] },
    { method: "smoothed", r: 0.04, radius: 529, share: 761 / 1200, scores: [0.0823, 0.2536, 0.4173, 1.028] },
  ],
};

/** Our untuned choice for 200 members on the smaller model. */
const UNTUNED: Tuned[] = [
  { method: "ESRF", r: 0.03, radius: 26 },
  { method: "unsmoothed", r: 0.05, radius: 26, share: 0.65 },
  { method: "smoothed", r: 0.05, radius: 26, share: 0.65 },
];

function publishedFilters(members: number, refinement: number): Tuned[] {
  return PUBLISHED[members].map(({ method, r, radius, share }) => ({
    method,
    r,
    radius: radius * refinement / TRUE_REFINEMENT,
    share,
  }));
}

/** The trials of one filter, beside those of the square-root filter on the same truths. */
interface Row {
  members: number;
  method: Method;
  trials: HybridOutcome[];
  baseline: HybridOutcome[];
}

async function compare(
  study: Study<SizeName>,
  trials: number,
  setup: Omit<Trial, "seed"> & { filters: Tuned[]; cloud?: boolean },
): Promise<{ rows: Row[]; cloud?: Cloud }> {
  const { members, filters, scored } = setup, branch = scored < PUBLISHED_CYCLES;
  const jobs = range(trials).map((k) => ({
    ...setup,
    branch,
    cloud: setup.cloud && k === 0,
    seed: study.seed("two scales", k),
  }));
  const results = await study.jobs(comparison, jobs), of = (k: number) => results.map(({ outcomes }) => outcomes[k]);
  return {
    rows: filters.map(({ method }, k) => ({ members, method, trials: of(k), baseline: of(0) })),
    cloud: results[0].cloud,
  };
}

/** The mean of independent series, with a standard error that allows for the memory in each. */
function pooled(series: number[][]): Average {
  const each = series.map(timeAverage);
  return {
    mean: mean(each.map((one) => one.mean)),
    standardError: Math.hypot(...each.map((one) => one.standardError)) / each.length,
  };
}

const level = ({ trials }: Row, score: Score = "analysis CRPS"): Average =>
  pooled(trials.map(({ series }) => series[score]));

function difference({ trials, baseline }: Row): Average {
  return pooled(
    trials.map(({ series }, k) =>
      series["analysis CRPS"].map((value, t) => value - baseline[k].series["analysis CRPS"][t])
    ),
  );
}

const withError = ({ mean, standardError }: Average): string => `${brief(mean)} ± ${+standardError.toPrecision(2)}`;
const publishedScores = ({ members, method }: Row): number[] | undefined =>
  PUBLISHED[members]?.find((row) => row.method === method)?.scores;

function tabulated(study: Study<SizeName>, id: string, caption: string, rows: Row[], published = false): void {
  study.table(id, `${caption} Each mean has its standard error.`, {
    columns: [
      "N",
      "Filter",
      ...SCORES,
      "Analysis CRPS less the ESRF's",
      "Particles' power",
      "Diverged",
      ...published ? ["Thesis"] : [],
    ],
    rows: rows.map((row) => [
      row.members,
      row.method,
      ...SCORES.map((score) => withError(level(row, score))),
      row.method === "ESRF" ? "" : withError(difference(row)),
      brief(mean(row.trials.map(({ particlePower }) => particlePower))),
      row.trials.filter(({ series }) => Number.isNaN(series["analysis CRPS"][0])).length,
      ...published ? [publishedScores(row)?.join(", ") ?? ""] : [],
    ]),
  });
}

function gainFinding([esrf, unsmoothed, smoothed]: Row[]): Finding {
  const { mean: measured, standardError } = difference(smoothed);
  const marginal = Math.abs(measured) < 2 * standardError ? "Marginal: it is within two standard errors of zero. " : "";
  return {
    measured,
    standardError,
    holds: measured < 0,
    note:
      `${marginal}The ESRF's is ${brief(level(esrf).mean)}, so the gain is ${
        brief(-100 * measured / level(esrf).mean)
      }%. ` +
      `For the unsmoothed hybrid the difference is ${withError(difference(unsmoothed))}.`,
  };
}

export const climate: Section<SizeName> = {
  gives: ["fig4.1"],
  run(study) {
    const model = lorenz96Superposed(), state = new Random(study.seed("climate")).normals(model.size, 1).data;
    const times = range(45).map((k) => 0.2 * (k + 1));
    const states = times.map(() => integrate(model, state, { start: 0, end: 0.2 }).slice());
    study.figure(
      "fig4.1",
      "The two-scale model from standard normal values. Averaging in the upper panel hides the small scales.",
      panels([
        hovmoller(states, { times, color: "x", width: 620 }),
        lineChart({
          title: "At time 9",
          x: "Variable",
          y: "x",
          series: [{ name: "x", y: state }],
          width: 620,
          height: 150,
        }),
      ], { columns: 1 }),
    );
  },
};

export const trueModel: Section<SizeName> = {
  gives: ["table4.1", "cycles", "10a", "10b", "11c"],
  full: true,
  async run(study) {
    const { trueTrials, trueDropped: dropped, trueScored: scored, trueMembers } = study.sizes, rows: Row[] = [];
    for (const members of [400, 800, 1200].filter((count) => count <= Math.max(400, trueMembers))) {
      const filters = publishedFilters(members, TRUE_REFINEMENT);
      rows.push(
        ...(await compare(study, trueTrials, { refinement: TRUE_REFINEMENT, members, dropped, scored, filters })).rows,
      );
    }
    tabulated(study, "table4.1", `The true model with the thesis's parameters, over ${scored} cycles.`, rows, true);
    const [crps, errors, , forecasts] = SCORES.map((score) => rows.slice(0, 3).map((row) => level(row, score).mean));
    const courses = rows.slice(0, 3).map(({ method, trials }) => ({
      name: method,
      y: trials[0].series["analysis CRPS"],
    }));
    study.figure(
      "cycles",
      "Not in the thesis: the scored cycles of the first truth, on the true model with 400 members. " +
        "Unsmoothed and smoothed are the two hybrids.",
      lineChart({ x: "Scored cycle", y: { label: "Analysis CRPS", log: true }, series: courses }),
    );
    const note = `One loss of track can decide a short run; see the figure "cycles". On the first truth the ` +
      `median CRPS of the three filters is ${listed(courses.map(({ y }) => median(y)))}, and the worst cycle's is ` +
      `${listed(courses.map(({ y }) => Math.max(...y)))}.`;
    study.claim("10a", {
      note,
      measured: [crps, errors, forecasts].map(listed).join("; "),
      holds: crps.every(between(0.075, 0.14)) && errors.every(between(0.22, 0.42)) &&
        forecasts.every(between(0.85, 1.5)),
    });
    const ratio = Math.max(...crps) / Math.min(...crps);
    study.claim("10b", { measured: ratio, holds: ratio <= 1.2, note });
    const gaps = rows.flatMap((row) =>
      publishedScores(row)?.map((value, k) => Math.abs(level(row, SCORES[k]).mean / value - 1)) ?? []
    );
    const whole = scored >= PUBLISHED_CYCLES && trueMembers >= 1200 && trueTrials >= 4, largest = Math.max(...gaps);
    study.claim("11c", {
      measured: largest,
      holds: whole ? largest <= 0.08 && falls(rows.slice(-3).map((row) => level(row).mean)) : "reported",
      note: whole
        ? ""
        : "This is the largest relative gap of a shorter run, which cannot settle the claim. That takes " +
          "trueTrials 4, trueScored 1400 and trueMembers 1200.",
    });
  },
};

function cloudChart({ components, weights }: Cloud): Figure {
  const values = Array.from(argsort(weights), (j) => ({
    "Component 1": brief(components[0][j]),
    "Component 2": brief(components[1][j]),
    "Component 3": brief(components[2][j]),
    weight: brief(weights[j] * weights.length),
  }));
  const axis = (k: number) => ({ field: `Component ${k}`, type: "quantitative", title: `Principal component ${k}` });
  const color = {
    field: "weight",
    type: "quantitative",
    title: "Weight times N",
    scale: { scheme: { name: "viridis", extent: [0.8, 0] } },
  };
  const hconcat = [[1, 2], [1, 3], [2, 3]].map(([across, up]) => ({
    width: 230,
    height: 230,
    mark: { type: "circle", size: 14, opacity: 0.9 },
    encoding: { x: axis(across), y: axis(up), color },
  }));
  return figure({ data: { values }, hconcat });
}

export const fewMembers: Section<SizeName> = {
  gives: ["table4.1-small", "11b"],
  async run(study) {
    const { smallTrials, smallDropped: dropped, smallScored: scored } = study.sizes;
    const { rows } = await compare(study, smallTrials, {
      refinement: SMALL_REFINEMENT,
      members: 200,
      dropped,
      scored,
      filters: UNTUNED,
    });
    tabulated(study, "table4.1-small", "A stand-in: the smaller model with 200 members and untuned parameters.", rows);
    study.claim("11b", { ...gainFinding(rows), holds: "reported" });
  },
};

export const manyMembers: Section<SizeName> = {
  gives: ["table4.1-large", "fig4.2", "11a"],
  full: true,
  async run(study) {
    const { largeTrials, smallDropped: dropped, largeScored: scored } = study.sizes, refinement = SMALL_REFINEMENT;
    const filters = publishedFilters(1200, refinement);
    const { rows, cloud } = await compare(study, largeTrials, {
      refinement,
      members: 1200,
      dropped,
      scored,
      filters,
      cloud: true,
    });
    tabulated(
      study,
      "table4.1-large",
      "A stand-in: the smaller model with the thesis's parameters for 1200 members, L over 8.",
      rows,
    );
    study.figure(
      "fig4.2",
      "The last forecast of 1200 members of the smaller model, with the unsmoothed weights of effective size 640.5.",
      cloudChart(cloud!),
    );
    const finding = gainFinding(rows);
    study.claim("11a", {
      ...finding,
      note:
        `${finding.note} No filter was tuned on this model, and the smoothed hybrid's L is over twice the unsmoothed one's.`,
    });
  },
};
