/** The paper's two tables and its test of the covariance, all on one truth. */
import { mean, studentHalfWidth } from "@sextant/sextant";
import { brief, type Cell, listed } from "@sextant/sextant/report";
import type { Method, Outcome } from "./jobs.ts";
import {
  enkf,
  errors,
  FREQUENCIES,
  HEADS,
  hybrid,
  MEASURES,
  median,
  type Part,
  pf,
  referencePf,
  type Run,
  trials,
  trouble,
  TROUBLE_HEADS,
} from "./runs.ts";

type Row = [name: string, method: Method, count: number, published: string[]];

const ABOUT = "Means with 95% Student t intervals, on one truth, which is not the paper's.";

function interval(values: number[]): string {
  const centre = mean(values).toFixed(3);
  return values.length < 2 ? centre : `${centre} ± ${+studentHalfWidth(values).toPrecision(2)}`;
}

/** Adds a table, and returns each row's trials at each frequency. */
async function compare(study: Run, id: string, caption: string, given: Row[]): Promise<Outcome[][][]> {
  const all: Outcome[][][] = [], rows: Cell[][] = [];
  for (const [name, method, count, published] of given) {
    const both = [await trials(study, method, "high", count), await trials(study, method, "low", count)];
    const measured = both.flatMap((outcomes) => MEASURES.map((measure) => interval(errors(outcomes, measure))));
    const size = method.particles ? `${method.members} x ${method.particles}` : method.members;
    if (published.length) rows.push([name, "published", ...published, ...TROUBLE_HEADS.map(() => "")]);
    rows.push([name, `measured, ${size}`, ...measured, ...trouble(both.flat())]);
    all.push(both);
  }
  study.table(id, `${caption} ${ABOUT}`, { columns: ["Method", "Source", ...HEADS, ...TROUBLE_HEADS], rows });
  return all;
}

export const largeEnsembles: Part = {
  gives: ["table1"],
  async run(study) {
    const { repetitions, largeTrials: few, members, particles, reference } = study.sizes;
    const gaussian = hybrid(particles, { gaussianFlows: true });
    await compare(study, "table1", "Errors at high and low observation frequency.", [
      ["PF (lg.)", referencePf(reference), 1, ["0.504", "0.387", "0.793", "0.635"]],
      ["PF", pf(members), few, ["0.504 ± 0.007", "0.473 ± 0.023", "0.801 ± 0.010", "0.643 ± 0.021"]],
      ["Hybrid", hybrid(particles), few, ["0.475 ± 0.012", "0.478 ± 0.041", "0.802 ± 0.031", "0.778 ± 0.060"]],
      ["Hybrid with GR", gaussian, few, ["0.467 ± 0.008", "0.392 ± 0.037", "0.809 ± 0.020", "0.743 ± 0.040"]],
      ["EnKF", enkf(50), repetitions, ["0.325 ± 0.010", "0.268 ± 0.023", "1.119 ± 0.102", "0.787 ± 0.130"]],
      ["EnKF (lg.)", enkf(members), few, ["0.295 ± 0.0002", "0.220 ± 0.0004", "1.016 ± 0.001", "0.822 ± 0.003"]],
    ]);
  },
};

export const covariances: Part = {
  gives: ["cov", "cov-norms"],
  async run(study) {
    const { largeTrials, particles } = study.sizes;
    const [, full] = await compare(study, "cov", "The hybrid with each covariance of the drifters.", [
      ["Averaged", hybrid(particles), largeTrials, []],
      ["Full", hybrid(particles, { covariance: "full" }), largeTrials, []],
    ]);
    const norms = (key: "fullCovarianceNorm" | "withinFlowCovarianceNorm") =>
      full.map((outcomes) => mean(outcomes.filter(({ diverged }) => !diverged).map((outcome) => outcome[key])));
    const caption = "Mean Frobenius norms over the Kalman steps. The paper's, 1.66 and 3.48 for the full covariance, " +
      "are far too large for a cloud that the data hold to about 0.1, so they are not compared.";
    study.table("cov-norms", caption, {
      columns: ["Norm of", ...FREQUENCIES],
      rows: [
        ["The full covariance", ...norms("fullCovarianceNorm")],
        ["Its excess over the averaged one", ...norms("withinFlowCovarianceNorm")],
      ],
    });
  },
};

export const smallEnsembles: Part = {
  gives: ["table2", "10a", "10b"],
  async run(study) {
    const { repetitions } = study.sizes;
    const [particles, hybrids, systematic] = await compare(study, "table2", "Errors with small ensembles.", [
      ["PF", pf(100), repetitions, ["0.734 ± 0.081", "1.536 ± 0.348", "1.330 ± 0.168", "1.493 ± 0.395"]],
      ["Hybrid", hybrid(100), repetitions, ["0.476 ± 0.010", "0.443 ± 0.061", "0.846 ± 0.038", "0.787 ± 0.092"]],
      ["PF, systematic", referencePf(100), repetitions, []],
    ]);
    const ratiosOf = (centre: (values: number[]) => number) =>
      FREQUENCIES.map((_, f) => centre(errors(particles[f], "flow")) / centre(errors(hybrids[f], "flow")));
    const ratios = ratiosOf(mean);
    study.claim("10a", {
      measured: listed(ratios),
      holds: ratios.every((ratio) => ratio >= 1.5),
      note: `A few lost runs can set a mean. The ratios of the medians are ${listed(ratiosOf(median))}.`,
    });
    const [ours, unbiased] = [particles, systematic].map((both) => both.map((runs) => mean(errors(runs, "drifter"))));
    const lost = errors(particles.flat(), "drifter").filter((error) => error > 3).length;
    study.claim("10b", {
      measured: listed(ours),
      holds: ours[0] <= 2 * 0.734 && ours[1] <= 2 * 1.33,
      note: `${lost} of ${2 * repetitions} runs have an error above 3. The drifter has no noise, and nothing brings ` +
        `back a PF that has lost it. Systematic resampling gives ${listed(unbiased)}.`,
    });
  },
};

export const fewerParticles: Part = {
  gives: ["11"],
  full: true,
  async run(study) {
    const { repetitions, truthTrials, particles } = study.sizes;
    const few = median(errors(await trials(study, hybrid(100), "low", repetitions), "drifter"));
    const many = median(errors(await trials(study, hybrid(particles), "low", truthTrials), "drifter"));
    study.claim("11", {
      measured: few / many,
      holds: Math.abs(few / many - 1) <= 0.25,
      note: `The medians are ${brief(few)} over ${repetitions} trials and ${brief(many)} over ${truthTrials}.`,
    });
  },
};
