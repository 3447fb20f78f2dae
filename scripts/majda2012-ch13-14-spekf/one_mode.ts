/** Section 13.1: the exact moments, and one mode whose damping switches. */
import { lineChart, PALETTE, panels, type Series } from "@sextant/sextant/plot";
import { brief, listed } from "@sextant/sextant/report";
import { compared } from "../shared/comparison.ts";
import type { Section } from "./claims.ts";
import { type Comparison, DT, largestGap, monteCarlo, SPEKFS } from "./jobs.ts";
import { type Details, detailsOf, historyChart, labelOf, meanErrors, SCHEMES, type SetUp } from "./waves.ts";

const ERROR_VARIANCE = 0.008, OBSERVED = Math.sqrt(ERROR_VARIANCE / 2);

function setUp(forcing: SetUp["forcing"], schemes = SCHEMES): SetUp {
  return { signal: "mode", forcing, schemes, errorVariance: ERROR_VARIANCE };
}

/** Entries of a comparison, by their place in it. */
const MEANS = { "Re u": 0, "Im u": 1 };
const COVARIANCES = { "Re u, Re u": 5, "Re u, Im u": 6, "Re u, Re b": 8, "Re u, damping": 15 };

function momentChart(found: Comparison[], y: string, entries: Record<string, number>) {
  const x = found.map(({ time }) => time);
  const series = Object.entries(entries).flatMap(([name, i], k): Series[] => [
    { name, x, y: found.map(({ exact }) => exact[i]), color: PALETTE[k] },
    { name, x, y: found.map(({ sampled }) => sampled[i]), color: PALETTE[k], style: "points" },
  ]);
  return lineChart({ x: "Time", y, series });
}

const moments: Section = {
  gives: ["fig13.1", "1a", "1b"],
  async run(study) {
    const shared = { paths: study.sizes.paths, seed: study.seed("paths") };
    const jobs = [{ ...shared, name: "mode", steps: 6 }, { ...shared, name: "tracer", steps: 2 }];
    const [mode, tracer] = await study.jobs(monteCarlo, jobs);
    const charts = [momentChart(mode, "Mean", MEANS), momentChart(mode, "Covariance", COVARIANCES)];
    study.figure(
      "fig13.1",
      "One mode u with a random bias b and damping: its exact moments (lines) and those of simulated paths (points).",
      panels(charts, { columns: 1 }),
    );
    for (const [id, found] of [["1a", mode[1]], ["1b", tracer[1]]] as const) {
      const note = `The largest of ${found.exact.length} gaps after half a time unit, in standard errors.`;
      study.claim(id, { measured: brief(largestGap(found)), holds: largestGap(found) < 4, note });
    }
  },
};

function modeChart(details: Details, schemes: string[], y = "Re u") {
  return historyChart(details, {
    y,
    schemes,
    read: ({ modes }) => modes[0],
    truth: (k) => details.truth.history[k].modes[0],
  });
}

function dampingChart(details: Details, schemes = ["SPEKF-C", "SPEKF-M"]) {
  return historyChart(details, {
    y: "Damping",
    schemes,
    read: ({ dampings }) => dampings[0],
    truth: (k) => details.dampings[k][0],
  });
}

/** `missing` is the amplitude of the forcing that the filter lacks. */
function biasChart(details: Details, missing: number) {
  const truth = (cycle: number) => missing * Math.cos(0.15 * (cycle + 1) * DT);
  return historyChart(details, { y: "Re b", schemes: ["SPEKF-C", "SPEKF-A"], read: ({ biases }) => biases[0], truth });
}

