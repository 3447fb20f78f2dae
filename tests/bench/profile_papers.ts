/**
 * Profiles a costly part of each paper whose `--full` run takes over a minute, or of those named, and prints the share
 * of its time that is in kernels. Long jobs get fewer cycles; the sizes of states and ensembles are those of `--full`,
 * except where noted.
 *
 *     deno run -A tests/bench/profile_papers.ts [PAPER…]
 */
import { fileURLToPath } from "node:url";
import { formatTable } from "../../lib/report/html.ts";

const SECONDS = 4, PROFILER = fileURLToPath(import.meta.resolve("./profile.ts"));

/** At the full truncations the spin-up alone is too long. The search for neighbours weighs more on this small grid. */
const SMALL_SPHERE = { truncation: 10, truthTruncation: 10, days: 4 };

/** For each paper, the part and its `--set` values. */
const CHOICES = {
  "aitelfquih2019-inflation": ["table3"],
  "bach2021-model-error": ["fig2", { partialCycles: 5000 }],
  "chen2020-lwenkf": ["fig10"],
  "chorin2013-implicit": ["fig2"],
  // A smaller fine grid only shortens the preparation. The filter runs on the coarse one.
  "cotter2020-salt": ["3", {
    cycles: 8,
    rankCycles: 8,
    imperfectCycles: 8,
    snapshots: 50,
    fineCells: 128,
    spinUpCells: 32,
  }],
  "evensen1994-enkf": ["fig10"],
  "gregory2016-mletpf": ["fig1", { lorenz63Cycles: 160 }],
  "guillot2025-pf-enkf": ["table1"],
  "harlim2006-letkf": ["ch5-lekf", { tuningDays: 1 }],
  "lang2022-srsw": ["fig12", { fiveStationSteps: 5, steps: 5 }],
  "lingala2012-hhpf": ["table1", { cycles: 42, largeCycles: 42 }],
  "majda2012-ch02-03-kalman": ["fig3.1"],
  "majda2012-ch04-07-fourier": ["text7.a"],
  "majda2012-ch08-regimes": ["fig8.8"],
  "majda2012-ch09-11-ensemble": ["9b"],
  "majda2012-ch10-slowfast": ["fig10.15"],
  "majda2012-ch12-linear-models": ["table12.1", { climateTime: 500, cycles: 1000, ensembleCycles: 1000 }],
  "majda2012-ch13-14-spekf": ["fig14.15", { gaugeCycles: 20, tracerTime: 200 }],
  "majda2012-ch15-particles": ["table15.2"],
  "mitchell2015-unresolved": ["fig4"],
  "penny2016-lpf": ["fig5", { sweepCycles: 100 }],
  "potthast2019-lapf": ["fig1", SMALL_SPHERE],
  "rafiee2013-channels": ["table2", { steps: 200, repetitions: 1, largeRepetitions: 1 }],
  "robinson2019-smoothed": ["table4.1-small", { smallDropped: 10, smallScored: 10 }],
  "rojahn2022-lmcpf": ["table1", SMALL_SPHERE],
  "sakov2018-asynchronous": ["l96-async"],
  "slivinski2015-lagrangian": ["cov"],
  "tamang2022-enrda": ["fig7", { sweepDays: 6, tuningWidths: 1 }],
  "zhu2018-iewpf": ["fig5"],
};

/** A row of the table, from what profile.ts prints. */
function profiled(paper) {
  const [part, sizes = {}] = CHOICES[paper];
  const settings = Object.entries(sizes).flatMap(([name, value]) => ["--set", `${name}=${value}`]);
  const args = ["run", "-A", "--no-check", PROFILER, paper, part, "--seconds", `${SECONDS}`, ...settings];
  const { stdout } = new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).outputSync();
  const text = new TextDecoder().decode(stdout), found = text.match(/([\d.]+)% of ([\d.]+) s in kernels/);
  if (!found) throw new Error(`Cannot profile ${part} of ${paper}.`);
  const costliest = text.match(/^\s*([\d.]+) +(?!kernel in| )(.*?) *$/m);
  return [paper, part, Number(found[1]), Number(found[2]), costliest && `${costliest[2]}, ${costliest[1]}%`];
}

const papers = Deno.args.length ? Deno.args : Object.keys(CHOICES);
const unknown = papers.find((paper) => !Object.hasOwn(CHOICES, paper));
if (unknown) throw new Error(`Cannot profile ${unknown}: choose from ${Object.keys(CHOICES).join(", ")}.`);
const columns = ["Paper", "Part", "% in kernels", "Seconds", "Costliest outside them"];
console.log(formatTable({ columns, rows: papers.map(profiled) }));
