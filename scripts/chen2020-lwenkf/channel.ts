/** The twin experiments on the two-layer channel. */
import {
  addGaussian,
  asColumn,
  diagonalCovariance,
  integrate,
  interpolator,
  mappedOperator,
  mean,
  type Model,
  observe,
  offsetOperator,
  type Operator,
  placesAt,
  Random,
  rmse,
  stencilOperator,
  type Step,
  tabulate,
  timeAverage,
  twin,
  twoLayerChannel,
} from "@sextant/sextant";
import { type Choice, filterOf } from "./filters.ts";
import { windowed } from "./windows.ts";

export type ChannelCase = "linear" | "abs" | "log";

export interface ChannelJob extends Choice {
  case: ChannelCase;
  /** Points along the channel. There are half as many across it. */
  columns: number;
  days: number;
  /** The first days, which the means leave out. */
  droppedDays: number;
  seed: number;
  /** The day on which to keep ψ and q of the upper layer. */
  shownDay?: number;
}

export interface ChannelOutcome {
  /** Time means, one for each field. They are NaN if the run diverged. */
  rmse: number[];
  standardError: number[];
  spread: number[];
  /** The RMSE of each field in each cycle. */
  series: number[][];
  diagnostics: Record<string, number>;
  shown?: { truth: number[][]; analysis: number[][] };
}

export const FIELDS = ["ψ", "q", "u", "v"];
const STEPS = 12, STATIONS = 20, LEAD_STEPS = 200, INITIAL_STD = 0.1, CLIMATE_CYCLES = 1000;
/** The root-mean-square error that the wrong depths make in each field in a cycle. */
const MODEL_ERRORS = [0.031, 1.9, 0.031, 0.031];

function channelOf(columns: number, [upper, lower]: number[]): Model {
  const coupling = [10_000 / upper, 10_000 / lower];
  return twoLayerChannel({
    columns,
    rows: columns / 2,
    coupling,
    hillHeight: 20_000 / lower,
    state: "all-from-vorticity",
  });
}

/** Both winds at fixed random stations, within the outermost rows. */
function stationsOf({ size, geometry }: Model, random: Random) {
  const south = geometry!.places.y![0], north = geometry!.places.y!.at(-1)!, length = size / FIELDS.length;
  const sites = Array.from({ length: 2 * STATIONS }, (_, k) => ({
    x: geometry!.periodX! * random.uniform(),
    y: south + (north - south) * random.uniform(),
    z: k % 2,
  })).flatMap((site) => [site, site]);
  const places = placesAt({ x: sites.map(({ x }) => x), y: sites.map(({ y }) => y), z: sites.map(({ z }) => z) });
  const winds = [2, 3].map((field) => interpolator(geometry!, Array.from({ length }, (_, i) => field * length + i)));
  return { places, operator: stencilOperator(sites.map((_, k) => winds[k % 2](places, k)!)) };
}

/** The logarithm of each wind's distance from its mean over a long run of the truth. */
function logDepartures(winds: Operator, truth: Model, start: Float64Array): Operator {
  const state = start.slice(), offsets = new Float64Array(winds.size);
  for (let cycle = 0; cycle < CLIMATE_CYCLES; cycle++) {
    integrate(truth, state, { start: 0, end: STEPS * truth.dt });
    winds.apply(asColumn(state)).data.forEach((value, k) => offsets[k] -= value / CLIMATE_CYCLES);
  }
  const floored = (x: number) => Math.max(Math.abs(x), 1e-6);
  return mappedOperator(offsetOperator(winds, offsets), (x) => Math.log(floored(x)), (x) => Math.sign(x) / floored(x));
}

function experimentOf(job: ChannelJob) {
  const truth = channelOf(job.columns, [6000, 5000]), model = channelOf(job.columns, [5500, 4500]);
  const random = new Random(job.seed).fork("set-up"), { size } = model, lead = { start: 0, end: LEAD_STEPS * model.dt };
  const start = truth.spinUp!(random), { places, operator: winds } = stationsOf(model, random);
  const members = addGaussian(
    tabulate(size, job.members, (i) => start[i]),
    diagonalCovariance(INITIAL_STD, size),
    random,
  );
  const operator = job.case === "log"
    ? logDepartures(winds, truth, start)
    : job.case === "abs"
    ? mappedOperator(winds, Math.abs, Math.sign)
    : winds;
  return twin({
    truth,
    model: windowed(model, STEPS, start.map((_, i) => MODEL_ERRORS[Math.floor(i * FIELDS.length / size)])),
    truthStart: integrate(truth, start, lead),
    initial: { members: integrate(model, members, lead) },
    observations: observe({ operator, places, errorStd: 0.5 }),
    cycles: 2 * job.days,
    burnIn: 2 * job.droppedDays,
    seed: job.seed,
  });
}

let last: { key: string; experiment: ReturnType<typeof experimentOf> } | undefined;

export function channelTrial(job: ChannelJob): ChannelOutcome {
  const key = JSON.stringify([job.case, job.columns, job.members, job.days, job.droppedDays, job.seed]);
  if (last?.key !== key) last = { key, experiment: experimentOf(job) };
  const { experiment } = last, length = experiment.model.size / FIELDS.length;
  const field = (state: Float64Array, k: number) => state.subarray(k * length, (k + 1) * length);
  const upperLayer = (state: Float64Array) => [0, 1].map((k) => Array.from(field(state, k).subarray(0, length / 2)));
  const series = FIELDS.map((): number[] => []), spreads = FIELDS.map((): number[] => []);
  let shown: ChannelOutcome["shown"];

  function watch({ index, analysis, truth }: Step): void {
    FIELDS.forEach((_, k) => {
      series[k].push(rmse(field(analysis.mean, k), field(truth!, k)));
      spreads[k].push(Math.sqrt(mean(field(analysis.variance, k))));
    });
    if (index + 1 === 2 * job.shownDay!) shown = { truth: upperLayer(truth!), analysis: upperLayer(analysis.mean) };
  }

  const { diverged, diagnostics } = experiment.run(filterOf(job), { onStep: watch });
  const scored = (values: number[]) => timeAverage(diverged ? [] : values.slice(experiment.burnIn));
  return {
    rmse: series.map((values) => scored(values).mean),
    standardError: series.map((values) => scored(values).standardError),
    spread: spreads.map((values) => scored(values).mean),
    series,
    diagnostics,
    shown,
  };
}
