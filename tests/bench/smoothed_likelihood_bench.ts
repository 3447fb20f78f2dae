import * as S from "@sextant/sextant";

const random = new S.Random(1), advection = S.stochasticAdvection();
const gauges = S.twin({ model: advection, observations: S.observe({ stride: 32, errorStd: 0.6 }), cycles: 5 }).stored();
const smoothed = S.smoothedSir({ members: 400, likelihood: S.randomFieldLikelihood({ length: 0.55 }) });
Deno.bench("smoothed-sir with CRPS, 5 cycles of 2048 x 400", () => void gauges.run(smoothed, { scores: ["crps"] }));
const likelihoodAnywhere = S.scatteredSmoothedLikelihood({ length: 0.55, basisStd: 0.1 });
const scattered = S.smoothedSir({ members: 400, likelihood: likelihoodAnywhere });
Deno.bench("smoothed-sir for scattered places, 5 cycles of 2048 x 400", () => void gauges.run(scattered));
Deno.bench("fourier-kalman, 5 cycles of 2048", () => void gauges.run(S.fourierKalman({ stride: 32 })));

const twoScales = S.lorenz96Superposed(), states = random.normals(twoScales.size, 12);
Deno.bench(
  "lorenz96-superposed, 30 steps of 5248 x 12",
  () => twoScales.advance(states, { time: 0, steps: 30, dt: 0.04 }),
);

const observations = S.observe({ stride: 4, errorStd: 0.7 }),
  likelihood = S.fourierSmoothedLikelihood({ length: 5, power: 2 });
const small = S.twin({ model: S.lorenz96Superposed({ refinement: 16 }), observations, cycles: 2 }).stored();
const hybrid = S.sirEsrf({ members: 400, likelihood, localization: { support: 100 } });
Deno.bench("sir-esrf, 2 cycles of 656 x 400", () => void small.run(hybrid));
