/** Section 11.1: the three regimes of Lorenz-96. */
import * as S from "@sextant/sextant";
import { hovmoller, lineChart, panels } from "@sextant/sextant/plot";
import { brief, listed } from "@sextant/sextant/report";
import { underOneLegend } from "../shared/comparison.ts";
import { lorenz96Climate } from "./lorenz96_jobs.ts";
import type { Section, Study } from "./sizes.ts";

type Climate = ReturnType<typeof lorenz96Climate>;

const FORCINGS = [6, 8, 16];
const QUANTITIES = ["Leading exponent", "Positive exponents", "Entropy", "Correlation time", "Standard deviation"];
const PRINTED = [[1.02, 12, 5.54, 8.23, 2.84], [1.74, 13, 10.94, 6.70, 3.66], [3.94, 16, 27.94, 5.59, 6.35]];

function quantitiesOf({ exponents, correlationTime, variance }: Climate): number[] {
  // The exponent nearest zero is the neutral one along the flow, whatever its sign.
  const neutral = Math.min(...exponents.map(Math.abs));
  const positive = exponents.filter((value) => value > neutral);
  return [exponents[0], positive.length, S.sum(positive), correlationTime, Math.sqrt(variance)];
}

function densityChart({ density: { x, y }, mean, variance }: Climate, i: number) {
  const gaussian = x.map((u) => Math.exp(-((u - mean) ** 2) / (2 * variance)) / Math.sqrt(2 * Math.PI * variance));
  const series = [{ name: "sampled", x, y }, { name: "Gaussian fit", x, y: gaussian, style: "dashed" as const }];
  return lineChart({ title: `F = ${FORCINGS[i]}`, x: "Variable 7", y: "Density", width: 240, series });
}

function historyChart({ history }: Climate, i: number) {
  const options = { title: `F = ${FORCINGS[i]}`, times: history.map(({ time }) => time), width: 200, height: 320 };
  return hovmoller(history.map(({ state }) => state), { ...options, color: "u" });
}

async function run(study: Study): Promise<void> {
  const { climateTime: duration, lyapunovTime } = study.sizes, seed = study.seed("climate");
  const climates = await study.jobs(
    lorenz96Climate,
    FORCINGS.map((forcing) => ({ forcing, duration, lyapunovTime, seed })),
  );
  const found = climates.map(quantitiesOf);
  study.table("table11.1", "The regimes of Lorenz-96. The correlation time is in rescaled time, over lags to 5.", {
    columns: ["F", "Quantity", "Printed", "Measured"],
    rows: FORCINGS.flatMap((forcing, i) =>
      QUANTITIES.map((name, j) => [forcing, name, PRINTED[i][j], brief(found[i][j])])
    ),
  });
  study.figure(
    "fig11.1",
    "Lorenz-96 in space and time, at three forcings F. Each panel has its own colour scale.",
    panels(climates.map(historyChart), { columns: 3 }),
  );
  study.figure(
    "fig11.2",
    "The distribution of one variable of Lorenz-96.",
    underOneLegend(climates.map(densityChart), 3),
  );
  const within = (j: number, share: number) => found.every((row, i) => Math.abs(row[j] / PRINTED[i][j] - 1) <= share);
  const counted = found.every((row, i) => Math.abs(row[1] - PRINTED[i][1]) <= 1);
  study.claim("6a", {
    measured: found.map((row) => listed(row.slice(0, 4))).join("; "),
    holds: within(0, 0.07) && counted && within(2, 0.07) && within(3, 0.1),
  });
  study.claim("6b", { measured: listed(found.map((row) => row[4])), holds: within(4, 0.02) });
}

export const LORENZ96_CLIMATE: Section[] = [{ gives: ["table11.1", "fig11.1", "fig11.2", "6a", "6b"], run }];
