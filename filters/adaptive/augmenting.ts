/**
 * Estimation of model parameters by state augmentation (Jazwinski 1970; Anderson 2001): each member carries its own
 * parameters, and the filter updates them as it would variables that are not observed. The wrapper adds them to the
 * state and takes them off again, so the experiment's observations, initial state and scores know only the model's own.
 *
 * A global parameter has no place. For a localized filter it is therefore copied to every place, each copy is updated
 * from the observations near it, and the copies are averaged before the next forecast (Aksoy et al. 2006). Either
 * way the parameters' spread depends on the inflation and the number of members, so it is only a rough error bar.
 */
import { augmentedOperator } from "../../lib/core/augmented_operator.ts";
import { moments } from "../../lib/core/ensemble.ts";
import type { Cycle, Estimate, Filter, Start } from "../../lib/core/filter.ts";
import type { Model } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { type Options, resolveOptions, type Settings, settingsOf } from "../../lib/core/options.ts";
import { InputError, shown, suggestion } from "../../lib/errors.ts";
import { asColumn, rowRange, selectColumns } from "../../lib/math/matrix.ts";
import { indicesUpTo } from "../../lib/math/vector.ts";
import { checkFilter } from "../../lib/run/cycle.ts";
import {
  augmentedModel,
  augmentedPrior,
  type Layout,
  layoutOf,
  parametersIn,
  type Unknown,
} from "./augmented_state.ts";

/** What is believed of one parameter at the start. */
export const UNKNOWN_PARAMETER = {
  name: "parameter",
  options: {
    mean: { type: "number", about: "The first guess. By default it is the model's own value." },
    std: { type: "number", positive: true, required: true, about: "It is the standard deviation of the first guess." },
    walkStd: { type: "number", min: 0, default: 0, about: "The standard deviation of its change in each model step." },
    lower: { type: "number", about: "Its least value." },
    upper: { type: "number", about: "Its greatest value." },
  },
} as const;

/** The declaration of {@linkcode augmenting}. */
export const AUGMENTING = {
  kind: "filter",
  name: "augmenting",
  summary: "Runs another filter with some of the model's parameters added to the state, and so estimates them.",
  reference: "Anderson (2001); Aksoy et al. (2006)",
  create: augmenting,
  options: {
    filter: { type: "part", of: "filter", required: true, about: "It is the filter that updates the parameters." },
    parameters: {
      type: "data",
      required: true,
      about: "It gives each parameter to estimate, by name, its std and optionally mean, walkStd, lower and upper.",
    },
    local: {
      type: "boolean",
      about: "Whether each place updates its own copy of the parameters. By default, if the filter has a localization.",
    },
  },
} as const;

/** The options of {@linkcode augmenting}. */
export type AugmentingOptions = Options<typeof AUGMENTING> & {
  filter: Filter;
  parameters: Readonly<Record<string, Options<typeof UNKNOWN_PARAMETER>>>;
};

const refuse = (cause: string) => new InputError(`Cannot run augmenting: ${cause}`);

/** The settings of a filter and of those that it wraps. */
function nested(settings: Settings): Settings[] {
  return settings.filter ? [settings, ...nested(settings.filter as Settings)] : [settings];
}

function unknownsOf(model: Model, parameters: AugmentingOptions["parameters"]): Unknown[] {
  const values = model.parameters?.values;
  if (!values) {
    throw refuse(`${model.settings.name} has no parameters. Give it "parameters", or build it with parameterized().`);
  }
  return Object.entries(parameters).map(([name, given]) => {
    if (!Object.hasOwn(values, name)) {
      throw refuse(`${model.settings.name} has no parameter "${name}". ${suggestion(name, Object.keys(values))}`);
    }
    const { mean = values[name], std, walkStd = 0, lower = -Infinity, upper = Infinity } = given;
    if (lower < upper && lower <= mean && mean <= upper) return { name, mean, std, walkStd, lower, upper };
    throw refuse(`"${name}" starts at ${mean}, so it cannot range from ${lower} to ${upper}.`);
  });
}

/** A model made by replacing another's `advance` still has that one's parameters, which would step the wrong model. */
function requireSameStep({ model, prior, time }: Start): void {
  const plain = prior.mean.slice(), varied = prior.mean.slice(), span = { time, steps: 1, dt: model.dt };
  model.advance(asColumn(plain), span);
  model.parameters!.advance(asColumn(varied), {}, span);
  const largest = plain.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (plain.some((value, i) => Math.abs(value - varied[i]) > 1e-9 * largest)) {
    throw refuse(`${model.settings.name} steps differently through its parameters. Build it with parameterized().`);
  }
}

