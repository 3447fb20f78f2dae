/** `sextant sweep`: an experiment over a grid of settings. */
import { plotSweep } from "../experiments/figures.ts";
import { sweep } from "../experiments/sweep.ts";
import type { Command } from "../lib/cli/command.ts";
import { InputError } from "../lib/errors.ts";
import { CELL_FLAGS, conclude, prepare } from "./cells.ts";
import { typedValue } from "./settings.ts";

const FLAGS = {
  vary: {
    value: "PATH=VALUES",
    repeats: true,
    about: "A setting and its values: a list with commas, or FIRST:LAST:STEP.",
  },
  ...CELL_FLAGS,
} as const;

function valuesIn(text: string): unknown[] {
  const range = text.split(":").map(typedValue);
  if (range.length > 1 && range.every((value) => typeof value === "number")) {
    const [first, last, step] = range, count = Math.floor((last - first) / step + 1e-9) + 1;
    if (range.length > 3 || !(count >= 1 && count <= 1e6)) {
      throw new InputError(`Cannot vary over "${text}": a range is FIRST:LAST:STEP, as in 1:1.1:0.02.`);
    }
    return Array.from({ length: count }, (_, k) => +(first + k * step).toPrecision(12));
  }
  // JSON lets a value hold commas of its own.
  const list = typedValue(`[${text}]`), words = text.split(",").map((word) => word.trim());
  if (Array.isArray(list)) return list;
  if (words.includes("")) throw new InputError(`Cannot vary over "${text}": a value is empty.`);
  return words.map(typedValue);
}

export const sweepCommand: Command<typeof FLAGS> = {
  usage: "sextant sweep EXPERIMENT.json --vary PATH=VALUES [--vary …] --out DIR [flags]",
  about: "Runs an experiment for every combination of settings. It gives a table, a CSV, a heat map and the best cell.",
  example:
    "sextant sweep scripts/examples/lorenz96.json --vary filter.inflation=1,1.02,1.05 --vary filter.members=10,20 --out out/sweep",
  flags: FLAGS,
  operands: [1, 1, "the experiment file"],
  async run(flags) {
    const { source, options } = prepare("sweep", flags, "filter.inflation=1.0,1.02", valuesIn),
      result = await sweep(source, options);
    return conclude("sweep", flags, result, plotSweep(result));
  },
};
