/** Linear models on a ring whose Fourier modes evolve apart, and the steps of those modes. */
import { InputError } from "../errors.ts";
import { multiplySpectrum, rootsOfUnity } from "../math/fft.ts";
import { fieldOfModes, isRealMode, modeCount, modesOfField } from "../math/fourier_modes.ts";
import { column, type Matrix, requireLength, requireShape, shiftRows, tabulate, updating } from "../math/matrix.ts";
import type { ComplexNumber, OuProcess, OuStep, PeriodicForcing } from "../math/ornstein_uhlenbeck.ts";
import { Random } from "../math/random.ts";
import { aliasingSetsKernels } from "../wasm/built/aliasing_sets.ts";
import { inout, input, requireMemory, reserve, scoped, scratch } from "../wasm/memory.ts";
import { circulantCovariance, circulantSpectrum } from "./circulant.ts";
import type { Covariance } from "./covariance.ts";
import { type Interval, type Model, type Span, stepsOf } from "./model.ts";
import { addNoise } from "./model_noise.ts";
import type { Settings } from "./options.ts";

/**
 * A step c' = factor c + shift + noise of each mode from 0 to n / 2. Complex lists are laid out as by `modesOfField`.
 * Its arrays must never change, since what is derived from them is kept.
 */
export interface ModeStep {
  /** The complex factors. Those of the real modes are real. */
  readonly factors: Float64Array;
  /** The mean squared modulus of each mode's noise. */
  readonly variances: Float64Array;
  /** The complex shifts, if there is forcing. */
  readonly shifts?: Float64Array;
}

/** The step made of one scalar step for each mode. */
export function modeStepOf(steps: readonly OuStep[]): ModeStep {
  const factors = new Float64Array(2 * steps.length), variances = new Float64Array(steps.length);
  steps.forEach(({ factor, variance }, k) => {
    factors[2 * k] = factor.re;
    factors[2 * k + 1] = factor.im;
    variances[k] = variance;
  });
  return { factors, variances };
}

const checkedArrays = new WeakSet<Float64Array>();

/** `step`, after a check that it suits a real field of `size` points. Kernels trust that. */
export function checkedModeStep(step: ModeStep, size: number): ModeStep {
  const count = modeCount(size), { factors, variances, shifts } = step ?? {};
  if (![factors, variances, shifts ?? factors].every((array) => array instanceof Float64Array)) {
    throw new InputError('Cannot step modes: "factors", "variances" and any "shifts" must be Float64Arrays.');
  }
  requireLength(factors, 2 * count, "use the complex factors of the modes");
  requireLength(variances, count, "use the noise variances of the modes");
  if (shifts) requireLength(shifts, 2 * count, "use the complex shifts of the modes");
  if (factors[1] !== 0 || size % 2 === 0 && factors[size + 1] !== 0) {
    throw new InputError("Cannot step modes: mode 0, and the last mode of an even grid, must have real factors.");
  }
  if (checkedArrays.has(variances)) return step;
  const bad = variances.findIndex((variance) => !(variance >= 0));
  if (bad >= 0) throw new InputError(`Cannot step modes: the noise variance of mode ${bad} is ${variances[bad]}.`);
  checkedArrays.add(variances);
  return step;
}

/** Moves any number of lists of modes, laid end to end, by the deterministic part of a step. */
export function moveModes(modes: Float64Array, factors: Float64Array, shifts?: Float64Array): Float64Array {
  const lists = modes.length / factors.length, { stepModes } = aliasingSetsKernels();
  scoped(() => stepModes(factors.length / 2, lists, inout(modes), input(factors), shifts ? input(shifts) : 0));
  return modes;
}

/** The step that is `first` and then `second`. */
export function composeModeSteps(first: ModeStep, second: ModeStep): ModeStep {
  const { factors } = second;
  return {
    factors: moveModes(first.factors.slice(), factors),
    variances: first.variances.map((variance, k) =>
      (factors[2 * k] ** 2 + factors[2 * k + 1] ** 2) * variance + second.variances[k]
    ),
    shifts: first.shifts ? moveModes(first.shifts.slice(), factors, second.shifts) : second.shifts,
  };
}

