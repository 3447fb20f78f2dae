/** Chapter 2: the CRPS against the numbers of observations and of particles. */
import { addToDiagonal, asColumn, cholesky, columnGram, solveCholesky, sum, tabulate } from "@sextant/sextant";
import { lineChart, type Series } from "@sextant/sextant/plot";
import { listed, type Section } from "@sextant/sextant/report";
import { L2_LABEL, medianCrps, MEMBERS, NORMALISATION, over, particles, setups } from "./advection_runs.ts";
import { CRPS_BIN, type ParticleOutcome } from "./jobs.ts";
import { evenly, falls, type SizeName } from "./shared.ts";

/** The discrete smoothing spline of evenly spaced values on [0, 1], by a penalty on their second differences. */
function smoothingSpline(values: number[], bandwidth = 0.03): number[] {
  const count = values.length, differences = tabulate(count - 2, count, (i, j) => [1, -2, 1][j - i] ?? 0);
  const system = addToDiagonal(columnGram(differences, (bandwidth * (count - 1)) ** 4), 1);
  return Array.from(solveCholesky(cholesky(system), asColumn(Float64Array.from(values))).data);
}

export const networks: Section<SizeName> = {
  gives: ["fig2.4", "5a", "5b", "5c", "5d"],
  full: true,
  async run(study) {
    const l2s = evenly(0, 1, study.sizes.sweepLengths), curves = [];
    for (const count of [16, 32, 64, 128]) {
      const runs = await particles(study, l2s, MEMBERS, setups(study, study.sizes.sweepGrid, count));
      const scores = runs.map((all) => over(all, medianCrps)),
        spline = smoothingSpline(scores),
        least = Math.min(...spline);
      curves.push({ count, scores, spline, gain: 1 - least / scores[0], best: l2s[spline.indexOf(least)] });
    }
    const series = curves.flatMap(({ count, scores, spline }): Series[] => [
      { name: `${count} observations`, x: l2s, y: scores, style: "points" },
      { name: `${count} observations`, x: l2s, y: spline },
    ]);
    study.figure(
      "fig2.4",
      "The median CRPS, averaged over the truths, with smoothing splines.",
      lineChart({ x: L2_LABEL, y: "Median CRPS", series, height: 300 }),
    );
    const sparse = curves[0], dense = curves[3], at = (l2: number) => Math.round(l2 * (l2s.length - 1));
    study.claim("5a", {
      measured: listed(curves.map(({ gain }) => gain)),
      holds: curves.every(({ gain, best }) => gain > 0 && best > 0),
    });
    study.claim("5b", {
      measured: `gains ${listed([sparse.gain, dense.gain])} at l² = ${listed([sparse.best, dense.best])}`,
      holds: dense.gain > sparse.gain && dense.best > sparse.best,
    });
    const ends = [sparse.scores[at(0.12)], sparse.scores[at(1)]], levels = [dense.scores[0], dense.scores[at(0.7)]];
    study.claim("5c", { measured: listed(ends), holds: ends[1] > ends[0] });
    study.claim("5d", { measured: listed(levels), holds: levels[0] > 0.29 && levels[1] < 0.22, note: NORMALISATION });
  },
};

/** The Gaussian kernel density of binned scores, reflected at zero. */
function densityOf(runs: ParticleOutcome[], bandwidth = 0.01): { x: number[]; y: number[] } {
  const shares = runs[0].crps.shares.map((_, bin) => over(runs, ({ crps }) => crps.shares[bin])), x = evenly(0, 1, 201);
  const kernel = (gap: number) => Math.exp(-0.5 * (gap / bandwidth) ** 2) / (bandwidth * Math.sqrt(2 * Math.PI));
  const centre = (bin: number) => (bin + 0.5) * CRPS_BIN;
  return {
    x,
    y: x.map((at) => sum(shares.map((share, bin) => share * (kernel(at - centre(bin)) + kernel(at + centre(bin)))))),
  };
}

export const ensembleSizes: Section<SizeName> = {
  gives: ["fig2.6", "6"],
  async run(study) {
    const series = [], means = [];
    for (const members of [100, 200, 400, 800, 1600]) {
      const [runs] = await particles(study, [0.3], members);
      series.push({ name: `${members} particles`, ...densityOf(runs) });
      means.push(over(runs, ({ crps }) => crps.mean));
    }
    study.figure(
      "fig2.6",
      "The distribution of the CRPS over all points, cycles and truths, with l² = 0.3.",
      lineChart({ x: "CRPS", y: "Density", series }),
    );
    const compared = [means[0], means[2], means[4]];
    study.claim("6", { measured: listed(compared), holds: falls(compared) && means[4] > 0.6 * means[0] });
  },
};
