/** Figures 1 to 3: the Kuramoto-Sivashinsky, geomagnetic and plankton models. */
import { variance } from "@sextant/sextant";
import { lineChart, panels } from "@sextant/sextant/plot";
import { brief, listed } from "@sextant/sextant/report";
import {
  bySize,
  type Cell,
  cell,
  cellsOf,
  diagnostic,
  HEALTH,
  health,
  type Part,
  score,
  scores,
  sized,
} from "./cells.ts";
import { geomagneticTrial, kuramotoTrial, type Method, planktonTrial } from "./jobs.ts";

const SIZE_AXIS = { label: "Particles or members", log: true };
const described = ({ name, options }: Method) =>
  [name, ...Object.entries(options ?? {}).map(([key, value]) => `${key} ${value}`)].join(", ");

export const kuramoto: Part = {
  gives: ["fig1", "fig1-values", "5"],
  full: true,
  async run(study) {
    const { modes, kuramotoTwins, largeKuramotoTwins } = study.sizes;
    const methods = [...sized("implicit", 5, 10, 20), ...sized("SIR", 10, 100, 1000)];
    const cells = await cellsOf(study, kuramotoTrial, { modes }, methods, kuramotoTwins);
    const pair = [...sized("implicit", 10), ...sized("SIR", 1000)];
    const large = largeKuramotoTwins
      ? await cellsOf(study, kuramotoTrial, { modes: 512 }, pair, largeKuramotoTwins)
      : [];
    const caption = "Stochastic Kuramoto-Sivashinsky, with our noise levels: the norm of the error after 100 steps";
    const series = bySize(cells, (one) => [score(one).mean, Math.sqrt(variance(scores(one)))]);
    study.figure(
      "fig1",
      `${caption}, with ${modes} modes. Bars are standard deviations over twins.`,
      lineChart({ x: SIZE_AXIS, y: "Error norm", series }),
    );
    const rowsOf = (size: number, all: Cell[]) =>
      all.map((one) => [size, one.name, one.members, one.runs.length, score(one).mean, ...health(one)]);
    study.table("fig1-values", `${caption}.`, {
      columns: ["Modes", "Filter", "Particles", "Twins", "Mean error", ...HEALTH],
      rows: [...rowsOf(modes, cells), ...rowsOf(512, large)],
    });
    const [guided, blind] = pair.map(({ name, members }) => score(cell(cells, name, members)).mean);
    study.claim("5", { measured: `${brief(guided)} against ${brief(blind)}`, holds: guided < blind });
  },
};

/** A field's mean error norm and its standard error, in percent of the truth's mean norm. */
function percent(one: Cell, field: string): [number, number] {
  const { mean, standardError } = score(one, field), unit = score(one, `${field}Norm`).mean / 100;
  return [mean / unit, standardError / unit];
}

const FIELDS = ["u", "b"];
const errorsOf = (one: Cell) => FIELDS.map((field) => percent(one, field)[0]);
const inWords = (one: Cell) => FIELDS.map((field) => `${field} ${brief(percent(one, field)[0])}%`).join(", ");

