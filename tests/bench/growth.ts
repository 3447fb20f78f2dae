/** Prints the time of a cycle of the LETKF on Lorenz-96, on one thread, for growing states and ensembles. */
import * as S from "@sextant/sextant";
import { formatTable } from "../../lib/report/html.ts";

const MEMBERS = [10, 40, 160];
S.setThreadCount(1);

/** Microseconds for each variable and cycle: the least of three runs. */
function cost(size, members) {
  const cycles = Math.max(10, 40_000 / size), observations = S.observe({ errorStd: 1 });
  const experiment = S.twin({ model: S.lorenz96({ size }), observations, initialStd: 0.2, cycles });
  const filter = S.letkf({ members, inflation: 1.02, localization: { support: 15 } });
  const seconds = Math.min(...S.range(3).map(() => experiment.run(filter).seconds));
  return +(1e6 * seconds / (cycles * size)).toPrecision(2);
}

const rows = [40, 400, 4000, 40_000].map((size) => [size, ...MEMBERS.map((members) => cost(size, members))]);
console.log(formatTable({ columns: ["Variables", ...MEMBERS.map((members) => `${members} members`)], rows }));
