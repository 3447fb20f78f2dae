/**
 * Ensemble Riemannian data assimilation (Tamang et al. 2022). The analysis is a Wasserstein barycentre of the forecast
 * members and of perturbed observations: a transport plan couples the two, and each new member lies on the line between
 * a pair drawn from that plan. It is no Bayesian update, and so bears biases that the errors' laws do not describe.
 *
 * The paper gives no regularization for its filters; the default follows the costs' scale. Sinkhorn's iteration stops on
 * the error of the marginals, where the paper watches the change of the scalings.
 */
import { anomaliesOf } from "../../lib/core/ensemble.ts";
import type { AnalysisContext } from "../../lib/core/filter.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { InputError, NumericalError } from "../../lib/errors.ts";
import { denseOfPlan, solveTransport } from "../../lib/math/exact_transport.ts";
import {
  addScaled,
  columnSquares,
  type Matrix,
  scale,
  selectColumns,
  selectRows,
  shiftRows,
  temporary,
  temporaryCopy,
  transpose,
} from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import type { Random } from "../../lib/math/random.ts";
import { solveSinkhorn } from "../../lib/math/sinkhorn.ts";
import { firstNonFinite, mean, pick, sum } from "../../lib/math/vector.ts";
import { type EnsembleFilter, ensembleFilter, MEMBERS } from "../ensemble/ensemble_filter.ts";
import { INFLATION, type InflationOptions, withInflation } from "../ensemble/inflation.ts";
import { multinomialResampling } from "../particle/resampling.ts";

/** The declaration of {@linkcode enrda}. */
export const ENRDA = {
  kind: "filter",
  name: "enrda",
  summary: "The Wasserstein barycentre of the forecast and of perturbed observations of every variable.",
  reference: "Tamang et al. (2022)",
  create: enrda,
  options: {
    members: MEMBERS,
    forecastWeight: {
      type: "number",
      min: 0,
      max: 1,
      about: "The displacement η: 1 keeps the forecast, and 0 the observations. By default it is tr R / (tr R + the " +
        "plan's cost) in each cycle.",
    },
    observationSamples: {
      type: "integer",
      min: 1,
      about: "The number of perturbed observations; by default as many as there are members.",
    },
    regularization: {
      type: "number",
      min: 0,
      about:
        "The weight γ of the plan's entropy, in units of squared distance; 0 gives exact transport. By default it " +
        "is half the standard deviation of the costs, less their row and column means.",
    },
    tolerance: {
      type: "number",
      positive: true,
      default: 1e-4,
      about: "The share of misplaced mass at which Sinkhorn's iteration stops.",
    },
    iterations: {
      type: "integer",
      min: 1,
      max: 1e9,
      default: 300,
      about: "The sweeps after which it stops anyway, with a warning.",
    },
    ...INFLATION.options,
  },
} as const;

/** The options of {@linkcode enrda}. */
export type EnrdaOptions = Options<typeof ENRDA> & InflationOptions & { members: number };
type Resolved = EnrdaOptions & { tolerance: number; iterations: number };

/** The observation of each state variable. Any batch but one direct observation of each is refused. */
function observationOfEach({ operator: { indices }, values, time }: Batch, size: number): Int32Array {
  const order = new Int32Array(size).fill(-1);
  indices?.forEach((variable, k) => order[variable] = k);
  const unseen = order.indexOf(-1);
  if (unseen < 0 && values.length === size) return order;
  let cause = unseen < 0 ? `there are ${values.length} for ${size} variables` : `variable ${unseen + 1} has none`;
  if (!indices) cause = "their operator is not a selection of variables";
  throw new InputError(
    `Cannot use enrda at time ${time}: it needs one direct observation of every variable, and ${cause}.`,
  );
}

/** Squared distances by one product, about the mean of `a` so that little cancels. */
function costsBetween(a: Matrix, b: Matrix): Matrix {
  const { mean: centre, anomalies } = anomaliesOf(a, 1, temporary(a.rows, a.columns));
  const others = shiftRows(temporaryCopy(b), centre.map((value) => -value));
  const costs = multiply(anomalies, others, { transposeA: true, factor: -2, out: temporary(a.columns, b.columns) });
  const own = columnSquares(anomalies), theirs = columnSquares(others), { data } = costs;
  for (let i = 0, k = 0; i < a.columns; i++) for (let j = 0; j < b.columns; j++) data[k++] += own[i] + theirs[j];
  if (firstNonFinite(data) < 0) return costs;
  throw new NumericalError("The members are so far from the observations that their squared distances overflow.");
}

