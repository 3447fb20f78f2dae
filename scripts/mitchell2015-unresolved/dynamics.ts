/** The two-scale system and the error of its one-scale model: figures 1 to 3. */
import {
  correlation,
  histogramOverlap,
  type Matrix,
  quantile,
  range,
  sum,
  symmetricEigen,
  tabulate,
  variance,
} from "@sextant/sextant";
import { fieldChart, type Figure, lineChart, panels, type Series } from "@sextant/sextant/plot";
import { listed, type Part, type Run } from "./cells.ts";
import { CLIMATE_STD, DT, type ErrorSamples, modelErrors, spectrum } from "./jobs.ts";

const COUPLINGS = Array.from({ length: 13 }, (_, k) => k / 5);
const INTERVALS = [1, 2, 3, 4, 5, 10];
const BINS = 80;

export const spectra: Part = {
  gives: ["fig1", "2a", "2b", "2c"],
  full: true,
  async run(study) {
    const shared = { steps: study.sizes.lyapunovSteps, seed: study.seed("lyapunov") };
    const all = await study.jobs(spectrum, COUPLINGS.map((coupling) => ({ coupling, ...shared })));
    const largest = all.map((exponents) => exponents[0]), at = (h: number) => all[COUPLINGS.indexOf(h)];
    const series = [0, 0.6, 1, 1.4, 2, 2.4].map((h) => ({ name: `h = ${h}`, y: at(h) }));
    study.figure(
      "fig1",
      "Lyapunov exponents of the slow variables along the coupled trajectory, for couplings h to the fast ones.",
      panels([
        lineChart({ x: "Number of the exponent", y: "Lyapunov exponent", width: 380, series }),
        lineChart({
          x: "Coupling h",
          y: "Largest exponent",
          width: 300,
          series: [{ name: "Largest", x: COUPLINGS, y: largest, style: "line-points" }],
        }),
      ]),
    );
    const [one, dip, two] = [1, 1.4, 2].map((h) => at(h)[0]);
    study.claim("2a", { measured: one, holds: Math.abs(one - 1.3775) <= 0.2 });
    study.claim("2b", {
      measured: listed([one, dip, two]),
      holds: dip < one && dip < two,
      note: `The lowest is at h = ${COUPLINGS[largest.indexOf(Math.min(...largest))]}.`,
    });
    study.claim("2c", {
      measured: `${listed(largest.slice(-2))} at h = 2.2, 2.4`,
      holds: "reported",
      note: "The paper does not say how far past 2 chaos ends, so these values can neither confirm nor refute it.",
    });
  },
};

function logSlope(x: number[], y: number[]): number {
  const [u, v] = [x, y].map((values) => values.map(Math.log));
  return correlation(u, v) * Math.sqrt(variance(v) / variance(u));
}

/** The probability density of a sample between -`reach` and `reach`. As a line it hides no other. */
function densityLine(name: string, values: ArrayLike<number>, reach: number): Series {
  const width = 2 * reach / BINS, y = new Float64Array(BINS);
  for (const value of Array.from(values)) {
    if (Math.abs(value) < reach) y[Math.floor((value + reach) / width)] += 1 / (values.length * width);
  }
  return { name, x: range(BINS).map((bin) => (bin + 0.5) * width - reach), y };
}

function distributions({ samples }: ErrorSamples, tau: number): Figure {
  const reach = Math.max(quantile(samples.hidden.map(Math.abs), 0.9), quantile(samples.actual.map(Math.abs), 0.999));
  return lineChart({
    title: `τ = ${tau}, J = ${histogramOverlap(samples.actual, samples.hidden).toFixed(2)}`,
    x: "Model error",
    y: "Density",
    width: 300,
    height: 150,
    series: [
      { ...densityLine("True", samples.actual, reach), color: "black" },
      densityLine("Estimate, observed site", samples.observed, reach),
      { ...densityLine("Estimate, unobserved site", samples.hidden, reach), style: "dashed" },
    ],
  });
}

function covarianceFigure(study: Run, { covariances }: ErrorSamples): void {
  const named: [string, Matrix][] = [["True", covariances.actual], ["Estimated", covariances.estimated]];
  const maps = named.map(([title, { rows, data }]) => {
    const largest = Math.max(...data), values = tabulate(rows, rows, (i, j) => data[i * rows + j] / largest);
    return fieldChart({ title, values, x: "Site", y: "Site", color: "Over the largest", diverging: true, width: 240 });
  });
  const series = named.map(([name, covariance]) => {
    const { values } = symmetricEigen(covariance), total = sum(values);
    return { name, y: values.map((value) => value / total), style: "line-points" as const };
  });
  study.figure(
    "fig3",
    "The covariance of the model error at τ = 0.025, and its estimate from the increments of an untuned ETKF.",
    panels([...maps, lineChart({ x: "Eigenvalue number", y: "Share of the variance", width: 240, series })]),
  );
}

export const errorGrowth: Part = {
  gives: ["fig2", "fig3", "model-error", "1", "3a", "3b"],
  async run(study) {
    const shared = { years: study.sizes.years, seed: study.seed("model error") };
    const all = await study.jobs(modelErrors, INTERVALS.map((everySteps) => ({ everySteps, ...shared })));
    const taus = INTERVALS.map((steps) => +(steps * DT).toFixed(3)), standard = all[INTERVALS.indexOf(5)];
    study.figure(
      "fig2",
      "The true model error, and its estimate by minus the increments of an ETKF with no inflation or localization. " +
        "τ is the time between analyses, and J the overlap of the true density with that at the unobserved site.",
      panels(all.map((errors, k) => distributions(errors, taus[k]))),
    );
    covarianceFigure(study, standard);
    study.table("model-error", "The true model error, and the standard deviation of the untuned ETKF's increments.", {
      columns: ["τ", "True mean", "True standard deviation", "Observed site", "Unobserved site", "Overlap J"],
      rows: all.map(({ mean, variance: spread, samples: { actual, observed, hidden } }, k) => [
        taus[k],
        mean,
        ...[spread, variance(observed), variance(hidden)].map(Math.sqrt),
        histogramOverlap(actual, hidden),
      ]),
    });
    study.claim("1", {
      measured: standard.climateStd,
      holds: Math.abs(standard.climateStd - CLIMATE_STD) <= 0.05,
    });
    const [ofMean, ofVariance] = (["mean", "variance"] as const).map((moment) =>
      logSlope(taus.slice(0, 5), all.slice(0, 5).map((errors) => errors[moment]))
    );
    study.claim("3a", { measured: ofMean, holds: Math.abs(ofMean - 1) <= 0.15 });
    study.claim("3b", { measured: ofVariance, holds: Math.abs(ofVariance - 2) <= 0.3 });
  },
};
