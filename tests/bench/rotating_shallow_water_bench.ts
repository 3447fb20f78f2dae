import * as S from "@sextant/sextant";

// The target for one member's step on one core is 2 ms at 556 x 60 cells, with its random field.
const random = new S.Random(1);
for (const [members, noiseHeight] of [[1, 0], [1, 200], [10, 200]]) {
  const model = S.rotatingShallowWater({ noiseHeight }), start = model.perturbedJets(members, 1, random);
  Deno.bench(`rotating-shallow-water, noise of ${noiseHeight} m, ${members} members, 10 steps`, () => {
    model.advance(S.copyOf(start), { time: 0, steps: 10, dt: model.dt }, random);
  });
}

const field = S.spectralRandomField({ columns: 556, rows: 61, correlationLength: 10, periodicX: true });
Deno.bench("spectral random field, 556 x 61 points, 10 fields", () => void field.sample(10, random));
