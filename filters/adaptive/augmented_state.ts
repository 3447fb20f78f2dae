/**
 * A state with parameters appended. After the model's own rows come `copies` rows for each parameter in turn: one, or
 * one for each place where the filter is local.
 */
import { type Covariance, denseCovariance, diagonalCovariance } from "../../lib/core/covariance.ts";
import { domainsOf } from "../../lib/core/domains.ts";
import type { Geometry, Places } from "../../lib/core/geometry.ts";
import { applyBounds, type Model, type NoiseSource, type Space, variableName } from "../../lib/core/model.ts";
import { addNoise, noiseOfStep } from "../../lib/core/model_noise.ts";
import type { Prior } from "../../lib/core/prior.ts";
import { type Matrix, matrix, row, rowRange, scale, tabulate, updating } from "../../lib/math/matrix.ts";
import { Random } from "../../lib/math/random.ts";

/** A parameter to estimate, with every default filled in. */
export interface Unknown {
  name: string;
  mean: number;
  std: number;
  walkStd: number;
  lower: number;
  upper: number;
}

/** The augmented state. */
export interface Layout {
  /** The number of the model's own variables. */
  size: number;
  copies: number;
  unknowns: readonly Unknown[];
  space: Space;
}

/** The model's values, followed by one for every copy of every parameter. */
function appended(
  own: ArrayLike<number>,
  layout: Omit<Layout, "space">,
  of: (unknown: Unknown) => number,
): Float64Array {
  const { size, copies, unknowns } = layout;
  return new Float64Array(size + copies * unknowns.length).map((_, i) =>
    i < size ? own[i] : of(unknowns[Math.floor((i - size) / copies)])
  );
}

/** A copy has no height, which makes it near every level of its column. */
function withCopies(geometry: Geometry, columns: Places, count: number): Geometry {
  const extend = (own: Float64Array, each: Float64Array) =>
    new Float64Array(own.length + count * each.length).map((_, i) =>
      i < own.length ? own[i] : each[(i - own.length) % each.length]
    );
  const { x, y, z } = geometry.places, noHeight = columns.x.map(() => NaN);
  return {
    ...geometry,
    places: { x: extend(x, columns.x), y: y && extend(y, columns.y!), z: z && extend(z, noHeight) },
  };
}

/** Lays out the state. Unless it is `local` it has no geometry, as a single parameter has no place. */
export function layoutOf(model: Space, unknowns: readonly Unknown[], local: boolean): Layout {
  const { size, bounds } = model, geometry = local ? model.geometry : undefined;
  const columns = geometry && domainsOf(geometry.places, { support: 1 }).places, copies = columns?.x.length ?? 1;
  const layout = { size, copies, unknowns }, none = (limit: number) => new Float64Array(size).fill(limit);
  const own = Array.from({ length: size }, (_, i) => variableName(model, i));
  const bounded = bounds || unknowns.some(({ lower, upper }) => lower > -Infinity || upper < Infinity);
  const space = {
    size: size + copies * unknowns.length,
    variables: own.concat(unknowns.flatMap(({ name }) => new Array(copies).fill(name))),
    geometry: geometry && withCopies(geometry, columns!, unknowns.length),
    bounds: !bounded ? undefined : {
      lower: appended(bounds?.lower ?? none(-Infinity), layout, ({ lower }) => lower),
      upper: appended(bounds?.upper ?? none(Infinity), layout, ({ upper }) => upper),
    },
  };
  return { ...layout, space };
}

/** Each member's parameters, a row each: the mean of their copies. */
export function parametersIn(states: Matrix, { size, copies, unknowns }: Layout): Matrix {
  const values = matrix(unknowns.length, states.columns);
  for (let k = 0; k < unknowns.length * copies; k++) {
    const total = row(values, Math.floor(k / copies)), copy = row(states, size + k);
    for (let j = 0; j < total.length; j++) total[j] += copy[j];
  }
  return scale(values, 1 / copies);
}

