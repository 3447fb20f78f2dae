/** The section on the observation errors R. */
import { mean, quantile } from "@sextant/sextant";
import { panels } from "@sextant/sextant/plot";
import { after, type Cell, cells, listed, of, type Part, scoreTable, trackChart } from "./common.ts";
import { type Setup, TRUE_ERRORS } from "./jobs.ts";

const STARTS = [[2, 1.5], [0.05, 0.05]], PARAMETERS = ["lambda", "length"] as const;

function tracks(particles: Cell, shrinkage: Cell) {
  return panels(PARAMETERS.map((key, k) =>
    trackChart(
      k ? "Correlation length, in observations" : "Standard deviation",
      { "PF-EnKF": particles[0][key], "Frei-Künsch (rebuilt)": shrinkage[0][key] },
      { name: "Truth", at: () => TRUE_ERRORS[k] },
    )
  ));
}

export const errorTracking: Part = {
  gives: ["table2", "fig5", "fig6", "5", "6", "7a", "7b", "7c", "7d"],
  async run(study) {
    const setups = (["particles", "shrinkage"] as const).flatMap((method) =>
      STARTS.map((start): Setup => ({ case: "errors", method, start }))
    );
    const all = await cells(study, [...setups, { case: "errors", method: "known" }]);
    const [good, bad, shrinkageGood, shrinkageBad, known] = all;
    study.table(
      "table2",
      "Estimating R. The method of Frei and Künsch is rebuilt from an outline.",
      scoreTable([
        ["PF-EnKF, good start", good, "4.68 ± 0.04", "0.95 ± 0.01"],
        ["PF-EnKF, bad start", bad, "4.69 ± 0.04", "0.92 ± 0.01"],
        ["Frei-Künsch, good start", shrinkageGood, "4.70 ± 0.06", "0.95 ± 0.01"],
        ["Frei-Künsch, bad start", shrinkageBad, "4.74 ± 0.06", "0.25 ± 0.22"],
        ["EnKF, true R", known, "4.68 ± 0.06", "0.94 ± 0.01"],
      ]),
    );
    study.figure(
      "fig5",
      "Estimates of the observation errors R with 95% bands, from a bad start.",
      tracks(bad, shrinkageBad),
    );
    study.figure(
      "fig6",
      "Estimates of the observation errors R with 95% bands, from a good start.",
      tracks(good, shrinkageGood),
    );

    const errors = all.map((cell) => of(cell, "rmseSite").mean);
    study.claim("5", {
      measured: listed(errors),
      holds: errors.every((rmse) => Math.abs(rmse - 4.68) <= 0.25) && Math.max(...errors) - Math.min(...errors) <= 0.2,
    });
    const covers = all.map((cell) => of(cell, "coverObserved").mean);
    study.claim("6", {
      measured: listed(covers),
      holds: covers.every((cover, k) => all[k] === shrinkageBad ? cover < 0.6 : cover >= 0.89),
    });
    const close = (values: number[]) => values.every((value, k) => Math.abs(value - TRUE_ERRORS[k]) <= 0.3);
    const settled = PARAMETERS.map((key) => mean(bad.map((run) => mean(after(run[key].y, 100)))));
    study.claim("7a", { measured: listed(settled), holds: close(settled) });
    const [std, length] = PARAMETERS.map((key) => quantile(shrinkageBad.map((run) => run[key].y.at(-1)!), 0.5));
    study.claim("7b", { measured: length, holds: length < 0.5 });
    const early = PARAMETERS.map((key) => mean(bad.map((run) => mean(after(run[key].y, 50).slice(0, 10)))));
    const arrivals = PARAMETERS.map((key, k) =>
      quantile(bad.map((run) => 2 + run[key].y.findIndex((value) => value >= TRUE_ERRORS[k] - 0.3)), 0.5)
    );
    study.claim("7c", {
      measured: listed(early),
      holds: close(early),
      note: `The standard deviation first comes that close at a median time of ${arrivals[0]}, and the length at ${
        arrivals[1]
      }.`,
    });
    study.claim("7d", {
      measured: std,
      holds: Math.abs(std - TRUE_ERRORS[0]) <= 0.3,
      note:
        "The paper does not give its kernel, and the rebuilt one never widens the particles. Shrinkages of 0.5, 0.8, 0.95 " +
        "and 0.99, with systematic and multinomial resampling, were tried three times each: all ended under 0.6.",
    });
  },
};
