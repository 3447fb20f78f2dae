import * as S from "@sextant/sextant";

const ring = (window) =>
  S.twin({ model: S.lorenz96(), observations: S.observe({ errorStd: 1 }), window, cycles: 100 }).stored();
const local = { members: 10, inflation: 1.05, localization: { taper: "boxcar", support: 6 } };
const CASES = [
  [1, S.lekf(local)],
  [1, S.variationalEtkf({ ...local, tailWeight: 0.6 })],
  [1, S.directInsertion()],
  [4, S.asynchronousEtkf(local)],
  [4, S.fourDVar({ backgroundStd: 0.4 })],
];
for (const [window, filter] of CASES) {
  const experiment = ring(window);
  Deno.bench(`${filter.settings.name}, Lorenz-96, 100 cycles of ${window} steps`, () => void experiment.run(filter));
}
