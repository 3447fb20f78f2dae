/** The fine flow, and all that is derived from it. */
import {
  asColumn,
  type FlowCalibration,
  flowCoarsening,
  integrate,
  interpolation,
  type Matrix,
  Random,
  type SaltEuler,
  saltEuler,
} from "@sextant/sextant";
import { type Packed, unpacked } from "./fields.ts";

const SPIN_UP = 200, SETTLING = 25, SNAPSHOT_GAP = 0.1, FILTER_WAVENUMBER = 64, LEAST_MODES = 51;
/** Every this many snapshots, one is kept to deform with. */
const KEEP_EVERY = 5;
/** How long the members of sets 1 and 2 are deformed, and the β of the perfect scenario's truth. */
const DEFORMATION_TIMES = [0.26, 7.5], TRUTH_BETA = 0.05;

export function spinUp({ cells }: { cells: number }): Float64Array {
  return saltEuler({ cells, spinUpTime: SPIN_UP }).spinUp!(new Random(0));
}

export interface Prepared extends FlowCalibration {
  /** The fine vorticity at t₀. */
  fineStart: Float64Array;
  /** The first state of the perfect scenario's truth. */
  perfectStart: Float64Array;
  /** The coarsened fine flow at t₀ and after each coarse step. */
  coarsened: Float64Array[];
  /** Initial ensembles 1 and 2. */
  sets: Matrix[];
}

function refined(vorticity: Matrix, { flow }: SaltEuler): Float64Array {
  const cells = Math.sqrt(vorticity.rows), inside = (x: number) => Math.min(1 - 0.5 / cells, Math.max(0.5 / cells, x));
  const at = { x: flow.centres.x.map(inside), y: flow.centres.y!.map(inside) };
  return interpolation(saltEuler({ cells }), at).operator.apply(vorticity).data;
}

export function prepare(
  job: { spun: Packed; fine: number; coarse: number; snapshots: number; members: number; steps: number; seed: number },
): Prepared {
  const { fine, coarse, members } = job, model = saltEuler({ cells: fine }), { dt } = saltEuler({ cells: coarse });
  const coarsening = flowCoarsening({ fine, coarse, wavenumber: FILTER_WAVENUMBER }), random = new Random(job.seed);
  const state = asColumn(refined(unpacked(job.spun), model)), kept: Float64Array[] = [];
  const advance = (time: number) => integrate(model, state, { start: 0, end: time });

  function* snapshots(): Generator<Float64Array> {
    for (let k = 0; k < job.snapshots; k++) {
      const psi = model.flow.streamfunction(state).data;
      if (k % KEEP_EVERY === 0) kept.push(psi);
      yield psi;
      advance(SNAPSHOT_GAP);
    }
  }

  advance(SETTLING);
  const calibration = coarsening.calibrate(snapshots(), { dt, leastModes: LEAST_MODES }),
    fineStart = state.data.slice();
  const sets = DEFORMATION_TIMES.map((time, set) =>
    coarsening.deformations(fineStart, kept, { members, time }, random.fork("set", set))
  );
  const carrier = asColumn(kept[random.integer(kept.length)]);
  const perfectStart =
    coarsening.vorticity(model.flow.transport(state, carrier, TRUTH_BETA * DEFORMATION_TIMES[0])).data;
  const coarsened = [coarsening.vorticity(state).data];
  for (let step = 0; step < job.steps; step++) coarsened.push(coarsening.vorticity(advance(dt)).data);
  return { ...calibration, fineStart, perfectStart, coarsened, sets };
}
