/** A model that is another program, in any language. Each member travels to it and back as a file. */
import { InputError, RunError, shown } from "../lib/errors.ts";
import type { Model, Span } from "../lib/core/model.ts";
import { type Options, resolveOptions } from "../lib/core/options.ts";
import { parseNumber } from "../lib/io/numbers.ts";
import { type Failure, runPrograms } from "../lib/io/processes.ts";
import { column, type Matrix, setColumn } from "../lib/math/matrix.ts";
import { threadCount } from "../lib/wasm/threads.ts";
import { OWN_MODEL, ownModel, type OwnModelOptions } from "./custom.ts";

/** The options of {@linkcode commandModel}. */
export const COMMAND_MODEL = {
  name: "command",
  options: {
    command: {
      type: "texts",
      required: true,
      about:
        "It is the program and its arguments, in which {input}, {output}, {time}, {steps}, {dt} and {member} are filled in. " +
        "If there are none of those, the first five are appended.",
    },
    directory: { type: "text", about: "The folder that it runs in. In an experiment file, the file's own by default." },
    format: {
      type: "text",
      choices: ["text", "binary"],
      default: "text",
      about: "How a member is stored: one number a line, or raw little-endian doubles.",
    },
    timeLimit: {
      type: "number",
      positive: true,
      default: 600,
      about: "The seconds that one member's forecast may take.",
    },
    parallel: { type: "integer", min: 1, about: "How many members run at once; the thread count by default." },
    shortSteps: { type: "boolean", about: "Whether the program honours a dt shorter than the model's." },
    linear: { type: "boolean", about: "Whether its step is affine, which the Kalman filter asks for." },
    ...OWN_MODEL.options,
  },
} as const;

const PLACEHOLDER = /\{(input|output|time|steps|dt|member)\}/g;

function encode(state: Float64Array, binary: boolean): Uint8Array {
  return binary ? new Uint8Array(state.buffer) : new TextEncoder().encode(`${state.join("\n")}\n`);
}

/** The values in an output file, or what is wrong with it. */
function decode(path: string, size: number, binary: boolean): ArrayLike<number> | string {
  let bytes: Uint8Array<ArrayBuffer>;
  try {
    if (Deno.statSync(path).size > 1000 * size + 1e6) return `its output is far too long for ${size} values`;
    bytes = Deno.readFileSync(path);
  } catch {
    return "it wrote no output file";
  }
  if (binary) {
    return bytes.length === 8 * size
      ? new Float64Array(bytes.slice().buffer)
      : `it wrote ${bytes.length} bytes, and ${8 * size} are wanted`;
  }
  const words = new TextDecoder().decode(bytes).split(/[\s,;]+/).filter(Boolean);
  const values = words.map((word) => /^[+-]?(nan|inf|infinity)$/i.test(word) ? NaN : parseNumber(word, "."));
  if (values.includes(undefined)) {
    return `its output holds ${shown(words[values.indexOf(undefined)])}, which is not a number`;
  }
  return values.length === size ? values as number[] : `it wrote ${values.length} values, and ${size} are wanted`;
}

function explain({ index, kind, cause, stderr }: Failure, command: readonly string[], span: Span): Error {
  if (kind === "start") {
    return new InputError(`Cannot start the model ${shown(command[0])}: ${cause}. Check "command".`);
  }
  const said = stderr.trim() ? ` Its stderr ends:\n${stderr.trim()}` : "";
  return new RunError(
    `The model ${command.join(" ")} failed for member ${index + 1} at time ${+span.time.toPrecision(
      12,
    )}: ${cause}.${said}`,
  );
}

/**
 * A model that runs a program once for each member and forecast, never through a shell. With `noiseStd` it is called
 * for each step, since the noise comes between steps. It needs permission to run programs and to use temporary files.
 *
 * @example
 * ```ts
 * import { commandModel } from "@sextant/sextant";
 * const model = commandModel({ command: ["python3", "model.py"], variables: ["prey", "predators"], dt: 0.1 });
 * ```
 */
export function commandModel(options: Options<typeof COMMAND_MODEL> & OwnModelOptions): Model {
  const resolved = resolveOptions(COMMAND_MODEL, options),
    { command, directory, timeLimit, shortSteps, linear } = resolved;
  if (!command[0]) throw new InputError('Cannot set up command: "command" must start with a program.');
  const template = command.some((word) => word.match(PLACEHOLDER))
    ? command
    : [...command, "{input}", "{output}", "{time}", "{steps}", "{dt}"];
  const binary = resolved.format === "binary";

  function exchange(states: Matrix, span: Span, folder: string): void {
    const members = Array.from({ length: states.columns }, (_, j) => {
      const [input, output] = ["input", "output"].map((role) => `${folder}/${role}-${j + 1}.${binary ? "bin" : "txt"}`);
      Deno.writeFileSync(input, encode(column(states, j), binary));
      return { ...span, input, output, member: j + 1 };
    });
    const commands = members.map((values) =>
      template.map((word) => word.replace(PLACEHOLDER, (_, key: keyof typeof values) => `${values[key]}`))
    );
    const failure = runPrograms(
      { commands, directory, timeLimit, parallel: resolved.parallel ?? threadCount() },
      `${folder}/launch.json`,
    );
    if (failure) throw explain(failure, command, span);
    members.forEach(({ output }, index) => {
      const values = decode(output, states.rows, binary);
      if (typeof values === "string") throw explain({ index, kind: "exit", cause: values, stderr: "" }, command, span);
      setColumn(states, index, values);
    });
  }

  return ownModel("command", resolved, {
    shortSteps,
    linear,
    advance(states, span): void {
      const folder = Deno.makeTempDirSync({ prefix: "sextant-members-" });
      try {
        exchange(states, span, folder);
      } finally {
        Deno.removeSync(folder, { recursive: true });
      }
    },
  });
}
