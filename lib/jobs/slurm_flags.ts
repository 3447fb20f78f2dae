/** The flags with which any command sends its jobs to Slurm. */
import type { Parsed } from "../cli/command.ts";
import { InputError } from "../errors.ts";
import type { SlurmOptions } from "./slurm.ts";

export const SLURM_FLAGS = {
  slurm: { about: "Submit the jobs to Slurm as an array, and wait. Running it again submits only what is missing." },
  partition: { value: "NAME", about: "With --slurm: the partition." },
  time: { value: "LIMIT", about: "With --slurm: the time limit of one task, such as 30 or 2:00:00." },
  account: { value: "NAME", about: "With --slurm: the account to charge." },
  pack: {
    value: "N",
    type: "integer",
    min: 1,
    about: "With --slurm: the jobs in one task. By default short jobs are packed to about two minutes.",
  },
  sbatch: {
    value: "ARG",
    repeats: true,
    about: "With --slurm: any other argument for sbatch, as in --sbatch=--mem=4G.",
  },
} as const;

export function slurmOptions(
  { slurm, partition, time, account, pack, sbatch }: Parsed<typeof SLURM_FLAGS>,
): SlurmOptions | undefined {
  const options = { partition, time, account, pack, sbatch: sbatch.length ? sbatch : undefined };
  const stray = Object.entries(options).find(([, value]) => value !== undefined);
  if (!slurm && stray) throw new InputError(`The flag --${stray[0]} needs --slurm.`);
  return slurm ? options : undefined;
}
