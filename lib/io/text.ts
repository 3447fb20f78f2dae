/** Text files in whatever encoding they were saved. All readers of users' text come through here. */
import { InputError } from "../errors.ts";
import { readBytes } from "./files.ts";

/** Receives what a reader noticed and could go on from. */
export type Warn = (message: string) => void;

/** How to decode a file. */
export interface TextOptions {
  /** The name of its encoding, where it has no byte-order mark and is not UTF-8. */
  encoding?: string;
  /** Receives warnings; `console.warn` by default. */
  warn?: Warn;
}

const startsWith = (bytes: Uint8Array, ...mark: number[]): boolean => mark.every((byte, k) => bytes[k] === byte);

/** The encoding that a byte-order mark shows, or the zero bytes that UTF-16 gives plain letters. */
function markedEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 0xef, 0xbb, 0xbf)) return "utf-8";
  if (startsWith(bytes, 0xff, 0xfe, 0, 0)) return "utf-32le";
  if (startsWith(bytes, 0, 0, 0xfe, 0xff)) return "utf-32be";
  if (startsWith(bytes, 0xff, 0xfe) || bytes[0] && bytes[1] === 0 && bytes[3] === 0) return "utf-16le";
  if (startsWith(bytes, 0xfe, 0xff) || bytes[1] && bytes[0] === 0 && bytes[2] === 0) return "utf-16be";
}

/** Throws if the bytes are not in that encoding. */
function decodeAs(bytes: Uint8Array, encoding: string): string {
  if (!encoding.startsWith("utf-32")) return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length), little = encoding.endsWith("le");
  return Array.from(
    { length: Math.ceil(bytes.length / 4) },
    (_, k) => String.fromCodePoint(view.getUint32(4 * k, little)),
  ).join("");
}

function decode(bytes: Uint8Array, path: string, { encoding, warn = console.warn }: TextOptions): string {
  const known = markedEncoding(bytes) ?? encoding;
  try {
    return decodeAs(bytes, known ?? "utf-8");
  } catch {
    if (known) {
      throw new InputError(
        `Cannot read ${path} as "${known}": it is damaged, or that is not its encoding. Save it as UTF-8.`,
      );
    }
  }
  warn(
    `${path} is not UTF-8, so it is read as Windows-1252. Numbers are not affected. If a name looks wrong, save it as UTF-8.`,
  );
  return decodeAs(bytes, "windows-1252");
}

/** A file's text, with plain line feeds and no byte-order mark. One over `limit` bytes is refused unread. */
export function readText(path: string, limit: number, options: TextOptions = {}): string {
  const bytes = readBytes(path, limit);
  if (
    startsWith(bytes, 0x50, 0x4b, 3, 4) || startsWith(bytes, 0xd0, 0xcf, 0x11, 0xe0) || startsWith(bytes, 0x1f, 0x8b)
  ) {
    throw new InputError(`Cannot read ${path}: it is a workbook or an archive. Export or unpack it as plain text.`);
  }
  const binary = new InputError(`Cannot read ${path}: it is not a text file.`);
  if (bytes.subarray(0, 4096).includes(0) && !markedEncoding(bytes)) throw binary;
  const text = decode(bytes, path, options);
  if (text.includes("\0")) throw binary;
  // DOS ended its files with Ctrl-Z.
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text).replaceAll("\ufeff", "").replace(/\r+\n|\r/g, "\n");
}
