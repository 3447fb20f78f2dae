import { assert, assertEquals } from "@std/assert";
import { readdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { VERSION } from "@sextant/sextant";
import { paperIds } from "@sextant/sextant/papers";
import config from "../deno.json" with { type: "json" };
import { evaluate, ROOT } from "./support/process.ts";

/** What each folder may import by a relative path, besides itself. */
const ALLOWED = {
  lib: [],
  models: ["lib"],
  filters: ["lib"],
  experiments: ["lib", "models", "filters", "mod.ts"],
  cli: ["lib", "mod.ts", "experiments"],
  scripts: [],
  notebooks: [],
};

Deno.test("imports run one way, and scripts and notebooks use only the public API", () => {
  for (const [folder, allowed] of Object.entries(ALLOWED)) {
    for (
      const name of readdirSync(join(ROOT, folder), { recursive: true }).filter((name) => /\.(ts|ipynb)$/.test(name))
    ) {
      if (name === "sextant.ts" || name === "papers.ts") continue; // The entries to the command line.
      const path = join(ROOT, folder, name), code = Deno.readTextFileSync(path).replace(/\/\*\*.*?\*\//gs, "");
      for (const [, specifier] of code.matchAll(/\b(?:from |import\()\\?"(\.[^"\\]+)/g)) {
        assert(
          [folder, ...allowed].includes(relative(ROOT, join(dirname(path), specifier)).split(/[\\/]/)[0]),
          `${folder}/${name} imports ${specifier}`,
        );
      }
    }
  }
});

Deno.test("every reproduction script is listed", () => {
  const scripts = readdirSync(join(ROOT, "scripts")).filter((name) => /\d{4}-.*\.ts$/.test(name));
  assertEquals(paperIds().map((id) => `${id}.ts`), scripts.sort());
});

Deno.test("the library runs with no permissions, and knows its version", async () => {
  const { stdout, stderr } = await evaluate(`import * as S from "@sextant/sextant";
    const experiment = S.twin({ model: S.lorenz96({ size: 2000 }), observations: S.observe({ errorStd: 1 }), cycles: 40 });
    console.log(experiment.run(S.letkf({ members: 10, localization: { support: 5 } })).cycles);`);
  assertEquals([stdout, stderr, VERSION], ["40\n", "", config.version]);
});
