// One member beside many, for the grid models whose own files time only one of the two, or neither.
import * as S from "@sextant/sextant";
import { assumedDelta } from "../../scripts/rafiee2013-channels/delta.ts";

S.setThreadCount(1);
const STEPS = 10, random = new S.Random(1);
const models = [
  assumedDelta(STEPS),
  S.gaussianRing({ size: 100 }),
  S.geomagnetic(),
  S.lorenz96Superposed(),
  S.ouField({ size: 128 }),
  S.rossbyWaves(),
  S.stochasticAdvection(),
  S.stochasticKuramotoSivashinsky(),
  S.stochasticLorenz96(),
  S.switchingRossbyWaves(),
  S.turbulentTracer(),
  S.twoScaleLorenz96(),
];
for (const model of models) {
  const start = model.spinUp(random), group = model.settings.name;
  for (const members of [1, 48]) {
    const states = S.tabulate(model.size, members, (i) => start[i]);
    Deno.bench(`${group}, ${STEPS} steps of ${model.size} x ${members}`, { group }, () => {
      S.integrate(model, S.copyOf(states), { start: 0, end: STEPS * model.dt }, random);
    });
  }
}
