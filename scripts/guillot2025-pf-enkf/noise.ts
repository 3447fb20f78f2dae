/** The sections on the model noise Q. */
import { average, correlation, mean, quantile } from "@sextant/sextant";
import { fieldChart, lineChart, panels } from "@sextant/sextant/plot";
import {
  after,
  between,
  type Cell,
  cells,
  jobOf,
  listed,
  near,
  of,
  type Part,
  quantileSeries,
  scoreTable,
  timesOf,
  trackChart,
} from "./common.ts";
import { fields, type Setup, trueNoise } from "./jobs.ts";

const PARTICLES: Setup = { case: "noise", method: "particles" }, KNOWN: Setup = { case: "noise", method: "known" };
const SETTLED = 50, LONGEST_LAG = 40, WALKS = [0.01, 0.05, 0.1, 0.2, 0.5];
const truthOf = (k: number) => ({ name: "Truth", at: (t: number) => trueNoise(t)[k] });

/** An estimate of parameter `k` once it has settled, and the truth `lag` steps earlier. */
function paired(estimate: number[], k: number, lag = 0): [number[], number[]] {
  return [after(estimate, SETTLED), after(timesOf(estimate), SETTLED).map((t) => trueNoise(t - lag)[k])];
}

/** The lag at which the estimates of the length correlate best with the truth. */
function lagOf(cell: Cell): number {
  const fits = Array.from(
    { length: 2 * LONGEST_LAG + 1 },
    (_, k) => mean(cell.map(({ length }) => correlation(...paired(length.y, 1, k - LONGEST_LAG)))),
  );
  return fits.indexOf(Math.max(...fits)) - LONGEST_LAG;
}

export const truthFields: Part = {
  gives: ["fig2"],
  async run(study) {
    const [{ truth, observed }] = await study.jobs(fields, [jobOf(study, KNOWN, 0)]);
    const reach = Math.max(...truth.map((state) => Math.max(...state.map(Math.abs))));
    const chart = (title: string, values: number[][], stride: number) =>
      fieldChart({
        title,
        x: "Variable",
        y: "Time",
        color: { label: "Value", domain: [-reach, reach] },
        diverging: true,
        values,
        xs: values[0].map((_, k) => 1 + stride * k),
        ys: values.map((_, k) => k + 2),
        height: 400,
      });
    const charts = [chart("Truth", truth, 1), chart("Observations", observed, 2)];
    study.figure(
      "fig2",
      "Lorenz-96 with a changing model noise Q, and its observations at every second variable.",
      panels(charts),
    );
  },
};

export const noiseTracking: Part = {
  gives: ["table1", "fig3", "fig4", "1a", "1b", "1c", "1d", "2", "3", "4"],
  async run(study) {
    const [particles, known, dense] = await cells(study, [PARTICLES, KNOWN, { ...PARTICLES, stride: 1 }]);
    study.table(
      "table1",
      "Estimating Q. Means and standard deviations over repetitions on one truth.",
      scoreTable([
        ["PF-EnKF", particles, "1.19 ± 0.03", "0.95 ± 0.01"],
        ["EnKF, true Q", known, "1.09 ± 0.01", "0.94 ± 0.01"],
      ]),
    );
    study.figure(
      "fig3",
      "Estimates of the model noise Q with 95% bands, from 20 observations, in the first repetition.",
      panels([
        trackChart("Standard deviation", { "PF-EnKF": particles[0].lambda }, truthOf(0)),
        trackChart("Correlation length", { "PF-EnKF": particles[0].length }, truthOf(1)),
      ]),
    );
    const lengths = trackChart("Correlation length", { "PF-EnKF": dense[0].length }, truthOf(1));
    study.figure("fig4", "The estimated correlation length of Q with its 95% band, from 40 observations.", lengths);

    study.claim("1a", near(of(known, "rmseSite"), 1.09, 0.06));
    study.claim("1b", near(of(particles, "rmseSite"), 1.19, 0.08));
    const both = [particles, known], covers = both.map((cell) => of(cell, "coverObserved").mean);
    study.claim("1c", { measured: listed(covers), holds: covers.every((cover) => between(cover, 0.92, 0.97)) });
    const printed = both.map((cell) => of(cell, "rmsePrinted").mean);
    study.claim("1d", {
      measured: listed(printed),
      holds: Math.abs(printed[0] - 1.19) <= 0.08 && Math.abs(printed[1] - 1.09) <= 0.06,
      note: "The printed formula takes the root after averaging over sites. Claims 1a and 1b take it before.",
    });
    const ratio = of(particles, "rmseSite").mean / of(known, "rmseSite").mean;
    study.claim("2", { measured: ratio, holds: ratio > 1 && ratio < 1.15 });
    const pairs = particles.map(({ lambda }) => paired(lambda.y, 0));
    const fit = average(pairs.map((pair) => correlation(...pair))).mean;
    const error = mean(pairs.map(([ours, truth]) => Math.sqrt(mean(ours.map((value, k) => (value - truth[k]) ** 2)))));
    study.claim("3", {
      measured: `correlation ${listed([fit])}; error ${listed([error])}`,
      holds: fit > 0.85 && error < 0.2,
    });
    const lags = [particles, dense].map(lagOf);
    study.claim("4", { measured: `lags of ${listed(lags)}`, holds: lags[0] > 0 && lags[1] <= lags[0] / 2 });
  },
};

export const walkSensitivity: Part = {
  gives: ["figC1", "11"],
  async run(study) {
    const charts = [], changes: number[] = [];
    for (const [k, name] of ["standard deviation", "length"].entries()) {
      const setups = WALKS.map((step) => step === 0.1 ? PARTICLES : { ...PARTICLES, walk: [0.1, 0.1].with(k, step) });
      const samples = (await cells(study, setups, study.sizes.sweeps)).map((cell) => cell.flatMap((run) => run.errors));
      const median = (step: number) => quantile(samples[WALKS.indexOf(step)], 0.5);
      changes.push(...[0.05, 0.2].map((step) => Math.abs(median(step) / median(0.1) - 1)));
      const x = { label: `Step of the ${name}'s random walk`, log: true };
      charts.push(lineChart({ x, y: "RMSE by site", series: quantileSeries(WALKS, samples) }));
    }
    study.figure(
      "figC1",
      "Quantiles over time of the error, against the step by which each parameter of Q wanders. The steps are ours.",
      panels(charts),
    );
    study.claim("11", { measured: Math.max(...changes), holds: changes.every((change) => change <= 0.1) });
  },
};

export const noiseVariants: Part = {
  gives: ["variants", "12a", "12b"],
  full: true,
  async run(study) {
    const setups: Setup[] = [PARTICLES, { ...PARTICLES, variant: "per-member" }, { ...PARTICLES, variant: "sampled" }];
    const [plain, perMember, sampled] = await cells(study, setups, study.sizes.sweeps);
    study.table(
      "variants",
      "The variants that the paper discusses without results, on the case of table 1.",
      scoreTable([["PF-EnKF", plain], ["A gain for each particle", perMember], [
        "Weights from sampled noise",
        sampled,
      ]]),
    );
    const ratio = (cell: Cell) => average(cell.map((run, r) => run.rmseSite / plain[r].rmseSite));
    study.claim("12a", near(ratio(perMember), 1, 0.05));
    const { mean: measured, standardError } = ratio(sampled);
    study.claim("12b", { measured, standardError, holds: measured > 1 });
  },
};
