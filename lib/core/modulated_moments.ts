/**
 * The exact mean and covariance of modulated modes from a Gaussian start. An amplitude at the end of an interval is an
 * integral of Gaussian terms Z times exp(sensitivity J), where J, the integral of Re y + drift from then to the end, is
 * Gaussian too. A quadrature makes that a sum, whose moments are closed forms, so the covariance is always positive
 * semi-definite. This regroups the appendix of chapter 13 of Majda and Harlim (2012), and extends it to pairs of modes.
 * The tables are laid out as asm/models/modulated_nodes.ts says.
 */
import { InputError, NumericalError } from "../errors.ts";
import { gaussLobatto } from "../math/gauss_lobatto.ts";
import {
  type ComplexNumber,
  complexProduct,
  conjugate,
  ouForcedResponse,
  type OuProcess,
  ouStep,
  polar,
  quotient,
} from "../math/ornstein_uhlenbeck.ts";
import { firstNonFinite } from "../math/vector.ts";
import { modulatedMomentsKernels } from "../wasm/built/modulated_moments.ts";
import { inout, input, requireMemory, reserve, scoped, scratch } from "../wasm/memory.ts";
import type { Interval } from "./model.ts";
import {
  forcingsAt,
  type ModulatedMode,
  type ModulatedSystem,
  MOMENT_QUADRATURE,
  type MomentQuadratureOptions,
} from "./modulated_modes.ts";

/** The nodes of an interval from 0. The first stands for the initial value, and the last may be padding. */
interface Rule {
  length: number;
  times: number[];
  weights: number[];
}

const ZERO = { re: 0, im: 0 };
const real = (re: number): ComplexNumber => ({ re, im: 0 });
const scaled = ({ re, im }: ComplexNumber, factor: number): ComplexNumber => ({ re: factor * re, im: factor * im });
const parts = (numbers: ComplexNumber[]): number[] => numbers.flatMap(({ re, im }) => [re, im]);
const factorOf = (process: OuProcess, time: number): ComplexNumber => ouStep(process, time).factor;

function ruleOf(length: number, count: number, trapezoid: boolean): Rule {
  const { nodes, weights } = trapezoid
    ? {
      nodes: Array.from({ length: count }, (_, i) => 2 * i / (count - 1) - 1),
      weights: Array.from({ length: count }, (_, i) => (i === 0 || i === count - 1 ? 1 : 2) / (count - 1)),
    }
    : gaussLobatto(count - 1);
  const padding = count % 2 ? [] : [0];
  return {
    length,
    times: [0, ...Array.from(nodes, (node) => length * Math.min(1, Math.max(0, (1 + node) / 2))), ...padding],
    weights: [0, ...Array.from(weights, (weight) => length * weight / 2), ...padding],
  };
}

/** The real part of the double integral of a process's factor up to |time|. A series serves where that cancels. */
function doubleIntegral({ damping, frequency }: OuProcess, time: number): number {
  const z = { re: -damping * Math.abs(time), im: frequency * Math.abs(time) };
  if (Math.hypot(z.re, z.im) > 0.5) {
    const whole = polar(Math.exp(z.re), z.im);
    return time * time * quotient({ re: whole.re - 1 - z.re, im: whole.im - z.im }, complexProduct(z, z)).re;
  }
  let series = real(1);
  for (let order = 17; order > 2; order--) {
    const { re, im } = complexProduct(series, z);
    series = { re: 1 + re / order, im: im / order };
  }
  return time * time * series.re / 2;
}

/** The fresh covariances are the stationary ones, less what a stationary start would have given. */
function controlTable(control: OuProcess, { length, times }: Rule): number[] {
  const stationary = control.noiseRate / (4 * control.damping), { factor, variance } = ouStep(control, length);
  const rests = times.map((time) => ouForcedResponse(control, 0, length - time));
  const levers = times.map((time, i) => conjugate(complexProduct(factorOf(control, time), rests[i])));
  const withControl = levers.map((lever, i) => {
    const initial = complexProduct(factor, lever);
    return scaled({ re: rests[i].re - initial.re, im: rests[i].im - initial.im }, stationary);
  });
  const own = times.map((time) => doubleIntegral(control, length - time));
  const among = levers.flatMap((a, i) =>
    levers.map((b, j) =>
      stationary * (own[i] + own[j] - doubleIntegral(control, times[i] - times[j]) - a.re * b.re - a.im * b.im)
    )
  );
  return [...parts([factor, real(variance / 2), ...levers, ...withControl]), ...among];
}

