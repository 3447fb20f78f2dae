// The Saint-Venant equations on a network of rectangular channels: Lax steps inside, characteristics at the ends.
// A state holds the discharge at every point, then the depth. Lanes run across members.
//
// `channels` has 7 doubles a channel: first point, last point, width, starting depth, spacing, slope, friction factor.
// `nodes` has, for each node: 1 if its stage is imposed, its number of ends, and each end as 2 channel + (1 if last).
// `work` has 8 vectors a point (see `survey`); `feet` has 4 vectors for each end of the node in hand.
import { add, bytes, div, fma, fnma, get, getInt, mul, put, putInt, splat, storeLanes, sub } from "../simd";

@inline const FLOW = 0;
@inline const DEPTH = 1;
@inline const SPEED = 2;
@inline const WAVE = 3;
@inline const DRAG = 4;
@inline const FLUX = 5;
@inline const SOURCE = 6;
@inline const RESISTANCE = 7;

@inline function at(work: usize, point: i32, field: i32): v128 { return v128.load(work + (<usize>(8 * point + field) << 4)); }
@inline function one(work: usize, point: i32, field: i32): f64 { return load<f64>(work + (<usize>(8 * point + field) << 4)); }
@inline function keep(work: usize, point: i32, field: i32, value: v128): void {
  v128.store(work + (<usize>(8 * point + field) << 4), value);
}
@inline function read(address: usize, pair: bool): v128 { return pair ? v128.load(address) : v128.load64_splat(address); }
@inline function between(work: usize, end: i32, inner: i32, field: i32, share: v128): v128 {
  return fma(share, sub(at(work, inner, field), at(work, end, field)), at(work, end, field));
}

/** x^(-4/3): a guess at the inverse cube root from the bits of a float, and four Newton steps. */
@inline function inverseFourThirds(x: v128): v128 {
  const bits = f32x4.convert_i32x4_s(f32x4.demote_f64x2_zero(x)), third = mul(x, splat(1.0 / 3.0));
  let y = f64x2.promote_low_f32x4(
    i32x4.sub(i32x4.splat(0x54a2fa8c), i32x4.trunc_sat_f32x4_s(f32x4.mul(bits, f32x4.splat(<f32>(1.0 / 3.0))))),
  );
  for (let k = 0; k < 4; k++) y = fnma(mul(third, mul(y, y)), mul(y, y), mul(y, splat(4.0 / 3.0)));
  return mul(mul(y, y), mul(y, y));
}

/** Fills `work`. Returns the first point that is dry, supercritical or beyond the CFL limit, or -1. */
function survey(count: i32, channels: usize, points: i32, g: f64, dt: f64, x: usize, row: usize, pair: bool, work: usize): i32 {
  for (let c = 0; c < count; c++) {
    const channel = channels + bytes(7 * c), last = <i32>get(channel, 1), width = splat(get(channel, 2));
    const fastest = splat(get(channel, 4) / dt), slope = splat(get(channel, 5)), friction = splat(get(channel, 6));
    for (let p = <i32>get(channel, 0); p <= last; p++) {
      const q = read(x + row * p, pair), h = read(x + row * (points + p), pair), area = mul(width, h);
      const u = div(q, area), size = f64x2.abs(u), wave = f64x2.sqrt(mul(splat(g), h)), weight = mul(splat(g), area);
      if (!i64x2.all_true(v128.and(f64x2.lt(size, wave), f64x2.le(add(size, wave), fastest)))) return p;
      const resistance = mul(mul(friction, size), inverseFourThirds(div(area, fma(splat(2), h, width))));
      const drag = sub(mul(resistance, u), slope);
      keep(work, p, FLOW, q);
      keep(work, p, DEPTH, h);
      keep(work, p, SPEED, u);
      keep(work, p, WAVE, wave);
      keep(work, p, DRAG, drag);
      keep(work, p, FLUX, fma(q, u, mul(mul(splat(0.5), weight), h)));
      keep(work, p, SOURCE, f64x2.neg(mul(weight, drag)));
      keep(work, p, RESISTANCE, resistance);
    }
  }
  return -1;
}

function interior(count: i32, channels: usize, points: i32, dt: f64, x: usize, row: usize, pair: bool, work: usize): void {
  const half = splat(0.5);
  for (let c = 0; c < count; c++) {
    const channel = channels + bytes(7 * c), last = <i32>get(channel, 1), ratio = dt / (2 * get(channel, 4));
    const perWidth = splat(ratio / get(channel, 2));
    for (let p = <i32>get(channel, 0) + 1; p < last; p++) {
      const before = at(work, p - 1, FLOW), after = at(work, p + 1, FLOW);
      const driven = fma(splat(dt), add(at(work, p - 1, SOURCE), at(work, p + 1, SOURCE)), add(before, after));
      storeLanes(x + row * p, fnma(splat(ratio), sub(at(work, p + 1, FLUX), at(work, p - 1, FLUX)), mul(half, driven)), pair);
      const depth = mul(half, add(at(work, p - 1, DEPTH), at(work, p + 1, DEPTH)));
      storeLanes(x + row * (points + p), fnma(perWidth, sub(after, before), depth), pair);
    }
  }
}

