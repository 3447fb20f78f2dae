/** Chapter 2: the random-field likelihood on the advection model. */
import { mean, range, stochasticAdvection } from "@sextant/sextant";
import { type Figure, lineChart, type LineChartOptions, PALETTE, panels, type Series } from "@sextant/sextant/plot";
import { brief, judged, listed, type Section } from "@sextant/sextant/report";
import { onOneScale, underOneLegend } from "../shared/comparison.ts";
import {
  DROPPED,
  L2_LABEL,
  medianCrps,
  medianError,
  medianSize,
  MEMBERS,
  NORMALISATION,
  over,
  particles,
  setups,
  spreadShare,
} from "./advection_runs.ts";
import { type AdvectionOutcome, kalmanRun, MODES, type ParticleOutcome } from "./jobs.ts";
import { between, BOX_KEY, boxPlot, evenly, falls, near, type SizeName } from "./shared.ts";

const L2 = evenly(0, 1, 11), TRUE_GRID = 2048;

const decades = (tauSquared: number): number => tauSquared / 2 / Math.LN10;

export const ensembleSizeEstimate: Section<SizeName> = {
  gives: ["fig2.1a", "1a", "1b", "1c"],
  async run(study) {
    const setup = setups(study, TRUE_GRID)[0];
    const curve = async (varianceFactor: number) =>
      (await study.jobs(kalmanRun, L2.map((l2) => ({ ...setup, l2, varianceFactor })))).map((run) => run.tauSquared);
    const ours = await curve(0.5), doubled = await curve(1), x = L2.map(Math.sqrt);
    study.figure(
      "fig2.1a",
      "The variance of the log weights at the last cycle. The thesis's two values are implied by its ensemble sizes.",
      lineChart({
        x: "Smoothing length l",
        y: "Variance of the log weights, tau²",
        series: [
          { name: "Our normalisation", x, y: ours, style: "line-points" },
          { name: "Twice the variance", x, y: doubled, style: "dashed" },
          { name: "Thesis", x: [0, 1], y: [120, 18], style: "points" },
        ],
      }),
    );
    const drop = decades(ours[0] - ours[10]), checked = [0, 1, 3, 10].map((k) => ours[k]);
    study.claim("1a", { measured: drop, holds: falls(ours) && drop > 10 });
    study.claim("1b", {
      measured: listed(checked),
      holds: [92.6, 64.5, 53.2, 42].every((to, k) => near(to, 0.2)(checked[k])),
    });
    study.claim("1c", {
      measured: [ours[0], ours[10]].map((value) => `10^${decades(value).toFixed(1)}`).join(", "),
      holds: near(26, 1)(decades(ours[0])) && near(Math.log10(8000), 1)(decades(ours[10])),
      note: `These imply tau² = 120 and 18; ours are ${listed([ours[0], ours[10]])}, and ` +
        `${listed([doubled[0], doubled[10]])} with the variances doubled. The thesis does not give its Fourier ` +
        "normalisation, and neither reading gives so large a ratio, since the constant mode is never smoothed. The " +
        "filter equals the dense Kalman filter in the tests.",
    });
  },
};

function modeChart(title: string, l2s: number[], runs: AdvectionOutcome[][]): Figure {
  const x = range(MODES), climate = x.map((k) => Math.sqrt(1 / (4 * (1 + k) * (1 + k * k / 9))));
  const series = runs.map((repeated, i) => ({
    name: `l² = ${l2s[i]}`,
    x,
    y: x.map((k) => over(repeated, ({ modeErrors }) => modeErrors[k]) / climate[k]),
  }));
  return lineChart({
    title,
    x: "Wavenumber",
    y: { label: "Error / climate's deviation", domain: [0, 1.4] },
    series,
    width: 320,
  });
}

export const modeErrors: Section<SizeName> = {
  gives: ["fig2.1b"],
  async run(study) {
    const l2s = [0, 0.04, 0.4], exact = [];
    for (const l2 of l2s) exact.push(await study.jobs(kalmanRun, setups(study).map((setup) => ({ ...setup, l2 }))));
    study.figure(
      "fig2.1b",
      "The analysis error in each Fourier mode. The thesis names one filter in its caption and the other in its text.",
      underOneLegend([
        modeChart("Kalman filter", l2s, exact),
        modeChart("Particle filter", l2s, await particles(study, l2s)),
      ]),
    );
  },
};

function snapshot(l2: number, { last }: ParticleOutcome): LineChartOptions {
  const { x } = last;
  const shade = (weight: number) =>
    weight > 0.1
      ? { name: "Weight over 0.1", color: "#444" }
      : weight > 0.02
      ? { name: "Weight over 0.02", color: "#999" }
      : { name: "Lighter particles", color: "#ddd" };
  const series: Series[] = [
    ...last.particles.map((y, j) => ({ ...shade(last.weights[j]), x, y })),
    { name: "Truth", x, y: last.truth, color: PALETTE[1] },
    { name: "Mean", x, y: last.mean, color: PALETTE[0] },
    { name: "Observations", x: last.places, y: last.observed, style: "points", color: "black" },
  ];
  return { title: `l² = ${l2}`, x: "x", y: "u", series, width: 340 };
}

const SIZE_GAINS = `${NORMALISATION} The constant mode, which is never smoothed, limits the gains: on three other ` +
  "truths they were 7.4 and 22 with its variance halved, and 11 and 37 without it.";
const SPREAD_SHARES = `${NORMALISATION} Neither gives 0.71, and with the constant mode halved or removed the ratio ` +
  "at l² = 1 was 0.95 to 1.04 on three other truths. The cause is not known.";

