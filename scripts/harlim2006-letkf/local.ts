/** Chapter 3: the LETKF against the LEKF, the global filter and the non-symmetric root, and the 4D-LETKF. */
import { quantile, range } from "@sextant/sextant";
import { type Figure, lineChart, type Series } from "@sextant/sextant/plot";
import { listed, type Section } from "@sextant/sextant/report";
import { inGroups, near, rootMeanSquare, type Run, type SizeName } from "./common.ts";
import { ringRun } from "./jobs.ts";
import type { RingJob } from "./lorenz_jobs.ts";

export const DEFAULTS = {
  method: "letkf",
  rho: 1.04,
  members: 10,
  size: 40,
  steps: 1,
  squareRoot: "symmetric",
} as const;

interface Cell {
  median: number;
  runs: number[];
}

/** The RMSE of each setting, on the same seeds. */
async function cellsOf(study: Run, settings: Partial<RingJob>[]): Promise<Cell[]> {
  const { cycles, repetitions } = study.sizes;
  const jobs = settings.map((own) =>
    range(repetitions).map((r) => ({ ...DEFAULTS, cycles, seed: study.seed("ring", r), ...own }))
  );
  return (await inGroups(study, ringRun, jobs)).map((outcomes) => {
    const runs = outcomes.map(({ rmse }) => rmse);
    return {
      median: runs.every(Number.isFinite) ? quantile(runs, 0.5) : runs.toSorted((a, b) => a - b)[runs.length >> 1],
      runs,
    };
  });
}

interface Line {
  name: string;
  x: number[];
  cells: Cell[];
}

async function lineOf(study: Run, name: string, x: number[], at: (x: number) => Partial<RingJob>): Promise<Line> {
  return { name, x, cells: await cellsOf(study, x.map(at)) };
}

const medianAt = ({ x, cells }: Line, value: number): number => cells[x.indexOf(value)].median;

function chartOf(label: string, lines: Line[]): Figure {
  const series = lines.map(({ name, x, cells }): Series => ({
    name,
    x,
    y: cells.map(({ median }) => median),
    lower: cells.map(({ runs }) => Math.min(...runs)),
    upper: cells.map(({ runs }) => Math.max(...runs)),
    style: "line-points",
  }));
  return lineChart({ x: label, y: { label: "Analysis RMSE", log: true }, series });
}

/** A figure of medians with the range of the runs, and its table. */
function present(study: Run, id: string, caption: string, label: string, lines: Line[]): void {
  study.figure(id, `Lorenz-96. ${caption} Lines are medians, and bars span the runs.`, chartOf(label, lines));
  study.table(`${id}-runs`, caption, {
    columns: ["Filter", label, "Median", "Root mean square", "Runs"],
    rows: lines.flatMap(({ name, x, cells }) =>
      cells.map(({ median, runs }, k) => [name, x[k], median, rootMeanSquare(runs), listed(runs)])
    ),
  });
}

const defaults: Section<SizeName> = {
  gives: ["3a", "3b", "3c"],
  async run(study) {
    const settings = [{ rho: 1.05 }, { method: "lekf", rho: 1.05 }, { rho: 1, cycles: 20000 }] as const;
    const [transform, patches, uninflated] = (await cellsOf(study, [...settings])).map(({ median }) => median);
    study.claim("3a", { measured: transform, holds: near(transform, 0.21, 0.02) });
    study.claim("3b", { measured: listed([transform, patches]), holds: near(patches, transform, 0.01) });
    study.claim("3c", { measured: uninflated, holds: uninflated > 0.3 });
  },
};

const inflation: Section<SizeName> = {
  gives: ["fig3.1", "fig3.1-runs"],
  full: true,
  async run(study) {
    const rhos = range(10).map((k) => (101 + k) / 100), lines: Line[] = [];
    for (const method of ["letkf", "lekf"] as const) {
      lines.push(await lineOf(study, method.toUpperCase(), rhos, (rho) => ({ method, rho })));
    }
    present(
      study,
      "fig3.1",
      "The LETKF and the LEKF with 10 members. They differ only by rounding.",
      "Inflation ρ",
      lines,
    );
  },
};

