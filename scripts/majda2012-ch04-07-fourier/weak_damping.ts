/** Sparse observations of weakly damped advection (section 7.4.2). */
import { aliasedObservabilityRank, aliasingSet, modeStepAcross, range } from "@sextant/sextant";
import { type Figure, lineChart, panels } from "@sextant/sextant/plot";
import { brief, judged, listed, type Section } from "@sextant/sextant/report";
import { onOneScale } from "../shared/comparison.ts";
import {
  errorChart,
  FOURIER_METHODS,
  largestRelativeGap,
  type Repeated,
  snapshotChart,
  sparseOutcomes,
} from "./charts.ts";
import type { SizeName } from "./claims.ts";
import { type Remedy, type Sparse, SPARSE_GRID, type SparseEstimator, sparseModel } from "./jobs.ts";

const snapshots = [1000], UNFILTERED: SparseEstimator = { method: "unfiltered", snapshots };
const filters = (remedy?: Remedy): SparseEstimator[] =>
  FOURIER_METHODS.map((method) => ({ method, remedy, snapshots }));
const rmsOf = (runs: Repeated[]): number[] => runs.map(({ rms }) => rms);
const OPTIMAL = "The plain FDKF is the exact Kalman filter here, so nothing can beat it on average.";

/** A row for each run: its errors beside the unfiltered run's, and its last field. One that explodes has its own scale. */
function rowsOf(runs: Record<string, Repeated>, unfiltered: Repeated, dt: number): Figure {
  const rows = Object.entries(runs).map(([name, run]) => ({
    bounded: run.rms < 100 * unfiltered.rms,
    errors: errorChart(name, dt, { filter: run, unfiltered }),
    field: snapshotChart(name, run.snapshots[0]),
  }));
  const alike = onOneScale(rows.filter(({ bounded }) => bounded).map(({ errors }) => errors));
  return panels(rows.flatMap(({ bounded, errors, field }) => [bounded ? alike.shift()! : lineChart(errors), field]));
}

const nonResonant: Section<SizeName> = {
  gives: ["fig7.5", "12b"],
  async run(study) {
    const problem: Sparse = { damping: "weak", spectrum: "-5/3", dt: 0.5, forcing: "non-resonant" };
    const [free, ...runs] = await sparseOutcomes(study, problem, [
      UNFILTERED,
      ...filters(),
      ...filters("artificial diffusion"),
    ]);
    const plain = runs.slice(0, 4), modified = runs.slice(4);
    const errors = onOneScale(
      FOURIER_METHODS.map((name, i) =>
        errorChart(name, problem.dt, { plain: plain[i], "artificial diffusion": modified[i], unfiltered: free })
      ),
    );
    const charts = FOURIER_METHODS.flatMap((name, i) => [
      errors[i],
      snapshotChart(name, plain[i].snapshots[0]),
      snapshotChart(`${name} with diffusion`, modified[i].snapshots[0]),
    ]);
    study.figure(
      "fig7.5",
      "Errors and last fields under weak damping, k^-5/3, dt = 0.5 and non-resonant forcing.",
      panels(charts, { columns: 3 }),
    );
    study.claim("12b", {
      measured: listed(rmsOf(modified)),
      holds: modified.some(({ rms }, i) => rms < plain[i].rms),
      note: `RMS of FDKF, VSDAF, SDAF and RFDKF with it. Without it: ${listed(rmsOf(plain))}. ${OPTIMAL}`,
    });
  },
};

const resonant: Section<SizeName> = {
  gives: ["fig7.6", "9a", "9b", "9c", "12c", "12d"],
  async run(study) {
    const problem: Sparse = { damping: "weak", spectrum: "-5/3", dt: 0.5, forcing: "resonant" };
    const remedies = (["increased noise", "artificial diffusion"] as const).map((remedy) => filters(remedy)[3]);
    const [free, noisy, modified, ...plain] = await sparseOutcomes(study, problem, [
      UNFILTERED,
      ...remedies,
      ...filters(),
    ]);
    const reduced = plain[3];
    study.figure(
      "fig7.6",
      "The errors and last fields of RFDKF under weak damping, k^-5/3, dt = 0.5 and resonant forcing.",
      rowsOf({ "Plain": reduced, "Increased noise": noisy, "Artificial diffusion": modified }, free, problem.dt),
    );
    const least = Math.min(...plain.map(({ correlation }) => correlation));
    study.claim("9a", { measured: least, holds: least >= 0.99, note: "The least of the four." });
    study.claim("9b", judged(modified.each.map((rms, k) => rms / reduced.each[k]), (ratio) => ratio > 10));
    study.claim("9c", {
      ...judged(modified.each, (rms) => rms > 32 && rms < 316),
      note:
        "This error is the forced response that the diffusion wrongly damps, so it scales with the forcing, whose " +
        "amplitude the chapter does not give. We did not fit it.",
    });
    study.claim("12c", {
      measured: reduced.rms,
      holds: !(reduced.rms < free.rms),
      note: `The unfiltered run has ${brief(free.rms)}. The forcing cancels from the error (claim 11a).`,
    });
    study.claim("12d", {
      measured: noisy.rms,
      holds: noisy.rms < reduced.rms,
      note: `The plain filter has ${brief(reduced.rms)}, so there is no failure for the noise to mend.`,
    });
  },
};

