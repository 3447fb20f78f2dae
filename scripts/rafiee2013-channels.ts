/** Reproduces Rafiee, Barrau and Bayen (2013): optimal SIR, implicit sampling and MAP in a network of channels. */
import { sum, symmetricEigen, tabulate } from "@sextant/sextant";
import {
  asPublished,
  type Claim,
  listed,
  ourCheck,
  type Paper,
  reproduce,
  type Section,
} from "@sextant/sextant/report";
import { CHANNELS, DISTORTION, NOISE_BAND } from "./rafiee2013-channels/delta.ts";
import { figures } from "./rafiee2013-channels/figures.ts";
import { oneStepGaps } from "./rafiee2013-channels/identity.ts";
import { trial } from "./rafiee2013-channels/jobs.ts";
import { block, errors, FORWARD, map, nameOf, sir, type Size } from "./rafiee2013-channels/runs.ts";
import { tables } from "./rafiee2013-channels/tables.ts";

const facts: Section<Size> = {
  gives: ["1", "7", "9"],
  run(study) {
    const metres = 0.3048 * sum(CHANNELS.map(({ length }) => length)),
      ends = CHANNELS.flatMap(({ from, to }) => [from, to]);
    const junctions = new Set(ends.filter((node, k) => ends.indexOf(node) < k)).size;
    const points = sum(CHANNELS.map(({ length }) => Math.floor(length / 900) + 1));
    study.claim("1", {
      measured: `${metres.toFixed(1)} m, ${CHANNELS.length} channels, ${junctions} junctions`,
      holds: Math.abs(metres - 38420) <= 1 && CHANNELS.length === 19 && junctions === 10,
      note: `Cells of at least 900 ft give ${points} points, where the paper reports 204 cells.`,
    });
    const gaps = oneStepGaps(study.seed("identity"));
    study.claim("7", { measured: Math.max(...gaps), holds: gaps.every((gap) => gap < 1e-8) });
    const least = [5, 6, 18, 204].map((size) =>
      symmetricEigen(tabulate(size, size, (i, j) => NOISE_BAND[Math.abs(i - j)] ?? 0)).values[size - 1]
    );
    study.claim("9", {
      measured: `least eigenvalues ${listed(least)} on 5, 6, 18 and 204 cells`,
      holds: least[0] > 0 && least.slice(1).every((value) => value < 0),
    });
  },
};

const oneParticle: Section<Size> = {
  gives: ["2"],
  async run(study) {
    const [forward, one] = await errors(study, FORWARD, sir(1));
    study.claim("2", { measured: one / forward, holds: one < 0.85 * forward });
  },
};

const orderings: Section<Size> = {
  gives: ["3", "4", "5", "5b", "6", "8", "8b"],
  full: true,
  async run(study) {
    const { sirMembers, blockMembers } = study.sizes;
    const [forward, one, many, ten] = await errors(study, FORWARD, sir(1), sir(sirMembers), block(10));
    study.claim("3", {
      measured: many / one,
      holds: many <= one && many > 0.8 * one,
      note:
        "This is marginal: the error hardly depends on the number of particles (table 2). The stand-in's error is a " +
        "bias far above the assumed noise, so the sampling error that more particles remove is a small part of it (compare 5b).",
    });
    study.claim("4", { measured: listed([ten, many]), holds: ten < many });
    const pairs = await errors(study, map(), block(blockMembers), map(10, true), block(blockMembers, 10, true));
    const [denseMap, dense, sparseMap, sparse] = pairs;
    const [forgetful] = await errors(study, { ...map(), forgetful: true });
    const unbiased = await errors(study, ...[map(), block(10)].map((setup) => ({ ...setup, unbiased: true })));
    study.claim("5", {
      measured: listed(pairs),
      holds: denseMap <= dense && sparseMap <= sparse,
      note: "MAP carries a covariance that assumes white model noise, while the stand-in's error is a bias. Started " +
        `in each window with no uncertainty, as a particle is, its dense error is ${listed([forgetful])}. See also 5b.`,
    });
    study.claim("5b", { measured: listed(unbiased), holds: unbiased[0] <= unbiased[1] });
    study.claim("6", { measured: listed([forward, sparse, dense]), holds: forward > sparse && sparse > dense });
    const lengths = await errors(study, block(10, 5), block(10, 1), map(5), map(1));
    study.claim("8", { measured: listed(lengths), holds: lengths[0] < lengths[1] && lengths[2] < lengths[3] });
    study.claim("8b", { measured: listed(await errors(study, block(10, 20), map(20))), holds: "reported" });
  },
};

