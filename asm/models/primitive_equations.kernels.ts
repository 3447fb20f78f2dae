// The spectral primitive equations, stepped by the semi-implicit leapfrog scheme. atmosphere_columns.ts has the units.
//
// A spectral state holds K levels each of vorticity, divergence and T, and then P. One member is stepped at a time, with
// the lanes across hemispheres on the grid and across real and imaginary parts of coefficients.
// deno-lint-ignore-file verbatim-module-syntax -- AssemblyScript has no `import type`.
import { add, bytes, fma, fnma, mul, splat, sub } from "../simd";
import { curls, divergences, gradients, harmonicOf, truncated, winds } from "../sphere/calculus";
import { toGrid, toSpectral } from "../sphere/grid_fields";
import { analyzeRing, beginSynthesis, endAnalysis, pairs, Sphere, sphereAt, synthesizeRing } from "../sphere/harmonics";
import { axpy, copy, fill, scale } from "../vector/blas";
import { Constants, levelOf, ringTendencies } from "./atmosphere_columns";

@unmanaged class Atmosphere {
  sphere: Sphere;
  constants: Constants;
  levels: i32;
  /** The fields on their way to the grid and back. */
  fields: usize;
  /** The curl and the divergence of the force, and the divergence of the flux of T, laid out as a state. */
  tendency: usize;
  /** A steady tendency that is added, or 0 for none. */
  forcing: usize;
  /** Two columns of K vectors. */
  columns: usize;

  static on(sphere: Sphere, levels: i32, constants: usize, forced: bool): Atmosphere {
    const air = changetype<Atmosphere>(sphere.take(64)), width = 3 * levels + 1;
    air.sphere = sphere;
    air.constants = changetype<Constants>(constants);
    air.levels = levels;
    air.fields = sphere.takeSpectral(2 * width);
    air.tendency = sphere.takeSpectral(width);
    air.forcing = forced ? sphere.takeSpectral(width) : 0;
    air.columns = sphere.take(pairs(2 * levels));
    return air;
  }
}

/** Fills `tendency`, and leaves the other terms of the grid in `fields`. */
function explicitTerms(air: Atmosphere, state: usize): void {
  const sphere = air.sphere, levels = air.levels, field = pairs(levels), fields = air.fields;
  const going = 5 * levels + 3, coming = 6 * levels + 1, row = 3 * field + 16;
  winds(sphere, levels, state, row, fields, pairs(going));
  truncated(sphere, 3 * levels + 1, state, row, fields + 2 * field, pairs(going));
  gradients(sphere, 1, state + 3 * field, row, fields + 5 * field + 16, pairs(going));
  beginSynthesis(sphere, going, fields);
  for (let j = 0; j < sphere.rings; j++) {
    synthesizeRing(sphere, going, j, sphere.ring);
    ringTendencies(sphere, levels, air.constants, j);
    analyzeRing(sphere, coming, j, sphere.otherRing);
  }
  endAnalysis(sphere, coming, fields);
  curls(sphere, levels, fields, pairs(coming), air.tendency, row);
  divergences(sphere, levels, fields, pairs(coming), air.tendency + field, row);
  divergences(sphere, levels, fields + 2 * field, pairs(coming), air.tendency + 2 * field, row);
}

/**
 * next = old + 2 `half` times the tendency of `now`, with the terms of gravity waves averaged between `old` and `next`.
 * `solver` has a K x K inverse for each degree. `next` may be `now`.
 */
