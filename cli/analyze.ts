/** `sextant analyze`: one analysis of an ensemble in files. */
import { findPart } from "../experiments/catalogue.ts";
import { type Description, partBuilder, withSetting } from "../experiments/parts.ts";
import { type Command, formatColumns, type Parsed, warn } from "../lib/cli/command.ts";
import { progressBar } from "../lib/cli/progress.ts";
import { analyzeFiles, type AnalyzeFilesOptions } from "../lib/offline/analyze_files.ts";
import { analysisRows } from "../lib/offline/diagnostics.ts";
import { type Filter, InputError } from "../mod.ts";
import { assignment, typedValue } from "./settings.ts";

const FLAGS = {
  ensemble: { value: "FILE…", repeats: true, about: "A CSV or NetCDF ensemble, or a NetCDF file for each member." },
  observations: {
    value: "FILE",
    about: "A table of coordinates, value, error_std, and variable if there are several.",
  },
  filter: { value: "NAME", about: "Any filter that needs no model, or the path of your own module." },
  out: { value: "FILE", about: "The analysis, in the input's layout; a folder if each member has its own file." },
  support: {
    value: "D",
    type: "number",
    about: "The distance at which the taper reaches zero; in km for lon and lat.",
  },
  "vertical-support": { value: "D", type: "number", about: "The same along z." },
  inflation: { value: "F", about: "The factor on the forecast anomalies, or the name of an adaptive scheme." },
  set: { value: "KEY=VALUE", repeats: true, about: "Any other option of the filter, such as relaxSpread=0.5." },
  period: { value: "L", type: "number", about: "x repeats after this length, as on a ring." },
  "period-y": { value: "L", type: "number", about: "y repeats after this length." },
  variable: { value: "NAME", repeats: true, about: "Analyse only these variables." },
  "member-dimension": { value: "NAME", about: "The NetCDF dimension that counts the members." },
  select: {
    value: "DIM=INDEX",
    repeats: true,
    about: "Analyse one index, from 0, of a NetCDF dimension such as time.",
  },
  lower: { value: "[NAME=]V", repeats: true, about: "The least value of a variable, or of all." },
  upper: { value: "[NAME=]V", repeats: true, about: "The greatest value." },
  "error-std": { value: "S", type: "number", about: "The error of observations that have no error_std." },
  "reject-beyond": {
    value: "K",
    type: "number",
    about: "Reject observations more than K standard deviations from the forecast.",
  },
  seed: { value: "N", type: "integer", about: "The seed of the filter's draws; 1 by default." },
  state: { value: "FILE", about: "Carry the filter's adaptive state from call to call in this file." },
  diagnostics: { value: "DIR", about: "Where the report goes; by default the output's name with -diagnostics." },
  decimal: { value: "MARK", about: 'The tables\' decimal mark, "." or ",", where they leave it open.' },
  encoding: { value: "NAME", about: "The tables' encoding, where it is neither Unicode nor Windows-1252." },
  missing: { value: "V", repeats: true, about: "A number that stands for a missing value in the tables." },
  ignore: { value: "COLUMN", repeats: true, about: "A column of the observations to leave out." },
} as const;

function filterDescription(name: string, flags: Parsed<typeof FLAGS>): Description {
  const { support, "vertical-support": verticalSupport } = flags, own = /\.[cm]?[jt]s$/.test(name);
  const options = own ? undefined : findPart("filter", name).options,
    inflation = flags.inflation && typedValue(flags.inflation);
  if (options && !options.members) {
    throw new InputError(
      `Cannot analyse files with ${name}: it needs a model. Use an ensemble filter such as letkf or etkf.`,
    );
  }
  if (support === undefined && (options?.localization?.required || verticalSupport !== undefined)) {
    throw new InputError(`${name} needs --support, the distance at which an observation stops counting.`);
  }
  if (support !== undefined && options && !options.localization) {
    throw new InputError(`${name} is global and takes no --support. Use letkf, ensrf or enkf.`);
  }
  const description = {
    ...own ? { module: name } : { name },
    ...support !== undefined && { localization: { support, verticalSupport } },
    ...inflation !== undefined && { inflation: typeof inflation === "string" ? { name: inflation } : inflation },
  };
  const settings = flags.set.map((text) => assignment(text, "set", "relaxSpread=0.5"));
  return settings.reduce(
    (changed: Description, [path, value]) => withSetting(changed, path, typedValue(value)),
    description,
  );
}

function numberIn(text: string, flag: string): number {
  const value = typedValue(text);
  if (typeof value === "number") return value;
  throw new InputError(`The flag --${flag} needs a number; received "${text}".`);
}

/** Numbers by name. One with no name stands under "". */
function byName(texts: string[], flag: string): Record<string, number> {
  const pairs = texts.map((text) =>
    text.includes("=") || flag === "select" ? assignment(text, flag, "name=0") : ["", text]
  );
  return Object.fromEntries(pairs.map(([name, value]) => [name, numberIn(value, flag)]));
}

export const analyze: Command<typeof FLAGS> = {
  usage: "sextant analyze --ensemble FILE… --observations FILE --filter NAME --out FILE [flags]",
  about: "Makes one analysis of an ensemble from any model, and writes it in the same layout, with a report beside it.",
  example:
    "sextant analyze --ensemble forecast.nc --observations stations.csv --filter letkf --support 2000 --out analysis.nc",
  flags: FLAGS,
  operands: [0, Infinity, "more member files"],
  async run(flags) {
    const absent = (["ensemble", "observations", "filter", "out"] as const).find((name) => !flags[name]?.length);
    if (absent) throw new InputError(`Missing --${absent} ${FLAGS[absent].value}. ${FLAGS[absent].about}`);
    const description = filterDescription(flags.filter!, flags),
      build = await partBuilder(description, "."),
      progress = progressBar("analysis", 100);
    const summary = await analyzeFiles({
      ensemble: [...flags.ensemble, ...flags.operands],
      observations: flags.observations!,
      filter: (members) => build("filter", { ...description, members }) as Filter,
      out: flags.out!,
      diagnostics: flags.diagnostics,
      variables: flags.variable,
      memberDimension: flags["member-dimension"],
      select: byName(flags.select, "select"),
      period: flags.period,
      periodY: flags["period-y"],
      errorStd: flags["error-std"],
      rejectBeyond: flags["reject-beyond"],
      lower: byName(flags.lower, "lower"),
      upper: byName(flags.upper, "upper"),
      seed: flags.seed,
      state: flags.state,
      decimal: flags.decimal as AnalyzeFilesOptions["decimal"],
      encoding: flags.encoding,
      missing: flags.missing.map((text) => numberIn(text, "missing")),
      ignore: flags.ignore,
      warn,
      onProgress: (share) => progress.update(Math.floor(100 * share)),
    }).finally(() => progress.close());
    return {
      json: summary,
      text: formatColumns([...analysisRows(summary), ["Output", flags.out!], ["Report", summary.report]]),
    };
  },
};
