/**
 * The names that programs rely on: exports, options and flags. interface.json lists them by group. After adding one,
 * run `deno test -A --no-check tests/compatibility/interface_test.ts -- --record`, which never takes a name away.
 */
import { assert, assertEquals } from "@std/assert";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import * as S from "@sextant/sextant";
import { CATALOGUE } from "@sextant/sextant/experiments";
import config from "../../deno.json" with { type: "json" };
import { FILE_KEYS } from "../../experiments/experiment_file.ts";
import { LOCALIZATION } from "../../lib/core/localization.ts";
import { INITIAL } from "../../lib/core/prior.ts";
import { OBSERVATION_TABLE } from "../../lib/io/observation_table.ts";
import { ASSIMILATION } from "../../lib/run/assimilation.ts";
import { OBSERVE } from "../../lib/run/network.ts";
import { TWIN } from "../../lib/run/twin.ts";
import { COMMAND_MODEL } from "../../models/command.ts";
import { OWN_MODEL } from "../../models/custom.ts";
import { ROOT, sextant } from "../support/process.ts";

const LIST = new URL("interface.json", import.meta.url);
const OF_FILES = {
  FILE_KEYS,
  TWIN,
  ASSIMILATION,
  OBSERVE,
  OBSERVATION_TABLE,
  INITIAL,
  LOCALIZATION,
  OWN_MODEL,
  COMMAND_MODEL,
};

const optionsOf = ({ options }) =>
  Object.entries(options).flatMap(([key, { choices = [] }]) => [key, ...choices.map((choice) => `${key}=${choice}`)]);

async function presentNames() {
  const groups = {};
  for (const [entry, path] of Object.entries(config.exports)) {
    if (entry !== "./cli") groups[`exports of ${entry}`] = Object.keys(await import(`../../${path}`));
  }
  for (const part of CATALOGUE) groups[`${part.kind} ${part.name}`] = ["name", ...optionsOf(part)];
  for (const [name, schema] of Object.entries(OF_FILES)) groups[name] = optionsOf(schema);
  for (const command of ["run", "analyze", "sweep", "tune", "reproduce", "list"]) {
    const { stdout } = await sextant([command, "--help"]);
    groups[`sextant ${command}`] = stdout.match(/(?<=^ +)--[\w-]+/gm);
  }
  return groups;
}

const lacking = (wanted, had) =>
  Object.entries(wanted).flatMap(([group, names]) =>
    names.filter((name) => !had[group]?.includes(name)).map((name) => `${group}: ${name}`)
  );

Deno.test("no name of the interface is gone, and none is added by accident", async () => {
  const present = await presentNames(), stored = JSON.parse(Deno.readTextFileSync(LIST));
  const listed = Object.fromEntries(Object.entries(stored).map(([group, names]) => [group, names.split(" ")]));
  assertEquals(lacking(listed, present), [], "Programs may rely on these names.");
  if (!Deno.args.includes("--record")) return assertEquals(lacking(present, listed), []);
  const lines = Object.entries(present).map(([group, names]) => [group, names.join(" ")]);
  Deno.writeTextFileSync(LIST, `${JSON.stringify(Object.fromEntries(lines), null, 2)}\n`);
});

Deno.test("every declared part is in the catalogue, and its function is exported", () => {
  const sources = ["models", "filters"].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).filter((name) => name.endsWith(".ts"))
      .map((name) => Deno.readTextFileSync(join(ROOT, folder, name)))
  );
  const declared = sources.join("\n").match(/(?<=^ {2}create: )\w+/gm);
  assertEquals(declared.sort(), CATALOGUE.map(({ create }) => create.name).sort());
  for (const { create } of CATALOGUE) assert(S[create.name] === create, create.name);
});
