/**
 * The climate of a real or complex series, and the Ornstein-Uhlenbeck process that shares it (Majda and Harlim 2012,
 * section 12.1). The book gives no longest lag and has no taper.
 */
import { InputError } from "../errors.ts";
import { type Options, resolveOptions } from "../core/options.ts";
import { fft, inverseFft } from "../math/fft.ts";
import { fieldOfModes, modeCount, modesOfField } from "../math/fourier_modes.ts";
import { matrix, type MatrixLike, matrixOf, requireLength, row } from "../math/matrix.ts";
import type { ComplexNumber, OuProcess } from "../math/ornstein_uhlenbeck.ts";
import { firstNonFinite, mean } from "../math/vector.ts";

/** The options of {@linkcode seriesStatistics} and {@linkcode fieldStatistics}. */
export const SERIES_STATISTICS = {
  name: "the statistics of a series",
  options: {
    interval: { type: "number", positive: true, required: true, about: "It is the time between samples." },
    longestLag: { type: "number", positive: true, required: true, about: "It is the time at which correlations end." },
    tapered: {
      type: "boolean",
      about: "Whether the integral weighs lags less the longer they are (Bartlett). That keeps the correlation time " +
        "positive on a short series, and adds about 1 / longestLag to the fitted damping.",
    },
  },
} as const;

/** The climate of a series w. Plain data. */
export interface SeriesStatistics {
  /** Its mean. */
  mean: ComplexNumber;
  /** The mean squared modulus of its anomalies. */
  energy: number;
  /** The mean of w(t + lag) conj(w(t)) over the energy, for anomalies, at each lag from 0. Zero if w is constant. */
  autocorrelation: { re: number[]; im: number[] };
  /** The real part of its integral over the lags. */
  correlationTime: number;
  /** The imaginary part, which is positive for a series that turns anticlockwise. */
  rotationTime: number;
}

/** The climate of a real field on a ring. Plain data. */
export interface FieldStatistics {
  /** The time mean at each point. */
  mean: number[];
  /** The climate of each Fourier mode, by wavenumber from 0. */
  modes: SeriesStatistics[];
}

/** The sums of w(t + lag) conj(w(t)). Zeros at the end keep the circular products from wrapping around. */
function laggedSums(re: ArrayLike<number>, im: ArrayLike<number>, centre: ComplexNumber, lags: number) {
  const length = 2 ** Math.ceil(Math.log2(re.length + lags));
  const padded = { re: matrix(length, 1), im: matrix(length, 1) };
  for (let t = 0; t < re.length; t++) {
    padded.re.data[t] = re[t] - centre.re;
    padded.im.data[t] = im[t] - centre.im;
  }
  const spectrum = fft(padded), real = spectrum.re.data, imaginary = spectrum.im.data;
  for (let k = 0; k < length; k++) real[k] = real[k] * real[k] + imaginary[k] * imaginary[k];
  imaginary.fill(0);
  const sums = inverseFft(spectrum);
  return { re: sums.re.data.subarray(0, lags + 1), im: sums.im.data.subarray(0, lags + 1) };
}

/**
 * The climate of evenly spaced samples of a complex series, or of a real one if `im` is left out.
 *
 * @example
 * ```ts
 * import { seriesStatistics } from "@sextant/sextant";
 * seriesStatistics({ re: [1, 1, -1, -1] }, { interval: 1, longestLag: 1 }).autocorrelation.re; // 1, 0.25
 * ```
 */
export function seriesStatistics(
  series: { re: ArrayLike<number>; im?: ArrayLike<number> },
  options: Options<typeof SERIES_STATISTICS>,
): SeriesStatistics {
  const { interval, longestLag, tapered } = resolveOptions(SERIES_STATISTICS, options);
  const { re, im = new Float64Array(re.length) } = series, lags = Math.round(longestLag / interval);
  const refuse = (cause: string) => new InputError(`Cannot find the statistics of a series: ${cause}.`);
  requireLength(im, re.length, "pair the imaginary parts of a series with its real parts");
  if (lags < 1 || lags >= re.length) {
    throw refuse(`"longestLag" spans ${lags} intervals, and must span from 1 to fewer than the ${re.length} samples`);
  }
  if (firstNonFinite(re) >= 0 || firstNonFinite(im) >= 0) throw refuse("it holds a value that is not finite");
  const centre = { re: mean(re), im: mean(im) }, sums = laggedSums(re, im, centre, lags), total = sums.re[0];
  const scaled = (part: Float64Array) => Array.from(part, (value) => total > 0 ? value / total : 0);
  const autocorrelation = { re: scaled(sums.re), im: scaled(sums.im) };
  const weight = (lag: number) => (lag === 0 || lag === lags ? 0.5 : 1) * (tapered ? 1 - lag / lags : 1);
  const integral = (part: number[]) => interval * part.reduce((sum, value, lag) => sum + weight(lag) * value, 0);
  return {
    mean: centre,
    energy: total / re.length,
    autocorrelation,
    correlationTime: integral(autocorrelation.re),
    rotationTime: integral(autocorrelation.im),
  };
}

