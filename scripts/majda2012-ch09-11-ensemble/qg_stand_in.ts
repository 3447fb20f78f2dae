/**
 * The two-layer flows of chapters 11 and 13, on a grid of any size, with their truths and observations. The book has
 * 128 points a side, and gives neither its hyperviscosity nor its time scheme, so every size is a stand-in. The state is
 * the barotropic ψ and then the baroclinic one.
 */
import * as S from "@sextant/sextant";

/** The rows of table 11.5. The coupling is k_d² / 2 = 2 F. Steps and damping are ours, and are for `points` a side. */
export const REGIMES = {
  atmosphere: { coupling: 8, wind: 0.2, drag: 0.1, points: 48, dt: 0.05, damping: 10, spinUp: 300, sampling: 0.25 },
  "strong drag": { coupling: 8, wind: 0.2, drag: 0.2, points: 48, dt: 0.05, damping: 10, spinUp: 300, sampling: 0.25 },
  ocean: { coupling: 80, wind: 0.1, drag: 0.1, points: 96, dt: 0.0025, damping: 100, spinUp: 80, sampling: 0.01 },
} as const;

export type Regime = keyof typeof REGIMES;

/** A regime on a grid. Each side has the regime's own number of points unless `points` says otherwise. */
export interface Flow {
  regime: Regime;
  points?: number;
}

export function pointsOf({ regime, points }: Flow): number {
  return points ?? REGIMES[regime].points;
}

/** The model, with a step that divides the regime's sampling interval. `refinement` divides the step further. */
export function flowModel(flow: Flow, refinement = 1): S.TwoLayerPeriodic {
  const usual = REGIMES[flow.regime], points = pointsOf(flow), finer = points / usual.points;
  const dt = usual.sampling / Math.ceil(finer * usual.sampling / usual.dt - 1e-9) / refinement;
  return S.twoLayerPeriodic({
    points,
    dt,
    coupling: usual.coupling,
    winds: [usual.wind, -usual.wind],
    drag: usual.drag,
    hyperviscosity: usual.damping * finer,
    state: "vertical-modes",
    spinUpTime: usual.spinUp,
  });
}

/** A state on the attractor. That takes about 1 s for the atmosphere and 15 s for the ocean, so make it a job. */
export function spunUp({ seed, ...flow }: Flow & { seed: number }): number[] {
  return Array.from(flowModel(flow).spinUp!(new S.Random(seed)));
}

/** The states that follow `start` at equal intervals. The one array is overwritten at each turn. */
export function* freeRun(
  flow: Flow,
  start: ArrayLike<number>,
  interval: number,
  count: number,
): Generator<Float64Array> {
  const model = flowModel(flow), state = Float64Array.from(start);
  for (let k = 0; k < count; k++) yield S.integrate(model, state, { start: k * interval, end: (k + 1) * interval });
}

/** The barotropic ψ of a state, as a view. */
export function barotropicOf(state: Float64Array): Float64Array {
  return state.subarray(0, state.length / 2);
}

/** The 6 x 6 observed grid points from the origin on, x fastest. They are evenly spaced if 6 divides the side. */
export function stationsOf(flow: Flow): number[] {
  const points = pointsOf(flow), along = [0, 1, 2, 3, 4, 5].map((i) => Math.round(i * points / 6));
  return along.flatMap((y) => along.map((x) => y * points + x));
}

/** The book's box radius D, which counts cells of its 128 a side, in cells of this grid. */
export function radiusOf(flow: Flow, bookRadius: number): number {
  return Math.round(bookRadius * pointsOf(flow) / 128);
}

/** A twin experiment on a flow. Its truth and observations depend on neither the members nor their model. */
export interface FlowTwin extends Flow {
  /** From {@linkcode spunUp}. */
  start: number[];
  interval: number;
  errorVariance: number;
  cycles: number;
  seed: number;
  /** The regime of the members' model, where it is not the truth's. */
  assumed?: Regime;
  /** By how much the members' step is shorter than the truth's. An analysis in boxes leaves sharp jets at their edges. */
  refinement?: number;
}

/** The sampling intervals of the free run from one initial member to the next. */
const MEMBER_SPACING = 20;

/** Members that know only the climate: randomly shifted states of a free run from the mirror image of `start`. */
export function climateMembers(setUp: FlowTwin, members: number): S.Matrix {
  const points = pointsOf(setUp), states = S.matrix(setUp.start.length, members);
  const mirrored = setUp.start.map((_, i) => {
    const y = Math.floor(i / points) % points;
    return -setUp.start[i + (points - 1 - 2 * y) * points];
  });
  const random = new S.Random(setUp.seed).fork("members");
  let member = 0;
  for (const state of freeRun(setUp, mirrored, MEMBER_SPACING * REGIMES[setUp.regime].sampling, members)) {
    // The flow's statistics are the same everywhere, and its jets wander too slowly to show that in a short run.
    const east = random.integer(points), north = random.integer(points);
    const shifted = state.map((_, i) => {
      const x = i % points, y = Math.floor(i / points) % points;
      return state[i + (x + east) % points - x + ((y + north) % points - y) * points];
    });
    S.setColumn(states, member++, shifted);
  }
  return states;
}

/** The experiment. Its `observed()` gives each batch with the truth; `members` is needed only to run an ensemble. */
export function flowTwin(setUp: FlowTwin, members?: S.Matrix): S.Experiment<S.TwinResult> {
  const model = flowModel({ regime: setUp.assumed ?? setUp.regime, points: pointsOf(setUp) }, setUp.refinement);
  return S.twin({
    model,
    truth: flowModel(setUp),
    truthStart: setUp.start,
    observations: S.observe({
      ...model.barotropicAt(stationsOf(setUp)),
      everySteps: Math.round(setUp.interval / model.dt),
      errorStd: Math.sqrt(setUp.errorVariance),
    }),
    cycles: setUp.cycles,
    seed: setUp.seed,
    ...members && { initial: { members } },
  });
}
