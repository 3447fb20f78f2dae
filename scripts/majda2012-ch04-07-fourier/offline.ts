/** The off-line tests of chapter 6: steady gains and errors in closed form. */
import { modeStepAcross, type OuStep, range, steadyScalarError, steadyScalarKalman, sum } from "@sextant/sextant";
import { type AxisLike, lineChart, panels } from "@sextant/sextant/plot";
import { brief, listed, type Section } from "@sextant/sextant/report";
import { underOneLegend } from "../shared/comparison.ts";
import { largestGap, largestRelativeGap, MODEL_KEY, SMALL, SPECTRA, spectrumName } from "./charts.ts";
import type { SizeName } from "./claims.ts";
import { type Approximation, APPROXIMATIONS, type Plentiful, PLENTIFUL_ERROR, plentifulModel } from "./jobs.ts";

/** The problems of figures 6.5, 6.6, 6.9 and 6.10. */
export const PROBLEMS: Plentiful[] = [
  { damping: "uniform", spectrum: "flat", modes: 20 },
  ...[20, 40, 80].map((modes): Plentiful => ({ damping: "uniform", spectrum: "-5/3", modes })),
];

/** Their reference RMS for each of `APPROXIMATIONS`, and then with one realization for each of `SKILFUL`. */
export const REFERENCE = [
  [26.9, 31.2, 31.2, 63.2, 28.4, 62.8, 31.1],
  [21.4, 31.2, 31.2, 61.5, 22.5, 57.3, 25.4],
  [19.8, 31.4, 31.4, 62.2, 20.8, 56.6, 23.4],
  [18.1, 31.5, 31.5, 62.0, 19.0, 55.0, 21.5],
];
const ONE_REALIZATION = [[29.9, 31.5, 33.5], [25.1, 26.4, 27.8], [23.6, 24.7, 25.7], [21.8, 22.8, 23.7]];
const SKILFUL = ["true", "BE info", "TR info"] as const;
const MESHES = { selective: [5, 10, 20, 40, 150, 500], uniform: [20, 40, 80, 200, 500, 1000] };
const LAST_GAINS = [0.741, 0.844, 0.913, 0.963, 0.985, 0.992, 0.2, 0.138, 0.093, 0.054, 0.03, 0.019];

const modeError = ({ damping, modes }: Plentiful): number => PLENTIFUL_ERROR[damping] ** 2 / (2 * modes + 1);

/** The step of each mode from 1. */
function stepsOf(problem: Plentiful, approximation: Approximation): OuStep[] {
  const model = plentifulModel(problem, approximation);
  const { factors, variances } = modeStepAcross(model, { start: 0, end: model.dt });
  return range(problem.modes, 1).map((k) => ({
    factor: { re: factors[2 * k], im: factors[2 * k + 1] },
    variance: variances[k],
  }));
}

function diagnosticsOf(problem: Plentiful, approximation: Approximation) {
  return stepsOf(problem, approximation).map((step) => ({
    ...steadyScalarKalman(step, modeError(problem)),
    noise: step.variance,
  }));
}

export function steadyRms(problem: Plentiful, approximation: Approximation, realizations = Infinity): number {
  const truth = stepsOf(problem, "true");
  const errors = stepsOf(problem, approximation).map((step, k) =>
    steadyScalarError(truth[k], step, modeError(problem))
  );
  return Math.sqrt(2 * sum(errors.map((mode) => mode.meanSquare + mode.realizationVariance / realizations)));
}

const refinement: Section<SizeName> = {
  gives: ["fig6.2", "2a", "2b", "2c"],
  run(study) {
    const cases = (["selective", "uniform"] as const).flatMap((damping) =>
      SPECTRA.map((spectrum) => {
        const gains = MESHES[damping].map((modes) =>
          diagnosticsOf({ damping, spectrum, modes }, "true").map(({ gain }) => gain)
        );
        return { damping, spectrum, gains, last: gains.map((each) => each.at(-1)!) };
      })
    );
    const charts = cases.map(({ damping, spectrum, gains }) =>
      lineChart({
        ...SMALL,
        title: `${damping} damping, ${spectrumName(spectrum)}`,
        x: { label: "Wavenumber", log: true },
        y: { label: "Steady gain", domain: [0, 1.05] },
        series: gains.map((y) => ({ name: `N = ${y.length}`, y })),
      })
    );
    study.figure("fig6.2", "The true filter's steady gain as the mesh is refined to N modes.", panels(charts));
    const [flat, steep] = cases.slice(2).map(({ last }) => last), gap = largestGap([...flat, ...steep], LAST_GAINS);
    study.claim("2a", {
      measured: brief(gap),
      holds: gap <= 0.001,
      note: `The largest gap. Gains: ${listed(flat)}; ${listed(steep)}.`,
    });
    const following = cases.filter(({ spectrum, last }) =>
      last.slice(1).every((gain, i) => gain > last[i] === (spectrum === "flat"))
    );
    study.claim("2b", { measured: `${following.length} of 4 cases`, holds: following.length === 4 });
    const exponent = Math.log2(steep[5] / steep[4]);
    study.claim("2c", { measured: exponent, holds: Math.abs(exponent + 2 / 3) < 0.05 });
  },
};

