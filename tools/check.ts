/** The static checks: formatting, lint on all code, types of the source, and documentation of the public API. */
import { readdirSync } from "node:fs";
import config from "../deno.json" with { type: "json" };

const sources = ["lib", "models", "filters", "experiments", "cli", "scripts", "tools"].flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts")).map((name) =>
    `${folder}/${name}`
  )
);
const steps = [["fmt", "--check"], ["lint"], ["check", "--quiet", "mod.ts", ...sources], [
  "doc",
  "--lint",
  ...Object.values(config.exports),
]];
for (const args of steps) {
  if (new Deno.Command(Deno.execPath(), { args, stdout: "inherit", stderr: "inherit" }).outputSync().success) continue;
  console.error(`deno ${args[0]} failed.`);
  Deno.exitCode = 1;
}
