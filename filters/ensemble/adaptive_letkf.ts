/**
 * The LETKF as the German weather service runs it (Potthast et al. 2019, section 3a). At each analysis point the
 * anomalies of the analysis are relaxed toward the prior's, and then multiplied by the root of the point's spread ratio.
 * The paper leaves the order of those two open. See grid_transforms.ts for the ratio and the analysis grid.
 */
import { resolveOptions } from "../../lib/core/options.ts";
import type { EnsembleFilter } from "./ensemble_filter.ts";
import { GRID_TRANSFORM, gridTransformFilter, type GridTransformOptions } from "./grid_transforms.ts";

/** The declaration of {@linkcode adaptiveLetkf}. */
export const ADAPTIVE_LETKF = {
  kind: "filter",
  name: "adaptive-letkf",
  summary: "An LETKF whose inflation adapts place by place, and which can interpolate transforms from a coarse grid.",
  reference: "Potthast et al. (2019)",
  create: adaptiveLetkf,
  options: GRID_TRANSFORM.options,
} as const;

/**
 * The LETKF with local adaptive inflation. It records the mean `spreadRatio`. The paper relaxes by 0.75.
 *
 * @example
 * ```ts
 * import { adaptiveLetkf, gaspariCohn } from "@sextant/sextant";
 * const localization = gaspariCohn({ support: 2500 });
 * const filter = adaptiveLetkf({ members: 40, localization, gridSpacing: 800, relaxPerturbations: 0.75 });
 * ```
 */
export function adaptiveLetkf(options: GridTransformOptions): EnsembleFilter {
  const resolved = resolveOptions(ADAPTIVE_LETKF, options);
  const transform = { method: "kalman", parameter: resolved.relaxPerturbations, amplitude: Math.sqrt } as const;
  return gridTransformFilter(ADAPTIVE_LETKF, resolved, transform);
}
