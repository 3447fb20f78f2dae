/** The sizes that `--set` can change. */
import type * as Report from "@sextant/sextant/report";

export const SIZES = {
  repetitions: { quick: 11, full: 50, paper: 1, about: "Runs of each set-up on Lorenz-63." },
  closeRepetitions: { quick: 50, full: 50, paper: 1, about: "Runs behind the close claims 3b and 4a." },
  spdeCycles: { quick: 100, full: 500, paper: null, about: "Cycles of each run on stochastic advection." },
  climateTime: { quick: 500, full: 10_000, about: "Time units of each climate of Lorenz-96." },
  lyapunovTime: { quick: 100, full: 1000, paper: null, about: "Time units for Lyapunov exponents." },
  cycles: { quick: 1500, full: 2500, paper: 5000, about: "Cycles of each run of tables 11.2 to 11.4." },
  longCycles: { quick: 500, full: 5000, about: "Cycles of the runs of claim 7 and figures 11.3, 11.4 and 11.6." },
  atmospherePoints: { quick: 48, full: 48, paper: 128, about: "Grid points a side of the atmosphere." },
  oceanPoints: { quick: 96, full: 96, paper: 128, about: "Grid points a side of the ocean." },
  atmosphereTime: { quick: 200, full: 5000, paper: 10_000, about: "Time units of each climate of the atmosphere." },
  oceanTime: { quick: 5, full: 150, paper: 400, about: "Time units of the ocean's climate." },
  atmosphereCycles: { quick: 30, full: 500, paper: 10_000, about: "Cycles of each atmosphere run of table 11.6." },
  oceanCycles: { quick: 10, full: 60, paper: 10_000, about: "Cycles of each ocean run of table 11.6." },
} as const;

export type SizeName = keyof typeof SIZES;
export type Study = Report.Study<SizeName>;
export type Section = Report.Section<SizeName>;
