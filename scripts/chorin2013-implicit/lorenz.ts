/** Table 1, and the identity of the three samplers on a linear model. */
import {
  asColumn,
  cholesky,
  curvatureOf,
  dot,
  matrixOf,
  mean,
  multiplyVector,
  newton,
  quadraticMapSample,
  quantile,
  Random,
  randomMapSample,
  solveCholesky,
  solveLower,
  variance,
} from "@sextant/sextant";
import { brief, listed, type Study } from "@sextant/sextant/report";
import { type Cell, cell, cellsOf, diagnostic, HEALTH, health, type Part, score, scores, sized } from "./cells.ts";
import { lorenzTrial } from "./jobs.ts";

const SIR_SIZES = [10, 20, 50, 100], METHODS = [...sized("implicit", 5, 10, 20), ...sized("SIR", ...SIR_SIZES)];
/** In the order of the methods. */
const PUBLISHED_MEAN = [0.2192, 0.2317, 0.1927, 0.9964, 0.5352, 0.4271, 0.2336];
const PUBLISHED_VARIANCE = [0.3457, 0.4905, 0.1646, 1.997, 0.7661, 0.5445, 0.1229];

const meanSquare = (one: Cell) => mean(scores(one).map((error) => error * error));

function tabulateErrors(study: Study, id: string, caption: string, cells: Cell[]): void {
  study.table(id, `Stochastic Lorenz-63, ${caption}: the norm e of the error at t = 9.6.`, {
    columns: [
      ...["Filter", "Particles", "Published mean", "Published variance", "Mean e", "Its standard error"],
      ...["Variance of e", "Mean e²", "Median e", ...HEALTH],
    ],
    rows: cells.map((one, k) => [
      ...[one.name, one.members, PUBLISHED_MEAN[k], PUBLISHED_VARIANCE[k], score(one).mean, score(one).standardError],
      ...[variance(scores(one)), meanSquare(one), quantile(scores(one), 0.5), ...health(one)],
    ]),
  });
}

export const lorenz: Part = {
  gives: ["table1", "1", "2", "3", "3-published", "4", "4-cost"],
  async run(study) {
    const cells = await cellsOf(study, lorenzTrial, { variance: 0.1 }, METHODS, study.sizes.repetitions);
    tabulateErrors(study, "table1", "observation variance 0.1 as stated", cells);
    const means = cells.map((one) => score(one).mean), [five, , twenty, ...bootstrap] = means;
    const implicit = cell(cells, "implicit", 20), largest = cell(cells, "SIR", 100), square = meanSquare(implicit);
    study.claim("1", {
      measured: `${brief(five)} against ${listed(bootstrap.slice(0, 3))}`,
      holds: bootstrap.slice(0, 3).every((error) => five < error),
    });
    study.claim("2", {
      measured: `implicit ${brief(twenty)}; SIR ${listed(bootstrap)}`,
      holds: twenty <= bootstrap[3] && bootstrap.every((error, k) => k === 0 || error < bootstrap[k - 1]),
    });
    study.claim("3", {
      measured: `mean e ${brief(twenty)}, mean e² ${brief(square)}`,
      holds: twenty >= 0.38 && twenty <= 0.52 && square >= 0.17 && square <= 0.3,
    });
    study.claim("3-published", {
      measured: listed(means),
      holds: means.every((error, k) => Math.abs(error / PUBLISHED_MEAN[k] - 1) <= 0.25),
      note:
        "At variance 0.1 the observation's own mean error is 1.596 √0.1 = 0.50, and the forecast is much broader, " +
        "so no filter can come near 0.2. The table also gives the mean squared and the median error, and is repeated " +
        "for a noise variance of 0.01.",
    });
    const [guided, blind] = [implicit, cell(cells, "SIR", 20)].map((one) => diagnostic(one, "effectiveShare"));
    const steps = quantile(implicit.runs.map(({ mapSteps }) => mapSteps), 0.5);
    study.claim("4", {
      measured: `shares ${brief(guided)} and ${brief(blind)}; ${brief(steps)} steps`,
      holds: guided > 0.7 && blind < 0.2 && steps <= 6,
    });
    study.claim("4-cost", {
      measured: brief(diagnostic(implicit, "seconds") / diagnostic(largest, "seconds")),
      holds: "reported",
    });
  },
};

export const preciseLorenz: Part = {
  gives: ["table1-precise", "3-precise"],
  full: true,
  async run(study) {
    const cells = await cellsOf(study, lorenzTrial, { variance: 0.01 }, METHODS, study.sizes.preciseTwins);
    tabulateErrors(study, "table1-precise", "observation variance 0.01 (not the paper's)", cells);
    const { mean: measured, standardError } = score(cell(cells, "implicit", 20));
    study.claim("3-precise", { measured, standardError, holds: Math.abs(measured - 0.16) <= 0.03 });
  },
};

/** Two variables with noise variances 1/2 and 1/4, whose sum is observed as 1 with variance 1/5. */
export const identity: Part = {
  gives: ["9"],
  run(study) {
    const random = new Random(study.seed("identity")), precision = matrixOf([[7, 5], [5, 9]]);
    const lower = cholesky(precision), gaps: number[] = [];
    for (let particle = 0; particle < 20; particle++) {
      const [f, xi] = [0, 1].map(() => random.normals(2, 1).data);
      const centre = solveCholesky(lower, asColumn(Float64Array.of(2 * f[0] + 5, 4 * f[1] + 5))).data;
      const offset = solveLower(lower, asColumn(xi.slice()), { transpose: true }).data;
      const logWeight = -((1 - f[0] - f[1]) ** 2) / (2 * 0.95) - Math.log(7 * 9 - 5 * 5) / 2;
      const objective = (x: Float64Array, gradient: Float64Array): number => {
        const jump = x.map((value, i) => value - f[i]), misfit = x[0] + x[1] - 1;
        const pull = multiplyVector(matrixOf([[2, 0], [0, 4]]), jump);
        gradient.set(pull.map((value) => value + 5 * misfit));
        return (dot(jump, pull) + 5 * misfit ** 2) / 2;
      };
      const minimum = newton(objective, () => curvatureOf(precision), f);
      for (const map of [quadraticMapSample, randomMapSample]) {
        const sample = map(objective, minimum, xi);
        gaps.push(sample.logWeight - logWeight, ...sample.x.map((value, i) => value - centre[i] - offset[i]));
      }
    }
    const measured = Math.max(...gaps.map(Math.abs));
    study.claim("9", { measured, holds: measured <= 1e-10 });
  },
};
