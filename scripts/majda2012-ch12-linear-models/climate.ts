/** Section 12.1: the climates, the models fitted to them, and the errors of those. */
import { mean } from "@sextant/sextant";
import { lineChart, type Series } from "@sextant/sextant/plot";
import { brief, listed } from "@sextant/sextant/report";
import { compared, underOneLegend } from "../shared/comparison.ts";
import type { Section, Study } from "./claims.ts";
import { type Climate, climate, modelError, SIZE, STEP } from "./jobs.ts";

export const FORCINGS = [6, 8, 16], STEPS = [2, 5, 15];
export const NO_FILTER: Record<number, number> = { 6: 2.85, 8: 3.66, 16: 6.38 };
const MODELS = ["MSM1", "MSM2", "MSM2s"];

export async function climateOf(study: Study, forcing: number): Promise<Climate> {
  const job = { forcing, time: study.sizes.climateTime, seed: study.seed("climate", forcing) };
  return (await study.jobs(climate, [job]))[0];
}

/** The book's E_p, by which it rescales energies, and by whose root it rescales time. */
const perturbationEnergy = ({ variance }: Climate): number => SIZE * variance / 2;

function spectrumChart(climates: Climate[], label: string, values: (climate: Climate) => number[]) {
  const series = climates.map((one): Series => {
    const y = values(one);
    return { name: `F = ${one.forcing}`, x: y.map((_, k) => k), y, style: "line-points" };
  });
  return lineChart({ x: "Wavenumber", y: label, series });
}

const spectra: Section = {
  gives: ["fig12.1", "climates", "1a", "1b", "2a"],
  async run(study) {
    const all = [];
    for (const forcing of [0, ...FORCINGS]) all.push(await climateOf(study, forcing));
    const charts = [
      spectrumChart(all, "Rescaled variance", (one) => one.energies.map((value) => value / perturbationEnergy(one))),
      spectrumChart(
        all,
        "Rescaled correlation time",
        (one) => one.correlationTimes.map((value) => value * Math.sqrt(perturbationEnergy(one))),
      ),
    ];
    const caption = "The climate of each mode of Lorenz-96, at four forcings F. F = 0 has no damping either.";
    study.figure("fig12.1", caption, underOneLegend(charts, 1));
    const forced = all.slice(1), spreads = forced.map(({ variance }) => Math.sqrt(variance));
    const peaks = forced.map(({ energies }) => energies.indexOf(Math.max(...energies)));
    const unfit = ({ correlationTimes, fits }: Climate) =>
      correlationTimes.filter((time, k) => 2 * time * Math.abs(fits.MSM2.frequency[k]) > 1).length;
    study.table("climates", "The climates, and the modes whose correlation time MSM2 cannot match.", {
      columns: ["F", "Mean", "Standard deviation", "E_p", "Most energetic mode", "Unmatched modes"],
      rows: forced.map((one, f) => {
        return [one.forcing, ...[one.mean, spreads[f], perturbationEnergy(one)].map(brief), peaks[f], unfit(one)];
      }),
    });
    const near = spreads.every((spread, f) => Math.abs(spread / NO_FILTER[FORCINGS[f]] - 1) < 0.02);
    study.claim("1a", { measured: listed(spreads), holds: near });
    study.claim("1b", { measured: listed(peaks), holds: peaks.every((k) => k >= 7 && k <= 9) });
    const ratios = forced.map(({ energies }) => Math.max(...energies) / mean(energies));
    study.claim("2a", { measured: listed(ratios), holds: ratios[0] > ratios[1] && ratios[1] > ratios[2] });
  },
};

const modelErrors: Section = {
  gives: ["fig12.2", "2b", "2c", "2d"],
  async run(study) {
    /** By forcing, model and interval. */
    const errors: number[][][] = [];
    for (const forcing of FORCINGS) {
      const shared = { climate: await climateOf(study, forcing), seed: study.seed("model error") };
      const jobs = MODELS.flatMap((name) => STEPS.map((steps) => ({ ...shared, name, steps })));
      const found = await study.jobs(modelError, jobs);
      errors.push(MODELS.map((_, m) => found.slice(m * STEPS.length, (m + 1) * STEPS.length)));
    }
    const x = STEPS.map((steps) => steps * STEP);
    const charts = errors.map((byModel, f) => {
      const series = byModel.map((y, m): Series => ({ name: MODELS[m], x, y, style: "line-points" }));
      return { title: `F = ${FORCINGS[f]}`, width: 240, x: "Length of the forecast", y: "RMS model error", series };
    });
    study.figure("fig12.2", "The error of each fitted model's noisy forecast from the truth.", compared(charts, 3));
    const rises = errors.flatMap((byModel, f) =>
      byModel.slice(0, 2).flatMap((list, m) =>
        list.flatMap((value, n) => [...n ? [value / list[n - 1]] : [], ...f ? [value / errors[f - 1][m][n]] : []])
      )
    );
    const least = Math.min(...rises);
    study.claim("2b", { measured: brief(least), holds: least > 1, note: "The least ratio of neighbouring cases." });
    for (const [id, m] of [["2c", 1], ["2d", 2]] as const) {
      const ratios = errors.flatMap((byModel) => byModel[0].map((value, n) => value / byModel[m][n]));
      study.claim(id, {
        measured: `${ratios.filter((ratio) => ratio > 1).length} of 9`,
        holds: ratios.slice(1).every((ratio) => ratio > 1),
        note: `MSM1's error over that of ${MODELS[m]}, by F and then n: ${listed(ratios)}. The book does not say ` +
          "which root it takes.",
      });
    }
  },
};

export const CLIMATE = [spectra, modelErrors];
