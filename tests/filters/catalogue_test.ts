/** Every filter in the catalogue, built from plain data, on problems that it was not written for. */
import { assert, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { buildPart, CATALOGUE } from "@sextant/sextant/experiments";
import { summaryRows } from "../../lib/report/run_report.ts";
import { pack, unpack } from "../../lib/io/pack.ts";
import { shareEagerly } from "../../lib/wasm/threads.ts";
import { ringBatch } from "../support/problems.ts";
import { range } from "../support/reference.ts";

const SIZE = 6, etkf = { name: "etkf", members: 12 }, localization = { support: 3 };
const named = (kind) => CATALOGUE.filter((part) => part.kind === kind);

/** The options that a filter needs beyond members and localization. */
const NEEDS = {
  "3dvar": { backgroundStd: 0.6 },
  "4dvar": { backgroundStd: 0.6 },
  "optimal-interpolation": { backgroundStd: 0.6 },
  augmenting: { filter: etkf, parameters: { memory: { std: 0.05 } } },
  "central-forecast": { filter: etkf },
  estimating: { filter: etkf, estimator: { name: "innovation-noise" } },
  "scalar-grid-filter": { lower: -5, upper: 5 },
  "unstable-subspace-kalman": { threshold: 0.1 },
  "fourier-kalman": { stride: 2 },
  "incremental-update": { filter: etkf, steps: 1 },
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
  spekf: "Ornstein-Uhlenbeck",
  vsdaf: "a batch must observe",
  "homogenized-sir": "not split into slow and fast",
  "complex-kalman": "as one complex number",
  enrda: "one direct observation of every variable",
  "multilevel-etpf": "cannot take a shorter step",
  "scalar-grid-filter": "needs one variable",
};

/** The filters that are not meant to reach the Kalman filter's answer, and why. */
const BIASED = {
  "3dvar": "a fixed background covariance",
  "4dvar": "a fixed background covariance",
  "optimal-interpolation": "a fixed background covariance",
  "direct-insertion": "it trusts observations wholly",
  lmcpf: "its Gaussians widen the prior, and its weights count the observations twice",
  iewpf: "forcing equal weights widens the spread",
};

/** The filters that need the linear model: its linearity, or its parameter. */
const LINEAR_ONLY = ["augmenting", "kalman", "moment-kalman", "unstable-subspace-kalman"];

/** The tolerance is two standard errors of the mean of a quarter of the members, since weights and resampling waste some. */
const MEMBERS = 400, SAMPLING = 0.2;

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

/** A catalogue entry with its needs met. Its localization, where it must have one, is `taper`. */
function build({ name, options }, members, taper = localization) {
  const basics = { ...options.members && { members }, ...options.localization?.required && { localization: taper } };
  const inner = NEEDS[name]?.filter && { filter: { ...NEEDS[name].filter, members } };
  return buildPart("filter", { name, ...basics, ...NEEDS[name], ...inner });
}

const timeless = (result) => ({ ...result, seconds: 0 });
const everywhere = { taper: "boxcar", support: SIZE };

/** Kernels that split their work by members and by places, under the same batches. */
const threaded = S.assimilation({
  model: S.lorenz96({ size: SIZE, dt: 0.25, forcing: 1, noiseStd: 0.2 }),
  observations,
  initial: { mean: 0, std: 1, time: 0 },
});

function onThreads(count, body) {
  const before = S.threadCount();
  S.setThreadCount(count), shareEagerly(true);
  try {
    return body();
  } finally {
    S.setThreadCount(before), shareEagerly(false);
  }
}

for (const entry of named("filter")) {
  const { name } = entry;
  if (REFUSES[name]) {
    Deno.test(`${name} refuses a general problem, and says why`, () => {
      assertThrows(() => experiment.run(build(entry, 40)), S.InputError, REFUSES[name]);
    });
    continue;
  }

  Deno.test(`${name} ${BIASED[name] ? "stays near" : "matches"} the Kalman filter on a user's linear model`, () => {
    const { diverged, final } = experiment.run(build(entry, MEMBERS, everywhere)), { mean, std } = exact.final;
    const gap = S.rmse(final.mean, mean) / S.mean(std), ratio = S.mean(final.std) / S.mean(std);
    const found = `The mean is off by ${gap} standard deviations, and the spread is ${ratio} times the exact one.`;
    assert(!diverged && (BIASED[name] ? gap < 1.2 : gap < SAMPLING && Math.abs(ratio - 1) < SAMPLING / 2), found);
  });

  Deno.test(`${name} resumes from each checkpoint with the same bits`, () => {
    const filter = build(entry, 20), format = { kind: "trial", version: 1 }, saved = [];
    const whole = experiment.run(filter, { onStep: (_step, snapshot) => saved.push(pack(format, snapshot())) });
    assert(!whole.diverged);
    for (const k of range(3)) {
      assertEquals(timeless(experiment.run(filter, { resume: unpack(format, saved[k], "") })), timeless(whole));
    }
  });

  Deno.test(`${name} gives the same bits on one thread and on three`, () => {
    const problem = LINEAR_ONLY.includes(name) ? experiment : threaded;
    const [one, three] = [1, 3].map((count) => onThreads(count, () => timeless(problem.run(build(entry, 20)))));
    assert(!one.diverged);
    assertEquals(one, three);
  });
}

Deno.test("consistency is judged only from forecasts that have not seen the observations", () => {
  const judged = (filter) => summaryRows(experiment.run(filter), String).join().includes("where 1 is ideal");
  assertEquals([S.sir({ members: 40 }), S.optimalSir({ members: 40 })].map(judged), [true, false]);
});

Deno.test("names in the catalogue are unique within their kind", () => {
  assertEquals(new Set(CATALOGUE.map(({ kind, name }) => `${kind} ${name}`)).size, CATALOGUE.length);
});
