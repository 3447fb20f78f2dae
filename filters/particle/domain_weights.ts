/** The weights of particles in each local domain, from the observations that reach it. */
import { InputError, NumericalError } from "../../lib/errors.ts";
import type { AnalysisContext } from "../../lib/core/filter.ts";
import type { Neighbours } from "../../lib/core/localization.ts";
import { type Batch, residualsOf } from "../../lib/core/observations.ts";
import {
  checkedIndices,
  type Matrix,
  matrix,
  requireShape,
  row,
  scaleRows,
  selectRows,
  shiftRows,
  temporary,
} from "../../lib/math/matrix.ts";
import { mean } from "../../lib/math/vector.ts";
import { localResamplingKernels } from "../../lib/wasm/built/local_resampling.ts";
import { vectorKernels } from "../../lib/wasm/built/vector.ts";
import { inout, input, output, scoped } from "../../lib/wasm/memory.ts";
import { parallel } from "../../lib/wasm/threads.ts";
import { reportWeights } from "./particle_filter.ts";

/**
 * The log-likelihood of each particle (columns) in each domain (rows), where `near` lists the domain's observations and
 * their tapers. It may write to `out` and return that. The floor of the filter acts on the values as they are given.
 */
export type DomainLikelihood = (particles: Matrix, batch: Batch, near: Neighbours, out: Matrix) => Matrix;

const LOG_TWO_PI = Math.log(2 * Math.PI);

/** For errors that depend on each other: the joint density of each domain's own. */
function jointLikelihoods(residuals: Matrix, { error }: Batch, near: Neighbours, out: Matrix): void {
  if (error.name !== "gaussian" && near.weights.some((weight) => weight !== 1)) {
    throw new InputError(
      `Cannot taper "${error.name}" errors, which are neither independent nor Gaussian. Use the "boxcar" taper.`,
    );
  }
  out.data.fill(0);
  for (let domain = 0; domain < out.rows; domain++) {
    const first = near.starts[domain], last = near.starts[domain + 1];
    if (first === last) continue;
    scoped(() => {
      const observations = near.indices.subarray(first, last), law = error.select(observations);
      const local = selectRows(residuals, observations, temporary(last - first, out.columns));
      const logDensity = law.logDensity(scaleRows(local, near.weights.slice(first, last).map(Math.sqrt)));
      const constant = (local.rows * LOG_TWO_PI + law.covariance.logDeterminant()) / 2;
      row(out, domain).set(logDensity.map((value) => value + constant));
    });
  }
}

/**
 * The {@linkcode DomainLikelihood} of the batch's own error law. Independent errors have their densities raised to the
 * power of the taper; correlated Gaussian ones are tapered as in the LETKF. Densities are taken relative to the peak of
 * a Gaussian of the same covariance, so they have no units, and Gaussian errors give -½ (y - H x)ᵀ R⁻¹ (y - H x).
 *
 * @example
 * ```ts
 * import { domainLikelihood, scale, smoothedLocalSir } from "@sextant/sextant";
 * const tempered = smoothedLocalSir({
 *   members: 50,
 *   localization: { support: 4 },
 *   likelihood: (particles, batch, near, out) => scale(domainLikelihood(particles, batch, near, out), 0.5),
 * });
 * ```
 */
export function domainLikelihood(
  particles: Matrix,
  batch: Batch,
  near: Neighbours,
  out: Matrix = matrix(near.starts.length - 1, particles.columns),
): Matrix {
  const { error, values } = batch, { columns } = particles;
  requireShape(out, near.starts.length - 1, columns, "store local likelihoods");
  checkedIndices(near.indices, values.length, "weigh the observations of a domain");
  scoped(() => {
    const residuals = residualsOf(particles, batch, temporary(values.length, columns));
    if (!error.toLogDensities) return jointLikelihoods(residuals, batch, near, out);
    const constants = error.covariance.variances.map((variance) => (LOG_TWO_PI + Math.log(variance)) / 2);
    const terms = shiftRows(error.toLogDensities(residuals), constants);
    const lists = [input(near.starts), input(near.indices), input(near.weights)] as const;
    vectorKernels().sparseProduct(out.rows, columns, ...lists, input(terms.data), output(out.data));
  });
  return out;
}

/** Log-likelihoods that span less than this come from particles that differ by little more than rounding. */
const INDISTINCT = 1e-10;

/**
 * Turns each domain's log-likelihoods into weights in place, after adding `floor` to the likelihoods. It records and
 * returns the mean effective size. That hides a collapse in a few domains, and reads as healthy where the floor has
 * taken over or the particles coincide, so each of these has its own warning.
 */
export function weighDomains(table: Matrix, near: Neighbours, floor: number, context: AnalysisContext): number {
  const { rows, columns } = table, logFloor = Math.log(floor), summary = new Float64Array(3 * rows);
  scoped(() => {
    const task = { items: rows, cost: 5 * columns, work: 0 };
    parallel(localResamplingKernels().weighDomains, task, columns, inout(table.data), logFloor, output(summary));
  });
  const sizes = new Float64Array(rows);
  let worst = 0, floored = 0, indistinct = 0;
  for (let domain = 0; domain < rows; domain++) {
    const least = summary[3 * domain + 1], greatest = summary[3 * domain + 2];
    sizes[domain] = summary[3 * domain];
    if (Number.isNaN(sizes[domain])) {
      const cause = greatest === -Infinity ? "every particle has zero weight" : "a log-likelihood is NaN or infinite";
      throw new NumericalError(`Cannot weigh the particles of local domain ${domain + 1}: ${cause}.`);
    }
    if (sizes[domain] < sizes[worst]) worst = domain;
    if (near.starts[domain] === near.starts[domain + 1]) continue;
    if (greatest < logFloor) floored++;
    if (greatest - least < INDISTINCT) indistinct++;
  }
  const size = mean(sizes);
  context.record("effectiveSize", size);
  context.record("flooredShare", floored / rows);
  reportWeights(row(table, worst), {
    ...context,
    record: (_name, least) => context.record("leastEffectiveSize", least),
    warn: () =>
      context.warn("The weights collapsed onto one particle in some places. Use more particles or a smaller support."),
  });
  if (floored) {
    context.warn(
      'In some places every likelihood was under "likelihoodFloor", so the observations there had little or no ' +
        "effect. Lower the floor, or use a smaller support.",
    );
  }
  if (indistinct) {
    context.warn(
      "In some places all particles predict the same observations, so their equal weights say nothing. If the " +
        "ensemble has collapsed, add noise to the model or to the particles.",
    );
  }
  return size;
}
