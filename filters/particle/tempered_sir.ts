/**
 * Particle filters that separate the copies made by resampling with Metropolis-Hastings moves on the model's own noise,
 * so that every particle stays a solution of the model (Cotter et al. 2020; Lang et al. 2022). The tempered filter
 * takes in the likelihood by stages, each as large as the effective sample size allows.
 *
 * A move runs the window again from the particle's starting state, which never changes. So moves restore only as much
 * spread as one window's noise can give; `distinctParents` shows how many starting states are left.
 *
 * The papers move only each survivor's further copies. That leaves the survivors, which are spread wider than the
 * target, where they were, and the bias does not fall with more particles. So by default all particles move.
 *
 * Both record `stages`, `effectiveSize` (the least of any stage), `untemperedSize` (that of the whole likelihood at
 * once), `duplicateShare` (the mean over resamplings), `acceptanceRate`, `distinctParents`, `modelRuns` (crossings of
 * the window by one particle, the forecast's included) and `schedule`, a list of {@linkcode TemperingStage}.
 */
import { InputError } from "../../lib/errors.ts";
import { moments } from "../../lib/core/ensemble.ts";
import type { Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { type Options, resolveOptions, type Settings, settingsOf } from "../../lib/core/options.ts";
import { effectiveSize, normalizeLogWeights } from "../../lib/core/weights.ts";
import { copyOf, matrix, temporaryCopy } from "../../lib/math/matrix.ts";
import { indicesUpTo, mean, sum } from "../../lib/math/vector.ts";
import { requireMemory, scoped } from "../../lib/wasm/memory.ts";
import { initialMembers, replaceMembers } from "../ensemble/ensemble_filter.ts";
import { observationLikelihood, type ParticleOptions, PARTICLES, reportWeights } from "./particle_filter.ts";
import { resamplerOf, survivorsInPlace } from "./resampling.ts";
import { copyPaths, drawCount, jitterPaths, type ParticlePaths, replay, type ScoredPaths } from "./tempering_paths.ts";
import { temperedLogWeights, temperingIncrement } from "./tempering_schedule.ts";

/** The declaration of {@linkcode jitteredSir}. */
export const JITTERED_SIR = {
  kind: "filter",
  name: "jittered-sir",
  summary: "The bootstrap particle filter, with Metropolis-Hastings moves on the model's noise after resampling.",
  reference: "Cotter et al. (2020)",
  create: jitteredSir,
  options: {
    members: PARTICLES.options.members,
    resampling: PARTICLES.options.resampling,
    resampleBelow: {
      type: "number",
      min: 0,
      max: 1,
      default: 0.8,
      about: "The share of effective particles under which to resample.",
    },
    moves: { type: "integer", min: 0, default: 5, about: "The moves after each resampling; 0 for none." },
    correlation: {
      type: "number",
      min: 0,
      max: 1,
      default: 0.9,
      about: "The correlation ρ of a move's noise with the particle's own. Raise it if few moves are accepted.",
    },
    moved: {
      type: "text",
      choices: ["all", "duplicates"],
      default: "all",
      about: 'The particles that move. The papers move only "duplicates", which is cheaper but biased if moves go far.',
    },
  },
} as const;

/** The declaration of {@linkcode temperedSir}. */
export const TEMPERED_SIR = {
  kind: "filter",
  name: "tempered-sir",
  summary: "Takes in the likelihood by adaptive stages, each with resampling and moves on the model's noise.",
  reference: "Cotter et al. (2020); Lang et al. (2022)",
  create: temperedSir,
  options: {
    members: PARTICLES.options.members,
    resampling: PARTICLES.options.resampling,
    resampleBelow: {
      type: "number",
      min: 0,
      max: 0.99,
      default: 0.8,
      about: "The share of effective particles at which a stage ends.",
    },
    moves: JITTERED_SIR.options.moves,
    correlation: JITTERED_SIR.options.correlation,
    moved: JITTERED_SIR.options.moved,
    carryWeights: {
      type: "boolean",
      default: false,
      about: "Whether the last stage keeps its weights for the next cycle (Lang et al.) in place of resampling.",
    },
    mostStages: {
      type: "integer",
      min: 1,
      default: 2000,
      about: "The most stages in a cycle. The last takes all that is left of the likelihood, with a warning.",
    },
  },
} as const;

/** One stage of an analysis. */
export interface TemperingStage {
  /** The power of the likelihood that it took in. */
  increment: number;
  /** The power taken in so far, which its moves target. */
  temperature: number;
  /** The effective sample size of its weights. */
  effectiveSize: number;
  /** The copies that it made beyond each survivor's first; absent if it did not resample. */
  duplicates?: number;
  /** The moves that it proposed. */
  proposed: number;
  /** Those that were accepted. */
  accepted: number;
}

/** What these filters carry: the paths across the last window, from which any time inside it can be replayed. */
export interface TemperedState extends ParticlePaths {
  /** The logarithms of the weights, which sum to 1; absent while they are equal. */
  logWeights?: Float64Array;
}

type Plan = ParticleOptions & Required<Omit<Options<typeof TEMPERED_SIR>, "resampling">> & { tempers: boolean };

function recordStages(stages: TemperingStage[], paths: ParticlePaths, cycle: Cycle): void {
  const count = paths.origins.length, parents = new Set(paths.origins).size;
  const proposed = sum(stages.map((stage) => stage.proposed));
  const duplicates = stages.flatMap((stage) => stage.duplicates ?? []);
  cycle.record("stages", stages.length);
  cycle.record("schedule", stages);
  cycle.record("modelRuns", count + proposed);
  cycle.record("distinctParents", parents);
  if (duplicates.length) cycle.record("duplicateShare", mean(duplicates) / count);
  if (proposed) cycle.record("acceptanceRate", sum(stages.map((stage) => stage.accepted)) / proposed);
  if (parents === 1 && stages.length > 1) {
    cycle.warn("All particles descend from one state at the window's start, so their spread is likely too small.");
  }
}

function pathFilter(settings: Settings, plan: Plan): Filter<TemperedState> {
  const { members: count, moves, correlation } = plan, leastSize = plan.resampleBelow * count;
  const resample = resamplerOf(plan.resampling ?? PARTICLES.options.resampling.default);

  /** Resamples and moves the paths, and adds the counts to the stage. */
  function renew(paths: ScoredPaths, weights: Float64Array, stage: TemperingStage, cycle: Cycle): void {
    const copies = copyPaths(paths, survivorsInPlace(resample(weights, cycle.random)));
    const movers = plan.moved === "all" ? indicesUpTo(count) : copies;
    stage.duplicates = copies.length;
    stage.proposed = paths.draws.rows ? moves * movers.length : 0;
    if (stage.proposed === 0) return;
    stage.accepted = jitterPaths(paths, movers, { moves, correlation, temperature: stage.temperature }, cycle);
  }

  /** Takes in the whole likelihood. It returns the weights that are left, if any, and the batch's log density. */
  function temper(paths: ScoredPaths, carried: Float64Array | undefined, cycle: Cycle) {
    const { logLikelihoods } = paths, stages: TemperingStage[] = [];
    let least = normalizeLogWeights(temperedLogWeights(logLikelihoods, 1, carried)).weights;
    let logWeights = carried, temperature = 0, logLikelihood = 0, lowest = Infinity;
    cycle.record("untemperedSize", effectiveSize(least));
    while (temperature < 1) {
      const remaining = 1 - temperature;
      // A window of no steps has no noise to move, so stages would only repeat the resampling.
      const adapts = plan.tempers && cycle.end > cycle.start;
      let increment = adapts ? temperingIncrement(logLikelihoods, leastSize, remaining, logWeights) : remaining;
      if (increment < remaining && stages.length + 1 === plan.mostStages) {
        cycle.warn('Tempering reached "mostStages", and took the rest of the likelihood at once.');
        increment = remaining;
      }
      const tempered = temperedLogWeights(logLikelihoods, increment, logWeights);
      const { weights, logTotal } = normalizeLogWeights(tempered), size = effectiveSize(weights);
      temperature = increment === remaining ? 1 : temperature + increment;
      logLikelihood += logTotal;
      if (size < lowest) [lowest, least] = [size, weights];
      const stage = { increment, temperature, effectiveSize: size, proposed: 0, accepted: 0 };
      stages.push(stage);
      const keeps = temperature === 1 && plan.carryWeights && size >= leastSize;
      logWeights = keeps ? tempered.map((value) => value - logTotal) : undefined;
      if (!keeps) renew(paths, weights, stage, cycle);
    }
    reportWeights(least, cycle);
    recordStages(stages, paths, cycle);
    return { logWeights, logLikelihood };
  }

  const weightsOf = ({ logWeights }: TemperedState) => logWeights && normalizeLogWeights(logWeights).weights;

  return {
    settings,
    start(start): TemperedState {
      if (moves > 0 && !start.model.noise?.size) {
        throw new InputError(
          `Cannot run ${settings.name} on ${start.model.settings.name}: it moves particles through the model's noise, ` +
            'and the model has none. Give it some, such as "noiseStd".',
        );
      }
      const members = initialMembers(start, count);
      return { members, starts: members, origins: indicesUpTo(count), draws: matrix(0, count) };
    },
    forecast(state, cycle): Estimate {
      const { model } = cycle, rows = drawCount(model, cycle);
      requireMemory((3 * rows + 4 * model.size) * count, `keep the noise of ${count} particles across a window`);
      state.starts = state.members;
      state.origins = indicesUpTo(count);
      state.draws = cycle.random.normals(rows, count);
      return replaceMembers(state, (members) => replay(model, members, cycle, state.draws), weightsOf(state));
    },
    analyze(state, cycle): Estimate {
      const logLikelihood = cycle.batch.values.length === 0 ? 0 : scoped(() => {
        const [starts, draws, members] = [state.starts, state.draws, state.members].map(temporaryCopy);
        const logLikelihoods = observationLikelihood(members, cycle.batch);
        const outcome = temper(
          { starts, draws, members, origins: state.origins, logLikelihoods },
          state.logWeights,
          cycle,
        );
        state.members = copyOf(members);
        state.draws = copyOf(draws);
        state.logWeights = outcome.logWeights;
        return outcome.logLikelihood;
      });
      const { members } = state, weights = weightsOf(state);
      return { ...moments(members, weights), members, weights, logLikelihood };
    },
  };
}

/**
 * The particle filter with adaptive tempering and jittering. It needs a model with noise, of any kind. Its estimate is
 * taken after the last stage's moves, or with that stage's weights if they are carried.
 *
 * @example
 * ```ts
 * import { lorenz63, observe, temperedSir, twin } from "@sextant/sextant";
 * const observations = observe({ everySteps: 20, errorStd: 0.5 });
 * const experiment = twin({ model: lorenz63({ noiseStd: 0.1 }), observations, cycles: 10 });
 * experiment.run(temperedSir({ members: 50, carryWeights: true })).diagnostics.stages;
 * ```
 */
export function temperedSir(options: Options<typeof TEMPERED_SIR> & ParticleOptions): Filter<TemperedState> {
  const resolved = resolveOptions(TEMPERED_SIR, options);
  return pathFilter(settingsOf(TEMPERED_SIR, resolved), { ...resolved, tempers: true });
}

/**
 * The bootstrap particle filter with jittering. Where it resamples, its estimate is taken after the moves.
 *
 * @example
 * ```ts
 * import { jitteredSir } from "@sextant/sextant";
 * const filter = jitteredSir({ members: 100, correlation: 0.99 });
 * ```
 */
export function jitteredSir(options: Options<typeof JITTERED_SIR> & ParticleOptions): Filter<TemperedState> {
  const resolved = resolveOptions(JITTERED_SIR, options);
  const plan = { ...resolved, tempers: false, carryWeights: true, mostStages: 1 };
  return pathFilter(settingsOf(JITTERED_SIR, resolved), plan);
}
