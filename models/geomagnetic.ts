/**
 * A velocity u coupled to a magnetic field b on [-1, 1] (Chorin, Morzfeld and Tu 2013):
 * u_t + u u_x = b b_x + ν u_xx + g_u W', and b_t + u b_x = b u_x + b_xx + g_b W'.
 * Each field is one Legendre element. A step is implicit in the diffusion and explicit in the rest.
 *
 * The paper gives no boundary or initial data; ours are u(±1) = 0, b(±1) = ±1 and those in `spinUp`. Its cosine noise
 * does not vanish at the walls, so ours has the modes sin(k π x) and cos((2k - 1) π x / 2).
 */
import { checkDriven, nextDraws, withDrawAdjoint } from "../lib/core/driven_path.ts";
import type { Model } from "../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../lib/core/options.ts";
import { cholesky, solveCholesky } from "../lib/math/cholesky.ts";
import { gaussLobatto, type LobattoElement } from "../lib/math/gauss_lobatto.ts";
import {
  addScaled,
  asColumn,
  copyOf,
  type Matrix,
  matrix,
  multiplyElements,
  requireLength,
  requireShape,
  rowRange,
  scaleRows,
  shiftRows,
  tabulate,
  temporary,
  temporaryCopy,
  transpose,
  updating,
} from "../lib/math/matrix.ts";
import { multiply, multiplyVector } from "../lib/math/product.ts";
import { scoped } from "../lib/wasm/memory.ts";

/** The declaration of {@linkcode geomagnetic}. */
export const GEOMAGNETIC = {
  kind: "model",
  name: "geomagnetic",
  summary: "A velocity and a magnetic field on a line, driven by smooth noise of low rank.",
  reference: "Chorin, Morzfeld and Tu (2013)",
  create: geomagnetic,
  options: {
    order: { type: "integer", min: 2, default: 64, about: "The degree of each field, which has one node more." },
    viscosity: { type: "number", min: 0, default: 1e-3, about: "The diffusivity of the velocity." },
    velocityNoise: { type: "number", min: 0, default: 0.01, about: "The factor on the velocity's noise." },
    magneticNoise: { type: "number", min: 0, default: 1, about: "The factor on the magnetic field's noise." },
    noiseModes: { type: "integer", min: 1, default: 10, about: "The sines, and as many cosines, in each noise." },
    dt: { type: "number", positive: true, default: 0.002, about: "The length of a step." },
  },
} as const;

/** The end of a field's step: new = `solve` (explicit part + `noise` draws) + `walls`. */
interface ImplicitPart {
  solve: Matrix;
  walls: Float64Array;
  noise: Matrix;
}

/** The matrices of a step, or their transposes. */
interface Tables<Part> {
  derivative: Matrix;
  parts: Part[];
}

/** A copy in kernel memory, for a series of steps. It must not outlive the enclosing `scoped`. */
function inKernelMemory<Part extends Omit<ImplicitPart, "walls">>({ derivative, parts }: Tables<Part>): Tables<Part> {
  return {
    derivative: temporaryCopy(derivative),
    parts: parts.map((part) => ({ ...part, solve: temporaryCopy(part.solve), noise: temporaryCopy(part.noise) })),
  };
}

/** Solves (W + `spread` Dᵀ W D) new = W old on the inner nodes, with the values ∓`wall` at the two ends. */
function diffusion({ weights, derivative }: LobattoElement, spread: number, wall: number): Omit<ImplicitPart, "noise"> {
  const size = weights.length, inner = (i: number) => i > 0 && i < size - 1;
  const stiffness = multiply(derivative, scaleRows(copyOf(derivative), weights), { transposeA: true, factor: spread });
  const lower = cholesky(tabulate(size, size, (i, j) => {
    return inner(i) && inner(j) ? stiffness.data[i * size + j] + (i === j ? weights[i] : 0) : +(i === j);
  }));
  const ends = weights.map((_, i) => inner(i) ? 0 : i ? wall : -wall);
  const forcing = multiplyVector(stiffness, ends).map((value, i) => inner(i) ? -value : ends[i]);
  return {
    solve: solveCholesky(lower, tabulate(size, size, (i, j) => i === j && inner(i) ? weights[i] : 0)),
    walls: solveCholesky(lower, asColumn(forcing)).data,
  };
}

/** The two fields of a state, or the draws of each, as views. */
function halves(a: Matrix): Matrix[] {
  return [rowRange(a, 0, a.rows / 2), rowRange(a, a.rows / 2, a.rows)];
}

function step({ derivative, parts }: Tables<ImplicitPart>, dt: number, states: Matrix, draws?: Matrix): void {
  const fields = halves(states), [u, b] = fields, like = () => temporary(u.rows, u.columns);
  const slopes = fields.map((field) => multiply(derivative, field, { factor: dt, out: like() }));
  const explicit = fields.map((field, f) => {
    const total = addScaled(temporaryCopy(field), multiplyElements(temporaryCopy(b), slopes[1 - f]));
    addScaled(total, multiplyElements(temporaryCopy(u), slopes[f]), -1);
    return draws ? multiply(parts[f].noise, halves(draws)[f], { out: total, keep: 1 }) : total;
  });
  parts.forEach(({ solve, walls }, f) => shiftRows(multiply(solve, explicit[f], { out: fields[f] }), walls));
}

