/** The jobs: the preparation of the fine flow, and the filter's runs. */
export { prepare, spinUp } from "./preparation.ts";
export { assimilate, weighOnce } from "./filtering.ts";
