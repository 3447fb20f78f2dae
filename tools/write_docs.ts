/** Writes the generated pages of docs/ from the declarations and the recorded runs. With `--check` it fails if one is out of date. */
import { CATALOGUE } from "../experiments/catalogue.ts";
import { FILE_KEYS } from "../experiments/experiment_file.ts";
import { INFLATION } from "../filters/ensemble/inflation.ts";
import { PARTICLES } from "../filters/particle/particle_filter.ts";
import { LOCALIZATION } from "../lib/core/localization.ts";
import { ADDITIVE_NOISE } from "../lib/core/model_noise.ts";
import { describeOption } from "../lib/core/options.ts";
import { INITIAL } from "../lib/core/prior.ts";
import { SPACE } from "../lib/core/space.ts";
import { OBSERVATION_TABLE } from "../lib/io/observation_table.ts";
import { formatCell } from "../lib/report/html.ts";
import type { Reproduction } from "../lib/report/mod.ts";
import { claimTable, describeSizes, tally } from "../lib/report/reproduce.ts";
import { ASSIMILATION } from "../lib/run/assimilation.ts";
import { OBSERVE } from "../lib/run/network.ts";
import { TWIN } from "../lib/run/twin.ts";
import * as sextant from "../mod.ts";
import { COMMAND_MODEL } from "../models/command.ts";
import { OWN_MODEL } from "../models/custom.ts";
import { paperIds } from "../scripts/papers.ts";

type Options = sextant.Schema["options"];

const HEADER = "<!-- Written by `deno task docs`. Do not edit. -->";
const escaped = (text: string): string => text.replace(/[|*<]/g, "\\$&");

function table(columns: readonly string[], rows: readonly (readonly string[])[]): string {
  return [columns, columns.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function optionTable(options: Options): string {
  const rows = Object.entries(options).map(([key, spec]) => [
    `\`${key}\``,
    spec.type === "data" ? "" : escaped(describeOption(spec)),
    spec.required ? "required" : spec.default === undefined ? "" : `\`${JSON.stringify(spec.default)}\``,
    escaped(spec.about),
  ]);
  return rows.length ? table(["Option", "Is", "Default", "Meaning"], rows) : "";
}

/** Sets of options that many parts share, and that the page spells out once. */
const SHARED: Record<string, Options> = {
  "Noise options": ADDITIVE_NOISE.options,
  "State options": SPACE.options,
  "Inflation options": INFLATION.options,
  "Particle options": PARTICLES.options,
};

function entry({ name, create, summary, reference, options }: Omit<sextant.Declaration, "kind">): string {
  const groups = Object.entries(SHARED).filter(([, shared]) =>
    Object.entries(shared).every(([key, spec]) => options[key] === spec)
  );
  const own = Object.entries(options).filter(([key]) => !groups.some(([, shared]) => key in shared));
  const links = groups.map(([title]) => `[${title.toLowerCase()}](#${title.toLowerCase().replace(" ", "-")})`);
  const text = [
    escaped(summary),
    reference && `${reference}.`,
    `In code: \`${create.name}\`.`,
    links.length && `It takes the ${links.join(" and the ")}.`,
  ];
  return [`### ${name}`, text.filter(Boolean).join(" "), optionTable(Object.fromEntries(own))].filter(Boolean).join(
    "\n\n",
  );
}

function catalogue(): string[] {
  const kinds = [...new Set(["model", "filter", ...CATALOGUE.map(({ kind }) => kind)])];
  const files: [string, Options][] = [
    ["Every experiment file", FILE_KEYS.options],
    ["A twin experiment", TWIN.options],
    ["Its observations", OBSERVE.options],
    ["An experiment on your own observations", ASSIMILATION.options],
    ["Its table", OBSERVATION_TABLE.options],
    ["The initial distribution", INITIAL.options],
    ["Localization", LOCALIZATION.options],
  ];
  const own = [
    {
      ...OWN_MODEL,
      name: "module",
      create: sextant.stepModel,
      summary: "Your own step or equation; see own-model.md.",
    },
    { ...COMMAND_MODEL, create: sextant.commandModel, summary: "Your own program; see own-model.md." },
  ];
  return [
    "# Catalogue",
    "Every part that an experiment file can name, with its options. `sextant list NAME` prints the same.",
    ...kinds.flatMap((
      kind,
    ) => [
      `## Kind: ${kind}`,
      ...[...CATALOGUE.filter((part) => part.kind === kind), ...kind === "model" ? own : []].map(entry),
    ]),
    "## Shared options",
    ...Object.entries(SHARED).flatMap(([title, options]) => [`### ${title}`, optionTable(options)]),
    "## Experiment files",
    ...files.flatMap(([title, options]) => [`### ${title}`, optionTable(options)]),
  ];
}

function reproductions(): string[] {
  const runs = paperIds().map((id): Reproduction =>
    JSON.parse(Deno.readTextFileSync(new URL(`../scripts/recorded/${id}.full.json`, import.meta.url)))
  );
  const tallies = (claims: Reproduction["claims"]) =>
    ["published", "ours"].map((basis) => tally(claims.filter((claim) => claim.basis === basis)));
  const overview = runs.map(({ paper, claims }) => [`[${paper}](#${paper})`, ...tallies(claims)]);
  return [
    "# Reproductions",
    "The verdicts of one recorded `--full` run of each script; `sextant reproduce NAME --full` repeats it. Later commits may round differently, which can turn a marginal verdict. " +
    "Claims as published " +
    "are counted apart from checks that we added or relaxed. A stand-in is a model, data set, step or setting that is not the " +
    "paper's own. Where a run is smaller than the paper's, the paper's size is in brackets, and `--set` restores it.",
    table(["Paper", "Claims as published", "Our own checks"], [...overview, [
      "All",
      ...tallies(runs.flatMap(({ claims }) => claims)),
    ]]),
    ...runs.flatMap((run) => {
      const { columns, rows } = claimTable(run.claims);
      return [
        `## ${run.paper}`,
        escaped(`${run.title}. ${run.citation}.`),
        ...run.notes.map(escaped),
        `Commit ${run.commit}, seed ${run.seed}: ${describeSizes(run)}.`,
        table(
          columns,
          rows.map((cells) => cells.map((cell) => cell === "misses" ? "**misses**" : escaped(formatCell(cell)))),
        ),
      ];
    }),
  ];
}

for (const [name, blocks] of Object.entries({ catalogue: catalogue(), reproductions: reproductions() })) {
  const path = new URL(`../docs/${name}.md`, import.meta.url), text = `${[HEADER, ...blocks].join("\n\n")}\n`;
  if (!Deno.args.includes("--check")) Deno.writeTextFileSync(path, text);
  else if (Deno.readTextFileSync(path) !== text) {
    console.error(`docs/${name}.md is out of date. Run deno task docs.`);
    Deno.exitCode = 1;
  }
}
