/** The job of a sweep or a search: one run of an experiment. */
import { InputError, type OptionalScore, type Result } from "../mod.ts";
import { type ExperimentSource, loadExperiment } from "./experiment_file.ts";

export const TRIAL_MODULE: string = import.meta.url;

/** The scores of one run, or why there are none. */
export type Trial = Partial<Pick<Result, "rmse" | "spread" | "crps" | "standardError" | "logLikelihood">> & {
  failure?: string;
  warnings: string[];
};

export async function trial({ scores, ...source }: ExperimentSource & { scores: OptionalScore[] }): Promise<Trial> {
  try {
    const { experiment, filter } = await loadExperiment(source, () => {});
    const { rmse, spread, crps, standardError, logLikelihood, diverged, warnings } = experiment.run(filter, { scores });
    if (diverged) return { failure: `Diverged in cycle ${diverged.cycle}. ${diverged.cause}`, warnings: [] };
    return { rmse, spread, crps, standardError, logLikelihood, warnings: warnings.map(({ message }) => message) };
  } catch (error) {
    // Settings that are each valid can still be impossible together.
    if (error instanceof InputError) return { failure: error.message, warnings: [] };
    throw error;
  }
}
