/** The sections that compare the filters over ensemble sizes. */
import { mean } from "@sextant/sextant";
import { type Figure, lineChart, panels } from "@sextant/sextant/plot";
import { brief, listed, type Table } from "@sextant/sextant/report";
import {
  allOf,
  below,
  type Cell,
  cells,
  divergences,
  errorOf,
  type Part,
  ratios,
  type Run,
  TITLES,
  within,
} from "./common.ts";
import type { Method } from "./filters.ts";
import type { RingCase } from "./ring.ts";
import { COMPARED, OPERATORS, RESAMPLED, SIZES, tunedOnRing } from "./tuned.ts";

/** For each method, a cell for each ensemble size. */
type Sweep = Record<string, Cell[]>;

async function sweep(study: Run, problem: RingCase, methods: Method[]): Promise<Sweep> {
  const found: Sweep = {};
  for (const method of methods) {
    found[method] = await cells(study, problem, SIZES.map((members) => tunedOnRing(problem, { method, members })));
  }
  return found;
}

async function sweeps(study: Run, methods: Method[]): Promise<Sweep[]> {
  const found: Sweep[] = [];
  for (const problem of OPERATORS) found.push(await sweep(study, problem, methods));
  return found;
}

const errors = (row: Cell[]): number[] => row.map((cell) => errorOf(cell).mean);

/** The RMSE of one method over that of another, for the ensemble sizes from `least` to `most`. */
function over(found: Sweep, a: Method, b: Method, least = 0, most = Infinity): number[] {
  return ratios(errors(found[a]), errors(found[b])).filter((_, k) => SIZES[k] >= least && SIZES[k] <= most);
}

/** The same over the best of the other methods. */
function overBest(found: Sweep, method: Method, least = 0): number[] {
  const others = COMPARED.filter((other) => other !== method).map((other) => over(found, method, other, least));
  return others[0].map((_, k) => Math.max(...others.map((row) => row[k])));
}

function chart(found: Sweep, title?: string): Figure {
  const series = Object.entries(found).map(([name, row]) => ({
    name,
    x: SIZES,
    y: errors(row),
    error: row.map((cell) => errorOf(cell).standardError),
    style: "line-points" as const,
  }));
  return lineChart({
    title,
    width: 340,
    x: { label: "Members", log: true },
    y: { label: "Analysis RMSE", log: true },
    series,
  });
}

const charts = (found: Sweep[]): Figure => panels(found.map((one, k) => chart(one, TITLES[OPERATORS[k]])));

function tableOf(found: Sweep[], labels: string[], methods: Method[]): Table {
  return {
    columns: ["Operator", "Filter", ...SIZES.map((members) => `N = ${members}`), "Runs diverged"],
    rows: found.flatMap((one, k) =>
      methods.map((method) => [labels[k], method, ...errors(one[method]).map(brief), divergences(one[method].flat())])
    ),
  };
}

export const mildSizes: Part = {
  gives: ["fig1", "mild", "2a", "2b", "2c", "2d", "2e"],
  full: true,
  async run(study) {
    const found = await sweep(study, "mild", COMPARED);
    study.figure(
      "fig1",
      "Error against ensemble size in the mildly nonlinear set-up of Lorenz-96, with fitted settings. " +
        "Bars are standard errors.",
      chart(found),
    );
    study.table(
      "mild",
      "Analysis RMSE in the mild set-up, with fitted settings.",
      tableOf([found], [TITLES.linear], COMPARED),
    );
    study.claim("2a", allOf(over(found, "LWEnKF", "LPF"), below(1)));
    study.claim("2b", allOf(over(found, "LWEnKF", "LEnKPF", 10, 10), below(1)));
    study.claim("2c", allOf(over(found, "LWEnKF", "LEnKF", 320), within(0.15)));
    study.claim("2d", allOf(over(found, "LWEnKF", "LEnKPF", 20, 20), below(1)));
    study.claim(
      "2e",
      allOf(
        overBest(found, "LEnKPF", 320),
        below(1),
        "N = 320 borrows the inflation of N = 160. On another seed, over 800 cycles, covariance factors of 1.085, 1.03 " +
          "and 1.004 gave the LEnKPF 0.202, 0.190 and a lost track, against the LEnKF's 0.172.",
      ),
    );
  },
};

