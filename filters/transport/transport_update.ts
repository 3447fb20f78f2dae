/** The analysis step that the single-level and the multilevel ETPF share: weigh, transport and pair. */
import { domainsOf } from "../../lib/core/domains.ts";
import type { AnalysisContext } from "../../lib/core/filter.ts";
import {
  LOCALIZATION,
  type Localization,
  neighbours,
  neighboursInScope,
  requireGeometry,
  requirePlaces,
} from "../../lib/core/localization.ts";
import type { Space } from "../../lib/core/model.ts";
import { resolveOptions } from "../../lib/core/options.ts";
import type { LevelPair } from "../../lib/core/refinement.ts";
import { normalizeLogWeights } from "../../lib/core/weights.ts";
import { sweepRows, transportRows } from "../../lib/math/ensemble_transport.ts";
import { linearAssignment, squaredDistanceCosts } from "../../lib/math/exact_transport.ts";
import {
  type Matrix,
  matrix,
  requireShape,
  row,
  scaleRows,
  selectRows,
  temporary,
  temporaryCopy,
} from "../../lib/math/matrix.ts";
import { indicesUpTo, pick } from "../../lib/math/vector.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import { LOCALIZED } from "../ensemble/ensemble_kalman.ts";
import { domainLikelihood, weighDomains } from "../particle/domain_weights.ts";
import { observationLikelihood, reportWeights } from "../particle/particle_filter.ts";

/** The options that localize an ensemble transform. */
export const TRANSPORT_REACH = {
  localization: { ...LOCALIZED, about: "The taper on the observations, which gives each place its own weights." },
  transportSupport: {
    type: "number",
    min: 0,
    about: "The distance at which variables stop counting in a place's transport cost, under the localization's " +
      "taper or else a triangular one. 0 moves each variable on its own, which is by far the fastest, and is the " +
      "default with a localization. Without either, the whole state moves by one plan.",
  },
} as const;

/** The weights of the members: state row i has those in row `rowOf[i]` of `table`. */
interface Weights {
  table: Matrix;
  rowOf: Int32Array;
  logLikelihood?: number;
}

/** State rows that move by one plan, and the coordinates in which that plan measures distance. */
interface Group {
  rows: Int32Array;
  /** The result must not outlive the enclosing `scoped`. */
  pointsOf(members: Matrix): Matrix;
}

/** An ensemble transform with its localization settled. It works in place, on matrices in kernel memory. */
export interface TransportUpdate {
  /** Refuses a state that it cannot localize. */
  check(space: Space): void;
  /** Transforms one ensemble. With global weights it returns the batch's log-likelihood. */
  update(members: Matrix, space: Space, context: AnalysisContext): number | undefined;
  /** Transforms both halves of a pair, and reorders the coarse one to lie as near to the fine one as it can. */
  updatePair(pair: LevelPair, space: Space, context: AnalysisContext): void;
}

/** The transform that the options describe, for the filter `name`. */
export function transportUpdate(
  name: string,
  options: { localization?: Localization; transportSupport?: number },
): TransportUpdate {
  const localization = options.localization && resolveOptions(LOCALIZATION, options.localization);
  const support = options.transportSupport ?? (localization ? 0 : undefined);
  const costTaper: Localization | undefined = support ? { taper: "triangular", ...localization, support } : undefined;
  const sweeps = (space: Space) => support === 0 || space.size === 1;

  function weigh(members: Matrix, space: Space, context: AnalysisContext): Weights {
    const { batch } = context, { rows, columns } = members, rowOf = new Int32Array(rows);
    if (!localization) {
      const { weights, logTotal } = normalizeLogWeights(observationLikelihood(members, batch));
      reportWeights(weights, context);
      return { table: matrix(1, columns, weights), rowOf, logLikelihood: logTotal - Math.log(columns) };
    }
    const geometry = requireGeometry(space, name), domains = domainsOf(geometry.places, localization);
    requireShape(members, domains.rows.length, columns, "give every state variable a place");
    const near = neighboursInScope(geometry, domains.places, requirePlaces(batch, name), localization);
    const table = domainLikelihood(members, batch, near, temporary(domains.places.x.length, columns));
    weighDomains(table, near, 0, context);
    domains.rows.forEach((i, k) => rowOf[i] = domains.owners[k]);
    return { table, rowOf };
  }

  function* groupsOf(space: Space): Generator<Group> {
    if (!costTaper) return yield { rows: indicesUpTo(space.size), pointsOf: (members) => members };
    const geometry = requireGeometry(space, name), { places, rows, starts } = domainsOf(geometry.places, costTaper);
    const near = neighbours(geometry, places, geometry.places, costTaper);
    for (let domain = 0; domain < places.x.length; domain++) {
      const first = near.starts[domain], end = near.starts[domain + 1];
      const counted = near.indices.subarray(first, end), roots = near.weights.slice(first, end).map(Math.sqrt);
      yield {
        rows: rows.subarray(starts[domain], starts[domain + 1]),
        pointsOf: (members) => scaleRows(selectRows(members, counted, temporary(end - first, members.columns)), roots),
      };
    }
  }

  function update(members: Matrix, space: Space, context: AnalysisContext): number | undefined {
    return scoped(() => {
      const { table, rowOf, logLikelihood } = weigh(members, space, context);
      if (sweeps(space)) {
        sweepRows(members, table, rowOf);
        return logLikelihood;
      }
      const prior = temporaryCopy(members);
      for (const { rows, pointsOf } of groupsOf(space)) {
        scoped(() => transportRows(prior, rows, pointsOf(prior), row(table, rowOf[rows[0]]), members));
      }
      return logLikelihood;
    });
  }

  function pairByAssignment({ fine, coarse }: LevelPair, space: Space): void {
    const unpaired = temporaryCopy(coarse), costs = temporary(fine.columns, fine.columns);
    for (const { rows, pointsOf } of groupsOf(space)) {
      const partners = scoped(() => linearAssignment(squaredDistanceCosts(pointsOf(fine), pointsOf(unpaired), costs)));
      for (const i of rows) row(coarse, i).set(pick(row(unpaired, i), partners));
    }
  }

  return {
    check(space): void {
      if (localization || costTaper) requireGeometry(space, name);
    },
    update,
    updatePair: (pair, space, context) =>
      scoped(() => {
        if (!sweeps(space)) {
          update(pair.fine, space, context);
          update(pair.coarse, space, context);
          return pairByAssignment(pair, space);
        }
        // On a line the best pairing is by rank, so the coarse values take the fine members' order as they are made.
        const fine = weigh(pair.fine, space, context), coarse = weigh(pair.coarse, space, context);
        const ranks = sweepRows(pair.fine, fine.table, fine.rowOf);
        sweepRows(pair.coarse, coarse.table, coarse.rowOf, ranks);
      }),
  };
}
