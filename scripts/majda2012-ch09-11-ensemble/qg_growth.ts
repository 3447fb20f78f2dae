/** Table 11.5: the linear growth rates of the two-layer flows. */
import * as S from "@sextant/sextant";
import { brief, listed } from "@sextant/sextant/report";
import { type Regime, REGIMES } from "./qg_stand_in.ts";
import type { Section, Study } from "./sizes.ts";

const BETA = 2;
const PRINTED = [
  { regime: "atmosphere", rate: 0.21, wave: "(3, 0)", allowed: [3] },
  { regime: "ocean", rate: 0.48, wave: "(9, 0)", allowed: [8, 9] },
  { regime: "strong drag", rate: 0.18, wave: "(3, 0)", allowed: [3] },
] as const;

/** The greater real part of the two eigenvalues of wave (k, l), without hyperviscosity. */
export function growthRate(flow: { coupling: number; wind: number; drag: number }, k: number, l: number): number {
  const { coupling, wind, drag } = flow, squared = k * k + l * l, own = squared + coupling;
  const inversion = S.scale(S.matrixOf([[own, coupling], [coupling, own]]), -1 / (own * own - coupling * coupling));
  const carried = [[BETA + wind * (coupling - squared), wind * coupling], [
    -wind * coupling,
    BETA - wind * (coupling - squared),
  ]];
  // ψ changes at (friction + i waves) ψ.
  const friction = S.multiply(inversion, S.matrixOf([[0, 0], [0, drag * squared]])).data;
  const waves = S.multiply(inversion, S.matrixOf(carried), { factor: -k }).data;
  const gapRe = (friction[0] - friction[3]) / 2, gapIm = (waves[0] - waves[3]) / 2;
  const re = gapRe ** 2 - gapIm ** 2 + friction[1] * friction[2] - waves[1] * waves[2];
  const im = 2 * gapRe * gapIm + friction[1] * waves[2] + waves[1] * friction[2];
  return (friction[0] + friction[3]) / 2 + Math.sqrt((Math.hypot(re, im) + re) / 2);
}

/** The fastest wave when the coupling is multiplied by `factor`. */
function fastest(regime: Regime, factor: number): { k: number; l: number; rate: number } {
  const flow = { ...REGIMES[regime], coupling: factor * REGIMES[regime].coupling };
  const waves = Array.from({ length: 900 }, (_, i) => ({ k: 1 + i % 30, l: Math.floor(i / 30) }));
  return waves.map(({ k, l }) => ({ k, l, rate: growthRate(flow, k, l) })).reduce((a, b) => b.rate > a.rate ? b : a);
}

function run(study: Study): void {
  const readings = [1, 2].map((factor) => PRINTED.map(({ regime }) => fastest(regime, factor)));
  study.table("table11.5", "The fastest growing wave of each two-layer flow, under two readings of k_d².", {
    columns: ["Regime", "Printed rate", "Wave", "Rate with 4 F", "Wave with 4 F", "Rate with 8 F", "Wave with 8 F"],
    rows: PRINTED.map(({ regime, rate, wave }, i) => {
      return [
        regime,
        rate,
        wave,
        ...readings.flatMap((found) => [brief(found[i].rate), `(${found[i].k}, ${found[i].l})`]),
      ];
    }),
  });
  const [four, eight] = readings.map((found) => ({
    measured: listed(found.map(({ rate }) => rate)),
    holds: found.every(({ k, l, rate }, i) =>
      Math.abs(rate - PRINTED[i].rate) <= 0.01 && l === 0 && PRINTED[i].allowed.some((allowed) => allowed === k)
    ),
  }));
  study.claim("10a", four);
  study.claim("10b", {
    ...eight,
    note: "The text has k_d = √8 / L_d and F = 1 / L_d², but its table fits half that k_d².",
  });
}

export const QG_GROWTH: Section[] = [{ gives: ["table11.5", "10a", "10b"], run }];
