/** Charts of one scalar analysis. The densities are drawn by plain sums, apart from the filter's own quadrature. */
import { fitMaximumEntropy, range, sum, variance } from "@sextant/sextant";
import { type Figure, lineChart, PALETTE, type Series } from "@sextant/sextant/plot";
import { COLORS } from "./common.ts";
import type { Scene } from "./jobs.ts";

type LogDensity = (u: number) => number;

/** One variable of a scene, and the logarithms of the densities that the MEPF works with. */
export interface ScalarAnalysis {
  label: string;
  truth: number;
  prior: number[];
  posterior: number[];
  /** An interval that holds the members, the truth and the likelihood. */
  span: [number, number];
  logFit: LogDensity;
  logPrior: LogDensity;
  logLikelihood: LogDensity;
  logPosterior: LogDensity;
}

/** The width of the cells on which the entropy fit integrates, in standard deviations. */
const FIT_CELL = 0.075;
const SIZE = { width: 420, height: 170 };
const [PRIOR_COLOR, POSTERIOR_COLOR, LIKELIHOOD_COLOR] = [PALETTE[5], PALETTE[0], PALETTE[4]];

const gridOver = ([from, to]: number[]): number[] => range(1000).map((k) => from + (to - from) * k / 999);

/** A density with unit mass on the grid. */
function densityOn(grid: number[], logDensity: LogDensity): number[] {
  const logs = grid.map(logDensity), peak = Math.max(...logs);
  const values = logs.map((log) => Math.exp(log - peak)), mass = sum(values) * (grid[1] - grid[0]);
  return values.map((value) => value / mass);
}

/** The analysis of variable `i` by the scene's first observation, of the variable itself or of its square. */
export function scalarAnalysis(scene: Scene, i: number, errorVariance: number, squared = false): ScalarAnalysis {
  const prior = scene.prior[i], posterior = scene.posterior[i], truth = scene.truth[i];
  const { mean, std, coefficients, outcome } = fitMaximumEntropy(prior);
  const logFit = (u: number) => coefficients.reduceRight((total, c) => total * (u - mean) / std + c, 0) - Math.log(std);
  const logGaussian = (u: number) => -(((u - mean) / std) ** 2) / 2 - Math.log(std * Math.sqrt(2 * Math.PI));
  // A failed fit is too spiky to draw, except on its own cells.
  const cell = FIT_CELL * std, logCells = (u: number) => logFit(mean + cell * (Math.floor((u - mean) / cell) + 0.5));
  const logPrior = { fitted: logFit, unbounded: logGaussian, failed: logCells }[outcome];
  const logLikelihood = (u: number) => -((scene.observed[0] - (squared ? u * u : u)) ** 2) / (2 * errorVariance);
  const shown = [...prior, ...posterior, truth, ...squared ? [] : [scene.observed[0]]];
  const margin = 3 * Math.sqrt(errorVariance) + std / 2;
  const span: [number, number] = [Math.min(...shown) - margin, Math.max(...shown) + margin];
  const logProduct = (u: number) => logPrior(u) + logLikelihood(u), grid = gridOver(span);
  const mass = sum(grid.map((u) => Math.exp(logProduct(u)))) * (grid[1] - grid[0]);
  const logPosterior = outcome === "failed" || mass < 1e-4 ? logLikelihood : logProduct;
  return { label: "xyz"[i], truth, prior, posterior, span, logFit, logPrior, logLikelihood, logPosterior };
}

/** Values as points at one height. */
export function pointsAt(name: string, x: number[], height: number, color: string): Series {
  return { name, x, y: x.map(() => height), style: "points", color };
}

/** The three densities, each with its peak at 1, over the members and the truth. */
export function densityChart(title: string, analysis: ScalarAnalysis, withPosterior = true): Figure {
  const x = gridOver(analysis.span);
  const curve = (name: string, logDensity: LogDensity, color: string, style?: "dashed"): Series => {
    const density = densityOn(x, logDensity), peak = Math.max(...density);
    return { name, x, y: density.map((value) => value / peak), color, style };
  };
  const series = [
    curve("Prior", analysis.logPrior, PRIOR_COLOR),
    ...withPosterior ? [curve("Posterior", analysis.logPosterior, POSTERIOR_COLOR)] : [],
    curve("Likelihood", analysis.logLikelihood, LIKELIHOOD_COLOR, "dashed"),
    pointsAt("Prior members", analysis.prior, -0.06, PRIOR_COLOR),
    pointsAt("Posterior members", analysis.posterior, -0.12, POSTERIOR_COLOR),
    pointsAt("Truth", [analysis.truth], -0.18, COLORS.truth),
  ];
  return lineChart({ title, x: analysis.label, y: "Density over its peak", series, ...SIZE });
}

/** The distribution functions of a density (15.19) and of the members (15.20). */
export function distributionChart(analysis: ScalarAnalysis, stage: "prior" | "posterior"): Figure {
  const members = analysis[stage].toSorted((a, b) => a - b), margin = 2 * Math.sqrt(variance(members));
  const x = gridOver([members[0] - margin, members.at(-1)! + margin]);
  let below = 0;
  const y = densityOn(x, stage === "prior" ? analysis.logPrior : analysis.logPosterior)
    .map((density) => (below += density * (x[1] - x[0])) - density * (x[1] - x[0]) / 2);
  const series: Series[] = [
    { name: "From the density", x, y },
    { name: "Members", x: members, y: members.map((_, k) => (k + 1) / (members.length + 1)), style: "points" },
  ];
  return lineChart({
    title: `The ${stage}'s distribution`,
    x: analysis.label,
    y: "Probability below",
    series,
    ...SIZE,
  });
}

/** A fit that is unbounded, out to where a tail has risen above the members' own density. */
export function growthChart({ label, span, prior, logFit }: ScalarAnalysis): Figure {
  const peak = Math.max(...prior.map(logFit)), step = (span[1] - span[0]) / 200;
  let [from, to] = span;
  for (let k = 0; k < 5000 && Math.max(logFit(from), logFit(to)) < peak + 5; k++) [from, to] = [from - step, to + step];
  const x = gridOver([from, to]), floor = Math.min(...prior.map(logFit)) - 60;
  const series: Series[] = [
    { name: "Fit", x, y: x.map(logFit).map((log) => log < floor ? NaN : log), color: POSTERIOR_COLOR },
    { name: "Members", x: prior, y: prior.map(logFit), style: "points", color: PRIOR_COLOR },
  ];
  return lineChart({ title: "The fit before the remedy", x: label, y: "Logarithm of the density", series, ...SIZE });
}
