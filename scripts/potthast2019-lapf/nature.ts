/** Stand-in G: the truth on the sphere, its stations, and the library for additive inflation. */
import {
  addScaled,
  asColumn,
  type Batch,
  column,
  diagonalCovariance,
  gaussianErrors,
  integrate,
  interpolation,
  type Matrix,
  matrix,
  pick,
  type PrimitiveEquations,
  primitiveEquations,
  Random,
  range,
  selectColumns,
  setColumn,
} from "@sextant/sextant";

export const CYCLES_A_DAY = 8, LEVELS = 7;
export const FIELDS = ["u", "v", "T"] as const;
const ERROR_STDS = { u: 2, v: 2, T: 1, ps: 1 };
const STATIONS = 400, NORTHERN = 300, NORTHERN_EDGE = 20;
/** The days of the truth before the start, the last of which give the library. */
const SPIN_UP = 200, LIBRARY = 60;
/** A 3 h incremental update slightly feeds gravity waves of shorter period, and this time filter damps them. */
const ATMOSPHERE = { levels: LEVELS, timeFilter: 0.1 };

/** What decides the truth and its observations. */
export interface World {
  seed: number;
  truncation: number;
  truthTruncation: number;
  days: number;
}

/** The arrays are single precision in base 64, since they go on to other jobs, whose parameters are JSON. */
export interface Nature extends World {
  /** The 48 h forecast that all members start from. */
  start: string;
  /** Forecasts of 48 h minus those of 24 h for the same time, one a column. */
  differences: string;
  /** The observed values of each cycle. */
  values: string[];
  /** The verified rows of the truth at the end of each day. */
  truths: string[];
}

const encoded = (values: Float64Array): string => new Uint8Array(Float32Array.from(values).buffer).toBase64();
export const decoded = (text: string): Float64Array =>
  new Float64Array(new Float32Array(Uint8Array.fromBase64(text).buffer));

export const modelOf = ({ truncation }: World): PrimitiveEquations => primitiveEquations({ truncation, ...ATMOSPHERE });

/** The group of a field on a level. Surface pressure comes after them all. */
export const groupOf = (field: typeof FIELDS[number], level: number): number => FIELDS.indexOf(field) * LEVELS + level;
export const GROUPS = FIELDS.length * LEVELS + 1;

/** The rows that are verified against the truth: the winds and temperatures at every second point each way. */
export function verifiedRows({ sphere }: PrimitiveEquations): number[] {
  const width = sphere.longitudes.length;
  return range(FIELDS.length * LEVELS * sphere.areas.length).filter((i) =>
    i % 2 === 0 && Math.floor(i / width) % 2 === 0
  );
}

/** Stations at random, three quarters of them in the north. */
export function stationsOf({ seed }: World): { x: number; y: number }[] {
  const random = new Random(seed).fork("stations"), edge = Math.sin(NORTHERN_EDGE * Math.PI / 180);
  return range(STATIONS).map((k) => {
    const [south, north] = k < NORTHERN ? [edge, 1] : [-1, edge];
    return { x: 360 * random.uniform(), y: Math.asin(south + (north - south) * random.uniform()) * 180 / Math.PI };
  });
}

/** The instruments of one time, and the group of each. */
export type Instruments = Omit<Batch, "time" | "values"> & { groups: number[] };

/** Gives the instruments of a cycle: all stations at 00 and 12 UTC, and otherwise a third. A quarter reach the top. */
export function networkOf(world: World, model: PrimitiveEquations): (cycle: number) => Instruments {
  const heights = Array.from(model.sigma, (sigma) => -Math.log(sigma)), stations = stationsOf(world);
  const [all, few] = [1, 3].map((stride) => {
    const readings = stations.flatMap((station, k) =>
      range(k % stride ? 0 : GROUPS).map((group) => {
        const field = FIELDS[Math.floor(group / LEVELS)] ?? "ps",
          level = group < GROUPS - 1 ? group % LEVELS : LEVELS - 1;
        return { ...station, z: heights[level], field, group, reported: level > 0 || k % 4 === 0 };
      })
    ).filter(({ reported }) => reported);
    const at = { x: readings.map(({ x }) => x), y: readings.map(({ y }) => y), z: readings.map(({ z }) => z) };
    return {
      ...interpolation(model, at, readings.map(({ field }) => field)),
      error: gaussianErrors(diagonalCovariance(readings.map(({ field }) => ERROR_STDS[field]))),
      groups: readings.map(({ group }) => group),
    };
  });
  return (cycle) => (cycle + 1) % (CYCLES_A_DAY / 2) === 0 ? all : few;
}

/** Runs the truth through the last days of its spin-up, with forecasts of one and two days from each. */
function leadIn(model: PrimitiveEquations, truth: PrimitiveEquations, state: Float64Array) {
  const day = { start: 0, end: 1 }, forecasts: Matrix = matrix(model.size, LIBRARY + 1);
  for (let k = 0; k <= LIBRARY; k++) {
    setColumn(forecasts, k, model.regrid(state, truth).data);
    integrate(truth, state, day);
  }
  integrate(model, forecasts, day);
  const [longer, shorter] = [0, 1].map((first) => selectColumns(forecasts, range(LIBRARY).map((k) => first + k)));
  integrate(model, longer, day);
  return { start: encoded(column(longer, LIBRARY - 1)), differences: encoded(addScaled(longer, shorter, -1).data) };
}

/** The stations read the truth on its own grid, so they see scales that the model lacks. */
export function natureRun(world: World): Nature {
  const model = modelOf(world), random = new Random(world.seed), rows = verifiedRows(model);
  const truth = primitiveEquations({
    truncation: world.truthTruncation,
    ...ATMOSPHERE,
    spinUpTime: SPIN_UP - LIBRARY - 1,
  });
  const state = truth.spinUp!(random.fork("truth")), library = leadIn(model, truth, state);
  const network = networkOf(world, truth), values: string[] = [], truths: string[] = [];
  for (let cycle = 0; cycle < world.days * CYCLES_A_DAY; cycle++) {
    integrate(truth, state, { start: 0, end: 1 / CYCLES_A_DAY });
    const { operator, error } = network(cycle);
    values.push(
      encoded(addScaled(operator.apply(asColumn(state)), error.sample(1, random.fork("errors", cycle))).data),
    );
    if ((cycle + 1) % CYCLES_A_DAY === 0) truths.push(encoded(pick(model.regrid(state, truth).data, rows)));
  }
  return { ...world, ...library, values, truths };
}
