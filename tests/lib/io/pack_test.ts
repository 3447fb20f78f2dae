import { assertEquals, assertThrows } from "@std/assert";
import { deepStrictEqual } from "node:assert";
import { join } from "node:path";
import * as fc from "fast-check";
import { InputError, RunError } from "@sextant/sextant";
import { writeAtomically } from "../../../lib/io/files.ts";
import { pack, unpack } from "../../../lib/io/pack.ts";
import { inFolder } from "../../support/process.ts";

const FORMAT = { kind: "trial", version: 2 };

Deno.test("any plain data comes back exactly", () => {
  const values = [
    fc.double(),
    fc.string(),
    fc.constantFrom(null, undefined, true),
    fc.float64Array(),
    fc.int32Array(),
    fc.uint8Array(),
  ];
  const data = fc.anything({ values, key: fc.constantFrom("$", "$$", "a", "at", "é\n") });
  fc.assert(fc.property(data, (value) => deepStrictEqual(unpack(FORMAT, pack(FORMAT, value), "x"), value)), {
    seed: 1,
  });
});

Deno.test("any damage, another kind and a newer format are refused by name", () => {
  const bytes = pack(FORMAT, { state: Float64Array.of(1, 2) });
  for (let k = 0; k < bytes.length; k++) {
    assertThrows(() => unpack(FORMAT, Uint8Array.from(bytes).with(k, bytes[k] ^ 4), "my.bin"), InputError, "my.bin");
    assertThrows(() => unpack(FORMAT, bytes.subarray(0, k), "my.bin"), InputError, "my.bin");
  }
  assertThrows(() => unpack({ kind: "other", version: 2 }, bytes, "x"), InputError, "it is a trial file");
  assertThrows(() => unpack({ kind: "trial", version: 1 }, bytes, "x"), InputError, "format 2");
  assertThrows(() => pack(FORMAT, { cache: new Map() }), InputError, "trial.cache");
});

Deno.test("a disk that fills up leaves the earlier file whole, and nothing else", () =>
  inFolder({ "a.txt": "earlier" }, (folder) => {
    const { writeSync } = Deno.FsFile.prototype;
    let room = 3;
    Deno.FsFile.prototype.writeSync = function (bytes) {
      if (room-- === 0) throw new Error("No space left on device (os error 28)");
      return writeSync.call(this, bytes.subarray(0, 1));
    };
    try {
      assertThrows(
        () => writeAtomically(join(folder, "a.txt"), "later words"),
        RunError,
        "a.txt: No space left on device.",
      );
    } finally {
      Deno.FsFile.prototype.writeSync = writeSync;
    }
    assertEquals([Deno.readTextFileSync(join(folder, "a.txt")), [...Deno.readDirSync(folder)].length], ["earlier", 1]);
  }));
