/** The sections on few particles, and on the readings of the LWEnKF that the paper leaves open. */
import { mean } from "@sextant/sextant";
import { barChart, panels } from "@sextant/sextant/plot";
import { brief, judged, listed } from "@sextant/sextant/report";
import {
  allOf,
  type Cell,
  cells,
  diagnostic,
  divergences,
  errorOf,
  type Part,
  ratios,
  TITLES,
  within,
} from "./common.ts";
import type { Choice, Method, Variant } from "./filters.ts";
import { OPERATORS, tunedOnRing } from "./tuned.ts";

const each = (cell: Cell): number[] => cell.map(({ rmse }) => rmse);

export const fewParticles: Part = {
  gives: ["few", "1a", "1b", "3a", "3b"],
  async run(study) {
    const tuned = (method: Method, members: number) => tunedOnRing("linear", { method, members });
    const choices: Choice[] = [
      tuned("LWEnKF", 10),
      { ...tuned("LWEnKF", 10), method: "WEnKF" },
      ...(["LWEnKF", "LEnKF", "LPF"] as const).map((method) => tuned(method, 20)),
    ];
    const found = await cells(study, "linear", choices), [ten, global, hybrid, kalman, particles] = found;
    study.table("few", "Few particles in the nonlinear set-up with h(x) = x. The WEnKF has the LWEnKF's c and λ.", {
      columns: [
        "Filter",
        "N",
        "Analysis RMSE",
        "Forecast RMSE",
        "Effective size",
        "Share of cycles with a collapse",
        "Runs diverged",
      ],
      rows: found.map((cell, k) => [
        choices[k].method,
        choices[k].members,
        ...[each(cell), cell.map(({ forecastRmse }) => forecastRmse)].map((values) => brief(mean(values))),
        brief(diagnostic(cell, "effectiveSize")),
        brief(mean(cell.map(({ collapses }) => collapses))),
        divergences(cell),
      ]),
    });
    const forecast = mean(ten.map(({ forecastRmse }) => forecastRmse));
    study.claim("1a", judged(each(ten), (rmse) => rmse < Math.min(2, forecast)));
    study.claim("1b", {
      ...judged(global.map(({ diagnostics }) => diagnostics.effectiveSize), (size) => size < 2),
      note: `It collapses onto one particle in ${
        Math.round(100 * mean(global.map(({ collapses }) => collapses)))
      }% of the ` +
        `cycles, and its RMSE is ${
          brief(errorOf(global).mean)
        }. Just after a collapse the particles differ only by one ` +
        "draw of noise, so their weights are nearly even again, which raises the mean.",
    });
    study.claim("3a", {
      ...judged(ratios(each(hybrid), each(kalman)), within(0.2)),
      note: "Marginal: quick runs have given from 1.15 to 1.24. The settings fitted for N = 20 are poor, " +
        "as the LWEnKF does nearly as well with 10 particles.",
    });
    study.claim("3b", judged(ratios(each(particles), each(kalman)), (ratio) => ratio >= 1.25));
  },
};

const READINGS: [name: string, method: Method, variant?: Variant][] = [
  ["LEnKF", "LEnKF"],
  ["LWEnKF", "LWEnKF"],
  ["No inflation", "LWEnKF-uninflated"],
  ["Weights skipped", "LWEnKF", { proposalWeights: "none" }],
  ["Largest weight 1", "LWEnKF", { proposalWeights: "largest" }],
  ["Mean weight 1", "LWEnKF", { proposalWeights: "mean" }],
  ["Printed merge", "LWEnKF", { update: "printed-merge" }],
];

export const readings: Part = {
  gives: ["readings", "readings-chart", "11", "12"],
  async run(study) {
    const found: Cell[][] = [], repetitions = study.full ? study.sizes.repetitions : 1;
    for (const problem of OPERATORS) {
      const choices = READINGS.map(([, method, variant]) => tunedOnRing(problem, { method, members: 40, variant }));
      found.push(await cells(study, problem, choices, repetitions));
    }
    const caption =
      "Readings of the LWEnKF with 40 members. Weights are the proposal weights. The last four keep the settings fitted for the second.";
    const errors = READINGS.map((_, k) => found.map((row) => errorOf(row[k]).mean)), [kalman, , uninflated] = errors;
    study.table("readings", `${caption} Sizes are those of the proposal weights, averaged over the operators.`, {
      columns: ["Reading", ...Object.values(TITLES), "Effective size, no floor", "Effective size", "Runs diverged"],
      rows: READINGS.map(([name], k) => {
        const all = found.flatMap((row) => row[k]);
        const sizes = ["unflooredProposalSize", "proposalSize"].map((key) => diagnostic(all, key));
        return [name, ...[...errors[k], ...sizes].map(brief), divergences(all)];
      }),
    });
    const domain = [0, Math.ceil(Math.max(...errors.flat().filter(Number.isFinite)))] as const;
    const charts = OPERATORS.map((problem, p) =>
      barChart({
        title: TITLES[problem],
        width: 300,
        x: "Filter or reading",
        y: { label: "Analysis RMSE", domain },
        categories: READINGS.map(([name]) => name),
        series: [{ name: "RMSE", values: errors.map((row) => row[p]) }],
      })
    );
    study.figure("readings-chart", caption, panels(charts, { columns: 3 }));
    const sizes = (key: string) => listed(found.map((row) => diagnostic(row[1], key)));
    study.claim("11", {
      measured: sizes("proposalSize"),
      holds: "reported",
      note: `Before the floor: ${sizes("unflooredProposalSize")}.`,
    });
    study.claim("12", allOf(ratios(uninflated, kalman), (ratio) => ratio <= 1.2));
  },
};
