// Runge-Kutta steps of the quasi-geostrophic basin and of its tangent. layered_basin_fields.ts describes the layout.
//
// `work` holds the fields below and then the Helmholtz solver's scratch. A `path` holds two fields for each stage of
// each step: the streamfunction, and the potential vorticity with the topography.
import { add, bytes, fma, get, splat } from "../simd";
import { copy, fill } from "../vector/blas";
import { addAdvection, exchange, fieldOf, invert, laplacian, VISCOSITY, vorticity } from "./layered_basin_fields";

/** The streamfunction and q of a stage, q at the start of its step, and q at its end as far as it is summed. */
const PSI = 0, STAGE = 1, START = 2, END = 3;
const TENDENCY = 4, CARRIED = 5, SPARE = 6, FIELDS = 7;

@inline function doubles(size: usize): i32 { return <i32>(size >> 3); }

/** Reads a member. Clearing first keeps one that has blown up from reaching the next through the padding. */
function read(plan: usize, work: usize, member: usize, stride: usize): void {
  const size = fieldOf(plan);
  fill(doubles(FIELDS * size), 0, work);
  exchange(plan, member, stride, work + PSI * size, true);
  vorticity(plan, work + PSI * size, work + STAGE * size);
}

/** Starts the tendency as the biharmonic friction. */
function startTendency(plan: usize, work: usize): void {
  const size = fieldOf(plan);
  laplacian(plan, 1, work + STAGE * size, work + SPARE * size);
  laplacian(plan, -get(plan, VISCOSITY), work + SPARE * size, work + TENDENCY * size);
}

/** Takes in the tendency of stage `stage`, counted from 0, and moves on to the next stage or step. */
function finishStage(plan: usize, work: usize, stage: i32, dt: f64): void {
  const size = fieldOf(plan), q = work + STAGE * size, start = work + START * size, end = work + END * size;
  const tendency = work + TENDENCY * size, reach = splat(stage == 2 ? dt : dt / 2);
  const weight = splat(stage == 0 || stage == 3 ? dt / 6 : dt / 3);
  if (stage == 0) copy(doubles(size), q, start);
  const before = stage == 0 ? start : end;
  for (let at: usize = 0; at < size; at += 16) {
    const slope = v128.load(tendency + at), summed = fma(weight, slope, v128.load(before + at));
    v128.store(end + at, summed);
    v128.store(q + at, stage == 3 ? summed : fma(reach, slope, v128.load(start + at)));
  }
  invert(plan, q, work + PSI * size, work + SPARE * size, work + FIELDS * size);
}

/** Advances members, the columns of `states`. Unless `path` is 0, the stages of the one member are written there. */
export function advance(
  begin: i32, end: i32, work: usize, plan: usize, members: i32, states: usize, steps: i32, dt: f64, topography: usize,
  path: usize,
): void {
  const size = fieldOf(plan), psi = work + PSI * size, q = work + STAGE * size, carried = work + CARRIED * size;
  for (let member = begin; member < end; member++) {
    read(plan, work, states + bytes(member), bytes(members));
    for (let k = 0; k < 4 * steps; k++) {
      for (let at: usize = 0; at < size; at += 16) {
        v128.store(carried + at, add(v128.load(q + at), v128.load(topography + at)));
      }
      if (path) {
        copy(doubles(size), psi, path + 2 * k * size);
        copy(doubles(size), carried, path + (2 * k + 1) * size);
      }
      startTendency(plan, work);
      addAdvection(plan, psi, carried, work + TENDENCY * size);
      finishStage(plan, work, k & 3, dt);
    }
    exchange(plan, states + bytes(member), bytes(members), psi, false);
  }
}

/** Advances errors, the columns of `vectors`, along a path. Unless `exact`, their own flow advects nothing. */
export function tangent(
  begin: i32, end: i32, work: usize, plan: usize, count: i32, vectors: usize, steps: i32, dt: f64, path: usize,
  exact: bool,
): void {
  const size = fieldOf(plan), psi = work + PSI * size, tendency = work + TENDENCY * size;
  for (let vector = begin; vector < end; vector++) {
    read(plan, work, vectors + bytes(vector), bytes(count));
    for (let k = 0; k < 4 * steps; k++) {
      startTendency(plan, work);
      addAdvection(plan, path + 2 * k * size, work + STAGE * size, tendency);
      if (exact) addAdvection(plan, psi, path + (2 * k + 1) * size, tendency);
      finishStage(plan, work, k & 3, dt);
    }
    exchange(plan, vectors + bytes(vector), bytes(count), psi, false);
  }
}
