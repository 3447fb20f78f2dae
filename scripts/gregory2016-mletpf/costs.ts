/** Cost against accuracy, for the ETPF and the multilevel ETPF: figures 3 and 7. */
import { mean, sum } from "@sextant/sextant";
import { lineChart, type Series } from "@sextant/sextant/plot";
import { listed, type Section } from "@sextant/sextant/report";
import { FLOOR, type Run, type SizeName, slope, within } from "./common.ts";
import { path, type PathJob, type Problem } from "./jobs.ts";

const METHODS = { etpf: "ETPF", multilevel: "Multilevel ETPF" } as const;

/** One method at the accuracy 2^-`levels`. `error` is NaN if a run diverged. */
interface Point {
  levels: number;
  error: number;
  operations: number;
  comparisons: number;
  seconds: number;
  diverged: number;
}

interface Comparison {
  problem: Problem;
  reference: Pick<PathJob, "method" | "members" | "levels">;
  /** The first and the last number of levels. */
  range: [number, number];
  leastMembers: number;
  /** Another floor for the multilevel runs alone. */
  multilevelFloor?: number;
  repetitions: number;
}

/** The points of the ETPF, and those of the multilevel ETPF. */
async function compare(study: Run, comparison: Comparison): Promise<Point[][]> {
  const { problem, reference, range: [first, last], leastMembers, repetitions } = comparison;
  const shared = { ...problem, leastMembers };
  const [exact] = await study.jobs(path, [{ ...shared, ...reference, filterSeed: study.seed("reference") }]);
  const meanSquare = (means?: number[]) =>
    means && exact.means ? sum(means.map((value, k) => (value - exact.means![k]) ** 2)) / problem.cycles : NaN;
  const accuracies = Array.from({ length: last - first + 1 }, (_, k) => first + k), lines: Point[][] = [];
  for (const method of ["etpf", "multilevel"] as const) {
    const jobs = accuracies.flatMap((levels) =>
      Array.from({ length: repetitions }, (_, r) => {
        const floor = method === "multilevel" && comparison.multilevelFloor || leastMembers;
        const members = method === "multilevel" ? Math.max(floor, 4 ** levels) : 4 ** levels;
        return { ...shared, leastMembers: floor, method, members, levels, filterSeed: study.seed(method, levels, r) };
      })
    );
    const paths = await study.jobs(path, jobs);
    lines.push(accuracies.map((levels) => {
      const runs = paths.splice(0, repetitions);
      return {
        levels,
        error: Math.sqrt(mean(runs.map(({ means }) => meanSquare(means)))),
        operations: mean(runs.map((run) => run.operations)),
        comparisons: runs[0].comparisons,
        seconds: mean(runs.map((run) => run.seconds)),
        diverged: runs.filter(({ means }) => !means).length,
      };
    }));
  }
  return lines;
}

/** It is NaN unless each smaller ε gives a smaller error, since a line through errors that do not fall means nothing. */
function costSlope(points: Point[]): number {
  if (!points.every(({ error }, k) => k === 0 || error < points[k - 1].error)) return NaN;
  return slope(points.map(({ error }) => Math.log2(error)), points.map(({ operations }) => Math.log2(operations)));
}

function present(study: Run, figure: string, table: string, caption: string, lines: Point[][]): void {
  const names = Object.values(METHODS);
  const measured = lines.map((points, k): Series => ({
    name: names[k],
    x: points.map(({ error }) => error),
    y: points.map(({ operations }) => operations),
    style: "line-points",
  }));
  const guides = [3, 2].map((order, k): Series => {
    const { error, operations } = lines[k].at(-1)!, x = [error, lines[k][0].error];
    const y = x.map((value) => operations * (error / value) ** order);
    return { name: `Slope −${order}`, x, y, style: "dashed", color: k ? "black" : "#999999" };
  });
  const axes = { x: { label: "RMSE against the reference", log: true }, y: { label: "Operations", log: true } };
  const chart = lineChart({ ...axes, width: 420, height: 300, series: [...measured, ...guides] });
  const falling = lines.every((points) => Number.isFinite(costSlope(points)));
  const warning = falling ? "" : " A line that turns back has errors that do not fall with ε, and so no slope.";
  study.figure(
    figure,
    `${caption} Each point is one target accuracy ε, and the smallest is at the top.${warning}`,
    chart,
  );
  study.table(table, `${caption} Comparisons are the nominal N log₂ N of a sort, and are not among the operations.`, {
    columns: ["Filter", "1 / ε", "Members", "Levels", "RMSE", "Operations", "Comparisons", "Seconds", "Diverged"],
    rows: lines.flatMap((points, k) =>
      points.map(({ levels, error, operations, comparisons, seconds, diverged }) => {
        return [names[k], 2 ** levels, 4 ** levels, levels, error, operations, comparisons, seconds, diverged];
      })
    ),
  });
}

