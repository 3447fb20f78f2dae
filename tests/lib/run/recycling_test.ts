import { assert, assertEquals } from "@std/assert";
import * as S from "@sextant/sextant";

const experiment = S.twin({ model: S.lorenz96({ size: 8 }), observations: S.observe({ errorStd: 1 }), cycles: 12 });
const scores = ["crps", "ranks"], etkf = () => S.etkf({ members: 6, inflation: 1.1 });

Deno.test("a run that nobody watches gives the same result as a watched one", () => {
  for (const filter of [etkf(), S.sir({ members: 50, resampleBelow: 0.2, jitterStd: 0.1 })]) {
    const [alone, watched] = [undefined, () => {}].map((onStep) => ({
      ...experiment.run(filter, { scores, onStep }),
      seconds: 0,
    }));
    assertEquals(alone, watched);
  }
});

Deno.test("members that a watcher or a wrapping filter keeps are never overwritten", () => {
  const kept = [], keep = (estimate) => (kept.push([estimate.members, S.copyOf(estimate.members)]), estimate);
  const inner = etkf(), changed = etkf(), { forecast } = changed;
  changed.forecast = (state, cycle) => keep(forecast(state, cycle));
  experiment.run(changed);
  experiment.run({ ...inner, analyze: (state, cycle) => keep(inner.analyze(state, cycle)) });
  experiment.run(inner, { onStep: (step) => void keep(step.forecast) });
  assert(kept.length === 36);
  for (const [held, copy] of kept) assertEquals(held, copy);
});
