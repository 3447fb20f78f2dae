import * as S from "@sextant/sextant";

for (const model of [S.stochasticLorenz63(), S.stochasticKuramotoSivashinsky(), S.geomagnetic(), S.npzdPlankton()]) {
  const random = new S.Random(1), start = model.spinUp(random), interval = { start: 0, end: 10 * model.dt };
  Deno.bench(`${model.settings.name}, 100 members, 10 noisy steps`, () => {
    S.integrate(model, S.tabulate(model.size, 100, (i) => start[i]), interval, random);
  });
}

const observations = S.observe({ everySteps: 48, errorStd: 0.3 });
const experiment = S.twin({ model: S.stochasticLorenz63(), observations, cycles: 20 });
for (const map of ["random", "quadratic"]) {
  Deno.bench(`implicit filter, ${map} map, 20 particles, 20 windows of 288 unknowns`, () => {
    experiment.run(S.implicitFilter({ members: 20, map }));
  });
}
