import * as S from "@sextant/sextant";

const truth = S.twoScaleLorenz96(), start = truth.spinUp(new S.Random(1));
for (const members of [1, 100]) {
  const states = S.tabulate(truth.size, members, (i) => start[i]);
  Deno.bench(`two-scale-lorenz96, ${members} members, 100 steps`, () => {
    truth.advance(states, { time: 0, steps: 100, dt: truth.dt });
  });
}

const experiment = S.twin({
  model: S.lorenz96({ size: 36, forcing: 10, dt: truth.dt }),
  truth,
  observations: S.observe({ everySteps: 5, stride: 3, errorStd: 0.7 }),
  cycles: 100,
}).stored();
const options = { members: 72, gainInflation: 1.3, localization: S.gaspariCohn({ support: 6 }) };
const filter = S.splitEtkf(options), error = S.modelErrorFromIncrements(S.analysisIncrements(experiment, filter));
const treated = [S.constantModelErrorEtkf({ ...options, ...error }), S.sampledModelError({ filter, ...error })];
for (const one of [filter, ...treated]) {
  Deno.bench(`${one.settings.name}, 72 members, 100 cycles`, () => void experiment.run(one));
}
