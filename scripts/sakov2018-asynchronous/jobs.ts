/** Our Lorenz-96 demonstration of Sakov and Bocquet (2018). */
import {
  asynchronousEtkf,
  type Cycle,
  type Filter,
  integrate,
  lorenz96,
  mean,
  observe,
  Random,
  twin,
  weakConstraintEnkf,
} from "@sextant/sextant";

export const METHODS = ["seq", "aug", "end", "sync", "none"] as const;
export type Method = typeof METHODS[number];

const SIZE = 40, WINDOW = 4, MEMBERS = 41, INFLATION = 1.02, SPIN_UP_STEPS = 300, DROPPED_CYCLES = 30;

/** The same filter, told that every observation was made at the window's end. */
function synchronous(filter: Filter): Filter {
  const moved = (cycle: Cycle) => ({
    ...cycle,
    earlier: cycle.earlier.map((batch) => ({ ...batch, time: cycle.end })),
  });
  return {
    ...filter,
    forecast: (state, cycle) => filter.forecast(state, moved(cycle)),
    analyze: (state, cycle) => filter.analyze(state, moved(cycle)),
  };
}

const OPTIONS = { members: MEMBERS, inflation: INFLATION };
const FILTERS: Record<Method, () => Filter> = {
  seq: () => weakConstraintEnkf({ ...OPTIONS, inflation: INFLATION ** (1 / WINDOW) }),
  aug: () => weakConstraintEnkf(OPTIONS),
  end: () => weakConstraintEnkf({ ...OPTIONS, binSteps: WINDOW }),
  sync: () => synchronous(weakConstraintEnkf(OPTIONS)),
  none: () => asynchronousEtkf(OPTIONS),
};

/** The time means of the analysis RMSE and spread at the windows' ends. They are NaN if the run diverged. */
export function trial(
  job: { method: Method; q: number; cycles: number; seed: number },
): { rmse: number; spread: number } {
  const { method, q, cycles, seed } = job, random = new Random(seed), truth = lorenz96({ noiseStd: Math.sqrt(q) });
  const truthStart = random.normals(SIZE, 1).data.map((draw) => 8 + draw);
  integrate(truth, truthStart, { start: 0, end: SPIN_UP_STEPS * truth.dt }, random);
  const quarter = (batch: number) => Array.from({ length: SIZE / WINDOW }, (_, k) => WINDOW * k + (batch + 1) % WINDOW);
  const analyses = method === "seq" ? WINDOW : 1;
  const { series, diverged } = twin({
    model: method === "none" ? lorenz96() : truth,
    truth,
    truthStart,
    initial: { mean: truthStart.map((value) => value + random.normal()), std: 1 },
    observations: observe({ errorStd: 1, vary: (batch) => ({ variables: quarter(batch) }) }),
    window: WINDOW / analyses,
    cycles: cycles * analyses,
    seed,
  }).run(FILTERS[method]());
  const scored = (values: number[]) =>
    diverged ? NaN : mean(values.filter((_, k) => (k + 1) % analyses === 0).slice(DROPPED_CYCLES));
  return { rmse: scored(series.rmse.analysis), spread: scored(series.spread.analysis) };
}