function step(air: Atmosphere, half: f64, solver: usize, old: usize, now: usize, next: usize): void {
  explicitTerms(air, now);
  const sphere = air.sphere, constants = air.constants, levels = air.levels, field = pairs(levels), row = 3 * field + 16;
  const h = splat(half), two = splat(2), top = <f64>(sphere.truncation * (sphere.truncation + 1));
  const gas = splat(constants.gas), lapse = splat(half * constants.kappa * constants.reference);
  const right = air.columns, warmed = right + field;
  // Half the forcing enters before the implicit solve and half after it. All of it after would lag by a step, which
  // makes cycled incremental updates feed gravity waves.
  const size = sphere.coefficients * (6 * levels + 2);
  if (air.forcing) axpy(size, half, air.forcing, old);
  for (let c = 0; c < sphere.coefficients; c++, old += row, next += row) {
    const harmonic = harmonicOf(sphere, c), n = harmonic.degree, ratio = n * (n + 1) / top;
    if (harmonic.above == 0) {
      fill(6 * levels + 2, 0, next);
      continue;
    }
    const laplacian = splat(n * (n + 1)), tendency = air.tendency + c * row, rest = air.fields + c * (6 * field + 16);
    const damping = splat(1 / (1 + 2 * half * constants.diffusion * (ratio * ratio) * (ratio * ratio)));
    const pressure = fma(h, v128.load(rest + 6 * field), v128.load(old + 3 * field));
    let below = mul(splat(constants.reference), pressure);
    for (let k = levels - 1; k >= 0; k--) {
      const level = levelOf(constants, k), at = pairs(k), friction = splat(level.friction);
      const vorticity = v128.load(old + at), divergence = v128.load(old + field + at);
      const spun = fma(add(h, h), fnma(friction, vorticity, v128.load(tendency + at)), vorticity);
      v128.store(next + at, mul(damping, spun));
      const heating = sub(v128.load(rest + 4 * field + at), v128.load(tendency + 2 * field + at));
      const t = fma(h, heating, v128.load(old + 2 * field + at));
      const potential = fma(gas, fma(splat(level.own), t, below), v128.load(rest + 5 * field + at));
      const force = fma(laplacian, potential, fnma(friction, divergence, v128.load(tendency + field + at)));
      v128.store(right + at, fma(h, force, divergence));
      v128.store(warmed + at, t);
      below = fma(splat(level.carried), t, below);
    }
    let above = splat(0), inverse = solver + bytes(<i32>n * levels * levels);
    for (let k = 0; k < levels; k++) {
      const level = levelOf(constants, k), at = pairs(k);
      let divergence = splat(0);
      for (let l: usize = 0; l < field; l += 16, inverse += 8) {
        divergence = fma(v128.load64_splat(inverse), v128.load(right + l), divergence);
      }
      const t = fnma(lapse, fma(splat(level.own), divergence, mul(splat(level.carried), above)), v128.load(warmed + at));
      v128.store(next + field + at, mul(damping, sub(mul(two, divergence), v128.load(old + field + at))));
      v128.store(next + 2 * field + at, mul(damping, sub(mul(two, t), v128.load(old + 2 * field + at))));
      above = add(above, divergence);
    }
    v128.store(next + 3 * field, sub(mul(two, fnma(splat(half / levels), above, pressure)), v128.load(old + 3 * field)));
  }
  if (!air.forcing) return;
  axpy(size, half, air.forcing, next - bytes(size));
  axpy(size, -half, air.forcing, old - bytes(size));
}

/** The Robert-Asselin filter. The filtered middle level replaces `old`. */
function filterInTime(size: i32, weight: f64, old: usize, now: usize, next: usize): void {
  const outer = splat(weight), inner = splat(1 - 2 * weight);
  for (let at: usize = 0; at < bytes(size); at += 16) {
    v128.store(old + at, fma(outer, add(v128.load(old + at), v128.load(next + at)), mul(inner, v128.load(now + at))));
  }
}

/** Adds to the global means of the temperatures. */
function warm(levels: i32, state: usize, amount: f64): void {
  for (let at = state + pairs(2 * levels); at < state + pairs(3 * levels); at += 16) store<f64>(at, load<f64>(at) + amount);
}

/**
 * Advances members `begin` to `end`. `states` has the rows u, v, the whole temperature and P. `increments`, unless it
 * is 0, is laid out alike and is added in the course of the steps. `solvers` holds the inverses for a half-interval of
 * a quarter, a half and a whole step: the first step is the midpoint rule, as leapfrog needs two levels.
 */
export function advance(
  begin: i32, end: i32, work: usize, truncation: i32, rings: i32, tables: usize, levels: i32, constants: usize,
  solvers: usize, members: i32, states: usize, increments: usize, steps: i32, dt: f64,
): void {
  const sphere = sphereAt(work, truncation, rings, tables, max(6 * levels + 1, 5 * levels + 3)), width = 3 * levels + 1;
  const air = Atmosphere.on(sphere, levels, constants, increments != 0);
  const old = sphere.takeSpectral(width), size = 2 * sphere.coefficients * width, stride = bytes(members);
  const radius = air.constants.radius, solver = bytes((truncation + 1) * levels * levels);
  let now = sphere.takeSpectral(width), next = sphere.takeSpectral(width);
  for (let member = begin; member < end; member++) {
    toSpectral(sphere, levels, levels + 1, radius, states + bytes(member), stride, old, air.fields);
    warm(levels, old, -air.constants.reference);
    if (increments) {
      toSpectral(sphere, levels, levels + 1, radius, increments + bytes(member), stride, air.forcing, air.fields);
      scale(size, 1 / (steps * dt), air.forcing, air.forcing);
    }
    copy(size, old, now);
    if (steps > 0) {
      step(air, dt / 4, solvers, old, now, now);
      step(air, dt / 2, solvers + solver, old, now, now);
    }
    for (let k = 1; k < steps; k++) {
      step(air, dt, solvers + 2 * solver, old, now, next);
      filterInTime(size, air.constants.asselin, old, now, next);
      const swap = now;
      now = next, next = swap;
    }
    warm(levels, now, air.constants.reference);
    toGrid(sphere, levels, levels + 1, radius, now, states + bytes(member), stride, air.fields);
  }
}
