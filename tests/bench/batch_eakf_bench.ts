import * as S from "@sextant/sextant";

const observations = S.observe({ stride: 2, errorStd: 1 });
const experiment = S.twin({ model: S.lorenz96(), observations, cycles: 100 }).stored();
const backgroundCovariance = S.tabulate(40, 40, (i, j) => 0.3 ** Math.min(Math.abs(i - j), 40 - Math.abs(i - j)));
const filters = {
  "batch-eakf, 30 members": S.batchEakf({ members: 30, inflation: 1.05 }),
  "batch-eakf, 80 members": S.batchEakf({ members: 80, inflation: 1.02 }),
  "etkf with the eigenvector root, 40 members": S.etkf({ members: 40, inflation: 1.1, squareRoot: "eigenvectors" }),
  "optimal-interpolation": S.optimalInterpolation({ backgroundCovariance }),
  "3dvar": S.threeDVar({ backgroundCovariance }),
};
for (const [name, filter] of Object.entries(filters)) {
  Deno.bench(`${name}, Lorenz-96, 100 cycles`, () => void experiment.run(filter));
}
