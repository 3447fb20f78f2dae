/** One analysis of an ensemble that any model has left in files. */
import { join } from "node:path";
import { InputError, shown } from "../errors.ts";
import { ForeignStateError } from "../core/analysis_grid.ts";
import { diagonalCovariance } from "../core/covariance.ts";
import { type Moments, moments } from "../core/ensemble.ts";
import { gaussianErrors } from "../core/error_laws.ts";
import type { Filter } from "../core/filter.ts";
import { applyBounds } from "../core/model.ts";
import type { Batch } from "../core/observations.ts";
import { selectionOperator } from "../core/operators.ts";
import { type Options, resolveOptions, type Settings, settingsOf } from "../core/options.ts";
import { exists, protectInputs, readBytes, writeAtomically } from "../io/files.ts";
import { netcdfKind } from "../io/netcdf/open.ts";
import { pack, unpack } from "../io/pack.ts";
import { TABLE } from "../io/table.ts";
import type { Warn } from "../io/text.ts";
import { release } from "../garbage.ts";
import { Random } from "../math/random.ts";
import { indicesUpTo, pick } from "../math/vector.ts";
import { countRejected, noObservations, type ObservationCounts } from "../run/result.ts";
import {
  addInnovations,
  emptySums,
  type InnovationStatistics,
  innovationStatistics,
  withinLimit,
} from "../scores/innovations.ts";
import { VERSION } from "../version.ts";
import { diagnosticFiles, writeDiagnostics } from "./diagnostics.ts";
import { type FieldChange, FieldMap } from "./maps.ts";
import { openNetcdfStore } from "./netcdf_store.ts";
import { type PointObservations, predict, readPointObservations, termsIn } from "./point_observations.ts";
import type { EnsembleStore, Field, StoreWriter } from "./store.ts";
import { openTableStore } from "./table_store.ts";
import { isStreamed, type Task, updatedPieces } from "./update.ts";

/** The options of {@linkcode analyzeFiles}. */
export const ANALYZE_FILES = {
  name: "analyze",
  options: {
    ensemble: {
      type: "texts",
      required: true,
      about: "It lists one table or NetCDF file, or a NetCDF file for each member.",
    },
    observations: { type: "text", required: true, about: "It is the table of observations." },
    filter: { type: "function", required: true, about: "It makes the filter, given the number of members." },
    out: { type: "text", required: true, about: "It is the output file, or a folder if each member has its own file." },
    diagnostics: { type: "text", about: "The folder for the report; by default the output's name with -diagnostics." },
    variables: { type: "texts", default: [], about: "The variables to analyse; by default all that vary by member." },
    memberDimension: { type: "text", about: "The NetCDF dimension that counts the members." },
    select: {
      type: "data",
      about: "The index, from 0, along each NetCDF dimension that is not in space, such as time.",
    },
    period: { type: "number", positive: true, about: "The length after which x repeats." },
    periodY: { type: "number", positive: true, about: "The length after which y repeats." },
    errorStd: { type: "number", positive: true, about: "The error of observations that have no error_std." },
    rejectBeyond: {
      type: "number",
      positive: true,
      about: "Rejects observations more standard deviations than this from the forecast.",
    },
    lower: { type: "data", about: 'The least value of each variable, by name; the name "" stands for all.' },
    upper: { type: "data", about: "The greatest value, given in the same way." },
    seed: { type: "integer", default: 1, about: "The seed of the filter's draws." },
    state: { type: "text", about: "A file that carries the filter's adaptive state from one call to the next." },
    pieceSize: {
      type: "integer",
      min: 1,
      default: 16384,
      about: "The points held in memory at once, where the filter allows pieces.",
    },
    ...TABLE.options,
  },
} as const;

/** The options of {@linkcode analyzeFiles}. */
export type AnalyzeFilesOptions = Options<typeof ANALYZE_FILES> & Options<typeof TABLE> & {
  filter: (members: number) => Filter;
  select?: Record<string, number>;
  lower?: Record<string, number>;
  upper?: Record<string, number>;
  /** Receives warnings as they come; `console.warn` by default. */
  warn?: Warn;
  /** Is told the share of the work that is done. */
  onProgress?: (share: number) => void;
};

/** What an analysis of files did. */
export interface AnalysisSummary {
  /** The version of this layout. */
  format: number;
  /** The version of Sextant. */
  version: string;
  /** The seed. */
  seed: number;
  /** All settings. */
  settings: Settings;
  /** The number of members. */
  members: number;
  /** How each variable changed. */
  variables: FieldChange[];
  /** The counts of observations. */
  observations: ObservationCounts;
  /** Observation minus forecast, and minus analysis. */
  innovations: InnovationStatistics;
  /** The numbers that the filter recorded. */
  diagnostics: Record<string, number>;
  /** The warnings. */
  warnings: string[];
  /** The files of the analysis ensemble. */
  outputs: string[];
  /** The report. */
  report: string;
  /** The wall time, without the report. */
  seconds: number;
}