/**
 * The climate of a field on a ring, from a row for each time and a column for each point.
 *
 * @example
 * ```ts
 * import { fieldStatistics, Random } from "@sextant/sextant";
 * fieldStatistics(new Random(1).normals(500, 8), { interval: 1, longestLag: 5 }).modes[2].energy; // about 1 / 8
 * ```
 */
export function fieldStatistics(series: MatrixLike, options: Options<typeof SERIES_STATISTICS>): FieldStatistics {
  const fields = matrixOf(series), times = fields.rows, count = modeCount(fields.columns);
  const parts = matrix(2 * count, times);
  for (let t = 0; t < times; t++) {
    const modes = modesOfField(row(fields, t));
    for (let i = 0; i < modes.length; i++) parts.data[i * times + t] = modes[i];
  }
  const modes = Array.from(
    { length: count },
    (_, k) => seriesStatistics({ re: row(parts, 2 * k), im: row(parts, 2 * k + 1) }, options),
  );
  const means = Float64Array.from(modes.flatMap(({ mean }) => [mean.re, mean.im]));
  return { mean: Array.from(fieldOfModes(means, fields.columns)), modes };
}

/** The options of {@linkcode fitOuProcess}. */
export const OU_FIT = {
  name: "the fit of a process",
  options: {
    frequency: { type: "number", about: "The rate of turning to keep (MSM2). By default it is fitted too (MSM1)." },
    root: {
      type: "text",
      choices: ["larger", "smaller"],
      default: "larger",
      about: "Which of the two dampings to take that fit with a given frequency. With frequency 0 there is only one.",
    },
  },
} as const;

/**
 * The process with a series' energy and the integral of its autocorrelation (MSM1). Given a `frequency`, it keeps that
 * and matches the correlation time alone (MSM2). Where no damping does, since twice the correlation time times the
 * frequency exceeds 1, it takes the real part of the two roots.
 *
 * @example
 * ```ts
 * import { fitOuProcess } from "@sextant/sextant";
 * fitOuProcess({ energy: 1, correlationTime: 0.2, rotationTime: 0.4 }); // damping 1, frequency 2, noise rate 2
 * ```
 */
export function fitOuProcess(
  statistics: Pick<SeriesStatistics, "energy" | "correlationTime" | "rotationTime">,
  options: Options<typeof OU_FIT> = {},
): OuProcess {
  const { frequency, root } = resolveOptions(OU_FIT, options);
  const { energy, correlationTime: time, rotationTime } = statistics;
  const refuse = (cause: string) => new InputError(`Cannot fit an Ornstein-Uhlenbeck process: ${cause}.`);
  if (!(energy >= 0 && Number.isFinite(energy + time + rotationTime))) {
    throw refuse("its statistics must be finite, and the energy not negative");
  }
  if (time <= 0) {
    throw refuse(
      `the correlation time is ${time}, and must be positive. Use a longer series, another "longestLag", or "tapered"`,
    );
  }
  const processOf = (damping: number, frequency: number) => ({ damping, frequency, noiseRate: 2 * damping * energy });
  const squared = time ** 2 + rotationTime ** 2;
  if (frequency === undefined) return processOf(time / squared, rotationTime / squared);
  const larger = (1 + Math.sqrt(Math.max(0, 1 - (2 * time * frequency) ** 2))) / (2 * time);
  const smaller = Math.min(larger, frequency ** 2 / larger);
  return processOf(root === "smaller" && frequency !== 0 ? smaller : larger, frequency);
}
