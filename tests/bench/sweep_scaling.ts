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

// Two processes that each take half of the grid share nothing, so they show what the machine's second core can give.
const SUPPORTS = "filter.localization.support=8:20:2", ratios = { "two threads": [], "two processes": [] };
const over = (inflations, threads) => sweep(EXPERIMENT, threads, `filter.inflation=${inflations}`, SUPPORTS);
for (let round = 0; round < 5; round++) {
  const one = await over("1.01:1.08:0.01", "1"), two = await over("1.01:1.08:0.01", "2");
  const halves = await Promise.all(["1.01:1.07:0.02", "1.02:1.08:0.02"].map((half) => over(half, "1")));
  ratios["two threads"].push(one.seconds / two.seconds);
  ratios["two processes"].push(one.seconds / Math.max(...halves.map(({ seconds }) => seconds)));
}
for (const [name, values] of Object.entries(ratios)) {
  console.log(
    `56 cells: ${quantile(values, 0.5).toFixed(2)} times faster on ${name} (${
      values.map((value) => value.toFixed(2))
    })`,
  );
}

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