const STATE = { kind: "state", version: 1 };

interface SavedState {
  /** What it belongs to: the filter, its inflation, and the ensemble's size. */
  owner: string;
  calls: number;
  state: unknown;
}

function loadState(path: string | undefined, owner: string): SavedState | undefined {
  if (!path || !exists(path)) return undefined;
  const saved = unpack(STATE, readBytes(path, Infinity), path) as SavedState;
  if (saved.owner === owner) return saved;
  throw new InputError(
    `Cannot use ${path}: it holds the state of ${saved.owner}, and this is ${owner}. Use another file.`,
  );
}

function openStore(options: AnalyzeFilesOptions & { warn: Warn }): EnsembleStore | Promise<EnsembleStore> {
  const { ensemble, variables = [], select = {}, memberDimension, warn } = options,
    periods = { periodX: options.period, periodY: options.periodY };
  if (ensemble.length === 0) throw new InputError("Cannot analyse: no ensemble file is given.");
  if (ensemble.length > 1 || netcdfKind(ensemble[0])) {
    return openNetcdfStore(ensemble, { memberDimension, variables, select, periods, warn });
  }
  if (memberDimension || Object.keys(select).length) {
    throw new InputError(`${ensemble[0]} is not a NetCDF file, so it has no dimensions to name.`);
  }
  return openTableStore(ensemble[0], periods, variables, options);
}

/** The limits of each field. */
function limitsOf(
  { fields }: EnsembleStore,
  { lower = {}, upper = {} }: AnalyzeFilesOptions,
): Map<Field, [number, number]> {
  const stray = Object.keys({ ...lower, ...upper }).find((name) =>
    name && !fields.some((field) => field.name === name)
  );
  if (stray) {
    throw new InputError(
      `Cannot bound ${shown(stray)}: the variables analysed are ${shown(fields.map(({ name }) => name))}.`,
    );
  }
  return new Map(fields.map((field) => {
    const [least = -Infinity, greatest = Infinity] = [lower, upper].map((limits) =>
      Object.hasOwn(limits, field.name) ? limits[field.name] : limits[""]
    );
    if (!(least <= greatest)) {
      throw new InputError(`Cannot bound ${field.name || "the ensemble"} between ${least} and ${greatest}.`);
    }
    return [field, [least, greatest]];
  }));
}

/** The listed observations as a batch that only serves statistics. */
function bare({ values, stds }: PointObservations, chosen: Int32Array): Batch {
  return {
    time: 0,
    values: pick(values, chosen),
    operator: selectionOperator(chosen),
    error: gaussianErrors(diagonalCovariance(pick(stds, chosen))),
  };
}

const subset = ({ mean, variance }: Moments, chosen: Int32Array): Moments => ({
  mean: pick(mean, chosen),
  variance: pick(variance, chosen),
});

/** The observations to use, after the gross-error check. */
function screen(observations: PointObservations, forecast: Moments, rejectBeyond = Infinity): Int32Array {
  const usable = () => indicesUpTo(observations.status.length).filter((k) => observations.status[k] === "used"),
    candidates = usable();
  const passes = withinLimit(bare(observations, candidates), subset(forecast, candidates), rejectBeyond);
  candidates.forEach((k, c) => passes(c) || (observations.status[k] = "gross error"));
  return usable();
}

function countsOf({ status }: PointObservations): ObservationCounts {
  const counts = noObservations();
  for (const outcome of status) {
    outcome === "used" || outcome === "missing" ? counts[outcome]++ : countRejected(counts, outcome);
  }
  return counts;
}

/** Analyses and writes every piece, and gathers the maps and the analysis mean at the observations. */
function writeAnalysis(task: Task, writer: StoreWriter, options: AnalyzeFilesOptions & { pieceSize: number }) {
  const { store, observations } = task,
    limits = limitsOf(store, options),
    total = store.fields.reduce((count, field) => count + field.count, 0);
  const maps = new Map(store.fields.map((field) => [field, new FieldMap(field)])),
    fitted = new Float64Array(observations.status.length);
  let done = 0, state: unknown;
  for (const updated of updatedPieces(task, options.pieceSize)) {
    const { piece, places, forecast, analysis } = updated,
      [lower, upper] = limits.get(piece.field)!.map((limit) => new Float64Array(analysis.rows).fill(limit));
    writer.write(piece, applyBounds(analysis, { lower, upper }));
    const after = moments(analysis), { points, observations: owners, weights } = termsIn(observations, piece);
    maps.get(piece.field)!.add(places, moments(forecast), after);
    points.forEach((point, t) =>
      fitted[owners[t]] += weights[t] === 0 ? 0 : weights[t] * after.mean[point - piece.begin]
    );
    state = updated.state;
    options.onProgress?.((done += analysis.rows) / total);
    if (isStreamed(task, options.pieceSize)) [forecast, analysis].forEach(release);
  }
  return { maps, fitted, state };
}