/** Traces an end's characteristic. Its flow into the node is foot[0] - foot[1] rise; foot[2] is the foot's place. */
function trace(channels: usize, code: i32, g: f64, dt: f64, work: usize, foot: usize): void {
  const channel = channels + bytes(7 * (code >> 1)), end = <i32>get(channel, code & 1), side = 2 * (code & 1) - 1;
  const inner = end - side, sign = splat(<f64>side), crossing = splat(get(channel, 4) / dt);
  const outer = fma(sign, at(work, end, SPEED), at(work, end, WAVE));
  const divisor = add(crossing, sub(outer, fma(sign, at(work, inner, SPEED), at(work, inner, WAVE))));
  const share = div(outer, divisor), area = mul(splat(get(channel, 2)), at(work, end, DEPTH));
  const speed = fnma(splat(g * dt), between(work, end, inner, DRAG, share), between(work, end, inner, SPEED, share));
  const stiffness = div(mul(area, splat(g)), between(work, end, inner, WAVE, share));
  const head = sub(between(work, end, inner, DEPTH, share), splat(get(channel, 3)));
  v128.store(foot, fma(stiffness, head, mul(mul(sign, area), speed)));
  v128.store(foot, stiffness, 16);
  v128.store(foot, share, 32);
  v128.store(foot, divisor, 48);
}

/** Traces the ends of a node, and returns the rise of its level. */
function riseAt(node: usize, forcing: f64, channels: usize, g: f64, dt: f64, work: usize, feet: usize): v128 {
  let flow = splat(-forcing), stiffness = splat(0);
  for (let e = 0; e < getInt(node, 1); e++) {
    const foot = feet + bytes(8 * e);
    trace(channels, getInt(node, 2 + e), g, dt, work, foot);
    flow = add(flow, v128.load(foot));
    stiffness = add(stiffness, v128.load(foot, 16));
  }
  return getInt(node, 0) ? splat(forcing) : div(flow, stiffness);
}

/** One step in place. Returns -1, or member * points + point for a bad point in that member or the next. */
export function step(
  count: i32, channels: usize, nodeCount: i32, nodes: usize, forcing: usize, points: i32, g: f64, dt: f64,
  work: usize, feet: usize, states: usize, members: i32,
): i32 {
  const row = bytes(members);
  for (let j = 0; j < members; j += 2) {
    const x = states + bytes(j), pair = j + 1 < members, bad = survey(count, channels, points, g, dt, x, row, pair, work);
    if (bad >= 0) return j * points + bad;
    interior(count, channels, points, dt, x, row, pair, work);
    let node = nodes;
    for (let n = 0; n < nodeCount; n++) {
      const rise = riseAt(node, get(forcing, n), channels, g, dt, work, feet), ends = getInt(node, 1);
      for (let e = 0; e < ends; e++) {
        const code = getInt(node, 2 + e), channel = channels + bytes(7 * (code >> 1)), p = <i32>get(channel, code & 1);
        const foot = feet + bytes(8 * e), flow = fnma(v128.load(foot, 16), rise, v128.load(foot));
        storeLanes(x + row * p, code & 1 ? flow : f64x2.neg(flow), pair);
        storeLanes(x + row * (points + p), add(rise, splat(get(channel, 3))), pair);
      }
      node += 4 * (2 + ends);
    }
  }
  return -1;
}

@inline function dragByFlow(work: usize, p: i32, width: f64): f64 {
  return 2 * one(work, p, RESISTANCE) / (width * one(work, p, DEPTH));
}

@inline function dragByDepth(work: usize, p: i32, width: f64): f64 {
  const h = one(work, p, DEPTH);
  return one(work, p, RESISTANCE) * one(work, p, SPEED) * (8 / (3 * (width + 2 * h)) - 10 / (3 * h));
}

@inline function entry(rows: usize, columns: usize, values: usize, k: i32, i: i32, j: i32, value: f64): i32 {
  putInt(rows, k, i);
  putInt(columns, k, j);
  put(values, k, value);
  return k + 1;
}

