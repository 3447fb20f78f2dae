/** Chapter 2: the rate at which errors grow, against their size. */
import {
  growthRates,
  mean,
  multiplyVector,
  pseudoInverse,
  range,
  saturatingError,
  saturationExponent,
  tabulate,
} from "@sextant/sextant";
import { type Figure, lineChart, panels, type Series } from "@sextant/sextant/plot";
import { brief, listed, type Section } from "@sextant/sextant/report";
import { near, type Run, type SizeName } from "./common.ts";
import { SPECTRUM_DAYS, type System, TWINS, type Twins } from "./growth_jobs.ts";
import { twins } from "./jobs.ts";

/** For each system: its unit of time in the figures, and in that unit the interval, the lag and the start left out. */
const VIEWS = {
  ring: { unit: "day", interval: 0.25, lag: 2, skipped: 5 },
  twoScale: { unit: "unit of time", interval: 0.02, lag: 1, skipped: 0.1 },
  qg: { unit: "day", interval: 3, lag: 1, skipped: 15 },
  atmosphere: { unit: "day", interval: 0.25, lag: 1, skipped: 10 },
};

/** The growth rate against the error's share of saturation, for one first size. */
interface Curve {
  name: string;
  times: number[];
  shares: number[];
  rates: number[];
}

interface Growth {
  system: System;
  curves: Curve[];
  /** The points of all curves, without the start, in which random errors have not yet turned to grow. */
  shares: number[];
  rates: number[];
  runs: Twins[];
}

const geometricMean = (values: number[]) => Math.exp(mean(values.map(Math.log)));

async function growthOf(study: Run, system: System, pairs: number): Promise<Growth> {
  const parts = pairs >= 4 ? 2 : 1, { interval, lag, skipped } = VIEWS[system], { truncation } = study.sizes;
  const job = { system, pairs: Math.max(2, Math.ceil(pairs / parts)), truncation };
  const runs = await study.jobs(twins, range(parts).map((part) => ({ ...job, seed: study.seed(system, part) })));
  const saturation = geometricMean(runs.map((run) => run.saturation)), samples = range(TWINS[system].samples + 1);
  const curves = TWINS[system].exponents.map((exponent, size) => {
    const shares = samples.map((k) => geometricMean(runs.map(({ errors }) => errors[size][k])) / saturation);
    const times = samples.map((k) => k * interval);
    return { name: `First error 1e-${exponent}`, times, shares, rates: [...growthRates(shares, interval, lag)] };
  });
  const settled = (key: "shares" | "rates") => curves.flatMap((curve) => curve[key].slice(skipped / interval, -lag));
  return { system, curves, shares: settled("shares"), rates: settled("rates"), runs };
}

function meanRate({ shares, rates }: Growth, least: number, most: number): number {
  return mean(rates.filter((_, k) => shares[k] > least && shares[k] < most));
}

/** The coefficient of ln²(share) in a parabola through the rates. It is negative for a concave curve. */
function curvature({ shares, rates }: Growth): number {
  const used = range(shares.length).filter((k) => shares[k] > 0.002 && shares[k] < 0.9);
  const powers = tabulate(used.length, 3, (k, power) => Math.log(shares[used[k]]) ** power);
  return multiplyVector(pseudoInverse(powers), Float64Array.from(used, (k) => rates[k]))[2];
}

/** The line "rate = λ ln(share / ceiling)". */
function logLinear(name: string, exponent: number, range: number[], ceiling = 1, color = "black"): Series {
  return { name, x: range, y: range.map((share) => exponent * Math.log(share / ceiling)), style: "dashed", color };
}

const SHARE = { label: "Error as a share of saturation", log: true };

function chart({ system, curves }: Growth, references: Series[], domain?: [number, number]): Figure {
  const { unit } = VIEWS[system], y = { label: `Growth rate, per ${unit}`, domain };
  const rates = curves.map(({ name, shares, rates }): Series => ({ name, x: shares, y: rates, style: "points" }));
  return panels([
    lineChart({ title: "Growth rate against size", x: SHARE, y, width: 380, series: [...rates, ...references] }),
    lineChart({
      title: "Size against time",
      x: unit === "day" ? "Days" : "Time",
      y: SHARE,
      width: 300,
      series: curves.map(({ name, times, shares }) => ({ name, x: times, y: shares })),
    }),
  ]);
}

const ring: Section<SizeName> = {
  gives: ["fig2.2a", "1a", "1b", "1c"],
  async run(study) {
    const growth = await growthOf(study, "ring", study.sizes.ringPairs);
    const published = logLinear("Published λ = -0.22", -0.22, [0.2, 1]);
    study.figure(
      "fig2.2a",
      "Error growth in Lorenz-96. Near saturation the rate is λ times the logarithm of the error's share.",
      chart(growth, [published], [-0.05, 0.45]),
    );
    const plateau = meanRate(growth, 5e-5, 1e-3), exponent = saturationExponent(growth.shares, growth.rates);
    study.claim("1a", { measured: plateau, holds: near(plateau, 0.35, 0.04) });
    study.claim("1b", { measured: exponent, holds: near(exponent, -0.22, 0.05) });
    study.claim("1c", { measured: curvature(growth), holds: curvature(growth) < 0 });
  },
};

