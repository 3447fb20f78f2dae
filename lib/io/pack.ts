/**
 * Plain data as bytes, exactly: for checkpoints, saved filter states and finished jobs.
 *
 * The layout is the line `SEXTANT <kind> <format>`, a line of JSON, the bytes of the typed arrays one after another
 * (little-endian), and the SHA-256 of all that. In the JSON, `{"$": type, "at", "length"}` stands for a typed array,
 * `{"$": "number", "text"}` for NaN, an infinity or -0, and `{"$": "undefined"}` for that value. A key that starts
 * with `$` gets one more in front.
 */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { InputError } from "../errors.ts";

const ARRAYS = { Float64Array, Float32Array, Int32Array, Uint32Array, Int16Array, Uint16Array, Int8Array, Uint8Array };
const DIGEST_LENGTH = 32;

/** The SHA-256 of some texts or bytes, in hexadecimal. */
export function fingerprint(...parts: readonly (string | Uint8Array)[]): string {
  return parts.reduce((hash, part) => hash.update(`${part.length}:`).update(part), createHash("sha256")).digest("hex");
}

function encode(value: unknown, blobs: { parts: Uint8Array[]; length: number }, path: string): unknown {
  if (value === undefined) return { $: "undefined" };
  if (typeof value === "number") {
    return Object.is(value, -0)
      ? { $: "number", text: "-0" }
      : Number.isFinite(value)
      ? value
      : { $: "number", text: `${value}` };
  }
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  if (Array.isArray(value)) return Array.from(value, (item) => encode(item, blobs, path));
  if (ArrayBuffer.isView(value) && Object.hasOwn(ARRAYS, value.constructor.name)) {
    blobs.parts.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    return {
      $: value.constructor.name,
      at: (blobs.length += value.byteLength) - value.byteLength,
      length: value.byteLength,
    };
  }
  if (typeof value !== "object" || ![Object.prototype, null].includes(Object.getPrototypeOf(value))) {
    throw new InputError(
      `Cannot save ${path}: it is a ${value.constructor?.name}, and only numbers, texts, arrays and plain objects can be saved.`,
    );
  }
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key.replace(/^\$/, "$$$$"), encode(item, blobs, `${path}.${key}`)]),
  );
}

function decode(value: unknown, blobs: Uint8Array): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => decode(item, blobs));
  const { $: type, text, at, length } = value as { $?: string; text: string; at: number; length: number };
  if (type === "undefined") return undefined;
  if (type === "number") return Number(text);
  if (type) return new ARRAYS[type as keyof typeof ARRAYS](Uint8Array.from(blobs.subarray(at, at + length)).buffer);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key.replace(/^\$/, ""), decode(item, blobs)]));
}

/** What a file holds, and the newest version of its layout. */
export interface Format {
  /** One word. */
  kind: string;
  /** A whole number from 1. */
  version: number;
}

/** The bytes of `value`, which must be plain data. */
export function pack({ kind, version }: Format, value: unknown): Uint8Array {
  const blobs = { parts: [], length: 0 },
    header = `SEXTANT ${kind} ${version}\n${JSON.stringify(encode(value, blobs, kind))}\n`;
  const body = Buffer.concat([Buffer.from(header), ...blobs.parts]);
  return Buffer.concat([body, createHash("sha256").update(body).digest()]);
}

/** The value in `bytes`. A file of another kind, a newer one and a damaged one are each refused, as `name`. */
export function unpack({ kind, version }: Format, bytes: Uint8Array, name: string): unknown {
  const refuse = (cause: string) => new InputError(`Cannot use ${name}: ${cause}.`);
  const all = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), body = all.subarray(0, -DIGEST_LENGTH);
  const [line, foundKind, found] = /^SEXTANT (\w+) (\d+)\n/.exec(all.toString("latin1", 0, 64)) ?? [];
  if (!line) throw refuse(`it is not a Sextant ${kind} file`);
  if (foundKind !== kind) throw refuse(`it is a ${foundKind} file, and a ${kind} file is wanted`);
  if (+found > version) {
    throw refuse(`it has format ${found}, and this version of Sextant reads up to ${version}. Upgrade Sextant`);
  }
  if (!createHash("sha256").update(body).digest().equals(all.subarray(-DIGEST_LENGTH))) {
    throw refuse("it is damaged or cut short, as its checksum does not match");
  }
  const end = body.indexOf(10, line.length);
  return decode(JSON.parse(body.toString("utf8", line.length, end)), body.subarray(end + 1));
}
