/** The paper's first figure: barycentres between a banana and a Gaussian. */
import {
  type Matrix,
  multinomialResampling,
  Random,
  row,
  sinkhornTransport,
  squaredDistanceCosts,
  tabulate,
} from "@sextant/sextant";
import { lineChart } from "@sextant/sextant/plot";
import type { Section } from "@sextant/sextant/report";
import type { SizeName } from "./cells.ts";

const SAMPLES = 2000, DRAWN = 1000;

/** Draws from exp(-0.02 (4 - 8 x - y²)² - 0.06 (x² + 1.6 y²)): the Gaussian factor proposes, and the other accepts. */
function banana(random: Random): Matrix {
  const points: number[][] = [];
  while (points.length < SAMPLES) {
    const x = random.normal() / Math.sqrt(0.12), y = random.normal() / Math.sqrt(0.12 * 1.6);
    if (random.uniform() < Math.exp(-0.02 * (4 - 8 * x - y * y) ** 2)) points.push([x, y]);
  }
  return tabulate(2, SAMPLES, (i, j) => points[j][i]);
}

export const BARYCENTRES: Section<SizeName> = {
  gives: ["fig1"],
  run(study): void {
    const random = new Random(study.seed("barycentres")), from = banana(random);
    const to = tabulate(2, SAMPLES, (i) => i ? Math.SQRT2 * random.normal() : Math.sqrt(3) * random.normal() - 35);
    const { masses } = sinkhornTransport(squaredDistanceCosts(from, to), { regularization: 1000 });
    const pairs = Array.from(multinomialResampling(masses.data, random, DRAWN));
    const series = [0, 0.25, 0.5, 0.75, 1].map((eta) => {
      const [x, y] = [0, 1].map((i) =>
        pairs.map((pair) => eta * row(from, i)[Math.floor(pair / SAMPLES)] + (1 - eta) * row(to, i)[pair % SAMPLES])
      );
      return { name: `η = ${eta}`, x, y, style: "points" as const };
    });
    const chart = lineChart({ x: "x1", y: "x2", series, width: 760, height: 240 });
    study.figure(
      "fig1",
      "Barycentres from a Gaussian (η = 0) to a stand-in banana density (η = 1), with regularization γ = 1000.",
      chart,
    );
  },
};
