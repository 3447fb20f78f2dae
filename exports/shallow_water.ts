export { SPECTRAL_RANDOM_FIELD, type SpectralRandomField, spectralRandomField } from "../lib/math/spectral_field.ts";
export * from "../models/rotating_shallow_water/rotating_shallow_water.ts";
