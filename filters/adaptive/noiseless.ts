/** The forecast before the noise of the window's last step, for any filter. */
import { moments } from "../../lib/core/ensemble.ts";
import type { Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { integrate, type Model, type Span, stepsOf } from "../../lib/core/model.ts";
import { withNoise } from "../../lib/core/model_noise.ts";
import { selectObservations } from "../../lib/core/observations.ts";
import { copyOf } from "../../lib/math/matrix.ts";
import type { NoiselessForecast } from "./estimator.ts";

/** The members of an analysis, with their weights. */
export type Sample = Pick<Estimate, "members" | "weights">;

/** The model, but asked to repeat its last deterministic call, it copies the outcome. */
export function remembering(model: Model): Model {
  let last: { span: Span; from: Float64Array; to: Float64Array } | undefined;
  function repeats(data: Float64Array, { time, steps, dt }: Span): boolean {
    if (!last || last.from.length !== data.length) return false;
    if (last.span.time !== time || last.span.steps !== steps || last.span.dt !== dt) return false;
    for (let k = 0; k < data.length; k++) if (data[k] !== last.from[k]) return false;
    return true;
  }
  return {
    ...model,
    advance(states, span, noise): void {
      if (noise && model.noise) return model.advance(states, span, noise);
      if (repeats(states.data, span)) return states.data.set(last!.to);
      const from = states.data.slice();
      model.advance(states, span);
      last = { span, from, to: states.data.slice() };
    },
  };
}

/**
 * Rehearses the forecast on a copy of the filter's state, with the same draws. A proposal that only conditions the last
 * noise is rehearsed without observations. Any other cannot run without noise, so for such a filter the members of the
 * last analysis are advanced instead.
 */
export function noiselessForecast(
  filter: Filter,
  state: unknown,
  previous: Sample | undefined,
  cycle: Cycle,
): NoiselessForecast | undefined {
  const { model, start, end } = cycle, last = [...stepsOf(model, cycle)].at(-1), random = cycle.random.clone();
  if (!last) return undefined;
  const noiseShare = last.dt / model.dt;
  if (filter.looksAhead && !filter.conditionsNoise) {
    if (!previous?.members) return undefined;
    const members = integrate(model, copyOf(previous.members), { start, end: last.time }, random);
    model.advance(members, last);
    return { ...moments(members, previous.weights), members, weights: previous.weights, noiseShare };
  }
  const batch = filter.looksAhead ? selectObservations(cycle.batch, []) : cycle.batch;
  const copy = structuredClone(state), unheard = { ...cycle, batch, random, record() {}, warn() {} };
  if (last.time > start) filter.forecast(copy, { ...unheard, end: last.time });
  const estimate = filter.forecast(copy, { ...unheard, model: withNoise(model, undefined), start: last.time, end });
  return { ...estimate, noiseShare };
}
