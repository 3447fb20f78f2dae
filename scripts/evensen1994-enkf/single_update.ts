/** One analysis with no dynamics: figures 8 and 9. */
import { mean, range } from "@sextant/sextant";
import { panels } from "@sextant/sextant/plot";
import { brief, listed, type Section, type Study } from "@sextant/sextant/report";
import { layerMap, meanOf, type SizeName } from "./common.ts";
import type { TwinJob } from "./filter_jobs.ts";
import { gains, twinRun } from "./jobs.ts";
import { layerOf, PREDICTION_CORRELATION as layerCorrelation, STATIONS } from "./setting.ts";

const SIZES = [100, 500];

const near = (value: number, wanted: number): boolean => Math.abs(value / wanted - 1) < 0.25;

async function compareGains(study: Study<SizeName>): Promise<void> {
  const seeds = SIZES.map((members) => range(study.sizes.draws).map((k) => study.seed("update", members, k)));
  const [{ exact, sampled }] = await study.jobs(gains, [{ sizes: SIZES, seeds, layerCorrelation }]);
  const names = [...SIZES.map((members) => `MCS${members}`), "Exact"];
  const maps = [...sampled.map(({ gain }) => gain), exact].flatMap((gain, k) =>
    STATIONS.map((station, j) => layerMap(`${names[k]}, station ${j + 1}`, layerOf(gain[j], 0), 0.1, [station]))
  );
  const figure = panels(maps, { title: "Kalman gains in the upper layer", columns: STATIONS.length });
  study.figure(
    "fig8",
    "The gain of each station (dot) from ensembles (MCS) of 100 and 500 members, " +
      "and from the exact covariance; contour step 0.1.",
    figure,
  );
  const [small, large] = sampled.map(({ errors }) => mean(errors)), ratio = small / large;
  study.claim("7", {
    measured: ratio,
    holds: ratio > 1.7 && ratio < 2.9,
    note: `The errors are ${listed([small, large])}.`,
  });
}

async function compareUpdates(study: Study<SizeName>): Promise<void> {
  const single = { end: 0, layerCorrelation };
  const ensemble = (members: number) => ({ ...single, members, seed: study.seed("update", members, 0) });
  const cases: Record<string, TwinJob> = {
    "MCS100": { method: "published", ...ensemble(100) },
    "MCS500": { method: "published", ...ensemble(500) },
    "Perturbed": { method: "perturbed", ...ensemble(500) },
    "Exact": { method: "ekf", ...single },
  };
  const results = (await study.jobs(twinRun, Object.values(cases))).map((run) => run.analysed[0]);
  const maps = Object.keys(cases).flatMap((name, k) =>
    ([["central", 0.1], ["mean", 0.1], ["variance", 0.025]] as const).map(([field, step]) =>
      layerMap(`${name}, ${field}`, layerOf(results[k][field], 0), step, STATIONS)
    )
  );
  study.figure(
    "fig9",
    "One update of a zero streamfunction from four stations (dots). " +
      "The rows are as published with 100 and 500 members, " +
      "with perturbed observations and 500 members, and by the Kalman filter. " +
      "The columns are the central estimate, the " +
      "mean and the variance. The contour step is 0.1, and 0.025 for the variance.",
    panels(maps, { title: "The upper layer after one analysis", columns: 3 }),
  );
  const [, published, perturbed, exact] = results.map(({ variance }) =>
    meanOf(STATIONS, (station) => variance[station])
  );
  study.claim("8a", {
    measured: listed([published, perturbed]),
    holds: near(published, 0.0014) && near(perturbed, 0.0185),
    note: `The Kalman filter gives ${brief(exact)}.`,
  });
  study.claim("8b", {
    measured: published,
    holds: near(published, exact),
    note: "The paper's (40) averages over observation errors, but its members share one value, so the term K R K' is " +
      "lost. Burgers et al. (1998) mend that by perturbing the observations; see claim 8a.",
  });
}

export const SINGLE_UPDATE: Section<SizeName> = {
  gives: ["fig8", "fig9", "7", "8a", "8b"],
  async run(study) {
    await compareGains(study);
    await compareUpdates(study);
  },
};