/** The derivative of an end's flow into its node at a fixed level, by the discharge or depth at the end or next to it. */
function endSlope(
  channel: usize, code: i32, atEnd: bool, byDepth: bool, rise: f64, g: f64, dt: f64, work: usize, foot: usize,
): f64 {
  const end = <i32>get(channel, code & 1), side = 2 * (code & 1) - 1, inner = end - side, p = atEnd ? end : inner;
  const sign = <f64>side, width = get(channel, 2), share = get(foot, 4), h = one(work, p, DEPTH);
  const waveGap = one(work, inner, WAVE) - one(work, end, WAVE), wave = one(work, end, WAVE) + share * waveGap;
  const depthGap = one(work, inner, DEPTH) - one(work, end, DEPTH), depth = one(work, end, DEPTH);
  const head = depth + share * depthGap - get(channel, 3) - rise, byWave = -g * head / (wave * wave);
  const speed = byDepth ? -one(work, p, SPEED) / h : 1 / (width * h), celerity = byDepth ? one(work, p, WAVE) / (2 * h) : 0;
  const drag = byDepth ? dragByDepth(work, p, width) : dragByFlow(work, p, width);
  const direct = sign * (speed - g * dt * drag) + (byDepth ? g / wave : 0) + byWave * celerity;
  const speedGap = one(work, inner, SPEED) - one(work, end, SPEED), dragGap = one(work, inner, DRAG) - one(work, end, DRAG);
  const byShare = sign * (speedGap - g * dt * dragGap) + g * depthGap / wave + byWave * waveGap;
  const moved = (atEnd ? 1 - share : share) * (direct + byShare * (sign * speed + celerity) / get(foot, 6));
  return width * depth * moved + (atEnd && byDepth ? (get(foot, 0) - get(foot, 2) * rise) / depth : 0);
}

function interiorEntries(
  count: i32, channels: usize, points: i32, g: f64, dt: f64, work: usize, rows: usize, columns: usize, values: usize,
): i32 {
  let k = 0;
  for (let c = 0; c < count; c++) {
    const channel = channels + bytes(7 * c), first = <i32>get(channel, 0), last = <i32>get(channel, 1);
    const width = get(channel, 2), ratio = dt / (2 * get(channel, 4));
    for (let p = first; p <= last; p++) {
      const u = one(work, p, SPEED), h = one(work, p, DEPTH), pull = -g * width * dt / 2;
      const byFlow = 0.5 + pull * h * dragByFlow(work, p, width);
      const byDepth = pull * (one(work, p, DRAG) + h * dragByDepth(work, p, width));
      for (let side = -1; side <= 1; side += 2) {
        const i = p + side, carried = ratio * <f64>side;
        if (i <= first || i >= last) continue;
        k = entry(rows, columns, values, k, i, p, byFlow + carried * 2 * u);
        k = entry(rows, columns, values, k, i, points + p, byDepth + carried * width * (g * h - u * u));
        k = entry(rows, columns, values, k, points + i, p, carried / width);
        k = entry(rows, columns, values, k, points + i, points + p, 0.5);
      }
    }
  }
  return k;
}

/** Lists the entries of a step's Jacobian at one state. Returns their number, or -1 - point for a bad point. */
export function linearize(
  count: i32, channels: usize, nodeCount: i32, nodes: usize, forcing: usize, points: i32, g: f64, dt: f64,
  work: usize, feet: usize, state: usize, rows: usize, columns: usize, values: usize,
): i32 {
  const bad = survey(count, channels, points, g, dt, state, 8, false, work);
  if (bad >= 0) return -1 - bad;
  let k = interiorEntries(count, channels, points, g, dt, work, rows, columns, values), node = nodes;
  for (let n = 0; n < nodeCount; n++) {
    const rise = f64x2.extract_lane(riseAt(node, get(forcing, n), channels, g, dt, work, feet), 0), ends = getInt(node, 1);
    let stiffness: f64 = 0;
    for (let e = 0; e < ends; e++) stiffness += get(feet, 8 * e + 2);
    for (let input = 0; input < 4 * ends; input++) {
      const e = input >> 2, code = getInt(node, 2 + e), channel = channels + bytes(7 * (code >> 1));
      const atEnd = (input & 1) == 0, byDepth = (input & 2) != 0;
      const j = <i32>get(channel, code & 1) - (atEnd ? 0 : 2 * (code & 1) - 1) + (byDepth ? points : 0);
      const slope = endSlope(channel, code, atEnd, byDepth, rise, g, dt, work, feet + bytes(8 * e));
      const lift = getInt(node, 0) ? 0 : slope / stiffness;
      for (let f = 0; f < ends; f++) {
        const other = getInt(node, 2 + f), i = <i32>get(channels, 7 * (other >> 1) + (other & 1));
        const flow = (f == e ? slope : 0) - get(feet, 8 * f + 2) * lift;
        k = entry(rows, columns, values, k, i, j, other & 1 ? flow : -flow);
        k = entry(rows, columns, values, k, points + i, j, lift);
      }
    }
    node += 4 * (2 + ends);
  }
  return k;
}
