/** Chapter 2: one complex process, filtered with exact and discretised models. */
import * as S from "@sextant/sextant";
import { lineChart, panels } from "@sextant/sextant/plot";
import { brief, listed, type Section } from "@sextant/sextant/report";
import { underOneLegend } from "../shared/comparison.ts";
import { largestGap, largestShare, rises, type SizeName } from "./claims.ts";
import {
  fromClimate,
  SCALAR_CYCLES,
  SCALAR_ERROR,
  SCALAR_FILTERS,
  type ScalarFilter,
  scalarProblem,
  scalarRuns,
} from "./jobs.ts";

const FILTERS = Object.keys(SCALAR_FILTERS) as ScalarFilter[];

const SCHEME_NAMES: Record<string, string> = {
  true: "The true filter",
  FE: "Forward Euler",
  BE: "Backward Euler",
  TR: "Trapezoidal",
};

/** The modulus of the factor, the noise, the gain and the stability factor. */
const PRINTED: Record<ScalarFilter, number[]> = {
  "true": [0.3679, 0.8647, 0.7809, 0.0806],
  "FE": [20, 2, 0.9975, 0.049],
  "BE": [0.0498, 0.005, 0.0195, 0.0488],
  "TR": [0.9756, 0.0196, 0.2279, 0.7533],
  "FE info": [20, 0, 0.9975, 0.05],
  "BE info": [0.0498, 0.8906, 0.7809, 0.0109],
  "TR info": [0.9756, 0.7053, 0.7809, 0.2137],
};
const CORRECTED = [0.9902, 0.0196, 0.237, 0.7555, 0.9902, 0.6997, 0.7809, 0.2169];
const PRINTED_RMS = [0.42, 0.49, 0.95, 0.82, 0.49, 0.43, 0.48];
const REFERENCE_RMS = [0.4418, 0.5018, 0.9802, 0.845, 0.5019, 0.4464, 0.4945];

const stepOf = (filter: ScalarFilter): S.OuStep => scalarProblem(filter).model.processSteps[0];
const modulus = ({ re, im }: S.ComplexNumber): number => Math.hypot(re, im);
const fourPlaces = (value: number): number => +value.toFixed(4);

function offline(step: S.OuStep): number[] {
  const { gain, stability } = S.steadyScalarKalman(step, SCALAR_ERROR);
  return [modulus(step.factor), step.variance, gain, stability];
}

function expectedRms(filter: ScalarFilter, realization = false): number {
  return Math.sqrt(S.sum(S.diagonalOf(S.steadyKalmanError({ ...scalarProblem(filter), realization }).analysis)));
}

function titleOf(filter: ScalarFilter): string {
  const [scheme, info] = filter.split(" ");
  return info ? `${SCHEME_NAMES[scheme]}, information noise` : SCHEME_NAMES[scheme];
}

function tracked(filter: ScalarFilter, seed: number, width: number) {
  const steps = [...fromClimate(scalarProblem(filter), SCALAR_CYCLES, seed).steps(S.complexKalman())];
  const errors = steps.map(({ analysis, truth }) => Math.SQRT2 * S.rmse(analysis.mean, truth!));
  const shown = steps.slice(-50), x = shown.map(({ time }) => time);
  const chart = lineChart({
    title: `${titleOf(filter)}: RMS error ${brief(Math.sqrt(S.dot(errors, errors) / errors.length))}`,
    width,
    height: 150,
    x: "Time",
    y: "Real part",
    series: [
      { name: "Truth", x, y: shown.map(({ truth }) => truth![0]), style: "dashed", color: "black" },
      { name: "Analysis", x, y: shown.map(({ analysis }) => analysis.mean[0]) },
      { name: "Observed", x, y: shown.map(({ batch }) => batch.values[0]), style: "points" },
    ],
  });
  return { chart, errors, times: steps.map(({ time }) => time) };
}

const trajectories: Section<SizeName> = {
  gives: ["fig2.1", "fig2.2"],
  run(study) {
    const seed = study.seed("trajectory"), { chart, errors, times } = tracked("true", seed, 620);
    const error = lineChart({
      width: 620,
      height: 150,
      x: "Time",
      y: "Modulus of the error",
      series: [
        { name: "Analysis", x: times, y: errors },
        { name: "Observations' RMS", x: times, y: times.map(() => Math.sqrt(SCALAR_ERROR)), style: "dashed" },
      ],
    });
    study.figure(
      "fig2.1",
      "The true filter of one complex process: its last 50 cycles, and its error in all 400.",
      panels([chart, error], { columns: 1 }),
    );
    const order = ["FE", "FE info", "BE", "BE info", "TR", "TR info"] as const;
    study.figure(
      "fig2.2",
      "Forward Euler, backward Euler and trapezoidal filters on the same data, with the scheme's noise and with information noise.",
      underOneLegend(order.map((filter) => tracked(filter, seed, 400).chart)),
    );
  },
};

