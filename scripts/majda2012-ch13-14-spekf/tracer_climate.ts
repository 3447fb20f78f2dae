/** Section 14.2: the statistics of the free tracer model. */
import { mean } from "@sextant/sextant";
import { lineChart, type Series } from "@sextant/sextant/plot";
import { listed } from "@sextant/sextant/report";
import { compared, underOneLegend } from "../shared/comparison.ts";
import type { Section } from "./claims.ts";
import { FIELDS, type Shape, tracerStatistics } from "./jobs.ts";

export const KINDS = ["non-dispersive", "rossby"] as const, TITLES = ["Non-dispersive waves", "Rossby waves"];
export const SMALL = { width: 280, height: 180 }, WAVENUMBER = { label: "Wavenumber", log: true };

/** The parts of the state in words, by their letters. */
export const PARTS: Record<string, string> = { U: "sweep", v: "waves", T: "tracer" };

type Statistics = ReturnType<typeof tracerStatistics>;

/** Some densities over a Gaussian that has the first one's variance. */
export function densityChart(label: string, shapes: Record<string, Shape>, size = SMALL) {
  const [{ x, std }] = Object.values(shapes), peak = 1 / (std * Math.sqrt(2 * Math.PI));
  const gaussian = x.map((value) => peak * Math.exp(-((value / std) ** 2) / 2));
  const highest = Math.max(peak, ...Object.values(shapes).flatMap(({ y }) => y));
  const series: Series[] = [
    { name: "Gaussian", x, y: gaussian, style: "dashed", color: "#999999" },
    ...Object.entries(shapes).map(([name, { x, y }], k) => ({ name, x, y, color: k ? undefined : "black" })),
  ];
  return lineChart({
    x: label,
    y: { label: "Density", log: true, domain: [1e-4 * peak, 2 * highest] },
    ...size,
    series,
  });
}

function correlationCharts({ sweep, memories, interval }: Statistics) {
  const line = (part: string, real: number[]) => {
    const y = real.slice(0, 30 / interval);
    return { name: PARTS[part], x: y.map((_, lag) => lag * interval), y };
  };
  const charts = memories.T.slice(0, 6).map((_, k) => {
    const series: Series[] = [
      { ...line("U", sweep.real), style: "dashed", color: "#999999" },
      ...FIELDS.map((field) => line(field, memories[field][k].real)),
    ];
    return lineChart({ title: `Mode ${k + 1}`, x: "Lag", y: "Real part of the correlation", ...SMALL, series });
  });
  return underOneLegend(charts, 3);
}

function timeChart({ sweep, memories }: Statistics) {
  const series: Series[] = FIELDS.map((name) => ({
    name: PARTS[name],
    y: memories[name].map(({ time }) => time),
    style: "line-points",
  }));
  series.push({ name: PARTS.U, x: [0], y: [sweep.time], style: "points" });
  return lineChart({ x: "Wavenumber", y: { label: "Correlation time", log: true }, series });
}

/** A spectrum's least-squares slope on logarithmic axes, from wavenumber 20, or over the last half of a short one. */
function slopeOf(spectrum: number[]): number {
  const first = Math.min(20, spectrum.length >> 1), y = spectrum.slice(first - 1).map(Math.log);
  const logs = y.map((_, i) => Math.log(first + i)), x = logs.map((value) => value - mean(logs));
  return mean(x.map((value, i) => value * y[i])) / mean(x.map((value) => value * value));
}

export const TRACER_CLIMATE: Section[] = [{
  gives: "fig14.1 fig14.2 fig14.3 fig14.4 fig14.5 fig14.6 fig14.7 8a 8b".split(" "),
  full: true,
  async run(study) {
    const shared = { modes: study.sizes.tracerModes, time: study.sizes.tracerTime, seed: study.seed("tracer") };
    const found = await study.jobs(tracerStatistics, KINDS.map((waves) => ({ ...shared, waves })));
    const spectra = found.map(({ spectra }, kind) => {
      const series = FIELDS.map((name): Series => ({ name: PARTS[name], y: spectra[name], style: "line-points" }));
      return { title: TITLES[kind], x: WAVENUMBER, y: { label: "Variance", log: true }, width: 320, series };
    });
    study.figure("fig14.1", "The spectra of the waves v and the tracer T.", compared(spectra));
    found.forEach((one, kind) => {
      study.figure(`fig14.${2 + 2 * kind}`, `${TITLES[kind]}: autocorrelations.`, correlationCharts(one));
      const caption = `${
        TITLES[kind]
      }: the integral of the correlation's modulus to a lag of 60, with its sampling noise.`;
      study.figure(`fig14.${3 + 2 * kind}`, caption, timeChart(one));
      const densities = one.shapes.map((tracer, k) =>
        densityChart(k < 4 ? `Re T of mode ${k + 1}` : "T at a point", { tracer })
      );
      study.figure(
        `fig14.${6 + kind}`,
        `${TITLES[kind]}: the densities of the tracer T, beside Gaussians of the same variance.`,
        underOneLegend(densities, 3),
      );
    });
    const slopes = found.map(({ spectra }) => slopeOf(spectra.T)), kurtoses = found.map(({ kurtosis }) => kurtosis);
    const note = "Non-dispersive and Rossby waves.";
    study.claim("8a", { measured: listed(slopes), holds: slopes.every((slope) => Math.abs(slope + 4.5) <= 0.7), note });
    study.claim("8b", { measured: listed(kurtoses), holds: kurtoses.every((kurtosis) => kurtosis > 3), note });
  },
}];
