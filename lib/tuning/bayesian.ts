/**
 * Bayesian optimisation of a noisy score, as in Robinson (2019, section 4.3.3): Sobol points first, then batches chosen
 * by noisy expected improvement (Letham et al. 2019), estimated by Monte Carlo over a set of candidates.
 */
import { InputError, NumericalError, shown } from "../errors.ts";
import { type Options, resolveOptions } from "../core/options.ts";
import { cholesky } from "../math/cholesky.ts";
import { addToDiagonal, diagonalOf, type Matrix, matrixOf, row, shiftRows } from "../math/matrix.ts";
import { multiply } from "../math/product.ts";
import { Random } from "../math/random.ts";
import { sobolPoints } from "../math/sobol.ts";
import { argsort } from "../math/vector.ts";
import { type Average, quantile } from "../scores/statistics.ts";
import { fitGaussianProcess, type GaussianProcess } from "./gaussian_process.ts";

/** The values that one parameter may take. */
export interface ParameterRange {
  /** The least. */
  min: number;
  /** The greatest. */
  max: number;
  /** Whether to search on a logarithmic scale. */
  log?: boolean;
  /** Whether only whole numbers will do. */
  integer?: boolean;
}

/** A set of parameters that has been tried, and its score. That is NaN if the trial diverged. */
export interface Arm<Name extends string = string> extends Average {
  /** The parameters. */
  parameters: Record<Name, number>;
  /** The batch that it was in; 0 for the Sobol points. */
  round: number;
}

/** The options of {@linkcode bayesianMinimum}. */
export const BAYESIAN_SEARCH = {
  name: "the search",
  options: {
    initial: { type: "integer", min: 2, default: 16, about: "The number of Sobol points to try first." },
    guided: {
      type: "integer",
      min: 0,
      default: 24,
      about: "The number of points then chosen by expected improvement.",
    },
    batch: { type: "integer", min: 1, max: 64, default: 4, about: "How many of those are tried at once." },
    seed: { type: "integer", default: 1, about: "The seed of the search." },
    robust: {
      type: "boolean",
      default: true,
      about:
        "Whether scores far above the median are compressed before the fit, so that filters that lose track do not swamp it.",
    },
  },
} as const;

/** What a search found. */
export interface SearchOutcome<Name extends string = string> {
  /** Of the better half, the arm with the least posterior mean, which allows for luck. Its own score is biased low. */
  best: Arm<Name>;
  /** All arms, in the order tried. */
  arms: Arm<Name>[];
}

const CANDIDATES = 256, DRAWS = 256;

function checkRanges(ranges: Record<string, ParameterRange>): void {
  if (Object.keys(ranges).length === 0) throw new InputError("Cannot search: no parameter is given.");
  for (const [name, { min, max, log, integer }] of Object.entries(ranges)) {
    if (
      Number.isFinite(max - min) && min < max && (!log || min > 0) && (!integer || [min, max].every(Number.isInteger))
    ) continue;
    throw new InputError(
      `Cannot search "${name}" over ${
        shown(ranges[name])
      }: the ends must rise, be positive if log, and be whole if integer.`,
    );
  }
}

/** The place of some parameters in the unit cube of their ranges. */
export function unitPoint<Name extends string>(
  ranges: Record<Name, ParameterRange>,
  parameters: Record<Name, number>,
): number[] {
  return (Object.keys(ranges) as Name[]).map((name) => {
    const { min, max, log } = ranges[name], value = parameters[name];
    return log ? Math.log(value / min) / Math.log(max / min) : (value - min) / (max - min);
  });
}

function parametersAt<Name extends string>(
  ranges: Record<Name, ParameterRange>,
  point: ArrayLike<number>,
): Record<Name, number> {
  const entries = Object.entries<ParameterRange>(ranges).map(([name, { min, max, log, integer }], d) => {
    const value = log ? min * (max / min) ** point[d] : min + (max - min) * point[d];
    // Rounding to a ten-thousandth of the range gives settings that can be typed again.
    const rounded = integer
      ? Math.round(value)
      : log
      ? +value.toPrecision(5)
      : +value.toFixed(Math.max(0, Math.min(100, 4 - Math.floor(Math.log10(max - min)))));
    return [name, Math.min(max, Math.max(min, rounded))];
  });
  return Object.fromEntries(entries);
}

/** The scores as the process sees them. One that diverged counts as the worst, and an unknown error as a small one. */
function fittedScores(arms: Average[], robust: boolean): { values: number[]; errors: number[] } {
  const finite = arms.map(({ mean }) => mean).filter(Number.isFinite),
    [least, median, worst] = [0, 0.5, 1].map((share) => quantile(finite, share));
  const width = median - least || worst - least || 1,
    excess = (value: number) => robust ? Math.max(0, value - median) / width : 0;
  const scores = arms.map(({ mean, standardError }) => {
    const value = Number.isFinite(mean) ? mean : worst + width,
      error = Number.isFinite(mean + standardError) ? standardError : width / 10;
    return { value: value + width * (Math.log1p(excess(value)) - excess(value)), error: error / (1 + excess(value)) };
  });
  return { values: scores.map(({ value }) => value), errors: scores.map(({ error }) => error) };
}

