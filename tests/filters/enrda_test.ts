import { assert, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart } from "@sextant/sextant/experiments";
import { analyzed, contextOf, ringBatch } from "../support/problems.ts";
import { assertClose, range } from "../support/reference.ts";

function analysis(options, members, batch) {
  const context = contextOf(batch), copy = S.copyOf(members);
  const { start, update } = S.enrda({ members: members.columns, ...options }).analysis, space = { size: members.rows };
  update(copy, space, context, start(space, members.columns, new S.Random(2)));
  return { members: copy, ...context };
}
const columnsOf = (a) => range(a.columns).map((j) => S.column(a, j).join());

Deno.test("EnRDA's extreme weights give forecast members and perturbed observations, in any order of observation", () => {
  const members = new S.Random(3).normals(3, 9), batch = ringBatch(3, [2, 0, 1], [30, 10, 20], [3, 1, 2]);
  const perturbed = S.selectRows(S.shiftRows(batch.error.sample(14, new S.Random(1)), batch.values), [1, 2, 0]);
  for (const [forecastWeight, source] of [[1, members], [0, perturbed]]) {
    const drawn = columnsOf(analysis({ forecastWeight, observationSamples: 14 }, members, batch).members);
    assert(drawn.every((member) => columnsOf(source).includes(member)) && new Set(drawn).size > 3);
  }
});

Deno.test("EnRDA interpolates standard deviations under the exact plan, and variances under a loose one", () => {
  const members = S.scale(new S.Random(4).normals(1, 600), 2), batch = ringBatch(1, [0], [5], 3);
  for (const [regularization, std] of [[0, 0.4 * 2 + 0.6 * 3], [1e9, Math.hypot(0.4 * 2, 0.6 * 3)]]) {
    const { mean, variance } = S.moments(analysis({ forecastWeight: 0.4, regularization }, members, batch).members);
    assertClose([mean[0], Math.sqrt(variance[0])], [3, std], 0.08);
  }
});

Deno.test("from a point to the errors' law about it the cost is tr R, so the adaptive weight is a half", () => {
  const members = S.tabulate(2, 4, (i) => 1e6 + i), batch = ringBatch(2, [0, 1], [1e6, 1e6 + 1], [1, 2]);
  const { recorded, warnings } = analysis({ observationSamples: 20_000 }, members, batch);
  assertClose([recorded.transportCost / 5, 2 * recorded.forecastWeight], [1, 1], 0.03);
  assertEquals(warnings, []);
});

Deno.test("EnRDA's default regularization follows the units", () => {
  const [small, large] = [1, 1e6].map((unit) =>
    S.scale(
      analysis({}, S.scale(new S.Random(5).normals(2, 12), unit), ringBatch(2, [0, 1], [unit, 0], unit)).members,
      1 / unit,
    )
  );
  assertClose(small, large, 1e-9);
});

Deno.test("EnRDA warns of a plan that has not converged, and refuses any but direct observations of everything", () => {
  const members = new S.Random(6).normals(2, 10), whole = ringBatch(2, [0, 1], [0, 0]);
  assert(analysis({ regularization: 1e-4, iterations: 3 }, members, whole).warnings[0].includes("did not converge"));
  const refused = {
    "variable 1 has none": ringBatch(2, [1], [0]),
    "there are 3 for 2": ringBatch(2, [0, 1, 1], [0, 0, 0]),
    "not a selection": { ...whole, operator: S.matrixOperator([[1, 1], [0, 1]]) },
  };
  for (const [words, batch] of Object.entries(refused)) {
    assertThrows(() => analyzed(S.enrda({ members: 10 }), members, batch), S.InputError, words);
  }
});

Deno.test("EnRDA from plain data tracks a biased model, and resumes to the same bits", () => {
  const filter = buildPart("filter", { name: "enrda", members: 30, forecastWeight: 0.44 });
  const experiment = S.twin({
    model: S.lorenz96({ forcing: 6, noiseStd: 0.7 }),
    truth: S.lorenz96(),
    observations: S.observe({ everySteps: 2, errorStd: 1 }),
    cycles: 30,
  });
  const saved = [], whole = experiment.run(filter, { onStep: (_step, snapshot) => saved.push(snapshot()) });
  assert(whole.rmse.analysis < 0.85);
  assertEquals(experiment.run(filter, { resume: saved[10] }).final, whole.final);
});
