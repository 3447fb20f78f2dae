/** Section 12.3: every second or fourth point observed. */
import { mean } from "@sextant/sextant";
import { brief, listed } from "@sextant/sextant/report";
import type { Section, Study } from "./claims.ts";
import { climateOf, NO_FILTER } from "./climate.ts";
import { filtered, type Outcome } from "./jobs.ts";
import { snapshots } from "./snapshots.ts";

const CASES = [
  { table: "table12.1", figure: "fig12.10", forcing: 6, stride: 2, errorVariance: 1.96, steps: 15 },
  { table: "table12.2", figure: "fig12.11", forcing: 8, stride: 4, errorVariance: 3.24, steps: 15 },
  { table: "table12.3", figure: "fig12.12", forcing: 16, stride: 2, errorVariance: 0.81, steps: 5 },
  { table: "long-interval", figure: "fig12.13", forcing: 8, stride: 2, errorVariance: 3.24, steps: 150 },
];

/** The printed RMS and correlation of each scheme, in each of `CASES`. */
const PRINTED: Record<string, (number[] | undefined)[]> = {
  "EAKF true": [[0.88, 0.95], [2.69, 0.68], [Infinity], [2.97, 0.58]],
  "EAKF MSM1": [[2.52, 0.5], [3.33, 0.43], [5.31, 0.59], [3.04, 0.57]],
  "EAKF MSM2": [[2.92, 0.57], [3.71, 0.44], [5.15, 0.63]],
  "FDKF MSM1": [[2.27, 0.6], [3.18, 0.49], [4.73, 0.67], [2.83, 0.64]],
  "FDKF MSM2": [[2.63, 0.66], [3.53, 0.48], [4.84, 0.68]],
  "RFDKF MSM1": [[2.39, 0.56]],
  "RFDKF MSM2": [[3.9, 0.59]],
  "FDKF CLIMATE": [undefined, undefined, undefined, [2.81, 0.64]],
};
const REFERENCE = [1.73, 2.86, 4.26], MODELS = ["MSM1", "MSM2"], TABLES = [0, 1, 2], LONG = 3;

const printed = (scheme: string, index: number) =>
  PRINTED[scheme.replace(" forced", "").replace("MSM2s", "MSM2")][index];

/** Means over the truths. The RMS is infinite if a run overflowed. */
type Cells = Record<string, { rms: number; correlation: number; first?: Outcome }>;

async function cellsOf(study: Study, index: number): Promise<Cells> {
  const { forcing, stride, errorVariance, steps } = CASES[index], climate = await climateOf(study, forcing);
  const usual = Object.keys(PRINTED).filter((scheme) => index === 0 || !scheme.startsWith("RFDKF"));
  const forced = usual.filter((scheme) => scheme.includes("FDKF MSM")).map((scheme) => `${scheme} forced`);
  const smaller = usual.filter((scheme) => scheme.endsWith("FDKF MSM2")).map((scheme) => `${scheme}s`);
  const cells: Cells = {};
  for (const scheme of [...usual, ...smaller, ...forced]) {
    const cycles = scheme.startsWith("EAKF") ? study.sizes.ensembleCycles : study.sizes.cycles;
    const shared = { climate, scheme, stride, steps, errorVariance, members: 80, cycles };
    const jobs = Array.from({ length: study.sizes.repetitions }, (_, k) => ({ ...shared, seed: study.seed("run", k) }));
    const runs = await study.jobs(filtered, jobs);
    const rms = runs.some(({ overflow }) => overflow) ? Infinity : mean(runs.map((run) => run.rms));
    cells[scheme] = { rms, correlation: mean(runs.map((run) => run.correlation)), first: runs[0] };
  }
  return { ...cells, "no filter": { rms: Math.sqrt(climate.variance), correlation: 0 } };
}

function show(study: Study, cells: Cells, index: number): void {
  const { table, figure, forcing, stride, errorVariance, steps } = CASES[index];
  const about = `F = ${forcing}, P = ${stride}, ro = ${errorVariance} and n = ${steps}`;
  const cell = (value?: number) => value === undefined ? "" : value === Infinity ? "overflow" : brief(value);
  study.table(table, `Skill for ${about}.`, {
    columns: ["Scheme", "RMS", "Printed RMS", "Correlation", "Printed correlation"],
    rows: Object.entries(cells).map(([scheme, { rms, correlation }]) => {
      const book = scheme === "no filter" ? [NO_FILTER[forcing]] : printed(scheme, index);
      return [scheme, ...[rms, book?.[0], rms === Infinity ? undefined : correlation, book?.[1]].map(cell)];
    }),
  });
  const drawn = Object.keys(PRINTED).filter((scheme) => printed(scheme, index));
  const { cycles, ensembleCycles } = study.sizes;
  const apart = cycles === ensembleCycles
    ? ""
    : ` The EAKFs stop at cycle ${ensembleCycles} and the others at ${cycles}, so their truths differ.`;
  study.figure(
    figure,
    `The last analysis for ${about}.${apart}`,
    snapshots(drawn.map((s) => [s, cells[s].first!]), stride),
  );
}

