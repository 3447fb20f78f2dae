/** The quasi-geostrophic experiment of Tamang et al. (2022), in metres and seconds. Results are in 10⁶ m²/s. */
import {
  asColumn,
  assimilation,
  type Batch,
  diagonalCovariance,
  enkf,
  enrda,
  type Filter,
  gaspariCohn,
  gaussianErrors,
  independentErrors,
  integrate,
  laplaceShape,
  mean,
  type Model,
  type Operator,
  Random,
  range,
  rmse,
  selectionOperator,
  stencilOperator,
  twoLayerChannel,
} from "@sextant/sextant";

export interface ChannelSetup {
  /** EnRDA's weight of the forecast; or the SEnKF's factor on the covariance and its taper's half-width in km. */
  filter: { eta: number } | { tau: number; d: number };
  /** The observations as the paper describes them, in place of the calibrated stand-in. */
  literal?: boolean;
  laplace?: boolean;
  hours?: number;
}

export interface ChannelOutcome {
  diverged: boolean;
  /** The error of each analysis in each layer. */
  top: number[];
  bottom: number[];
  /** The last analysis' spread, and the cycles in which Sinkhorn's iteration did not converge. */
  spread: number;
  unconverged: number;
  /** The lower layer in the first cycle. */
  first: Record<"truth" | "background" | "observed" | "analysis", number[]>;
}

export const COLUMNS = 65, ROWS = 33, SPACING = 1e5;
const AREA = COLUMNS * ROWS, SIZE = 2 * AREA, WIDTH = (ROWS - 1) * SPACING, DT = 1800, UNIT = 1e6;
const CORIOLIS = 7.28e-5, BETA = 2e-11, COUPLING = CORIOLIS ** 2 / (9.81 * 0.05 / 1.05 * 5000);
const LAYER_SHARES = [1, 0.3], MEMBERS = 50, SAMPLES = 500, BIAS = 0.6e6;

function field(value: (layer: number, i: number, j: number) => number): Float64Array {
  return new Float64Array(SIZE).map((_, k) => value(Math.floor(k / AREA), k % COLUMNS, Math.floor(k / COLUMNS) % ROWS));
}

const layerOf = (state: Float64Array, layer: number) => state.subarray(layer * AREA, (layer + 1) * AREA);
const jet = (j: number) => -12.5e6 * Math.atan(20 * (j + 1 - 16.5) / ROWS);
/** Standard deviations for a variance that is given in mid-channel and falls linearly to 0 on the walls. */
const tapered = (variance: number) => field((_l, _i, j) => Math.sqrt(variance * (1 - Math.abs(j / 16 - 1))));

function channel(errors: { vorticityFactor?: number; noiseStd?: Float64Array } = {}): Model {
  return twoLayerChannel({
    scheme: "arakawa",
    columns: COLUMNS,
    rows: ROWS - 2,
    length: COLUMNS * SPACING,
    width: WIDTH,
    dt: DT,
    coupling: COUPLING,
    beta: BETA,
    coriolis: CORIOLIS - BETA * WIDTH / 2,
    hillHeight: 0,
    southWall: LAYER_SHARES.map((share) => share * jet(0)),
    winds: LAYER_SHARES.map((share) => share * (jet(0) - jet(ROWS - 1)) / WIDTH),
    ...errors,
  });
}

/** All runs share one truth, so a process makes each of its states once. They lie 6 hours apart. */
const truths: Float64Array[] = [];

function truthAt(hours: number): Float64Array {
  if (truths.length === 0) {
    const wave = (i: number, j: number) => Math.sin(2 * Math.PI * i / COLUMNS) * Math.sin(2 * Math.PI * j / 32) ** 2;
    const start = field((layer, i, j) => LAYER_SHARES[layer] * (jet(j) - 1.25e6 * wave(i, j)));
    truths.push(integrate(channel(), start, { start: 0, end: 720 * DT }));
  }
  while (truths.length <= hours / 6) {
    truths.push(integrate(channel(), truths.at(-1)!.slice(), { start: 0, end: 12 * DT }));
  }
  return truths[hours / 6];
}

/** The moving average over 5 x 3 points, which is cut short at the walls. */
function boxAverage(): Operator {
  return stencilOperator(Array.from({ length: SIZE }, (_, k) => {
    const i = k % COLUMNS, j = Math.floor(k / COLUMNS) % ROWS;
    const indices = [-1, 0, 1].filter((north) => j + north >= 0 && j + north < ROWS).flatMap((north) =>
      [-2, -1, 0, 1, 2].map((east) => k - i + north * COLUMNS + (i + east + COLUMNS) % COLUMNS)
    );
    return { indices, weights: indices.map(() => 1 / indices.length) };
  }));
}

function batchesOf(
  { literal, laplace, hours = 12 }: ChannelSetup,
  cycles: number,
  model: Model,
  random: Random,
): Batch[] {
  const operator = selectionOperator(range(SIZE)),
    seen = literal ? boxAverage() : operator;
  return Array.from({ length: cycles }, (_, k) => {
    const truth = truthAt((k + 1) * hours),
      magnitudes = [0, 1].map((layer) => mean(layerOf(truth, layer).map(Math.abs)));
    const std = field((layer) => (literal ? 0.1 : 0.01) * magnitudes[layer]);
    const error = laplace ? independentErrors(laplaceShape(), std) : gaussianErrors(diagonalCovariance(std));
    const noise = error.sample(1, random).data;
    const values = seen.apply(asColumn(truth)).data.map((value, i) => value + BIAS + noise[i]);
    return { time: (k + 1) * hours * 3600, values, operator, error, places: model.geometry!.places };
  });
}

function filterOf({ filter }: ChannelSetup): Filter {
  if ("eta" in filter) return enrda({ members: MEMBERS, observationSamples: SAMPLES, forecastWeight: filter.eta });
  return enkf({
    members: MEMBERS,
    perturbations: "independent",
    inflation: Math.sqrt(filter.tau),
    localization: gaspariCohn({ support: 2000 * filter.d }),
    solverTolerance: 1e-3,
  });
}

export function channelTrial(job: ChannelSetup & { days: number; seed: number }): ChannelOutcome {
  const { hours = 12, days, seed } = job, cycles = Math.max(1, Math.floor(24 * days / hours));
  const model = channel({ vorticityFactor: 1.00015, noiseStd: tapered(5e6) });
  const observations = batchesOf(job, cycles, model, new Random(seed).fork("observations"));
  const top: number[] = [],
    bottom: number[] = [],
    lower = (state: Float64Array) => Array.from(layerOf(state, 1), (psi) => psi / UNIT);
  const first = {
    truth: lower(truthAt(hours)),
    observed: lower(observations[0].values),
    background: [] as number[],
    analysis: [] as number[],
  };
  const result = assimilation({ model, observations, initial: { mean: truthAt(0), std: tapered(1e8), time: 0 }, seed })
    .run(filterOf(job), {
      scores: [],
      onStep({ index, forecast, analysis }): void {
        const truth = truthAt((index + 1) * hours);
        top.push(rmse(layerOf(analysis.mean, 0), layerOf(truth, 0)) / UNIT);
        bottom.push(rmse(layerOf(analysis.mean, 1), layerOf(truth, 1)) / UNIT);
        if (index > 0) return;
        first.background = lower(forecast.mean);
        first.analysis = lower(analysis.mean);
      },
    });
  return {
    diverged: result.diverged !== undefined,
    top,
    bottom,
    spread: result.series.spread.analysis.at(-1)! / UNIT,
    unconverged: result.warnings.find(({ message }) => message.includes("Sinkhorn"))?.count ?? 0,
    first,
  };
}
