/** Section 15.3.2: rare, precise observations of part of Lorenz-63. */
import { lineChart, type LineChartOptions, panels } from "@sextant/sextant/plot";
import { listed, type Section } from "@sextant/sextant/report";
import { compared } from "../shared/comparison.ts";
import {
  type Design,
  medianScores,
  METHODS,
  pathChart,
  percent,
  ratios,
  repetition,
  type Run,
  type SizeName,
  SPARSE,
  STAGES,
  VARIABLES,
  within,
} from "./common.ts";
import { lastScenes, type Method } from "./jobs.ts";

/** The book's posterior errors of the MEPF and of the RHF. */
const BOOK: Record<string, number[][]> = {
  x: [[0.1, 9.16, 8.47], [0.3, 8.92, 8.42]],
  y: [[0.67, 0.09, 0.88], [1.09, 0.14, 1.52]],
  z: [[8, 9.11, 0.23], [8.07, 9.09, 0.27]],
  xy: [[0.08, 0.09, 0.26], [0.16, 0.16, 0.47]],
  yz: [[0.59, 0.14, 0.09], [1.1, 0.18, 0.16]],
  xz: [[0.47, 6.99, 0.29], [0.29, 7.44, 0.26]],
};
const NETWORKS = Object.keys(BOOK), WITH_Y = ["y", "xy", "yz"];
const PARTICLE_METHODS = METHODS.slice(0, 2), [MEPF, RHF, EAKF] = [0, 1, 2];
const MEMBERS = [3, 5, 10, 25, 50];

function design(study: Run, method: Method, network: string, members = 50): Design {
  return { ...SPARSE, method, network, members, cycles: study.sizes.cycles };
}

type Errors = (network: string, method: number) => number[];

function judgeNetworks(study: Run, errors: Errors): void {
  const printed: Errors = (network, method) => BOOK[network][method];
  const unobserved = (of: Errors) => [MEPF, RHF].flatMap((m) => [...of("x", m).slice(1), ...of("z", m).slice(0, 2)]);
  study.claim("3a", {
    measured: listed(unobserved(errors)),
    holds: within(0.1, unobserved(errors), unobserved(printed)),
  });
  const lostY = [MEPF, RHF].map((m) => errors("xz", m)[1]);
  study.claim("3b", { measured: listed(lostY), holds: lostY.every((error) => error >= 6 && error <= 8) });
  for (const [id, network, share] of [["4a", "xy", 0.35], ["4b", "y", 0.4]] as const) {
    const found = errors(network, MEPF);
    study.claim(id, {
      measured: listed(found),
      holds: within(share, found, printed(network, MEPF)),
      note: id === "4b" ? "Marginal: the error in z is near its limit of 1.23." : "",
    });
  }
  const withY = (of: Errors, method: number) => WITH_Y.flatMap((network) => of(network, method));
  const rhf = withY(errors, RHF),
    overPrint = ratios(rhf, withY(printed, RHF)),
    overRhf = ratios(withY(errors, MEPF), rhf);
  study.claim("5a", { measured: listed(overPrint), holds: overPrint.every((ratio) => ratio <= 1.3) });
  study.claim("5b", { measured: listed(overRhf), holds: "reported" });
  const wins = overRhf.filter((ratio) => ratio < 1).length;
  study.claim("5c", {
    measured: wins,
    holds: wins === overRhf.length,
    note: "Our MEPF is near the book's and our RHF is better than the book's, so the two come out about level.",
  });
  study.claim("5d", {
    measured: listed(overPrint),
    holds: within(0.4, rhf, withY(printed, RHF)),
    note: "Ours are lower. They depend on remedy A, whose scale the book leaves open. In runs of 2000 cycles, a " +
      "threshold of 1e-8 raised them a little, and without the remedy the RHF lost track on all three networks.",
  });
  const lost = NETWORKS.filter((network) => errors(network, EAKF).some((error) => error > 2));
  study.claim("11", {
    measured: lost.join(", ") || "none",
    holds: lost.length > NETWORKS.length / 2,
    note: "On y, xy, yz and xz it beats both particle filters. Without inflation, in runs of 2000 cycles, it lost " +
      "only the networks x and z.",
  });
}

