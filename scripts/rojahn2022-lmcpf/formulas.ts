/** The parts that need no model: the scalar gain, and the norms of Gaussian draws. */
import {
  assimilation,
  columnSquares,
  diagonalCovariance,
  gaussianErrors,
  lmcpf,
  mean,
  Random,
  ring,
  scaleRows,
  selectionOperator,
  stepModel,
  variance,
} from "@sextant/sextant";
import { histogram, panels } from "@sextant/sextant/plot";
import { listed, type Section } from "@sextant/sextant/report";
import { SMALL } from "../potthast2019-lapf/charts.ts";
import type { SizeName } from "../potthast2019-lapf/runs.ts";

const KAPPAS = [1, 2.5, 10, 25], PUBLISHED_GAINS = [0.8, 0.9, 0.97, 0.99];
const BACKGROUND = 16, ERROR = 4;

/** The share of its way to one observation that the filter moves a member. Both are as far from it, so both survive. */
function filterGain(kernelFactor: number): number {
  const model = stepModel({ size: 1, geometry: ring(1), step: (x) => x }), offset = Math.sqrt(BACKGROUND / 2);
  const error = gaussianErrors(diagonalCovariance(Math.sqrt(ERROR))), { places } = model.geometry!;
  const observations = [{ time: 0, values: Float64Array.of(0), operator: selectionOperator([0]), error, places }];
  const filter = lmcpf({ members: 2, localization: { support: 1 }, kernelFactor, posteriorFactor: 0 });
  const [{ analysis }] = assimilation({ model, observations, initial: { members: [[offset, -offset]] } }).steps(filter);
  return 1 - analysis.members!.data[0] / offset;
}

const gain: Section<SizeName> = {
  gives: ["eq46", "1a", "1b"],
  run(study) {
    const exact = KAPPAS.map((kappa) => kappa * BACKGROUND / (ERROR + kappa * BACKGROUND)),
      found = KAPPAS.map(filterGain);
    study.table("eq46", "The gain for one observation of variance 4 and a background of variance 16.", {
      columns: ["kappa", "Paper", "Equation 4.6", "The filter"],
      rows: KAPPAS.map((kappa, k) => [kappa, PUBLISHED_GAINS[k], exact[k], found[k]]),
    });
    study.claim("1a", {
      measured: listed(exact),
      holds: exact.every((value, k) => Math.abs(value - PUBLISHED_GAINS[k]) <= 0.01),
    });
    const gap = Math.max(...found.map((value, k) => Math.abs(value - exact[k])));
    study.claim("1b", { measured: gap, holds: gap < 1e-12 });
  },
};

const DIMENSION = 40, DRAWS = 100_000;
/** With the root mean square of the scaled norm, and its standard deviation over its mean, as derived. */
const DECAYS = [
  { eta: 4, nu: 0, rms: 4, variation: 0.11 },
  { eta: 15, nu: 0.5, rms: 4.91, variation: 0.2 },
  { eta: 30, nu: 1, rms: 6.04, variation: 0.41 },
  { eta: 40, nu: 2, rms: 6.58, variation: 0.65 },
  { eta: 50, nu: 3, rms: 7.97, variation: 0.72 },
];

const norms: Section<SizeName> = {
  gives: ["fig3", "3a", "3b"],
  run(study) {
    const samples = DECAYS.map(({ eta, nu }) => {
      const stds = new Float64Array(DIMENSION).map((_, j) => eta / (j + 1) ** nu);
      const draws = scaleRows(new Random(study.seed("norms", eta)).normals(DIMENSION, DRAWS), stds);
      return columnSquares(draws).map((square) => Math.sqrt(square / DIMENSION));
    });
    const charts = DECAYS.map(({ eta, nu }, k) => {
      const series = [{ name: "draws", values: samples[k] }], x = { label: "Norm / √40", domain: [0, 25] as const };
      return histogram({ title: `eta = ${eta}, nu = ${nu}`, ...SMALL, x, bins: 75, series });
    });
    study.figure(
      "fig3",
      "Norms of Gaussian draws whose standard deviations fall as eta / j^nu.",
      panels(charts, { columns: 3 }),
    );
    const sizes = samples.map((values) => Math.sqrt(mean(values.map((value) => value * value))));
    study.claim("3a", {
      measured: listed(sizes),
      holds: sizes.every((size, k) => Math.abs(size / DECAYS[k].rms - 1) <= 0.02),
    });
    const variations = samples.map((values) => Math.sqrt(variance(values)) / mean(values));
    const close = variations.every((value, k) => Math.abs(value - DECAYS[k].variation) <= 0.02);
    study.claim("3b", { measured: listed(variations), holds: close });
  },
};

export const FORMULAS = [gain, norms];
