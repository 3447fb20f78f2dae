import * as S from "@sextant/sextant";

// A step is four Runge-Kutta steps, and so sixteen inversions.
const random = new S.Random(1);
for (const [points, members] of [[15, 1], [15, 100], [127, 1], [127, 20]]) {
  const model = S.layeredBasin({ columns: points, rows: points, dt: 8 / (points + 1), hyperviscosity: 0 });
  const start = S.shiftRows(model.smoothErrors({ std: 0.2 }).sample(members, random), model.spinUp());
  Deno.bench(`layered-basin, 2 x ${points}² points, ${members} members, 10 steps`, () => {
    model.advance(S.copyOf(start), { time: 0, steps: 10, dt: model.dt });
  });
}

const basin = S.layeredBasin(), eddy = basin.spinUp(), errors = basin.smoothErrors({ std: 0.5 });
Deno.bench("layered-basin, the tangent of one step on 450 vectors", () => {
  basin.tangent(eddy, S.identity(basin.size), 0, basin.dt);
});
Deno.bench("layered-basin, 100 smooth errors", () => void errors.sample(100, random));

const observations = S.observe({ stride: 3, errorStd: 1 });
const experiment = S.twin({ model: S.lorenz96(), observations, cycles: 50 }).stored();
const filter = S.centralForecast({ filter: S.enkf({ members: 60, inflation: 1.05 }) });
Deno.bench("central-forecast of enkf, Lorenz-96, 60 members, 50 cycles", () => void experiment.run(filter));
