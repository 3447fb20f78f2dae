/** Every filter in the catalogue, built from plain data, on problems that it was not written for. */
import { assert, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { summaryRows } from "../../lib/report/run_report.ts";
import { pack, unpack } from "../../lib/io/pack.ts";
import { ringBatch } from "../support/problems.ts";
import { range } from "../support/reference.ts";

const CATALOGUE = S.catalogueOf(S), SIZE = 6, etkf = { name: "etkf", members: 12 }, localization = { support: 3 };
const named = (kind) => CATALOGUE.filter((part) => part.kind === kind);

/** The options that a filter needs beyond members and localization. */
const NEEDS = {
  augmenting: { filter: etkf, parameters: { memory: { std: 0.05 } } },
  "central-forecast": { filter: etkf },
  estimating: { filter: etkf, estimator: { name: "innovation-noise" } },
  "scalar-grid-filter": { from: -5, to: 5 },
  "unstable-subspace-kalman": { threshold: 0.1 },
  "fourier-kalman": { stride: 2 },
  "smoothed-sir": { likelihood: { name: "random-field", length: 0.3 } },
  "constant-model-error-etkf": { covariance: S.scale(S.identity(SIZE), 0.01) },
  "sampled-model-error": { filter: etkf, covariance: S.scale(S.identity(SIZE), 0.01) },
};

/** The filters that must refuse this problem, and words from the refusal. */
const REFUSES = {
  "drifter-hybrid": "split into a flow and its tracers",
  "fourier-kalman": "a batch must observe",
  rfdkf: "a batch must observe",
  sdaf: "a batch must observe",
  vsdaf: "a batch must observe",
  "homogenized-sir": "not split into slow and fast",
  "complex-kalman": "as one complex number",
  enrda: "one direct observation of every variable",
  "multilevel-etpf": "cannot take a shorter step",
  "scalar-grid-filter": "needs one variable",
};

const model = S.stepModel({
  size: SIZE,
  linear: true,
  noiseStd: 0.4,
  geometry: S.ring(SIZE),
  parameters: { memory: 0.7 },
  step: (x, _time, _dt, { memory }) => x.map((value, i) => memory * value + 0.2 * x.at(i - 1)),
});
const observations = [[0, 2, 4], [], [0, 1, 2, 3, 5], [3], [1, 4]].map((indices, k) =>
  ringBatch(SIZE, indices, indices.map((i) => Math.sin(i + k)), 0.8, k + 1)
);
const experiment = S.assimilation({ model, observations, initial: { mean: 0, std: 1, time: 0 } }),
  exact = experiment.run(S.kalman());

for (const { name, options } of named("filter")) {
  Deno.test(`${name}, on a user's model with changing batches, ${REFUSES[name] ? "refuses" : "follows the Kalman filter and resumes"}`, () => {
    const basics = { ...options.members && { members: 40 }, ...options.localization?.required && { localization } };
    const filter = S.buildPart(CATALOGUE, "filter", { name, ...basics, ...NEEDS[name] }),
      format = { kind: "trial", version: 1 },
      saved = [];
    if (REFUSES[name]) return void assertThrows(() => experiment.run(filter), S.InputError, REFUSES[name]);
    const { seconds: _whole, ...whole } = experiment.run(filter, {
      onStep: (_step, snapshot) => saved.push(pack(format, snapshot())),
    });
    assert(
      !whole.diverged && S.rmse(whole.final.mean, exact.final.mean) < 0.6 * S.mean(exact.final.std),
      JSON.stringify(whole.diverged ?? whole.final),
    );
    for (const k of range(3)) {
      const { seconds: _rest, ...resumed } = experiment.run(filter, { resume: unpack(format, saved[k], "") });
      assertEquals(resumed, whole);
    }
  });
}

Deno.test("consistency is judged only from forecasts that have not seen the observations", () => {
  const judged = (filter) => summaryRows(experiment.run(filter), String).join().includes("where 1 is ideal");
  assertEquals([S.sir({ members: 40 }), S.optimalSir({ members: 40 })].map(judged), [true, false]);
});

Deno.test("names in the catalogue are unique within their kind", () => {
  assertEquals(new Set(CATALOGUE.map(({ kind, name }) => `${kind} ${name}`)).size, CATALOGUE.length);
});
