/**
 * Times `sextant run` on the benchmark cases beside the native yardstick, in paired runs with seeds 1 to 5. The yardstick
 * needs python3, gcc and Debian's libopenblas-dev; without them only Sextant is timed.
 *
 *     deno run -A tests/bench/cases.ts [CASE…]
 */
import { join } from "node:path";
import { mean, quantile } from "@sextant/sextant";
import { formatTable } from "../../lib/report/html.ts";
import { finished, inFolder, ROOT, sextant } from "../support/process.ts";

const FOLDER = join(ROOT, "tests/bench"), SEEDS = [1, 2, 3, 4, 5];
const names = Deno.args.length
  ? Deno.args
  : Array.from(Deno.readDirSync(join(FOLDER, "cases")), ({ name }) => name.replace(".json", "")).sort();
const NOT_RUN = { seconds: NaN, rmse: { analysis: NaN } };

async function yardstick(folder) {
  try {
    return JSON.parse(
      (await finished(
        new Deno.Command("python3", { args: [join(FOLDER, "yardstick/run"), "e.json"], cwd: folder }).output(),
      )).stdout,
    );
  } catch {
    return NOT_RUN;
  }
}

const rows = [];
for (const name of names) {
  const description = JSON.parse(Deno.readTextFileSync(join(FOLDER, "cases", `${name}.json`))), runs = [];
  for (const seed of SEEDS) {
    await inFolder({ "e.json": { ...description, seed } }, async (folder) => {
      const ours = async (threads) =>
        JSON.parse((await sextant(["run", "e.json", "--json", "--threads", threads], folder)).stdout);
      runs.push({ native: await yardstick(folder), one: await ours("1"), two: await ours("2") });
    });
  }
  const median = (of) => +quantile(runs.map(of), 0.5).toPrecision(3),
    rmse = (who) => mean(runs.map((run) => run[who].rmse.analysis));
  const speedUps = ["one", "two"].map((who) => median((run) => run.native.seconds / run[who].seconds));
  rows.push([
    name,
    median((run) => run.native.seconds),
    median((run) => run.one.seconds),
    ...speedUps,
    rmse("native"),
    rmse("one"),
  ]);
}
console.log(
  formatTable({
    columns: ["Case", "Yardstick s", "Sextant s", "Speed-up", "On 2 threads", "Yardstick RMSE", "Sextant RMSE"],
    rows,
  }),
);
