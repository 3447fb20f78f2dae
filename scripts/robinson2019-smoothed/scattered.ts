/** Chapter 3: the smoother for scattered data. */
import {
  asColumn,
  column,
  columnSquares,
  denseCovariance,
  diagonalCovariance,
  distance,
  effectiveSize,
  gaussianErrors,
  type Geometry,
  geometryOf,
  helmholtzGaussians,
  matrix,
  mean,
  normalizeLogWeights,
  type Places,
  placesAt,
  Random,
  range,
  sampleGaussian,
  scatteredSmoothedLikelihood,
  scatteredSmoother,
  selectionOperator,
  sum,
  tabulate,
} from "@sextant/sextant";
import { fieldChart, lineChart, panels } from "@sextant/sextant/plot";
import { brief, listed, type Section } from "@sextant/sextant/report";
import { between, BOX_KEY, boxPlot, evenly, falls, median, near, type SizeName } from "./shared.ts";

const gridOf = (xs: number[], ys: number[]): Places =>
  placesAt({ x: ys.flatMap(() => xs), y: ys.flatMap((y) => xs.map(() => y)) });

export const greensFunction: Section<SizeName> = {
  gives: ["fig3.1", "7"],
  run(study) {
    const terms = helmholtzGaussians({ length: 1, power: 0.5 }), x = evenly(0, 49, 981);
    const spectrum = (k: number) => sum(terms.map(({ weight, variance }) => weight * Math.exp(-variance * k * k / 2)));
    const y = x.map((k) => spectrum(k) * Math.sqrt(1 + k * k) - 1), largest = Math.max(...y.map(Math.abs));
    study.figure(
      "fig3.1",
      "The error of 61 Gaussians as the Green's function, in Fourier space, for l = 1 and beta = 1/2.",
      lineChart({ x: "Wavenumber", y: "Relative error", series: [{ name: "error", x, y }] }),
    );
    study.claim("7", { measured: largest, holds: largest < 5e-4 });
  },
};

export const circle: Section<SizeName> = {
  gives: ["fig3.2a", "fig3.2b", "8a", "8b"],
  run(study) {
    const count = 100,
      radius = 1 / (2 * Math.sin(Math.PI / count)),
      angles = range(count).map((i) => 2 * Math.PI * i / count);
    const points = geometryOf({
      x: angles.map((a) => radius * Math.cos(a)),
      y: angles.map((a) => radius * Math.sin(a)),
    });
    const indices = range(count / 2), waves = tabulate(count, indices.length, (i, m) => Math.cos(m * angles[i]));
    const before = columnSquares(waves),
      smoothed = scatteredSmoother(points, { length: 1, basisStd: 2.5 }).smooth(waves);
    const eigenvalues = Array.from(columnSquares(smoothed), (after, m) => after / before[m]);
    study.figure(
      "fig3.2a",
      "The eigenvalues of SᵀS for 100 points a unit apart on a circle, where index m has the wavenumber 2 pi m / 100.",
      lineChart({
        x: "Fourier index",
        y: "Eigenvalue",
        series: [
          { name: "SᵀS", x: indices, y: eigenvalues, style: "points" },
          { name: "1 / (1 + k²)", x: indices, y: indices.map((m) => 1 / (1 + angles[m] ** 2)) },
        ],
      }),
    );
    const xs = evenly(-24, 24, 89), interpolator = scatteredSmoother(points, { length: 0, basisStd: 2.5 });
    const fields = interpolator.smooth(waves, gridOf(xs, xs));
    const look = { xs, ys: xs, x: "x", y: "y", color: "Value", diverging: true, width: 240, height: 240 };
    const picture = (m: number) =>
      fieldChart({ title: `Index ${m}`, values: matrix(xs.length, xs.length, column(fields, m)), ...look });
    study.figure(
      "fig3.2b",
      "The Gaussian interpolants of four eigenvectors. Each has its own colour scale: short waves overshoot off the circle.",
      panels([1, 2, 25, 49].map(picture)),
    );
    const checked = [0, 1, 2, 10, 25, 49].map((m) => eigenvalues[m]);
    study.claim("8a", {
      measured: `${brief(Math.min(...eigenvalues))} to ${brief(Math.max(...eigenvalues))}`,
      holds: eigenvalues.every(between(Number.MIN_VALUE, 1 - Number.EPSILON)) && falls(eigenvalues),
    });
    study.claim("8b", {
      measured: listed(checked),
      holds: [0.881, 0.878, 0.869, 0.65, 0.291, 0.116].every((to, k) => near(to, 0.002)(checked[k])),
    });
  },
};

