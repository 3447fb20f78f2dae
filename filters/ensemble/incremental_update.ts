/**
 * The incremental analysis update (Bloom et al. 1996). The model goes back to a few steps before the analysis, and each
 * member is fed its increment in equal parts as it runs, which spares it the shock of a sudden change. The steps that
 * are taken twice get the same model noise both times.
 */
import type { Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { applyBounds, integrate, type Model, type Span } from "../../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { InputError } from "../../lib/errors.ts";
import { addScaled, copyOf, type Matrix, matrix } from "../../lib/math/matrix.ts";
import { Random } from "../../lib/math/random.ts";
import { type EnsembleState, initialMembers, replaceMembers } from "./ensemble_filter.ts";

/** The declaration of {@linkcode incrementalUpdate}. */
export const INCREMENTAL_UPDATE = {
  kind: "filter",
  name: "incremental-update",
  summary: "Feeds the increments of an ensemble filter into the model a little at each step.",
  reference: "Bloom et al. (1996)",
  create: incrementalUpdate,
  options: {
    filter: { type: "part", of: "filter", required: true, about: "It is an ensemble filter that needs no model." },
    steps: {
      type: "integer",
      min: 1,
      required: true,
      about: "It is the number of model steps that share an increment.",
    },
    stepsBefore: {
      type: "integer",
      min: 0,
      about: "How many of those come before the time of the analysis. By default half, rounded down.",
    },
  },
} as const;

interface State extends EnsembleState {
  /** Where the next update starts: the time, the members then, and the seed of the model's noise from then on. */
  restart: { time: number; members: Matrix; seed: number };
  increments: Matrix;
  /** Whether the increments are still to be fed in. */
  pending: boolean;
}

function advanceAdding(model: Model, members: Matrix, span: Span, increments: Matrix, noise: Random): void {
  if (model.advanceAdding && !model.noise && !model.bounds) return model.advanceAdding(members, span, increments);
  for (let step = 0; step < span.steps; step++) {
    model.advance(members, { time: span.time + step * span.dt, steps: 1, dt: span.dt }, noise);
    applyBounds(addScaled(members, increments, 1 / span.steps), model.bounds);
  }
}

/** Puts in `members` the end of the pending update, and returns its time. */
function feed(state: State, members: Matrix, steps: number, { model, start, end }: Cycle): number {
  const { time, seed } = state.restart, { dt } = model, finish = time + steps * dt;
  if (finish > end + 1e-7 * dt) {
    throw new InputError(
      `Cannot spread the increment of time ${+start.toPrecision(12)} over ${steps} steps: they end at ` +
        `${+finish.toPrecision(12)}, after the next observations at ${+end.toPrecision(12)}. Use fewer "steps".`,
    );
  }
  members.data.set(state.restart.members.data);
  advanceAdding(model, members, { time, steps, dt }, state.increments, new Random(seed));
  state.pending = false;
  return Math.min(finish, end);
}

/**
 * Runs an ensemble filter with the incremental analysis update. The analysis that it reports is the forecast plus the
 * whole increment, inflation included, though the model never passes through that state.
 *
 * @example
 * ```ts
 * import { etkf, incrementalUpdate } from "@sextant/sextant";
 * const filter = incrementalUpdate({ filter: etkf({ members: 30, inflation: 1.05 }), steps: 4 });
 * ```
 */
export function incrementalUpdate(options: Options<typeof INCREMENTAL_UPDATE> & { filter: Filter }): Filter {
  const given = resolveOptions(INCREMENTAL_UPDATE, options);
  const { filter: { analysis, settings }, steps, stepsBefore = Math.floor(steps / 2) } = given;
  const refuse = (cause: string) => new InputError(`Cannot set up ${INCREMENTAL_UPDATE.name}: ${cause}.`);
  if (!analysis) throw refuse(`${settings?.name} has no analysis apart from its forecast. Use one such as letkf`);
  if (stepsBefore > steps) throw refuse(`"stepsBefore" is ${stepsBefore}, more than the ${steps} "steps"`);
  const count = settings.members as number;

  const filter: Filter<State> = {
    settings: settingsOf(INCREMENTAL_UPDATE, { ...given, stepsBefore }),
    start(start): State {
      const carried = analysis.start?.(start.model, count, start.random.fork("analysis"));
      const members = initialMembers(start, count), restart = { time: start.time, members: copyOf(members), seed: 0 };
      return { members, carried, restart, increments: matrix(members.rows, count), pending: false };
    },
    forecast: (state, cycle): Estimate =>
      replaceMembers(state, (members) => {
        const { model, end, random } = cycle, { restart } = state;
        const start = state.pending ? feed(state, members, steps, cycle) : cycle.start;
        restart.time = Math.max(start, end - stepsBefore * model.dt);
        restart.seed = random.fork("update").integer(2 ** 48);
        restart.members.data.set(integrate(model, members, { start, end: restart.time }, random).data);
        integrate(model, members, { start: restart.time, end }, new Random(restart.seed));
      }),
    analyze: (state, cycle): Estimate =>
      replaceMembers(state, (members) => {
        if (cycle.batch.values.length === 0) return 0;
        const logLikelihood = analysis.update(members, cycle.model, cycle, state.carried);
        const after = applyBounds(members, cycle.model.bounds).data, before = state.members.data;
        const { data } = state.increments;
        for (let k = 0; k < data.length; k++) data[k] = after[k] - before[k];
        state.pending = true;
        return logLikelihood;
      }),
  };
  return filter;
}
