/** Scratch folders and child processes. */
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A child Deno with the project's configuration. */
export function denoCommand(args, options = {}) {
  return new Deno.Command(Deno.execPath(), {
    args: ["run", "-c", join(ROOT, "deno.json"), ...args],
    ...options,
    env: { NO_COLOR: "1", ...options.env },
  });
}

export async function finished(output) {
  const { code, stdout, stderr } = await output, text = (bytes) => new TextDecoder().decode(bytes);
  return { code, stdout: text(stdout), stderr: text(stderr) };
}

/** Runs the command line in a folder. */
export const sextant = (args, cwd = ROOT, env = {}) =>
  finished(denoCommand(["-A", join(ROOT, "scripts/sextant.ts"), ...args], { cwd, env }).output());

/** Runs a program with no permissions. */
export const evaluate = (source) =>
  inFolder({ "main.ts": source }, (folder) => finished(denoCommand([join(folder, "main.ts")]).output()));

/** Calls `body` with a new folder that holds the given files, and deletes it afterwards. Objects are written as JSON. */
export async function inFolder(files, body) {
  const folder = Deno.makeTempDirSync({ prefix: "sextant test " });
  try {
    for (const [name, contents] of Object.entries(files)) {
      if (contents instanceof Uint8Array) Deno.writeFileSync(join(folder, name), contents);
      else {Deno.writeTextFileSync(
          join(folder, name),
          typeof contents === "string" ? contents : JSON.stringify(contents),
        );}
    }
    return await body(folder);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

/** Runs the command line under GNU time, for its wall time and its peak resident memory. */
export async function timed(flags, cwd) {
  const args = ["-f", "%e %M", Deno.execPath(), "run", "-A", join(ROOT, "scripts/sextant.ts"), ...flags];
  const { code, stdout, stderr } = await finished(new Deno.Command("/usr/bin/time", { args, cwd }).output());
  if (code) throw new Error(stderr);
  const [seconds, kibibytes] = stderr.trim().split("\n").at(-1).split(" ").map(Number);
  return { stdout, seconds, megabytes: Math.round(kibibytes * 1.024e-3) };
}
