import * as S from "@sextant/sextant";

const members = 40, random = new S.Random(1), model = S.primitiveEquations({ truncation: 21, levels: 7 });
const x = random.fillUniform(new Float64Array(6000)).map((u) => 360 * u);
const y = random.fillUniform(new Float64Array(6000)).map((u) => Math.asin(2 * u - 1) * 180 / Math.PI);
const z = y.map((_, k) => -Math.log(model.sigma[k % 7]));
const batch = {
  time: 0,
  values: random.normals(6000, 1).data,
  error: S.gaussianErrors(S.diagonalCovariance(2, 6000)),
  ...S.interpolation(model, { x, y, z }, ["T"]),
};
const prior = random.normals(model.size, members), localization = { support: 2500, verticalSupport: 1.5 };
const context = { batch, random, wantsLikelihood: false, record() {}, warn() {} };

for (const create of [S.adaptiveLetkf, S.lapf, S.lmcpf]) {
  for (const gridSpacing of [800, undefined]) {
    const { analysis, settings } = create({ members, localization, gridSpacing }),
      state = analysis.start!(model, members, random);
    const label = `${settings.name}, ${model.size} x ${members} on the sphere, ${
      gridSpacing ? "a coarse grid" : "every place"
    }`;
    Deno.bench(label, { n: 2, warmup: 1 }, () => void analysis.update(S.copyOf(prior), model, context, state));
  }
}

const experiment = S.twin({ model: S.lorenz96(), observations: S.observe({ everySteps: 4, errorStd: 1 }), cycles: 200 })
  .stored();
const plain = S.etkf({ members, inflation: 1.1 });
for (const filter of [plain, S.incrementalUpdate({ filter: plain, steps: 4 })]) {
  Deno.bench(`${filter.settings.name}, 200 cycles of 40 x ${members}`, () => void experiment.run(filter));
}
