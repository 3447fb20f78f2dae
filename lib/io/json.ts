/** JSON as people write it: with comments and trailing commas, and with errors that give the line. */
import {
  createScanner,
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { InputError } from "../errors.ts";
import { readText, type TextOptions } from "./text.ts";

const MOST_BYTES = 50e6, MOST_DEPTH = 32;

/** A parsed file. */
export interface JsonFile {
  value: unknown;
  /** The line of the value at a path of keys, or `undefined` if there is none. */
  lineOf(...keys: string[]): number | undefined;
}

/** The parser recurses, so depth is measured first. */
function tooDeep(text: string): boolean {
  const scanner = createScanner(text, true);
  for (let depth = 0; depth <= MOST_DEPTH;) {
    scanner.scan();
    const first = text[scanner.getTokenOffset()];
    if (first === undefined) return false;
    depth = Math.max(0, depth + (first === "{" || first === "[" ? 1 : first === "}" || first === "]" ? -1 : 0));
  }
  return true;
}

function repeatedKey(node: Node): Node | undefined {
  const seen = new Set<string>();
  for (const child of node.children ?? []) {
    const key = node.type === "object" ? child.children![0] : undefined;
    const found = key && seen.size === seen.add(key.value).size ? key : repeatedKey(child);
    if (found) return found;
  }
}

/** Reads a JSON file. A key that stands twice in one object is refused, since one of its values would be ignored. */
export function readJson(path: string, options: TextOptions & { limit?: number } = {}): JsonFile {
  const text = readText(path, options.limit ?? MOST_BYTES, options), errors: ParseError[] = [];
  const lineAt = (offset: number) => text.slice(0, offset).split("\n").length;
  if (tooDeep(text)) throw new InputError(`Cannot read ${path}: it is nested more than ${MOST_DEPTH} levels deep.`);
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  if (errors.length || !tree) {
    const { error, offset } = errors[0],
      cause = printParseErrorCode(error).replace(/(?<=.)[A-Z]/g, " $&").toLowerCase();
    const found = text.slice(offset, offset + 24).split("\n")[0];
    throw new InputError(
      `${path}, line ${lineAt(offset)}: this is not valid JSON (${cause} at ${
        found ? JSON.stringify(found) : "the end"
      }). ` +
        "Keys and texts need straight double quotes, items need commas, and comments start with //.",
    );
  }
  const repeated = repeatedKey(tree);
  if (repeated) {
    throw new InputError(
      `${path}, line ${lineAt(repeated.offset)}: the key "${repeated.value}" stands twice. Keep one.`,
    );
  }
  return {
    value: structuredClone(getNodeValue(tree)),
    lineOf(...keys): number | undefined {
      const node = findNodeAtLocation(tree, keys);
      return node && lineAt(node.offset);
    },
  };
}
