/** The driver of domain localization: a local filter is a transform that it applies to each domain in turn. */
import { domainsOf } from "../../lib/core/domains.ts";
import { type Localization, neighbours, requireGeometry, requirePlaces } from "../../lib/core/localization.ts";
import type { Space } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { departures, type Whitened } from "../../lib/core/whitening.ts";
import { asColumn, type Matrix, row, scaleRows, selectRows, temporary, updating } from "../../lib/math/matrix.ts";
import { pick } from "../../lib/math/vector.ts";
import { scoped } from "../../lib/wasm/memory.ts";
import { applyTransform } from "./etkf.ts";

/** One domain and the observations that reach it. Its whitened view is already tapered, and lasts only for the call. */
export interface LocalDomain extends Whitened {
  /** Its number. */
  readonly index: number;
  /** The state's rows in it. */
  readonly rows: Int32Array;
  /** The observations that reach it; at least one. */
  readonly observations: Int32Array;
  /** The taper's value for each of them. */
  readonly weights: Float64Array;
}

/**
 * Updates each domain that observations reach to its mean plus its anomalies times `transform(domain)`. With a taper
 * matrix W, the local inverse error covariance is W^1/2 R⁻¹ W^1/2, where R is the block of the local observations. The
 * batch's operator reads `observed`, if that is given in place of the members.
 */
export function transformEachDomain(
  members: Matrix,
  space: Space,
  batch: Batch,
  localization: Localization,
  transform: (domain: LocalDomain) => Matrix,
  observed?: Matrix,
): void {
  const geometry = requireGeometry(space, "the analysis"), domains = domainsOf(geometry.places, localization);
  const near = neighbours(geometry, domains.places, requirePlaces(batch, "the analysis"), localization);
  updating(members, (x) => {
    const all = departures(observed ?? x, batch, temporary(batch.values.length, x.columns));
    for (let index = 0; index + 1 < near.starts.length; index++) {
      const [first, last] = near.starts.subarray(index, index + 2);
      if (first === last) continue;
      scoped(() => {
        const observations = near.indices.subarray(first, last), weights = near.weights.subarray(first, last);
        const errors = batch.error.covariance.select(observations), roots = weights.map(Math.sqrt);
        const anomalies = selectRows(all.anomalies, observations, temporary(last - first, x.columns));
        const innovation = pick(all.innovation, observations);
        for (const part of [anomalies, asColumn(innovation)]) errors.whiten(scaleRows(part, roots));
        const rows = domains.rows.subarray(domains.starts[index], domains.starts[index + 1]);
        const local = selectRows(x, rows, temporary(rows.length, x.columns));
        applyTransform(local, transform({ index, rows, observations, weights, anomalies, innovation }));
        rows.forEach((i, k) => row(x, i).set(row(local, k)));
      });
    }
  });
}
