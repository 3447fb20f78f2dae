/**
 * The Saint-Venant equations on a network of rectangular channels (Rafiee, Barrau and Bayen 2013): Lax steps inside a
 * channel, characteristics at its ends, and at each node one level with discharges that balance. Friction goes with
 * Q |Q|, as tides reverse the flow. The derivatives are those of this scheme, not of the paper's appendix.
 */
import type { Model, StepDerivative } from "../../lib/core/model.ts";
import { withNoise } from "../../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { NumericalError } from "../../lib/errors.ts";
import { asColumn, type Matrix, requireLength, temporaryCopy } from "../../lib/math/matrix.ts";
import { addTripletProduct } from "../../lib/math/triplets.ts";
import { sum } from "../../lib/math/vector.ts";
import { channelNetworkKernels } from "../../lib/wasm/built/channel_network.ts";
import { inout, input, reserve, scoped, scratch, scratchIntegers } from "../../lib/wasm/memory.ts";
import { nodesOf, type Reach, reachesOf, refusal, type RiverBoundary, type RiverChannel } from "./layout.ts";
import { channelNoise } from "./noise.ts";

/** The declaration of {@linkcode channelNetwork}. */
export const CHANNEL_NETWORK = {
  kind: "model",
  name: "channel-network",
  summary: "Discharge Q:channel:point and depth H:channel:point of subcritical flow in your own network of channels.",
  reference: "Rafiee, Barrau and Bayen (2013)",
  create: channelNetwork,
  options: {
    channels: {
      type: "data",
      required: true,
      about: "It lists the channels, each with the nodes from and to, a length, a width and a starting depth, and " +
        "optionally a name, a bed slope, a starting discharge and a roughness.",
    },
    boundaries: {
      type: "data",
      required: true,
      about:
        "It gives nodes, by name, an outflow or a stage above the starting level. Each is a number, or an object " +
        "that sums a mean, a tide (cos, sin, period) and a table (times, values).",
    },
    units: { type: "text", choices: ["metres", "feet"], default: "metres", about: "The unit of length." },
    spacing: { type: "number", positive: true, required: true, about: "It is the least length of a cell." },
    dt: { type: "number", positive: true, default: 15, about: "The time step in seconds." },
    roughness: { type: "number", min: 0, default: 0.025, about: "Manning's n." },
    ramp: { type: "number", min: 0, default: 0, about: "The time over which boundary values grow from zero." },
    dischargeNoiseCovariance: {
      type: "numbers",
      about: "The variance of each step's noise in discharge, then its covariances at 1, 2 and more cells along a " +
        "channel. Eigenvalues under 0.0004 of the variance are raised to that.",
    },
    depthNoiseStd: { type: "number", min: 0, default: 0, about: "The standard deviation of the noise in depth." },
  },
} as const;

/** The options of {@linkcode channelNetwork}. */
export type ChannelNetworkOptions = Options<typeof CHANNEL_NETWORK> & {
  channels: readonly RiverChannel[];
  boundaries: Record<string, RiverBoundary>;
};

/** Gravity, and the square of the constant in Manning's formula. */
const UNITS = { metres: { g: 9.80665, manning: 1 }, feet: { g: 32.174, manning: 2.208 } };

/** Why the scheme cannot step from this discharge and depth, if it cannot. */
function troubleIn({ name, width, dx }: Reach, q: number, h: number, g: number, dt: number): string | undefined {
  if (!Number.isFinite(q + h)) return `channel "${name}" holds a value that is not finite`;
  if (h <= 0) return `channel "${name}" is dry: its depth is ${h.toPrecision(3)}`;
  const speed = Math.abs(q / (width * h)), wave = Math.sqrt(g * h), longest = dx / (speed + wave);
  if (speed >= wave) {
    return `the flow in channel "${name}" is supercritical at a depth of ${h.toPrecision(3)}; it may be running dry`;
  }
  if (dt <= longest) return undefined;
  return `a step of ${dt} breaks the CFL limit in channel "${name}", where "dt" must be under ${
    longest.toPrecision(3)
  }`;
}

/**
 * A network of open channels. The state is the discharge at every point, and then the depth. Points count from 0 at a
 * channel's `from` node, so `Q:a-b:3` is the discharge at the fourth point of channel `a-b`.
 *
 * @example
 * ```ts
 * import { channelNetwork } from "@sextant/sextant";
 * channelNetwork({
 *   channels: [{ from: "weir", to: "sea", length: 5000, width: 60, depth: 4 }],
 *   boundaries: { weir: { outflow: -50 }, sea: { stage: { sin: 0.8 } } },
 *   spacing: 250,
 * });
 * ```
 */
