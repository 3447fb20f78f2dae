/**
 * The innovation-based estimate of the model noise Q (Bach and Ghil 2021). With d the innovation and P the forecast
 * covariance before noise, d dᵀ - R - H P Hᵀ has the mean H Q Hᵀ. Each cycle solves that for Q, and an exponential
 * average smooths the solutions. Ensemble filters add draws from the estimate, and Kalman filters add it to P.
 *
 * Departures: what the observations leave open keeps its value, where the paper's least norm would wear it down to zero
 * whenever an observation is missing; and a cycle's innovation first counts in the next cycle, so that forecasts do not
 * depend on the observations that score them. Options restore both. In a window of several steps, P holds the noise of
 * all but the last, so the estimate is still that of one step.
 */
import {
  addCovariance,
  type Covariance,
  covarianceFrom,
  type CovarianceLike,
  denseCovariance,
} from "../../lib/core/covariance.ts";
import type { Cycle } from "../../lib/core/filter.ts";
import { residualsOf } from "../../lib/core/observations.ts";
import type { Operator } from "../../lib/core/operators.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { InputError, shown } from "../../lib/errors.ts";
import {
  addScaled,
  asColumn,
  type Matrix,
  type MatrixLike,
  matrixOf,
  requireShape,
  scale,
} from "../../lib/math/matrix.ts";
import { rowGram } from "../../lib/math/product.ts";
import { mean } from "../../lib/math/vector.ts";
import { requireMemory } from "../../lib/wasm/memory.ts";
import { type Estimator, type NoiselessForecast, predictedCovariance } from "./estimator.ts";
import { type Family, type Fit, fitFor } from "./noise_patterns.ts";
import { ON_INVALID, repairCovariance } from "./repair.ts";

/** The declaration of {@linkcode innovationNoise}. */
export const INNOVATION_NOISE = {
  kind: "estimator",
  name: "innovation-noise",
  summary: "Estimates the model noise Q from the part of the innovations that the spread and R do not explain.",
  reference: "Bach and Ghil (2021)",
  create: innovationNoise,
  options: {
    rate: {
      type: "number",
      min: 0,
      max: 1,
      default: 0.001,
      about: "The weight of each cycle in the average. The larger R is against Q, the smaller it must be.",
    },
    initialStd: { type: "numbers", min: 0, about: "The noise to start from. By default it is the model's own." },
    initialCovariance: { type: "data", about: "The covariance matrix of that noise, in place of initialStd." },
    structure: {
      type: "text",
      choices: ["full", "diagonal"],
      about: "Which entries of Q are free. All are, unless this, blockSize or patterns is given.",
    },
    blockSize: { type: "integer", min: 1, about: "Makes Q constant on blocks of this many rows and columns." },
    patterns: { type: "data", about: "Makes Q a weighted sum of these matrices." },
    unseen: {
      type: "text",
      choices: ["keep", "zero"],
      default: "keep",
      about: "Whether what a batch does not determine keeps its value, or is averaged with zero.",
    },
    sameCycle: {
      type: "boolean",
      default: false,
      about: "Whether a cycle's innovation enters its own noise. That rules out the check for gross errors.",
    },
    floor: {
      type: "number",
      min: 0,
      about: "The least eigenvalue of the estimate. By default it is a millionth of the mean starting variance.",
    },
    onInvalid: ON_INVALID,
  },
} as const;

/** The options of {@linkcode innovationNoise}. */
export type InnovationNoiseOptions = Options<typeof INNOVATION_NOISE> & {
  initialCovariance?: CovarianceLike;
  patterns?: readonly MatrixLike[];
};

interface State {
  /** The running estimate. Each update replaces the matrix. */
  estimate: Matrix;
  floor: number;
}

const DEFAULT_FLOOR = 1e-6;
const refuse = (cause: string) => new InputError(`Cannot run ${INNOVATION_NOISE.name}: ${cause}.`);