/**
 * The adjoint of a step from `state`, in place, and with respect to its draws in `ofDraws`. `flipped` holds the
 * transposes of the derivative and of the implicit parts.
 */
function stepBack(
  derivative: Matrix,
  flipped: Tables<Omit<ImplicitPart, "walls">>,
  dt: number,
  state: Float64Array,
  vectors: Matrix,
  ofDraws: Matrix,
): void {
  const [u, b] = halves(asColumn(state)), targets = halves(vectors), like = () => temporary(u.rows, vectors.columns);
  const [ux, bx] = [u, b].map((field) => multiply(derivative, field, { factor: dt }).data);
  const sources = flipped.parts.map(({ solve }, f) => multiply(solve, targets[f], { out: like() }));
  const scaled = (f: number, by: Float64Array) => scaleRows(temporaryCopy(sources[f]), by);
  targets.forEach((target, f) => {
    multiply(flipped.parts[f].noise, sources[f], { out: halves(ofDraws)[f] });
    const ofSlope = addScaled(scaled(1 - f, b.data), scaled(f, u.data), -1);
    addScaled(multiply(flipped.derivative, ofSlope, { factor: dt, out: target }), sources[f]);
    addScaled(target, addScaled(scaled(f, ux), scaled(1 - f, bx)), f ? 1 : -1);
  });
}

/**
 * The geomagnetic model. Its state is u and then b at the nodes of `gaussLobatto(order)`.
 *
 * @example
 * ```ts
 * import { geomagnetic } from "@sextant/sextant";
 * geomagnetic({ order: 32 }).size; // 66
 * ```
 */
export function geomagnetic(options: Options<typeof GEOMAGNETIC> = {}): Model {
  const resolved = resolveOptions(GEOMAGNETIC, options), { dt, noiseModes } = resolved, each = 4 * noiseModes;
  const element = gaussLobatto(resolved.order), { nodes, derivative } = element, size = 2 * nodes.length;
  const noiseOf = (factor: number) =>
    tabulate(nodes.length, 2 * noiseModes, (i, k) => {
      const angle = (k + 1) * Math.PI * nodes[i] / 2;
      return factor * Math.sqrt(dt) * (k % 2 ? Math.sin(angle) : Math.cos(angle));
    });
  const parts = [
    { ...diffusion(element, dt * resolved.viscosity, 0), noise: noiseOf(resolved.velocityNoise) },
    { ...diffusion(element, dt, 1), noise: noiseOf(resolved.magneticNoise) },
  ];
  const flipped = {
    derivative: transpose(derivative),
    parts: parts.map(({ solve, noise }) => ({ solve: transpose(solve), noise: transpose(noise) })),
  };
  const model: Model = {
    settings: settingsOf(GEOMAGNETIC, resolved),
    size,
    variables: ["u", "b"].flatMap((field) => Array.from(nodes, (_, i) => `${field}${i + 1}`)),
    dt,
    noise: { size: each },
    spinUp: () =>
      Float64Array.of(
        ...nodes.map((x) => Math.sin(Math.PI * x) + 0.4 * Math.sin(5 * Math.PI * x)),
        ...nodes.map((x) => Math.cos(Math.PI * x) + 2 * Math.sin(Math.PI * (x + 1) / 4)),
      ),
    advance(states, span, source): void {
      checkDriven(model, states, span, source);
      updating(states, (x) => {
        const tables = inKernelMemory({ derivative, parts });
        for (let k = 0; k < span.steps; k++) {
          scoped(() => step(tables, dt, x, source && nextDraws(source, k * each, each, x.columns)));
        }
      });
    },
    adjoint(state, vectors): void {
      requireLength(state, size, "linearise a step");
      requireShape(vectors, size, vectors.columns, "apply an adjoint");
      updating(vectors, (x) => stepBack(derivative, flipped, dt, state, x, temporary(each, x.columns)));
    },
  };
  return withDrawAdjoint(model, (start, draws, { steps }) => {
    const states = [start], ofStep = (all: Matrix, k: number) => rowRange(all, k * each, (k + 1) * each);
    requireLength(draws, each * steps, "use supplied noise");
    requireLength(start, size, "start a path");
    scoped(() => {
      const tables = inKernelMemory({ derivative, parts }), state = temporaryCopy(asColumn(start));
      for (let k = 0; k < steps; k++) {
        scoped(() => step(tables, dt, state, ofStep(asColumn(draws), k)));
        states.push(state.data.slice());
      }
    });
    function pullBack(given: Matrix): Matrix {
      requireShape(given, size, given.columns, "apply an adjoint");
      const result = matrix(draws.length, given.columns);
      scoped(() => {
        const vectors = temporaryCopy(given), forward = temporaryCopy(derivative), backward = inKernelMemory(flipped);
        for (let k = steps - 1; k >= 0; k--) {
          scoped(() => stepBack(forward, backward, dt, states[k], vectors, ofStep(result, k)));
        }
      });
      return result;
    }
    return { end: states[steps], pullBack };
  });
}
