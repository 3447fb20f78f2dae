/** The methods side by side: figures 5, 6 and 9. */
import { panels, type Series } from "@sextant/sextant/plot";
import {
  archiveOf,
  averaged,
  blowUps,
  cell,
  cells,
  type Choice,
  compared,
  CONTROL,
  DEPENDS_ON_REANALYSIS,
  excessOf,
  inTurn,
  listed,
  METHODS,
  type Part,
  REANALYSES,
  rmseOf,
  type Run,
  setupOf,
  TREATMENTS,
  TUNED,
} from "./cells.ts";
import { byReanalysis, COLORS, errorSeries, KEY } from "./charts.ts";
import { CLIMATE_STD, describeReanalysis, history, type Scores, STANDARD } from "./jobs.ts";

const ERROR_VARIANCES = [0.1, 0.25, 0.5, 1, 2], MEMBERS = [12, 24, 36, 48, 60, 72];
const COUPLINGS = Array.from({ length: 10 }, (_, k) => (k + 1) / 5);
const OBSERVATION_ERROR = Math.sqrt(STANDARD.errorVariance) / CLIMATE_STD;

export const reanalyses: Part = {
  gives: ["reanalyses"],
  async run(study) {
    const both = await study.jobs(describeReanalysis, REANALYSES.map((kind) => ({ kind, archive: archiveOf(study) })));
    study.table("reanalyses", "The increments from which the model error is estimated, at h = 1.", {
      columns: ["Reanalysis", "Standard deviation", "Largest", "Blow-ups"],
      rows: both.map(({ std, largest, blowUps }, k) => [REANALYSES[k], std, largest, blowUps]),
    });
  },
};

export const oneRun: Part = {
  gives: ["fig5"],
  async run(study) {
    const methods = ["ETKF", ...TREATMENTS] as const,
      shared = { archive: archiveOf(study), seed: study.seed("one run") };
    const both = await inTurn(
      REANALYSES,
      (reanalysis) =>
        study.jobs(history, methods.map((method) => ({ setup: setupOf({ method, reanalysis }), ...shared }))),
    );
    const lines = methods.map((name) => ({ name, color: COLORS[name] }));
    const sites = ["Observed variable", "Unobserved variable"].flatMap((label, site) => {
      const series = both.map((runs): Series[] => [
        ...runs.map(({ mean }, m) => ({ ...lines[m], y: mean.map((values) => values[site]) })),
        { name: "Truth", y: runs[0].truth.map((values) => values[site]), color: "black", style: "dashed" },
      ]);
      return byReanalysis(series, "Cycle", label, 140);
    });
    const errors = both.map((runs) => runs.map(({ rmse }, m) => ({ ...lines[m], y: rmse })));
    const figure = panels([...sites, ...byReanalysis(errors, "Cycle", "RMSE", 140)]);
    study.figure("fig5", `Two variables and the analysis error in one run of 300 cycles. ${KEY}`, figure);
  },
};

const tuned = (method: keyof typeof TUNED): Choice => ({
  method,
  delta: TUNED[method].delta,
  radius: TUNED[method].radius,
});

export const scoreTable: Part = {
  gives: ["scores", "4a", "4b", "5a", "5b", "5c", "12"],
  async run(study) {
    const treated = [...METHODS.slice(1, 4).map((method) => ({ method })), ...TREATMENTS.map(tuned)];
    const choices: Choice[] = [
      { method: "ETKF" },
      { method: "EnSRF" },
      CONTROL,
      ...REANALYSES.flatMap((reanalysis) => treated.map((choice) => ({ ...choice, reanalysis }))),
    ];
    const all = await cells(study, choices), [baseline, , control] = all;
    study.table("scores", "RMSE over a month, with 72 members and α = 1. The control inflates its members.", {
      columns: ["Method", "Reanalysis", "δ", "r", "All", "Standard error", "Observed", "Last 60 cycles", "Blew up"],
      rows: choices.map(setupOf).map(({ method, reanalysis = "none", delta, radius }, k) => {
        const { mean, standardError } = averaged(all[k]), failed = all[k].all.filter(Number.isNaN).length;
        const parts = [rmseOf(all[k], "observed"), rmseOf(all[k], "late")];
        return [method, reanalysis, delta, radius, mean, standardError, ...parts, failed];
      }),
    });
    const check = (id: string, scores: Scores, passes: (rmse: number) => boolean, over?: keyof Scores) => {
      const { mean, standardError } = averaged(scores, over);
      study.claim(id, { measured: mean, standardError, holds: passes(mean) });
    };
    check("4a", baseline, (rmse) => Math.abs(rmse - TUNED.ETKF.rmse) <= 0.12);
    check("4b", baseline, (rmse) => rmse > 0.8, "late");
    check("12", control, (rmse) => rmse < 0.35);
    const [constant, varying] = await inTurn(
      TREATMENTS,
      (method) => cells(study, REANALYSES.map((reanalysis) => ({ ...tuned(method), reanalysis }))),
    );
    ["5a", "5b"].forEach((id, k) => check(id, varying[k], (rmse) => Math.abs(rmse - TUNED["ETKF-TV"].rmse) <= 0.05));
    study.claim("5c", {
      measured: listed(constant.map((scores) => rmseOf(scores))),
      holds: "reported",
      note: "It has no pass mark, as the ETKF-TC depends on details of the reanalysis that the paper does not give.",
    });
  },
};

