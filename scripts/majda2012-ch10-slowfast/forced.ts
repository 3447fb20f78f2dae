/** Section 10.1: bursts of fast forcing, by our stand-in. */
import { range, row, slowFastTriad } from "@sextant/sextant";
import { lineChart, panels } from "@sextant/sextant/plot";
import { brief, listed, type Section } from "@sextant/sextant/report";
import { compared } from "../shared/comparison.ts";
import {
  BOTH_FILTERS,
  cellsOf,
  FAST,
  meanOf,
  MODULUS,
  segmentChart,
  type SizeName,
  SLOW,
  timeChart,
} from "./common.ts";
import { BURSTS, truthPath } from "./filter_jobs.ts";

/** The book's RMSE of the NEKF and of the LSMF, in the order of the cells. */
const TABLES = [
  { key: "u1", label: "u1", book: [[0.14, 0.33, 0.22, 0.35, 0.34, 0.49], [0.16, 0.33, 0.22, 0.36, 0.34, 0.5]] },
  { key: "u2", label: "u2", book: [[0.24, 0.62, 0.44, 0.98, 1.05, 1.25], [0.61, 1.1, 0.97, 1.3, 1.28, 1.53]] },
  { key: "modulus", label: "|u2|", book: [[0.17, 0.44, 0.36, 0.91, 1.03, 1.2], [0.28, 0.52, 0.58, 0.77, 0.82, 0.93]] },
] as const;

const signal: Section<SizeName> = {
  gives: ["fig10.1"],
  run(study) {
    const dt = 0.05, steps = 1600, seed = study.seed("signal"), x = range(steps).map((k) => (k + 1) * dt);
    const models = [1, 0].map((coupling) => slowFastTriad({ ...BURSTS, burstSeed: seed, dt, coupling }));
    const paths = models.map((model) => truthPath(model, steps, seed)).map((path) =>
      range(3).map((i) => [...row(path, i)])
    );
    const charts = [SLOW, FAST, MODULUS].map(({ label, of }) =>
      timeChart(
        label,
        label,
        paths.map((path, k) => ({ name: k ? "Uncoupled" : "Coupled", x, y: of(path), style: k ? "dashed" : "line" })),
      )
    );
    const forcing = timeChart("Fast forcing", "Re f2", [{
      name: "f2",
      x,
      y: x.map((t) => models[0].fastForcingAt(t).re),
    }]);
    study.figure(
      "fig10.1",
      "A path with and without coupling, under the stand-in forcing.",
      panels([...charts, forcing].map(lineChart)),
    );
  },
};

const skill: Section<SizeName> = {
  gives: ["table10.1", "table10.2", "table10.3", "fig10.2", "fig10.3", "10a", "10b", "10c", "10d", "10e"],
  async run(study) {
    const cells = await cellsOf(study, { steps: [0.1, 1], variances: [0.1, 1, 10] }, (burstSeed) => ({
      model: { ...BURSTS, burstSeed },
      methods: ["NEKF", "LSMF"],
      cycles: study.sizes.forcedCycles,
      shown: 300,
    }));
    const found = TABLES.map(({ key }) =>
      range(2).map((method) => cells.map((cell) => meanOf(cell, method, (run) => run.rmse[key])))
    );
    TABLES.forEach(({ label, book }, t) => {
      study.table(`table10.${t + 1}`, `RMSE of ${label} under the stand-in forcing, from noise-free observations.`, {
        columns: ["r0", "D", "NEKF", "NEKF, book", "LSMF", "LSMF, book"],
        rows: cells.map((
          { r0, dt },
          k,
        ) => [r0, dt, brief(found[t][0][k]), book[0][k], brief(found[t][1][k]), book[1][k]]),
      });
    });
    for (const [id, quantity] of [["fig10.2", SLOW], ["fig10.3", MODULUS]] as const) {
      const charts = cells.map((cell) => segmentChart(cell, quantity, BOTH_FILTERS, cell.dt < 1 ? 300 : 60));
      study.figure(id, `${quantity.label} and its estimates under the stand-in forcing.`, compared(charts));
    }

    const [slow, fast, modulus] = found.map(([nekf, lsmf]) => nekf.map((error, k) => error / lsmf[k]));
    study.claim("10a", { measured: listed(fast), holds: fast.every((ratio) => ratio < 1) });
    study.claim("10b", {
      measured: listed(slow.slice(2)),
      holds: slow.slice(2).every((ratio) => Math.abs(ratio - 1) < 0.12),
      note: study.full ? "" : "Marginal in short runs at r0 = 10, D = 0.1, which see few bursts.",
    });
    study.claim("10c", {
      measured: listed([modulus[0], modulus[1], modulus[5]]),
      holds: modulus[0] < 1 && modulus[1] < 1 && modulus[5] > 1,
    });
    study.claim("10d", {
      measured: listed(modulus.slice(3)),
      holds: modulus.slice(3).every((ratio) => ratio > 1),
      note: "The book's forcing is not given, so a miss may belong to the stand-in.",
    });
    const printed = TABLES.flatMap(({ book }) => book.flat());
    study.claim("10e", {
      measured: found.flat(2).filter((error, k) => Math.abs(error / printed[k] - 1) < 0.15).length,
      holds: "reported",
      note: "The book's forcing is not given, so its digits are for comparison only.",
    });
  },
};

export const FORCED = [signal, skill];
