/** The runs of chapter 6, in which every point is observed. */
import { mean, range } from "@sextant/sextant";
import { panels } from "@sextant/sextant/plot";
import { brief, listed, type Section, type Study } from "@sextant/sextant/report";
import { onOneScale } from "../shared/comparison.ts";
import {
  errorChart,
  largestRelativeGap,
  MODEL_KEY,
  type Repeated,
  repeated,
  SMALL,
  snapshotChart,
  SPECTRA,
  spectrumName,
} from "./charts.ts";
import type { SizeName } from "./claims.ts";
import {
  type Approximation,
  APPROXIMATIONS,
  type Estimator,
  type Plentiful,
  PLENTIFUL_ERROR,
  plentifulRuns,
} from "./jobs.ts";
import { PROBLEMS, REFERENCE, steadyRms } from "./offline.ts";

type ByModel = Record<Approximation, Repeated>;

const MEASURES = [["rms", "RMS error"], ["memberError", "Members' error variance"]] as const;
const REALIZATIONS = [1, 2, 5, 10, 20, 50, 100];
const membersFor = ({ modes }: Plentiful): number => modes === 80 ? 200 : 100;

/** One estimator with each of the seven models, on the same truths. */
async function byModel(study: Study<SizeName>, problem: Plentiful, estimator: Estimator, truths = 1): Promise<ByModel> {
  const estimators = APPROXIMATIONS.map((model) => ({ ...estimator, model }));
  const jobs = range(truths).map((k) => ({ ...problem, estimators, seed: study.seed("plentiful", k) }));
  const outcomes = repeated(await study.jobs(plentifulRuns, jobs));
  return Object.fromEntries(APPROXIMATIONS.map((name, i) => [name, outcomes[i]])) as ByModel;
}

const shown = (study: Study<SizeName>, problem: Plentiful, method: "FDKF" | "ETKF", truths = 1) =>
  byModel(study, problem, { method, members: membersFor(problem), snapshots: [100] }, truths);

function fourRows(id: string, problem: Plentiful): Section<SizeName> {
  return {
    gives: [id],
    full: problem.modes === 80,
    async run(study) {
      const runs = { FDKF: await shown(study, problem, "FDKF"), ETKF: await shown(study, problem, "ETKF") },
        sweep: ByModel[] = [];
      for (const members of REALIZATIONS) sweep.push(await byModel(study, problem, { method: "FDKF", members }));
      const columns = (["FE", "BE", "TR"] as const).map((scheme) =>
        ["true", `${scheme} fd`, `${scheme} info`] as const
      );
      const inTime = Object.entries(runs).flatMap(([method, found]) =>
        columns.map((names) =>
          errorChart(method, 50, Object.fromEntries(names.map((name) => [name, found[name]])), PLENTIFUL_ERROR.uniform)
        )
      );
      const bySize = MEASURES.flatMap(([key, y]) =>
        onOneScale(columns.map((names) => ({
          ...SMALL,
          title: "FDKF",
          x: { label: "Realizations", log: true },
          y,
          series: names.map((name) => ({
            name,
            x: REALIZATIONS,
            y: sweep.map((one) => one[name][key]),
            style: "line-points",
          })),
        })))
      );
      const caption =
        `Errors in time, and against the number of realizations: uniform damping, ${spectrumName(problem.spectrum)}, ` +
        `N = ${problem.modes}. The first two rows have ${membersFor(problem)} members. ${MODEL_KEY} ` +
        "The two forward Euler filters coincide.";
      study.figure(id, caption, panels([...onOneScale(inTime), ...bySize], { columns: 3 }));
    },
  };
}

const fields: Section<SizeName> = {
  gives: ["fig6.7", "fig6.8"],
  async run(study) {
    for (const [id, method] of [["fig6.7", "FDKF"], ["fig6.8", "ETKF"]] as const) {
      const found = await shown(study, PROBLEMS[1], method);
      const charts = APPROXIMATIONS.map((name) => snapshotChart(name, found[name].snapshots[0]));
      study.figure(id, `The ${method} of figure 6.6 after 100 cycles. ${MODEL_KEY}`, panels(charts, { columns: 3 }));
    }
  },
};