export const ranking: Part = {
  gives: ["6a", "6b", "6c", "6d", "7a", "7b", "7c", "8a", "8b", "8c"],
  async run(study) {
    const both = await inTurn(REANALYSES, (reanalysis) => compared(study, reanalysis));
    const of = (method: typeof METHODS[number], over?: keyof Scores) => both.map((one) => rmseOf(one[method], over));
    const ratios = (a: number[], b: number[]) => a.map((value, k) => value / b[k]);
    const toConstant = ratios(of("ETKF-TV"), of("ETKF-TC")), toBaseline = ratios(of("ETKF-TV"), of("ETKF"));
    study.claim("6a", {
      measured: `${listed(toConstant)} of TC; ${listed(toBaseline)} of the ETKF`,
      holds: toConstant.every((ratio) => ratio < 0.7) && toBaseline.every((ratio) => ratio < 0.55),
    });
    const gains = ratios(of("ETKF-TC"), of("ETKF"));
    study.claim("6b", { measured: gains[1], holds: gains[1] < 1 });
    study.claim("6c", { measured: gains[0], holds: gains[0] < 1, note: DEPENDS_ON_REANALYSIS });
    study.claim("6d", {
      measured: toConstant[0],
      holds: Math.abs(toConstant[0] - 0.5) <= 0.15,
      note: DEPENDS_ON_REANALYSIS,
    });
    const [varying, constant, baseline] = (["ETKF-TV", "ETKF-TC", "ETKF"] as const).map((m) => of(m, "observed"));
    ["7a", "7b"].forEach((id, k) =>
      study.claim(id, {
        measured: listed([varying[k], constant[k], baseline[k]]),
        holds: varying[k] < constant[k] && constant[k] < baseline[k] && varying[k] < OBSERVATION_ERROR,
      })
    );
    study.claim("7c", {
      measured: listed(constant),
      holds: constant[0] < OBSERVATION_ERROR,
      note:
        "The mean includes the end of the month, when the ETKF-TC has lost the unobserved variables. It was above 0.2 with both reanalyses on three seeds.",
    });
    const serial = of("EnSRF")[0] / of("ETKF")[0];
    study.claim("8a", { measured: serial, holds: Math.abs(serial - 1) <= 0.25 });
    const observed = ratios(of("Additive", "observed"), varying), overall = ratios(of("Additive"), of("ETKF-TV"));
    study.claim("8b", {
      measured: `${listed(observed)} observed; ${listed(overall)} overall`,
      holds: observed.every((ratio) => Math.abs(ratio - 1) <= 0.1) &&
        overall.every((ratio) => ratio >= 0.95 && ratio <= 1.4),
    });
    const { mean, standardError } = excessOf(both[0].Additive, both[0]["ETKF-TV"]);
    study.claim("8c", {
      measured: mean,
      standardError,
      holds: mean > 2 * standardError,
      note: "The quick run has too few months to resolve this difference.",
    });
  },
};