export function channelNetwork(options: ChannelNetworkOptions): Model {
  const resolved = resolveOptions(CHANNEL_NETWORK, options), { g, manning } = UNITS[resolved.units];
  const reaches = reachesOf(resolved.channels, resolved.spacing);
  const nodes = nodesOf(reaches, resolved.boundaries, resolved.ramp),
    { dischargeNoiseCovariance, depthNoiseStd } = resolved;
  for (const reach of reaches) {
    const trouble = troubleIn(reach, reach.discharge!, reach.depth, g, resolved.dt);
    if (trouble) throw refusal(`${trouble}.`);
  }
  if (depthNoiseStd > 0 && dischargeNoiseCovariance === undefined) {
    throw refusal('"depthNoiseStd" needs "dischargeNoiseCovariance" too.');
  }
  const owners = reaches.flatMap((reach) => new Array<Reach>(reach.last - reach.first + 1).fill(reach));
  const points = owners.length, size = 2 * points, forcing = new Float64Array(nodes.length);
  const table = Float64Array.from(reaches.flatMap(({ first, last, width, depth, dx, slope, roughness }) => {
    return [first, last, width, depth, dx, slope!, (roughness ?? resolved.roughness) ** 2 / manning];
  }));
  const links = Int32Array.from(nodes.flatMap(({ staged, ends }) => [Number(staged), ends.length, ...ends]));
  const mostEntries = 8 * points + sum(nodes.map(({ ends }) => 8 * ends.length ** 2));

  /** The arguments that both kernels start with. */
  function network(time: number, dt: number) {
    for (let n = 0; n < nodes.length; n++) forcing[n] = nodes[n].forcing(time + dt);
    const work = reserve(16 * points), feet = reserve(16 * reaches.length);
    return [
      reaches.length,
      input(table),
      nodes.length,
      input(links),
      input(forcing),
      points,
      g,
      dt,
      work,
      feet,
    ] as const;
  }

  function fail({ data, columns }: Matrix, code: number, time: number, dt: number): never {
    const p = code % points, member = Math.floor(code / points);
    const causeIn = (j: number) => troubleIn(owners[p], data[p * columns + j], data[(points + p) * columns + j], g, dt);
    const cause = causeIn(member) ?? causeIn(Math.min(member + 1, columns - 1));
    throw new NumericalError(`At time ${time}, ${cause ?? `channel "${owners[p].name}" is at its CFL limit`}.`);
  }

  const derivative = (transpose: boolean): StepDerivative => (state, vectors, time, dt) =>
    scoped(() => {
      requireLength(state, size, "linearise a step");
      const rowOf = scratchIntegers(mostEntries),
        columnOf = scratchIntegers(mostEntries),
        values = scratch(mostEntries);
      const count = channelNetworkKernels()
        .linearize(...network(time, dt), input(state), input(rowOf), input(columnOf), input(values));
      if (count < 0) fail(asColumn(state), -1 - count, time, dt);
      const places = { rowOf: rowOf.subarray(0, count), columnOf: columnOf.subarray(0, count) };
      const given = temporaryCopy(vectors);
      vectors.data.fill(0);
      addTripletProduct(vectors, { rows: size, columns: size, ...places, values }, given, transpose);
    });

  const lags = typeof dischargeNoiseCovariance === "number"
    ? [dischargeNoiseCovariance]
    : dischargeNoiseCovariance && Array.from(dischargeNoiseCovariance);
  return withNoise({
    settings: settingsOf(CHANNEL_NETWORK, resolved),
    size,
    variables: ["Q", "H"].flatMap((field) => owners.map(({ name, first }, p) => `${field}:${name}:${p - first}`)),
    dt: resolved.dt,
    tangent: derivative(false),
    adjoint: derivative(true),
    spinUp: () =>
      Float64Array.from([...owners.map(({ discharge }) => discharge!), ...owners.map(({ depth }) => depth)]),
    advance(states, { time, steps, dt }): void {
      for (let k = 0; k < steps; k++) {
        const now = time + k * dt;
        const code = scoped(() =>
          channelNetworkKernels().step(...network(now, dt), inout(states.data), states.columns)
        );
        if (code >= 0) fail(states, code, now, dt);
      }
    },
  }, lags && channelNoise(reaches, lags, depthNoiseStd));
}
