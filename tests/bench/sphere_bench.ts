import * as S from "@sextant/sextant";

// The target for one member and day of the atmosphere at T21 with 7 levels, on one core, is 0.06 s.
const random = new S.Random(1);
for (const create of [S.primitiveEquations, S.sphericalQg]) {
  for (const [truncation, members] of [[21, 1], [21, 20], [30, 1], [42, 1]]) {
    const model = create({ truncation, spinUpTime: 1 }), start = model.spinUp(random);
    const states = S.tabulate(model.size, members, (i) => start[i]);
    Deno.bench(`${model.settings.name}, T${truncation}, ${members} members, one day`, () => {
      S.integrate(model, states, { start: 0, end: 1 });
    });
  }
}
