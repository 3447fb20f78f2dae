/**
 * Finds the parameters of every filter again, and rewrites tuned.json, in about 30 minutes:
 * `deno run -A scripts/chen2020-lwenkf/tune.ts [PATTERN]`. A pattern such as "abs LPF" picks the set-ups to search.
 */
import { type Average, bayesianMinimum, type ParameterRange, setThreadCount } from "@sextant/sextant";
import { type ChannelCase, channelTrial } from "./channel.ts";
import type { Choice, Method, Tuning } from "./filters.ts";
import { type RingCase, ringTrial } from "./ring.ts";
import {
  channelChoice,
  COMPARED,
  keyOf,
  LARGEST_TUNED,
  ON_CHANNEL,
  OPERATORS,
  RESAMPLED,
  SIZES,
  TUNED,
} from "./tuned.ts";

interface Search {
  key: string;
  ranges: Record<string, ParameterRange>;
  effort: { initial: number; guided: number };
  score(tuning: Tuning): Average;
}

/** The scored runs derive their seeds from a hash, so they never meet this one. */
const SEED = 2020;
const between = (min: number, max: number): ParameterRange => ({ min, max, log: true });

function rangesOf(method: Method, c: ParameterRange): Search["ranges"] {
  const excess = between(0.004, 0.6), hybrid = { c, floor: between(0.005, 0.2), lambda: between(1, 16) };
  if (method === "LWEnKF-uninflated") return hybrid;
  if (method.startsWith("LWEnKF")) return { ...hybrid, excess: between(0.01, 1.2) };
  if (method.startsWith("LPF")) return { c, excess, floor: between(0.0005, 0.2) };
  return { c, excess };
}

function ringSearch(problem: RingCase, choice: Omit<Choice, "tuning">): Search {
  const ranges = rangesOf(choice.method, between(1.5, 10)), large = choice.members > 80;
  if (problem === "mild" && ranges.floor) ranges.noise = between(0.005, 0.2);
  return {
    key: keyOf(problem, choice),
    ranges,
    effort: large ? { initial: 10, guided: 15 } : { initial: 12, guided: 20 },
    score(tuning): Average {
      const { rmse, standardError } = ringTrial({
        ...choice,
        tuning,
        case: problem,
        cycles: large ? 350 : 450,
        seed: SEED,
      });
      return { mean: rmse, standardError };
    },
  };
}

const CHANNEL_RANGES: Partial<Record<Method, Search["ranges"]>> = {
  "LEnKF-adaptive": { c: between(1, 3), excess: between(0.02, 1) },
  LEnKF: { c: between(1.5, 3), excess: between(0.05, 0.4) },
  LWEnKF: { c: between(1.5, 3), excess: between(0.05, 0.4), floor: between(0.05, 0.2), lambda: between(1, 6) },
  LPF: { c: between(1, 2.5), excess: between(0.004, 0.1), floor: between(0.02, 0.2) },
};

/**
 * The score is the error of u. A fixed inflation does not carry over between grids, so it is found on the scored one. The
 * first spread lasts about 25 days, and a shorter trial favours too little inflation.
 */
function channelSearch(problem: ChannelCase, method: Method): Search {
  const adaptive = method === "LEnKF-adaptive", choice = channelChoice(method);
  const size = adaptive ? { columns: 32, days: 65, droppedDays: 15 } : { columns: 64, days: 42, droppedDays: 24 };
  const run = { case: problem, ...size, seed: SEED };
  return {
    key: keyOf(`channel ${problem}`, choice),
    ranges: CHANNEL_RANGES[method]!,
    effort: { initial: 4, guided: 2 },
    score(tuning): Average {
      const { rmse, standardError } = channelTrial({ ...choice, tuning, ...run });
      return { mean: rmse[2], standardError: standardError[2] };
    },
  };
}

function searches(): Search[] {
  const sizes = SIZES.filter((members) => members <= LARGEST_TUNED), variant = { densityMapping: false };
  const onRing = (problem: RingCase, methods: Method[]) =>
    methods.flatMap((method) => sizes.map((members) => ringSearch(problem, { method, members })));
  return [
    ...OPERATORS.flatMap((problem) => onRing(problem, [...COMPARED, ...RESAMPLED])),
    ...onRing("mild", COMPARED),
    ...OPERATORS.map((problem) => ringSearch(problem, { method: "LWEnKF-uninflated", members: 40 })),
    ...(["LPF", "LWEnKF"] as const).map((method) => ringSearch("abs", { method, members: 80, variant })),
    ...OPERATORS.flatMap((problem) => ON_CHANNEL.map((method) => channelSearch(problem, method))),
  ];
}

if (import.meta.main) {
  setThreadCount(1);
  const found = { ...TUNED };
  for (
    const { key, ranges, effort, score } of searches().filter(({ key }) =>
      new RegExp(`^${Deno.args[0] ?? ""}`).test(key)
    )
  ) {
    const { best } = await bayesianMinimum(ranges, (batch) => batch.map(score), { ...effort, batch: 3, seed: SEED });
    found[key] = Object.fromEntries(
      Object.entries(best.parameters).map(([name, value]) => [name, +value.toPrecision(3)]),
    );
    console.log(key, JSON.stringify(found[key]), best.mean.toFixed(3));
    const lines = Object.entries(found).map(([name, values]) => `  "${name}": ${JSON.stringify(values)}`);
    Deno.writeTextFileSync(new URL("tuned.json", import.meta.url), `{\n${lines.join(",\n")}\n}\n`);
  }
}
