/** Blocks of one step against the optimal proposal, on the delta. */
import * as S from "@sextant/sextant";
import { assumedDelta, DT, GAUGED, middleOf } from "./delta.ts";

function largestGap(a: Float64Array, b: Float64Array): number {
  return a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);
}

/** The largest gaps in the proposal's mean and covariance, equations 34 and 33, and in the weights of optimal SIR. */
export function oneStepGaps(seed: number): number[] {
  const model = assumedDelta(1), q = model.noise!.covariance!, start = model.spinUp!(new S.Random(seed));
  const variables = GAUGED.map((channel) => middleOf(model, "Q", channel)), errorStd = Math.sqrt(50);
  const initial = { members: S.shiftRows(S.sampleGaussian(q, 8, new S.Random(seed)), start) };
  const experiment = S.twin({ model, observations: S.observe({ variables, errorStd }), initial, cycles: 1, seed });
  const [block, sir] = [S.implicitBlockFilter, S.optimalSir].map((make) =>
    [...experiment.steps(make({ members: 8 }))][0]
  );

  // Particle 0 is given no draw and lands on the mean. Particle j is given the j-th unit vector.
  const members = model.size / 2 + 1, { batch } = block;
  let drawn = 0;
  const unitVectors = { fillNormal: (out: Float64Array) => out.fill(1, Math.max(drawn - 1, 0), drawn++) };
  const ignore = () => {}, random = unitVectors as unknown as S.Random;
  const cycle = { model, batch, random, start: 0, end: DT, index: 0, earlier: [], wantsLikelihood: false };
  const moved = S.implicitBlockFilter({ members, tolerance: 1e-9 }).forecast(
    { members: S.tabulate(model.size, members, (i) => start[i]) },
    { ...cycle, record: ignore, warn: ignore },
  ).members!;
  const mean = S.column(moved, 0), covariance = S.rowGram(S.shiftRows(S.copyOf(moved), mean.map((value) => -value)));

  const forecast = S.integrate(model, S.asColumn(start.slice()), { start: 0, end: DT });
  const cross = S.selectRows(q.dense(), variables);
  const gain = S.solveCholesky(S.cholesky(S.addToDiagonal(S.selectColumns(cross, variables), 50)), S.copyOf(cross));
  S.multiply(gain, S.residualsOf(forecast, batch), { transposeA: true, out: forecast, keep: 1 });
  const wanted = S.multiply(gain, cross, { transposeA: true, factor: -1, out: q.dense(), keep: 1 });
  return [
    largestGap(mean, forecast.data),
    largestGap(covariance.data, wanted.data),
    largestGap(block.analysis.weights!, sir.analysis.weights!),
  ];
}
