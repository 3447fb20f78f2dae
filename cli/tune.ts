/** `sextant tune`: a search for an experiment's best settings. */
import { plotTuning } from "../experiments/figures.ts";
import { tune } from "../experiments/tune.ts";
import type { Command } from "../lib/cli/command.ts";
import { InputError } from "../lib/errors.ts";
import { formatCell } from "../lib/report/html.ts";
import type { ParameterRange } from "../mod.ts";
import { CELL_FLAGS, conclude, prepare } from "./cells.ts";
import { typedValue } from "./settings.ts";

const FLAGS = {
  vary: {
    value: "PATH=MIN:MAX",
    repeats: true,
    about: "A setting and its range. Add :log for a logarithmic scale, and :int for whole numbers.",
  },
  initial: {
    value: "N",
    type: "integer",
    min: 2,
    about: "The combinations tried first, spread evenly; 16 by default.",
  },
  guided: {
    value: "N",
    type: "integer",
    min: 0,
    about: "The combinations then chosen by expected improvement; 24 by default.",
  },
  batch: { value: "N", type: "integer", min: 1, about: "How many of those run at once; 4 by default." },
  fresh: {
    value: "N",
    type: "integer",
    min: 1,
    about: "The runs that score the winner on new seeds; twice the repetitions by default.",
  },
  ...CELL_FLAGS,
} as const;

function rangeIn(text: string): ParameterRange {
  const [min, max, ...marks] = text.split(/:|,|\.\./).map(typedValue);
  if (typeof min === "number" && typeof max === "number" && marks.every((mark) => mark === "log" || mark === "int")) {
    return { min, max, log: marks.includes("log"), integer: marks.includes("int") };
  }
  throw new InputError(`Cannot tune over "${text}": a range is MIN:MAX, with :log or :int after it if wanted.`);
}

export const tuneCommand: Command<typeof FLAGS> = {
  usage: "sextant tune EXPERIMENT.json --vary PATH=MIN:MAX [--vary …] --out DIR [flags]",
  about:
    "Searches for the best settings by Bayesian optimisation, with 4 repetitions by default, and scores the winner on fresh seeds.",
  example:
    "sextant tune scripts/examples/lorenz96.json --vary filter.inflation=1:1.2 --vary filter.localization.support=4:40:log --out out/tune",
  flags: FLAGS,
  operands: [1, 1, "the experiment file"],
  async run(flags) {
    const { source, options } = prepare("tune", flags, "filter.inflation=1:1.2", rangeIn),
      { initial, guided, batch, fresh } = flags;
    const result = await tune(source, { ...options, initial, guided, batch, fresh });
    return conclude(
      "tune",
      flags,
      result,
      plotTuning(result),
      ` on ${result.settings.fresh} fresh seeds (${formatCell(result.searchScore)} in the search)`,
    );
  },
};
