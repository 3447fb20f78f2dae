// Paths of the slow-fast triad. Lanes run across members. What depends on the time alone comes in a table with six
// values a step: the shift of the slow variable, that of the phase, and the complex kicks before and after the turn.
import { add, bytes, fma, fnma, get, loadLanes, mul, splat, storeLanes } from "../simd";
import { cos2Lanes, sin2Lanes } from "../vector/elementary";

/**
 * Advances the members in place. `draws` is 0, or has four rows a step: the slow variable's, the phase's own, and the
 * fast variable's two. The fast variable is multiplied by fastDecay exp(i phase), or with `euler` by fastDecay + i phase.
 */
export function advance(
  members: i32, states: usize, steps: i32, table: usize, draws: usize, euler: bool, slowDecay: f64, fastDecay: f64,
  phaseBySlow: f64, slowStd: f64, phaseBySlowDraw: f64, phaseStd: f64, fastStd: f64,
): void {
  const row = bytes(members), decay = splat(fastDecay);
  for (let j = 0; j < members; j += 2) {
    const pair = j + 1 < members, at = states + bytes(j);
    let x = loadLanes(at, pair), y = loadLanes(at + row, pair), z = loadLanes(at + 2 * row, pair);
    for (let step = 0; step < steps; step++) {
      const shifts = table + bytes(6 * step), noise = draws + bytes(j) + 4 * step * row;
      let phase = fma(splat(phaseBySlow), x, splat(get(shifts, 1)));
      x = fma(splat(slowDecay), x, splat(get(shifts, 0)));
      if (draws) {
        const slowDraw = loadLanes(noise, pair);
        x = fma(splat(slowStd), slowDraw, x);
        phase = fma(splat(phaseStd), loadLanes(noise + row, pair), fma(splat(phaseBySlowDraw), slowDraw, phase));
      }
      const re = euler ? decay : mul(decay, cos2Lanes(phase)), im = euler ? phase : mul(decay, sin2Lanes(phase));
      const kickedY = add(y, splat(get(shifts, 2))), kickedZ = add(z, splat(get(shifts, 3)));
      y = fnma(im, kickedZ, fma(re, kickedY, splat(get(shifts, 4))));
      z = fma(im, kickedY, fma(re, kickedZ, splat(get(shifts, 5))));
      if (!draws) continue;
      y = fma(splat(fastStd), loadLanes(noise + 2 * row, pair), y);
      z = fma(splat(fastStd), loadLanes(noise + 3 * row, pair), z);
    }
    storeLanes(at, x, pair);
    storeLanes(at + row, y, pair);
    storeLanes(at + 2 * row, z, pair);
  }
}
