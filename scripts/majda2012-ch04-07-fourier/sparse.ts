/** Sparse observations of advection with diffusion (section 7.4.1). */
import { panels } from "@sextant/sextant/plot";
import { brief, judged, listed, type Section } from "@sextant/sextant/report";
import { onOneScale } from "../shared/comparison.ts";
import {
  errorChart,
  FOURIER_METHODS,
  largestGap,
  largestRelativeGap,
  snapshotChart,
  sparseOutcomes,
  SPECTRA,
  spectrumName,
} from "./charts.ts";
import type { SizeName } from "./claims.ts";
import type { Sparse, SparseEstimator } from "./jobs.ts";

/** The reference RMS of `FOURIER_METHODS` at dt = 0.1 and 1, for the flat spectrum and then for k^-5/3. */
const REFERENCE = [[7.72, 7.74, 7.9, 11.29], [8.64, 8.64, 8.64, 12.08], [0.74, 0.74, 0.74, 0.75], [
  0.89,
  0.89,
  0.89,
  0.9,
]];
const RESONANT: Sparse = { damping: "diffusive", spectrum: "-5/3", dt: 0.1, forcing: "resonant" };

const skill: Section<SizeName> = {
  gives: ["text7.a", "7a", "7b", "7c", "7d", "7e"],
  async run(study) {
    const problems = SPECTRA.flatMap((spectrum) =>
      [0.001, 0.1, 1].map((dt): Sparse => ({ damping: "diffusive", spectrum, dt }))
    );
    const found = [];
    for (const problem of problems) {
      found.push(await sparseOutcomes(study, problem, FOURIER_METHODS.map((method) => ({ method }))));
    }
    study.table("text7.a", "The four filters on unforced advection with diffusion.", {
      columns: [
        "Spectrum",
        "dt",
        ...["RMS", "correlation"].flatMap((score) => FOURIER_METHODS.map((method) => `${method} ${score}`)),
      ],
      rows: found.map((row, i) => [
        spectrumName(problems[i].spectrum),
        problems[i].dt,
        ...row.map(({ rms }) => brief(rms)),
        ...row.map(({ correlation }) => brief(correlation)),
      ]),
    });
    const rms = found.map((row) => row.map((one) => one.rms));
    const slow = rms.filter((_, i) => problems[i].dt >= 0.1), fast = rms.filter((_, i) => problems[i].dt < 0.1);
    const gap = largestRelativeGap(slow.flat(), REFERENCE.flat());
    study.claim("7a", { measured: brief(gap), holds: gap < 0.05, note: "The largest relative gap." });
    const apart = Math.max(...slow.map((row) => Math.max(...row.slice(0, 3)) / Math.min(...row.slice(0, 3)) - 1));
    study.claim("7b", { measured: brief(apart), holds: apart < 0.04, note: "The largest relative gap." });
    const reduced = slow.map((row) => row[3] / row[0]);
    study.claim("7c", {
      measured: listed(reduced),
      holds: reduced.every((ratio, i) => i < 2 ? ratio > 1.3 : Math.abs(ratio - 1) < 0.04),
      note: "Ratios to FDKF at the two values of dt, first for the flat spectrum.",
    });
    study.claim("7d", {
      measured: listed(fast[0].slice(0, 3)),
      holds: fast[0][0] < fast[0][1] && fast[0][1] < fast[0][2],
    });
    const ratios = fast.map((row) => row[1] / row[0]);
    study.claim("7e", {
      measured: listed(ratios),
      holds: ratios.every((ratio) => ratio < 1.1),
      note:
        "Ratios to FDKF. At so short a step the aliased modes remember nearly everything, and VSDAF's gain takes them " +
        "to remember nothing. Both filters are tested against their dense forms.",
    });
  },
};

