/** The comparison over many truths, since the errors depend strongly on the true path and the paper's is not published. */
import { brief, listed } from "@sextant/sextant/report";
import type { Frequency, Outcome } from "./jobs.ts";
import {
  enkf,
  errors,
  FREQUENCIES,
  HEADS,
  hybrid,
  type Measure,
  MEASURES,
  median,
  type Part,
  pf,
  type Run,
  trials,
  trouble,
  TROUBLE_HEADS,
} from "./runs.ts";

const METHODS = {
  "PF": pf(10_000),
  "Hybrid": hybrid(200),
  "Hybrid with GR": hybrid(200, { gaussianFlows: true }),
  "Hybrid, full covariance": hybrid(200, { covariance: "full" }),
  "EnKF": enkf(50),
  "EnKF (lg.)": enkf(10_000),
};

type Name = keyof typeof METHODS;
/** The trials on each truth. */
type Outcomes = Record<Name, Record<Frequency, Outcome[][]>>;

const NAMES = Object.keys(METHODS) as Name[];

async function outcomesOf(study: Run): Promise<Outcomes> {
  const all = {} as Outcomes;
  for (const name of NAMES) {
    all[name] = { high: [], low: [] };
    for (const frequency of FREQUENCIES) {
      for (let truth = 0; truth < study.sizes.truths; truth++) {
        all[name][frequency].push(await trials(study, METHODS[name], frequency, study.sizes.truthTrials, truth));
      }
    }
  }
  return all;
}

export const manyTruths: Part = {
  gives: ["multi", "3a", "3b", "4a", "4b", "5", "6a", "6b", "6c", "7a", "7b", "7c", "8", "9"],
  full: true,
  async run(study) {
    const all = await outcomesOf(study), { truths } = study.sizes;
    const byTruth = (name: Name, frequency: Frequency, measure: Measure = "drifter") =>
      all[name][frequency].map((outcomes) => median(errors(outcomes, measure)));
    const typical = (name: Name, frequency: Frequency, measure: Measure = "drifter") =>
      median(byTruth(name, frequency, measure));
    const range = (values: number[]) => `${brief(Math.min(...values))} to ${brief(Math.max(...values))}`;
    const wins = (name: Name, other: Name, frequency: Frequency) =>
      byTruth(name, frequency).filter((error, truth) => error < byTruth(other, frequency)[truth]).length;

    const caption = "The median over truths, and the range, of each truth's median error. The PF and the large EnKF " +
      "have 10,000 members, the EnKF 50, and the hybrids 50 x 200.";
    study.table("multi", caption, {
      columns: ["Method", ...HEADS, ...TROUBLE_HEADS],
      rows: NAMES.map((name) => {
        const cells = FREQUENCIES.flatMap((frequency) => MEASURES.map((measure) => byTruth(name, frequency, measure)));
        const summaries = cells.map((values) => `${brief(median(values))} (${range(values)})`);
        return [name, ...summaries, ...trouble(Object.values(all[name]).flat(2))];
      }),
    });

    function near(id: string, name: Name, measure: Measure, target: number, tolerance: number): void {
      const measured = typical(name, "low", measure),
        note = `Truths range from ${range(byTruth(name, "low", measure))}.`;
      study.claim(id, { measured, holds: Math.abs(measured - target) <= tolerance, note });
    }
    near("3a", "PF", "drifter", 0.8, 0.15);
    near("3b", "PF", "flow", 0.64, 0.25);
    near("4a", "Hybrid", "drifter", 0.8, 0.25);
    near("4b", "Hybrid", "flow", 0.78, 0.3);
    near("6a", "EnKF (lg.)", "drifter", 1.02, 0.2);

    const counts = [wins("PF", "EnKF", "low"), wins("Hybrid", "EnKF", "low")];
    study.claim("5", {
      measured: `${counts.join(" and ")} of ${truths} truths`,
      holds: counts.every((count) => count >= 0.6 * truths),
    });
    const excess = MEASURES.map((measure) => typical("EnKF (lg.)", "low", measure) / typical("PF", "low", measure));
    study.claim("6b", { measured: listed(excess), holds: excess.every((ratio) => ratio > 1) });
    const lead = typical("EnKF (lg.)", "low") / typical("Hybrid", "low"), marginal = Math.abs(lead - 1) < 0.05;
    study.claim("6c", {
      measured: lead,
      holds: lead > 1,
      note: (marginal ? "Marginal. " : "") +
        `The hybrid is the better on ${wins("Hybrid", "EnKF (lg.)", "low")} of ${truths} truths.`,
    });

    const four = ["PF", "Hybrid", "EnKF", "EnKF (lg.)"] as const;
    const [drifter, flow] = MEASURES.map((measure) => four.map((name) => typical(name, "high", measure)));
    study.claim("7a", {
      measured: `drifter ${listed(drifter)}; flow ${listed(flow)}`,
      holds: drifter.every((error) => error >= 0.25 && error <= 0.6) && flow.every((error) => error < 0.8),
    });
    study.claim("7b", {
      measured: drifter[2] / drifter[1],
      holds: drifter[2] <= drifter[1],
      note: `The EnKF is the better on ${wins("EnKF", "Hybrid", "high")} of ${truths} truths.`,
    });
    study.claim("7c", {
      measured: flow[3] / flow[0],
      holds: "reported",
      note: "A large PF is close to the Bayes mean, which no filter beats on average, so the published gap is suspect.",
    });

    const growth = NAMES.map((name) => typical(name, "low") / typical(name, "high"));
    study.claim("8", { measured: `factors of ${range(growth)}`, holds: growth.every((factor) => factor > 1) });
    const changes = (["Hybrid with GR", "Hybrid, full covariance"] as const).flatMap((name) =>
      FREQUENCIES.map((frequency) => typical(name, frequency) / typical("Hybrid", frequency))
    );
    study.claim("9", {
      measured: `ratios of ${listed(changes)}`,
      holds: changes.every((ratio) => Math.abs(ratio - 1) < 0.15),
    });
  },
};