const scalarLaw: Section<SizeName> = {
  gives: ["fig2.3"],
  run(study) {
    const charts = [[0.35, -0.22, 70], [0.044, -0.035, 500]].map(([rate, exponent, days]) => {
      const shares = range(days).map((day) => saturatingError({ rate, exponent, start: 1e-6 }, day));
      const series = [
        { name: "The law", x: shares, y: growthRates(shares, 1) },
        logLinear("λ ln E", exponent, [0.25, 1]),
      ];
      return lineChart({
        title: `a = ${rate}, λ = ${exponent}`,
        x: SHARE,
        y: "Growth rate, per day",
        width: 320,
        series,
      });
    });
    study.figure(
      "fig2.3",
      "The scalar law of error growth, dE/dt = a E (1 - E^(-λ/a)), and its limit near saturation.",
      panels(charts),
    );
  },
};

const GFS = [
  logLinear("GFS, fast regime (published)", -2.5, [0.015, 0.021], 0.021, "#999999"),
  logLinear("GFS, slow regime (published)", -0.17, [0.02, 1]),
];

function drawSpectra(study: Run, { runs }: Growth): void {
  const series = SPECTRUM_DAYS.map((day, k) => ({
    name: `Day ${day}`,
    y: runs[0].spectra[k].map((_, n) => mean(runs.map(({ spectra }) => spectra[k][n]))),
  }));
  study.figure(
    "fig2.1-spectra",
    "Stand-in: the spectrum of errors that start at 0.001 of saturation, at σ = 0.5.",
    lineChart({ x: "Total wavenumber", y: { label: "Kinetic energy of the error, m²/s²", log: true }, series }),
  );
}

const standIns: Section<SizeName> = {
  gives: ["fig2.1", "fig2.1-spectra", "fig2.1-twoscale", "fig2.2b", "growth", "2a", "2b", "2c", "2d"],
  full: true,
  async run(study) {
    const dry = await growthOf(study, "atmosphere", study.sizes.atmospherePairs);
    const qg = await growthOf(study, "qg", study.sizes.qgPairs);
    const twoScale = await growthOf(study, "twoScale", study.sizes.twoScalePairs), both = [dry, qg];
    study.figure("fig2.1", "Stand-in for GFS: error growth in the dry atmosphere.", chart(dry, GFS, [-0.2, 0.9]));
    drawSpectra(study, dry);
    study.figure(
      "fig2.1-twoscale",
      "Our supplement: error growth in the slow variables of two scales.",
      chart(twoScale, [], [-1, 15]),
    );
    const published = logLinear("Published λ, for its own model", -0.035, [0.2, 1]);
    study.figure(
      "fig2.2b",
      "Stand-in: error growth on the quasi-geostrophic sphere.",
      chart(qg, [published], [-0.02, 0.18]),
    );

    const plateaus = (growth: Growth) => [meanRate(growth, 1e-5, 1e-3), meanRate(growth, 1e-3, 0.03)];
    study.table("growth", "Stand-ins: growth rates per day, by the error's share of saturation.", {
      columns: ["Model", "1e-5 to 1e-3", "1e-3 to 0.03", "λ", "Curvature"],
      rows: both.map((growth, k) => {
        const name = k ? "Quasi-geostrophic sphere" : "Dry atmosphere";
        return [name, ...plateaus(growth), saturationExponent(growth.shares, growth.rates), curvature(growth)];
      }),
    });
    const ratios = both.map(plateaus).map(([small, larger]) => larger / small);
    study.claim("2a", {
      measured: `${listed(both.map(curvature))}; ${listed(ratios)}`,
      holds: both.every((growth) => curvature(growth) < 0) && ratios.every((ratio) => near(ratio, 1, 0.25)),
    });
    const after18Hours = dry.curves.at(-1)!.shares[3];
    study.claim("2b", { measured: after18Hours, holds: after18Hours < 1e-4 });
    const [small, large] = [1e-4, 0.1].map((share) => meanRate(twoScale, share / 2, 2 * share));
    study.claim("2c", { measured: listed([small, large]), holds: small > 2 * large });
    study.claim("2d", {
      measured: brief(after18Hours),
      holds: after18Hours > 0.001,
      note:
        "This says nothing against the dissertation: it ascribes that growth to convection, which the stand-in lacks.",
    });
  },
};

export const GROWTH: Section<SizeName>[] = [ring, scalarLaw, standIns];
