/** The ordinary ensemble filter: every member is forecast by the model, and an analysis updates them. */
import { InputError } from "../../lib/errors.ts";
import { moments } from "../../lib/core/ensemble.ts";
import type { Analysis, Estimate, Filter, Start } from "../../lib/core/filter.ts";
import { applyBounds, integrate } from "../../lib/core/model.ts";
import type { Settings } from "../../lib/core/options.ts";
import { forgetsOldMembers, lastingCopy } from "../../lib/core/recycling.ts";
import { pooled } from "../../lib/math/allocation.ts";
import { type Matrix, temporaryCopy } from "../../lib/math/matrix.ts";
import { requireMemory, scoped } from "../../lib/wasm/memory.ts";

/** What an ensemble filter carries. */
export interface EnsembleState {
  /** The members. Each forecast and analysis replaces the matrix and leaves the old one as it was. */
  members: Matrix;
  /** What the analysis carries from cycle to cycle. */
  carried: unknown;
}

/** A filter that is an analysis plus the ordinary forecast. */
export interface EnsembleFilter extends Filter<EnsembleState> {
  /** The analysis, inflation included. */
  readonly analysis: Analysis;
}

/** The `members` option of every ensemble and particle filter. */
export const MEMBERS = { type: "integer", min: 2, required: true, about: "The number of members." } as const;

/** The initial members, after a check that a filter's few working copies of them fit in memory. */
export function initialMembers({ model, prior, random }: Start, count: number): Matrix {
  if (!Number.isInteger(count) || count < 2) {
    throw new InputError(`Cannot start an ensemble: it needs at least 2 members, received ${count}.`);
  }
  requireMemory(4 * model.size * count, `run ${count} members of ${model.size} variables`);
  return applyBounds(prior.sample(count, random), model.bounds);
}

/** Lets `change` work on a copy of the members in kernel memory, and stores and summarises the outcome. */
export function replaceMembers(
  state: { members: Matrix },
  change: (members: Matrix) => number | void,
  weights?: Float64Array,
): Estimate {
  return scoped(() => {
    const working = temporaryCopy(state.members), logLikelihood = pooled(() => change(working)) ?? undefined;
    const { mean, variance } = moments(working, weights);
    return { mean, variance, members: state.members = lastingCopy(state, working), weights, logLikelihood };
  });
}

/**
 * Makes a filter of an analysis.
 *
 * @example
 * ```ts
 * import { ensembleFilter } from "@sextant/sextant";
 * const freeRun = ensembleFilter({ name: "free", members: 10 }, { update() {} });
 * ```
 */
export function ensembleFilter(settings: Settings & { members: number }, analysis: Analysis): EnsembleFilter {
  return forgetsOldMembers<EnsembleFilter>({
    settings,
    analysis,
    start(start): EnsembleState {
      const carried = analysis.start?.(start.model, settings.members, start.random.fork("analysis"));
      return { members: initialMembers(start, settings.members), carried };
    },
    forecast: (state, cycle) =>
      replaceMembers(state, (members) => void integrate(cycle.model, members, cycle, cycle.random)),
    analyze: (state, cycle) =>
      replaceMembers(state, (members) => {
        if (cycle.batch.values.length === 0) return 0;
        const logLikelihood = analysis.update(members, cycle.model, cycle, state.carried);
        applyBounds(members, cycle.model.bounds);
        return logLikelihood;
      }),
  });
}