/** The covariance on `size` points of independent modes that have these variances. */
export function covarianceOfModes(variances: ArrayLike<number>, size: number): Covariance {
  requireLength(variances, modeCount(size), `give each mode of ${size} points a variance`);
  return circulantCovariance(new Float64Array(size).map((_, k) => size * variances[Math.min(k, size - k)]));
}

/** The variance of each mode under a covariance, or `undefined` if it is not the same all around the ring. */
export function modeVariancesOf(covariance: Covariance): Float64Array | undefined {
  const { size } = covariance;
  return circulantSpectrum(covariance)?.slice(0, modeCount(size)).map((value) => Math.max(0, value) / size);
}

/** The factors of all rows of a transform, as `multiplySpectrum` takes them. */
function responseOf(factors: Float64Array, size: number): { re: Float64Array; im: Float64Array } {
  const re = new Float64Array(size), im = new Float64Array(size);
  for (let k = 0; 2 * k <= size; k++) {
    re[k] = factors[2 * k];
    if (isRealMode(k, size)) continue;
    re[size - k] = re[k];
    im[k] = factors[2 * k + 1];
    im[size - k] = -im[k];
  }
  return { re, im };
}

/** Steps a lone state, such as a truth, in one kernel call. It takes the draws that a member of an ensemble would. */
function stepField(values: Float64Array, { factors, variances, shifts }: ModeStep, random?: Random): void {
  scoped(() => {
    const size = values.length, draws = random ? input(random.fillNormal(scratch(size))) : 0;
    const step = [input(factors), shifts ? input(shifts) : 0, input(variances)] as const;
    aliasingSetsKernels().stepField(
      size,
      inout(values),
      ...step,
      draws,
      input(rootsOfUnity(size)),
      reserve(6 * size + 4),
    );
  });
}

/** Keeps what `derive` gives for as long as its argument lives. */
export function keptFor<Key extends object, Value>(derive: (key: Key) => Value): (key: Key) => Value {
  const kept = new WeakMap<Key, Value>();
  return (key) => {
    if (!kept.has(key)) kept.set(key, derive(key));
    return kept.get(key)!;
  };
}

/** What describes a model by its modes. */
export interface ModeDynamics {
  /** Its name and options. */
  settings: Settings;
  /** The number of grid points, on a ring of length 2 pi. */
  size: number;
  /** The length of a step. */
  dt: number;
  /** The step that starts at a time. */
  stepAt(time: number): ModeStep;
  /** Whether every step has the same noise, which filters that need an additive covariance can then use. */
  steadyNoise?: boolean;
  /** The equation of each mode, if the steps solve them exactly. `spekf` needs them. */
  equations?: readonly ModeEquation[];
}

/** The equation of a mode in continuous time. */
export interface ModeEquation {
  /** The process of its departure from `mean`. */
  readonly process: OuProcess;
  /** What forces that. */
  readonly forcing: PeriodicForcing;
  /** Its mean without the forcing. */
  readonly mean: ComplexNumber;
}

/** Known by `advance`, so that a changed copy of a model never passes for the original. */
const described = new WeakMap<Model["advance"], Pick<ModeDynamics, "stepAt" | "equations"> & Pick<Model, "noise">>();

/** The equations of a model's modes, if its steps solve them exactly. */
export function modeEquationsOf(model: Model): readonly ModeEquation[] | undefined {
  const own = described.get(model.advance);
  return own?.noise === model.noise ? own?.equations : undefined;
}

/**
 * The model on the grid whose modes take the given steps. Any filter can run on it, and Fourier filters read the steps.
 *
 * @example
 * ```ts
 * import { modelOfModes } from "@sextant/sextant";
 * const step = { factors: Float64Array.of(0.9, 0, 0.6, 0.6), variances: Float64Array.of(0.1, 0.2) };
 * modelOfModes({ settings: { name: "wave" }, size: 3, dt: 1, stepAt: () => step, steadyNoise: true });
 * ```
 */
