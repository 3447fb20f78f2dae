import * as S from "@sextant/sextant";

const observations = S.triadObservations({ type: 1, errorStd: Math.sqrt(0.1) });
for (const fastForcing of [0, 1]) {
  const model = S.slowFastTriad({ fastForcing, dt: 1 }),
    experiment = S.twin({ model, observations, cycles: 1000 }).stored();
  const random = new S.Random(1), members = random.normals(3, 10_000), group = `triad, fast forcing ${fastForcing}`;
  Deno.bench("1000 cycles of moment-kalman", { group }, () => void experiment.run(S.momentKalman()));
  Deno.bench("a step of 10000 members", { group }, () => model.advance(members, { time: 0, steps: 1, dt: 1 }, random));
}
