/** A river as data: its checks, its grid, and the tables that the kernels read. */
import { type Options, resolveOptions } from "../../lib/core/options.ts";
import { InputError, shown, suggestion } from "../../lib/errors.ts";

/** The fields of one channel of a network. */
export const RIVER_CHANNEL = {
  name: "a channel",
  options: {
    name: { type: "text", about: "Its name; from-to by default." },
    from: { type: "text", required: true, about: "It is the node that a positive discharge leaves." },
    to: { type: "text", required: true, about: "It is the node that a positive discharge reaches." },
    length: { type: "number", positive: true, required: true, about: "It is the distance between its nodes." },
    width: { type: "number", positive: true, required: true, about: "Its section is a rectangle." },
    depth: { type: "number", required: true, about: "It is the depth of water at the start." },
    slope: { type: "number", default: 0, about: "The fall of the bed over a unit of length." },
    discharge: { type: "number", default: 0, about: "The discharge at the start." },
    roughness: { type: "number", min: 0, about: "Manning's n, where it differs from the network's." },
  },
} as const;

const NODE = {
  name: "a node",
  options: {
    outflow: { type: "data", about: "The discharge that leaves the network here." },
    stage: { type: "data", about: "The rise of the water above its starting level." },
  },
} as const;

const SERIES = {
  name: "a boundary series",
  options: {
    mean: { type: "number", default: 0, about: "A constant." },
    cos: { type: "number", default: 0, about: "The amplitude of a cosine." },
    sin: { type: "number", default: 0, about: "The amplitude of a sine." },
    period: { type: "number", positive: true, default: 44712, about: "Their period; by default the M2 tide's." },
    times: { type: "numbers", default: [], about: "Rising times." },
    values: { type: "numbers", default: [], about: "The values at those times." },
  },
} as const;

/** One channel of a network. */
export type RiverChannel = Options<typeof RIVER_CHANNEL>;

/** A constant, or the sum of a mean, a tide and a table that is interpolated linearly. */
export type RiverSeries = number | {
  mean?: number;
  cos?: number;
  sin?: number;
  period?: number;
  times?: ArrayLike<number>;
  values?: ArrayLike<number>;
};

/** What is imposed at a node: one of these. */
export interface RiverBoundary {
  /** The discharge that leaves the network here. An inflow is negative. */
  outflow?: RiverSeries;
  /** The rise of the water above its starting level. */
  stage?: RiverSeries;
}

/** A channel on its grid, from point `first` to point `last`. */
export type Reach = RiverChannel & { name: string; first: number; last: number; dx: number };

/** A node with its ends, each as twice its channel plus 1 for the last point. */
export interface RiverNode {
  ends: number[];
  staged: boolean;
  forcing(time: number): number;
}

/** The error for a network that cannot be used. */
export const refusal = (cause: string): InputError => new InputError(`Cannot set up channel-network: ${cause}`);

function within<T>(place: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${error.message} (In ${place}.)`) : error;
  }
}

function seriesOf(given: RiverSeries, node: string, ramp: number): (time: number) => number {
  const series = within(
    `node "${node}"`,
    () => resolveOptions(SERIES, typeof given === "number" ? { mean: given } : given),
  );
  const times = Float64Array.from(series.times as ArrayLike<number>);
  const values = Float64Array.from(series.values as ArrayLike<number>), last = times.length - 1;
  const rising = times.every((time, k) => k === 0 || time > times[k - 1]);
  if (!rising || last === 0 || values.length !== times.length || typeof series.values === "number") {
    throw refusal(`the table of node "${node}" needs two or more rising "times", and as many "values".`);
  }
  function tabled(time: number): number {
    if (time < times[0] - 1e-6 || time > times[last] + 1e-6) {
      throw new InputError(
        `Cannot force node "${node}" at time ${time}: its table runs from ${times[0]} to ${times[last]}.`,
      );
    }
    let low = 0, high = last;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (times[middle] <= time) low = middle;
      else high = middle;
    }
    return values[low] + (values[high] - values[low]) * (time - times[low]) / (times[high] - times[low]);
  }
  const { mean, cos, sin, period } = series;
  return (time) => {
    const phase = 2 * Math.PI * time / period, tide = cos || sin ? cos * Math.cos(phase) + sin * Math.sin(phase) : 0;
    return (ramp > 0 && time < ramp ? Math.max(0, time) / ramp : 1) * (mean + tide + (last > 0 ? tabled(time) : 0));
  };
}

/** Checks the channels and gives each the most cells that are no shorter than `spacing`, and two at least. */
export function reachesOf(channels: readonly RiverChannel[], spacing: number): Reach[] {
  if (!Array.isArray(channels) || channels.length === 0) {
    throw refusal(`"channels" must be a list of channels, received ${shown(channels)}.`);
  }
  const reaches: Reach[] = [];
  for (const [k, given] of channels.entries()) {
    const channel: RiverChannel = within(`channel ${k + 1}`, () => resolveOptions(RIVER_CHANNEL, given));
    const name = channel.name ?? `${channel.from}-${channel.to}`, first = (reaches.at(-1)?.last ?? -1) + 1;
    if (reaches.some((other) => other.name === name)) throw refusal(`two channels are "${name}"; give one a "name".`);
    if (channel.depth <= 0) throw refusal(`channel "${name}" is dry: its depth is ${channel.depth}.`);
    const cells = Math.max(2, Math.floor(channel.length / spacing));
    reaches.push({ ...channel, name, first, last: first + cells, dx: channel.length / cells });
  }
  return reaches;
}

/** The nodes, after a check that they form one network whose every loose end has a boundary. */
export function nodesOf(reaches: Reach[], boundaries: Record<string, RiverBoundary>, ramp: number): RiverNode[] {
  if (typeof boundaries !== "object" || boundaries === null || Array.isArray(boundaries)) {
    throw refusal(`"boundaries" must be an object with a key for each node, received ${shown(boundaries)}.`);
  }
  const atEnds = reaches.flatMap(({ from, to }) => [from, to]), names = [...new Set(atEnds)];
  const unused = Object.keys(boundaries).find((name) => !names.includes(name));
  if (unused !== undefined) throw refusal(`node "${unused}" is connected to no channel. ${suggestion(unused, names)}`);
  const reached = new Set([names[0]]);
  for (const name of reached) atEnds.forEach((other, end) => other === name && reached.add(atEnds[end ^ 1]));
  return names.map((name) => {
    if (!reached.has(name)) throw refusal(`node "${name}" is not connected to node "${names[0]}".`);
    const ends = atEnds.flatMap((other, end) => other === name ? [end] : []);
    const given = Object.hasOwn(boundaries, name) ? boundaries[name] : {};
    const { outflow, stage } = within(`node "${name}"`, () => resolveOptions(NODE, given));
    if (outflow !== undefined && stage !== undefined) throw refusal(`node "${name}" has both "outflow" and "stage".`);
    if (ends.length === 1 && outflow === undefined && stage === undefined) {
      throw refusal(
        `node "${name}" is connected to one channel only, and has no boundary. Give it a "stage" or an "outflow", ` +
          "which is 0 for a dead end.",
      );
    }
    return { ends, staged: stage !== undefined, forcing: seriesOf(stage ?? outflow ?? 0, name, ramp) };
  });
}
