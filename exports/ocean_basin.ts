export { CENTRAL_FORECAST, centralForecast } from "../filters/ensemble/central_forecast.ts";
export { BASIN_ERRORS, type BasinErrors } from "../models/layered_basin/errors.ts";
export { LAYERED_BASIN, type LayeredBasin, layeredBasin } from "../models/layered_basin/layered_basin.ts";
