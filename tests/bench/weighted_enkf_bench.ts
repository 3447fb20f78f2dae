import * as S from "@sextant/sextant";

const channel = S.twoLayerChannel(), start = channel.spinUp(new S.Random(1));
for (const members of [1, 20]) {
  const states = S.tabulate(channel.size, members, (i) => start[i]);
  Deno.bench(`two-layer-channel, ${members} members, 12 steps`, () => {
    channel.advance(states, { time: 0, steps: 12, dt: channel.dt });
  });
}

const experiment = S.twin({
  model: S.lorenz96({ noiseStd: 0.05 }),
  observations: S.observe({ everySteps: 4, stride: 2, errorStd: 1 }),
  cycles: 100,
}).stored();
for (const create of [S.serialEnkf, S.mergingLocalPf, S.localWeightedEnkf, S.weightedEnkf, S.blockEnkpf]) {
  const filter = create({ members: 40, localization: S.gaspariCohn({ support: 8 }) });
  Deno.bench(`${filter.settings.name}, 40 members, 100 cycles`, () => void experiment.run(filter));
}
