/** Chapter 1: how chaotic Lorenz-96 is. */
import { fieldChart, panels } from "@sextant/sextant/plot";
import { brief, listed, type Section } from "@sextant/sextant/report";
import { largestGap, largestShare, ratios, rises, type SizeName } from "./claims.ts";
import { lorenzChaos, lorenzHistory } from "./jobs.ts";

const FORCINGS = [6, 8, 16];
const PRINTED = {
  leading: [1.02, 1.74, 3.945],
  growing: [12, 13, 16],
  entropy: [5.547, 10.94, 27.94],
  correlationTime: [8.23, 6.704, 5.594],
};

const waves: Section<SizeName> = {
  gives: ["fig1.1"],
  run(study) {
    const ys = Array.from({ length: 200 }, (_, t) => 0.1 * t),
      look = { x: "Variable", y: "Time", color: "u", width: 180, height: 360 };
    const charts = FORCINGS.map((forcing) =>
      fieldChart({
        ...look,
        title: `F = ${forcing}`,
        ys,
        values: lorenzHistory(forcing, ys.length, 0.1, study.seed("waves")),
      })
    );
    study.figure(
      "fig1.1",
      "Lorenz-96 from weak chaos to strong turbulence, as its forcing F rises. Each panel has its own colour scale.",
      panels(charts, { columns: 3 }),
    );
  },
};

const measures: Section<SizeName> = {
  gives: ["table1.1", "10a", "10b", "10c", "10d", "10e"],
  async run(study) {
    const time = study.sizes.lyapunovTime;
    const found = await study.jobs(
      lorenzChaos,
      FORCINGS.map((forcing) => ({ forcing, time, seed: study.seed("chaos") })),
    );
    const all = (key: keyof typeof found[0]) => found.map((each) => each[key]);
    const keys = ["leading", "growing", "entropy", "correlationTime"] as const;
    const [leading, growing, entropy, correlationTime] = keys.map(all);
    study.table(
      "table1.1",
      "Lorenz-96: exponents in the model's own time, and our reconstruction of the correlation time.",
      {
        columns: [
          "F",
          ...["Leading exponent", "Growing directions", "Entropy", "Correlation time"].flatMap((
            name,
          ) => [name, `${name}, book`]),
        ],
        rows: FORCINGS.map((
          forcing,
          i,
        ) => [forcing, ...keys.flatMap((key) => [brief(found[i][key]), PRINTED[key][i]])]),
      },
    );
    study.claim("10a", {
      measured: `${listed(leading)}; ${listed(entropy)}`,
      holds: largestShare(leading, PRINTED.leading) <= 0.06 && largestShare(entropy, PRINTED.entropy) <= 0.12,
      note: "Marginal at F = 6. There a separate two-trajectory estimate over 20,000 time units gave 0.972 ± 0.005, " +
        "5% under the book, and its stretches of 2000 ranged from 0.957 to 0.987. Three other seeds, with steps of " +
        "0.04, gave 0.97 to 0.98 and entropies near 5.07, which would pass.",
    });
    study.claim("10b", {
      measured: listed(growing),
      holds: largestGap(growing, PRINTED.growing) <= 1,
      note: "The exponent nearest zero is taken as the neutral one, and is not counted.",
    });
    study.claim("10c", {
      measured: listed(correlationTime),
      holds: largestShare(correlationTime, PRINTED.correlationTime) <= 0.15,
      note: `The value depends on the cut-off at lag 50. The signed integral gives ${listed(all("signedTime"))}.`,
    });
    const trends = [leading, growing, entropy, correlationTime.toReversed()].filter(rises).length;
    study.claim("10d", { measured: `${trends} of 4 trends`, holds: trends === 4 });
    const rescaled = ratios(leading, all("timeScale"));
    study.claim("10e", {
      measured: listed(rescaled),
      holds: largestShare(rescaled, PRINTED.leading) <= 0.06,
      note: `Rescaling divides them by ${
        listed(all("timeScale"))
      }. Claim 10a compares them in the time of equation 1.1.`,
    });
  },
};

export const CHAOS = [waves, measures];
