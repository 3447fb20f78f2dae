/** Settings on the command line: `key.inner=value`. */
import { InputError } from "../lib/errors.ts";

/** A value as typed: JSON if it is that, and text otherwise. */
export function typedValue(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text.trim() && Number.isFinite(Number(text)) ? Number(text) : text;
  }
}

/** The two sides of `KEY=VALUE`. */
export function assignment(text: string, flag: string, example: string): [string, string] {
  const [, key, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (key) return [key.trim(), value];
  throw new InputError(`The flag --${flag} takes a name and a value, such as ${example}; received "${text}".`);
}
