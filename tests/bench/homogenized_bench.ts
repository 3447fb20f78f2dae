import * as S from "@sextant/sextant";

const model = S.twoScaleLorenz96({ timeRatio: 128, amplitudeRatio: 1, feedback: -0.08, dt: 2 ** -11, noiseStd: 0.05 });
const observations = S.observe({ everySteps: 128, variables: Array.from({ length: 36 }, (_, i) => i), errorStd: 1 });
const experiment = S.twin({ model, observations, cycles: 5 }).stored();
for (const filter of [S.homogenizedSir({ members: 20 }), S.nudgedSir({ members: 20 })]) {
  Deno.bench(
    `${filter.settings.name}, 5 cycles of 396 x 20`,
    { group: "two scales" },
    () => void experiment.run(filter),
  );
}
