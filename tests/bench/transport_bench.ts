import * as S from "@sextant/sextant";

const random = new S.Random(1), cloud = random.normals(3, 500), rows = random.normals(40, 1000);
const weightsOf = (x) => S.row(x, 1).map((value) => Math.exp(-0.5 * (value - 1) ** 2));
const costs = S.squaredDistanceCosts(cloud, random.normals(3, 500));
const weights = weightsOf(cloud), rowWeights = weightsOf(rows);
Deno.bench("one plan for 3 x 500", { group: "transport" }, () => void S.transportMembers(cloud, weights));
Deno.bench("assignment of 500", { group: "transport" }, () => void S.linearAssignment(costs));
Deno.bench("sweeps of 40 x 1000", { group: "transport" }, () => void S.transportEachRow(rows, rowWeights));

for (const model of [S.doubleWell(), S.stochasticLorenz63({ scheme: "euler-maruyama" }), S.stochasticLorenz96()]) {
  const members = random.normals(model.size, 256), span = { time: 0, steps: 64, dt: 2 ** -10 };
  Deno.bench(`${model.settings.name}, 64 steps of 256`, { group: "Euler-Maruyama" }, () => {
    model.advance(S.copyOf(members), span, random);
  });
}

const experiment = S.twin({ model: S.doubleWell(), observations: S.observe({ errorStd: 0.8 }), cycles: 20 }).stored();
const filters = [
  S.etpf({ members: 10_000 }),
  S.multilevelEtpf({ members: 10_000, levels: 7 }),
  S.scalarGridFilter({ lower: -5, upper: 5 }),
];
for (const filter of filters) {
  Deno.bench(`${filter.settings.name}, 20 cycles`, { group: "double well" }, () => void experiment.run(filter));
}
