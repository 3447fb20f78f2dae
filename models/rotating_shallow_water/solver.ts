/** The kernel of the shallow-water channel, and what it says of a breakdown. */
import { NumericalError } from "../../lib/errors.ts";
import { nextDraws } from "../../lib/core/driven_path.ts";
import type { NoiseSource, Span } from "../../lib/core/model.ts";
import { type Matrix, row, temporary, transpose } from "../../lib/math/matrix.ts";
import type { SpectralFieldPlan } from "../../lib/math/spectral_field.ts";
import { firstNonFinite } from "../../lib/math/vector.ts";
import { rotatingShallowWaterKernels } from "../../lib/wasm/built/rotating_shallow_water.ts";
import { input, scoped, scratch } from "../../lib/wasm/memory.ts";
import { parallel } from "../../lib/wasm/threads.ts";
import type { Channel } from "./channel.ts";

/** The noise of a span: the plan of its height at the corners, a factor on that, and its draws. */
export interface TransportNoise {
  plan: SpectralFieldPlan;
  factor: number;
  source: NoiseSource;
}

/** The most steps in one kernel call. It bounds the draws that are held, and V8 optimises only between calls. */
const STEPS_AT_ONCE = 20;

/** The doubles of a thread's private fields; as in asm/models/rotating_shallow_water.kernels.ts. */
export function channelWork({ columns, rows }: { columns: number; rows: number }): number {
  return (15 * (rows + 1) + 4) * (columns + 5);
}

/** Why a member stopped in this state. */
function causeOf({ columns, rows }: Channel, state: Float64Array, member: number, courant: number): string {
  const cells = columns * rows, bad = firstNonFinite(state);
  const place = (k: number) => `column ${k % columns + 1}, row ${Math.floor(k % cells / columns) + 1}`;
  if (bad >= 0) {
    return `blew up: ${"uvh"[Math.floor(bad / cells)]} of member ${member} is ${state[bad]} in ${place(bad)}.`;
  }
  const dry = state.findIndex((value, k) => k >= 2 * cells && value <= 0);
  if (dry >= 0) {
    return `has a dry cell: the depth of member ${member} is ${state[dry].toPrecision(3)} in ${place(dry)}, and ` +
      "the scheme needs water everywhere. Deepen the layer, or weaken the flow or the noise.";
  }
  if (Number.isNaN(courant)) return `blew up: the velocity of member ${member}, with its noise, is not finite.`;
  return `broke the CFL limit: member ${member} reached a Courant number of ${courant.toPrecision(3)}, and the ` +
    'scheme is stable up to 1. Take a shorter "dt", or weaken the flow or the noise.';
}

/** Advances each column of `states` in place. After a breakdown they are as they were. */
export function advanceChannel(channel: Channel, states: Matrix, span: Span, noise?: TransportNoise): void {
  const { columns, rows, spacing, gravity, viscosity, coriolis } = channel, count = states.columns;
  const work = channelWork(channel) + (noise?.plan.work ?? 0), perStep = noise?.plan.drawCount ?? 0;

  function takeSteps(members: Matrix, done: number, steps: number): void {
    const reports = scratch(2 * count), draws = temporary(count, steps * perStep);
    if (noise) transpose(nextDraws(noise.source, done * perStep, steps * perStep, count), draws);
    const task = { items: count, cost: 15 * columns * rows * steps, work };
    const physics = [span.dt, spacing, gravity, viscosity, input(coriolis.map((f) => f * spacing))] as const;
    const forcing = [noise ? input(noise.plan.table) : 0, input(draws.data), noise?.factor ?? 0] as const;
    const { advance } = rotatingShallowWaterKernels();
    parallel(advance, task, columns, rows, input(members.data), steps, ...physics, ...forcing, input(reports));
    for (let member = 0; member < count; member++) {
      const courant = reports[2 * member + 1];
      if (courant <= 1) continue;
      const time = +(span.time + (done + reports[2 * member]) * span.dt).toPrecision(8);
      const cause = causeOf(channel, row(members, member), member + 1, courant);
      throw new NumericalError(`At time ${time}, rotating-shallow-water ${cause}`);
    }
  }

  scoped(() => {
    const members = transpose(states, temporary(count, states.rows));
    for (let done = 0; done < span.steps; done += STEPS_AT_ONCE) {
      scoped(() => takeSteps(members, done, Math.min(STEPS_AT_ONCE, span.steps - done)));
    }
    transpose(members, states);
  });
}