export const smoothingLengths: Section<SizeName> = {
  gives: [
    "fig2.2",
    "fig2.3",
    "fig2.5",
    "lengths",
    "2a",
    "2b",
    "2c",
    "3a",
    "3b",
    "3c",
    "3d",
    "3e",
    "3f",
    "4a",
    "4b",
    "4c",
  ],
  async run(study) {
    const runs = await particles(study, L2), exact = await study.jobs(kalmanRun, setups(study));
    const [none, some, most] = [0, 3, 10].map((k) => runs[k]), best = over(exact, medianError);
    study.figure(
      "fig2.2",
      `The effective size of 400 particles before resampling, over all cycles and truths. ${BOX_KEY}`,
      boxPlot(
        L2_LABEL,
        L2,
        { label: "Effective size", log: true, domain: [1, MEMBERS] },
        runs.map((all) => all.flatMap((run) => run.effectiveSize)),
      ),
    );
    study.figure(
      "fig2.3",
      "The RMSE of the last 90 cycles. The dashed line is the median of the Kalman filter that knows the true errors. " +
        BOX_KEY,
      boxPlot(L2_LABEL, L2, { label: "RMSE" }, runs.map((all) => all.flatMap((run) => run.rmse.slice(DROPPED))), best),
    );
    study.figure(
      "fig2.5",
      "The last analysis of the first truth, with its 30 heaviest particles.",
      panels(onOneScale([0, 2, 4, 6].map((k) => snapshot(L2[k], runs[k][0])))),
    );
    study.table("lengths", "The particle filter at each smoothing length, averaged over the truths.", {
      columns: ["l²", "Median effective size", "Median RMSE", "Spread over RMSE", "Median CRPS"],
      rows: runs.map((
        all,
        k,
      ) => [L2[k], ...[medianSize, medianError, spreadShare, medianCrps].map((f) => brief(over(all, f)))]),
    });

    const errors = [none, some, most].map((all) => over(all, medianError));
    study.claim("2a", judged(exact.map(medianError), near(0.32, 0.05)));
    study.claim("2b", {
      measured: listed(errors),
      holds: errors.every(between(best, 0.6)) && Math.max(...errors) < 1.2 * Math.min(...errors),
    });
    study.claim("2c", {
      measured: Math.sqrt(stochasticAdvection().climate.variances[0]),
      holds: "reported",
      note: NORMALISATION,
    });

    const sizes = [none, some, most].map((all) => over(all, medianSize)),
      gains = [sizes[1] / sizes[0], sizes[2] / sizes[0]];
    const meanShares = most.map((run) => mean(run.effectiveSize) / MEMBERS),
      shares = [none, most].map((all) => over(all, spreadShare));
    study.claim("3a", {
      measured: listed([sizes[0], ...gains]),
      holds: sizes[0] < 4 && gains[0] >= 4 && gains[1] >= 12,
    });
    study.claim("3b", judged(meanShares, between(0.07, 0.22)));
    study.claim("3c", judged(most.map((run, k) => spreadShare(run) / spreadShare(none[k])), (ratio) => ratio >= 1.6));
    study.claim("3d", {
      measured: listed(gains),
      holds: near(10, 2.5)(gains[0]) && near(30, 7.5)(gains[1]),
      note: SIZE_GAINS,
    });
    study.claim("3e", {
      ...judged(meanShares, between(0.1, 0.2)),
      note: "Marginal: quick runs with seeds 1, 2 and 3 gave 0.111, 0.096 and 0.098.",
    });
    study.claim("3f", {
      measured: listed(shares),
      holds: near(0.36, 0.05)(shares[0]) && near(0.71, 0.05)(shares[1]),
      note: SPREAD_SHARES,
    });

    const levels = [none, some].map((all) => over(all, medianCrps));
    const within = (tolerance: number) => near(0.27, tolerance)(levels[0]) && near(0.22, tolerance)(levels[1]);
    study.claim("4a", judged(some.map((run, k) => 1 - medianCrps(run) / medianCrps(none[k])), between(0.12, 0.3)));
    study.claim("4b", { measured: listed(levels), holds: within(0.07) });
    study.claim("4c", { measured: listed(levels), holds: within(0.02), note: NORMALISATION });
  },
};

export const doubledVariance: Section<SizeName> = {
  gives: ["normalisation"],
  async run(study) {
    const rows = [];
    for (const varianceFactor of [0.5, 1]) {
      const truths = setups(study, study.sizes.sweepGrid).map((setup) =>
        varianceFactor === 1 ? { ...setup, varianceFactor } : setup
      );
      const [none, some, most] = await particles(study, [0, 0.3, 1], MEMBERS, truths);
      const values = [
        over(await study.jobs(kalmanRun, truths), medianError),
        ...[some, most].map((all) => over(all, medianSize) / over(none, medianSize)),
        ...[none, most].map((all) => over(all, spreadShare)),
        ...[none, some].map((all) => over(all, medianCrps)),
      ];
      rows.push([`Variance factor ${varianceFactor}`, ...values.map(brief)]);
    }
    study.table("normalisation", "Two readings of the field's variance, on the grid of figure 2.4. Brackets give l².", {
      columns: [
        "Reading",
        "Kalman RMSE",
        "Gain in size (0.3)",
        "Gain in size (1)",
        "Spread share (0)",
        "Spread share (1)",
        "CRPS (0)",
        "CRPS (0.3)",
      ],
      rows: [...rows, ["Thesis", 0.32, 10, 30, 0.36, 0.71, 0.27, 0.22]],
    });
  },
};
