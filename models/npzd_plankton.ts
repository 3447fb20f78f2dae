/**
 * Phytoplankton P, zooplankton Z, nutrients N and detritus D in daily Euler steps, with an autoregressive anomaly c in
 * the growth rate 0.14 + 3 c (Chorin, Morzfeld and Tu 2013). The paper's grazing term of P lacks its factor Z, without
 * which P is negative after one step; it is restored. Concentrations are kept above 1% of their initial values.
 */
import { diagonalCovariance } from "../lib/core/covariance.ts";
import type { Model, StepDerivative } from "../lib/core/model.ts";
import { withNoise } from "../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { type Matrix, matrix, requireLength } from "../lib/math/matrix.ts";
import { multiply } from "../lib/math/product.ts";
import { npzdPlanktonKernels } from "../lib/wasm/built/npzd_plankton.ts";
import { inout, input, scoped } from "../lib/wasm/memory.ts";

/** The declaration of {@linkcode npzdPlankton}. */
export const NPZD_PLANKTON = {
  kind: "model",
  name: "npzd-plankton",
  summary: "Phytoplankton, zooplankton, nutrients and detritus, with a growth rate that wanders. A step is a day.",
  reference: "Chorin, Morzfeld and Tu (2013)",
  create: npzdPlankton,
  options: {
    excretion: {
      type: "number",
      min: 0,
      default: 0.24,
      about: "The rate at which grazing returns nutrients. The default conserves mass; the paper prints 0.25.",
    },
    phytoplanktonNoise: {
      type: "number",
      min: 0,
      default: 1,
      about: "The standard deviation of the daily noise of P, over its initial value. That of Z, N and D is 0.01.",
    },
  },
} as const;

const START = Float64Array.of(0.125, 0.00708, 0.764, 0.136, 0);
const FLOORS = START.map((value, i) => i < 4 ? value / 100 : -Infinity);

function jacobianAt(state: Float64Array, excretion: number): Matrix {
  requireLength(state, 5, "linearise a step");
  const p = Math.max(state[0], FLOORS[0]), z = Math.max(state[1], FLOORS[1]), n = Math.max(state[2], FLOORS[2]);
  const growth = 0.14 + 3 * state[4], limit = n / (0.2 + n), grazeP = 0.1 * z / (0.1 + p) ** 2, grazeZ = p / (0.1 + p);
  const upP = growth * limit, upN = 0.2 * growth * p / (0.2 + n) ** 2, upC = 3 * p * limit;
  // deno-fmt-ignore
  const data = new Float64Array([
    0.9 + upP - 0.6 * grazeP, -0.6 * grazeZ,             upN,     0,   upC,
    0.18 * grazeP,            0.9 + 0.18 * grazeZ,       0,       0,   0,
    excretion * grazeP - upP, 0.05 + excretion * grazeZ, 1 - upN, 0.1, -upC,
    0.1 + 0.18 * grazeP,      0.05 + 0.18 * grazeZ,      0,       0.9, 0,
    0,                        0,                         0,       0,   0.9,
  ]);
  for (let k = 0; k < data.length; k++) if (state[k % 5] < FLOORS[k % 5]) data[k] = 0;
  return matrix(5, 5, data);
}

/**
 * The NPZD plankton model.
 *
 * @example
 * ```ts
 * import { npzdPlankton, observe, twin } from "@sextant/sextant";
 * const colour = observe({ everySteps: 9, variables: ["P"], transform: Math.log, errorStd: 0.3 });
 * twin({ model: npzdPlankton(), observations: colour, cycles: 20, initialStd: 0 });
 * ```
 */
export function npzdPlankton(options: Options<typeof NPZD_PLANKTON> = {}): Model {
  const resolved = resolveOptions(NPZD_PLANKTON, options), { excretion, phytoplanktonNoise } = resolved;
  const derivative = (transposeA: boolean): StepDerivative => (state, vectors) => {
    vectors.data.set(multiply(jacobianAt(state, excretion), vectors, { transposeA }).data);
  };
  return withNoise({
    settings: settingsOf(NPZD_PLANKTON, resolved),
    size: 5,
    variables: ["P", "Z", "N", "D", "c"],
    dt: 1,
    bounds: { lower: FLOORS.slice(), upper: new Float64Array(5).fill(Infinity) },
    tangent: derivative(false),
    adjoint: derivative(true),
    spinUp: () => START.slice(),
    advance: ({ columns, data }, { steps }) =>
      scoped(() => npzdPlanktonKernels().advance(columns, inout(data), steps, excretion, input(FLOORS))),
  }, diagonalCovariance([phytoplanktonNoise * START[0], START[1] / 100, START[2] / 100, START[3] / 100, 0.01]));
}
