import * as S from "@sextant/sextant";

const model = S.shallowWaterDrifters({ noiseStd: [0.03, 0.04, 0.04, 0, 0] });
const observations = S.observe({ variables: ["x", "y"], everySteps: 10, errorStd: 0.1 });
const experiment = S.twin({ model, observations, cycles: 10, initialStd: 0.3 }).stored();
const states = new S.Random(1).normals(5, 10_000);

Deno.bench("shallow-water-drifters, 10 steps of 10,000", () => model.advance(states, { time: 0, steps: 10, dt: 0.01 }));
for (const filter of [S.drifterHybrid({ members: 50, particles: 200 }), S.sir({ members: 10_000 })]) {
  Deno.bench(`${filter.settings.name}, 10 cycles of 10,000 drifters`, () => void experiment.run(filter));
}
