import * as S from "@sextant/sextant";

const localization = { taper: "boxcar", support: 2 } as const;
const observations = S.observe({
  errorStd: 0.5,
  vary: (_batch, random) => ({ at: { x: random.fillUniform(new Float64Array(80)).map((u) => 40 * u) } }),
});
const experiment = S.twin({ model: S.lorenz96(), observations, cycles: 20 }), stored = experiment.stored();

Deno.bench("20 batches of 80 moving observations", () => void experiment.stored());
for (const members of [100, 1500]) {
  const filters = [
    S.smoothedLocalSir({ members, localization, rejuvenation: "spread" }),
    S.letkf({ members, localization }),
  ];
  for (const filter of filters) {
    Deno.bench(`${filter.settings.name}, 20 cycles of 40 x ${members}`, () => void stored.run(filter));
  }
}