const resonance: Section<SizeName> = {
  gives: ["fig7.3", "8a", "8b", "12a"],
  async run(study) {
    const snapshots = [100, 500, 1000], truths = Math.max(20, study.sizes.repetitions);
    const [sdaf] = await sparseOutcomes(study, RESONANT, [{ method: "SDAF", snapshots }]);
    const [free] = await sparseOutcomes(study, RESONANT, [{ method: "unfiltered", snapshots }], truths);
    const [etkf] = await sparseOutcomes(
      study,
      RESONANT,
      [{ method: "ETKF", members: 150, snapshots }],
      study.sizes.ensembleRepetitions,
    );
    const runs = Object.entries({ SDAF: sdaf, ETKF: etkf });
    const charts = [
      ...onOneScale(runs.map(([name, run]) => errorChart(name, RESONANT.dt, { [name]: run, unfiltered: free }))),
      ...snapshots.flatMap((_, i) =>
        runs.map(([name, run]) => snapshotChart(name, run.snapshots[i], free.snapshots[i]))
      ),
    ];
    study.figure(
      "fig7.3",
      "Errors and fields for advection with diffusion, k^-5/3, dt = 0.1 and resonant forcing.",
      panels(charts),
    );
    study.claim("8a", {
      measured: listed([sdaf.rms, sdaf.correlation]),
      holds: Math.abs(sdaf.rms - 0.74) <= 0.05 && sdaf.correlation >= 0.98,
    });
    study.claim("8b", {
      measured: listed([free.rms, free.correlation]),
      holds: free.rms > 1.6 && free.rms < 3.2 && free.correlation > 0.83 && free.correlation < 0.96,
      note: `The mean of ${truths} runs, whose RMS ranges from ${brief(Math.min(...free.each))} to ${
        brief(Math.max(...free.each))
      }.`,
    });
    study.claim("12a", {
      measured: etkf.rms,
      holds: !(etkf.rms < free.rms),
      note: `SDAF has ${brief(sdaf.rms)} and the unfiltered run ${
        brief(free.rms)
      }. The forcing cancels from the error (claim 11a).`,
    });
  },
};

const realizations: Section<SizeName> = {
  gives: ["fig7.4", "5b", "5c", "5d"],
  async run(study) {
    const problem: Sparse = { damping: "diffusive", spectrum: "flat", dt: 0.1 },
      snapshots = [1000],
      counts = [1, 10, undefined];
    const each = (method: "FDKF" | "SDAF") =>
      sparseOutcomes(study, problem, counts.map((members) => ({ method, members, snapshots })));
    const full = await each("FDKF"), damped = await each("SDAF");
    const free = await sparseOutcomes(
      study,
      problem,
      [1, undefined].map((members) => ({ method: "unfiltered", members, snapshots })),
      1,
    );
    const errors = ["1 realization", "10 realizations", "The exact mean"].map((title, i) =>
      errorChart(title, problem.dt, { FDKF: full[i], SDAF: damped[i], ...i !== 1 && { unfiltered: free[i / 2] } })
    );
    const charts = onOneScale(errors).flatMap((chart, i) => [chart, snapshotChart("FDKF", full[i].snapshots[0])]);
    study.figure(
      "fig7.4",
      "Errors and fields with few realizations, on unforced advection with diffusion, a flat spectrum and dt = 0.1. " +
        "FDKF and SDAF nearly coincide.",
      panels(charts),
    );
    const lossOf = (runs: typeof full, i: number) => runs[i].each.map((rms, k) => rms / runs[2].each[k] - 1);
    const dampedLoss = (i: number) => damped[i].rms / damped[2].rms - 1,
      ten = judged(lossOf(full, 1), (loss) => loss < 0.07);
    study.claim("5b", {
      ...ten,
      holds: ten.holds && dampedLoss(1) < 0.07,
      note: `FDKF's loss. SDAF's is ${brief(dampedLoss(1))}.`,
    });
    study.claim("5c", judged(lossOf(full, 0), (loss) => loss > 0.3 && loss < 0.5));
    study.claim("5d", {
      ...judged(lossOf(full, 0), (loss) => loss < 0.25),
      note:
        `FDKF's loss. SDAF's is ${
          brief(dampedLoss(0))
        }. Most of this error is in modes that the network cannot resolve, ` +
        "where an independent realization doubles the squared error.",
    });
  },
};

const cancellation: Section<SizeName> = {
  gives: ["11a"],
  async run(study) {
    const estimators: SparseEstimator[] = [...FOURIER_METHODS.map((method) => ({ method })), {
      method: "ETKF",
      members: 150,
    }];
    async function errorsWith(forcing: Sparse["forcing"]): Promise<number[]> {
      const problem = { ...RESONANT, forcing, cycles: 100 };
      const found = await sparseOutcomes(study, problem, estimators.map((one) => ({ ...one, snapshots: [] })), 1);
      return found.flatMap(({ errors }) => errors);
    }
    const gap = largestGap(await errorsWith("resonant"), await errorsWith(undefined));
    study.claim("11a", { measured: brief(gap), holds: gap < 1e-8, note: "The largest change in 100 cycles." });
  },
};

export const SPARSE = [skill, resonance, realizations, cancellation];
