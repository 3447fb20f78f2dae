import * as S from "@sextant/sextant";
import { boxHelmholtz } from "../../lib/math/helmholtz.ts";

// The targets for one member's step on one core: 0.3 ms at 64² with noise, 3 ms at 256² and 15 ms at 512².
const random = new S.Random(1), noise = { noiseAmplitude: 0.001, noiseWavenumbers: 7 };
for (const [cells, members, options] of [[64, 1, noise], [64, 20, noise], [256, 1, {}], [512, 1, {}]]) {
  const model = S.saltEuler({ cells, spinUpTime: 0, ...options }), start = model.spinUp(random);
  const states = S.tabulate(model.size, members, (i) => start[i]);
  Deno.bench(`salt-euler, ${cells}² cells, ${model.noise?.size ?? 0} modes, ${members} members, 10 steps`, () => {
    model.advance(states, { time: 0, steps: 10, dt: model.dt }, random);
  });
}

const solve = boxHelmholtz({ columns: 255, rows: 255 }), values = random.normals(255 * 255, 1);
Deno.bench("Poisson solve in a box of 256² cells", () => void solve(S.copyOf(values)));

const experiment = S.twin({
  model: S.lorenz63({ noiseStd: 0.01 }),
  observations: S.observe({ everySteps: 20, errorStd: 0.1 }),
  cycles: 25,
}).stored();
for (const create of [S.temperedSir, S.jitteredSir]) {
  const filter = create({ members: 50, correlation: 0.99, moved: "duplicates" });
  Deno.bench(`${filter.settings.name}, Lorenz-63, 50 members, 25 cycles`, () => void experiment.run(filter));
}
