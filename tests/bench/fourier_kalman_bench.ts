import * as S from "@sextant/sextant";

const switching = S.switchingRossbyWaves(), observations = S.observe({ stride: 15, errorStd: 0.3 });
const experiment = S.twin({ model: switching, observations, cycles: 200 }).stored();
for (const make of [S.fourierKalman, S.sdaf, S.vsdaf, S.rfdkf]) {
  Deno.bench(`${make.name}, 200 cycles of 105 in sets of 15`, () => void experiment.run(make({ stride: 15 })));
}

const random = new S.Random(1), members = random.normals(105, 100);
for (const model of [S.rossbyWaves(), switching]) {
  Deno.bench(`${model.settings.name}, 100 steps of 105 x 100`, () => {
    S.integrate(model, members, { start: 0, end: 10 }, random);
  });
}
