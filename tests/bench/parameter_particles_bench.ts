import * as sextant from "@sextant/sextant";

const { enkf, estimating, exactNoiseEnkf, gaussianRing, lorenz96, observe, twin } = sextant;
const observations = observe({ stride: 2, errorStd: 1 }), start = { std: 1, length: 1 };
const experiment = twin({ model: lorenz96({ noiseStd: 1 }), observations, cycles: 50 }).stored();
const filter = exactNoiseEnkf({ members: 100 });
const filters = {
  "exact-noise-enkf alone": filter,
  "particles for Q": estimating({ filter, estimator: sextant.particleModelNoise(start) }),
  "particles for R": estimating({ filter, estimator: sextant.particleObservationError(start) }),
  "shrinkage for R": estimating({ filter, estimator: sextant.shrinkageObservationError(start) }),
  "particles for tuning": estimating({
    filter: enkf({ members: 100 }),
    estimator: sextant.particleTuning({ support: 5 }),
  }),
};
for (const [name, each] of Object.entries(filters)) {
  Deno.bench(`${name}, 50 cycles of 100 members`, { group: "parameter particles" }, () => void experiment.run(each));
}

const field = gaussianRing(), random = new sextant.Random(1), members = random.normals(field.size, 100);
Deno.bench("gaussian-ring, 100 members", () => field.advance(members, { time: 0, steps: 1, dt: 1 }, random));
