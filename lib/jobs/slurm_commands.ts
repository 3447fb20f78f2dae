/** Slurm's own commands. Every value goes as an argument of its own, and none through a shell. */
import { InputError, RunError } from "../errors.ts";

/** The states in which a task is over; see JOB STATE CODES in squeue(1). */
const ENDED = new Set(
  "BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED REVOKED SPECIAL_EXIT TIMEOUT".split(
    " ",
  ),
);

export const hasEnded = (state: string): boolean => ENDED.has(state);

function slurm(program: string, args: string[]): { success: boolean; text: string } {
  try {
    // The user's own squeue defaults could hide a task.
    const env = Object.fromEntries(Object.entries(Deno.env.toObject()).filter(([name]) => !name.startsWith("SQUEUE_")));
    const { success, stdout, stderr } = new Deno.Command(program, { args, env, clearEnv: true, stdin: "null" })
      .outputSync();
    return { success, text: new TextDecoder().decode(success ? stdout : stderr).trim() };
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    throw new InputError(
      `Cannot use Slurm: ${program} is not on the PATH. Run this on the cluster's login node, or drop --slurm.`,
    );
  }
}

/** The most tasks that one array may have; 0 if the cluster allows no arrays. */
export function arrayLimit(): number {
  slurm("sbatch", ["--usage"]);
  const { success, text } = slurm("scontrol", ["show", "config"]), size = /^MaxArraySize\s*=\s*(\d+)/m.exec(text)?.[1];
  if (!success || size === undefined) {
    throw new RunError(`Cannot read the cluster's MaxArraySize: scontrol said: ${text.slice(0, 400)}`);
  }
  return Math.min(+size, +(/\bmax_array_tasks=(\d+)/.exec(text)?.[1] ?? Infinity));
}

/** Submits a batch script, and returns the job's number. */
export function submit(flags: string[], script: string, args: string[]): string {
  const { success, text } = slurm("sbatch", ["--parsable", ...flags, script, ...args]),
    id = /^(\d+)(;\S+)?$/m.exec(text)?.[1];
  if (success && id) return id;
  throw new InputError(`Slurm refused the jobs: ${text}`);
}

/**
 * The state of each task of these jobs that Slurm still knows, by its id, such as `12_3`. It is `undefined` while the
 * controller does not answer.
 */
export function taskStates(jobs: readonly string[]): Map<string, string> | undefined {
  const { success, text } = slurm("squeue", [
    "--noheader",
    "--all",
    "--array",
    "--states=all",
    `--jobs=${jobs.join(",")}`,
    "--format=%i %T",
  ]);
  if (!success) return /Invalid job id/i.test(text) ? new Map() : undefined;
  return new Map(text.split("\n").filter(Boolean).map((line) => line.trim().split(" ") as [string, string]));
}

/** The seconds in a time limit, in any of the forms in sbatch(1); infinite for none. */
export function limitInSeconds(time = "0"): number {
  const [, days, clock] = /^(?:(\d+)-)?(\d+(?::\d+){0,2})$/.exec(time) ?? [];
  if (!clock) return Infinity;
  const parts = clock.split(":").map(Number),
    units = days !== undefined || parts.length === 3 ? [3600, 60, 1] : [60, 1];
  return parts.reduce((total, part, k) => total + part * units[k], 86400 * +(days ?? 0)) || Infinity;
}