const STATIONS = 95, CASES = 62, MEMBERS = 80, BASIS_STD = 5, LENGTHS = [0, 1, 2, 4, 8];

/** Stations over North America, in degrees on a plane, at least 2.5 apart. */
function stationsOf(random: Random): Geometry {
  const x: number[] = [], y: number[] = [];
  while (x.length < STATIONS) {
    const east = -130 + 70 * random.uniform(), north = 15 + 40 * random.uniform();
    if (x.some((_, k) => Math.hypot(x[k] - east, y[k] - north) < 2.5)) continue;
    x.push(east);
    y.push(north);
  }
  return geometryOf({ x, y });
}

function temperatureMaps(stations: Geometry, anomalies: Float64Array) {
  const marks = { x: stations.places.x, y: stations.places.y! }, xs = evenly(-130, -60, 71), ys = evenly(15, 55, 41);
  const temperatures = anomalies.map((value, k) => 3 * value + 12 - 0.5 * (marks.y[k] - 15)),
    centre = mean(temperatures);
  const color = { label: "°C", domain: [centre - 14, centre + 14] as const };
  return panels([0, 4].map((length) => {
    const smoother = scatteredSmoother(stations, { length, basisStd: BASIS_STD });
    const field = smoother.smooth(asColumn(temperatures.map((value) => value - centre)), gridOf(xs, ys));
    const values = matrix(ys.length, xs.length, field.data.map((value) => value + centre));
    const title = length ? "Smoothed, l = 4°" : "Interpolated";
    return fieldChart({ title, values, xs, ys, marks, x: "Longitude (°)", y: "Latitude (°)", color, height: 210 });
  }));
}

export const radiosondes: Section<SizeName> = {
  gives: ["fig3.3", "fig3.4", "9a", "9b"],
  run(study) {
    const random = new Random(study.seed("radiosondes")), geometry = stationsOf(random), { places } = geometry;
    const field = denseCovariance(
      tabulate(STATIONS, STATIONS, (i, j) => 0.36 * Math.exp(-distance(geometry, places, i, places, j) / 3)),
    );
    const gauges = {
      time: 0,
      places,
      operator: selectionOperator(range(STATIONS)),
      error: gaussianErrors(diagonalCovariance(1, STATIONS)),
    };
    const cases = range(CASES).map(() => ({
      batch: { ...gauges, values: sampleGaussian(field, 1, random).data.map((truth) => truth + random.normal()) },
      members: sampleGaussian(field, MEMBERS, random),
    }));
    const sizes = LENGTHS.map((length) => {
      const likelihood = scatteredSmoothedLikelihood({ length, basisStd: BASIS_STD });
      return cases.map(({ batch, members }) =>
        effectiveSize(normalizeLogWeights(likelihood(members, batch, { size: STATIONS, geometry })).weights)
      );
    });
    study.figure(
      "fig3.3",
      "Synthetic temperatures at 95 invented stations (dots).",
      temperatureMaps(geometry, sampleGaussian(field, 1, random).data),
    );
    study.figure(
      "fig3.4",
      `The effective size of 80 synthetic members after one update, in 62 cases. ${BOX_KEY}`,
      boxPlot("Smoothing length l (°)", LENGTHS, { label: "Effective size" }, sizes),
    );
    const [none, , , four, eight] = sizes.map(median);
    study.claim("9a", { measured: listed([none, four, eight]), holds: four > none && eight >= 1.5 * none });
    study.claim("9b", {
      measured: four,
      holds: "reported",
      note: "The value depends on our invented covariance, so a likeness confirms nothing.",
    });
  },
};
