/** How the differences between levels decay, and the errors over time: figures 1, 2 and 4 to 6. */
import { type Figure, lineChart, PALETTE, panels, type Series } from "@sextant/sextant/plot";
import { brief, type Finding, listed, type Section } from "@sextant/sextant/report";
import { FLOOR, type Run, type SizeName, slope, within } from "./common.ts";
import { type Curve, type Hierarchy, hierarchy, type LevelsJob } from "./jobs.ts";

type Measure = "variance" | "correction";
type Named = Hierarchy & { name: string };

async function runsOf(
  study: Run,
  shared: Omit<LevelsJob, "seed" | "leastMembers">,
  variants: Record<string, Partial<LevelsJob>>,
): Promise<Named[]> {
  const seed = study.seed(shared.system);
  const jobs = Object.values(variants).map((variant) => ({ ...shared, seed, leastMembers: 1, ...variant }));
  return (await study.jobs(hierarchy, jobs)).map((run, k) => ({ ...run, name: Object.keys(variants)[k] }));
}

/** The order in the step, fitted over those of the levels `first` to `last` that have a variance. */
function rate({ levels }: Hierarchy, measure: Measure, first = 1, last = levels.length): number {
  const used = levels.slice(first - 1, last).filter(({ members }) => members > 1);
  return -slope(used.map((_, k) => k), used.map((level) => Math.log2(level[measure])));
}

const FLOORS = "Numbers in the legend are the least members on a level; printed sizes are the paper's.";

/** The runs that did not diverge. Each keeps its colour whichever others did. */
function drawn(runs: Named[]): (Named & { color: string })[] {
  return runs.map((run, k) => ({ ...run, color: PALETTE[k] })).filter(({ diverged }) => !diverged);
}

function decayChart(runs: Named[], measure: Measure, orders: number[]): Figure {
  const values = runs[0].levels.map((level) => level[measure]), x = values.map((_, k) => k + 1);
  const guides = orders.map((order): Series => ({
    name: `Order ${order}`,
    x,
    y: x.map((level) => values[0] / 2 ** (1 + order * (level - 1))),
    style: "dashed",
    color: order === 1 ? "#999999" : "black",
  }));
  const lines = drawn(runs).map(({ name, color, levels }): Series => ({
    name,
    color,
    y: levels.map((level) => level[measure]),
    style: "line-points",
  }));
  const label = measure === "variance" ? "Variance of fine − coarse, summed" : "|Mean of fine − coarse|, summed";
  return lineChart({
    x: "Level (each halves the step)",
    y: { label, log: true },
    width: 340,
    height: 260,
    series: [...lines, ...guides],
  });
}

function bothDecays(runs: Named[]): Figure {
  return panels([decayChart(runs, "variance", [2]), decayChart(runs, "correction", [1])], { columns: 2 });
}

function levelTable(study: Run, id: string, system: string, runs: Named[]): void {
  const caption = `${system}: time means on each level, and each ensemble's error norm against the truth. Two ` +
    "collapsed ensembles have a small variance however far apart they are.";
  study.table(id, caption, {
    columns: ["Run", "Level", "Members", "Variance", "|Mean difference|", "Error, fine", "Error, coarse"],
    rows: runs.flatMap(({ name, levels, baseError, diverged }) =>
      diverged ? [[`${name}: diverged`, "", "", "", "", "", ""]] : [
        [name, 0, "", "", "", baseError, ""],
        ...levels.map(({ members, variance, correction, fineError, coarseError }, k) => [
          name,
          k + 1,
          members,
          members > 1 ? variance : "",
          correction,
          fineError,
          coarseError,
        ]),
      ]
    ),
  });
}

/** The halves whose error norm is above that of the observations. */
function lostNote({ levels, curves, diverged }: Hierarchy): string {
  if (diverged) return diverged;
  const errors = levels.flatMap(({ fineError, coarseError }) => [fineError, coarseError]);
  const lost = errors.filter((error) => error > curves.observations.at(-1)!).length;
  return `${lost} of the ${errors.length} paired ensembles are further from the truth than the observations are.`;
}

const lorenz63: Section<SizeName> = {
  gives: ["fig1", "lorenz63-levels", "7a", "7b", "8a", "8b"],
  async run(study) {
    const { lorenz63Cycles: cycles, lorenz63Members: baseMembers } = study.sizes;
    const runs = await runsOf(study, { system: "lorenz63", cycles, members: 500, baseMembers, levels: 5 }, {
      "One plan, 32 or more": { leastMembers: FLOOR },
      "Each variable, 32 or more": { leastMembers: FLOOR, transportSupport: 0 },
      "One plan, printed sizes": {},
      "Each variable, printed sizes": { transportSupport: 0 },
    });
    study.figure(
      "fig1",
      "Lorenz-63: the variance of each level's differences, with one transport plan for the state or one for " +
        `each variable. ${FLOORS}`,
      decayChart(runs, "variance", [1, 2]),
    );
    levelTable(study, "lorenz63-levels", "Lorenz-63", runs);
    for (const [part, [whole, each]] of Object.entries({ a: runs.slice(0, 2), b: runs.slice(2) })) {
      const joint = rate(whole, "variance"), separate = rate(each, "variance");
      study.claim(`7${part}`, { measured: separate, holds: within(separate, 1.5, 2.5), note: lostNote(each) });
      const holds = within(joint, 0.5, 1.6) && joint < separate;
      study.claim(`8${part}`, { measured: joint, holds, note: lostNote(whole) });
    }
  },
};