/** Draws every method against one setting, and returns the scores by reanalysis and value. */
async function against(
  study: Run,
  id: string,
  axis: { key: "members" | "errorVariance"; label: string; values: number[]; over: keyof Scores },
): Promise<Awaited<ReturnType<typeof compared>>[][]> {
  const { key, label, values, over } = axis;
  const both = await inTurn(REANALYSES, (kind) => inTurn(values, (value) => compared(study, kind, { [key]: value })));
  const control = await cells(study, values.map((value) => ({ ...CONTROL, [key]: value })));
  const series = both.map((row) => [
    ...METHODS.map((method) => errorSeries(method, values, row.map((one) => one[method]), over)),
    { ...errorSeries("Control", values, control, over), name: "Control (ours)" },
  ]);
  const distinct = [...both[0].flatMap((one) => Object.values(one)), ...control];
  distinct.push(...both[1].flatMap((one) => [one["ETKF-TC"], one["ETKF-TV"], one.Additive]));
  const caption =
    `The error of each method, with standard errors. ${KEY} The reanalyses stay those of 72 members and R = 0.5.`;
  study.figure(id, `${caption} ${blowUps(distinct)}`, panels(byReanalysis(series, label, `RMSE of ${over} variables`)));
  return both;
}

export const byMembers: Part = {
  gives: ["fig6b", "9a", "9b", "9c"],
  async run(study) {
    const both = await against(study, "fig6b", { key: "members", label: "Members", values: MEMBERS, over: "all" });
    ["9a", "9b"].forEach((id, k) => {
      const [few, many] = [both[k][0], both[k].at(-1)!].map((one) => rmseOf(one["ETKF-TC"]) / rmseOf(one["ETKF-TV"]));
      study.claim(id, { measured: listed([few, many]), holds: few < many });
      if (k === 0) study.claim("9c", { measured: few, holds: few < 1.25, note: DEPENDS_ON_REANALYSIS });
    });
  },
};

export const byObservationError: Part = {
  gives: ["fig6a", "11a", "11c"],
  full: true,
  async run(study) {
    const axis = {
      key: "errorVariance",
      label: "Observation error variance R",
      values: ERROR_VARIANCES,
      over: "observed",
    } as const;
    const both = await against(study, "fig6a", axis);
    const rising = (row: number[]) => row.slice(1).every((value, k) => value > row[k]);
    const errors = both.map((row) => row.map((one) => rmseOf(one["ETKF-TV"], "observed")));
    study.claim("11a", { measured: errors.map(listed).join("; "), holds: errors.every(rising) });
    const baseline = both[0].map((one) => rmseOf(one.ETKF, "observed"));
    study.claim("11c", {
      measured: listed(baseline),
      holds: baseline.at(-1)! > baseline[0],
      note: "A smaller R takes more spread from the members, and with inflation in the gain alone nothing gives it " +
        "back. That is the likely cause of a miss; the paper may have treated its members otherwise than it says.",
    });
  },
};

export const byCoupling: Part = {
  gives: ["fig9", "11b"],
  full: true,
  async run(study) {
    const choices = REANALYSES.flatMap((reanalysis) => TREATMENTS.map((method) => ({ method, reanalysis })));
    const columns = await inTurn(COUPLINGS, async (coupling) => ({
      baseline: await cell(study, { method: "ETKF", coupling }, "couplingRepetitions"),
      treated: await cells(study, choices.map((choice) => ({ ...choice, coupling })), "couplingRepetitions"),
    }));
    const series = choices.map(({ method, reanalysis }, k) => ({
      name: method,
      reanalysis,
      x: COUPLINGS,
      y: columns.map(({ baseline, treated }) => rmseOf(baseline) / rmseOf(treated[k])),
      color: COLORS[method],
      style: "line-points" as const,
    }));
    const both = REANALYSES.map((kind) => series.filter(({ reanalysis }) => reanalysis === kind));
    const charts = byReanalysis(both, "Coupling h", "Gain over the ETKF (ratio of RMSE)");
    const all = columns.flatMap(({ baseline, treated }) => [baseline, ...treated]);
    study.figure(
      "fig9",
      `The ETKF's RMSE over each method's, with new reanalyses for each h. ${KEY} ${blowUps(all)}`,
      panels(charts),
    );
    const gains = series.filter(({ name }) => name === "ETKF-TV").map(({ y }) => [y[0], y[COUPLINGS.indexOf(1)]]);
    study.claim("11b", { measured: gains.map(listed).join("; "), holds: gains.every(([weak, one]) => one > weak) });
  },
};
