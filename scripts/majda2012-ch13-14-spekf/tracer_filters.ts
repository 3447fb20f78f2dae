/** Section 14.4: the exact-moment filter on the tracer. */
import { mean } from "@sextant/sextant";
import { lineChart, type LineChartOptions, panels, type Series } from "@sextant/sextant/plot";
import { brief, listed } from "@sextant/sextant/report";
import { onOneScale, underOneLegend } from "../shared/comparison.ts";
import type { Section, Study } from "./claims.ts";
import { type Field, FIELDS, type Traced, tracerClimate, tracerFiltered, type TracerRun } from "./jobs.ts";
import { densityChart, KINDS, PARTS, SMALL, TITLES, WAVENUMBER } from "./tracer_climate.ts";
import { rising } from "./waves.ts";

type Outcome = ReturnType<typeof tracerFiltered>;
type Network = Pick<TracerRun, "observed" | "stride" | "share" | "cycles" | "traced">;

const ROSSBY = 1;

async function filtered(
  study: Study,
  kind: number,
  networks: Network[],
  modes = study.sizes.tracerModes,
): Promise<Outcome[]> {
  const tracer = { waves: KINDS[kind], modes, seed: study.seed("tracer") };
  const [{ spectra }] = await study.jobs(tracerClimate, [{ ...tracer, time: Math.min(1000, study.sizes.tracerTime) }]);
  return await study.jobs(tracerFiltered, networks.map((network) => ({ ...tracer, spectra, ...network })));
}

const ringOf = ({ v }: Outcome): number[] => v.errors.map((_, j) => 2 * Math.PI * j / v.errors.length);

/** What a network observes, in words: "sweep + waves" for "Uv". */
const inWords = (observed: string): string => [...observed].map((part) => PARTS[part]).join(" + ");

/** The truth, the observations and the two estimates, of which `read` takes a line each. */
function tracedSeries(x: number[], read: (key: Exclude<keyof Traced, "time">) => (number | null)[]): Series[] {
  const y = (key: Exclude<keyof Traced, "time">) => read(key).map((value) => value ?? NaN);
  return [
    { name: "truth", x, y: y("truth"), color: "black" },
    { name: "observations", x, y: y("observed"), style: "points", color: "#999999" },
    { name: "forecast", x, y: y("prior"), style: "points" },
    { name: "analysis", x, y: y("posterior"), style: "dashed" },
  ];
}

const trajectory: Section = {
  gives: ["fig14.8", "fig14.9", "9a", "9b"],
  full: true,
  async run(study) {
    const network = { observed: "UvT", stride: 3, share: 0.1, cycles: study.sizes.tracerCycles, traced: 267 };
    const [found] = await filtered(study, ROSSBY, [network]), { history } = found, x = ringOf(found), points = x.length;
    const rows = {
      "Random part of sweep": 0,
      "Waves at a gauge": 2,
      "Tracer at a gauge": 2 + points,
      "Waves beside it": 3,
      "Tracer beside it": 3 + points,
    };
    const paths = Object.entries(rows).map(([y, i]) => {
      const series = tracedSeries(history.map(({ time }) => time), (key) => history.map((cycle) => cycle[key][i]));
      return lineChart({ x: "Time", y, height: 120, series });
    });
    study.figure(
      "fig14.8",
      "Rossby waves: the truth and its estimates, with the sweep and every third point observed.",
      underOneLegend(paths, 1),
    );
    const last = history.at(-1)!;
    const charts = FIELDS.flatMap((field, f) => [
      lineChart({
        x: "x",
        y: field,
        width: 400,
        series: tracedSeries(x, (key) => last[key].slice(2 + f * points, 2 + (f + 1) * points)),
      }),
      lineChart({
        x: "x",
        y: `Correlation of ${field}`,
        width: 300,
        series: [{ name: field, x, y: found[field].correlations }],
      }),
    ]);
    study.figure(
      "fig14.9",
      `The waves v and the tracer T at time ${last.time}, and each point's correlation with the truth over time.`,
      panels(charts, { columns: 2 }),
    );
    const tracer = mean(found.T.correlations);
    study.claim("9a", { measured: brief(tracer), holds: tracer >= 0.95 });
    const [at, between] = [true, false].map((gauge) =>
      mean(found.v.correlations.filter((_, j) => (j % 3 === 0) === gauge))
    );
    study.claim("9b", { measured: listed([at, between]), holds: at >= 0.98 && Math.abs(between - 0.85) <= 0.08 });
  },
};

function spectrumChart(title: string, field: Field, outcomes: Outcome[], names: string[]): LineChartOptions {
  const series: Series[] = [
    { name: "truth", y: outcomes[0][field].trueSpectrum, color: "black" },
    ...outcomes.map((outcome, i): Series => ({ name: names[i], y: outcome[field].spectrum, style: "dashed" })),
  ];
  return {
    title,
    x: WAVENUMBER,
    y: { label: `Spectrum of the ${PARTS[field]}`, log: true },
    ...SMALL,
    series,
  };
}

function recoveredDensities(outcomes: Outcome[], networks: string[]) {
  const shapes = Object.fromEntries(outcomes.map(({ T }, i) => [`from ${inWords(networks[i])}`, T.shape]));
  return densityChart("Tracer", { truth: outcomes[0].T.trueShape, ...shapes }, { width: 520, height: 300 });
}

/** The mean over the wavenumbers of the absolute logarithm of the recovered spectrum over the true one. */
function spectrumError({ spectrum, trueSpectrum }: Outcome[Field]): number {
  return mean(spectrum.map((value, k) => Math.abs(Math.log(value / trueSpectrum[k]))));
}

