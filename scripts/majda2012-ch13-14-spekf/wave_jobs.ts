/** The runs of sections 13.1 and 13.2. One mode is run as the only wave on a ring of three points. */
import * as S from "@sextant/sextant";

export const DT = 0.25, STRIDE = 7, SHOWN_MODES = 9;
/** The cycles that are kept for figures, and those that spectra leave out. */
const KEPT = 1200, TRANSIENT = 200;
const MODE_NOISE = Math.sqrt(2 * 1.5 * 0.008);
const VARIANTS = { "SPEKF-C": "combined", "SPEKF-M": "multiplicative", "SPEKF-A": "additive" } as const;
export const SPEKFS = Object.keys(VARIANTS);

export interface WaveRun {
  signal: "mode" | "field";
  /** Whether the truth is forced, and whether the SPEKFs know. "MSM" always does. */
  forcing: "none" | "known" | "withheld";
  /** "perfect", "MSM", "MSM(f=0)" or one of `SPEKFS`. */
  schemes: string[];
  errorVariance: number;
  cycles: number;
  seed: number;
  /** Replaces some of the book's parameters of SPEKF. */
  corrections?: S.SpekfOptions;
  /** Replaces some of the forcing that SPEKF is told. */
  assumed?: S.ModeForcingOptions;
}

function forcingOf({ signal, forcing, seed }: WaveRun): S.ModeForcingOptions {
  if (forcing === "none") return {};
  if (signal === "mode") return { forcing: [0, 1], forcingFrequency: 0.15 };
  const random = new S.Random(seed).fork("forcing");
  const drawn = (least: number, most: number) =>
    Array.from({ length: 53 }, (_, k) => k >= 1 && k <= 7 ? least + (most - least) * random.uniform() : 0);
  return { forcing: drawn(0.6, 1), forcingFrequency: drawn(0.1, 0.4), forcingPhase: drawn(0, 2 * Math.PI) };
}

function wavesOf({ signal }: WaveRun): S.RossbyWavesOptions {
  return signal === "mode" ? { size: 3, beta: 1.78, energy: 0.008, dt: DT } : { dt: DT };
}

function truthOf(run: WaveRun): S.SwitchingWaves {
  const banded = (long: number, bursting: number) =>
    Array.from({ length: 53 }, (_, k) => k === 0 || k > 5 ? 1.5 : k <= 2 ? long : bursting);
  const regimes = run.signal === "mode"
    ? { stableDamping: 2.27, unstableDamping: -0.04 }
    : { stableDamping: banded(1.3, 2.25), unstableDamping: banded(1.6, -0.04) };
  return S.switchingRossbyWaves({ ...wavesOf(run), ...forcingOf(run), ...regimes, regimeSeed: run.seed });
}

function methodOf(run: WaveRun, scheme: string, stride: number): { model: S.Model; filter: S.Filter } {
  const meanModel = (forcing: S.ModeForcingOptions) => S.rossbyWaves({ ...wavesOf(run), ...forcing });
  if (scheme === "perfect") return { model: truthOf(run), filter: S.rfdkf({ stride }) };
  if (!(scheme in VARIANTS)) {
    return { model: meanModel(scheme === "MSM" ? forcingOf(run) : {}), filter: S.rfdkf({ stride }) };
  }
  const parameters = run.signal === "mode"
    ? { biasNoise: 5 * MODE_NOISE, dampingNoise: 5 * MODE_NOISE, dampingRelaxation: 0.015 }
    : { biasNoise: 0.6, dampingNoise: 0.6, dampingRelaxation: 0.15 };
  const corrections = VARIANTS[scheme as keyof typeof VARIANTS];
  return {
    model: meanModel(run.forcing === "known" ? { ...forcingOf(run), ...run.assumed } : {}),
    filter: S.spekf({ stride, corrections, biasDamping: 0.15, ...parameters, ...run.corrections }),
  };
}

/** The cycles of each scheme, on one truth. */
function stepsOf(run: WaveRun): Generator<S.Step>[] {
  const truth = truthOf(run), stride = run.signal === "mode" ? 1 : STRIDE;
  const errorStd = Math.sqrt((run.signal === "mode" ? 3 : 1) * run.errorVariance);
  const observations = S.observe({ stride, errorStd }),
    initial = { mean: 0, covariance: truth.nominalClimate, time: 0 };
  const observed = [...S.twin({ model: truth, observations, cycles: run.cycles, seed: run.seed }).observed()];
  const given = {
    observations: observed.map(({ batch }) => batch),
    truths: observed.map(({ truth }) => truth!),
    initial,
  };
  return run.schemes.map((scheme) => {
    const { model, filter } = methodOf(run, scheme, stride);
    return S.assimilation({ model, ...given }).steps(filter);
  });
}