const unobservable: Section<SizeName> = {
  gives: ["fig7.7", "unobservable", "10a", "10b", "11b", "12e", "12f", "12g"],
  async run(study) {
    const dt = 2 * Math.PI / 41, problem: Sparse = { damping: "weak", spectrum: "flat", dt, forcing: "resonant" };
    const estimators = [...filters(), UNFILTERED], names = estimators.map(({ method }) => method);
    const exact = await sparseOutcomes(study, problem, estimators);
    const single = await sparseOutcomes(study, problem, estimators.map((one) => ({ ...one, members: 1 })));
    const ensembles = [0.4, 0].map((inflation): SparseEstimator => ({
      method: "ETKF",
      members: 150,
      inflation,
      snapshots,
    }));
    const [etkf, uninflated] = await sparseOutcomes(study, problem, ensembles, study.sizes.ensembleRepetitions);
    const runs = {
      ...Object.fromEntries(FOURIER_METHODS.map((name, i) => [name, exact[i]])),
      ETKF: etkf,
      "ETKF without inflation": uninflated,
    };
    study.figure(
      "fig7.7",
      "Errors and last fields under weak damping, a flat spectrum and resonant forcing, at the unobservable " +
        "dt = 2 pi / 41. The inflated ETKF blows up, and has its own scales.",
      rowsOf(runs, exact[4], dt),
    );
    const scores = ({ rms, correlation }: Repeated) =>
      Number.isNaN(rms) ? ["blew up", ""] : [brief(rms), brief(correlation)];
    study.table(
      "unobservable",
      "Scores at dt = 2 pi / 41. The book has 10.96 and 0.94 for SDAF, and 14.14 and 0.89 unfiltered.",
      {
        columns: ["Method", "RMS", "Correlation", "RMS, 1 realization", "Correlation, 1 realization"],
        rows: [
          ...names.map((name, i) => [name, ...scores(exact[i]), ...scores(single[i])]),
          ["ETKF", ...scores(etkf), "", ""],
          ["ETKF without inflation", ...scores(uninflated), "", ""],
        ],
      },
    );
    const [, , sdaf, , free] = single;
    study.claim("10a", judged(sdaf.each.map((rms, k) => rms / free.each[k]), (ratio) => ratio > 0.7 && ratio < 0.9));
    study.claim("10b", {
      measured: listed(rmsOf([sdaf, free])),
      holds: largestRelativeGap(rmsOf([sdaf, free]), [10.96, 14.14]) < 0.2,
      note: "The book does not say that it used one realization; its unfiltered RMS suggests so.",
    });
    const { factors } = modeStepAcross(sparseModel(problem), { start: 0, end: dt });
    const rank = Math.max(...range(21).map((l) => aliasedObservabilityRank(aliasingSet(l, SPARSE_GRID), factors)));
    study.claim("11b", { measured: rank, holds: rank === 1, note: "The greatest rank." });
    const diverged = ({ rms }: Repeated) => !(rms < 1.5 * exact[4].rms),
      level = `The unfiltered run has ${brief(exact[4].rms)}.`;
    study.claim("12e", {
      measured: listed(rmsOf(exact.slice(0, 2))),
      holds: exact.slice(0, 2).every(diverged),
      note: `${level} Every mode is damped, so what cannot be observed stays bounded by its climate.`,
    });
    study.claim("12g", {
      measured: listed(rmsOf(exact.slice(2, 4))),
      holds: !exact.slice(2, 4).some(diverged),
      note: level,
    });
    study.claim("12f", {
      measured: scores(etkf)[0],
      holds: diverged(etkf),
      note: `${level} We take 150 members and 40% inflation, as in figure 7.3. Inflation outgrows the damping in the ` +
        `directions that are never observed. Without it the RMS is ${scores(uninflated)[0]}.`,
    });
  },
};

export const WEAK_DAMPING = [nonResonant, resonant, unobservable];