function familyOf({ structure, blockSize, patterns }: InnovationNoiseOptions): Family {
  if ([structure, blockSize, patterns].filter((option) => option !== undefined).length > 1) {
    throw refuse('give only one of "structure", "blockSize" and "patterns"');
  }
  if (patterns === undefined) return blockSize ? { blockSize } : structure ?? "full";
  const matrices = Array.isArray(patterns) ? patterns.map((pattern) => matrixOf(pattern)) : [];
  if (matrices.length > 0 && matrices.every(({ data }) => data.every(Number.isFinite))) return { patterns: matrices };
  throw refuse(`"patterns" must be a list of matrices of finite numbers, received ${shown(patterns)}`);
}

function rowsOf({ rows, columns, data }: Matrix): number[][] {
  const all: number[][] = [];
  for (let i = 0; i < rows; i++) {
    const values: number[] = [];
    for (let j = 0; j < columns; j++) values.push(data[i * columns + j]);
    all.push(values);
  }
  return all;
}

/**
 * The innovation-based estimator of Q, for linear observations with known errors. A result holds the rows of the
 * estimate in `last.modelNoiseCovariance`, which a model takes as its `noiseCovariance`.
 *
 * @example
 * ```ts
 * import { estimating, innovationNoise, kalman } from "@sextant/sextant";
 * estimating({ filter: kalman(), estimator: innovationNoise({ initialStd: 1, rate: 0.01 }) });
 * ```
 */
export function innovationNoise(options: InnovationNoiseOptions = {}): Estimator {
  const resolved = resolveOptions(INNOVATION_NOISE, options), family = familyOf(resolved);
  const { rate, initialStd, initialCovariance, unseen, sameCycle, onInvalid } = resolved;
  const fits = new WeakMap<Operator, Fit & { size: number }>(), factored = new WeakMap<Matrix, Covariance>();

  function learn(state: State, noiseless: NoiselessForecast | undefined, cycle: Cycle): void {
    const { batch, model: { size } } = cycle, { operator } = batch;
    if (!operator.linear) throw refuse("the observation operator is not linear");
    if (!noiseless || rate === 0) return;
    if (fits.get(operator)?.size !== size) fits.set(operator, { ...fitFor(family, operator, size), size });
    const fit = fits.get(operator)!;
    if (!fit.complete) {
      cycle.warn(
        `The observations leave part of the model noise open, and that part ${
          unseen === "keep" ? "keeps its value" : "is averaged with zero"
        }. "blockSize" or "patterns" can tie it to the rest.`,
      );
    }
    const excess = rowGram(residualsOf(asColumn(noiseless.mean), batch));
    addCovariance(addScaled(excess, predictedCovariance(noiseless, operator), -1), batch.error.covariance, -1);
    // A short step holds only its share of Q. It counts by that share, as dividing by it would magnify the errors.
    const { noiseShare } = noiseless, weight = rate * noiseShare;
    const latest = fit.solve(scale(excess, 1 / noiseShare), unseen === "keep" ? state.estimate : undefined);
    const average = addScaled(scale(latest, weight), state.estimate, 1 - weight);
    state.estimate = repairCovariance(average, { what: "the model noise", floor: state.floor, onInvalid }, cycle);
  }

  const estimator: Estimator<State> = {
    settings: settingsOf(INNOVATION_NOISE, resolved),
    needsNoiseless: true,
    start({ model }): State {
      const { size } = model;
      requireMemory(8 * size * size, `estimate the noise covariance of ${size} variables`);
      const first = covarianceFrom(initialStd, initialCovariance, size, ["initialStd", "initialCovariance"]) ??
        model.noise?.covariance;
      if (!first) throw refuse(`${model.settings.name} has no additive noise to start from, so give "initialStd"`);
      for (const pattern of resolved.patterns ?? []) requireShape(matrixOf(pattern), size, size, 'use "patterns"');
      return { estimate: first.dense(), floor: resolved.floor ?? DEFAULT_FLOOR * mean(first.variances) };
    },
    assumptions({ estimate }) {
      if (!factored.has(estimate)) factored.set(estimate, denseCovariance(estimate, "the estimate of the model noise"));
      return { modelNoise: factored.get(estimate) };
    },
    beforeNoise: sameCycle ? learn : undefined,
    afterAnalysis: sameCycle ? undefined : (state, { noiseless }, cycle) => learn(state, noiseless, cycle),
    report: ({ estimate }) => ({ modelNoiseCovariance: rowsOf(estimate) }),
  };
  return estimator;
}
