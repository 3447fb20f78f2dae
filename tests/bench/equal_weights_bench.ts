import * as S from "@sextant/sextant";

const model = S.lorenz96({ size: 1000, noiseCovariance: { diagonals: [0.2, 0.05] } }),
  filter = S.iewpf({ members: 40 });
const experiment = S.twin({ model, observations: S.observe({ errorStd: 0.1 }), cycles: 20 }).stored();
const filters = {
  "iewpf": filter,
  "optimal-sir": S.optimalSir({ members: 40 }),
  "iewpf estimating Q": S.estimating({ filter, estimator: S.bandedNoise({ warmUp: 10, smoothing: 10 }) }),
};
for (const [name, each] of Object.entries(filters)) {
  Deno.bench(`${name}, 20 cycles of 1000 x 40`, { group: "equal weights" }, () => void experiment.run(each));
}

const band = S.bandMatrix(4000, [200, ...new Array(64).fill(1)]);
Deno.bench("band Cholesky, 4000 rows of half-width 64", () => void S.tryBandCholesky(band));