const SETS = ["v", "T", "Uv", "UT", "vT", "UvT"], STRIDES = [1, 3, 7];

const spectra: Section = {
  gives: ["fig14.10", "fig14.11", "fig14.12", "fig14.13", "fig14.14", "spectra", "10a", "10b"],
  full: true,
  async run(study) {
    const cells: { kind: number; observed: string; runs: Outcome[] }[] = [];
    for (const kind of KINDS.keys()) {
      for (const observed of SETS) {
        const networks = STRIDES.map((stride) => ({
          observed,
          stride,
          share: 0.01,
          cycles: study.sizes.spectrumCycles,
        }));
        cells.push({ kind, observed, runs: await filtered(study, kind, networks, study.sizes.spectrumModes) });
      }
    }
    const names = STRIDES.map((stride) => `stride ${stride}`);
    for (const part of [0, 1, 2, 3]) {
      const shown = cells.slice(3 * part, 3 * part + 3);
      const charts = FIELDS.flatMap((field) =>
        onOneScale(
          shown.map(({ observed, runs }) => spectrumChart(`Observing ${inWords(observed)}`, field, runs, names)),
        )
      );
      const caption = `${TITLES[part >> 1]}: the spectra recovered from every point, every third and every seventh. ` +
        "One far above the truth's is from a filter that lost it.";
      study.figure(`fig14.${10 + part}`, caption, underOneLegend(charts, 3));
    }
    const rossby = cells.filter(({ kind }) => kind === ROSSBY), sparsest = rossby.map(({ runs }) => runs[2]);
    study.figure(
      "fig14.14",
      "Rossby waves: the tracer's density from every seventh point.",
      recoveredDensities(sparsest, SETS),
    );
    const errors = cells.map(({ runs }) => FIELDS.map((field) => runs.map((run) => spectrumError(run[field]))));
    study.table("spectra", "The mean absolute logarithm of the recovered spectrum over the true one.", {
      columns: ["Waves", "Observed", ...FIELDS.flatMap((field) => names.map((name) => `${field}, ${name}`))],
      rows: cells.map(({ kind, observed }, c) => [KINDS[kind], observed, ...errors[c].flat().map(brief)]),
    });
    const growing = errors.filter(([v, T]) => rising(v.map((error, i) => error + T[i]))).length;
    study.claim("10a", {
      measured: `${growing} of ${cells.length}`,
      holds: growing === cells.length,
      note:
        "By the sum of both fields' errors. A spectrum far above the truth's in the figures is a filter that lost it.",
    });
    const tracer = [0, 1].map((kind) => errors.filter((_, c) => cells[c].kind === kind).map(([, T]) => mean(T)));
    study.claim("10b", {
      measured: tracer.map(listed).join("; "),
      holds: tracer.every(([alone, ...others]) => others.every((error) => error < alone)),
      note: `The tracer's error, averaged over the strides, for ${SETS.join(", ")}; by kind of wave.`,
    });
  },
};

const GAUGES = ["U", "Uv", "UT", "UvT"], GAUGE_NAMES = GAUGES.map((observed) => `from ${inWords(observed)}`);

function skillCharts(outcomes: Outcome[]) {
  const charts = ([["correlations", "Correlation"], ["errors", "Relative RMS error"]] as const).flatMap((
    [key, label],
  ) =>
    onOneScale(FIELDS.map((field) => {
      const series = outcomes.map((outcome, i) => ({
        name: GAUGE_NAMES[i],
        x: ringOf(outcome),
        y: outcome[field][key],
      }));
      return { title: `The ${PARTS[field]}`, x: "x", y: label, ...SMALL, series };
    }))
  );
  return underOneLegend(charts);
}

const gauges: Section = {
  gives: "fig14.15 fig14.16 fig14.17 fig14.18 fig14.19 fig14.20 11a 11b 11c".split(" "),
  full: true,
  async run(study) {
    const shared = { stride: 2 * study.sizes.tracerModes + 1, share: 0.1, cycles: study.sizes.gaugeCycles };
    const skills: Record<Field, number>[][] = [];
    for (const [kind, title] of TITLES.entries()) {
      const found = await filtered(study, kind, GAUGES.map((observed) => ({ ...shared, observed })));
      const recovered = FIELDS.map((field) => lineChart(spectrumChart("", field, found, GAUGE_NAMES)));
      study.figure(`fig14.${15 + 2 * kind}`, `${title}: skill from the sweep and gauges at x = 0.`, skillCharts(found));
      study.figure(
        `fig14.${16 + 2 * kind}`,
        `${title}: the spectra recovered from those observations.`,
        underOneLegend(recovered),
      );
      study.figure(
        `fig14.${19 + kind}`,
        `${title}: the tracer's density recovered from the sweep and gauges at x = 0.`,
        recoveredDensities(found, GAUGES),
      );
      skills.push(found.map(({ v, T }) => ({ v: mean(v.correlations), T: mean(T.correlations) })));
    }
    const alone = skills.map(([sweep]) => sweep.v), lifted = skills.map((skill) => skill[2].T);
    const gains = skills.map(([sweep, withWaves]) => withWaves.T - sweep.T);
    study.claim("11a", { measured: listed(alone), holds: alone[0] < 0.25 && Math.abs(alone[1] - 0.65) <= 0.1 });
    study.claim("11b", { measured: listed(lifted), holds: lifted.every((value) => value > 0.75) });
    study.claim("11c", { measured: listed(gains), holds: gains[0] > 0.3 && gains[1] < gains[0] });
  },
};

export const TRACER_FILTERS = [trajectory, spectra, gauges];
