/** A Gaussian over the modes of a ring with no covariance between aliasing sets, and its Kalman steps. */
import type { Moments } from "../../lib/core/ensemble.ts";
import { type ModeStep, moveModes } from "../../lib/core/mode_steps.ts";
import { zeros } from "../../lib/math/allocation.ts";
import { rootsOfUnity } from "../../lib/math/fft.ts";
import { aliasingSet, modeCount, modesOfField } from "../../lib/math/fourier_modes.ts";
import type { Random } from "../../lib/math/random.ts";
import { aliasingSetsKernels } from "../../lib/wasm/built/aliasing_sets.ts";
import { inout, input, output, requireMemory, reserve, scoped, scratch } from "../../lib/wasm/memory.ts";
import type { AliasedObservations } from "./fourier_filter.ts";

/** What a Fourier Kalman filter carries. The layout is described in asm/fft/aliasing_sets.kernels.ts. */
export interface AliasedGaussian {
  /** The number of observations in a batch. */
  readonly count: number;
  /** The number of modes in a set. */
  readonly stride: number;
  /** The signed wavenumbers of each set in turn, with the primary one first. */
  readonly waves: Int32Array;
  /** How many modes of each set, from the first, have covariances with each other. */
  readonly kept: Int32Array;
  /** The mean's list of modes, or those of the realizations end to end. */
  readonly modes: Float64Array;
  /** The variance of each of `waves`. */
  readonly variances: Float64Array;
  /** The complex covariances below the diagonal of each set. */
  readonly blocks: Float64Array;
}

/** How to lay out the sets. */
export interface SetLayout {
  stride: number;
  /** The modes of a set that have covariances. A conjugate pair is never split, so some sets may get one more. */
  correlated: number;
  /** Whether the modes of greatest variance come first, and not the longest. */
  byEnergy: boolean;
  /** The copies of the mean to carry. */
  lists: number;
}

const sizeOf = ({ count, stride }: AliasedGaussian): number => count * stride;
const listsOf = (state: AliasedGaussian): number => state.modes.length / (2 * modeCount(sizeOf(state)));
const pitchOf = ({ blocks, kept }: AliasedGaussian): number => blocks.length / (2 * kept.length);

/** The Gaussian with a mean on the grid and independent modes of these variances. */
export function aliasedGaussian(mean: Float64Array, energies: Float64Array, layout: SetLayout): AliasedGaussian {
  const { stride, correlated, byEnergy, lists } = layout, size = mean.length, count = size / stride;
  const energyOf = (wave: number) => energies[Math.abs(wave)];
  const sets = Array.from({ length: modeCount(count) }, (_, index) => aliasingSet(index, { size, stride }));
  if (byEnergy) sets.forEach((set) => set.sort((a, b) => energyOf(b) - energyOf(a)));
  const kept = Int32Array.from(sets, (set) => {
    if (correlated >= stride) return stride;
    return set[correlated] === -set[correlated - 1] ? correlated + 1 : correlated;
  });
  const most = kept.reduce((a, b) => Math.max(a, b)), covariances = sets.length * most * (most - 1);
  requireMemory(covariances + 4 * lists * size, `filter ${size} variables in aliasing sets of ${stride}`);
  const centre = modesOfField(mean), waves = Int32Array.from(sets.flat());
  const modes = new Float64Array(lists * centre.length).map((_, i) => centre[i % centre.length]);
  const variances = Float64Array.from(waves, energyOf);
  return { count, stride, waves, kept, modes, variances, blocks: new Float64Array(covariances) };
}

/** Sets the variances of the uncorrelated modes to zero, and their means too if asked. */
export function forgetUncorrelated(state: AliasedGaussian, means: boolean): void {
  const { stride, waves, kept, modes, variances } = state, length = 2 * modeCount(sizeOf(state));
  for (let set = 0; set < kept.length; set++) {
    for (let slot = set * stride + kept[set]; slot < (set + 1) * stride; slot++) {
      variances[slot] = 0;
      if (!means) continue;
      for (let i = 2 * Math.abs(waves[slot]); i < modes.length; i += length) modes[i] = modes[i + 1] = 0;
    }
  }
}

/** Takes a step, which must have been checked. With `random`, each list of modes gets its own noise. */
export function predictSets(state: AliasedGaussian, step: ModeStep, random?: Random): void {
  const { count, stride, waves, kept, modes, variances, blocks } = state, kernels = aliasingSetsKernels();
  moveModes(modes, step.factors, step.shifts);
  scoped(() => {
    const noise = input(step.variances), layout = [count, stride, pitchOf(state), input(waves), input(kept)] as const;
    kernels.predictSets(...layout, inout(variances), inout(blocks), input(step.factors), noise, reserve(2 * stride));
    if (!random) return;
    const draws = random.fillNormal(scratch(modes.length));
    kernels.perturbModes(sizeOf(state), listsOf(state), inout(modes), noise, input(draws));
  });
}

/**
 * The Kalman update of every set. The uncorrelated modes take a share of the innovation only if `shared`. The
 * log-likelihood is that of the last list of modes.
 */
export function updateSets(
  state: AliasedGaussian,
  seen: AliasedObservations,
  shared: boolean,
): { logLikelihood: number; logWeightVariance: number } {
  const { count, stride, kept, variances, blocks } = state, kernels = aliasingSetsKernels(), lists = listsOf(state);
  return scoped(() => {
    const errors = input(seen.errorVariances), gains = reserve(2 * variances.length), signals = reserve(kept.length);
    const layout = [count, stride, pitchOf(state), input(kept), +shared] as const;
    kernels.conditionSets(...layout, inout(variances), inout(blocks), errors, gains, signals, reserve(2 * stride));
    const waves = input(state.waves), observed = input(seen.modes), first = inout(state.modes);
    let misfit = 0;
    for (let list = 0; list < lists; list++) {
      const modes = first + list * state.modes.byteLength / lists;
      misfit = kernels.correctModes(count, stride, waves, modes, observed, errors, gains, signals);
    }
    const constant = kernels.logDeterminantOfSets(count, errors, signals) + count * Math.log(2 * Math.PI);
    const logWeightVariance = kernels.logWeightVarianceOfSets(count, errors, signals);
    return { logLikelihood: -(misfit + constant) / 2, logWeightVariance };
  });
}

/** The mean and variance at each grid point. */
export function gridMoments(state: AliasedGaussian): Moments {
  const { count, stride, waves, kept, modes, variances, blocks } = state, kernels = aliasingSetsKernels();
  // On a small grid an allocation costs as much as a transform, so the two moments share one.
  const size = sizeOf(state), both = zeros(2 * size);
  scoped(() => {
    const layout = [count, stride, pitchOf(state), input(waves), input(kept)] as const;
    const mean = output(both), variance = mean + both.byteLength / 2, work = reserve(5 * size);
    kernels.toGrid(size, listsOf(state), input(modes), mean, input(rootsOfUnity(size)), work);
    kernels.gridVariances(...layout, input(variances), input(blocks), variance, input(rootsOfUnity(stride)), work);
  });
  return { mean: both.subarray(0, size), variance: both.subarray(size) };
}

/** The grid mean of the variance of the realizations about their own mean, dividing by their number. */
export function scatterOf(state: AliasedGaussian): number {
  return scoped(() => aliasingSetsKernels().scatterOfModes(sizeOf(state), listsOf(state), input(state.modes)));
}