const well: Section<SizeName> = {
  gives: ["fig2", "well-levels", "1", "10"],
  async run(study) {
    const runs = await runsOf(study, { system: "well", cycles: study.sizes.wellCycles, members: 10_000, levels: 7 }, {
      "Paired by rank": {},
      "Paired at random": { pairing: "random" },
    });
    study.figure(
      "fig2",
      "The double well: the differences between fine and coarse members on each level. Random pairs are a control.",
      bothDecays(runs),
    );
    levelTable(study, "well-levels", "The double well", runs);
    const alpha = rate(runs[0], "correction", 1, 6), beta = rate(runs[0], "variance", 1, 6);
    study.claim("1", { measured: listed([alpha, beta]), holds: within(alpha, 0.8, 1.2) && within(beta, 1.6, 2.3) });
    const control = rate(runs[1], "variance", 1, 6);
    study.claim("10", { measured: control, holds: control < 0.3 });
  },
};

function errorChart(runs: Named[], estimate: Curve, observations: Curve, label: string): Figure {
  const { curves } = runs[0];
  return lineChart({
    x: "Time",
    y: { label, log: true },
    series: [
      { name: "Observations", x: curves.time, y: curves[observations], style: "dashed", color: "black" },
      ...drawn(runs).map((run, k, all): Series => ({
        // The last may lie on the first.
        style: k > 0 && k === all.length - 1 ? "dashed" : "line",
        name: run.name,
        color: run.color,
        x: run.curves.time,
        y: run.curves[estimate],
      })),
    ],
  });
}

function ratesFinding(run: Hierarchy): Finding {
  const alpha = rate(run, "correction", 2, 8), beta = rate(run, "variance", 2, 8);
  const holds = within(alpha, 0.7, 1.3) && within(beta, 1.4, 2.4);
  return { measured: run.diverged ? "diverged" : listed([alpha, beta]), holds, note: lostNote(run) };
}

function stabilityFinding({ curves, diverged }: Hierarchy): Finding {
  if (diverged) return { measured: "diverged", holds: false, note: diverged };
  const observed = curves.observations.at(-1)!, last = curves.estimate.at(-1)!;
  const growth = last / curves.estimate[Math.ceil(curves.estimate.length / 2) - 1];
  return {
    measured: listed([observed, last, growth]),
    holds: Math.abs(observed / Math.sqrt(240) - 1) <= 0.02 && last < 0.7 * observed && growth <= 1.15,
    note: "The values are the observations' error, the filter's, and the filter's over its value at half time.",
  };
}

function secondMomentFinding({ curves, diverged }: Hierarchy): Finding {
  if (diverged) return { measured: "diverged", holds: false, note: diverged };
  const ratio = curves.estimateSquared.at(-1)! / curves.observationsSquared.at(-1)!;
  return { measured: ratio, holds: ratio < 1 };
}

const lorenz96: Section<SizeName> = {
  gives: ["fig4", "fig5", "fig6", "lorenz96-levels", "4a", "4b", "4c", "5a", "5b", "5c", "6a", "6b", "6c"],
  async run(study) {
    const { lorenz96Cycles: cycles, lorenz96Levels: levels } = study.sizes;
    const runs = await runsOf(study, { system: "lorenz96", cycles, members: 1000, levels }, {
      "32 or more, halved steps": { leastMembers: FLOOR },
      "Printed sizes, halved steps": {},
      "Printed sizes and steps": { printedSteps: true },
      "128 or more, halved steps": { leastMembers: 128, levels: study.sizes.largerLevels },
    });
    const left = runs.filter(({ diverged }) => diverged).map(({ name }) =>
      ` The run "${name}" diverged and is left out.`
    );
    const key = ` ${FLOORS}${left.join("")}`;
    study.figure("fig4", `Lorenz-96: the differences on each level.${key}`, bothDecays(runs));
    study.figure(
      "fig5",
      `Lorenz-96: the error against the truth.${key}`,
      errorChart(runs, "estimate", "observations", "Running RMS error norm"),
    );
    study.figure(
      "fig6",
      `Lorenz-96: the error of the second moment against the squared truth.${key}`,
      errorChart(runs, "estimateSquared", "observationsSquared", "Running RMS error norm of squares"),
    );
    levelTable(study, "lorenz96-levels", "Lorenz-96", runs);
    const [floored, halved, printed, larger] = runs;
    for (const [id, judge] of Object.entries({ 4: ratesFinding, 5: stabilityFinding, 6: secondMomentFinding })) {
      study.claim(`${id}a`, { ...judge(floored), note: `${lostNote(floored)} See ${id}c for larger ensembles.` });
      study.claim(`${id}c`, judge(larger));
      const finding = judge(printed), { measured, holds } = judge(halved);
      const value = typeof measured === "number" ? brief(measured) : measured;
      const other = `With the printed sizes and halved steps it ${holds ? "holds" : "misses"}: ${value}.`;
      study.claim(`${id}b`, { ...finding, note: `${finding.note ?? ""} ${other}`.trim() });
    }
  },
};

export const RATES: Section<SizeName>[] = [lorenz63, well, lorenz96];
