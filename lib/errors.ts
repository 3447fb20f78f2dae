/** Input or usage that Sextant refuses. The message names the cause; the command line exits with code 2. */
export class InputError extends Error {
  /** Always `"InputError"`. */
  override name = "InputError";
}

/**
 * A computation that broke down on valid input, such as a model that blew up. Thrown inside a filter, it ends the run,
 * and the result's `diverged` holds the cycle and this message.
 */
export class NumericalError extends Error {
  /** Always `"NumericalError"`. */
  override name = "NumericalError";
}

/**
 * A failure outside Sextant's control, such as a model's program that crashed or a disk that is full. Nothing that was
 * stored is lost, and a run with checkpoints can resume once the cause is mended.
 */
export class RunError extends Error {
  /** Always `"RunError"`. */
  override name = "RunError";
}

/** A value as an error message shows it: quoted if text, and cut short if long. */
export function shown(value: unknown): string {
  if (typeof value === "function") return "a function";
  const plain = ArrayBuffer.isView(value) ? Array.from((value as Float64Array).subarray(0, 20)) : value;
  const text = typeof plain === "string" || typeof plain === "object" ? JSON.stringify(plain) : String(plain);
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}

/** The number of insertions, deletions, replacements and swaps that turn one word into the other. */
function editDistance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? table[i - 2][j - 2] : Infinity;
      const replace = table[i - 1][j - 1] - (a[i - 1] === b[j - 1] ? 1 : 0);
      table[i][j] = 1 + Math.min(table[i - 1][j], table[i][j - 1], replace, swap);
    }
  }
  return table[a.length][b.length];
}

/** The sentence that follows an unknown name: the nearest known one, or the list if none is near. */
export function suggestion(word: string, known: readonly string[]): string {
  if (known.length === 0) return "None is known here.";
  const typed = word.slice(0, 100).toLowerCase();
  const distances = known.map((name) => editDistance(typed, name.slice(0, 100).toLowerCase()));
  const least = distances.reduce((a, b) => Math.min(a, b)), nearest = known[distances.indexOf(least)];
  if (least <= Math.max(1, typed.length / 3)) return `Did you mean "${nearest}"?`;
  return `The nearest is "${nearest}"; known are ${known.slice(0, 40).join(", ")}${known.length > 40 ? ", ..." : "."}`;
}
