/**
 * The three one-cycle estimates of H Q Hᵀ of Zhu et al. (2018). Let dᵢ be the innovation of member i before the last
 * noise, V the covariance of the dᵢ, and ⟨·⟩ the sum over members divided by N - 1. Each estimate is C - R - 2 V:
 *
 * - from innovations (their equation 8), C = ⟨d dᵀ⟩;
 * - from analysis residuals (A14), C = ⟨u uᵀ⟩ - ⟨(d - u)(d - u)ᵀ⟩;
 * - from cross products (A21), C is the symmetric part of ⟨d uᵀ⟩.
 *
 * Here uᵢ = L⁻¹ (y - H xᵢ) with L = I - H K, so dᵢ - uᵢ is L⁻¹ times the random part of the member's move. The paper
 * inverts L by an SVD, where L⁻¹ = I + H Q Hᵀ R⁻¹ serves. Applied to the members, it lets the band be formed alone.
 */
import { bandWithin } from "../../lib/core/covariance.ts";
import { moments } from "../../lib/core/ensemble.ts";
import type { Cycle, Estimate } from "../../lib/core/filter.ts";
import { type Batch, residualsOf } from "../../lib/core/observations.ts";
import { type Options, resolveOptions } from "../../lib/core/options.ts";
import { InputError } from "../../lib/errors.ts";
import { addBandProducts, addBands, type BandMatrix, tabulateBand, zeroBand } from "../../lib/math/band.ts";
import {
  addScaled,
  asColumn,
  type Matrix,
  selectRows,
  shiftRows,
  temporary,
  temporaryCopy,
} from "../../lib/math/matrix.ts";
import { scaleColumns } from "../../lib/math/scatter.ts";
import { indicesUpTo } from "../../lib/math/vector.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import { conditionNoise } from "../particle/conditioned_noise.ts";
import { type NoiselessForecast, predictedCovariance } from "./estimator.ts";

/** The options of {@linkcode bandedNoiseSample}. */
export const BANDED_NOISE_SAMPLE = {
  name: "banded-noise",
  options: {
    from: {
      type: "text",
      choices: ["innovations", "residuals", "cross-products"],
      default: "innovations",
      about: "What it is made from. The last two use the analysis, are noisier, and need iewpf or optimal-sir.",
    },
    halfWidth: {
      type: "integer",
      min: 0,
      default: 5,
      about: "The diagonals on each side of the main one that are estimated. The band does not wrap around.",
    },
    unbiased: {
      type: "boolean",
      default: false,
      about: "Whether uncentred products are divided by N. The paper's N - 1 adds (Q + R + 2V) / (N - 1).",
    },
    spreadFactor: {
      type: "number",
      min: 0,
      default: 2,
      about: "The multiple of the forecast covariance V to take off.",
    },
    rows: { type: "data", about: "The observations to use, in this order. By default all are used." },
  },
} as const;

const { name } = BANDED_NOISE_SAMPLE;

/** C - `spreadFactor` V for a Gaussian forecast, whose C is the limit of many members: d dᵀ + V. */
function gaussianExcess(noiseless: Estimate, batch: Batch, rows: ArrayLike<number>, halfWidth: number, factor: number) {
  const d = residualsOf(asColumn(noiseless.mean), batch).data, v = predictedCovariance(noiseless, batch.operator);
  const element = (a: number, b: number) => d[a] * d[b] + (1 - factor) * v.data[a * v.columns + b];
  return tabulateBand(rows.length, halfWidth, (i, j) => element(rows[i], rows[j]));
}

/**
 * One cycle's estimate of H Q Hᵀ times the step's share of Q, as a band over the observations. It is right only on
 * average, and is no covariance by itself. Its first arguments are those of an estimator's `afterAnalysis`.
 *
 * @example
 * ```ts
 * import { type Estimator, bandedNoiseSample } from "@sextant/sextant";
 * const afterAnalysis: Estimator["afterAnalysis"] = (_state, { noiseless, analysis }, cycle) => {
 *   if (noiseless) cycle.record("first variance", bandedNoiseSample({ noiseless, analysis }, cycle, { halfWidth: 0 }).data[0]);
 * };
 * ```
 */
export function bandedNoiseSample(
  { noiseless, analysis }: { noiseless: NoiselessForecast; analysis: Estimate },
  { model, batch }: Pick<Cycle, "model" | "batch">,
  options: Options<typeof BANDED_NOISE_SAMPLE> & { rows?: ArrayLike<number> } = {},
): BandMatrix {
  const { from, halfWidth, unbiased, spreadFactor } = resolveOptions(BANDED_NOISE_SAMPLE, options);
  const { members, weights } = noiseless, { covariance: r } = batch.error, rows = options.rows ?? indicesUpTo(r.size);
  const errors = bandWithin(options.rows ? r.select(rows) : r, halfWidth);
  if (from !== "innovations" && !(members && analysis.members?.columns === members.columns)) {
    throw new InputError(`Cannot run ${name} from ${from}: each member of the analysis must have its own forecast.`);
  }
  if (!members) return addBands(gaussianExcess(noiseless, batch, rows, halfWidth, spreadFactor), errors, -1);

  return scoped(() => {
    const count = members.columns,
      excess = zeroBand(rows.length, halfWidth),
      factor = 1 / (unbiased ? count : count - 1);
    const residuals = (states: Matrix) => residualsOf(states, batch, temporary(r.size, count));
    const chosen = (values: Matrix) => selectRows(values, rows, temporary(rows.length, count));
    const roots = weights?.map((weight) => Math.sqrt(count * weight));
    const weighted = (values: Matrix) => roots ? scaleColumns(values, roots) : values;

    const d = chosen(residuals(members)), centre = moments(d, weights).mean.map((value) => -value);
    const anomalies = weighted(shiftRows(temporaryCopy(d), centre));
    addBandProducts(excess, anomalies, anomalies, -spreadFactor / (count - 1));
    weighted(d);
    if (from === "innovations") return addBands(addBandProducts(excess, d, d, factor), errors, -1);

    const noise = conditionNoise(model, batch, noiseless.noiseShare, name);
    const u = weighted(chosen(noise.innovationsOf(residuals(analysis.members!))));
    if (from === "cross-products") return addBands(addBandProducts(excess, d, u, factor), errors, -1);
    const moves = addScaled(d, u, -1);
    return addBands(addBandProducts(addBandProducts(excess, u, u, factor), moves, moves, -factor), errors, -1);
  });
}
