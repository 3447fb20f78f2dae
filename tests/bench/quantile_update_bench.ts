import * as S from "@sextant/sextant";

const localization = S.gaspariCohn({ support: 10 });
for (const errorLaw of ["gaussian", "laplace"]) {
  const observations = S.observe({ errorStd: 1, errorLaw });
  const experiment = S.twin({ model: S.lorenz96(), observations, cycles: 100 }).stored();
  for (const create of [S.eakf, S.rhf, S.mepf]) {
    const filter = create({ members: 40, inflation: 1.02, localization });
    Deno.bench(`${filter.settings.name}, 40 members, 4000 ${errorLaw} observations`, () => void experiment.run(filter));
  }
}