/** Sets every copy to the given values, within their bounds. */
function setParameters(states: Matrix, values: Matrix, { size, copies, unknowns, space }: Layout): Matrix {
  for (let k = 0; k < unknowns.length * copies; k++) row(states, size + k).set(row(values, Math.floor(k / copies)));
  return applyBounds(states, space.bounds);
}

/** The covariance of a state and of parameters that are independent of it. The copies of one parameter are equal. */
function jointCovariance(own: Covariance | undefined, layout: Layout, stdOf: (unknown: Unknown) => number): Covariance {
  const { size, copies, space } = layout;
  const stds = appended(own?.variances.map(Math.sqrt) ?? new Float64Array(size), layout, stdOf);
  if (copies === 1 && (!own || own.diagonal)) return diagonalCovariance(stds);
  const corner = own?.dense() ?? matrix(size, size);
  const owner = (i: number) => Math.floor((i - size) / copies);
  return denseCovariance(tabulate(space.size, space.size, (i, j) => {
    if (i < size && j < size) return corner.data[i * size + j];
    return owner(i) === owner(j) ? stds[i] * stds[j] : 0;
  }));
}

/** The prior of the augmented state. */
export function augmentedPrior(prior: Prior, layout: Layout): Prior {
  const { unknowns, space } = layout;
  return {
    mean: appended(prior.mean, layout, ({ mean }) => mean),
    covariance: () => jointCovariance(prior.covariance(), layout, ({ std }) => std),
    sample(count, random): Matrix {
      const members = matrix(space.size, count), draws = random.fork("parameters");
      members.data.set(prior.sample(count, random).data);
      const values = tabulate(unknowns.length, count, (p) => unknowns[p].mean + unknowns[p].std * draws.normal());
      return setParameters(members, values, layout);
    },
  };
}

/** The model of the augmented state: each member steps with its own parameters, which stay or take a random walk. */
export function augmentedModel(model: Model, layout: Layout): Model {
  const { size, unknowns, space } = layout, ownDraws = model.noise?.size ?? 0, additive = model.noise?.covariance;
  const walks = unknowns.some(({ walkStd }) => walkStd > 0), draws = ownDraws + unknowns.length;
  const walk = diagonalCovariance(unknowns.map(({ walkStd }) => walkStd));
  const part = (source: NoiseSource | undefined, begin: number, end: number) =>
    !source || source instanceof Random ? source : rowRange(source, begin, end);
  let joint: Covariance | undefined;
  return {
    ...space,
    settings: model.settings,
    dt: model.dt,
    shortSteps: model.shortSteps,
    noise: !walks && !model.noise ? undefined : {
      size: draws,
      get covariance(): Covariance | undefined {
        if (model.noise && !additive) return undefined;
        return joint ??= jointCovariance(additive, layout, ({ walkStd }) => walkStd);
      },
    },
    advance(states, span, source): void {
      const noisy = source && (walks || model.noise), steps = noisy ? 1 : span.steps;
      const share = Math.sqrt(span.dt / model.dt);
      updating(states, (all) => {
        const own = rowRange(all, 0, size);
        for (let step = 0; step < span.steps; step += steps) {
          const values = parametersIn(all, layout), noise = noisy ? noiseOfStep(source, step, draws) : undefined;
          const perMember = Object.fromEntries(unknowns.map(({ name }, p) => [name, row(values, p)]));
          const ownNoise = model.noise && part(noise, 0, ownDraws), time = span.time + step * span.dt;
          model.parameters!.advance(own, perMember, { time, steps, dt: span.dt }, additive ? undefined : ownNoise);
          if (additive && ownNoise) addNoise(own, additive, ownNoise, 0, share);
          if (walks && noise) addNoise(values, walk, part(noise, ownDraws, draws)!, 0, share);
          setParameters(all, values, layout);
        }
      });
    },
  };
}