const tables: Section<SizeName> = {
  gives: ["online", "text6.b", "3b"],
  async run(study) {
    async function tabulated(id: string, caption: string, problems: Plentiful[], truths: number): Promise<number[][]> {
      const values: number[][] = [];
      for (const problem of problems) {
        values.push(Object.values(await byModel(study, problem, { method: "FDKF" }, truths)).map(({ rms }) => rms));
      }
      const rows = problems.map(({ spectrum, modes }, i) => [spectrumName(spectrum), modes, ...values[i].map(brief)]);
      study.table(id, caption, { columns: ["Spectrum", "N", ...APPROXIMATIONS], rows });
      return values;
    }
    const found = await tabulated(
      "online",
      "RMS of the FDKF's runs under uniform damping.",
      PROBLEMS,
      study.sizes.plentifulRepetitions,
    );
    const gap = largestRelativeGap(found.flat(), REFERENCE.flat());
    const note =
      "The largest relative gap. A time mean of RMS lies a little below the reference, which is the root of a mean square.";
    study.claim("3b", { measured: brief(gap), holds: gap < 0.05, note });
    const selective = SPECTRA.map((spectrum): Plentiful => ({ damping: "selective", spectrum, modes: 20 }));
    const caption = "RMS of the FDKF under selective damping. The observations' error is 7.75.";
    await tabulated("text6.b", caption, selective, study.sizes.repetitions);
  },
};

const ensembles: Section<SizeName> = {
  gives: ["text6.a", "6a", "6b", "6c"],
  full: true,
  async run(study) {
    const truths = study.sizes.ensembleRepetitions, [, coarse, middle, fine] = PROBLEMS;
    const cases = [[coarse, 30], [coarse, 40], [fine, 100], [coarse, 100], [middle, 100], [fine, 200]] as const,
      found: ByModel[] = [];
    for (const [problem, members] of cases) {
      found.push(await byModel(study, problem, { method: "ETKF", members, snapshots: [100] }, truths));
    }
    const blown = ({ each }: Repeated) => each.filter(Number.isNaN).length;
    const cell = (one: Repeated) => blown(one) ? `${blown(one)} of ${truths} blew up` : brief(one.rms);
    study.table("text6.a", "RMS of the ETKF on k^-5/3.", {
      columns: ["N", "Members", ...APPROXIMATIONS],
      rows: cases.map(([{ modes }, members], i) => [modes, members, ...Object.values(found[i]).map(cell)]),
    });
    const models = ["true", "FE fd", "FE info", "BE info"] as const;
    const gap = largestRelativeGap(
      found.slice(3).flatMap((one) => models.map((name) => one[name].rms)),
      cases.slice(3).flatMap(([problem]) => models.map((name) => steadyRms(problem, name))),
    );
    study.claim("6a", {
      measured: brief(gap),
      holds: gap < 0.2,
      note: "The largest relative gap from the steady FDKF.",
    });
    const counts = [0, 2, 5].map((i) => blown(found[i]["FE fd"]));
    study.claim("6b", {
      measured: `${listed(counts)} of ${truths} runs`,
      holds: counts.join() === [truths, truths, 0].join(),
    });
    const small = [found[0].true, found[2].true],
      lost = small.map(({ each }) => mean(each.map((rms) => +!(rms < PLENTIFUL_ERROR.uniform))));
    study.claim("6c", {
      measured: listed(small.map(({ rms }) => rms)),
      holds: lost.every((share) => share > 0.5),
      note:
        "RMS values; we count any above the observations' 31.6 as divergence. The book does not say which model diverged. " +
        "Forward Euler amplifies whatever a small ensemble cannot span, and claim 6b tests that.",
    });
  },
};

const FIGURE_IDS = ["fig6.5", "fig6.6", "fig6.9", "fig6.10"];
export const PLENTIFUL = [...PROBLEMS.map((problem, i) => fourRows(FIGURE_IDS[i], problem)), fields, tables, ensembles];
