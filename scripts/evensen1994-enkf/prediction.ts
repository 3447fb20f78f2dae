/** The prediction of errors with no data: figures 3 to 7. */
import { correlation, range } from "@sextant/sextant";
import { lineChart, panels, type Series } from "@sextant/sextant/plot";
import { brief, judged, listed, type Section, type Study } from "@sextant/sextant/report";
import { layerMap, meanOf, type SizeName } from "./common.ts";
import { END, type ErrorForecast, INTERVAL, MAP_TIMES, type Maps, type MonteCarloForecast } from "./forecast_jobs.ts";
import { covarianceForecast, monteCarloForecast } from "./jobs.ts";
import { layerOf, meanSquare, STATIONS } from "./setting.ts";

interface Forecasts {
  linear: ErrorForecast;
  advected: ErrorForecast;
  large: MonteCarloForecast;
  small: MonteCarloForecast[];
  noisy: MonteCarloForecast[];
}

/** A case by the paper's name, with its repetitions. */
type Case = readonly [name: string, runs: readonly ErrorForecast[]];

const ENSEMBLES = "MCS is an ensemble of that many members, and n adds model noise.";
const EQUATIONS = "ASDP is the extended Kalman filter's covariance equation, and ASDPs only advects errors.";

/** What the names of the cases mean, for a caption. */
function keyOf({ sizes: { probes } }: Study<SizeName>): string {
  const sampled = probes ? ` Here both are estimated from ${probes} random probes, which makes them noisy.` : "";
  return `${EQUATIONS}${sampled} ${ENSEMBLES}`;
}

const varianceAt = (runs: readonly ErrorForecast[], time: number): number =>
  meanOf(runs, (run) => run.variances[time / INTERVAL]);

async function forecastsOf(study: Study<SizeName>): Promise<Forecasts> {
  const { members, largeMembers, forecasts, probes } = study.sizes;
  const repeated = (noisy: boolean) => range(forecasts).map((k) => ({ members, noisy, seed: study.seed("small", k) }));
  const [large, ...runs] = await study.jobs(monteCarloForecast, [
    { members: largeMembers, noisy: false, seed: study.seed("large") },
    ...repeated(false),
    ...repeated(true),
  ]);
  const equations = (["exact", "advection"] as const).map((tangent) => ({
    tangent,
    probes,
    seed: study.seed("probes"),
  }));
  const [linear, advected] = await study.jobs(covarianceForecast, equations);
  return { linear, advected, large, small: runs.slice(0, forecasts), noisy: runs.slice(forecasts) };
}

function drawMembers(study: Study<SizeName>, { ends }: MonteCarloForecast): void {
  const maps = ends.flatMap(({ members }, end) =>
    ["Upper", "Lower"].flatMap((name, layer) =>
      members.map((member, k) => layerMap(`${name} ${k + 1}, t = ${end * END}`, layerOf(member, layer), 0.2))
    )
  );
  const caption = "The streamfunction of the first members, in the upper and the lower layer, " +
    "at the start and the end; contour step 0.2.";
  study.figure("fig3", caption, panels(maps, { title: "Members of the ensemble", columns: ends[0].members.length }));
}

function drawCases(study: Study<SizeName>, cases: readonly Case[]): void {
  function draw(id: string, title: string, steps: string, shown: readonly Case[], field: keyof Maps): void {
    const stepOf = (name: string) => field === "estimate" ? 0.2 : name === "ASDPs" ? 0.025 : 0.1;
    const marks = field === "covariance" ? [STATIONS[0]] : [];
    const maps = MAP_TIMES.flatMap((time, k) =>
      shown.map(([name, [run]]) => layerMap(`${name}, t = ${time}`, run.maps[k][field], stepOf(name), marks))
    );
    study.figure(
      id,
      `${title}; contour step ${steps}. ${field === "estimate" ? ENSEMBLES : keyOf(study)}`,
      panels(maps, { title, columns: shown.length }),
    );
  }
  const steps = "0.025 for ASDPs and otherwise 0.1, unless a title gives another";
  const estimates: Case[] = [["Central", cases[0][1]], ...cases.slice(2)];
  draw("fig4", "Upper streamfunction of the central forecast and the ensemble means", "0.2", estimates, "estimate");
  draw("fig5", "Predicted variance of the upper layer", steps, cases, "variance");
  draw("fig7", "Covariance of the upper layer with the marked point", steps, cases, "covariance");
}

function drawCurves(study: Study<SizeName>, cases: readonly Case[]): void {
  const x = range(END / INTERVAL + 1).map((k) => k * INTERVAL), label = "Mean predicted variance V";
  const series = cases.map(([name, runs]): Series => ({
    name,
    x,
    y: x.map((time) => varianceAt(runs, time)),
    style: name.startsWith("ASDP") ? "dashed" : "line",
  }));
  const charts = [
    lineChart({ title: "The whole range", x: "Time", y: { label, log: true }, series }),
    lineChart({ title: "Up to 0.5", x: "Time", y: { label, domain: [0, 0.5] }, series }),
  ];
  study.figure(
    "fig6",
    `The predicted variance against time, averaged over the repetitions. ${keyOf(study)}`,
    panels(charts),
  );
  study.table("variances", "The mean predicted variance V, and the mean square of the final estimate.", {
    columns: ["Case", ...MAP_TIMES.map((time) => `V(${time})`), "Final mean square"],
    rows: cases.map(([name, runs]) => [
      name,
      ...MAP_TIMES.map((time) => brief(varianceAt(runs, time))),
      brief(meanOf(runs, (run) => meanSquare(run.final))),
    ]),
  });
}