/** Fills a batch greedily. `draws` has a row for each of `tried` points and then for each candidate. */
function mostImproving(draws: Matrix, tried: number, count: number): number[] {
  const best = row(draws, 0).slice(),
    chosen: number[] = [],
    include = (i: number) => row(draws, i).forEach((value, s) => best[s] = Math.min(best[s], value));
  for (let i = 1; i < tried; i++) include(i);
  while (chosen.length < Math.min(count, draws.rows - tried)) {
    const gains = Array.from(
      { length: draws.rows - tried },
      (_, c) =>
        chosen.includes(c)
          ? -1
          : row(draws, tried + c).reduce((total, value, s) => total + Math.max(0, best[s] - value), 0),
    );
    chosen.push(gains.indexOf(Math.max(...gains)));
    include(tried + chosen.at(-1)!);
  }
  return chosen;
}

/** Candidates all over the cube, and as many again around the best points so far. */
function candidatePoints(process: GaussianProcess, tried: number[][], random: Random): number[][] {
  const spread = sobolPoints(CANDIDATES, tried[0].length, random),
    leaders = argsort(process.predict(matrixOf(tried)).mean).subarray(0, 4);
  return Array.from({ length: CANDIDATES }, (_, k) => {
    const radius = 0.02 * 10 ** random.uniform();
    return [
      Array.from(row(spread, k)),
      tried[leaders[k % leaders.length]].map((at) => Math.min(1, Math.max(0, at + radius * random.normal()))),
    ];
  }).flat();
}

/**
 * The arm with the least predicted score, among the better half by their own. One that lost track in some repetitions
 * has so large an error that the process ignores its score, and may predict that it is the best.
 */
function winnerOf<Name extends string>(arms: Arm<Name>[], predicted: Float64Array): Arm<Name> {
  const median = quantile(arms.map(({ mean }) => mean).filter(Number.isFinite), 0.5);
  return Array.from(argsort(predicted), (k) => arms[k]).find(({ mean }) => Number.isFinite(mean) && mean <= median)!;
}

/**
 * Looks for the parameters with the least score. `evaluate` scores a batch of them, each with a standard error.
 *
 * @example
 * ```ts
 * import { bayesianMinimum } from "@sextant/sextant";
 * const score = ({ x }: { x: number }) => ({ mean: (x - 2) ** 2, standardError: 0 });
 * const { best } = await bayesianMinimum({ x: { min: 0, max: 5 } }, (batch) => batch.map(score), { initial: 4, guided: 4 });
 * ```
 */
export async function bayesianMinimum<Name extends string>(
  ranges: Record<Name, ParameterRange>,
  evaluate: (batch: Record<Name, number>[]) => Average[] | Promise<Average[]>,
  options: Options<typeof BAYESIAN_SEARCH> = {},
): Promise<SearchOutcome<Name>> {
  const { initial, guided, batch, seed, robust } = resolveOptions(BAYESIAN_SEARCH, options),
    random = new Random(seed).fork("search"),
    arms: Arm<Name>[] = [];
  checkRanges(ranges);
  const untried = (points: number[][]) => {
    const seen = new Set(arms.map(({ parameters }) => JSON.stringify(parameters)));
    return points.map((point) => parametersAt(ranges, point)).filter((parameters) =>
      seen.size < seen.add(JSON.stringify(parameters)).size
    );
  };
  const first = sobolPoints(initial, Object.keys(ranges).length, random);
  let next = untried(Array.from({ length: initial }, (_, i) => Array.from(row(first, i))));
  for (let round = 0, left = guided;; round++, left -= next.length) {
    const scores = await evaluate(next);
    if (scores.length !== next.length) {
      throw new InputError(`Cannot search: ${next.length} scores were wanted, and ${scores.length} came.`);
    }
    arms.push(
      ...next.map((parameters, k) => ({
        parameters,
        round,
        mean: scores[k].mean,
        standardError: scores[k].standardError,
      })),
    );
    if (!arms.some(({ mean }) => Number.isFinite(mean))) {
      throw new NumericalError(`All ${arms.length} first trials diverged. Search other ranges.`);
    }
    const tried = arms.map(({ parameters }) => unitPoint(ranges, parameters)),
      { values, errors } = fittedScores(arms, robust);
    const process = fitGaussianProcess(matrixOf(tried), values, errors),
      candidates = left > 0 ? untried(candidatePoints(process, tried, random)) : [];
    const { mean, covariance } = process.predict(
      matrixOf([...tried, ...candidates.map((parameters) => unitPoint(ranges, parameters))]),
    );
    if (candidates.length === 0) return { best: winnerOf(arms, mean), arms };
    const root = cholesky(addToDiagonal(covariance, 1e-5 * Math.max(...diagonalOf(covariance))));
    const draws = shiftRows(multiply(root, random.normals(mean.length, DRAWS)), mean);
    next = mostImproving(draws, tried.length, Math.min(batch, left)).map((c) => candidates[c]);
  }
}
