import { augmenting, estimating, etkf, innovationNoise, lorenz96, observe, twin } from "@sextant/sextant";

const model = lorenz96({ noiseStd: 0.3 }), filter = etkf({ members: 80 });
const experiment = twin({ model, observations: observe({ errorStd: 0.6 }), cycles: 50 }).stored();
const filters = {
  "etkf alone": filter,
  "estimating Q": estimating({ filter, estimator: innovationNoise() }),
  "estimating the forcing": augmenting({ filter, parameters: { forcing: { std: 1 } } }),
};
for (const [name, each] of Object.entries(filters)) {
  Deno.bench(`${name}, 50 cycles of 80 members`, { group: "model error" }, () => void experiment.run(each));
}
