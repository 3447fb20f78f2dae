/**
 * The complex scalar Kalman filter (Majda and Harlim 2012, section 2.1), for any number of independent complex
 * variables at a cost in proportion to that number. Variables 2k and 2k + 1 of the state are the real and imaginary
 * parts of one. Each step's factors are read from the model, so the book's filters with discretisation error are this
 * filter with a discretised model.
 */
import { InputError } from "../../lib/errors.ts";
import type { Covariance } from "../../lib/core/covariance.ts";
import type { Estimate, Filter } from "../../lib/core/filter.ts";
import { keptFor } from "../../lib/core/mode_steps.ts";
import { type Model, type Span, stepsOf } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import type { Operator } from "../../lib/core/operators.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { duplicate } from "../../lib/math/allocation.ts";
import { checkedIndices, row, temporary } from "../../lib/math/matrix.ts";
import { Random } from "../../lib/math/random.ts";
import { logEach, sum } from "../../lib/math/vector.ts";
import { complexKalmanKernels } from "../../lib/wasm/built/complex_kalman.ts";
import { inout, input, output, scoped, scratch } from "../../lib/wasm/memory.ts";

/** The declaration of {@linkcode complexKalman}. */
export const COMPLEX_KALMAN = {
  kind: "filter",
  name: "complex-kalman",
  summary: "The exact filter for independent complex variables, each stored as its real and its imaginary part.",
  reference: "Majda and Harlim (2012)",
  create: complexKalman,
  options: {},
} as const;

interface State {
  mean: Float64Array;
  variance: Float64Array;
  /** A fixed random state, whose step shows whether the model keeps the complex variables apart. */
  probe: Float64Array;
}

/** Complex observation j is `gains[j]` times complex variable `targets[j]`. */
interface Readings {
  targets: Int32Array;
  gains: Float64Array;
}

const refuse = (cause: string) => new InputError(`Cannot run complex-kalman: ${cause}. Use kalman.`);

const isCircular = keptFor(({ diagonal, variances }: Covariance) =>
  diagonal && variances.every((variance, i) => variance === variances[i ^ 1])
);

function circularVariances(covariance: Covariance | undefined, what: string): Float64Array {
  if (covariance && isCircular(covariance)) return covariance.variances;
  throw refuse(`${what} must be additive and independent, with one variance for both parts of each complex number`);
}

function readingsOf(operator: Operator, size: number): Readings {
  const { indices } = operator, count = operator.size >> 1;
  const unpaired = () =>
    refuse("observations must come in pairs that read the two parts of one complex variable alike");
  if (!operator.linear || operator.size % 2 !== 0) throw unpaired();
  if (indices) checkedIndices(indices, size, "observe variables");
  const h = indices ? undefined : operator.jacobian(new Float64Array(size));
  const single = (i: number) => {
    if (!h) return { variable: indices![i], gain: 1 };
    const weights = row(h, i), variable = weights.findIndex((weight) => weight !== 0);
    if (variable !== weights.findLastIndex((weight) => weight !== 0)) throw unpaired();
    return variable < 0 ? { variable: i % 2, gain: 0 } : { variable, gain: weights[variable] };
  };
  const targets = new Int32Array(count), gains = new Float64Array(count);
  for (let j = 0; j < count; j++) {
    const re = single(2 * j), im = single(2 * j + 1);
    if (re.variable % 2 !== 0 || im.variable !== re.variable + 1 || im.gain !== re.gain) throw unpaired();
    targets[j] = re.variable / 2;
    gains[j] = re.gain;
  }
  return { targets, gains };
}

/** The readings of an operator, by the size of the state. */
const knownReadings = keptFor((_operator: Operator) => new Map<number, Readings>());

function step({ mean, variance, probe }: State, model: Model, span: Span): void {
  const { size, settings: { name } } = model, { fillProbes, forecast } = complexKalmanKernels();
  const noise = model.noise && circularVariances(model.noise.covariance, `the noise of ${name}`);
  const mixed = scoped(() => {
    const probes = temporary(size, 4), random = input(probe), means = inout(mean);
    fillProbes(size, means, random, output(probes.data));
    model.advance(probes, span);
    const share = span.dt / model.dt;
    return forecast(size / 2, input(probes.data), random, noise ? input(noise) : 0, share, means, inout(variance));
  });
  if (mixed < 0) return;
  throw refuse(`${name} does not step variables ${2 * mixed} and ${2 * mixed + 1} as one complex number on its own`);
}

function update({ mean, variance }: State, { operator, values, error }: Batch): number {
  const known = knownReadings(operator);
  if (!known.has(mean.length)) known.set(mean.length, readingsOf(operator, mean.length));
  const { targets, gains } = known.get(mean.length)!, count = targets.length;
  const errors = circularVariances(error.covariance, "the observation errors");
  return scoped(() => {
    const totals = scratch(count);
    const seen = [input(targets), input(gains), input(values), input(errors)] as const;
    const squares = complexKalmanKernels().update(count, ...seen, inout(mean), inout(variance), output(totals));
    return -squares / 2 - sum(logEach(totals, totals)) - count * Math.log(2 * Math.PI);
  });
}

function estimateOf({ mean, variance }: State, logLikelihood?: number): Estimate {
  return { mean: duplicate(mean), variance: duplicate(variance), logLikelihood };
}

/**
 * The complex scalar Kalman filter. As everywhere, errors and spreads are those of each real variable, so a complex
 * error of variance r has an `errorStd` of √(r / 2).
 *
 * @example
 * ```ts
 * import { complexKalman, observe, ouProcesses, twin } from "@sextant/sextant";
 * const truth = ouProcesses({ frequency: 10, dt: 2 });
 * const model = ouProcesses({ frequency: 10, dt: 2, scheme: "backward-euler", informationErrorStd: 0.35 });
 * twin({ model, truth, observations: observe({ errorStd: 0.35 }), cycles: 400 }).run(complexKalman());
 * ```
 */
export function complexKalman(options: Options<typeof COMPLEX_KALMAN> = {}): Filter {
  const filter: Filter<State> = {
    settings: settingsOf(COMPLEX_KALMAN, resolveOptions(COMPLEX_KALMAN, options)),
    start({ model: { size, linear, bounds, settings: { name } }, prior }): State {
      if (!linear) throw refuse(`the model ${name} is not linear`);
      if (bounds) throw refuse(`it cannot keep the bounds of ${name}`);
      if (size % 2 !== 0) throw refuse(`the ${size} variables of ${name} are not pairs of real and imaginary parts`);
      const variance = circularVariances(prior.covariance(), "the initial errors").slice();
      return { mean: prior.mean.slice(), variance, probe: new Random(0).normals(size, 1).data };
    },
    forecast(state, cycle): Estimate {
      for (const span of stepsOf(cycle.model, cycle)) step(state, cycle.model, span);
      return estimateOf(state);
    },
    analyze(state, { batch }): Estimate {
      if (batch.values.length === 0) return estimateOf(state, 0);
      const logLikelihood = update(state, batch);
      return estimateOf(state, logLikelihood);
    },
  };
  return filter;
}