/** Row and column constants do not change the plan, so they are left out of the costs' scale. */
function defaultRegularization(costs: Matrix): number {
  const flipped = transpose(anomaliesOf(costs, 1, temporary(costs.rows, costs.columns)).anomalies);
  const std = Math.sqrt(sum(columnSquares(anomaliesOf(flipped, 1, flipped).anomalies)) / costs.data.length);
  // The floor keeps a collapsed ensemble's plan from following rounding errors.
  return Math.max(std / 2, 1e-12 * mean(costs.data), 1e-290);
}

function planFor(costs: Matrix, options: Resolved, context: AnalysisContext): { masses: Matrix; cost: number } {
  const { rows, columns } = costs, { regularization = defaultRegularization(costs), tolerance, iterations } = options;
  const supply = new Float64Array(rows).fill(1 / rows), demand = new Float64Array(columns).fill(1 / columns);
  if (regularization === 0) {
    const exact = solveTransport(costs, supply, demand);
    return { masses: denseOfPlan(exact), cost: exact.cost };
  }
  const plan = solveSinkhorn(
    costs,
    supply,
    demand,
    { regularization, tolerance, iterations },
    temporary(rows, columns),
  );
  context.record("iterations", plan.iterations);
  context.record("marginalError", plan.marginalError);
  if (plan.marginalError > tolerance) {
    context.warn(
      `Sinkhorn's iteration did not converge in ${iterations} sweeps, as the regularization is small beside the costs. ` +
        'The observations\' samples were used unevenly. Raise "regularization" or "iterations", or set the first to 0.',
    );
  }
  return plan;
}

/** Draws of the batch's errors. Gaussian ones are made in kernel memory, which saves three large copies. */
function errorsInScope({ error }: Batch, count: number, random: Random): Matrix {
  if (error.name !== "gaussian") return error.sample(count, random);
  const draws = temporary(error.covariance.size, count);
  random.fillNormal(draws.data);
  return error.covariance.colour(draws);
}

function update(members: Matrix, options: Resolved, context: AnalysisContext): void {
  const { batch, random } = context, { rows: size, columns: count } = members;
  const order = observationOfEach(batch, size), samples = options.observationSamples ?? count;
  const errors = selectRows(errorsInScope(batch, samples, random), order, temporary(size, samples));
  const perturbed = shiftRows(errors, pick(batch.values, order));
  const { masses, cost } = planFor(costsBetween(members, perturbed), options, context);
  const errorVariance = sum(batch.error.covariance.variances);
  const weight = options.forecastWeight ?? errorVariance / (errorVariance + cost);
  context.record("forecastWeight", weight);
  context.record("transportCost", cost);

  const pairs = multinomialResampling(masses.data, random, count);
  const forecasts = selectColumns(members, pairs.map((pair) => Math.floor(pair / samples)), temporary(size, count));
  selectColumns(perturbed, pairs.map((pair) => pair % samples), members);
  addScaled(scale(members, 1 - weight), forecasts, weight);
}

/**
 * Ensemble Riemannian data assimilation: EnRDA-I with a `forecastWeight`, and EnRDA-II without. Distances add up all
 * variables, so those should share a unit. It records `forecastWeight`, `transportCost`, `iterations` and `marginalError`.
 *
 * @example
 * ```ts
 * import { enrda } from "@sextant/sextant";
 * const filter = enrda({ members: 50, forecastWeight: 0.44, regularization: 10 });
 * ```
 */
export function enrda(options: EnrdaOptions): EnsembleFilter {
  const resolved = resolveOptions(ENRDA, options);
  const settings = { ...settingsOf(ENRDA, resolved), members: resolved.members };
  return ensembleFilter(
    settings,
    withInflation({ update: (members, _space, context) => update(members, resolved, context) }, resolved),
  );
}
