/** Runs an analysis of files in a scratch folder. */
import { join } from "node:path";
import * as S from "@sextant/sextant";
import { analyzeFiles } from "@sextant/sextant/io";

export const csv = (header, rows) => [header, ...rows.map((row) => row.join(","))].join("\n") + "\n";

/** A plain CSV file's rows, as objects. */
export function readRows(path) {
  const [header, ...rows] = Deno.readTextFileSync(path).trimEnd().split("\n").map((line) => line.split(","));
  return rows.map((cells) =>
    Object.fromEntries(
      header.map((name, k) => [name, cells[k] === "" ? NaN : Number.isNaN(+cells[k]) ? cells[k] : +cells[k]]),
    )
  );
}

export const localFilter = (support, more = {}) => (members) =>
  S.letkf({ members, localization: { support, ...more } });

/** `ensemble` and `out` are names in `folder`, and `observations` is the table's text. */
export async function analyzeIn(
  folder,
  { ensemble, observations, out = "out", filter = (members) => S.etkf({ members }), ...rest },
) {
  Deno.writeTextFileSync(join(folder, "obs.csv"), observations);
  const paths = {
    ensemble: [ensemble].flat().map((name) => join(folder, name)),
    observations: join(folder, "obs.csv"),
    out: join(folder, out),
  };
  const summary = await analyzeFiles({ ...paths, diagnostics: join(folder, "report"), filter, warn() {}, ...rest });
  return { ...summary, out: paths.out, fit: readRows(join(folder, "report", "observations.csv")) };
}
