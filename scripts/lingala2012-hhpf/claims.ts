/** The claims, and the sections that settle them. */
import { asPublished, brief, type Claim, judged, listed, ourCheck, type Section } from "@sextant/sextant/report";
import { type Cell, cells, meanOf, onCommonRuns, relative, type Run, type SizeName, three } from "./cells.ts";
import { MEMBERS } from "./tables.ts";

const claim = (statement: string, published: Claim["published"], more?: Pick<Claim, "full" | "standIn">): Claim =>
  asPublished(statement, published, { standIn: true, ...more });
const ours = (statement: string, published?: Claim["published"]): Claim =>
  ourCheck(statement, { published, full: true, standIn: true });
const FULL = { full: true };

export const CLAIMS: Record<string, Claim> = {
  "1": claim("With 2 particles, the optimized HHPF's E is 0.9 to 1.3 times the observations'.", "slightly worse"),
  "2": claim("With 2 particles the direct HHPF loses the truth: E is over 3 times the observations'.", "lost"),
  "3": claim("With 100 particles, the optimized HHPF's E is under 0.85 times the observations'.", "better"),
  "4a": claim("The optimized HHPF has a lower E than the direct one at every size from 2 to 400.", "lower", FULL),
  "4b": claim(
    "With 100 particles, the direct HHPF's E is at least 0.95 times the observations'.",
    "at best equal",
    FULL,
  ),
  "5": claim(
    "The optimized HHPF's E falls over 2, 20 and 100 particles, and changes by under 15% to 400.",
    "falls",
    FULL,
  ),
  "6": claim(
    "With 100 members the EnKF has the lowest E, and the optimized HHPF is within 25% of the PF.",
    "EnKF best",
    FULL,
  ),
  "7a": claim("With 2 particles, the PF's E over the observations' is below 1.", "good"),
  "7b": claim("With 20 particles, the PF's E over the observations' is below 1.", "better"),
  "8a": claim(
    "Sparse network, 20 particles: on observed variables the optimized HHPF's E is 0.9 to 1.3 times the observations'.",
    "equal",
    FULL,
  ),
  "8b": claim("With 100 particles that ratio is 0.75 to 1.1.", "equal", FULL),
  "9a": ours(
    "Sparse network, 100 particles: the optimized HHPF's RMS error on hidden variables is under 0.75 of the climate's spread.",
  ),
  "9b": claim(
    "Sparse network: E rises from the EnKF with 100 members to the optimized HHPF with 100 and the direct one with 400.",
    "in that order",
    FULL,
  ),
  "10": claim(
    "In a cycle, a member takes 96 micro steps in the HHPF, and 128 in the PF and the EnKF.",
    "96, 128, 128",
    {
      standIn: false,
    },
  ),
  "11": claim(
    "The direct HHPF with 600 particles matches the optimized one with 100: the ratio of E is under 1.15.",
    "equal",
    FULL,
  ),
  "12": claim("With 20 members, both the PF and the EnKF have a lower E than the optimized HHPF.", "both lower", FULL),
  "13": claim("With 400 particles the optimized HHPF matches the PF: the ratio of E is under 1.15.", "equal", FULL),
  "14": claim(
    "Sparse network, 20 members: on observed variables, the PF's and the EnKF's E over the observations' are below 1.",
    "slightly better",
    FULL,
  ),
  "15": claim("Sparse network, 100 particles: the optimized HHPF's E is within 25% of the PF's.", "equal", FULL),
  "16": claim(
    "Sparse network: on observed variables, the direct HHPF's E over the observations' is above 1 with 400 and 800 particles.",
    "worse",
    FULL,
  ),
  "17": claim(
    "The run times of the PF and the EnKF over that of the optimized HHPF, with 100 members.",
    "16.2, 6.87",
    FULL,
  ),
};

const between = (low: number, high: number) => (value: number) => value >= low && value <= high;

/** What the EnKF with 20 members scores when it is given what the paper does not mention. */
async function remedies(study: Run, sparse: boolean, score: (cell: Cell) => number): Promise<string> {
  const tried = [{ inflation: 1.05 }, { inflation: 1.15 }, { support: 8 }];
  const found = await cells(study, tried.map((remedy) => ({ method: "enkf", members: 20, sparse, remedy })));
  return `With inflation of 1.05 or 1.15, or with a taper of support 8, the EnKF's value is ${
    listed(found.map(score))
  }.`;
}

const smallEnsembles: Section<SizeName> = {
  gives: ["1", "2", "3", "7a", "7b", "10"],
  async run(study) {
    const [optimized, direct, nudged, hundred] = await cells(study, [
      { method: "optimized", members: 2 },
      { method: "direct", members: 2 },
      { method: "nudged", members: 2 },
      { method: "optimized", members: 100 },
    ]);
    const twenty = await three(study, 20), steps = twenty.map((cell) => meanOf(cell, "microSteps"));
    study.claim("1", judged(relative(optimized), between(0.9, 1.3)));
    study.claim("2", judged(relative(direct), (ratio) => ratio > 3));
    study.claim("3", judged(relative(hundred), (ratio) => ratio < 0.85));
    study.claim("7a", judged(relative(nudged), (ratio) => ratio < 1));
    study.claim("7b", {
      ...judged(relative(twenty[1]), (ratio) => ratio < 1),
      note: `Its weights collapse in ${brief(100 * meanOf(twenty[1], "collapsed"))}% of cycles.`,
    });
    study.claim("10", { measured: listed(steps), holds: steps.join() === "96,128,128" });
  },
};