export function modelOfModes(dynamics: ModeDynamics): Model {
  const { settings, size, dt } = dynamics, stepAt = (time: number) => checkedModeStep(dynamics.stepAt(time), size);
  requireMemory(16 * size, `step ${settings.name} with ${size} points`);
  const noiseOf = keptFor((variances: Float64Array) => covarianceOfModes(variances, size));
  const response = keptFor((factors: Float64Array) => responseOf(factors, size));
  function carry(states: Matrix, { factors }: ModeStep, transposed = false): void {
    const { re, im } = response(factors);
    multiplySpectrum(states, re, transposed ? im.map((value) => -value) : im);
  }
  const model: Model = {
    settings,
    size,
    dt,
    linear: true,
    geometry: { places: { x: new Float64Array(size).map((_, i) => 2 * Math.PI * i / size) }, periodX: 2 * Math.PI },
    noise: { size, covariance: dynamics.steadyNoise ? noiseOf(stepAt(0).variances) : undefined },
    advance(states, span, source): void {
      requireShape(states, size, states.columns, `step ${settings.name}`);
      if (span.dt !== dt) throw new InputError(`Cannot step ${settings.name} by ${span.dt}: its "dt" is ${dt}.`);
      if (source && !(source instanceof Random)) {
        requireShape(source, span.steps * size, states.columns, "use supplied noise");
      }
      updating(states, (x) => {
        for (let k = 0; k < span.steps; k++) {
          const step = stepAt(span.time + k * dt);
          if (x.columns === 1 && (!source || source instanceof Random)) {
            stepField(x.data, step, source);
            continue;
          }
          carry(x, step);
          if (step.shifts) shiftRows(x, fieldOfModes(step.shifts, size));
          if (source) addNoise(x, noiseOf(step.variances), source, k, 1);
        }
      });
    },
    tangent: (_state, vectors, time) => carry(vectors, stepAt(time)),
    adjoint: (_state, vectors, time) => carry(vectors, stepAt(time), true),
  };
  described.set(model.advance, { stepAt, equations: dynamics.equations, noise: model.noise });
  return model;
}

/** Reads a step from its response to an impulse. A random probe shows whether that is the whole of it. */
function probedStep(model: Model, span: Span): ModeStep {
  const { size, noise, settings: { name } } = model;
  const refuse = (cause: string) => new InputError(`Cannot step ${name} mode by mode: ${cause}.`);
  if (!model.linear || model.bounds || noise && !noise.covariance) {
    throw refuse("it must be linear, unbounded, and additive in its noise");
  }
  const variances = noise ? modeVariancesOf(noise.covariance!) : new Float64Array(modeCount(size));
  if (!variances) throw refuse("its noise is not the same all around the ring");
  const probe = new Random(0).normals(size, 1);
  const states = tabulate(size, 3, (i, j) => j === 0 ? probe.data[i] : +(j === 1 && i === 0));
  model.advance(states, span);
  const [probed, impulse, offset] = [0, 1, 2].map((j) => column(states, j));
  const factors = modesOfField(impulse.map((value, i) => size * (value - offset[i])));
  const { re, im } = responseOf(factors, size), expected = multiplySpectrum(probe, re, im).data;
  if (expected.some((value, i) => Math.abs(value + offset[i] - probed[i]) > 1e-8 * (1 + Math.abs(probed[i])))) {
    throw refuse("it is not the same all around the ring");
  }
  return { factors, variances: variances.map((value) => value * span.dt / model.dt), shifts: modesOfField(offset) };
}

/**
 * The step of a model's modes across an interval. Any linear model that is the same all around a ring has one, and
 * any other is refused.
 *
 * @example
 * ```ts
 * import { modeStepAcross, stochasticAdvection } from "@sextant/sextant";
 * modeStepAcross(stochasticAdvection({ size: 8, dt: 0.5 }), { start: 0, end: 1 }).factors;
 * ```
 */
export function modeStepAcross(model: Model, interval: Interval): ModeStep {
  const own = described.get(model.advance), unchanged = own && own.noise === model.noise && !model.bounds;
  let whole: ModeStep | undefined;
  for (const span of stepsOf(model, interval)) {
    const step = unchanged ? own.stepAt(span.time) : probedStep(model, span);
    whole = whole ? composeModeSteps(whole, step) : step;
  }
  return whole ?? modeStepOf(new Array(modeCount(model.size)).fill({ factor: { re: 1, im: 0 }, variance: 0 }));
}