const timing: Section<Size> = {
  gives: ["table5", "10"],
  async run(study) {
    const setups = [sir(10), sir(50), sir(500), block(10), block(50), map()],
      paper = [0.14, 0.54, 5.16, 5.24, 25.57, 0.55];
    const timed = await study.jobs(
      trial,
      setups.map((setup) => ({ ...setup, steps: 100, seed: study.seed("timing") })),
    );
    const seconds = timed.map(({ secondsPerStep }) => secondsPerStep);
    study.table("table5", "Milliseconds of wall time for a step, over 100 steps. The paper's machine ran at 2.6 GHz.", {
      columns: ["Method", "Particles", "Published", "Measured"],
      rows: setups.map((setup, k) => [nameOf(setup), setup.members ?? null, 1000 * paper[k], 1000 * seconds[k]]),
    });
    study.claim("10", {
      measured: listed([Math.log10(seconds[2] / seconds[1]), Math.log(seconds[4] / seconds[3]) / Math.log(5)]),
      holds: "reported",
      note: "Times vary with the machine's load. Block sampling shares one Hessian among its particles.",
    });
  },
};

function ordering(statement: string, published: Claim["published"], full = true): Claim {
  return asPublished(statement, published, { standIn: true, full });
}

export const paper: Paper<Size> = {
  id: "rafiee2013-channels",
  title: "State estimation in large-scale open channel networks using sequential Monte Carlo methods",
  citation: "Rafiee, Barrau and Bayen (2013), Water Resources Research 49, doi:10.1029/2011WR011608",
  notes: [
    "Every run is a stand-in. The network, time step, gauges and noise levels are the paper's, but its truth and " +
    "boundary data came from the DSM2 model and are not given. Orderings can be compared; percentages cannot. " +
    "Figure 6, of DSM2 against field gauges, cannot be reproduced.",
    "Our truth has Manning's n of 0.035 against the model's 0.025, and widths and depths off by up to " +
    `${100 * DISTORTION}%, a setting fitted so that the forward error is near the paper's. Sections are rectangles, ` +
    "and an intake at node 11 stands for the reservoir at node 12. Boundary errors are independent in each step; " +
    "drawn every 15 minutes, they put the forward error near 60% even with the table's own widths and depths.",
    "The published process covariance is indefinite, so each channel's eigenvalues are raised to 0.01. Depths get no " +
    "noise, so the unknowns are the whitened noises. Minimisations are Gauss-Newton, stop 0.05 standard deviations " +
    "from the minimum, and share one Hessian among the particles of a window.",
    "The implicit filter, block sampling and MAP are scored on smoothed paths, which use later observations of their " +
    "block. The tables also give the error at block ends. Particles are resampled when half are effective. " +
    "Repetitions differ in observation errors and draws; MAP runs once, on the first one's observations.",
  ],
  jobs: import.meta.resolve("./rafiee2013-channels/jobs.ts"),
  sizes: {
    repetitions: { quick: 1, full: 10, about: "Runs of each method with up to 10 particles." },
    largeRepetitions: { quick: 1, full: 10, about: "Runs of each method with more particles." },
    steps: { quick: 720, full: 6000, about: "Steps of 15 s; 3000 are one tide." },
    sirMembers: { quick: 10, full: 1000, about: "The most particles of optimal SIR." },
    blockMembers: { quick: 10, full: 50, about: "The most particles of the implicit filter and of block sampling." },
  },
  claims: {
    1: asPublished("The network has 38,420 ± 1 m in 19 channels, and 10 junctions.", 38420),
    2: ordering("Optimal SIR with one particle has under 0.85 of the forward error.", 0.47, false),
    3: ordering("With 1000 particles, optimal SIR has between 0.8 and 1 of its error with one.", 0.93),
    4: ordering("Block sampling with 10 particles has less error than optimal SIR with 1000.", "7.74, 10.15"),
    5: ordering(
      "MAP has no more error than 50 implicit particles, with dense and then with sparse observations.",
      "6.92, 7.55, 11.72, 13.68",
    ),
    "5b": ourCheck(
      "Where the truth is the filters' own model with its noise, MAP has no more error than block sampling with 10 particles.",
      { standIn: true, full: true },
    ),
    6: ordering(
      "The error falls from the forward run to the implicit filter with sparse observations, and to block sampling.",
      "23.36, 13.68, 7.55",
    ),
    7: ourCheck("Blocks of one step have the optimal proposal's mean, covariance and weights, within 1e-8."),
    8: ordering("Blocks of 5 steps beat blocks of 1, for block sampling and then for MAP.", "7.52, 10.89, 6.20, 10.38"),
    "8b": ordering(
      "The errors of block sampling and MAP with blocks of 20 steps, which rise in the paper.",
      "9.83, 8.96",
    ),
    9: ourCheck("The published process covariance is indefinite on 6 or more cells."),
    10: ordering(
      "The log-log slope of time against particles, for optimal SIR and block sampling.",
      "0.98, 0.98",
      false,
    ),
  },
  sections: [facts, oneParticle, ...tables, orderings, timing, figures],
};

if (import.meta.main) Deno.exit(await reproduce(paper));