const fullNetwork: Section<SizeName> = {
  gives: ["4a", "4b", "5", "6", "11", "12", "13", "17"],
  full: true,
  async run(study) {
    const optimized = await cells(study, MEMBERS.map((members) => ({ method: "optimized", members })));
    const direct = await cells(study, MEMBERS.map((members) => ({ method: "direct", members })));
    const at = (members: number) => optimized[MEMBERS.indexOf(members)];
    const ratios = optimized.map((cell, k) => meanOf(cell) / meanOf(direct[k]));
    study.claim("4a", { measured: `ratios of ${listed(ratios)}`, holds: ratios.every((ratio) => ratio < 1) });
    study.claim("4b", judged(relative(direct[MEMBERS.indexOf(100)]), (ratio) => ratio >= 0.95));

    const [most, nudged] = await cells(study, [{ method: "direct", members: 600 }, { method: "nudged", members: 400 }]);
    const [e100, e400, eDirect, eNudged] = onCommonRuns([at(100), at(400), most, nudged]);
    const falling = [2, 20, 100].map((members) => meanOf(at(members)));
    study.claim("5", {
      measured: `${listed(falling)}; then a factor of ${brief(e400 / e100)}`,
      holds: falling[0] > falling[1] && falling[1] > falling[2] && Math.abs(e400 / e100 - 1) < 0.15,
    });
    const [quiet] = await cells(study, [{ method: "direct", members: 600, variant: { ownNoise: true } }]);
    study.claim("11", {
      measured: eDirect / e100,
      holds: eDirect / e100 < 1.15,
      note: `With ${listed(MEMBERS)} particles the direct filter's E is ${
        listed(direct.map((cell) => meanOf(cell)))
      }. Its weights still collapse in ${
        brief(100 * meanOf(most, "collapsed"))
      }% of cycles with 600. With the truth's noise in place of the fitted one, E with 600 is ${brief(meanOf(quiet))}.`,
    });
    study.claim("13", { measured: e400 / eNudged, holds: e400 / eNudged < 1.15 });

    const order = "The values are E of the optimized HHPF, the PF and the EnKF.";
    const hundred = await three(study, 100), [hhpf, pf, kalman] = hundred.map((cell) => meanOf(cell));
    study.claim("6", {
      measured: listed([hhpf, pf, kalman]),
      holds: kalman < Math.min(hhpf, pf) && Math.abs(hhpf / pf - 1) < 0.25,
      note: order,
    });
    const twenty = (await three(study, 20)).map((cell) => meanOf(cell));
    study.claim("12", {
      measured: listed(twenty),
      holds: Math.max(twenty[1], twenty[2]) < twenty[0],
      note:
        `${order} As in the paper, the EnKF has no localization or inflation, and fewer members than observations. Its comparison with the HHPF is marginal. ${await remedies(
          study,
          false,
          (cell) => meanOf(cell),
        )}`,
    });
    study.claim("17", {
      measured: listed(hundred.slice(1).map((cell) => meanOf(cell, "seconds") / meanOf(hundred[0], "seconds"))),
      holds: "reported",
      note:
        "The work differs by a factor of 1.47: 96 steps of 360 variables against 128 of 396. The rest is implementation and load.",
    });
  },
};

const sparseNetwork: Section<SizeName> = {
  gives: ["8a", "8b", "9a", "9b", "14", "15", "16"],
  full: true,
  async run(study) {
    const twenty = await three(study, 20, true), [optimized, nudged, kalman] = await three(study, 100, true);
    const direct = await cells(study, [400, 800].map((members) => ({ method: "direct", members, sparse: true })));
    study.claim("8a", judged(relative(twenty[0], "observed"), between(0.9, 1.3)));
    study.claim("8b", judged(relative(optimized, "observed"), between(0.75, 1.1)));
    study.claim("9a", judged(optimized.runs.map((run) => run.hiddenRms / run.climateStd), (ratio) => ratio < 0.75));
    const rising = onCommonRuns([kalman, optimized, direct[0]]);
    study.claim("9b", { measured: listed(rising), holds: rising[0] < rising[1] && rising[1] < rising[2] });
    const [baselines, directs] = [twenty.slice(1), direct].map((row) =>
      row.map((cell) => meanOf(cell, "observed") / meanOf(cell, "observations"))
    );
    study.claim("14", {
      measured: listed(baselines),
      holds: baselines.every((ratio) => ratio < 1),
      note: "The EnKF has no localization or inflation, and the PF has the pull that it has on the full network. " +
        `The EnKF blew up on ${twenty[2].runs.filter(({ diverged }) => diverged).length} of ${
          twenty[2].runs.length
        } truths. ` +
        await remedies(study, true, (cell) => meanOf(cell, "observed") / meanOf(cell, "observations")),
    });
    const ratio = meanOf(optimized) / meanOf(nudged);
    study.claim("15", {
      measured: ratio,
      holds: Math.abs(ratio - 1) < 0.25,
      note: `On hidden variables the RMS errors are ${
        listed([optimized, nudged].map((cell) => meanOf(cell, "hiddenRms")))
      }, ` +
        `and the climate's spread is ${
          brief(meanOf(nudged, "climateStd"))
        }. The paper gives no formula for its PF's pull.`,
    });
    study.claim("16", { measured: listed(directs), holds: directs.every((ratio) => ratio > 1) });
  },
};

export const CHECKS: Section<SizeName>[] = [smallEnsembles, fullNetwork, sparseNetwork];
