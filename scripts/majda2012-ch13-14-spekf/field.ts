/** Section 13.2: the switching field, seen at every seventh point. */
import { fieldChart, lineChart, panels, type Series } from "@sextant/sextant/plot";
import { brief, type Cell, listed } from "@sextant/sextant/report";
import type { Section, Study } from "./claims.ts";
import { type Detail, DT, SPEKFS } from "./jobs.ts";
import {
  ALL_SCHEMES,
  type Details,
  detailsOf,
  errorsOf,
  historyChart,
  labelOf,
  meanErrors,
  rising,
  SCHEMES,
  type SetUp,
} from "./waves.ts";

const UNFORCED: SetUp = { signal: "field", forcing: "none", errorVariance: 0.2, schemes: SCHEMES };
const KNOWN: SetUp = { ...UNFORCED, forcing: "known", errorVariance: 0.3 };
const WITHHELD: SetUp = { ...UNFORCED, forcing: "withheld", errorVariance: 0.5, schemes: ALL_SCHEMES };

/** Table 13.2, by set-up and then in the order of `ALL_SCHEMES`. */
const PRINTED = [
  [0.346, 0.394, 0.38, 0.359, 0.398],
  [0.391, 0.477, 0.444, 0.418, 0.457],
  [0.454, 0.728, 0.588, 0.787, 0.601, 1.169],
];

const table: Section = {
  gives: ["table13.2", "4a", "4b", "5a", "5b"],
  async run(study) {
    const all: Record<string, number>[] = [];
    for (const setUp of [UNFORCED, KNOWN, WITHHELD]) all.push(await meanErrors(study, setUp, study.sizes.repetitions));
    study.table("table13.2", "The RMS on the field, with ro = 0.2, 0.3 and 0.5. MSM is always told the forcing.", {
      columns: ["Scheme", "Unforced", "Printed", "Forcing known", "Printed", "Forcing withheld", "Printed"],
      rows: ALL_SCHEMES.map((scheme, s) => [
        scheme,
        ...all.flatMap((rms, i): Cell[] => scheme in rms ? [brief(rms[scheme]), PRINTED[i][s]] : ["", ""]),
      ]),
    });
    const [unforced, known, withheld] = all;
    study.claim("4a", { measured: brief(unforced.perfect), holds: Math.abs(unforced.perfect / 0.346 - 1) <= 0.05 });
    const cells = PRINTED.flatMap((column, i) =>
      column.map((printed, s) => {
        const scheme = ALL_SCHEMES[s], loose = i === 2 && ["MSM(f=0)", "SPEKF-M"].includes(scheme);
        const name = `${scheme} in column ${i + 1}`;
        return { name, column: i, row: s, gap: all[i][scheme] / printed - 1, allowed: loose ? 0.35 : 0.2 };
      })
    );
    const [worst] = cells.sort((a, b) => Math.abs(b.gap) / b.allowed - Math.abs(a.gap) / a.allowed);
    const setUp = [UNFORCED, KNOWN, WITHHELD][worst.column];
    const [, singles] = (await errorsOf(study, setUp, study.sizes.repetitions))[worst.row];
    const range = `from ${brief(Math.min(...singles))} to ${brief(Math.max(...singles))}`;
    study.claim("4b", {
      measured: brief(worst.gap),
      holds: cells.every(({ gap, allowed }) => Math.abs(gap) <= allowed),
      note:
        `Marginal. This is the relative gap that uses most of its allowance, of ${worst.name}. Single truths give ` +
        `${range} there, and the book's one run ${PRINTED[worst.column][worst.row]}.`,
    });
    const order = ["perfect", "SPEKF-M", "SPEKF-C", "MSM"].map((scheme) => known[scheme]);
    study.claim("5a", { measured: listed(order), holds: rising(order) });
    const [perfect, told, c, m, a, untold] = ALL_SCHEMES.map((scheme) => withheld[scheme]);
    study.claim("5b", {
      measured: `${listed([perfect, c, a, m, untold])}; ${brief(told)}`,
      holds: rising([perfect, c, m, untold]) && rising([perfect, a, m]) && c < told,
    });
  },
};

function seriesOf(details: Details, key: Exclude<keyof Detail, "history">, more: Partial<Series>): Series[] {
  // The filters leave the modes that are not observed at zero, so their spectra end at 7.
  const shown = (values: number[]) => key === "spectrum" ? values.slice(0, 7) : values;
  const own = details.schemes.map((detail, s) => ({ ...labelOf(ALL_SCHEMES[s]), y: shown(detail[key]), ...more }));
  return key === "errors" ? own : [{ ...labelOf("truth"), y: shown(details.truth[key]), ...more }, ...own];
}

function byMode(details: Details) {
  const charts = ([["errors", "RMS error"], ["spectrum", "Energy"]] as const).map(([key, label]) =>
    lineChart({
      x: "Wavenumber",
      y: { label, log: true },
      width: 270,
      height: 260,
      series: seriesOf(details, key, { style: "line-points" }),
    })
  );
  return panels(charts);
}