const ensembleSize: Section<SizeName> = {
  gives: [
    "fig3.2a",
    "fig3.2b",
    "fig3.3",
    "fig3.2a-runs",
    "fig3.2b-runs",
    "fig3.3-runs",
    "4a",
    "4b",
    "4c",
    "5a",
    "5b",
    "5c",
  ],
  full: true,
  async run(study) {
    const few = [6, 8, 10, 12, 15, 20],
      many = range(13).map((k) => 10 + 5 * k),
      local: Line[] = [],
      global: Line[] = [];
    for (const size of [40, 80]) {
      local.push(await lineOf(study, `${size} variables`, few, (members) => ({ size, members })));
      global.push(await lineOf(study, `${size} variables`, many, (members) => ({ method: "etkf", size, members })));
    }
    present(study, "fig3.2a", "The LETKF, with ρ = 1.04.", "Members", local);
    present(study, "fig3.2b", "The global ETKF, with ρ = 1.04.", "Members", global);
    const ten = local.map((line) => medianAt(line, 10));
    study.claim("4a", { measured: listed(ten), holds: ten.every((value) => near(value, 0.21, 0.02)) });
    const enough = global.map((line, k) => [0, 5].map((more) => medianAt(line, 20 * (k + 1) + more)));
    study.claim("4b", {
      measured: enough.map(listed).join("; "),
      holds: enough.every((pair) => pair.some((value) => near(value, 0.19, 0.02))),
    });
    const tooFew = global.map((line, k) => medianAt(line, 10 * (k + 1)));
    study.claim("4c", { measured: listed(tooFew), holds: tooFew.every((value) => value > 1) });

    const turned = { squareRoot: "eigenvectors", rho: 1.15 } as const;
    const skew = await lineOf(
      study,
      "Non-symmetric, ρ = 1.15",
      many,
      (members) => ({ method: "etkf", ...turned, members }),
    );
    const localSkew = await lineOf(
      study,
      "Local non-symmetric, ρ = 1.3",
      [12],
      (members) => ({ ...turned, rho: 1.3, members }),
    );
    const squareRoot = "centred-eigenvectors";
    const centred = await lineOf(
      study,
      "Non-symmetric and centred, ρ = 1.15",
      [30, 35, 40, 50],
      (members) => ({ method: "etkf", ...turned, squareRoot, members }),
    );
    const lines = [{ ...global[0], name: "Symmetric, ρ = 1.04" }, skew, centred, localSkew];
    present(study, "fig3.3", "The two square roots on 40 variables.", "Members", lines);
    const [symmetric, other] = [global[0], skew].map((line) => medianAt(line, 40));
    study.claim("5a", {
      measured: listed([other, symmetric]),
      holds: near(other, 0.25, 0.05) && other > symmetric,
      note:
        "As printed, this root moves the members' mean. With the eigenvectors in rising order a short run gave 0.44. " +
        "Centring the members again gives the published value; see 5c.",
    });
    study.claim("5c", { measured: medianAt(centred, 40), holds: near(medianAt(centred, 40), 0.25, 0.05) });
    study.claim("5b", { measured: medianAt(localSkew, 12), holds: medianAt(localSkew, 12) > 1 });
  },
};

/** The published inflation for 1 to 5 steps between analyses. */
export const WINDOW_INFLATION = { letkf: [1.04, 1.12, 1.24, 1.33, 1.65], "4d-letkf": [1.04, 1.12, 1.24, 1.38, 1.75] };

const windows: Section<SizeName> = {
  gives: ["fig3.4", "fig3.4-runs", "6a", "6b"],
  async run(study) {
    const steps = [1, 2, 3, 4, 5], lines: Line[] = [];
    for (const [method, name] of [["letkf", "LETKF, last observations only"], ["4d-letkf", "4D-LETKF"]] as const) {
      lines.push(await lineOf(study, name, steps, (n) => ({ method, steps: n, rho: WINDOW_INFLATION[method][n - 1] })));
    }
    present(
      study,
      "fig3.4",
      "Analyses every few steps, of observations at every step.",
      "Steps between analyses",
      lines,
    );
    const [plain, windowed] = lines.map((line) => steps.slice(1).map((n) => medianAt(line, n)));
    study.claim("6a", {
      measured: `${listed(windowed)}; ${listed(plain)}`,
      holds: windowed.every((value, k) => value < plain[k]),
    });
    study.claim("6b", { measured: listed([windowed[3], plain[3]]), holds: windowed[3] < 0.3 && plain[3] > 0.45 });
  },
};

export const LOCAL: Section<SizeName>[] = [defaults, inflation, ensembleSize, windows];
