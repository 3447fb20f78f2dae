/** Chapter 5: three results that the dissertation gives in words, in set-ups of ours. */
import { quantile, range } from "@sextant/sextant";
import { type Figure, lineChart, panels } from "@sextant/sextant/plot";
import { listed, type Section } from "@sextant/sextant/report";
import { inGroups, near, rootMeanSquare, type Run, type SizeName } from "./common.ts";
import type { GlobalJob, GlobalOutcome } from "./global_jobs.ts";
import { globalRun, ringRun } from "./jobs.ts";
import { DEFAULTS, WINDOW_INFLATION } from "./local.ts";

const NAMES = {
  free: "Free run",
  letkf: "LETKF",
  lekf: "LEKF",
  own: "4D-LETKF",
  fgat: "FGAT",
  ignored: "Times ignored",
};
const FIELDS = { u: "Error of u at σ = 0.5, m/s", T: "Error of T at σ = 0.5, K" };

const GRID = [1.05, 1.1, 1.2, 1.4];

type Setting = Pick<GlobalJob, "method" | "hours" | "rho">;

/** The errors of u and T over the last part of a run. */
function errorsOf(outcome: GlobalOutcome, share = 2 / 3): number[] {
  const scored = Math.round(share * outcome.days.length);
  return [outcome.u, outcome.T].map((errors) => outcome.diverged ? Infinity : rootMeanSquare(errors.slice(-scored)));
}

/** Each setting with the inflation, of those on the grid, under which it ends a short run with the least error of u. */
async function tuned(study: Run, settings: Omit<Setting, "rho">[], days: number): Promise<Setting[]> {
  const shared = { days, truncation: study.sizes.truncation, seed: study.seed("tuning") };
  const trials = await inGroups(
    study,
    globalRun,
    settings.map((own) => GRID.map((rho) => ({ ...own, ...shared, rho }))),
  );
  return trials.map((outcomes, k) => {
    const errors = outcomes.map((outcome) => errorsOf(outcome, 1 / 4)[0]);
    return { ...settings[k], rho: GRID[errors.indexOf(Math.min(...errors))] };
  });
}

function scoredRuns(study: Run, settings: Setting[]): Promise<GlobalOutcome[]> {
  const { days, truncation } = study.sizes;
  return study.jobs(globalRun, settings.map((own) => ({ ...own, days, truncation, seed: study.seed("atmosphere") })));
}

function charts(settings: Setting[], outcomes: GlobalOutcome[]): Figure[] {
  return (["u", "T"] as const).map((field) => {
    const series = outcomes.map((outcome, k) => ({
      name: NAMES[settings[k].method],
      x: outcome.days,
      y: outcome[field],
      style: ["lekf", "fgat"].includes(settings[k].method) ? "dashed" as const : "line" as const,
    }));
    const title = `Analyses every ${settings[0].hours} hours`;
    return lineChart({ title, x: "Days", y: { label: FIELDS[field], log: true }, width: 300, series });
  });
}

function tabulated(study: Run, id: string, settings: Setting[], outcomes: GlobalOutcome[]): void {
  study.table(id, "Stand-in for SPEEDY: errors after the first third of the run. Observation errors are 1.", {
    columns: ["Filter", "Hours", "Tuned ρ", FIELDS.u, FIELDS.T, "Seconds an analysis"],
    rows: settings.map((
      { method, hours, rho },
      k,
    ) => [NAMES[method], hours, rho, ...errorsOf(outcomes[k]), outcomes[k].analysisSeconds]),
  });
}