async function analyzeStore(
  store: EnsembleStore,
  options: AnalyzeFilesOptions & { seed: number; pieceSize: number; warn: Warn },
  began: number,
  warnings: string[],
): Promise<AnalysisSummary> {
  const { seed, warn, state: statePath } = options,
    { settings, analysis } = options.filter(store.members),
    outputs = store.outputs(options.out);
  const folder = options.diagnostics ?? `${options.out.replace(/[\\/]+$/, "").replace(/\.\w{1,4}$/, "")}-diagnostics`;
  if (!analysis) {
    throw new InputError(
      `Cannot analyse files with ${settings.name}: it needs a model. Use an ensemble filter such as letkf or etkf.`,
    );
  }
  if ((options.period || options.periodY) && store.metric.sphere) {
    throw new InputError("Cannot use a period with lon and lat: longitude wraps by itself.");
  }
  if (new Set(options.ensemble).size < options.ensemble.length) {
    throw new InputError("Cannot analyse: a member's file is given twice.");
  }
  protectInputs([...options.ensemble, options.observations], [
    ...outputs,
    ...diagnosticFiles(folder, store),
    ...statePath ? [statePath] : [],
  ]);
  const scheme = (settings.inflation as Settings | undefined)?.name,
    size = store.fields.reduce((count, field) => count + field.count, 0);
  const owner = `${settings.name}${
      scheme ? ` with ${scheme} inflation` : ""
    } on ${store.members} members of ${size} values`,
    saved = loadState(statePath, owner);
  if (scheme && !statePath) {
    warn("Adaptive inflation starts afresh in each call unless --state names a file to carry it.");
  }
  if (settings.ratioRate && !statePath) {
    warn(`The spread ratios of ${settings.name} start afresh in each call unless --state names a file to carry them.`);
  }
  const observations = readPointObservations(options.observations, store, options),
    predicted = predict(store, observations, options.pieceSize);
  const forecast = moments(predicted),
    used = screen(observations, forecast, options.rejectBeyond),
    diagnostics: Record<string, number> = {};
  if (used.length === 0) warn("No observation could be used, so the analysis is the forecast.");
  const record = (name: string, value: unknown) => void (typeof value === "number" && (diagnostics[name] = value));
  const task = {
    store,
    analysis,
    observations,
    used,
    predicted,
    random: new Random(seed).fork(saved?.calls ?? 0),
    carried: saved,
    report: { record, warn },
  };
  const writer = store.writer(options.out);
  let outcome: ReturnType<typeof writeAnalysis>, state: Uint8Array | undefined;
  try {
    do outcome = writeAnalysis(task, writer, options); while (writer.needsRewrite());
    state = statePath ? pack(STATE, { owner, calls: (saved?.calls ?? 0) + 1, state: outcome.state }) : undefined;
    writer.commit();
  } catch (error) {
    if (!(error instanceof ForeignStateError)) throw error;
    throw new InputError(`Cannot use ${statePath}: it belongs to another grid. ${error.message} Use another file.`);
  } finally {
    writer.discard();
  }
  if (state) writeAtomically(statePath!, state);
  const sums = emptySums(), { filter: _filter, warn: _warn, onProgress: _onProgress, ...plain } = options;
  addInnovations(
    sums,
    bare(observations, used),
    subset(forecast, used),
    subset({ ...forecast, mean: outcome.fitted }, used),
  );
  const summary: AnalysisSummary = {
    format: 1,
    version: VERSION,
    seed,
    settings: { ...settingsOf(ANALYZE_FILES, plain), filter: settings },
    members: store.members,
    variables: [...outcome.maps.values()].map((map) => map.change()),
    observations: countsOf(observations),
    innovations: innovationStatistics(sums),
    diagnostics,
    warnings,
    outputs,
    report: join(folder, "report.html"),
    seconds: (performance.now() - began) / 1000,
  };
  await writeDiagnostics(folder, summary, { observations, forecast, fitted: outcome.fitted, maps: outcome.maps });
  return summary;
}

/**
 * Makes one analysis of an ensemble in CSV or NetCDF files, and writes it in the same layout, with a report beside it.
 *
 * @example
 * ```ts ignore
 * await analyzeFiles({
 *   ensemble: ["forecast.nc"],
 *   observations: "stations.csv",
 *   filter: (members) => letkf({ members, localization: gaspariCohn({ support: 2000 }) }),
 *   out: "analysis.nc",
 * });
 * ```
 */
export async function analyzeFiles(
  { warn: tell = console.warn, onProgress, ...given }: AnalyzeFilesOptions,
): Promise<AnalysisSummary> {
  const began = performance.now(), warnings: string[] = [];
  const warn = (message: string) => void (warnings.includes(message) || (warnings.push(message), tell(message)));
  const options = { ...resolveOptions(ANALYZE_FILES, given), warn, onProgress }, store = await openStore(options);
  try {
    return await analyzeStore(store, options, began, warnings);
  } finally {
    store.close();
  }
}
