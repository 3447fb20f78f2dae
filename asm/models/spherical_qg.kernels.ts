// Quasi-geostrophic layers on the unit sphere, stepped by the fourth-order Runge-Kutta scheme.
//
// Each degree has three layers x layers matrices: from the streamfunction to the potential vorticity q, its inverse, and
// the damping of q's departure from a target. One member is stepped at a time.
import { add, bytes, fma, get, mul, splat } from "../simd";
import { divergences, gradients, harmonicOf, truncated } from "../sphere/calculus";
import { toGrid, toSpectral } from "../sphere/grid_fields";
import { analyzeRing, beginSynthesis, endAnalysis, pairs, Sphere, sphereAt, synthesizeRing } from "../sphere/harmonics";
import { axpy, copy, fill } from "../vector/blas";

const TO_VORTICITY = 0, TO_STREAMFUNCTION = 1, DAMPING = 2;

@unmanaged class Flow {
  sphere: Sphere;
  layers: i32;
  rotation: f64;
  matrices: usize;
  /** The damping of the target, which is a steady source. */
  forcing: usize;
  fields: usize;
  spare: usize;
}

/** Adds to `to` the product of one of each degree's matrices with `from`. */
function addProduct(flow: Flow, which: i32, from: usize, to: usize): void {
  const layers = flow.layers, row = pairs(layers);
  for (let c = 0; c < flow.sphere.coefficients; c++, from += row) {
    let element = flow.matrices + bytes((3 * <i32>harmonicOf(flow.sphere, c).degree + which) * layers * layers);
    for (let k = 0; k < layers; k++, to += 16) {
      let sum = v128.load(to);
      for (let l: usize = 0; l < row; l += 16, element += 8) sum = fma(v128.load64_splat(element), v128.load(from + l), sum);
      v128.store(to, sum);
    }
  }
}

function product(flow: Flow, which: i32, from: usize, to: usize): void {
  fill(2 * flow.sphere.coefficients * flow.layers, 0, to);
  addProduct(flow, which, from, to);
}

/** Writes minus the tendency of `q` to `loss`. */
function lossOf(flow: Flow, q: usize, loss: usize): void {
  const sphere = flow.sphere, layers = flow.layers, row = pairs(layers);
  product(flow, TO_STREAMFUNCTION, q, flow.spare);
  gradients(sphere, layers, flow.spare, row, flow.fields, 3 * row);
  truncated(sphere, layers, q, row, flow.fields + 2 * row, 3 * row);
  beginSynthesis(sphere, 3 * layers, flow.fields);
  for (let j = 0; j < sphere.rings; j++) {
    const sine = get(sphere.sines, j), secant2 = splat(1 / ((1 - sine) * (1 + sine)));
    const coriolis = f64x2(2 * flow.rotation * sine, -2 * flow.rotation * sine);
    synthesizeRing(sphere, 3 * layers, j, sphere.ring);
    for (let i = 0, from = sphere.ring, to = sphere.otherRing; i < 4 * sphere.rings; i++, from += 2 * row, to += row) {
      for (let k = 0; k < layers; k++, from += 16, to += 16) {
        const carried = mul(secant2, add(coriolis, v128.load(from + 2 * row)));
        v128.store(to, f64x2.neg(mul(carried, v128.load(from + row))));
        v128.store(to + row, mul(carried, v128.load(from)));
      }
    }
    analyzeRing(sphere, 2 * layers, j, sphere.otherRing);
  }
  endAnalysis(sphere, 2 * layers, flow.fields);
  divergences(sphere, layers, flow.fields, 2 * row, loss, row);
  addProduct(flow, DAMPING, q, loss);
  axpy(2 * sphere.coefficients * layers, -1, flow.forcing, loss);
}

/** Advances members `begin` to `end`. `states` and the single column `target` hold the streamfunction on the grid. */
export function advance(
  begin: i32, end: i32, work: usize, truncation: i32, rings: i32, tables: usize, layers: i32, rotation: f64,
  matrices: usize, target: usize, members: i32, states: usize, steps: i32, dt: f64,
): void {
  const sphere = sphereAt(work, truncation, rings, tables, 3 * layers), size = 2 * sphere.coefficients * layers;
  const flow = changetype<Flow>(sphere.take(64)), stride = bytes(members);
  flow.sphere = sphere, flow.layers = layers, flow.rotation = rotation, flow.matrices = matrices;
  flow.forcing = sphere.takeSpectral(layers);
  flow.fields = sphere.takeSpectral(3 * layers);
  flow.spare = sphere.takeSpectral(layers);
  const q = sphere.takeSpectral(layers), next = sphere.takeSpectral(layers);
  const stage = sphere.takeSpectral(layers), loss = sphere.takeSpectral(layers);
  toSpectral(sphere, 0, layers, 1, target, 8, stage, flow.spare);
  product(flow, TO_VORTICITY, stage, q);
  product(flow, DAMPING, q, flow.forcing);
  for (let member = begin; member < end; member++) {
    toSpectral(sphere, 0, layers, 1, states + bytes(member), stride, stage, flow.spare);
    product(flow, TO_VORTICITY, stage, next);
    for (let k = 0; k < 4 * steps; k++) {
      const phase = k & 3;
      if (phase == 0) copy(size, next, q);
      lossOf(flow, phase == 0 ? q : stage, loss);
      axpy(size, phase == 0 || phase == 3 ? -dt / 6 : -dt / 3, loss, next);
      copy(size, q, stage);
      axpy(size, phase < 2 ? -dt / 2 : -dt, loss, stage);
    }
    product(flow, TO_STREAMFUNCTION, next, stage);
    toGrid(sphere, 0, layers, 1, stage, states + bytes(member), stride, flow.spare);
  }
}