const steady: Section<SizeName> = {
  gives: ["1a", "1b", "1c"],
  run(study) {
    const computed = (filters: ScalarFilter[]) => filters.flatMap((filter) => offline(stepOf(filter)));
    const printed = (filters: ScalarFilter[]) => filters.flatMap((filter) => PRINTED[filter]);
    const others = FILTERS.filter((filter) => !filter.startsWith("TR")),
      trapezoidal: ScalarFilter[] = ["TR", "TR info"];
    const within = (gap: number) => ({ measured: `largest gap ${brief(gap)}`, holds: gap <= 1e-4 });
    study.claim("1a", within(largestGap(computed(others), printed(others))));
    study.claim("1b", within(largestGap(computed(trapezoidal), CORRECTED)));
    const factor = { re: PRINTED.TR[0], im: 0 };
    const noises = [stepOf("TR").variance, S.informationNoise(stepOf("true"), factor, SCALAR_ERROR)];
    const explained = largestGap(noises.flatMap((variance) => offline({ factor, variance })), printed(trapezoidal));
    study.claim("1c", {
      ...within(largestGap(computed(trapezoidal), printed(trapezoidal))),
      note:
        `The book's own formula gives the factor a modulus of ${
          fourPlaces(modulus(stepOf("TR").factor))
        }. With 0.9756 ` +
        `in its place, the rest of both rows follows within ${brief(explained)}.`,
    });
  },
};

const skill: Section<SizeName> = {
  gives: ["table2.1", "2a", "2b", "3a", "3b", "3c", "11a"],
  async run(study) {
    const runs = study.sizes.scalarRuns, seed = study.seed("scalar");
    const squares = await study.jobs(scalarRuns, FILTERS.map((filter) => ({ filter, runs, seed })));
    const rms = squares.map((each) => Math.sqrt(S.mean(each))), expected = FILTERS.map((filter) => expectedRms(filter));
    const rmsOf = (filter: ScalarFilter) => rms[FILTERS.indexOf(filter)];
    study.table("table2.1", `The steady filters, and their RMS over ${runs} runs of 400 cycles.`, {
      columns: [
        "Filter",
        ...["Factor", "Noise", "Gain", "Stability", "RMS"].flatMap((name) => [name, `${name}, book`]),
        "Expected RMS",
      ],
      rows: FILTERS.map((filter, i) => [
        filter,
        ...offline(stepOf(filter)).flatMap((value, k) => [fourPlaces(value), PRINTED[filter][k]]),
        fourPlaces(rms[i]),
        PRINTED_RMS[i],
        fourPlaces(expected[i]),
      ]),
    });
    const gap = Math.max(largestShare(rms, REFERENCE_RMS), largestShare(rms, expected));
    study.claim("2a", { measured: brief(gap), holds: gap <= 0.01, note: "The largest relative gap." });
    const lower = squares.map((each, i) =>
      100 * S.mean(each.map((square) => +(Math.sqrt(square) < PRINTED_RMS[i] + 0.005)))
    );
    study.claim("2b", {
      measured: listed(rms),
      holds: largestShare(rms, PRINTED_RMS) <= 0.07,
      note: `The book's values are one run. The percentages of our runs that round to them or below are ${
        listed(lower)
      }.`,
    });
    const ordered = (["true", "BE info", "TR info", "FE", "TR", "BE"] as const).map(rmsOf);
    study.claim("3a", { measured: listed(ordered), holds: rises(ordered) });
    const restored = rmsOf("BE info") / rmsOf("true") - 1, changed = rmsOf("FE info") / rmsOf("FE") - 1;
    study.claim("3b", { measured: brief(restored), holds: Math.abs(restored) <= 0.02, note: "The relative gap." });
    study.claim("3c", { measured: brief(changed), holds: Math.abs(changed) < 0.001, note: "The relative change." });
    const noisy = expectedRms("true", true);
    study.claim("11a", {
      measured: brief(noisy),
      holds: Math.abs(noisy / rms[0] - 1) <= 0.02,
      note:
        "Carried to the analysis. The recursion includes the model's noise, so it describes one noisy realization of " +
        `the filter. Without that term it gives ${brief(expected[0])}, and the runs of the filter's mean give ${
          brief(rms[0])
        }.`,
    });
  },
};

const TRANSIENT_CYCLES = 8, TRANSIENT_RUNS = 4000;