/** The RMS of each scheme, or null where it diverged. */
export function waveErrors(run: WaveRun): (number | null)[] {
  return stepsOf(run).map((steps) => {
    let squares = 0;
    try {
      for (const { analysis, truth } of steps) squares += S.rmse(analysis.mean, truth!) ** 2;
    } catch (error) {
      if (error instanceof S.DivergenceError) return null;
      throw error;
    }
    // A wave of amplitude u has the mean square 2 |u|², and so 4 times that of one real component.
    return Math.sqrt(squares / run.cycles / (run.signal === "mode" ? 4 : 1));
  });
}

/** A cycle's real parts of the first modes and of what SPEKF has learnt, with mode 1's gains on u, b and the damping. */
export type Moment = Record<"modes" | "biases" | "dampings" | "gains", number[]>;

/** What figures show of one estimate, or of the truth. Lists by mode start at wavenumber 1. */
export interface Detail {
  history: Moment[];
  errors: number[];
  spectrum: number[];
  /** The field at the end of the longest burst among the kept cycles. */
  snapshot: number[];
}

function momentOf(modes: Float64Array, step: S.Step): Moment {
  const { biases = [], dampings = [] } = step.diagnostics as { biases?: S.ComplexNumber[]; dampings?: number[] };
  const { gains } = step.state as Partial<S.SpekfState>;
  return {
    modes: [...modes.subarray(2, 12).filter((_, i) => i % 2 === 0)],
    biases: biases.map(({ re }) => re),
    dampings,
    gains: gains ? [gains[8], Math.hypot(gains[4], gains[6]), Math.hypot(gains[0], gains[1])] : [],
  };
}

function detailOf(
  steps: Iterable<S.Step>,
  fieldOf: (step: S.Step) => Float64Array,
  run: WaveRun,
  peak: number,
): Detail {
  const zeros = () => new Array<number>(run.signal === "mode" ? 1 : SHOWN_MODES).fill(0);
  const detail: Detail = { history: [], errors: zeros(), spectrum: zeros(), snapshot: [] };
  for (const step of steps) {
    const modes = S.modesOfField(fieldOf(step)), exact = S.modesOfField(step.truth!);
    if (step.index < KEPT) detail.history.push(momentOf(modes, step));
    if (step.index === peak) detail.snapshot = [...fieldOf(step)];
    for (let k = 1; k <= detail.errors.length; k++) {
      const [re, im] = [modes[2 * k], modes[2 * k + 1]];
      detail.errors[k - 1] += ((re - exact[2 * k]) ** 2 + (im - exact[2 * k + 1]) ** 2) / run.cycles;
      if (step.index >= TRANSIENT) detail.spectrum[k - 1] += (re * re + im * im) / (2 * (run.cycles - TRANSIENT));
    }
  }
  return { ...detail, errors: detail.errors.map(Math.sqrt) };
}

/** The details of the truth and of each scheme, with the truth's dampings by cycle and its fields around the burst. */
export function waveDetails(run: WaveRun) {
  const { regimes, dampings } = truthOf(run), kept = Math.min(KEPT, run.cycles);
  const bursts = regimes.spells(0, kept * DT).filter(({ state }) => state === 1);
  const longest = bursts.sort((a, b) => b.end - b.start - (a.end - a.start))[0];
  const peak = longest ? Math.max(0, Math.floor(longest.end / DT) - 1) : kept - 1;
  const free = [...stepsOf({ ...run, schemes: ["MSM"] })[0]], first = Math.max(0, peak - 100);
  return {
    peak,
    truth: detailOf(free, (step) => step.truth!, run, peak),
    schemes: stepsOf(run).map((steps) => detailOf(steps, (step) => step.analysis.mean, run, peak)),
    dampings: free.slice(0, kept).map(({ time }) => [...dampings[regimes.spells(time, time)[0].state].subarray(1, 6)]),
    burst: free.slice(first, Math.min(kept, first + 120)).map(({ index, truth }) => ({ index, field: [...truth!] })),
  };
}
