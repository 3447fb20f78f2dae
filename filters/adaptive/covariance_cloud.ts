/** What the particle estimators of Q and of R share: their options, and the covariances that their particles stand for. */
import type { Covariance } from "../../lib/core/covariance.ts";
import type { AnalysisContext } from "../../lib/core/filter.ts";
import type { Geometry } from "../../lib/core/geometry.ts";
import { type DistanceTable, familyCovariance } from "./distance_family.ts";
import type { ErrorAssumptions } from "./estimator.ts";
import { type Cloud, PARAMETER_PARTICLES, particlesOf } from "./parameter_particles.ts";
import { ON_INVALID, type RepairPolicy } from "./repair.ts";

/** The options of an estimator of the covariance std² exp(-d² / length²). */
export const COVARIANCE_CLOUD = {
  std: { type: "number", positive: true, required: true, about: "It is the standard deviation to start from." },
  length: {
    type: "number",
    positive: true,
    required: true,
    about: "It is the horizontal distance at which the correlation is 1 / e, to start from.",
  },
  ...PARAMETER_PARTICLES.options,
  onInvalid: ON_INVALID,
} as const;

/** The options of their random walk. */
export const COVARIANCE_WALK = {
  stdStep: { type: "number", min: 0, about: "The random walk of std in one cycle; by default a tenth of its start." },
  lengthStep: { type: "number", min: 0, about: "The same for length." },
} as const;

/** The standard deviations of the walk. */
export function walkOf(options: { std: number; length: number; stdStep?: number; lengthStep?: number }): number[] {
  return [options.stdStep ?? options.std / 10, options.lengthStep ?? options.length / 10];
}

/** What a particle estimator carries. */
export interface CloudState {
  cloud: Cloud;
  geometry: Geometry;
}

/** Turns clouds into assumptions. These are asked for where nothing can be warned of, so a hook calls `announce`. */
export function cloudCovariances(key: "modelNoise" | "observationError", policy: RepairPolicy): {
  assumptions(cloud: Cloud, table: DistanceTable): ErrorAssumptions;
  announce(cloud: Cloud, table: DistanceTable, context: AnalysisContext): void;
} {
  const made = new WeakMap<Cloud, { table: DistanceTable; covariance: Covariance; warnings: string[] }>();
  function ofMean(cloud: Cloud, table: DistanceTable) {
    if (made.get(cloud)?.table !== table) {
      const warnings: string[] = [];
      const covariance = familyCovariance(table, cloud.mean, policy, { warn: (message) => warnings.push(message) });
      made.set(cloud, { table, covariance, warnings });
    }
    return made.get(cloud)!;
  }
  return {
    assumptions: (cloud, table) => ({
      [key]: ofMean(cloud, table).covariance,
      alternatives: (context) =>
        particlesOf(cloud).map((particle) => ({ [key]: familyCovariance(table, particle, policy, context) })),
    }),
    announce: (cloud, table, context) => ofMean(cloud, table).warnings.forEach((message) => context.warn(message)),
  };
}
