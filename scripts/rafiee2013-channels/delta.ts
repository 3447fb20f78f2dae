/** The network of table 1 of Rafiee, Barrau and Bayen (2013), in feet, with stand-ins for its forcing and its truth. */
import { channelNetwork, type Model, Random, type RiverBoundary, type RiverChannel } from "@sextant/sextant";

// deno-fmt-ignore
const TABLE: [string, number, number, number][] = [
  ["1-2", 14198, 234, 14], ["2-3", 2723, 203.4, 16.4], ["2-5", 3227, 437.5, 10.3], ["3-4", 4754, 351.3, 21.8],
  ["3-5", 5022, 351.2, 22], ["5-6", 4313, 238.4, 13], ["5-11", 10041, 253, 28], ["6-7", 8760, 386.5, 18.3],
  ["6-8", 2722, 276.3, 15.2], ["8-9", 2793, 109, 11.7], ["8a9", 5347, 157.1, 9], ["9-10", 2456, 109, 11.7],
  ["9a10", 5062, 157.1, 9], ["10-11", 7744, 198.4, 12.4], ["11-13", 2609, 266, 19], ["13-14", 3857, 245, 17.8],
  ["14-16", 12089, 176, 10], ["14-15", 12500, 196, 18], ["13-17", 15831, 404, 16],
];

export const CHANNELS: RiverChannel[] = TABLE.map(([name, length, width, depth]) => {
  const [from, to] = name.split(/[-a]/);
  return { name, from, to, length, width, depth };
});
export const DT = 15, PERIOD = 44712, RAMP = 3600, NOISE_BAND = [25, 20, 12, 8, 4];
export const GAUGED = ["3-4", "6-8", "9a10", "10-11", "5-11", "13-14"];
export const FORCING: Record<string, { mean?: number; cos?: number; sin?: number }> = {
  1: {},
  4: { sin: 1.5 },
  7: { mean: -1500, cos: -2500 },
  11: { mean: 3000 },
  15: { mean: 4000 },
  16: { mean: -300, cos: 800 },
  17: { mean: -1500, cos: 4000 },
};
/** How far the truth's widths and depths stray from the table's. */
export const DISTORTION = 0.3;
const COMMON = { units: "feet", spacing: 900, dt: DT, ramp: RAMP } as const;

function boundaries(errors: (node: string) => object): Record<string, RiverBoundary> {
  return Object.fromEntries(
    Object.entries(FORCING).map((
      [node, tide],
    ) => [node, { [node === "4" ? "stage" : "outflow"]: { ...tide, ...errors(node) } }]),
  );
}

/** The truth: rougher, of other widths and depths, and with exact boundary data. */
export function trueDelta(distortion = DISTORTION): Model {
  const random = new Random(2013), factor = () => 1 + distortion * (2 * random.uniform() - 1);
  const channels = CHANNELS.map((one) => ({ ...one, width: one.width * factor(), depth: one.depth * factor() }));
  return channelNetwork({ ...COMMON, channels, boundaries: boundaries(() => ({})), roughness: 0.035 });
}

/** The filters' model, whose boundary data have errors. Like the truth, these are the same in every run. */
export function assumedDelta(steps: number): Model {
  const times = Array.from({ length: steps + 1 }, (_, k) => k * DT);
  const errors = (node: string) => {
    const draws = new Random(2013).fork(node).normals(times.length, 1).data;
    return { times, values: draws.map((draw) => draw * Math.sqrt(node === "4" ? 0.05 : 5)) };
  };
  return channelNetwork({
    ...COMMON,
    channels: CHANNELS,
    boundaries: boundaries(errors),
    dischargeNoiseCovariance: NOISE_BAND,
  });
}

/** The index of the discharge or depth at the middle of a channel. */
export function middleOf({ variables }: Model, field: "Q" | "H", channel: string): number {
  const rows = variables!.flatMap((name, i) => name.startsWith(`${field}:${channel}:`) ? [i] : []);
  return rows[rows.length >> 1];
}
