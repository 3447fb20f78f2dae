/** Ways to give a model parameters that differ from member to member. */
import { InputError, shown, suggestion } from "../errors.ts";
import { asColumn, column, type Matrix, matrix, requireLength, requireShape, row, setColumn } from "../math/matrix.ts";
import { Random } from "../math/random.ts";
import type { Model, ModelParameters, NoiseSource, Span } from "./model.ts";

type Values = Readonly<Record<string, number>>;

/** The parameters of a model of `size` variables. `advance` gets a row for each of `own` and a column for each member. */
export function parametersOf(
  size: number,
  own: Values,
  advance: (states: Matrix, values: Matrix, span: Span, noise?: NoiseSource) => void,
): ModelParameters {
  if (typeof own !== "object" || own === null || Array.isArray(own) || !Object.values(own).every(Number.isFinite)) {
    throw new InputError(`Cannot use "parameters": wanted an object of finite numbers, received ${shown(own)}.`);
  }
  const names = Object.keys(own);
  return {
    values: own,
    advance(states, perMember, span, noise): void {
      requireShape(states, size, states.columns, "step a model");
      const values = matrix(names.length, states.columns);
      names.forEach((name, i) => row(values, i).fill(own[name]));
      for (const [name, each] of Object.entries(perMember)) {
        if (!names.includes(name)) throw new InputError(`There is no parameter "${name}". ${suggestion(name, names)}`);
        requireLength(each, states.columns, `give each member its "${name}"`);
        row(values, names.indexOf(name)).set(each);
      }
      advance(states, values, span, noise);
    },
  };
}

/** One member's column of parameters, by name. */
export function valuesOfMember(own: Values, values: Matrix, member: number): Values {
  return Object.fromEntries(Object.keys(own).map((name, i) => [name, values.data[i * values.columns + member]]));
}

/** The numbers among the options of any model that do not belong to its deterministic step. */
const NOT_DYNAMICS = ["size", "dt", "noiseStd", "spinUpTime", "start", "lower", "upper"];

/**
 * Makes the numeric options of any model open to estimation, by building the model again for each member. That is
 * slower than a model's own `parameters`, which `lorenz63`, `lorenz96`, `stepModel` and `odeModel` have. An option that
 * only sets additive noise has no effect here; `estimating` learns the noise.
 *
 * @example
 * ```ts
 * import { linear, parameterized } from "@sextant/sextant";
 * const decay = parameterized(({ memory }) => linear({ matrix: [[memory]], noiseStd: 1 }), { memory: 0.5 });
 * ```
 */
export function parameterized<Given extends object>(create: (options: Given) => Model, options: Given): Model {
  const model = create(options);
  const own = Object.fromEntries(
    Object.entries(options).filter(([name, value]) => typeof value === "number" && !NOT_DYNAMICS.includes(name)),
  );
  return {
    ...model,
    parameters: parametersOf(model.size, own, (states, values, span, noise) => {
      for (let j = 0; j < states.columns; j++) {
        const state = column(states, j), draws = !noise || noise instanceof Random ? noise : asColumn(column(noise, j));
        create({ ...options, ...valuesOfMember(own, values, j) }).advance(asColumn(state), span, draws);
        setColumn(states, j, state);
      }
    }),
  };
}
