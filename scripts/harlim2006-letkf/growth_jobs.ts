/** The twin runs of chapter 2 of Harlim (2006). */
import {
  addScaled,
  errorGrowth,
  integrate,
  lorenz96,
  type Matrix,
  matrix,
  type Model,
  type PrimitiveEquations,
  primitiveEquations,
  Random,
  range,
  rowRange,
  scaleRows,
  selectColumns,
  selectRows,
  shiftRows,
  sphericalQg,
  type SphericalTransform,
  twoScaleLorenz96,
} from "@sextant/sextant";

/** For each system: the first errors' exponents, the time between samples, and how many there are. */
export const TWINS = {
  ring: { exponents: [3, 4, 5, 6], interval: 0.05, samples: 240 },
  twoScale: { exponents: [3, 4, 5, 6, 7], interval: 0.02, samples: 500 },
  qg: { exponents: [3, 4, 5, 6], interval: 3, samples: 60 },
  atmosphere: { exponents: [3, 4, 5, 6, 7], interval: 0.25, samples: 480 },
};
export type System = keyof typeof TWINS;

/** The days at which the spectrum of the atmosphere's largest errors is kept. */
export const SPECTRUM_DAYS = [1, 5, 15, 30, 60];

/** The atmosphere's level nearest σ = 0.5. */
export const MIDDLE = 3;

/** The points from 22.5° to 70° in both hemispheres, weighted by area. */
function inMidLatitudes({ areas, latitudes, longitudes }: SphericalTransform): (field: Matrix) => Matrix {
  const latitudeOf = (k: number) => Math.abs(latitudes[Math.floor(k / longitudes.length)]);
  const points = range(areas.length).filter((k) => latitudeOf(k) >= 22.5 && latitudeOf(k) <= 70);
  const weights = Float64Array.from(points, (k) => Math.sqrt(areas[k] * areas.length));
  return (field) => scaleRows(selectRows(field, points), weights);
}

function systemOf(
  system: System,
  truncation: number,
): { model: Model; apart: number; measure?: (x: Matrix) => Matrix } {
  if (system === "ring") return { model: lorenz96(), apart: 10 };
  if (system === "twoScale") {
    return { model: twoScaleLorenz96({ dt: 0.002 }), apart: 5, measure: (states) => rowRange(states, 0, 36) };
  }
  if (system === "atmosphere") {
    const model = primitiveEquations({ truncation }), banded = inMidLatitudes(model.sphere);
    return { model, apart: 60, measure: (states) => banded(model.field(states, "vorticity", MIDDLE)) };
  }
  const model = sphericalQg(), { sphere } = model, banded = inMidLatitudes(sphere), points = sphere.areas.length;
  const laplacian = Float64Array.from(sphere.degrees, (n) => -n * (n + 1));
  function measure(states: Matrix): Matrix {
    const { re, im } = sphere.toSpectral(rowRange(states, points, 2 * points));
    return banded(sphere.toGrid({ re: scaleRows(re, laplacian), im: scaleRows(im, laplacian) }));
  }
  return { model, apart: 80, measure };
}

/** The kinetic energy at σ = 0.5, by degree, of the differences between the first `pairs` columns and the next. */
function differenceSpectrum(model: PrimitiveEquations, states: Matrix, pairs: number): number[] {
  const [own, twins] = [0, pairs].map((first) => selectColumns(states, range(pairs).map((j) => first + j)));
  const difference = addScaled(own, twins, -1), { sphere } = model, radius = 6.371e6;
  const energy = range(sphere.truncation).map(() => 0);
  for (const name of ["vorticity", "divergence"] as const) {
    for (const { data } of Object.values(sphere.toSpectral(model.field(difference, name, MIDDLE))) as Matrix[]) {
      data.forEach((value, k) => {
        const n = sphere.degrees[Math.floor(k / pairs)];
        if (n > 0) energy[n - 1] += (radius * value) ** 2 / (2 * n * (n + 1) * pairs);
      });
    }
  }
  return energy;
}

export interface Twins {
  saturation: number;
  errors: Float64Array[];
  spectra: number[][];
}

/** The starts are one typical state with independent noise, run until they are unrelated. */
export function twins(job: { system: System; pairs: number; truncation: number; seed: number }): Twins {
  const { system, pairs, seed } = job, { exponents, interval, samples } = TWINS[system], random = new Random(seed);
  const { model, apart, measure } = systemOf(system, job.truncation), spectra: number[][] = [];
  const noise = addScaled(
    matrix(model.size, pairs),
    random.normals(model.size, pairs),
    system === "twoScale" ? 0.1 : 1,
  );
  const starts = integrate(model, shiftRows(noise, model.spinUp!(random)), { start: 0, end: apart });
  function onSample(sample: number, states: Matrix): void {
    if (system !== "atmosphere" || !SPECTRUM_DAYS.includes(sample * interval)) return;
    spectra.push(differenceSpectrum(model as PrimitiveEquations, states, pairs));
  }
  const sizes = exponents.map((exponent) => 10 ** -exponent);
  return { ...errorGrowth(model, { starts, sizes, interval, samples, measure, onSample, seed }), spectra };
}