function modeTable(mode: ModulatedMode, forced: ModulatedSystem["forced"], { length, times, weights }: Rule): number[] {
  const { process, source, coupling, forcing: { frequency } } = mode, last = ouStep(source, length);
  const carried = times.map((time) => factorOf(process, length - time));
  const ofSource = carried.map((factor, i) => scaled(factor, coupling * weights[i]));
  const ofStart = times.map((time, i) => i === 0 ? carried[0] : complexProduct(ofSource[i], factorOf(source, time)));
  const ofForcing = times.map((time, i) =>
    forced === "source"
      ? complexProduct(ofSource[i], ouForcedResponse(source, frequency, time))
      : complexProduct(carried[i], polar(weights[i], frequency * time))
  );
  const variances = times.map((time) => ouStep(source, time).variance);
  /** The fresh covariance of term i with the source at a time when that has the fresh variance `variance`. */
  function withSource(i: number, time: number, variance: number): ComplexNumber {
    const lag = times[i] - time, modulus = Math.min(variances[i], variance) * Math.exp(-source.damping * Math.abs(lag));
    return complexProduct(ofSource[i], polar(modulus, source.frequency * lag));
  }
  const among = times.flatMap((_, i) =>
    times.map((time, j) => {
      const { re, im } = complexProduct(withSource(i, time, variances[j]), conjugate(ofSource[j]));
      const own = i === j ? process.noiseRate * weights[i] * (carried[i].re ** 2 + carried[i].im ** 2) : 0;
      return { re: re + own, im };
    })
  );
  const response = forced === "source" ? ouForcedResponse(source, frequency, length) : ZERO;
  const withLast = times.map((_, i) => withSource(i, length, last.variance));
  return parts([mode.sensitivity, last.factor, response, real(last.variance), ...ofStart, ...ofForcing, ...withLast])
    .concat(parts(among));
}

/** The fastest rate at which an integrand turns or decays, where the control and the drift reach `reach`. */
function fastestRate({ control, modes }: ModulatedSystem, reach: number): number {
  const rates = modes.map(({ process, sensitivity, source, forcing }) => {
    const frequencies = forcing.amplitude ? [source.frequency, forcing.frequency] : [source.frequency];
    const turning = Math.max(...frequencies.map((frequency) => Math.abs(frequency - process.frequency)));
    return turning + 2 * Math.abs(process.damping) + source.damping +
      reach * Math.hypot(sensitivity.re, sensitivity.im);
  });
  return Math.max(Math.hypot(control.damping, control.frequency), ...rates);
}

/** Forecasts in place the means and the covariance matrices of some systems, each laid end to end. */
export type ModulatedForecast = (means: Float64Array, covariances: Float64Array, interval: Interval) => void;

/** The interval lengths whose tables are kept. */
const KEPT_LENGTHS = 4;

/** The forecast of systems with equally many modes. `reach` is the size that the control and the drift attain. */
export function modulatedForecast(
  systems: readonly ModulatedSystem[],
  { nodes, quadrature, reach = 0 }: MomentQuadratureOptions & { reach?: number },
): ModulatedForecast {
  const count = systems[0].modes.length, modes = systems.flatMap((system) => system.modes);
  const rate = Math.max(...systems.map((system) => fastestRate(system, reach)));
  const plans = new Map<number, { rule: Rule; tables: Float64Array }>();

  function planOf(length: number): { rule: Rule; tables: Float64Array } {
    if (plans.has(length)) return plans.get(length)!;
    const wanted = nodes ?? 9 + 2 * Math.round(rate * length / 8);
    if (wanted > MOMENT_QUADRATURE.options.nodes.max) {
      throw new InputError(
        `Cannot find exact moments over a time of ${length}: that needs ${wanted} nodes. Shorten it.`,
      );
    }
    requireMemory(3 * modes.length * wanted ** 2, `find the exact moments of ${modes.length} modes on ${wanted} nodes`);
    const rule = ruleOf(length, wanted, quadrature === "trapezoid");
    const tables = systems.flatMap(({ control, modes, forced }) =>
      controlTable(control, rule).concat(...modes.map((mode) => modeTable(mode, forced, rule)))
    );
    if (plans.size === KEPT_LENGTHS) plans.clear();
    return plans.set(length, { rule, tables: Float64Array.from(tables) }).get(length)!;
  }

  return (means, covariances, { start, end }) => {
    if (!(end >= start)) throw new InputError(`Cannot forecast moments from time ${start} back to ${end}.`);
    if (end === start) return;
    // Lengths that differ only by the rounding of their ends share a table.
    const { rule: { times }, tables } = planOf(+(end - start).toPrecision(9)), n = times.length;
    scoped(() => {
      const { forecast, workSize } = modulatedMomentsKernels(), drifts = scratch(systems.length * n).fill(0);
      systems.forEach(({ drift }, s) =>
        drift && times.forEach((time, i) => drifts[s * n + i] = drift(start + time, end))
      );
      const known = [input(tables), input(drifts), input(forcingsAt(modes, start, scratch(2 * modes.length)))] as const;
      forecast(systems.length, count, n, ...known, inout(means), inout(covariances), reserve(workSize(count, n)));
    });
    if (firstNonFinite(means) < 0 && firstNonFinite(covariances) < 0) return;
    throw new NumericalError(
      "The exact moments overflow, as a random damping can stay negative. Give it less noise or a faster relaxation.",
    );
  };
}
