/**
 * Phytoplankton P, zooplankton Z, nutrients N and detritus D in daily Euler steps, with an autoregressive anomaly c in
 * the growth rate 0.14 + 3 c (Chorin, Morzfeld and Tu 2013). The paper's grazing term of P lacks its factor Z, without
 * which P is negative after one step; it is restored. Concentrations are kept above 1% of their initial values.
 */
import { diagonalCovariance } from "../lib/core/covariance.ts";
import type { Model, StepDerivative } from "../lib/core/model.ts";
import { withNoise } from "../lib/core/model_noise.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { requireLength, requireShape } from "../lib/math/matrix.ts";
import { npzdPlanktonKernels } from "../lib/wasm/built/npzd_plankton.ts";
import { inout, input, reserve, scoped } from "../lib/wasm/memory.ts";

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
  const derivative = (transposed: boolean): StepDerivative => (state, vectors) => {
    const { columns, data } = vectors, { linearStep } = npzdPlanktonKernels();
    requireLength(state, 5, "linearise a step");
    requireShape(vectors, 5, columns, "linearise a step");
    scoped(() => {
      linearStep(input(state), excretion, input(FLOORS), transposed, columns, inout(data), reserve(25 + 5 * columns));
    });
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