/** At the smallest ε: the ETPF's cost over the multilevel one's, and the multilevel error over the ETPF's. */
function atFinest(lines: Point[][]): { saving: number; errorRatio: number } {
  const [single, multilevel] = lines.map((points) => points.at(-1)!);
  return { saving: single.operations / multilevel.operations, errorRatio: multilevel.error / single.error };
}

const publishedSlopes = ([single, multilevel]: number[]) =>
  within(single, -3.5, -2.5) && within(multilevel, -2.4, -1.6);

const well: Section<SizeName> = {
  gives: ["fig3", "well-costs", "2", "3"],
  async run(study) {
    const { wellCycles: cycles, wellAccuracy, repetitions } = study.sizes;
    const lines = await compare(study, {
      problem: { system: "well", cycles, seed: study.seed("well") },
      // The noise of one step spans a little over one node.
      reference: { method: "grid", members: Math.ceil(100 * 2 ** ((wellAccuracy + 1) / 2)), levels: wellAccuracy + 1 },
      range: [2, wellAccuracy],
      leastMembers: 1,
      repetitions,
    });
    present(study, "fig3", "well-costs", "The double well: cost against the error from a grid filter's mean.", lines);
    const slopes = lines.map(costSlope), { saving, errorRatio } = atFinest(lines);
    study.claim("2", { measured: listed(slopes), holds: publishedSlopes(slopes) });
    study.claim("3", { measured: listed([saving, errorRatio]), holds: saving >= 5 && within(errorRatio, 0.5, 2) });
  },
};

const NO_SLOPE =
  "Errors that do not fall with ε have no slope. In long runs the levels of 32 members lose the truth, " +
  "as in claims 4a to 6a.";

const lorenz96: Section<SizeName> = {
  gives: [
    "fig7",
    "lorenz96-costs",
    "fig7-multilevel",
    "lorenz96-costs-multilevel",
    "fig7-larger",
    "lorenz96-costs-larger",
    "9a",
    "9b",
    "9c",
    "9d",
    "11",
  ],
  async run(study) {
    const { costCycles: cycles, costAccuracy, referenceMembers, referenceLevels } = study.sizes;
    const against = (reference: Comparison["reference"], multilevelFloor?: number) =>
      compare(study, {
        problem: { system: "lorenz96", cycles, seed: study.seed("lorenz96") },
        reference,
        range: [3, costAccuracy],
        leastMembers: FLOOR,
        multilevelFloor,
        repetitions: 1,
      });
    const single = { method: "etpf", members: 4 ** (costAccuracy + 1), levels: costAccuracy + 1 } as const;
    const fromSingle = await against(single), larger = await against(single, 128);
    const fromMultilevel = await against({ method: "multilevel", members: referenceMembers, levels: referenceLevels });
    const caption = (reference: string) => `Lorenz-96, reduced: cost against the error from a large ${reference}.`;
    present(study, "fig7", "lorenz96-costs", caption("ETPF, as in the paper"), fromSingle);
    present(study, "fig7-multilevel", "lorenz96-costs-multilevel", caption("multilevel ETPF"), fromMultilevel);
    present(study, "fig7-larger", "lorenz96-costs-larger", caption("ETPF, with 128 members or more a level"), larger);

    const errors = (points: Point[]) => listed(points.map(({ error }) => error));
    const slopes = fromMultilevel.map(costSlope), { saving, errorRatio } = atFinest(fromSingle);
    study.claim("9a", {
      measured: listed([...slopes, saving]),
      holds: slopes[0] <= slopes[1] - 0.5 && saving > 1,
      note: `The ETPF's errors from this reference are ${errors(fromMultilevel[0])}. ${NO_SLOPE}`,
    });
    study.claim("9b", {
      measured: listed(fromSingle.map(costSlope)),
      holds: publishedSlopes(fromSingle.map(costSlope)),
      note: `The multilevel errors from this reference are ${errors(fromSingle[1])}. ${NO_SLOPE}`,
    });
    const own = [costSlope(fromSingle[0]), slopes[1]];
    study.claim("9c", { measured: listed(own), holds: own[0] <= own[1] - 0.5, note: NO_SLOPE });
    study.claim("9d", { measured: errors(larger[1]), holds: within(costSlope(larger[1]), -2.4, -1.6) });
    study.claim("11", {
      measured: errorRatio,
      holds: errorRatio <= 2,
      note:
        "Levels that lose the truth dominate this ratio, and a bias remains without them. Pairing by rank gives each coarse ensemble the fine one's dependence between variables, so the sum does " +
        "not telescope. In a trial of 40 cycles, 1000 and 4000 members were 1.34 and 1.43 from the ETPF; without " +
        "pairing again they were 1.90 and 0.76, but the variances did not fall with the level.",
    });
  },
};

export const COSTS: Section<SizeName>[] = [well, lorenz96];