const patches: Section<SizeName> = {
  gives: ["ch5-lekf", "ch5-lekf-errors", "11a", "11b"],
  full: true,
  async run(study) {
    const [best] = await tuned(study, [{ method: "letkf", hours: 6 }], study.sizes.tuningDays);
    const settings: Setting[] = [best, { ...best, method: "lekf" }, { ...best, method: "free", rho: 1 }];
    const outcomes = await scoredRuns(study, settings),
      [transform, patch] = outcomes.map((outcome) => errorsOf(outcome));
    study.figure(
      "ch5-lekf",
      "Stand-in for SPEEDY: errors of wind u and temperature T for the LETKF and the LEKF, whose lines coincide.",
      panels(charts(settings, outcomes)),
    );
    tabulated(study, "ch5-lekf-errors", settings, outcomes);
    study.claim("11a", {
      measured: `${listed(transform)}; ${listed(patch)}`,
      holds: transform.every((error, k) => near(patch[k] / error, 1, 0.05) && Math.max(error, patch[k]) < 1),
    });
    study.claim("11b", { measured: outcomes[1].analysisSeconds / outcomes[0].analysisSeconds, holds: "reported" });
  },
};

const asynchronous: Section<SizeName> = {
  gives: ["ch5-async", "ch5-async-errors", "12a", "12b"],
  full: true,
  async run(study) {
    const methods = ["own", "fgat", "ignored"] as const,
      at = (hours: number) => methods.map((method) => ({ method, hours }));
    // With one analysis a day, the errors take twice as long to settle.
    const { tuningDays } = study.sizes;
    const short = await tuned(study, at(6), tuningDays), long = await tuned(study, at(24), 2 * tuningDays);
    const settings = [...short, ...long], outcomes = await scoredRuns(study, settings);
    const figure = panels([...charts(short, outcomes.slice(0, 3)), ...charts(long, outcomes.slice(3))]);
    study.figure(
      "ch5-async",
      "Stand-in for SPEEDY: errors of wind u and temperature T, with observations every 2 hours. " +
        "FGAT compares each with the first guess at its own time.",
      figure,
    );
    tabulated(study, "ch5-async-errors", settings, outcomes);
    const errors = outcomes.map((outcome) => errorsOf(outcome)), [own, ...others] = errors.slice(3);
    study.claim("12a", {
      measured: errors.slice(3).map(listed).join("; "),
      holds: others.every((other) => own.every((error, k) => error < other[k])),
    });
    study.claim("12b", { measured: errors.slice(0, 3).map(listed).join("; "), holds: "reported" });
  },
};

const variational: Section<SizeName> = {
  gives: ["ch5-4dvar", "12c"],
  full: true,
  async run(study) {
    const { cycles, repetitions } = study.sizes, shared = { ...DEFAULTS, steps: 4, cycles: Math.ceil(cycles / 4) };
    const grids = {
      "4d-letkf": [WINDOW_INFLATION["4d-letkf"][3]],
      "4dvar": [0.002, 0.004, 0.008, 0.016, 0.032],
    };
    const rows: [string, number, number, number, string][] = [];
    for (const method of ["4d-letkf", "4dvar"] as const) {
      const trials = await study.jobs(
        ringRun,
        grids[method].map((rho) => ({ ...shared, method, rho, seed: study.seed("tuning") })),
      );
      const errors = trials.map(({ rmse }) => rmse), rho = grids[method][errors.indexOf(Math.min(...errors))];
      const runs = await study.jobs(
        ringRun,
        range(repetitions).map((r) => ({ ...shared, method, rho, seed: study.seed("ring", r) })),
      );
      rows.push([
        method === "4dvar" ? "4D-Var" : "4D-LETKF",
        rho,
        quantile(runs.map((run) => run.mean), 0.5),
        quantile(runs.map((run) => run.deviation), 0.5),
        listed(runs.map((run) => run.mean)),
      ]);
    }
    study.table(
      "ch5-4dvar",
      "Lorenz-96 with windows of four steps, as medians of the runs. 4D-Var's background is a tuned share of the climate's covariance.",
      {
        columns: [
          "Method",
          "The published ρ, or that share",
          "Mean error",
          "Its standard deviation over time",
          "Each run's mean",
        ],
        rows,
      },
    );
    study.claim("12c", {
      measured: rows.map(([, , error, deviation]) => listed([error, deviation])).join("; "),
      holds: "reported",
    });
  },
};

export const GLOBAL: Section<SizeName>[] = [patches, asynchronous, variational];
