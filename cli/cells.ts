/** What `sextant sweep` and `sextant tune` share: their flags, and the files that they write. */
import { basename, join } from "node:path";
import { type CellOptions, dependenciesOf, describeSettings, type Goal, type SweepCell } from "../experiments/cells.ts";
import { type ExperimentSource, readExperimentFile } from "../experiments/experiment_file.ts";
import { GOAL_LABELS } from "../experiments/figures.ts";
import { type Outcome, type Parsed, warn } from "../lib/cli/command.ts";
import { InputError } from "../lib/errors.ts";
import { type Cell, writeCsv } from "../lib/io/csv_writer.ts";
import { makeFolder, protectInputs, toJson, writeAtomically } from "../lib/io/files.ts";
import { SLURM_FLAGS, slurmOptions } from "../lib/jobs/slurm_flags.ts";
import { type Figure, toSvg } from "../lib/plot/mod.ts";
import { loadWhileWaiting } from "../lib/plot/render.ts";
import { formatCell, formatTable, htmlPage, type Table } from "../lib/report/html.ts";
import { assignment } from "./settings.ts";

export const CELL_FLAGS = {
  out: {
    value: "DIR",
    about: "Where the results go. Finished runs are kept there, so a second call runs only what is missing.",
  },
  repetitions: {
    value: "N",
    type: "integer",
    min: 1,
    about: "The runs of each combination, on the same seeds in all.",
  },
  goal: {
    value: "NAME",
    about: "What decides: rmse, forecast-rmse, crps or likelihood. By default rmse, or likelihood with no truth.",
  },
  seed: { value: "N", type: "integer", about: "The seed of the first repetition, in place of the file's." },
  ...SLURM_FLAGS,
} as const;

/** The most cells in a printed table. A longer one shows the best. */
const MOST_PRINTED = 60, MOST_IN_REPORT = 2000;

const filesIn = (out: string, name: string): string[] =>
  [`${name}.json`, "cells.csv", `${name}.svg`, "report.html"].map((file) => join(out, file));

/** The experiment, the scoring options, and the `--vary` flags by path. */
export function prepare<T>(
  name: string,
  flags: Parsed<typeof CELL_FLAGS> & { vary: string[] },
  example: string,
  parse: (text: string) => T,
): {
  source: ExperimentSource;
  options: CellOptions & { vary: Record<string, T> };
} {
  const { operands: [path], out, repetitions, seed } = flags,
    pairs = flags.vary.map((text) => assignment(text, "vary", example));
  if (!out) throw new InputError("Missing --out DIR, the folder for the results.");
  if (pairs.length === 0) throw new InputError(`Missing --vary, as in --vary ${example}.`);
  if (new Map(pairs).size < pairs.length) throw new InputError("A setting is given twice in --vary.");
  const vary = Object.fromEntries(pairs.map(([key, text]) => [key, parse(text)])),
    source = readExperimentFile(path, warn),
    slurm = slurmOptions(flags);
  if (seed !== undefined) source.description.seed = seed;
  protectInputs([path, ...dependenciesOf(source)], filesIn(out, name));
  makeFolder(out);
  loadWhileWaiting();
  return { source, options: { vary, repetitions, goal: flags.goal as Goal, cache: join(out, "jobs"), slurm, warn } };
}

function settingCells({ settings }: SweepCell): Cell[] {
  return Object.values(settings).map((value) => typeof value === "object" ? JSON.stringify(value) : value as Cell);
}

function tableOf(cells: SweepCell[], goal: Goal, most: number): Table {
  const rank = ({ score }: SweepCell) =>
    Number.isNaN(score) ? Number.MAX_VALUE : goal === "likelihood" ? -score : score;
  const shown = cells.length > most ? cells.toSorted((a, b) => rank(a) - rank(b)).slice(0, most) : cells;
  return {
    columns: [...Object.keys(cells[0].settings), GOAL_LABELS[goal], "Standard error", "Spread", "Diverged", "Note"],
    rows: shown.map((
      cell,
    ) => [
      ...settingCells(cell).map(String),
      cell.score,
      cell.standardError.score,
      cell.spread.analysis,
      cell.diverged,
      cell.note ?? "",
    ]),
  };
}

function writeCells(path: string, cells: SweepCell[]): void {
  const header =
    "score score_se rmse_analysis rmse_analysis_se rmse_forecast spread_analysis spread_forecast crps_analysis log_likelihood diverged note";
  writeCsv(
    path,
    [...Object.keys(cells[0].settings), ...header.split(" ")],
    cells.values().map((cell) => {
      const { score, standardError, rmse, spread, crps, logLikelihood, diverged, note } = cell;
      const errors = [rmse?.analysis, standardError.rmse?.analysis, rmse?.forecast];
      return [
        ...settingCells(cell),
        score,
        standardError.score,
        ...errors,
        spread.analysis,
        spread.forecast,
        crps?.analysis,
        logLikelihood,
        diverged,
        note,
      ];
    }),
  );
}

/** The result as JSON, a few cells at a time. */
function* jsonPieces({ cells, ...rest }: { cells: SweepCell[] }): Generator<string> {
  yield `${toJson(rest).slice(0, -1)},"cells":[`;
  for (let k = 0; k < cells.length; k += 100) yield `${k ? "," : ""}${toJson(cells.slice(k, k + 100)).slice(1, -1)}`;
  yield "]}\n";
}

/** Writes the files, and returns what to print. `remark` follows the best cell. */
export async function conclude(
  name: string,
  { operands: [path], out }: Parsed<typeof CELL_FLAGS>,
  result: { goal: Goal; cells: SweepCell[]; best: SweepCell | null; settings: object },
  figure: Figure,
  remark = "",
): Promise<Outcome> {
  const { goal, cells, best } = result, [json, table, picture, report] = filesIn(out!, name), svg = await toSvg(figure);
  const failed = cells.filter(({ diverged }) => diverged),
    value = best && `${formatCell(best.score)} ± ${formatCell(+best.standardError.score.toPrecision(2))}`;
  const verdict = best
    ? `Best: ${describeSettings(best.settings)}, with ${GOAL_LABELS[goal]} ${value}${remark}.`
    : "No cell ran to its end.";
  if (failed.length) {
    warn(
      `${failed.length} of ${cells.length} cells failed. The first is ${describeSettings(failed[0].settings)}: ${
        failed[0].note
      }`,
    );
  }
  if (best?.note) warn(`For the best settings: ${best.note}`);
  writeAtomically(json, jsonPieces(result));
  writeCells(table, cells);
  writeAtomically(picture, svg);
  const caption = (most: number) =>
    cells.length > most
      ? `The best ${most} of ${cells.length} cells; cells.csv has all.`
      : `All ${cells.length} cells.`;
  writeAtomically(
    report,
    htmlPage(`${name} of ${basename(path)}`, [
      { text: verdict },
      { svg, caption: `${GOAL_LABELS[goal]}. A cell that failed has no value.` },
      { table: tableOf(cells, goal, MOST_IN_REPORT), caption: caption(MOST_IN_REPORT) },
      { heading: "Settings" },
      { code: toJson(result.settings, 2) },
    ]),
  );
  const { columns, rows } = tableOf(cells, goal, MOST_PRINTED),
    printed = formatTable({ columns: columns.slice(0, -1), rows: rows.map((row) => row.slice(0, -1)) });
  return { json: result, text: [printed, caption(MOST_PRINTED), "", verdict, `Report: ${report}`].join("\n") };
}
