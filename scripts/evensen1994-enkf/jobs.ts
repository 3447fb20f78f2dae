/** The jobs of Evensen (1994). */
export { covarianceForecast, monteCarloForecast } from "./forecast_jobs.ts";
export { gains, twinRun } from "./filter_jobs.ts";
