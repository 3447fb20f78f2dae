/** The public filters, and the parts that they are made of. */
export * from "./adaptive/anderson_inflation.ts";
export type { InflationBelief } from "./adaptive/belief.ts";
export * from "./adaptive/particle_inflation.ts";
export * from "./ensemble/enkf.ts";
export * from "./ensemble/ensemble_filter.ts";
export * from "./ensemble/ensemble_kalman.ts";
export * from "./ensemble/etkf.ts";
export * from "./ensemble/inflation.ts";
export * from "./ensemble/letkf.ts";
export * from "./ensemble/local.ts";
export * from "./ensemble/serial.ts";
export * from "./kalman/kalman.ts";
export * from "./kalman/smoother.ts";
export * from "./particle/particle_filter.ts";
export * from "./particle/resampling.ts";
export * from "./particle/sir.ts";