export const nonlinearSizes: Part = {
  gives: ["fig2", "nonlinear", "3c", "4a", "4b", "4c", "4d", "4e", "5a", "5b", "5c"],
  full: true,
  async run(study) {
    const found = await sweeps(study, COMPARED), [linear, abs, log] = found;
    study.figure(
      "fig2",
      "Error against ensemble size in the nonlinear set-up of Lorenz-96, for three observation operators h, " +
        "with fitted settings. Bars are standard errors.",
      charts(found),
    );
    study.table(
      "nonlinear",
      "Analysis RMSE in the nonlinear set-up, with fitted settings.",
      tableOf(found, Object.values(TITLES), COMPARED),
    );
    study.claim("3c", allOf(overBest(linear, "LEnKPF", 40), below(1)));
    study.claim("4a", allOf(over(abs, "LWEnKF", "LPF", 10, 40), below(1)));
    study.claim("4b", allOf(over(abs, "LWEnKF", "LEnKF", 10, 40), below(1.1)));
    study.claim("4c", allOf(overBest(abs, "LWEnKF"), below(1)));
    study.claim("4d", allOf(over(abs, "LPF", "LEnKF", 40), below(1)));
    study.claim("4e", allOf([abs, log].flatMap((one) => over(one, "LWEnKF", "LEnKPF")), below(1)));
    study.claim("5a", allOf([...over(log, "LPF", "LEnKF", 20), ...over(log, "LWEnKF", "LEnKF", 20)], below(1)));
    study.claim("5b", allOf(over(log, "LWEnKF", "LPF", 20), within(0.15)));
    study.claim("5c", allOf(over(log, "LPF", "LEnKF", 10, 10), below(1)));
  },
};

export const mergingOrResampling: Part = {
  gives: ["fig10", "resampled", "7a", "7b", "7c"],
  full: true,
  async run(study) {
    const found = await sweeps(study, ["LWEnKF", "LPF", ...RESAMPLED]);
    study.figure(
      "fig10",
      "Merging against resampling at each place (SU), with fitted settings. Bars are standard errors.",
      charts(found),
    );
    study.table(
      "resampled",
      "Analysis RMSE with resampling in place of merging.",
      tableOf(found, Object.values(TITLES), RESAMPLED),
    );
    const pairs = [["LWEnKF", "LWEnKF-SU"], ["LPF", "LPF-SU"]] as const;
    const [hybrid, particles] = pairs.map(([a, b]) => found.map((one) => mean(errors(one[a])) / mean(errors(one[b]))));
    study.claim(
      "7a",
      allOf(
        [...hybrid, ...particles],
        below(1),
        "Each form has its own fitted settings, whose roughness is as large as these differences. Resampling is done " +
          "once, after the last observation, where the paper may repeat it for each. With equal settings (LPF, N = 20, " +
          "h = x, c = 3, α = 0.99, no inflation), merging gave 1.31 against 1.42 with the density mapping, and 1.48 against 1.36 without.",
      ),
    );
    study.claim("7b", allOf(ratios(particles, hybrid), below(1)));
    const each = found.flatMap((one) => pairs.flatMap(([a, b]) => over(one, a, b))),
      wins = each.filter(below(1)).length;
    study.claim("7c", {
      measured: `${wins} of ${each.length}`,
      holds: wins === each.length,
      note: `The least and the greatest ratio of merging to resampling are ${
        listed([Math.min(...each), Math.max(...each)])
      }.`,
    });
  },
};