function judgeEquations(study: Study<SizeName>, { linear, advected, large }: Forecasts): void {
  const over = (time: number) => varianceAt([linear], time) / varianceAt([large], time);
  const growth = varianceAt([linear], END) / varianceAt([linear], 0);
  study.claim("1a", {
    measured: listed([growth, over(END), over(40)]),
    holds: growth > 10 && over(END) > 10 && over(40) > 1,
  });
  study.claim("1b", {
    measured: listed([over(20), over(40)]),
    holds: over(20) > 1 && over(40) > 1,
    note: `These are ratios of V. At t = 10 it is ${brief(over(10))}.`,
  });
  const likeness = [10, 20].map((time) => MAP_TIMES.indexOf(time))
    .map((k) => correlation(linear.maps[k].variance, large.maps[k].variance));
  study.claim("1c", {
    measured: listed(likeness),
    holds: likeness.every((value) => value > 0.8),
    note: "Marginal at t = 20. The paper judges the likeness by eye.",
  });
  const [last, middle, first] = [END, 40, 0].map((time) => varianceAt([advected], time));
  study.claim("2", { measured: listed([last, middle, first]), holds: last < middle && middle < first });
}

function judgeVariances(study: Study<SizeName>, { advected, large, small, noisy }: Forecasts): void {
  const growth = varianceAt(small, 20) / varianceAt(small, 0),
    lead = varianceAt(small, END) / varianceAt([advected], END);
  const peak = Math.max(...small.flatMap((run) => run.variances));
  study.claim("3a", { measured: listed([growth, peak, lead]), holds: growth > 1.3 && peak < 0.5 && lead > 3 });
  const kept = (run: ErrorForecast) => run.variances.at(-1)! / Math.max(...run.variances);
  const saturation = judged(small.map(kept), (share) => share >= 0.75);
  const friction = `The stand-in has friction and no forcing. With model noise the share is ${
    brief(meanOf(noisy, kept))
  }.`;
  study.claim("3b", { ...saturation, note: `${saturation.note} ${friction}`.trim() });

  const limits = [[10, 0.25], [20, 0.25], [40, 0.25], [100, 0.4], [END, 0.4]];
  const gaps = limits.map(([time]) =>
    Math.max(...small.map((run) => Math.abs(varianceAt([run], time) / varianceAt([large], time) - 1)))
  );
  study.claim("4", {
    measured: listed(gaps),
    holds: gaps.every((gap, k) => gap < limits[k][1]),
    note: `Each is the largest relative difference among ${small.length} ensembles.`,
  });
  const ratios = [100, END].map((time) => varianceAt(noisy, time) / varianceAt(small, time));
  study.claim("5a", {
    measured: listed(ratios),
    holds: ratios.every((ratio) => ratio > 1),
    note: "These are ratios of V. At quick size the first is marginal: it was under 1 for one seed of three.",
  });
}

function judgeEndStates(study: Study<SizeName>, { linear, small, noisy }: Forecasts): void {
  const share = (run: MonteCarloForecast) => run.anticyclonic, energy = (run: ErrorForecast) => meanSquare(run.final);
  const [moreAnticyclones, moreEnergy] = [share, energy].map((value) =>
    judged(noisy.map((run, k) => value(run) - value(small[k])), (rise) => rise > 0)
  );
  study.claim("5b", {
    measured: listed([moreAnticyclones.measured as number, moreEnergy.measured as number]),
    holds: moreAnticyclones.holds && moreEnergy.holds,
    note: "These are the rises in the share and in the mean square. Their standard errors are " +
      `${listed([moreAnticyclones.standardError ?? NaN, moreEnergy.standardError ?? NaN])}.`,
  });
  const [first, last] = [0, 1].map((end) => meanOf(small, (run) => run.ends[end].layerCorrelation));
  study.claim("6a", { measured: listed([first, last]), holds: Math.abs(first - Math.exp(-1)) < 0.1 && last > 0.7 });
  study.claim("6b", judged(small.map(share), (value) => value >= 0.15 && value <= 0.85));
  study.claim("6c", judged(small.map(share), (value) => Math.abs(value - 2 / 3) < 0.1));
  study.claim("6d", {
    ...judged(small.map((run) => energy(run) / energy(linear)), (ratio) => ratio < 1),
    note: `This is the ratio of the two. The central forecast's mean square is ${brief(energy(linear))}.`,
  });
}

export const PREDICTION: Section<SizeName> = {
  gives: [
    ...["fig3", "fig4", "fig5", "fig6", "fig7", "variances"],
    ...["1a", "1b", "1c", "2", "3a", "3b", "4", "5a", "5b", "6a", "6b", "6c", "6d"],
  ],
  async run(study) {
    const forecasts = await forecastsOf(study), { members, largeMembers } = study.sizes;
    const cases: Case[] = [
      ["ASDP", [forecasts.linear]],
      ["ASDPs", [forecasts.advected]],
      [`MCS${members}`, forecasts.small],
      [`MCS${largeMembers}`, [forecasts.large]],
      [`MCS${members}n`, forecasts.noisy],
    ];
    drawMembers(study, forecasts.small[0]);
    drawCases(study, cases);
    drawCurves(study, cases);
    judgeEquations(study, forecasts);
    judgeVariances(study, forecasts);
    judgeEndStates(study, forecasts);
  },
};