function trimmed(estimate: Estimate, size: number): Estimate {
  const { mean, variance, members, covariance } = estimate;
  return {
    ...estimate,
    mean: mean.subarray(0, size),
    variance: variance.subarray(0, size),
    members: members && rowRange(members, 0, size),
    covariance: covariance && selectColumns(rowRange(covariance, 0, size), indicesUpTo(size)),
  };
}

function report(analysis: Estimate, layout: Layout, cycle: Cycle): void {
  const { size, copies, unknowns } = layout, { members, weights } = analysis;
  if (copies > 1 && !members) throw refuse('only an ensemble filter can be "local".');
  const { mean, variance } = copies > 1
    ? moments(parametersIn(members!, layout), weights)
    : { mean: analysis.mean.subarray(size), variance: analysis.variance.subarray(size) };
  unknowns.forEach(({ name, std: first }, p) => {
    const std = Math.sqrt(Math.max(0, variance[p]));
    cycle.record(`${name}.mean`, mean[p]);
    cycle.record(`${name}.std`, std);
    if (std < 1e-8 * first) cycle.warn(`The spread of "${name}" has collapsed, so it is stuck. Give it a "walkStd".`);
  });
}

/**
 * A filter that also estimates parameters of the model. A result holds `NAME.mean` and `NAME.std` for each, in `last`
 * and in `series.diagnostics`. The inner filter's inflation applies to the parameters too.
 *
 * @example
 * ```ts
 * import { augmenting, etkf, lorenz96, observe, twin } from "@sextant/sextant";
 * const filter = augmenting({ filter: etkf({ members: 30, inflation: 1.02 }), parameters: { forcing: { std: 2 } } });
 * const observations = observe({ errorStd: 1 });
 * const result = twin({ model: lorenz96({ forcing: 6 }), truth: lorenz96(), observations, cycles: 300 }).run(filter);
 * result.last["forcing.mean"]; // about 8
 * ```
 */
export function augmenting(options: AugmentingOptions): Filter {
  const resolved = resolveOptions(AUGMENTING, options), { filter, parameters } = options;
  checkFilter(filter);
  if (typeof parameters !== "object" || Array.isArray(parameters) || Object.keys(parameters ?? {}).length === 0) {
    throw refuse(`"parameters" must be like {"forcing": {"std": 1}}, received ${shown(parameters)}.`);
  }
  for (const [name, given] of Object.entries(parameters)) {
    resolveOptions({ ...UNKNOWN_PARAMETER, name: `the parameter "${name}"` }, given);
  }
  if (nested(filter.settings).some(({ name }) => name === "estimating")) {
    throw refuse("the estimated noise would act on the parameters too. Put augmenting inside estimating instead.");
  }
  const local = resolved.local ?? nested(filter.settings).some(({ localization }) => localization !== undefined);
  // Searches among places are remembered by identity, so a model keeps one layout, whatever noise it is given.
  const layouts = new WeakMap<object, Layout>();

  function layoutFor(model: Model): Layout {
    const known = model.parameters && layouts.get(model.parameters);
    if (known) return known;
    const layout = layoutOf(model, unknownsOf(model, parameters), local);
    layouts.set(model.parameters!, layout);
    return layout;
  }

  function augmented(cycle: Cycle): Cycle {
    const { model, batch, earlier } = cycle;
    const widened = (given: Batch) => ({ ...given, operator: augmentedOperator(given.operator, model.size) });
    const larger = augmentedModel(model, layoutFor(model));
    return { ...cycle, model: larger, batch: widened(batch), earlier: earlier.map(widened) };
  }

  return {
    settings: settingsOf(AUGMENTING, resolved),
    asynchronous: filter.asynchronous,
    looksAhead: filter.looksAhead,
    start(start): unknown {
      const layout = layoutFor(start.model);
      requireSameStep(start);
      const model = augmentedModel(start.model, layout);
      return filter.start({ ...start, model, prior: augmentedPrior(start.prior, layout) });
    },
    forecast: (state, cycle) => trimmed(filter.forecast(state, augmented(cycle)), cycle.model.size),
    analyze(state, cycle): Estimate {
      const analysis = filter.analyze(state, augmented(cycle));
      report(analysis, layoutFor(cycle.model), cycle);
      return trimmed(analysis, cycle.model.size);
    },
  };
}