function judgeFourier(study: Study, all: Cells[]): void {
  const within = (value: number, target: number, share: number) => Math.abs(value / target - 1) <= share;
  const pairs = (suffix: string) =>
    TABLES.flatMap((i) =>
      MODELS.map((model) => [all[i][`FDKF ${model}${suffix}`].rms, printed(`FDKF ${model}`, i)![0]])
    );
  const plain = pairs(""), forced = pairs(" forced"), first = TABLES.map((i) => all[i]["FDKF MSM1"].rms);
  study.claim("3a", { measured: listed(plain.map(([rms]) => rms)), holds: plain.every(([a, b]) => a <= 1.03 * b) });
  study.claim("3b", { measured: listed(first), holds: first.every((rms, i) => within(rms, REFERENCE[i], 0.08)) });
  const memoryless = listed(TABLES.map((i) => all[i]["FDKF CLIMATE"].rms));
  study.claim("3c", {
    measured: listed(forced.map(([rms]) => rms)),
    holds: forced.every(([rms, book]) => within(rms, book, 0.05)),
    note:
      "Without the forcing they are lower than printed; see 3a. FDKF equals the dense Kalman filter in our tests, " +
      `and even a model with no memory gives ${memoryless}.`,
  });
  const long = ["FDKF MSM1", "FDKF CLIMATE"].map((scheme) => all[LONG][scheme]), [a, b] = long.map(({ rms }) => rms);
  study.claim("4a", {
    measured: listed([a, b]),
    holds: within(a, 2.83, 0.05) && within(b, 2.81, 0.05) && within(a, b, 0.02),
  });
  const correlations = long.map(({ correlation }) => correlation);
  study.claim("4b", { measured: listed(correlations), holds: correlations.every((c) => Math.abs(c - 0.64) <= 0.03) });
  const ratios = TABLES.map((i) => first[i] / all[i]["FDKF MSM2"].rms);
  study.claim("7", { measured: listed(ratios), holds: ratios.every((ratio) => ratio <= 1) });
}

function judgeEnsembles(study: Study, all: Cells[]): void {
  const perfect = all.map((cells) => cells["EAKF true"].rms), finite = [0, 1, LONG];
  study.claim("5", {
    measured: listed(finite.map((i) => perfect[i])),
    holds: finite.every((i) => Math.abs(perfect[i] - printed("EAKF true", i)![0]) <= 0.2),
  });
  const ranked = ["EAKF true", "FDKF MSM1", "RFDKF MSM1", "no filter"];
  const orders = all.slice(0, 2).map((cells) => ranked.filter((s) => s in cells).map((s) => cells[s].rms));
  study.claim("6", {
    measured: orders.map(listed).join("; "),
    holds: orders.every((order) => order.slice(1).every((rms, i) => rms > order[i])),
  });
  const ratios = all.flatMap((cells) => MODELS.map((model) => cells[`FDKF ${model}`].rms / cells[`EAKF ${model}`].rms));
  study.claim("8", {
    measured: listed(ratios),
    holds: ratios.every((ratio) => ratio > 0 && ratio < 1),
    note: "FDKF's RMS over the EAKF's, by network and then model.",
  });
  const { overflow } = all[2]["EAKF true"].first!;
  study.claim("10d", {
    measured: perfect[2] === Infinity ? "overflow" : brief(perfect[2]),
    holds: perfect[2] === Infinity,
    note: `It holds if any truth's run overflows, which takes a long run. The first ${
      overflow ? `overflowed in cycle ${overflow}` : "did not"
    }.`,
  });
}

export const SPARSE: Section[] = [{
  gives: [...CASES.flatMap(({ table, figure }) => [table, figure]), ..."3a 3b 3c 4a 4b 5 6 7 8 10d".split(" ")],
  async run(study) {
    const all: Cells[] = [];
    for (const index of CASES.keys()) all.push(await cellsOf(study, index));
    all.forEach((cells, index) => show(study, cells, index));
    judgeFourier(study, all);
    judgeEnsembles(study, all);
  },
}];
