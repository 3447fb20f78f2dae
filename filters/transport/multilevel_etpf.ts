/**
 * The multilevel ensemble transform particle filter of Gregory, Cotter and Reich (2016). A large ensemble takes the
 * model's own steps, and ever smaller pairs of ensembles estimate what each halving of the step would change. Each of
 * them is an ETPF. The halves of a pair share their noise, and are paired again after each analysis.
 *
 * The estimate is a signed sum, so it has no members. Where its variance falls below zero or its mean leaves the bounds,
 * it is cut off, with a warning. Unlike the paper, the sizes stop falling at `leastMembers`: a pair that is too small
 * loses the truth, and its difference then spoils the sum.
 *
 * A localized filter pairs each variable or place separately, which gives the coarse half the fine one's dependence
 * between variables. It is then no longer the ETPF of the level below, so the sum does not telescope: a bias from the
 * ETPF remains however many members and levels there are. `pairing: "kept"` has none, but its pairs drift apart.
 */
import type { AnalysisContext, Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import type { Localization } from "../../lib/core/localization.ts";
import { applyBounds } from "../../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { asColumn, selectColumns, updating } from "../../lib/math/matrix.ts";
import { argsort, dot, sum } from "../../lib/math/vector.ts";
import {
  advanceLevels,
  LEVEL_SIZES,
  type LevelSizeOptions,
  type MultilevelEnsemble,
  multilevelMean,
  multilevelSizes,
  startLevels,
  telescopedMoments,
} from "./level_hierarchy.ts";
import { TRANSPORT_REACH, transportUpdate } from "./transport_update.ts";

/** The declaration of {@linkcode multilevelEtpf}. */
export const MULTILEVEL_ETPF = {
  kind: "filter",
  name: "multilevel-etpf",
  summary: "An ETPF with many members on long steps, corrected by ever fewer pairs of members on shorter ones.",
  reference: "Gregory, Cotter and Reich (2016)",
  create: multilevelEtpf,
  options: {
    ...LEVEL_SIZES.options,
    ...TRANSPORT_REACH,
    pairing: {
      type: "text",
      choices: ["optimal", "kept", "random"],
      default: "optimal",
      about: 'How fine and coarse members are paired after an analysis. "optimal" is the paper\'s; in a ' +
        'localized filter it reorders the coarse variables separately, which biases the estimate. "kept" leaves ' +
        'members with their partners, and has no such bias. "random" is a control that loses the gain.',
    },
  },
} as const;

/** The options of {@linkcode multilevelEtpf}. */
export type MultilevelEtpfOptions = Options<typeof MULTILEVEL_ETPF> & LevelSizeOptions & {
  localization?: Localization;
  transportSupport?: number;
};

function estimateOf(levels: MultilevelEnsemble, { model, warn }: Cycle): Estimate {
  const signed = telescopedMoments(levels), mean = applyBounds(asColumn(signed.mean.slice()), model.bounds).data;
  if (signed.variance.some((variance) => variance < 0)) {
    warn("A multilevel variance was negative, and is reported as 0. Use more members on the finer levels.");
  }
  if (mean.some((value, i) => value !== signed.mean[i])) {
    warn("A multilevel mean was out of bounds, and is reported at the bound. Use more members on the finer levels.");
  }
  return { mean, variance: signed.variance.map((variance) => Math.max(0, variance)) };
}

function recordLevels(levels: MultilevelEnsemble, { record }: Cycle): void {
  const { terms, standardError } = multilevelMean(levels);
  for (let level = 1; level < terms.length; level++) {
    record(`correction${level}`, sum(terms[level].mean.map(Math.abs)));
    if (terms[level].members > 1) record(`pairVariance${level}`, sum(terms[level].variance));
  }
  if (terms.every(({ members }) => members > 1)) record("estimatorVariance", dot(standardError, standardError));
}

/**
 * The multilevel ETPF, for any model that can take shorter steps. For each finer level l it records `correction`l, the
 * absolute mean of fine minus coarse, and `pairVariance`l, the variance of that difference; both are summed over the
 * variables, as is `estimatorVariance`. `effectiveSize` is level 0's. {@linkcode multilevelMean} gives other moments
 * from a step's `state`.
 *
 * @example
 * ```ts
 * import { doubleWell, multilevelEtpf, observe, twin } from "@sextant/sextant";
 * const experiment = twin({ model: doubleWell(), observations: observe({ errorStd: 0.8 }), cycles: 50 });
 * experiment.run(multilevelEtpf({ members: 1000, levels: 4 })).diagnostics.pairVariance4;
 * ```
 */
export function multilevelEtpf(options: MultilevelEtpfOptions): Filter<MultilevelEnsemble> {
  const resolved = resolveOptions(MULTILEVEL_ETPF, options), { name } = MULTILEVEL_ETPF;
  const sizes = multilevelSizes(resolved), transport = transportUpdate(name, resolved);
  const localized = resolved.localization !== undefined || resolved.transportSupport !== undefined;

  function assimilate({ base, pairs }: MultilevelEnsemble, cycle: Cycle): void {
    const { model, random } = cycle;
    if (localized && model.size > 1 && pairs.length > 0 && resolved.pairing === "optimal") {
      cycle.warn('Pairing place by place biases the estimate away from the ETPF\'s. Compare with "pairing": "kept".');
    }
    updating(base, (members) => transport.update(members, model, cycle));
    applyBounds(base, model.bounds);
    pairs.forEach((pair, k) => {
      const warn = (message: string) => cycle.warn(`On level ${k + 1}: ${message}`);
      const context: AnalysisContext = { ...cycle, record: () => {}, warn }, halves = [pair.fine, pair.coarse];
      if (resolved.pairing === "optimal") {
        updating(
          pair.fine,
          (fine) => updating(pair.coarse, (coarse) => transport.updatePair({ fine, coarse }, model, context)),
        );
      } else {
        for (const half of halves) updating(half, (members) => transport.update(members, model, context));
      }
      for (const half of halves) applyBounds(half, model.bounds);
      if (resolved.pairing !== "random") return;
      const draws = random.fork("pairing", k).fillUniform(new Float64Array(pair.coarse.columns));
      pair.coarse = selectColumns(pair.coarse, argsort(draws));
    });
  }

  return {
    settings: settingsOf(MULTILEVEL_ETPF, { ...resolved, levels: sizes.length - 1 }),
    start(start): MultilevelEnsemble {
      transport.check(start.model);
      return startLevels(start, sizes, name);
    },
    forecast(state, cycle): Estimate {
      advanceLevels(cycle.model, state, cycle, cycle.random);
      return estimateOf(state, cycle);
    },
    analyze(state, cycle): Estimate {
      if (cycle.batch.values.length > 0) assimilate(state, cycle);
      recordLevels(state, cycle);
      return estimateOf(state, cycle);
    },
  };
}
