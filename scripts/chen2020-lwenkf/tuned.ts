/** The parameters that tune.ts found, and the set-ups that they belong to. */
import type { ChannelCase } from "./channel.ts";
import type { Choice, Method, Tuning } from "./filters.ts";
import type { RingCase } from "./ring.ts";
import stored from "./tuned.json" with { type: "json" };

export const TUNED: Record<string, Tuning> = stored;
export const SIZES = [10, 20, 40, 80, 160, 320];
export const OPERATORS = ["linear", "abs", "log"] as const;
export const COMPARED: Method[] = ["LWEnKF", "LPF", "LEnKF", "LEnKPF"];
export const RESAMPLED: Method[] = ["LWEnKF-SU", "LPF-SU"];
export const ON_CHANNEL: Method[] = ["LEnKF-adaptive", "LPF", "LWEnKF", "LEnKF"];
/** Larger ensembles take the values of this one. */
export const LARGEST_TUNED = 160;

/** The name of a set-up in tuned.json. */
export function keyOf(problem: string, { method, members, variant }: Omit<Choice, "tuning">): string {
  return `${problem} ${method} ${members}${variant?.densityMapping === false ? " unmapped" : ""}`;
}

/** The ring of 100 variables takes the values of the ring of 40. */
export function tunedOnRing(problem: RingCase, choice: Omit<Choice, "tuning">): Choice {
  const members = Math.min(choice.members, LARGEST_TUNED);
  return { ...choice, tuning: TUNED[keyOf(problem === "large" ? "abs" : problem, { ...choice, members })] };
}

/** On the channel the floor makes the proposal weights equal, so they are skipped. */
export function channelChoice(method: Method): Omit<Choice, "tuning"> {
  return { method, members: 20, ...method === "LWEnKF" && { variant: { proposalWeights: "none" } } };
}

export function tunedOnChannel(problem: ChannelCase, method: Method): Choice {
  const choice = channelChoice(method);
  return { ...choice, tuning: TUNED[keyOf(`channel ${problem}`, choice)] };
}
