// Dense linear algebra.
export { cholesky, solveLower, solveLowerTransposed } from "./cholesky";
export { symmetricEigen } from "./eigen";
export { gemm, gemmBlocks, mirror, symmetricProduct } from "./gemm";
export { qr } from "./householder";
export { inverseSqrt } from "./inverse_sqrt";
export { orthogonalizeRows } from "./svd";
