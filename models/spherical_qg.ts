/**
 * Three quasi-geostrophic levels on the sphere, at 200, 500 and 800 hPa, after Marshall and Molteni (1993). Their
 * forcing came from data; here the flow is relaxed to zonal jets, U sin²(2 latitude), which break into eddies. So this
 * is a stand-in for their model, and its errors grow about three times as fast.
 *
 * The potential vorticity is q = ∇²ψ + S ψ, where S couples neighbouring levels. It is carried with the planetary
 * vorticity, and the departure from the jets is damped by thermal relaxation, diffusion and drag on the lowest level.
 */
import type { Model } from "../lib/core/model.ts";
import { ADDITIVE_NOISE, noiseCovarianceOf, type NoiseOptions, withNoise } from "../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { cholesky, solveCholesky } from "../lib/math/cholesky.ts";
import {
  addToDiagonal,
  asColumn,
  copyOf,
  identity,
  type Matrix,
  matrixOf,
  row,
  scale,
  temporaryCopy,
  updating,
} from "../lib/math/matrix.ts";
import { multiply } from "../lib/math/product.ts";
import { sphereTables } from "../lib/math/sphere_tables.ts";
import { type SphericalTransform, sphericalTransform } from "../lib/math/spherical_transform.ts";
import { broadcast } from "../lib/math/vector.ts";
import { sphericalQgKernels } from "../lib/wasm/built/spherical_qg.ts";
import { input } from "../lib/wasm/memory.ts";
import { parallel } from "../lib/wasm/threads.ts";
import { requireStable } from "./blow_up.ts";
import { DAY, layersGeometry, RADIUS, ROTATION, TOO_WINDY, TRUNCATION } from "./global_grid.ts";

/** The declaration of {@linkcode sphericalQg}. */
export const SPHERICAL_QG = {
  kind: "model",
  name: "spherical-qg",
  summary: "Three quasi-geostrophic levels on the sphere, relaxed to unstable jets. Time is in days.",
  reference: "Marshall and Molteni (1993)",
  create: sphericalQg,
  options: {
    truncation: TRUNCATION,
    dt: { type: "number", positive: true, default: 0.125, about: "The step in days." },
    jets: { type: "numbers", default: [30, 15, 3], about: "The peak wind of the jets on each level, in m/s." },
    deformationRadii: {
      type: "numbers",
      positive: true,
      default: [700, 450],
      about: "The Rossby radii of the upper and the lower pair of levels, in km.",
    },
    relaxation: { type: "number", min: 0, default: 0.04, about: "The rate a day of thermal relaxation." },
    drag: { type: "number", min: 0, default: 0.3333333333333333, about: "The rate a day of drag on the lowest level." },
    hyperviscosity: {
      type: "number",
      min: 0,
      default: 0.5,
      about: "The rate a day at which eighth-order diffusion damps the highest wavenumber.",
    },
    spinUpTime: { type: "number", min: 0, default: 150, about: "The days from the jets to a typical state." },
    ...ADDITIVE_NOISE.options,
  },
} as const;

/** The quasi-geostrophic sphere. Its state is ψ in 10⁶ m²/s on each level from the top down; z is -ln(p / 1000 hPa). */
export interface SphericalQg extends Model {
  /** The grid of one level, and its transform. */
  readonly sphere: SphericalTransform;
}

const PRESSURES = [0.2, 0.5, 0.8], LEVELS = PRESSURES.length;
/** The state's unit in the kernel's, which are radii of the planet and days. */
const UNIT = 1e6 * DAY / RADIUS ** 2;
/** The size of the random start of a spin-up, in the state's unit. */
const KICK = 0.1;

type Resolved = ReturnType<typeof resolveOptions<typeof SPHERICAL_QG, object>>;

/** For each degree, the three matrices of asm/models/spherical_qg.kernels.ts. Those of degree 0, and past the truncation, are zero. */
function matricesOf({ truncation, deformationRadii, relaxation, drag, hyperviscosity }: Resolved): Float64Array {
  const [upper, lower] = broadcast(deformationRadii, 2, 'use "deformationRadii"').map((km) =>
    (RADIUS / 1000 / km) ** 2
  );
  const stretching = matrixOf([[upper, -upper, 0], [-upper, upper + lower, -lower], [0, -lower, lower]]);
  const matrices = new Float64Array(3 * LEVELS ** 2 * (truncation + 2));
  for (let n = 1; n <= truncation; n++) {
    const laplacian = n * (n + 1), operator = addToDiagonal(copyOf(stretching), laplacian);
    const inverse = solveCholesky(cholesky(operator), identity(LEVELS));
    const losses = addToDiagonal(scale(copyOf(stretching), relaxation), [0, 0, drag * laplacian]);
    const damping = addToDiagonal(
      multiply(losses, inverse),
      hyperviscosity * (laplacian / (truncation * (truncation + 1))) ** 4,
    );
    matrices.set(
      [scale(operator, -1), scale(inverse, -1), damping].flatMap(({ data }) => [...data]),
      3 * LEVELS ** 2 * n,
    );
  }
  return matrices;
}

/**
 * The three-level quasi-geostrophic model on the sphere.
 *
 * @example
 * ```ts
 * import { Random, sphericalQg } from "@sextant/sextant";
 * sphericalQg({ spinUpTime: 10 }).spinUp!(new Random(1)); // 3 x 32 x 64 values of ψ
 * ```
 */
export function sphericalQg(options: Options<typeof SPHERICAL_QG> & NoiseOptions = {}): SphericalQg {
  const resolved = resolveOptions(SPHERICAL_QG, options), { truncation, dt } = resolved;
  const sphere = sphericalTransform(truncation), tables = sphereTables(truncation), points = sphere.areas.length;
  const geometry = layersGeometry(sphere, PRESSURES.map((pressure) => -Math.log(pressure)));
  const matrices = matricesOf(resolved), peaks = broadcast(resolved.jets, LEVELS, 'use "jets"');
  const jets = geometry.places.y!.map((latitude, k) => {
    const angle = latitude * Math.PI / 180;
    return RADIUS / 1e6 * peaks[Math.floor(k / points)] * (Math.sin(4 * angle) / 8 - angle / 2);
  });

  const advance: Model["advance"] = (states: Matrix, span) =>
    updating(states, (x) => {
      const cost = 20 * LEVELS * tables.cost * (span.steps + 1), work = tables.work(3 * LEVELS, 9 * LEVELS);
      const target = scale(temporaryCopy(asColumn(jets)), UNIT);
      const physics = [...tables.arguments(), LEVELS, ROTATION, input(matrices), input(target.data)] as const;
      const ensemble = [x.columns, input(scale(x, UNIT).data), span.steps, span.dt] as const;
      parallel(sphericalQgKernels().advance, { items: x.columns, cost, work }, ...physics, ...ensemble);
      requireStable(SPHERICAL_QG.name, row(scale(x, 1 / UNIT), 0), span, TOO_WINDY);
    });

  const model = withNoise({
    settings: settingsOf(SPHERICAL_QG, resolved),
    size: jets.length,
    dt,
    shortSteps: true,
    geometry,
    advance,
    spinUp(random): Float64Array {
      const state = jets.map((value) => value + KICK * random.normal());
      advance(asColumn(state), { time: 0, steps: Math.round(resolved.spinUpTime / dt), dt });
      return state;
    },
  }, noiseCovarianceOf(resolved, jets.length));
  return { ...model, sphere };
}
