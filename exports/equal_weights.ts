export {
  addBandProducts,
  addBands,
  bandCholeskyLogDeterminant,
  type BandDiagonals,
  type BandMatrix,
  bandMatrix,
  denseOfBand,
  diagonalsOfBand,
  multiplyBand,
  multiplyBandLower,
  smoothBand,
  solveBandCholesky,
  solveBandLower,
  tabulateBand,
  tryBandCholesky,
} from "../lib/math/band.ts";
export { bandCovariance } from "../lib/core/covariance.ts";
export * from "../filters/adaptive/particle_noise.ts";
export * from "../filters/adaptive/particle_noise_sample.ts";
export * from "../filters/particle/iewpf.ts";
export * from "../filters/particle/optimal_proposal.ts";
