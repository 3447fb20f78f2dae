import * as S from "@sextant/sextant";

S.setThreadCount(1);
const experiment = S.twin({
  model: S.lorenz96({ noiseStd: 0.02 }),
  observations: S.observe({ errorStd: 1 }),
  cycles: 100,
}).stored();
const global = { members: 40, inflation: 1.04 },
  local = { members: 20, inflation: 1.02, localization: S.gaspariCohn({ support: 15 }) };
const filters = {
  ekf: S.ekf({ inflation: 1.04 }),
  enkf: S.enkf(global),
  "localized enkf": S.enkf(local),
  etkf: S.etkf(global),
  letkf: S.letkf(local),
  "localized ensrf": S.ensrf(local),
  "enkf with particle inflation": S.enkf({ ...local, inflation: S.particleInflation() }),
  "enkf with Anderson's inflation": S.enkf({ ...local, inflation: S.andersonInflation() }),
  "enkf with floored inflation": S.enkf({ ...local, inflation: S.flooredAndersonInflation() }),
  "etkf with trace inflation": S.estimating({
    filter: S.etkf({ members: 40 }),
    estimator: S.innovationTraceInflation(),
  }),
  "sir, 1000 particles": S.sir({ members: 1000 }),
};
for (const [name, filter] of Object.entries(filters)) {
  Deno.bench(`100 cycles of lorenz96: ${name}`, () => void experiment.run(filter));
}