const pictures: Section = {
  gives: ["fig13.8", "fig13.9", "fig13.10", "fig13.11", "fig13.12"],
  async run(study) {
    const known = await detailsOf(study, KNOWN), { burst, truth } = known;
    const xs = truth.snapshot.map((_, j) => 2 * Math.PI * j / truth.snapshot.length);
    const ys = burst.map(({ index }) => (index + 1) * DT), values = burst.map(({ field }) => field);
    const regime = [{ name: "damping", x: burst.map(({ index }) => known.dampings[index][2]), y: ys }];
    const charts = [
      fieldChart({ x: "x", y: "Time", color: "u", diverging: true, xs, ys, values }),
      lineChart({
        x: { label: "Damping of modes 3 to 5", domain: [-0.5, 2.5] },
        y: { label: "Time", domain: [ys[0], ys.at(-1)!] },
        width: 160,
        height: 240,
        series: regime,
      }),
    ];
    study.figure(
      "fig13.8",
      "The forced field through a burst, which grows while the damping is negative.",
      panels(charts, { columns: 2 }),
    );
    study.figure("fig13.9", "The filters' errors and spectra on the field, with known forcing.", byMode(known));
    const snapshot = lineChart({ x: "x", y: "u", height: 300, series: seriesOf(known, "snapshot", { x: xs }) });
    study.figure("fig13.10", `The analyses at time ${(known.peak + 1) * DT}, as that burst ends.`, snapshot);
    const learnt = [3, 4, 5].flatMap((k) => [
      historyChart(known, {
        y: `Re b of mode ${k}`,
        schemes: ["SPEKF-C", "SPEKF-A"],
        read: ({ biases }) => biases[k - 1],
      }),
      historyChart(known, {
        y: `Damping of mode ${k}`,
        schemes: ["SPEKF-C", "SPEKF-M"],
        read: ({ dampings }) => dampings[k - 1],
        truth: (cycle) => known.dampings[cycle][k - 1],
      }),
    ]);
    study.figure(
      "fig13.11",
      "The bias b and the damping that the filters learn for the bursting modes.",
      panels(learnt, { columns: 2 }),
    );
    study.figure(
      "fig13.12",
      "The filters' errors and spectra with the forcing withheld. MSM is still told it, and MSM(f=0) is not.",
      byMode(await detailsOf(study, WITHHELD)),
    );
  },
};

const [COMBINED, MULTIPLICATIVE, ADDITIVE] = SPEKFS;

/** Each parameter's middle value, and the schemes that it moves. The frequency's range is shifted up to pass 10. */
const SWEPT = {
  dampingRelaxation: { label: "Relaxation of the damping", middle: 0.15, schemes: [COMBINED, MULTIPLICATIVE] },
  dampingNoise: { label: "Noise of the damping", middle: 0.6, schemes: [COMBINED, MULTIPLICATIVE] },
  biasDamping: { label: "Damping of the bias", middle: 0.15, schemes: [COMBINED, ADDITIVE] },
  biasNoise: { label: "Noise of the bias", middle: 0.6, schemes: [COMBINED, ADDITIVE] },
  errorVariance: { label: "Observation error variance", middle: undefined, schemes: SCHEMES },
  biasFrequency: { label: "Frequency of the bias", middle: Math.sqrt(10), schemes: [COMBINED, ADDITIVE] },
};

/** Draws a figure, and returns each scheme's RMS at nine values of each parameter. */
async function sweep(study: Study, id: string, given: SetUp): Promise<Record<string, Record<string, number>[]>> {
  const base = { ...given, schemes: SCHEMES, corrections: { biasFrequency: 1 } }, { sweepRepetitions } = study.sizes;
  const usual = await meanErrors(study, base, sweepRepetitions), found: Record<string, Record<string, number>[]> = {};
  const charts = [];
  for (const [key, { label, middle = base.errorVariance, schemes }] of Object.entries(SWEPT)) {
    const x = Array.from({ length: 9 }, (_, i) => middle * 10 ** (i / 4 - 1));
    found[key] = [];
    for (const value of x) {
      const change = key === "errorVariance"
        ? { [key]: value }
        : { corrections: { ...base.corrections, [key]: value } };
      found[key].push({ ...usual, ...await meanErrors(study, { ...base, schemes, ...change }, sweepRepetitions) });
    }
    const series = SCHEMES.map((scheme): Series => {
      const style = schemes.includes(scheme) ? "line-points" : "dashed";
      return { ...labelOf(scheme), x, y: found[key].map((rms) => rms[scheme]), style };
    });
    charts.push(lineChart({ x: { label, log: true }, y: "RMS error", width: 220, height: 180, series }));
  }
  const caption =
    `Errors as one parameter changes at a time, with the forcing ${given.forcing}. Dashed filters do not ` +
    "have that parameter. A gap is a divergence.";
  study.figure(id, caption, panels(charts, { columns: 3 }));
  return found;
}

const sweeps: Section = {
  gives: ["fig13.13", "fig13.14", "6a", "6b", "6c"],
  full: true,
  async run(study) {
    const known = await sweep(study, "fig13.13", KNOWN), withheld = await sweep(study, "fig13.14", WITHHELD);
    const changes = [known.dampingRelaxation, known.dampingNoise]
      .flatMap((list) => [2, 6].map((i) => list[i][COMBINED] / list[4][COMBINED] - 1));
    study.claim("6a", { measured: listed(changes), holds: changes.every((change) => Math.abs(change) < 0.2) });
    const risers = SCHEMES.filter((scheme) => rising(known.errorVariance.map((rms) => rms[scheme])));
    study.claim("6b", { measured: `${risers.length} of ${SCHEMES.length}`, holds: risers.length === SCHEMES.length });
    const usual = withheld.biasNoise[4];
    const ratios = [withheld.biasNoise[0], withheld.biasFrequency[6]]
      .flatMap((rms) => [COMBINED, ADDITIVE].map((scheme) => rms[scheme] / usual[scheme]));
    study.claim("6c", {
      measured: listed(ratios),
      holds: ratios.every((ratio) => ratio > 1),
      note: "Ratios to the usual RMS.",
    });
  },
};

export const FIELD = [table, pictures, sweeps];
