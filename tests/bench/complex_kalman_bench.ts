import * as S from "@sextant/sextant";

const observations = S.observe({ errorStd: 0.5 }), processes = S.ouProcesses({ count: 1000, frequency: 10 });
const bank = S.twin({ model: processes, observations, cycles: 100 }).stored();
Deno.bench("complexKalman, 100 cycles of 1000 processes", () => void bank.run(S.complexKalman()));

const random = new S.Random(1), members = random.normals(processes.size, 40);
Deno.bench(
  "ou-processes, 20 steps of 2000 x 40",
  () => void S.integrate(processes, members, { start: 0, end: 10 }, random),
);

const model = S.linear({ matrix: S.tabulate(60, 60, (i, j) => i !== j ? 0 : i < 4 ? 1.02 : 0.3), noiseStd: 0.1 });
const few = S.twin({ model, observations: S.observe({ variables: [0, 1, 2, 3], errorStd: 1 }), cycles: 200 }).stored();
for (const make of [S.kalman, S.unstableSubspaceKalman]) {
  Deno.bench(`${make.name}, 200 cycles of 60 with 4 growing`, () => void few.run(make()));
}
