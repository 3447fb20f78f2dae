/** Aliasing, and the turbulent signals of chapter 5. */
import { aliasingSet, integrate, mean, Random, range, rossbyWaves } from "@sextant/sextant";
import { lineChart, type Series } from "@sextant/sextant/plot";
import { brief, type Section } from "@sextant/sextant/report";
import { onOneScale, underOneLegend } from "../shared/comparison.ts";
import { largestGap, ringOf, SMALL, SPECTRA, spectrumName } from "./charts.ts";
import type { SizeName } from "./claims.ts";
import { ROSSBY, ROSSBY_SAMPLING, rossbyStatistics, SPARSE_GRID, sparseModel } from "./jobs.ts";

const aliasing: Section<SizeName> = {
  gives: ["fig4.1", "fig7.1", "fig7.2"],
  run(study) {
    const wave = (k: number, x: number[]) => ({ x, y: x.map((place) => Math.sin(k * place)) });
    const waves: Series[] = [
      { name: "sin 25x", ...wave(25, ringOf(600)) },
      { name: "sin 3x", ...wave(3, ringOf(200)) },
      { name: "samples of sin 25x", ...wave(25, ringOf(11)), style: "points", color: "black" },
    ];
    study.figure(
      "fig4.1",
      "On 11 points, sin 25x has the samples of sin 3x.",
      lineChart({ x: "x", y: "u", series: waves }),
    );

    const all = range(123, -61),
      sets = [1, 11].map((l): Series => {
        const set = aliasingSet(l, SPARSE_GRID);
        return { name: `A(${l}) = {${set.join(", ")}}`, x: set, y: set.map(() => l), style: "points" };
      });
    const folded: Series = {
      name: "all modes",
      x: all,
      y: all.map((k) => aliasingSet(k, SPARSE_GRID)[0]),
      color: "#bbbbbb",
    };
    study.figure(
      "fig7.1",
      "A model of 123 points observed at 41. The modes of an aliasing set A look alike to the observations.",
      lineChart({ x: "Wavenumber of the model", y: "Wavenumber observed", series: [folded, ...sets] }),
    );

    const { processes } = sparseModel({ damping: "diffusive", spectrum: "flat", dt: 1 });
    const levels = [0.001, 0.1, 1].map((dt): Series => ({
      name: `dt = ${dt}`,
      x: [1, 61],
      y: [dt, dt],
      style: "dashed",
    }));
    const times = { name: "decorrelation time", y: processes.slice(1).map(({ damping }) => 1 / damping) };
    study.figure(
      "fig7.2",
      "Decorrelation times under diffusion, and the times between observations.",
      lineChart({ x: "Wavenumber", y: { label: "Time", log: true }, series: [times, ...levels] }),
    );
  },
};

const resonance: Section<SizeName> = {
  gives: ["fig5.1"],
  run(study) {
    const charts = SPECTRA.flatMap((spectrum) => {
      const model = sparseModel({ damping: "diffusive", spectrum, dt: 1, forcing: "resonant" });
      const random = new Random(study.seed("resonance")),
        field = model.spinUp!(random),
        forced = new Float64Array(model.size);
      return onOneScale([[0, 1], [1, 5], [5, 10]].map(([start, end]) => {
        const x = ringOf(model.size),
          series = [
            { name: "field", x, y: integrate(model, field, { start, end }, random).slice() },
            { name: "forced mean", x, y: integrate(model, forced, { start, end }).slice() },
          ];
        return { ...SMALL, title: `${spectrumName(spectrum)}, t = ${end}`, x: "x", y: "u", series };
      }));
    });
    study.figure("fig5.1", "Advection and diffusion under resonant forcing.", underOneLegend(charts, 3));
  },
};

const rossby: Section<SizeName> = {
  gives: ["fig5.2", "1a", "1b"],
  async run(study) {
    const [found] = await study.jobs(rossbyStatistics, [{ seed: study.seed("rossby") }]);
    const model = rossbyWaves(ROSSBY), exact = model.covarianceAt(0, 0), x = ringOf(model.size);
    const lags = found.inTime.map((_, k) => k * ROSSBY_SAMPLING),
      times = found.variance.map((_, k) => (k + 1) * ROSSBY_SAMPLING);
    const inTime = lags.map((lag) => model.covarianceAt(0, lag)),
      inSpace = x.map((distance) => model.covarianceAt(distance, 0));
    const chart = (across: string, y: string, at: number[], sampled: number[], closed: number[]) =>
      lineChart({
        ...SMALL,
        x: across,
        y,
        series: [{ name: "100 members", x: at, y: sampled }, { name: "exact", x: at, y: closed, style: "dashed" }],
      });
    study.figure(
      "fig5.2",
      "Statistics of stochastic Rossby waves over 100 days.",
      underOneLegend([
        chart("x", "Mean", x, found.mean, x.map(() => 0)),
        chart("Days", "Variance", times, found.variance, times.map(() => exact)),
        chart("Lag in days", "Covariance", lags, found.inTime, inTime),
        chart("Distance", "Covariance", x, found.inSpace, inSpace),
      ]),
    );
    const measured = mean(found.variance),
      gap = largestGap([...found.inTime, ...found.inSpace], [...inTime, ...inSpace]);
    const holds = Math.abs(exact - 2.4017) < 5e-5 && Math.abs(measured / 2.4 - 1) < 0.03;
    study.claim("1a", { measured, holds, note: `The closed form gives ${exact.toFixed(4)}.` });
    study.claim("1b", { measured: brief(gap), holds: gap < 0.1, note: "The largest gap." });
  },
};

export const SIGNALS = [aliasing, resonance, rossby];
