/**
 * Compiles each `asm/**\/NAME.kernels.ts` to `lib/wasm/built/NAME.ts`, which holds the module as base64 and its typed
 * exports. `deno task build [NAME…]` writes them; with `--check` it fails if any differs from what is stored.
 */
import asc from "assemblyscript/asc";
import { Buffer } from "node:buffer";
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const BUILT = join(ROOT, "lib/wasm/built");
const SUFFIX = ".kernels.ts";
const FLAGS = `--optimizeLevel 3 --shrinkLevel 0 --noAssert --runtime stub --use abort= --importMemory --sharedMemory
  --enable simd,relaxed-simd,threads --initialMemory 65536 --maximumMemory 65536 --noExportMemory --bindings raw
  --disableWarning 201`;

async function compile(entry: string): Promise<{ binary: Uint8Array; text: string; types: string }> {
  const files = new Map<string, string | Uint8Array>();
  const { error, stderr } = await asc.main(
    [entry, "--baseDir", ROOT, "--outFile", "k.wasm", "--textFile", "k.wat", ...FLAGS.split(/\s+/)],
    { writeFile: (name: string, contents: string | Uint8Array) => void files.set(basename(name), contents) },
  );
  if (error) throw new Error(`Cannot compile ${entry}:\n${stderr.toString()}`);
  return { binary: files.get("k.wasm") as Uint8Array, text: `${files.get("k.wat")}`, types: `${files.get("k.d.ts")}` };
}

async function render(entry: string, name: string): Promise<string> {
  const { binary, text, types } = await compile(entry);
  if (/^ \(data /m.test(text)) {
    throw new Error(`${entry} holds static data (a table, a string or Math.*), which would overwrite shared memory.`);
  }
  const members = [...types.matchAll(/export function (\w+)(\(.*\)): (\w+);/g)]
    .map(([, kernel, parameters, result]) => `  ${kernel}${parameters}: ${result === "boolean" ? "number" : result};`);
  const identifier = name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
  return `// Built from ${entry} by \`deno task build\`. Do not edit.
import { kernelModule } from "../module.ts";

export interface Kernels {
${members.join("\n")}
}

export const ${identifier}Kernels: () => Kernels = kernelModule(
  "${Buffer.from(binary).toString("base64")}",
);
`;
}

const check = Deno.args.includes("--check");
const only = Deno.args.filter((argument) => !argument.startsWith("-"));
const entries = readdirSync(join(ROOT, "asm"), { recursive: true, encoding: "utf8" }).filter((f) => f.endsWith(SUFFIX));
const names = entries.map((entry) => basename(entry, SUFFIX));
const stale = readdirSync(BUILT).filter((file) => !names.includes(basename(file, ".ts")));
for (const [i, name] of names.entries()) {
  if (only.length && !only.includes(name)) continue;
  const source = await render(`asm/${entries[i].replaceAll("\\", "/")}`, name), path = join(BUILT, `${name}.ts`);
  if (!check) await Deno.writeTextFile(path, source);
  else if (source !== await Deno.readTextFile(path).catch(() => "")) stale.push(`${name}.ts`);
}
if (stale.length) {
  console.error(`These files in lib/wasm/built do not match asm/: ${stale.join(", ")}. Rebuild or delete them.`);
  Deno.exit(1);
}
