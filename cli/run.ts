/** `sextant run`: one experiment file. */
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import {
  type ExperimentSource,
  filesOf,
  type LoadedExperiment,
  loadExperiment,
  located,
  readExperimentFile,
} from "../experiments/experiment_file.ts";
import { type Command, formatColumns, warn } from "../lib/cli/command.ts";
import { progressBar } from "../lib/cli/progress.ts";
import { variableName } from "../lib/core/model.ts";
import { keepingNothing } from "../lib/core/recycling.ts";
import { InputError, RunError } from "../lib/errors.ts";
import { csvLine } from "../lib/io/csv_writer.ts";
import { protectInputs, readBytes, writeAtomically } from "../lib/io/files.ts";
import { fingerprint } from "../lib/io/pack.ts";
import { writeResult } from "../lib/io/results.ts";
import { runFiles, RunFolder } from "../lib/io/run_folder.ts";
import { codeFingerprint } from "../lib/jobs/sources.ts";
import { runReport, summaryRows } from "../lib/report/run_report.ts";
import type { Result, RunOptions, Step } from "../mod.ts";

const FLAGS = {
  out: { value: "DIR", about: "Write result.json, estimates.csv, report.html and a checkpoint there." },
  seed: { value: "N", type: "integer", about: "Use this seed in place of the file's." },
  resume: { about: "Go on from the checkpoint in --out. The result is that of an unbroken run." },
  "checkpoint-every": {
    value: "SECONDS",
    type: "number",
    min: 0,
    about: "The time between checkpoints. By default they take about a twentieth of the run, at most one a second.",
  },
} as const;

/** What the report's figures draw on: this many variables, and the last cycles up to this many values. */
const KEPT_VARIABLES = 200, KEPT_VALUES = 20_000;

/** What a checkpoint belongs to: the description, the observations, and the user's own code. */
function identityOf(source: ExperimentSource): string {
  const { tables, modules } = filesOf(source), { description: _text, ...settings } = source.description;
  const code = codeFingerprint(modules.map((path) => pathToFileURL(path).href), { own: true });
  return fingerprint(JSON.stringify(settings), code, ...tables.map((path) => readBytes(path, Infinity)));
}

const dateOf = ({ dates, experiment }: LoadedExperiment, cycle: number): string | undefined =>
  dates?.[Math.min(dates.length, cycle * experiment.window) - 1];

/** The rows of estimates.csv, with the header before the first. */
function estimateRows(loaded: LoadedExperiment, { index, time, analysis, truth }: Step): string {
  const { model } = loaded.experiment, parts = truth ? ["mean", "std", "truth"] : ["mean", "std"];
  const values = Array.from(
    analysis.mean,
    (mean, i) => `${mean},${Math.sqrt(Math.max(0, analysis.variance[i]))}${truth ? `,${truth[i]}` : ""}`,
  );
  const line = `${dateOf(loaded, index + 1) ?? +time.toPrecision(15)},${values.join(",")}\n`;
  return index
    ? line
    : csvLine(["time", ...values.flatMap((_, i) => parts.map((part) => `${variableName(model, i)}_${part}`))]) + line;
}

type Watcher = NonNullable<RunOptions["onStep"]>;

/** Says, after each cycle, whether a checkpoint is due, and saves it. */
function checkpointer(
  folder: RunFolder,
  cycles: number,
  seconds: number | undefined,
  eager: boolean,
): Watcher {
  const least = 1000 * (seconds ?? (eager ? 0 : 1));
  let due = performance.now() + least;
  return (step, snapshot) => {
    const began = performance.now();
    if (began < due && step.index + 1 < cycles) return;
    folder.save(snapshot());
    due = performance.now() + Math.max(least, seconds === undefined && !eager ? 20 * (performance.now() - began) : 0);
  };
}

function runInto(folder: RunFolder | undefined, loaded: LoadedExperiment, checkpointEvery?: number): Result {
  const { experiment, filter, scores } = loaded, { model, cycles, hasTruth } = experiment;
  const progress = progressBar("cycle", cycles, folder?.resumed && folder.resumed.position.index + 1);
  // Another program can fail in any cycle, and is slow beside a checkpoint.
  const checkpoint = folder && checkpointer(folder, cycles, checkpointEvery, model.settings.name === "command");
  const keep = Array.from({ length: Math.min(model.size, KEPT_VARIABLES) }, (_, i) => i);
  try {
    return experiment.run(filter, {
      scores: scores ?? (folder && hasTruth ? ["crps", "ranks"] : undefined),
      ...folder && { keep, keepLast: Math.max(200, Math.floor(KEPT_VALUES / keep.length)), resume: folder.resumed },
      onStep: keepingNothing<Watcher>((step, snapshot) => {
        folder?.append(estimateRows(loaded, step));
        checkpoint?.(step, snapshot);
        progress.update(step.index + 1);
      }),
    });
  } catch (error) {
    if (error instanceof RunError) {
      error.message += folder ? "\nMend the cause and add --resume to go on." : "\nWith --out, such a run can resume.";
    }
    throw error;
  } finally {
    progress.close();
  }
}

export const run: Command<typeof FLAGS> = {
  usage: "sextant run EXPERIMENT.json [flags]",
  about: "Runs a filter on a twin experiment, or on your own observations.",
  example: "sextant run scripts/examples/nile.json --out out/nile",
  flags: FLAGS,
  operands: [1, 1, "the experiment file"],
  async run({ operands: [path], out, seed, resume, "checkpoint-every": checkpointEvery }) {
    if (!out && (resume || checkpointEvery !== undefined)) {
      throw new InputError("Checkpoints are kept in the folder of --out, so give that too.");
    }
    const notes: string[] = [], note = (message: string) => void (notes.push(message), warn(message));
    const source = readExperimentFile(path, note);
    if (seed !== undefined) source.description.seed = seed;
    const loaded = await loadExperiment(source, note),
      [resultPath, reportPath] = ["result.json", "report.html"].map((name) => join(out ?? "", name));
    if (out) {
      protectInputs([path, ...Object.values(filesOf(source)).flat()], [
        resultPath,
        reportPath,
        ...Object.values(runFiles(out)),
      ]);
    }
    const folder = out ? new RunFolder(out, identityOf(source), resume, warn) : undefined;
    const result = located(source, undefined, () => runInto(folder, loaded, checkpointEvery));
    result.final.date = dateOf(loaded, result.cycles);
    const fromReading = notes.map((message) => ({ message, firstCycle: 0, count: 1 }));
    for (const { message, firstCycle, count } of result.warnings) {
      note(`${message} (${count} cycle(s), from cycle ${firstCycle})`);
    }
    result.warnings.unshift(...fromReading);
    const { diverged } = result, failure = diverged && `The run diverged in cycle ${diverged.cycle}. ${diverged.cause}`;
    const summary = summaryRows(result, (i) => variableName(loaded.experiment.model, i));
    if (folder) {
      writeResult(resultPath, { ...result, trajectory: undefined });
      folder.finish();
      writeAtomically(
        reportPath,
        await runReport(basename(path), result, summary, failure ? [failure, ...notes] : notes),
      );
    }
    const text = formatColumns(out ? [...summary, ["Report", reportPath]] : summary);
    return { json: { ...result, series: undefined, trajectory: undefined }, text, failure };
  },
};
