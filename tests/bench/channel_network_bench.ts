import * as S from "@sextant/sextant";
import { assumedDelta, GAUGED, middleOf } from "../../scripts/rafiee2013-channels/delta.ts";

const model = assumedDelta(20), start = model.spinUp(), variables = GAUGED.map((name) => middleOf(model, "Q", name));
const observations = S.observe({ variables, errorStd: 7 });
const experiment = S.twin({ model, observations, initialStd: 0, window: 10, cycles: 2 }).stored();

Deno.bench("channel network, 100 members, 20 steps", () => {
  S.integrate(model, S.tabulate(model.size, 100, (i) => start[i]), { start: 0, end: 300 });
});
Deno.bench("block sampling, 10 particles, 2 blocks", () => void experiment.run(S.implicitBlockFilter({ members: 10 })));
Deno.bench("weak-constraint 4D-Var, 2 windows", () => void experiment.run(S.weakConstraintFourDVar()));