export const geomagnetism: Part = {
  gives: ["fig2", "fig2-values", "6", "7", "7-sir", "7-enkf"],
  full: true,
  async run(study) {
    const { order, geomagneticTwins } = study.sizes;
    const methods = [...sized("implicit", 2, 4, 10), ...sized("EnKF", 10, 50, 100, 500), ...sized("SIR", 100, 1000)];
    const cells = await cellsOf(study, geomagneticTrial, { order }, methods, geomagneticTwins);
    const variants = await cellsOf(study, geomagneticTrial, { order }, [
      { name: "implicit", members: 4, options: { isotropic: true } },
      { name: "implicit", members: 4, options: { isotropic: true, minimizer: "gradient-descent" } },
    ], Math.min(4, geomagneticTwins));
    const caption =
      "Geomagnetic model, with our initial and boundary data: errors at t = 0.2, in % of the field's norm";
    study.figure(
      "fig2",
      `${caption}. Bars are standard errors.`,
      panels(FIELDS.map((field) =>
        lineChart({
          x: SIZE_AXIS,
          y: {
            label: `Error in the ${field === "u" ? "velocity" : "magnetic field"} ${field} (%)`,
            log: field === "b",
          },
          series: bySize(cells, (one) => percent(one, field)),
        })
      )),
    );
    study.table("fig2-values", `${caption}. A draw whose minimisation failed uses the Gauss-Newton quadratic map.`, {
      columns: ["Filter", "Members", "Twins", "u", "b", ...HEALTH],
      rows: [...cells, ...variants].map((one) => [
        ...[described(one), one.members, one.runs.length],
        ...errorsOf(one),
        ...health(one),
      ]),
    });
    const implicit = cell(cells, "implicit", 4), bootstrap = cell(cells, "SIR", 1000), small = cell(cells, "EnKF", 10);
    const [u, b] = errorsOf(implicit), [sirU, sirB] = errorsOf(bootstrap), [smallU, smallB] = errorsOf(small);
    study.claim("6", {
      measured: inWords(implicit),
      holds: b < 1 && u < 15,
      note: `The standard error in u is ${brief(percent(implicit, "u")[1])}%. The EnKF with 500 members has ` +
        `${inWords(cell(cells, "EnKF", 500))}. Only ${
          brief(4 * diagnostic(implicit, "effectiveShare"))
        } of the 4 particles are effective, and 10 give ${inWords(cell(cells, "implicit", 10))}. ` +
        "So the estimate is nearly one draw, which for a Gaussian posterior has √2 times the error of the mean. The initial and boundary data, on which the level depends, are ours.",
    });
    study.claim("7", {
      measured: `implicit ${inWords(implicit)}; SIR ${inWords(bootstrap)}; EnKF ${inWords(small)}`,
      holds: sirU > u && sirB > 5 * b && smallU > u && smallB > b,
    });
    study.claim("7-sir", {
      measured: inWords(bootstrap),
      holds: Math.abs(sirU / 20 - 1) <= 0.5 && Math.abs(sirB / 10 - 1) <= 0.5,
    });
    const match = cells.find((one) => one.name === "EnKF" && errorsOf(one)[0] <= u && errorsOf(one)[1] <= b);
    study.claim("7-enkf", {
      measured: match?.members ?? "more than 500",
      holds: match === undefined || match.members === 500,
      note: "Here all members start at the true state and the noise has rank 40 in each step, which suits a small " +
        "ensemble. The paper gives neither its initial spread nor its kind of EnKF.",
    });
  },
};

const NOISES = [1, 0.01];
const QUADRATIC: Method = { name: "implicit", members: 10, options: { map: "quadratic" } };

export const plankton: Part = {
  gives: ["fig3", "fig3-values", "8", "8-sir"],
  async run(study) {
    const others: Method[] = [{ ...QUADRATIC, options: { map: "random" } }, {
      ...QUADRATIC,
      options: { map: "quadratic", unknowns: "path" },
    }];
    const { planktonTwins } = study.sizes, groups: Cell[][] = [];
    for (const phytoplanktonNoise of NOISES) {
      const setup = { phytoplanktonNoise, series: true };
      groups.push([
        ...await cellsOf(study, planktonTrial, setup, [QUADRATIC, ...sized("SIR", 10, 100)], planktonTwins),
        ...study.full && phytoplanktonNoise === 1 ? await cellsOf(study, planktonTrial, setup, others, 1) : [],
      ]);
    }
    const x = Array.from({ length: 190 }, (_, k) => 9 * (k + 1));
    const chart = ({ name, members, runs: [{ series }] }: Cell, noise: number) =>
      lineChart({
        title: `${name === "implicit" ? "Implicit" : name}, ${members} particles; noise of ${100 * noise}% of P(0)`,
        x: "Day",
        y: { label: "log P", domain: [-8, 3] },
        height: 150,
        series: [
          { name: "Synthetic data", x, y: series?.data ?? x.map(() => NaN), style: "points", color: "black" },
          { name: "Estimate", x, y: series?.estimate ?? x.map(() => NaN) },
        ],
      });
    study.figure(
      "fig3",
      "Plankton model: the phytoplankton P in one synthetic twin, which stands in for the satellite data. " +
        "The noise is the model's, in P.",
      panels([0, 1, 2].flatMap((k) => NOISES.map((noise, n) => chart(groups[n][k], noise)))),
    );
    study.table("fig3-values", "Plankton model on synthetic data: root-mean-square differences in log P.", {
      columns: ["Noise of P / P(0)", "Filter", "Particles", "Twins", "From the data", "From the truth", ...HEALTH],
      rows: groups.flatMap((cells, n) =>
        cells.map((one) => [
          ...[NOISES[n], described(one), one.members, one.runs.length, score(one, "fit").mean, score(one).mean],
          ...health(one),
        ])
      ),
    });
    const fits = groups.map((cells) => cells.map((one) => score(one, "fit").mean));
    const against = (k: number) => `${listed(fits.map((fit) => fit[0]))} against ${listed(fits.map((fit) => fit[k]))}`;
    study.claim("8", { measured: against(1), holds: fits.every(([guided, blind]) => guided < blind) });
    study.claim("8-sir", {
      measured: against(2),
      holds: fits.every(([guided, , blind]) => Math.abs(guided / blind - 1) <= 0.25),
      note: "The values are for noises of P(0) and 0.01 P(0). The larger one often drives P onto its floor, where " +
        "the cost has kinks and flat parts; the table counts the minimisations that failed.",
    });
  },
};