const networks: Section<SizeName> = {
  gives: ["table15.2", "3a", "3b", "4a", "4b", "5a", "5b", "5c", "5d", "10", "11"],
  async run(study) {
    const designs = NETWORKS.flatMap((network) => METHODS.map((method) => design(study, method, network)));
    designs.push({ ...design(study, "RHF", "x"), regression: true });
    const found = await medianScores(study, designs);
    study.table("table15.2", "Posterior RMS errors of x, y, z: observed every 0.25, error variance 0.01, 50 members.", {
      columns: ["Observed", "Filter", "Errors", "Errors, book", "Remedies A, B, C (%)", "Overflows"],
      rows: designs.map(({ network, method, regression }, k) => [
        network,
        regression ? "RHF with regression" : method,
        listed(found[k].posterior),
        regression ? "" : listed(BOOK[network][METHODS.indexOf(method)] ?? []),
        method === "EAKF" ? "" : listed(found[k].remedies.map(percent)),
        found[k].overflows,
      ]),
    });
    judgeNetworks(study, (network, method) => found[NETWORKS.indexOf(network) * METHODS.length + method].posterior);
    const regressed = found.at(-1)!.posterior;
    study.claim("10", { measured: listed(regressed), holds: regressed.every((error) => error < 0.5) });
  },
};

/** Draws the errors against the members, and returns the MEPF's posterior ones with the fewest and the most. */
async function sweep(study: Run, id: string, network: string): Promise<{ fewest: number[]; most: number[] }> {
  const found = await Promise.all(
    PARTICLE_METHODS.map((method) => medianScores(study, MEMBERS.map((size) => design(study, method, network, size)))),
  );
  const charts = VARIABLES.flatMap((name, i) =>
    STAGES.map((stage): LineChartOptions => ({
      title: `${name}, ${stage}`,
      x: { label: "Members", log: true },
      y: { label: "RMS error", log: true },
      width: 300,
      height: 170,
      series: found.map((runs, m) => (
        { name: METHODS[m], x: MEMBERS, y: runs.map((run) => run[stage][i]), style: "line-points" }
      )),
    }))
  );
  study.figure(
    id,
    `Errors against the number of members, with ${[...network].join(" and ")} observed. ` +
      "The analysis leaves the other variables as they are.",
    compared(charts),
  );
  return { fewest: found[MEPF][0].posterior, most: found[MEPF].at(-1)!.posterior };
}

const sizes: Section<SizeName> = {
  gives: ["fig15.8", "fig15.9", "6a", "6b"],
  async run(study) {
    const sweeps = [await sweep(study, "fig15.8", "y"), await sweep(study, "fig15.9", "yz")];
    const errors = sweeps.flatMap(({ fewest }) => fewest), growth = ratios(errors, sweeps.flatMap(({ most }) => most));
    study.claim("6a", {
      measured: listed(errors),
      holds: errors.every((error) => error < 1.6),
      note: "Marginal: with y observed, the error in z was 1.36 to 1.7 in the quick runs of three seeds.",
    });
    study.claim("6b", { measured: listed(growth), holds: growth.every((ratio) => ratio < 2) });
  },
};

const paths: Section<SizeName> = {
  gives: ["fig15.10", "fig15.11"],
  async run(study) {
    const trials = PARTICLE_METHODS.map((method) => repetition(study, design(study, method, "yz", 10)));
    const found = await study.jobs(lastScenes, trials.map((trial) => ({ trial, count: 40 })));
    found.forEach((scenes, m) => {
      const charts = VARIABLES.map((label, i) => pathChart(label, scenes, { i, label, observation: i - 1 }));
      const caption = `The ${
        METHODS[m]
      }'s 10 members in the last 40 cycles, with y and z observed. They lie close under the truth.`;
      study.figure(`fig15.${10 + m}`, caption, panels(charts.map(lineChart), { columns: 1 }));
    });
  },
};

export const PARTIAL_SECTIONS = [networks, sizes, paths];
