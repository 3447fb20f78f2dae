/** The runs and measures that the sections of chapter 2 share. */
import { mean, range } from "@sextant/sextant";
import type { Study } from "@sextant/sextant/report";
import { type AdvectionOutcome, type ParticleOutcome, particleRun } from "./jobs.ts";
import { median, type SizeName } from "./shared.ts";

const OBSERVATIONS = 64;
export const MEMBERS = 400, DROPPED = 10;

export const L2_LABEL = "Squared smoothing length l²";
export const NORMALISATION = "The thesis does not give the normalisation of its field, on which this depends. " +
  'The table "normalisation" compares two readings.';

export function setups(study: Study<SizeName>, size = study.sizes.grid, observations = OBSERVATIONS) {
  return range(study.sizes.repetitions).map((k) => ({ size, observations, seed: study.seed("advection", k) }));
}

export function particles(study: Study<SizeName>, l2s: number[], members = MEMBERS, truths = setups(study)) {
  const jobs = l2s.flatMap((l2) => truths.map((truth) => ({ ...truth, l2, members })));
  return study.jobs(particleRun, jobs).then((runs) =>
    l2s.map((_, k) => runs.slice(k * truths.length, (k + 1) * truths.length))
  );
}

export const medianError = ({ rmse }: AdvectionOutcome): number => median(rmse.slice(DROPPED));
export const medianSize = ({ effectiveSize }: ParticleOutcome): number => median(effectiveSize);
export const medianCrps = ({ crps }: ParticleOutcome): number => crps.median;
export const spreadShare = ({ spread, rmse }: AdvectionOutcome): number =>
  mean(spread.slice(DROPPED)) / mean(rmse.slice(DROPPED));
export const over = <T>(runs: T[], measure: (run: T) => number): number => mean(runs.map(measure));
