/** Printed values and formulas that can be checked without a filter. */
import { diagonalOf, integrate, range, slowFastTriad, sum, triadObservability } from "@sextant/sextant";
import { listed, type Section } from "@sextant/sextant/report";
import type { SizeName } from "./common.ts";
import { exactAt, STRONG, type TriadOptions } from "./path_jobs.ts";

const equilibrium = (model: TriadOptions): number[] => [...diagonalOf(exactAt(model, 500).covariance)];
const near = (found: number[], wanted: number[], share: number): boolean =>
  found.length === wanted.length && found.every((value, k) => Math.abs(value / wanted[k] - 1) < share);

/** The integral over the line of a function that is negligible beyond 10. */
function integral(f: (x: number) => number): number {
  return 0.01 * sum(range(2001).map((k) => f(0.01 * k - 10)));
}

/** The times up to 2 at which the observability determinant changes sign. */
function unobservableTimes(): number[] {
  const step = 0.001, values = range(2000).map((k) => triadObservability({ dt: (k + 1) * step }));
  const crossings = range(values.length - 1).filter((k) => values[k] * values[k + 1] < 0);
  return crossings.map((k) => step * (k + 1 + values[k] / (values[k] - values[k + 1])));
}

const energies: Section<SizeName> = {
  gives: ["12a", "12b", "15c"],
  run(study) {
    const weak = equilibrium({}), strong = equilibrium(STRONG);
    study.claim("12a", {
      measured: listed(weak),
      holds: near(weak, [1, 1, 1], 0.05),
      note: "The book's own (10.11) gives 0.5. We keep the printed noise strengths, which claims 1a and 1b test.",
    });
    const swapped = equilibrium({ ...STRONG, fastDamping: STRONG.fastNoise, fastNoise: STRONG.fastDamping });
    study.claim("12b", {
      measured: listed(strong),
      holds: near(strong, [0.5, 0.5625, 0.5625], 0.05),
      note: `With the fast damping and noise strength swapped they are ${listed(swapped)}.`,
    });
    const [, louder] = equilibrium({ fastNoise: 0.4 * 2 ** 0.25 });
    study.claim("15c", {
      measured: louder,
      holds: near([louder], [0.5], 0.05),
      note: `From the exact moments with that much noise. Increments of variance h / 2 give ${listed([weak[1]])}.`,
    });
  },
};

const periods: Section<SizeName> = {
  gives: ["13", "14"],
  run(study) {
    const times = unobservableTimes();
    study.claim("13", {
      measured: listed(times),
      holds: near(times, [1, 2, 3].map((turns) => turns * Math.PI / 5), 0.01),
      note:
        "The zeros of the determinant up to time 2. It vanishes at every half turn of u2, as the book itself later remarks.",
    });
    const [, re, im] = integrate(slowFastTriad({ coupling: 0 }), Float64Array.of(0, 1, 0), { start: 0, end: 0.1 });
    const period = 0.1 * 2 * Math.PI / Math.atan2(im, re);
    study.claim("14", {
      measured: period,
      holds: near([period], [20 * Math.PI], 0.01),
      note: "The fraction is upside down. The value printed beside it, 0.63, is right.",
    });
  },
};

const constants: Section<SizeName> = {
  gives: ["16a", "16b"],
  run(study) {
    const [g1, g2, s1, s2] = [0.09, 0.08, 0.3, 0.4], note = "Nothing else rests on this constant.";
    const bell = (rate: number) => integral((x) => Math.exp(-rate * x * x));
    const mass = Math.sqrt(2 * g1 * g2) / (Math.PI * s1 * s2) * bell(g1 / s1 ** 2) * bell(2 * g2 / s2 ** 2) ** 2;
    study.claim("16a", { measured: mass, holds: near([mass], [1], 0.01), note });
    const atZero = (bell(1 / 2) / Math.sqrt(2 * Math.PI)) ** 3 / (2 * Math.PI) ** 3;
    study.claim("16b", { measured: atZero, holds: near([atZero], [1], 0.01), note });
  },
};

export const FORMULAS = [energies, periods, constants];