const schemes: Section<SizeName> = {
  gives: ["fig6.3", "fig6.4"],
  run(study) {
    const figureOf = (scheme: "BE" | "TR", second: "gain" | "stability", label: string) =>
      underOneLegend(
        PROBLEMS.slice(0, 2).flatMap((problem) => {
          const chart = (key: "noise" | typeof second, y: AxisLike) => {
            const series = (["true", `${scheme} fd`, `${scheme} info`] as const).map((name, i) => ({
              name,
              y: diagnosticsOf(problem, name).map((mode) => mode[key]),
              style: i === 2 ? "points" as const : "line" as const,
            }));
            return lineChart({ ...SMALL, title: spectrumName(problem.spectrum), x: "Wavenumber", y, series });
          };
          return [chart("noise", { label: "Noise variance", log: true }), chart(second, label)];
        }),
      );
    study.figure(
      "fig6.3",
      `Backward Euler's noise and steady gain, for N = 20 modes. ${MODEL_KEY}`,
      figureOf("BE", "gain", "Steady gain"),
    );
    study.figure(
      "fig6.4",
      `The trapezoidal scheme's noise and stability, for N = 20 modes. ${MODEL_KEY}`,
      figureOf("TR", "stability", "Stability factor"),
    );
  },
};

const errors: Section<SizeName> = {
  gives: ["steady", "3a", "4a", "4b", "4c", "5a"],
  run(study) {
    const of = (name: Approximation, realizations?: number) =>
      PROBLEMS.map((problem) => steadyRms(problem, name, realizations));
    const exact = PROBLEMS.map((problem) => APPROXIMATIONS.map((name) => steadyRms(problem, name)));
    const single = PROBLEMS.map((problem) => SKILFUL.map((name) => steadyRms(problem, name, 1)));
    study.table("steady", "Steady RMS in closed form, under uniform damping. The observations' error is 31.6.", {
      columns: ["Spectrum", "N", ...APPROXIMATIONS, ...SKILFUL.map((name) => `${name}, 1 realization`)],
      rows: PROBLEMS.map((
        { spectrum, modes },
        i,
      ) => [spectrumName(spectrum), modes, ...[...exact[i], ...single[i]].map(brief)]),
    });
    const gap = largestGap([exact, single].flat(2), [REFERENCE, ONE_REALIZATION].flat(2));
    study.claim("3a", { measured: brief(gap), holds: gap <= 0.1, note: "The largest gap." });
    const [best, backward, trapezoidal] = SKILFUL.map((name) => of(name)), excess = largestRelativeGap(backward, best);
    const ordered = backward.every((value, i) => best[i] < value && value < trapezoidal[i]);
    study.claim("4a", {
      measured: brief(excess),
      holds: ordered && excess < 0.07,
      note: "The largest excess of BE info.",
    });
    const relative = (...names: Approximation[]) =>
      names.flatMap((name) => of(name)).map((rms) => rms / PLENTIFUL_ERROR.uniform);
    const forward = Math.max(...relative("FE fd", "FE info").map((ratio) => Math.abs(ratio - 1)));
    study.claim("4b", { measured: brief(forward), holds: forward < 0.02, note: "The largest relative gap." });
    const least = Math.min(...relative("BE fd", "TR fd"));
    study.claim("4c", { measured: brief(least), holds: least > 1.6, note: "The least ratio." });
    const loss = Math.max(...APPROXIMATIONS.map((name) => largestRelativeGap(of(name, 1), of(name))));
    study.claim("5a", {
      measured: brief(loss),
      holds: loss < 0.25,
      note: "The largest loss of all filters and problems.",
    });
  },
};

export const OFFLINE = [refinement, schemes, errors];