const paths: Section = {
  gives: ["fig13.2", "fig13.3", "fig13.4", "fig13.5", "fig13.6"],
  async run(study) {
    const free = await detailsOf(study, setUp("none", [])), known = await detailsOf(study, setUp("known"));
    const withheld = await detailsOf(study, setUp("withheld"));
    const gains = ["u", "b", "the damping"].map((name, i) =>
      historyChart(known, { y: `Gain on ${name}`, schemes: SPEKFS, read: ({ gains }) => gains[i] })
    );
    const figures = {
      "fig13.2": [
        "One mode u without and with forcing, and the damping that switches it between stable and unstable.",
        modeChart(free, [], "Re u, unforced"),
        modeChart(known, [], "Re u, forced"),
        dampingChart(known, []),
      ],
      "fig13.3": [
        "That mode and its estimates with known forcing. The three SPEKFs nearly coincide.",
        modeChart(known, ["perfect", "MSM"]),
        modeChart(known, SPEKFS),
      ],
      "fig13.4": [
        "The bias b and the damping that the SPEKFs learn with known forcing.",
        biasChart(known, 0),
        dampingChart(known),
      ],
      "fig13.5": [
        "The moduli of the SPEKFs' gains with known forcing. A filter has none on what it does not learn.",
        ...gains,
      ],
      "fig13.6": [
        "The mode, the bias b and the damping with the forcing withheld. The truth for b is that forcing.",
        modeChart(withheld, SPEKFS),
        biasChart(withheld, 1),
        dampingChart(withheld),
      ],
    } as const;
    for (const [id, [caption, ...charts]] of Object.entries(figures)) {
      study.figure(id, caption, panels(charts, { columns: 1 }));
    }
  },
};

const skill: Section = {
  gives: ["one-mode", "2a", "2b", "2c", "2d", "3a", "3b"],
  async run(study) {
    const known = await meanErrors(study, setUp("known"), study.sizes.repetitions);
    const withheld = await meanErrors(study, setUp("withheld", SPEKFS), study.sizes.repetitions);
    study.table("one-mode", `The RMS on one mode. That of the observations is ${brief(OBSERVED)}.`, {
      columns: ["Scheme", "Forcing known", "Forcing withheld"],
      rows: SCHEMES.map((scheme) => [scheme, brief(known[scheme]), scheme in withheld ? brief(withheld[scheme]) : ""]),
    });
    const own = SPEKFS.map((scheme) => known[scheme]), note = "SPEKF-C, -M and -A.";
    study.claim("2a", { measured: brief(known.perfect), holds: Math.abs(known.perfect - 0.042) <= 0.004 });
    study.claim("2b", { measured: listed(own), holds: own.every((rms) => rms >= 0.04 && rms <= 0.06), note });
    study.claim("2c", {
      measured: listed(own),
      holds: own.every((rms) => rms >= 0.04 && rms <= 0.05),
      note: `${note} The moments pass claim 1a, and a separate implementation gave 0.054, 0.048 and 0.056.`,
    });
    study.claim("2d", { measured: brief(known.MSM), holds: known.MSM >= 0.1 && known.MSM <= 0.18 });
    const [c, m, a] = SPEKFS.map((scheme) => withheld[scheme]), measured = listed([c, a, m]);
    const near = Math.abs(c - 0.055) <= 0.01 && Math.abs(a - 0.059) <= 0.01 && Math.abs(m - 0.111) <= 0.03;
    study.claim("3a", { measured, holds: near });
    study.claim("3b", { measured, holds: c <= a && a < m });
  },
};

const WRONG_FORCINGS = [
  { label: "Assumed amplitude", from: 0, to: 2, assumed: (value: number) => ({ forcing: [0, value] }) },
  { label: "Assumed frequency", from: 0, to: 0.3, assumed: (value: number) => ({ forcingFrequency: value }) },
  { label: "Assumed phase", from: -Math.PI, to: Math.PI, assumed: (value: number) => ({ forcingPhase: value }) },
];

const wrongForcing: Section = {
  gives: ["fig13.7"],
  full: true,
  async run(study) {
    const charts = [];
    for (const { label, from, to, assumed } of WRONG_FORCINGS) {
      const x = Array.from({ length: 11 }, (_, i) => from + (to - from) * i / 10), found: Record<string, number>[] = [];
      for (const value of x) {
        found.push(
          await meanErrors(study, { ...setUp("known", SPEKFS), assumed: assumed(value) }, study.sizes.sweepRepetitions),
        );
      }
      const series = SPEKFS.map((s): Series => ({
        ...labelOf(s),
        x,
        y: found.map((rms) => rms[s]),
        style: "line-points",
      }));
      series.push({ name: "observations", x, y: x.map(() => OBSERVED), style: "dashed", color: "black" });
      charts.push({ x: label, y: { label: "RMS error", log: true }, width: 260, series });
    }
    study.figure(
      "fig13.7",
      "The filters' errors when told a wrong forcing. The true one has amplitude 1, frequency 0.15 and phase 0.",
      compared(charts, 3),
    );
  },
};

export const ONE_MODE = [moments, paths, skill, wrongForcing];
