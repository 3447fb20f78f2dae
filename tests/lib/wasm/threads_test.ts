import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { reserve, scoped } from "../../../lib/wasm/memory.ts";
import { chunksByWorkers, startWorkers } from "../../../lib/wasm/threads.ts";
import { evaluate } from "../../support/process.ts";

function runs() {
  const observations = S.observe({ everySteps: 3, errorStd: 1 }), random = new S.Random(1);
  const ring = S.twin({ model: S.lorenz96({ size: 601, noiseStd: 0.05 }), observations, cycles: 8 });
  return [
    ring.run(S.letkf({ members: 13, inflation: 1.05, localization: S.gaspariCohn({ support: 9 }) })).final,
    S.twin({ model: S.lorenz63({ noiseStd: 0.1 }), observations, cycles: 8 }).run(S.sir({ members: 20001 })).final,
    S.multiply(random.normals(500, 300), random.normals(300, 61)),
  ];
}

Deno.test("one seed gives the same bits on 1, 2, 3 and 7 threads", () => {
  S.setThreadCount(1);
  const alone = runs();
  S.setThreadCount(7);
  startWorkers();
  for (const threads of [7, 2, 3]) {
    S.setThreadCount(threads);
    // Workers start in their own time, so repeat until they have really taken part.
    const before = chunksByWorkers();
    for (let attempt = 0; attempt < 2000 && chunksByWorkers() < before + 20; attempt++) assertEquals(runs(), alone);
    assert(chunksByWorkers() >= before + 20);
  }
  S.setThreadCount(1);
});

Deno.test("kernels work at addresses past 2 GiB", () => {
  const low = runs();
  assertEquals(scoped(() => (reserve(2.5 * 2 ** 27), runs())), low);
});

Deno.test("runs give back all kernel memory, even when they fail", () => {
  const top = () => scoped(() => reserve(0)), before = top();
  runs();
  assertThrows(() => scoped(() => (reserve(100), reserve(2 ** 30))), S.InputError, "GiB");
  assertEquals(top(), before);
});

Deno.test("where the address space is refused, a smaller memory serves", async () => {
  const { stdout, stderr } = await evaluate(`
    const Real = WebAssembly.Memory;
    WebAssembly.Memory = function (limits) { if (limits.maximum > 4096) throw new RangeError("refused"); return new Real(limits); };
    const S = await import("@sextant/sextant");
    console.log(S.multiply(S.matrixOf([[2]]), S.matrixOf([[21]])).data[0]);
    try { S.matrix(1e4, 1e4); } catch (error) { console.log(error.message); }`);
  assert(stdout.startsWith("42\n"), stderr);
  assertStringIncludes(stdout, "0.250 GiB free");
});
