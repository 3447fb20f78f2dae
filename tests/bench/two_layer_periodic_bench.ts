import * as S from "@sextant/sextant";

const random = new S.Random(1);
for (const [points, members] of [[48, 1], [48, 48], [96, 1], [128, 1], [192, 1]]) {
  const model = S.twoLayerPeriodic({ points, dt: 0.002 });
  const start = S.scale(random.normals(model.size, members), 0.01);
  Deno.bench(`two-layer-periodic, ${points}² points, ${members} members, 10 steps`, () => {
    model.advance(S.copyOf(start), { time: 0, steps: 10, dt: model.dt });
  });
}
