/** The tables of errors. */
import { mean, sum, variance } from "@sextant/sextant";
import type { Section } from "@sextant/sextant/report";
import type { Outcome, Setup } from "./jobs.ts";
import { block, FORWARD, map, nameOf, type Run, runs, sir, type Size } from "./runs.ts";

function errorTable(
  id: string,
  caption: string,
  entries: (sizes: Run["sizes"]) => [Setup, number | null][],
): Section<Size> {
  return {
    gives: [id],
    async run(study) {
      const rows = [];
      for (const [setup, published] of entries(study.sizes)) {
        const all = await runs(study, setup),
          of = (key: Exclude<keyof Outcome, "series">) => all.map((one) => one[key]);
        rows.push([
          nameOf(setup),
          setup.members ?? null,
          setup.block ?? null,
          published,
          mean(of("error")),
          all.length > 1 ? variance(of("error")) : null,
          mean(of("errorAtEnds")),
          setup.members ? mean(of("effectiveSize")) : null,
          sum(of("failures")),
          of("error").filter(Number.isNaN).length,
        ]);
      }
      const scores = ["Published", "Measured", "Its variance", "At block ends", "Effective size"];
      study.table(id, `${caption} Relative error in discharge, in percent, on the stand-in.`, {
        columns: ["Method", "Particles", "Block", ...scores, "Failed minimisations or maps", "Diverged"],
        rows,
      });
    },
  };
}

/** The published rows up to `most` particles, and a row for `most` itself. */
function upTo(
  most: number,
  make: (members: number) => Setup,
  published: Record<number, number>,
): [Setup, number | null][] {
  const counts = [...Object.keys(published).map(Number).filter((members) => members < most), most];
  return counts.map((members) => [make(members), published[members] ?? null]);
}

export const tables = [
  errorTable("table2", "Observations at every step.", ({ sirMembers, blockMembers }) => [
    [FORWARD, 23.36],
    ...upTo(sirMembers, sir, { 1: 10.87, 10: 10.41, 100: 10.28, 1000: 10.15 }),
    ...upTo(blockMembers, block, { 1: 8.03, 10: 7.74, 50: 7.55 }),
    [map(), 6.92],
  ]),
  errorTable("table3", "Observations every 10 steps.", ({ blockMembers }) => [
    ...upTo(blockMembers, (members) => block(members, 10, true), { 1: 14.31, 10: 13.88, 50: 13.68 }),
    [map(10, true), 11.72],
  ]),
  errorTable(
    "table4",
    "The length of a block.",
    () =>
      [[1, 10.89, 10.38], [5, 7.52, 6.2], [10, 7.74, 6.92], [20, 9.83, 8.96]].flatMap(
        ([steps, ofBlock, ofMap]): [Setup, number][] => [[block(10, steps), ofBlock], [map(steps), ofMap]],
      ),
  ),
];
