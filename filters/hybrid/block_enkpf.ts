/**
 * The block-local ensemble Kalman particle filter (Robert and Künsch 2017). For each block of nearby observations, the
 * filter of Frei and Künsch (2013) gives a share γ of the likelihood to an EnKF and the rest to a particle filter.
 *
 * It updates the block's predicted observations, which also serves nonlinear operators, and tapered regression carries
 * their increments to the state. In the eigenvectors of their whitened, tapered covariance every step is scalar.
 */
import { anomaliesOf } from "../../lib/core/ensemble.ts";
import { type Geometry, type Places, selectPlaces } from "../../lib/core/geometry.ts";
import {
  type Localization,
  neighbours,
  requireGeometry,
  requirePlaces,
  taperMatrix,
} from "../../lib/core/localization.ts";
import { type Batch, residualsOf, selectObservations } from "../../lib/core/observations.ts";
import type { Options } from "../../lib/core/options.ts";
import { effectiveSize, normalizeLogWeights } from "../../lib/core/weights.ts";
import { NumericalError } from "../../lib/errors.ts";
import { symmetricEigen } from "../../lib/math/decompositions.ts";
import { type Matrix, multiplyElements, row, selectRows, temporary, updating } from "../../lib/math/matrix.ts";
import { multiply, rowGram } from "../../lib/math/product.ts";
import type { Random } from "../../lib/math/random.ts";
import { firstNonFinite, mean, pick } from "../../lib/math/vector.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import type { EnsembleFilter } from "../ensemble/ensemble_filter.ts";
import {
  ENSEMBLE_KALMAN,
  ensembleKalmanFilter,
  type EnsembleKalmanOptions,
  LOCALIZED,
} from "../ensemble/ensemble_kalman.ts";
import { standardPerturbations } from "../ensemble/perturbations.ts";
import { reportLocalSizes } from "../particle/local_sizes.ts";
import { survivorsInPlace, systematicResampling } from "../particle/resampling.ts";
import { requireIndependentErrors } from "../particle/vector_weights.ts";

/** The declaration of {@linkcode blockEnkpf}. */
export const BLOCK_ENKPF = {
  kind: "filter",
  name: "block-enkpf",
  summary:
    "The block-local ensemble Kalman particle filter, which gives the particles as much as their weights can bear.",
  reference: "Robert and Künsch (2017)",
  create: blockEnkpf,
  options: {
    ...ENSEMBLE_KALMAN.options,
    localization: { ...LOCALIZED, required: true },
    blockWidth: {
      type: "number",
      positive: true,
      about:
        "A block holds the first observation left and all left that are nearer to it than this; half the support by default.",
    },
    kalmanShare: {
      type: "number",
      positive: true,
      max: 1,
      about: "The share γ of the likelihood that the EnKF takes. By default each block searches 1/15, 2/15 and so on.",
    },
    leastEffective: {
      type: "number",
      min: 0,
      max: 1,
      default: 0.5,
      about: "The least share of effective particles that the search accepts.",
    },
    mostEffective: {
      type: "number",
      min: 0,
      max: 1,
      default: 0.8,
      about: "Above this share of effective particles, it goes on to look for a smaller γ.",
    },
  },
} as const;

/** The options of {@linkcode blockEnkpf}. */
export type BlockEnkpfOptions = Options<typeof BLOCK_ENKPF> & EnsembleKalmanOptions & { localization: Localization };

/** Some nearby observations, and the state's rows that they reach. */
interface Block {
  readonly observations: number[];
  readonly batch: Batch;
  readonly rows: Int32Array;
  /** The taper among the observations. */
  readonly among: Matrix;
  /** The taper from those rows to them. */
  readonly across: Matrix;
}

const SHARES = 15;
/** Directions with less than this share of the largest variance are left alone. */
const NEGLIGIBLE = 1e-10;

function blocksOf(batch: Batch, geometry: Geometry, places: Places, options: BlockEnkpfOptions): Block[] {
  const { localization, blockWidth = localization.support / 2 } = options, blocks: Block[] = [];
  const near = neighbours(geometry, places, places, { ...localization, taper: "triangular", support: blockWidth });
  const taken = new Uint8Array(batch.values.length);
  for (let first = 0; first < taken.length; first++) {
    if (taken[first]) continue;
    const candidates = near.indices.subarray(near.starts[first], near.starts[first + 1]);
    const observations = Array.from(candidates).filter((k) => !taken[k]).sort((a, b) => a - b);
    for (const k of observations) taken[k] = 1;
    const part = selectObservations(batch, observations), own = part.places!;
    const rows = Int32Array.from(new Set(neighbours(geometry, own, geometry.places, localization).indices));
    const across = taperMatrix(geometry, selectPlaces(geometry.places, rows), own, localization);
    blocks.push({ observations, batch: part, rows, among: taperMatrix(geometry, own, own, localization), across });
  }
  return blocks;
}

/** The weights that the particle step has after an EnKF step of this share. */
function weightsAt(share: number, variances: Float64Array, { columns: n, data }: Matrix): Float64Array {
  const logWeights = new Float64Array(n);
  variances.forEach((variance, k) => {
    const gain = share * variance / (share * variance + 1);
    const precision = (1 - gain) ** 2 * (1 - share) / (1 + (1 - share) * gain * gain / share);
    for (let j = 0; j < n; j++) logWeights[j] -= 0.5 * precision * data[k * n + j] * data[k * n + j];
  });
  return normalizeLogWeights(logWeights).weights;
}

