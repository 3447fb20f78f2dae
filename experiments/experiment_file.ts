/** Experiment files: one JSON object that describes a model, its observations and a filter. */
import { dirname, isAbsolute, join } from "node:path";
import { resolveOptions } from "../lib/core/options.ts";
import { InputError, shown } from "../lib/errors.ts";
import { readJson } from "../lib/io/json.ts";
import { type ObservationTableOptions, readObservations } from "../lib/io/observation_table.ts";
import type { Warn } from "../lib/io/text.ts";
import { ASSIMILATION } from "../lib/run/assimilation.ts";
import { TWIN } from "../lib/run/twin.ts";
import * as sextant from "../mod.ts";
import { type Description, isObject, modulePaths, partBuilder } from "./parts.ts";

const FORMAT = 1;

/** The keys that a file has besides those of its kind of experiment. */
export const FILE_KEYS = {
  name: "the experiment",
  options: {
    filter: { type: "part", of: "filter", required: true, about: "It is the filter to run." },
    scores: {
      type: "texts",
      choices: ["crps", "ranks", "likelihood"],
      about:
        "The optional scores to take. By default: the likelihood with your own observations, and crps and ranks for a report.",
    },
    timeUnit: { type: "text", about: "The same as under observations." },
    description: { type: "text", about: "Any text, for your own use." },
    format: { type: "integer", min: 1, max: FORMAT, about: "The version of this layout." },
  },
} as const;

/** An experiment as plain data, and the folder that its paths are relative to. */
export interface ExperimentSource {
  /** The contents of an experiment file. */
  description: Record<string, unknown>;
  /** The folder. */
  directory: string;
  /** Says where a section stands, for messages. `message` helps to find the very line. */
  locate?: (section: string | undefined, message: string) => string;
}

/** An experiment that is ready to run. */
export interface LoadedExperiment {
  /** The problem. */
  experiment: sextant.Experiment;
  /** The filter. */
  filter: sextant.Filter;
  /** The optional scores that the file asks for. */
  scores?: readonly sextant.OptionalScore[];
  /** The date of each batch, if the observations have dates. */
  dates?: readonly string[];
}

/** Reads an experiment file, which may hold comments. Nothing in it is run yet. */
export function readExperimentFile(path: string, warn?: Warn): ExperimentSource {
  const { value, lineOf } = readJson(path, { warn });
  if (!isObject(value)) {
    throw new InputError(`${path}: an experiment must be one JSON object, received ${shown(value)}.`);
  }
  return {
    description: value,
    directory: dirname(path),
    locate(section, message): string {
      const keys = section ? [section] : [],
        quoted = Array.from(message.matchAll(/"([\w.]+)"/g), ([, key]) => key.split("."));
      const line = quoted.map((key) => lineOf(...keys, ...key)).find(Boolean) ?? (section && lineOf(section));
      return `${path}${line ? `, line ${line}` : ""}${section ? `, in "${section}"` : ""}`;
    },
  };
}

/** Runs `action`, and puts the file and the place in front of any message about bad input. */
export function located<T>(source: ExperimentSource, section: string | undefined, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof InputError) || !source.locate) throw error;
    throw new InputError(`${source.locate(section, error.message)}: ${error.message}`, { cause: error });
  }
}

function tablePath({ description: { observations }, directory }: ExperimentSource): string | undefined {
  if (!isObject(observations) || typeof observations.file !== "string") return undefined;
  return isAbsolute(observations.file) ? observations.file : join(directory, observations.file);
}

/** The files that an experiment reads: its table of observations, and its modules. */
export function filesOf(source: ExperimentSource): { tables: string[]; modules: string[] } {
  const table = tablePath(source);
  return { tables: table ? [table] : [], modules: modulePaths(source.description, source.directory) };
}

/** The truth's description: its settings over the model's, unless it is another model altogether. */
function truthOf(model: Description, truth: unknown): unknown {
  if (!isObject(truth)) return truth;
  const another = ["name", "module", "command"].some((key) =>
    key in truth && JSON.stringify(truth[key]) !== JSON.stringify(model[key])
  );
  if (another) return truth;
  const givesNoise = "noiseStd" in truth || "noiseCovariance" in truth;
  return { ...model, ...givesNoise && { noiseStd: undefined, noiseCovariance: undefined }, ...truth };
}

/**
 * Builds an experiment and its filter. A module that the description names is imported, and so runs.
 *
 * @example
 * ```ts ignore
 * const { experiment, filter } = await loadExperiment(readExperimentFile("nile.json"));
 * experiment.run(filter).logLikelihood;
 * ```
 */
export async function loadExperiment(source: ExperimentSource, warn?: Warn): Promise<LoadedExperiment> {
  const { description } = source,
    file = tablePath(source),
    within = <T>(section: string | undefined, action: () => T) => located(source, section, action);
  const kind = isObject(description.observations) && "file" in description.observations ? ASSIMILATION : TWIN;
  const fromFiles = Object.entries(kind.options).filter(([key]) => key !== "project" && key !== "truths");
  within(
    undefined,
    () =>
      resolveOptions(
        { ...FILE_KEYS, options: { ...Object.fromEntries(fromFiles), ...FILE_KEYS.options } },
        description,
      ),
  );
  const { filter: wanted, scores, timeUnit, description: _text, format: _format, ...rest } = description;
  const build = await partBuilder(description, source.directory),
    model = within("model", () => build("model", rest.model) as sextant.Model);
  const common = {
    filter: within("filter", () => build("filter", wanted) as sextant.Filter),
    scores: scores as sextant.OptionalScore[],
  };
  if (kind === TWIN) {
    const truth = rest.truth === undefined
      ? undefined
      : within("truth", () => build("model", truthOf(rest.model as Description, rest.truth)));
    const observations = within("observations", () => {
      const network = sextant.observe(rest.observations as sextant.ObserveOptions);
      network.sensors(model);
      return network;
    });
    return {
      ...common,
      experiment: within(undefined, () => sextant.twin({ ...rest, model, truth, observations } as sextant.TwinOptions)),
    };
  }
  const given = rest.observations as ObservationTableOptions, initial = isObject(rest.initial) ? rest.initial : {};
  const options = {
    timeUnit,
    ...given,
    file: file ?? given.file,
    start: initial.time,
    warn,
  } as ObservationTableOptions;
  const table = within("observations", () => readObservations(model, options));
  const observations = { ...table, settings: { ...table.settings, file: given.file } };
  const problem = {
    ...rest,
    model,
    observations,
    initial: { ...initial, time: table.start },
  } as sextant.AssimilationOptions;
  return { ...common, dates: table.dates, experiment: within(undefined, () => sextant.assimilation(problem)) };
}
