/** The shallow-water experiments. */
import { mean, observe, pick, Random, type RotatingShallowWater, rotatingShallowWater, twin } from "@sextant/sextant";
import { freeEnsemble, papersFilter, recordedTruth, type Track, track } from "./tracking.ts";

export type StationCount = 1 | 5 | 100;

export interface ChannelJob {
  columns: number;
  members: number;
  steps: number;
  window: number;
  /** The places where h is observed, or for a free run only scored. */
  stations: StationCount;
  noiseHeight: number;
  /** The ρ of the moves; absent for a free run. */
  correlation?: number;
  seed: number;
}
export type Scope = "probe" | "stations" | "domain";
export type ChannelCurve = "h" | "hTruth" | `${Scope}${"Rmse" | "Spread"}`;

export const ROWS = 60;
/** The paper's channel has 8 waves on 556 columns. */
const COLUMNS_PER_WAVE = 556 / 8;

/** The paper's channel, or a strip of it with waves of about the same length. */
export function channelModel(columns: number, noiseHeight = 0): RotatingShallowWater {
  const wavenumber = Math.max(1, Math.round(columns / COLUMNS_PER_WAVE));
  return rotatingShallowWater({ columns, rows: ROWS, wavenumber, noiseHeight });
}

/** The column and row of each station. The first is the probe, in the middle of the domain. */
export function stationCells(columns: number, count: StationCount): [column: number, row: number][] {
  const rows = count === 100 ? [30, 10, 20, 40, 50] : [30], across = count / rows.length;
  const column = (k: number) => Math.floor(columns * (0.5 + k / across)) % columns;
  return rows.flatMap((row) => Array.from({ length: across }, (_, k): [number, number] => [column(k), row]));
}

/** One run, scored on h. Runs with the same seed and noise have the same truth and first members. */
export function channelRun(job: ChannelJob): Track<ChannelCurve> {
  const { columns, members, window, correlation, seed } = job, model = channelModel(columns, job.noiseHeight);
  const variables = stationCells(columns, job.stations).map(([column, row]) => model.indexOf("h", column, row));
  const first = model.indexOf("h", 0, 0), stations = variables.map((index) => index - first), [probe] = stations;
  const random = new Random(seed), truthStart = model.perturbedJets(1, 1, random.fork("first truth")).data;
  const { truth, path } = recordedTruth(model, truthStart, first);
  const experiment = twin({
    model,
    truth,
    truthStart,
    initial: { members: model.perturbedJets(members, 1, random.fork("first members")) },
    observations: observe({ variables, everySteps: window, errorStd: 1 }),
    cycles: Math.ceil(job.steps / window),
    seed,
  });
  return track(
    experiment,
    correlation === undefined ? freeEnsemble(members) : papersFilter(members, correlation),
    path,
    {
      first,
      score({ mean: h, variance }, state) {
        const squares = new Float64Array(h.length);
        for (let i = 0; i < h.length; i++) squares[i] = (h[i] - state[i]) ** 2;
        return {
          h: h[probe],
          hTruth: state[probe],
          probeRmse: Math.sqrt(squares[probe]),
          probeSpread: Math.sqrt(variance[probe]),
          stationsRmse: Math.sqrt(mean(pick(squares, stations))),
          stationsSpread: Math.sqrt(mean(pick(variance, stations))),
          domainRmse: Math.sqrt(mean(squares)),
          domainSpread: Math.sqrt(mean(variance)),
        };
      },
    },
  );
}
