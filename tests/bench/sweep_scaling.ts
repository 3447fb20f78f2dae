/** Times a sweep on one thread and on two, and measures the memory of many short cells. It needs GNU time. */
import { join } from "node:path";
import { quantile } from "@sextant/sextant";
import { inFolder, ROOT, timed } from "../support/process.ts";

const EXPERIMENT = JSON.parse(Deno.readTextFileSync(join(ROOT, "tests/bench/cases/l96-letkf.json")));
const sweep = (description, threads, ...axes) =>
  inFolder(
    { "e.json": description },
    (folder) =>
      timed(
        ["sweep", "e.json", ...axes.flatMap((axis) => ["--vary", axis]), "--threads", threads, "--out", "o"],
        folder,
      ),
  );

const ratios = [];
for (let pair = 0; pair < 5; pair++) {
  const grid = ["filter.inflation=1.01:1.08:0.01", "filter.localization.support=8:20:2"];
  ratios.push((await sweep(EXPERIMENT, "1", ...grid)).seconds / (await sweep(EXPERIMENT, "2", ...grid)).seconds);
}
console.log(
  `56 cells: ${quantile(ratios, 0.5).toFixed(2)} times faster on two threads (${
    ratios.map((ratio) => ratio.toFixed(2))
  })`,
);

const SHORT = { ...EXPERIMENT, filter: { name: "etkf", members: 10 }, cycles: 10, burnIn: 0 };
for (const rows of [10, 50, 100, 200]) {
  const { seconds, megabytes } = await sweep(
    SHORT,
    "2",
    "filter.inflation=1:1.099:0.001",
    `initialStd=0.01:${rows / 100}:0.01`,
  );
  console.log(`${100 * rows} short cells: ${seconds} s, ${megabytes} MB resident`);
}