/** The exact and the sampled moments of the error, for truths that start at 3 + 3i and a filter that starts at 0. */
function transient(filter: ScalarFilter, seed: number) {
  const start = { cycles: TRANSIENT_CYCLES, initial: { mean: 0, std: Math.SQRT1_2 } };
  const history = S.kalmanErrorHistory({ ...scalarProblem(filter), ...start, truthInitial: { mean: 3, std: 0 } });
  const experiment = S.twin({ ...scalarProblem(filter, TRANSIENT_RUNS), ...start, truthStart: 3, seed });
  return [...experiment.steps(S.complexKalman())].flatMap((step) =>
    (["forecast", "analysis"] as const).flatMap((stage) => {
      const errors = step.truth!.map((value, i) => value - step[stage].mean[i]);
      const [re, im] = [0, 1].map((part) => S.column(S.matrix(TRANSIENT_RUNS, 2, errors), part));
      const { bias, meanSquare } = history[step.index][stage], exact = [...bias, meanSquare];
      return [re, im, re.map((value, k) => value ** 2 + im[k] ** 2)].map(S.average)
        .map(({ mean, standardError }, k) => Math.abs(mean - exact[k]) / standardError);
    })
  );
}

/** The forecast's bias in each cycle from 1, under the steady gain, when truth and filter both start at 1. */
function steadyBias(filter: ScalarFilter): S.ComplexNumber[] {
  const std = Math.sqrt(S.steadyScalarKalman(stepOf(filter), SCALAR_ERROR).analysisVariance / 2);
  return S.kalmanErrorHistory({ ...scalarProblem(filter), cycles: TRANSIENT_CYCLES, initial: { mean: [1, 0], std } })
    .map(({ forecast: { bias: [re, im] } }) => ({ re, im }));
}

/** The book's closed form for the bias in cycle m + 1. It prints the truth's turning with `sign` -1. */
function closedBias(filter: ScalarFilter, m: number, sign: number): S.ComplexNumber {
  const exact = stepOf("true").factor, { factor } = stepOf(filter), stability = offline(stepOf(filter))[3];
  const mismatch = { re: exact.re - factor.re, im: exact.im - factor.im }, total = { re: 0, im: 0 };
  const angle = ({ re, im }: S.ComplexNumber) => Math.atan2(im, re);
  for (let n = 0; n <= m; n++) {
    const size = modulus(mismatch) * modulus(exact) ** n * stability ** (m - n);
    const turn = angle(mismatch) + sign * n * angle(exact) + (m - n) * angle(factor);
    total.re += size * Math.cos(turn);
    total.im += size * Math.sin(turn);
  }
  return total;
}

/** The right side of equation 2.37. */
function biasBound(m: number): number {
  const exact = stepOf("true").factor, { factor } = stepOf("FE info");
  const terms = Array.from({ length: m + 1 }, (_, n) => modulus(factor) ** (n - m) * modulus(exact) ** n);
  return Math.hypot(exact.re - factor.re, exact.im - factor.im) * S.sum(terms);
}

const modelError: Section<SizeName> = {
  gives: ["11b", "11c", "11d"],
  run(study) {
    const scores = FILTERS.flatMap((filter) => transient(filter, study.seed("transient"))), worst = Math.max(...scores);
    study.claim("11b", {
      measured: brief(worst),
      holds: worst <= 4.5,
      note:
        `The largest of ${scores.length} gaps, in standard errors, over ${TRANSIENT_RUNS} runs of ${TRANSIENT_CYCLES} cycles.`,
    });
    const [printed, mended] = [-1, 1].map((sign) =>
      Math.max(
        ...steadyBias("TR").map(({ re, im }, m) => {
          const closed = closedBias("TR", m, sign);
          return Math.hypot(closed.re - re, closed.im - im);
        }),
      )
    );
    study.claim("11c", {
      measured: brief(printed),
      holds: printed <= 1e-9,
      note:
        "The largest gap for the trapezoidal filter, from a mean of 1. The sign of the frequency is misprinted: with " +
        `the other sign the gap is ${brief(mended)}.`,
    });
    const sizes = steadyBias("FE info").map(modulus);
    const [over, shifted] = [1, 0].map((first) => Math.max(...sizes.map((size, k) => size / biasBound(k + first))));
    study.claim("11d", {
      measured: brief(over),
      holds: over <= 1 + 1e-9,
      note: `The largest ratio of bias to bound. The index is off by one: against the next cycle's bias it is ${
        brief(shifted)
      }.`,
    });
  },
};

export const SCALAR = [trajectories, steady, skill, modelError];
