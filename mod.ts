/**
 * Sextant: models, filters and experiments for data assimilation. Importing it needs no permission. Figures are in
 * `./plot`, file formats in `./io`, parallel jobs in `./jobs`, and reproductions' reports in `./report`.
 *
 * @example
 * ```ts
 * import { gaspariCohn, letkf, lorenz96, observe, twin } from "@sextant/sextant";
 *
 * const experiment = twin({ model: lorenz96(), observations: observe({ stride: 2, errorStd: 1 }), cycles: 200 });
 * const result = experiment.run(letkf({ members: 20, inflation: 1.02, localization: gaspariCohn({ support: 15 }) }));
 * result.rmse.analysis;
 * ```
 *
 * @module
 */
export * from "./lib/mod.ts";
export * from "./models/mod.ts";
export * from "./filters/mod.ts";
