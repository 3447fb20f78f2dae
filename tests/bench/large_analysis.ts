/**
 * Times `sextant analyze` on one NetCDF field of 40 members, with an observation for every 20 points and about 100 of
 * them in each point's LETKF analysis. Errors equal the spread. It needs GNU time.
 *
 *     deno run -A tests/bench/large_analysis.ts [ROWS…]    rows of 2000 points; 100 and 1000 by default
 *
 * Past 1000 rows the observations stay at 100,000, which keeps a trial of a very large file short.
 */
import { join } from "node:path";
import * as S from "@sextant/sextant";
import { readRows } from "../support/analysis_files.ts";
import { writeClassic } from "../support/netcdf.ts";
import { inFolder, timed } from "../support/process.ts";
import { range } from "../support/reference.ts";

const COLUMNS = 2000, MEMBERS = 40, WAVES = 12, SUPPORT = Math.sqrt(100 * 20 / Math.PI);

/** A random field of variance 1 that varies over about ten points: a sum of plane waves. */
function wavesOf(random) {
  return range(WAVES).map(() => ({
    k: random.normal() / 10,
    l: random.normal() / 10,
    phase: 2 * Math.PI * random.uniform(),
  }));
}

function* fields(rows) {
  for (const member of range(MEMBERS)) {
    const waves = wavesOf(new S.Random(member)),
      part = (count, angle) => S.tabulate(count, 2 * WAVES, (i, w) => angle(i, waves[w >> 1], w & 1));
    const across = part(COLUMNS, (x, { k }, odd) => (odd ? Math.sin : Math.cos)(k * x));
    const up = part(rows, (y, { l, phase }, odd) => (odd ? Math.cos : Math.sin)(l * y + phase));
    yield S.multiply(up, across, { transposeB: true, factor: Math.sqrt(2 / WAVES) }).data;
  }
}

for (const rows of Deno.args.length ? Deno.args.map(Number) : [100, 1000]) {
  await inFolder({}, async (folder) => {
    const random = new S.Random(99), truth = wavesOf(random), path = (name) => join(folder, name);
    const variables = {
      x: { dimensions: ["x"], values: range(COLUMNS) },
      y: { dimensions: ["y"], values: range(rows) },
      h: { dimensions: ["member", "y", "x"], values: () => fields(rows) },
    };
    writeClassic(path("in.nc"), { dimensions: { member: MEMBERS, y: rows, x: COLUMNS }, variables }, 5);
    const stations = range(Math.min(rows, 1000) * COLUMNS / 20).map(() => {
      const x = (COLUMNS - 1) * random.uniform(), y = (rows - 1) * random.uniform();
      return `${x},${y},${
        Math.sqrt(2 / WAVES) * S.sum(truth.map(({ k, l, phase }) => Math.sin(k * x + l * y + phase))) + random.normal()
      },1\n`;
    });
    Deno.writeTextFileSync(path("obs.csv"), `x,y,value,error_std\n${stations.join("")}`);
    const flags =
      `analyze --ensemble in.nc --observations obs.csv --filter letkf --support ${SUPPORT} --out out.nc --json`.split(
        " ",
      );
    const { stdout, seconds, megabytes } = await timed(flags, folder), { innovations } = JSON.parse(stdout);
    const lastRows = readRows(path("out-diagnostics/observations.csv")).filter(({ y }) => y > rows - 20);
    console.log(
      `${COLUMNS} x ${rows}, ${
        Math.round(Deno.statSync(path("in.nc")).size / 1e6)
      } MB: ${seconds} s, ${megabytes} MB resident; ` +
        `RMS misfit ${innovations.rms.toFixed(3)} before, ${innovations.analysisRms.toFixed(3)} after ` +
        `(${Math.sqrt(S.mean(lastRows.map((row) => row.obs_minus_analysis ** 2))).toFixed(3)} in the last rows)`,
    );
  });
}
