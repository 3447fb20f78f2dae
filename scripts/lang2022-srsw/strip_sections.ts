/** The shallow-water experiments that are repeated in the strip. */
import { lineChart, panels } from "@sextant/sextant/plot";
import { brief, listed, type Section } from "@sextant/sextant/report";
import {
  divergedCount,
  median,
  overAnalyses,
  overSteps,
  PANEL,
  recorded,
  type Run,
  type SizeName,
} from "./readings.ts";
import { FREE_LOUD, inChannel, inStrip, LOUD, QUIET, type Water } from "./water_runs.ts";

const AT_PROBE = ["probeRmse", "probeSpread"] as const, CORRELATIONS = [0.99999, 0.999, 0.99, 0.9];

async function stages(study: Run): Promise<void> {
  const counts: number[] = [];
  for (const stations of [1, 5, 100] as const) {
    counts.push(median(await inStrip(study, { ...QUIET, stations, steps: 5 }), ({ cycles }) => cycles.stages[0]));
  }
  study.claim("11", { measured: listed(counts), holds: counts[0] < counts[1] && counts[1] < counts[2] });
}

/** The probe's RMSE and spread, as multiples of those of other runs on the same seeds. */
function probeRatios(runs: Water[], others: Water[], read: typeof overSteps | typeof overAnalyses): number[] {
  if (divergedCount(others)) return [NaN, NaN];
  return AT_PROBE.map((name) => median(runs, (run, k) => read(run, name) / read(others[k], name)));
}

async function windows(study: Run): Promise<void> {
  const grid: Water[][] = [], rows = [];
  for (const noiseHeight of [50, 200]) {
    for (const window of [5, 10]) {
      const all = await inStrip(study, { ...LOUD, noiseHeight, window });
      const overall = AT_PROBE.map((name) => median(all, (run) => overSteps(run, name)));
      const analysed = AT_PROBE.map((name) => median(all, (run) => overAnalyses(run, name)));
      grid.push(all);
      rows.push([noiseHeight, window, ...overall, ...analysed, recorded(all, "stages"), divergedCount(all)]);
    }
  }
  study.table("extra-window", "Noise and window changed one at a time, in the strip: medians at its one station.", {
    columns: ["Noise (m)", "Window", "RMSE", "Spread", "Analysis RMSE", "Analysis spread", "Stages", "Diverged"],
    rows,
  });
  const [quietShort, quietLong, loudShort, loudLong] = grid, loud = await inChannel(study, LOUD);
  const note = (ratios: number[]) => `Ratios of RMSE and of spread, in the strip. The channel gives ${listed(ratios)}.`;
  const gain = probeRatios(loudLong, await inStrip(study, FREE_LOUD), overAnalyses);
  study.claim("7", {
    measured: listed(gain),
    holds: gain.every((ratio) => ratio < 0.5),
    note: note(probeRatios(loud, await inChannel(study, FREE_LOUD), overAnalyses)),
  });
  const both = probeRatios(quietShort, loudLong, overSteps);
  study.claim("8a", {
    measured: listed(both),
    holds: both.every((ratio) => ratio < 1),
    note: note(probeRatios(await inChannel(study, QUIET), loud, overSteps)),
  });
  const spreads = [probeRatios(quietShort, quietLong, overSteps)[1], probeRatios(loudShort, loudLong, overSteps)[1]];
  study.claim("8b", {
    measured: listed(spreads),
    holds: spreads.every((ratio) => ratio < 1),
    note: "Ratios with 50 m and with 200 m of noise, in the strip.",
  });
  study.claim("12", {
    measured: brief(recorded(quietShort, "duplicateShare")),
    holds: "reported",
    note:
      "With systematic resampling at 80% effective particles, in the strip. The paper uses it to estimate the cost.",
  });
}

async function sweep(study: Run): Promise<void> {
  const rows = [], charts = [], steps = study.sizes.sweepSteps;
  for (const stations of [5, 100] as const) {
    const rmse: number[] = [], spread: number[] = [];
    for (const correlation of CORRELATIONS) {
      const all = await inStrip(study, { ...QUIET, stations, correlation, steps }, 1);
      const [error, std, domain] = (["stationsRmse", "stationsSpread", "domainRmse"] as const).map((name) =>
        median(all, (run) => overAnalyses(run, name))
      );
      const effort = ["stages", "acceptanceRate", "distinctParents"].map((name) => recorded(all, name));
      rmse.push(error);
      spread.push(std);
      rows.push([stations, String(correlation), error, std, error / std, domain, ...effort]);
    }
    const shared = { x: CORRELATIONS.map((correlation) => 1 - correlation), style: "line-points" } as const;
    charts.push(lineChart({
      ...PANEL,
      title: `${stations} stations`,
      x: { label: "Size of the moves, 1 - ρ", log: true },
      y: { label: "Error of the depth at the stations (m)", log: true },
      series: [{ name: "RMSE", y: rmse, ...shared }, { name: "Spread", y: spread, ...shared }],
    }));
  }
  study.figure(
    "extra-rho",
    "Analysis errors against the size of the moves. The paper's is the leftmost.",
    panels(charts),
  );
  study.table("rho", "The sweep of ρ: means over the analyses of one run in the strip.", {
    columns: ["Stations", "ρ", "RMSE there", "Spread there", "Ratio", "Domain RMSE", "Stages", "Accepted", "Parents"],
    rows,
  });
}

/** The paper does not say how its noise scales with time. As ξ dW with dW of variance 90 s, it is √90 times weaker. */
async function weakerNoise(study: Run): Promise<void> {
  const rows = [], noiseHeight = QUIET.noiseHeight / Math.sqrt(90);
  for (const stations of [1, 5, 100] as const) {
    const all = await inStrip(study, { ...QUIET, stations, noiseHeight }, 1);
    const scores = (["stationsRmse", "stationsSpread", "domainRmse", "domainSpread"] as const).map((name) =>
      median(all, (run) => overAnalyses(run, name))
    );
    rows.push([stations, ...scores, recorded(all, "stages"), recorded(all, "distinctParents")]);
  }
  study.table(
    "weaker-noise",
    "The other reading of the 50 m of noise, √90 times weaker: analyses of one run in the strip.",
    {
      columns: ["Stations", "RMSE there", "Spread there", "Domain RMSE", "Domain spread", "Stages", "Parents"],
      rows,
    },
  );
}

export const STRIP_SECTIONS: Section<SizeName>[] = [
  { gives: ["11"], run: stages },
  { gives: ["extra-rho", "rho"], full: true, run: sweep },
  { gives: ["weaker-noise"], full: true, run: weakerNoise },
  { gives: ["extra-window", "7", "8a", "8b", "12"], full: true, run: windows },
];