/** Bisects for a share whose weights are in the wanted range, or else finds the least whose weights are even enough. */
function chosenShare(variances: Float64Array, residuals: Matrix, options: BlockEnkpfOptions): number {
  let low = 1, high = SHARES;
  while (low < high) {
    const middle = (low + high) >> 1;
    const effective = effectiveSize(weightsAt(middle / SHARES, variances, residuals)) / residuals.columns;
    if (effective < options.leastEffective!) low = middle + 1;
    else if (effective > options.mostEffective!) high = middle;
    else return middle / SHARES;
  }
  return high / SHARES;
}

/** The increments of the predicted observations, each direction's over its variance. They lie in kernel memory. */
function scaledIncrements(
  share: number,
  variances: Float64Array,
  residuals: Matrix,
  weights: Float64Array,
  random: Random,
): Matrix {
  const { columns: n, data } = residuals, out = temporary(residuals.rows, n), rest = 1 - share;
  const first = standardPerturbations(residuals, "centred", random).data;
  const second = standardPerturbations(residuals, "centred", random).data;
  const parents = survivorsInPlace(systematicResampling(weights, random));
  variances.forEach((variance, k) => {
    const gain = share * variance / (share * variance + 1), mixture = gain * gain / share;
    const pull = mixture / (rest * mixture + 1), inverse = variance > NEGLIGIBLE * variances[0] ? 1 / variance : 0;
    const firstStd = Math.sqrt(mixture), secondStd = Math.sqrt(rest);
    for (let j = 0, at = k * n; j < n; j++, at++) {
      const left = (1 - gain) * data[k * n + parents[j]] - firstStd * first[at];
      out.data[at] = inverse * (data[at] - left + pull * (rest * left + secondStd * second[at]));
    }
  });
  return out;
}

/** Takes in one block, and returns its share and the effective size of its weights. */
function updateBlock(members: Matrix, block: Block, batch: Batch, random: Random, options: BlockEnkpfOptions) {
  const n = members.columns, count = batch.values.length, factor = 1 / Math.sqrt(n - 1);
  const residuals = batch.error.covariance.whiten(residualsOf(members, batch, temporary(count, n)));
  const bad = firstNonFinite(residuals.data);
  if (bad >= 0) {
    throw new NumericalError(
      `The observation operator gave no finite value for observation ${block.observations[Math.floor(bad / n)] + 1}.`,
    );
  }
  const seen = anomaliesOf(residuals, -factor, temporary(count, n)).anomalies;
  const { values, vectors } = symmetricEigen(multiplyElements(rowGram(seen, 1, temporary(count, count)), block.among));
  const variances = values.map((value) => Math.max(value, 0));
  const turned = multiply(vectors, residuals, { transposeA: true, out: temporary(count, n) });
  const share = options.kalmanShare ?? chosenShare(variances, turned, options),
    weights = weightsAt(share, variances, turned);
  const increments = multiply(vectors, scaledIncrements(share, variances, turned, weights, random), { out: residuals });
  const local = selectRows(members, block.rows, temporary(block.rows.length, n));
  const anomalies = anomaliesOf(local, factor, temporary(local.rows, n)).anomalies;
  const cross = multiply(anomalies, seen, { transposeB: true, out: temporary(local.rows, count) });
  multiply(multiplyElements(cross, block.across), increments, { out: local, keep: 1 });
  block.rows.forEach((i, k) => members.data.set(row(local, k), i * n));
  return { share, size: effectiveSize(weights) };
}

/**
 * The block-local ensemble Kalman particle filter. It takes the errors to be Gaussian. It records the blocks' mean
 * `kalmanShare` and `effectiveSize`, and their `leastEffectiveSize`.
 *
 * @example
 * ```ts
 * import { blockEnkpf, gaspariCohn } from "@sextant/sextant";
 * const filter = blockEnkpf({ members: 80, inflation: 1.05, localization: gaspariCohn({ support: 12 }) });
 * ```
 */
export function blockEnkpf(options: BlockEnkpfOptions): EnsembleFilter {
  // A fixed network has the same blocks in every cycle.
  let known: { key: unknown[]; blocks: Block[] } | undefined;
  return ensembleKalmanFilter(BLOCK_ENKPF, options, (resolved) => (given, space, context) => {
    const { batch, random } = context, places = requirePlaces(batch, BLOCK_ENKPF.name);
    requireIndependentErrors(batch, BLOCK_ENKPF.name);
    const geometry = requireGeometry(space, BLOCK_ENKPF.name), key = [geometry, places, batch.operator, batch.error];
    if (!known?.key.every((part, k) => part === key[k])) {
      known = { key, blocks: blocksOf(batch, geometry, places, resolved) };
    }
    const outcomes = updating(given, (members) =>
      known!.blocks.map((block) => {
        const part = { ...block.batch, values: pick(batch.values, block.observations) };
        return scoped(() => updateBlock(members, block, part, random, resolved));
      }));
    context.record("kalmanShare", mean(outcomes.map(({ share }) => share)));
    reportLocalSizes(Float64Array.from(outcomes, ({ size }) => size), given.columns, context);
  });
}
