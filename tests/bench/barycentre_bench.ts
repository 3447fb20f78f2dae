import * as S from "@sextant/sextant";
import { analyzed } from "../support/problems.ts";

const random = new S.Random(1);
const channel = S.twoLayerChannel({ scheme: "arakawa", columns: 65, rows: 31, dt: 0.01, spinUpTime: 0.5 });
const start = channel.spinUp(random),
  ensembleOf = (count) => S.shiftRows(random.normals(channel.size, count), start, 0.01);

// To take 720 steps of 50 members in 20 s, 24 steps may take 13 ms a member.
for (const count of [1, 50]) {
  const members = ensembleOf(count);
  Deno.bench(`65 x 33 x 2, 24 steps of ${count}`, { group: "Arakawa channel" }, () => {
    channel.advance(S.copyOf(members), { time: 0, steps: 24, dt: channel.dt });
  });
}

const { operator, error, places } = S.observe({ errorStd: 0.02 }).sensors(channel)(0, random), members = ensembleOf(50);
const sparse = S.enkf({ members: 50, localization: { support: 1.5 }, solverTolerance: 1e-3 });
for (const filter of [S.enrda({ members: 50, observationSamples: 500 }), sparse]) {
  Deno.bench(`${filter.settings.name}, 4290 observations`, { group: "channel analysis" }, () => {
    analyzed(filter, members, { time: 0, values: start, operator, error, places }, channel);
  });
}

const costs = S.squaredDistanceCosts(random.normals(3, 500), random.normals(3, 500));
Deno.bench("Sinkhorn, 500 x 500", () => void S.sinkhornTransport(costs, { regularization: 0.5, tolerance: 1e-4 }));
