/**
 * Entropic optimal transport by Sinkhorn's iteration (Cuturi 2013), stabilised in the log domain. It stops on the error
 * of the marginals, which unlike the change of the scalings does not depend on constants in the costs' rows.
 */
import { type Options, resolveOptions } from "../core/options.ts";
import { InputError, NumericalError } from "../errors.ts";
import { sinkhornKernels } from "../wasm/built/sinkhorn.ts";
import { input, output, reserve, scoped, scratch } from "../wasm/memory.ts";
import { requireFiniteMembers, totalMass } from "./exact_transport.ts";
import { type Matrix, matrix, type MatrixLike, matrixOf, scale } from "./matrix.ts";
import { broadcast } from "./vector.ts";

/** The options of {@linkcode sinkhornTransport}. */
export const SINKHORN = {
  name: "Sinkhorn's iteration",
  options: {
    regularization: { type: "number", positive: true, required: true, about: "It weighs entropy, in units of cost." },
    supply: { type: "numbers", min: 0, about: "The sum of each row; by default 1 shared equally." },
    demand: { type: "numbers", min: 0, about: "The sum of each column, with the same total." },
    tolerance: { type: "number", positive: true, default: 1e-9, about: "The marginal error at which it stops." },
    iterations: { type: "integer", min: 1, max: 1e9, default: 10_000, about: "The sweeps after which it gives up." },
  },
} as const;

/** A plan that spreads its mass over all routes. */
export interface EntropicPlan {
  /** The mass from each source (rows) to each target. The rows sum to their supplies. */
  readonly masses: Matrix;
  /** The sum of each mass times its cost, without the entropy. */
  readonly cost: number;
  /** The sweeps taken. */
  readonly iterations: number;
  /** The total absolute error of the columns' sums, as a share of all mass. */
  readonly marginalError: number;
}

/** The iteration for valid costs and for masses that sum to 1. The caller must look at `marginalError`. */
export function solveSinkhorn(
  costs: Matrix,
  supply: Float64Array,
  demand: Float64Array,
  { regularization, tolerance, iterations }: { regularization: number; tolerance: number; iterations: number },
  masses: Matrix = matrix(costs.rows, costs.columns),
): EntropicPlan {
  const { rows, columns } = costs;
  return scoped(() => {
    const outcome = scratch(2),
      problem = [input(costs.data), 1 / regularization, input(supply), input(demand)] as const;
    const space = [reserve(rows + 3 * columns), output(masses.data), output(outcome)] as const;
    const sweeps = sinkhornKernels().sinkhorn(rows, columns, ...problem, tolerance, iterations, ...space);
    if (Number.isFinite(outcome[0] + outcome[1])) {
      return { masses, cost: outcome[1], iterations: sweeps, marginalError: outcome[0] };
    }
    throw new NumericalError(`Sinkhorn's iteration overflowed: the costs over ${regularization} are not finite.`);
  });
}

function sharesOf(given: number | ArrayLike<number> | undefined, count: number, what: string) {
  const masses = broadcast(given ?? 1 / count, count, `use ${what}`), total = totalMass(masses, what);
  return { shares: masses.map((mass) => mass / total), total };
}

/**
 * The plan that minimises its cost minus `regularization` times its entropy. Without convergence it throws a
 * `NumericalError`; the sweeps needed grow with the range of the costs over the regularization.
 *
 * @example
 * ```ts
 * import { sinkhornTransport } from "@sextant/sextant";
 * sinkhornTransport([[0, 1], [1, 0]], { regularization: 1 }).masses; // 0.366 on the diagonal, 0.134 off it
 * ```
 */
export function sinkhornTransport(costs: MatrixLike, options: Options<typeof SINKHORN>): EntropicPlan {
  const resolved = resolveOptions(SINKHORN, options), { regularization, tolerance } = resolved;
  const table = matrixOf(costs);
  requireFiniteMembers(table, "use the costs of a transport plan");
  const { shares: supply, total } = sharesOf(resolved.supply, table.rows, "the supplies");
  const { shares: demand, total: wanted } = sharesOf(resolved.demand, table.columns, "the demands");
  if (Math.abs(total - wanted) > 1e-9 * total) {
    throw new InputError(`Cannot balance a plan: the supplies sum to ${total}, and the demands to ${wanted}.`);
  }
  const plan = solveSinkhorn(table, supply, demand, resolved);
  if (plan.marginalError <= tolerance) return { ...plan, masses: scale(plan.masses, total), cost: total * plan.cost };
  const range = table.data.reduce((a, b) => Math.max(a, b)) - table.data.reduce((a, b) => Math.min(a, b));
  const cause = plan.marginalError < 1e-13
    ? 'That is rounding error: raise "tolerance".'
    : `The costs span ${(range / regularization).toPrecision(3)} times the regularization, and the more they span, ` +
      'the slower it is. Raise "regularization" or "iterations", or use exactTransport.';
  throw new NumericalError(
    `Sinkhorn's iteration did not converge in ${plan.iterations} sweeps: the marginals err by ` +
      `${plan.marginalError.toPrecision(3)}, and the tolerance is ${tolerance}. ${cause}`,
  );
}
