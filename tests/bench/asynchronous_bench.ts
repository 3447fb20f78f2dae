import { asynchronousEtkf, lorenz96, observe, twin, weakConstraintEnkf } from "@sextant/sextant";

const observations = observe({ stride: 4, errorStd: 1 });
const experiment = twin({ model: lorenz96({ noiseStd: 0.1 }), observations, window: 4, cycles: 20 }).stored();

for (const filter of [asynchronousEtkf({ members: 41 }), weakConstraintEnkf({ members: 41 })]) {
  Deno.bench(`${filter.settings.name}: 20 windows of 4 steps of Lorenz-96`, () => void experiment.run(filter));
}
