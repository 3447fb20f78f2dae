/**
 * The Gaussian filter over a supplied forecast of the mean and covariance. With a nonlinear model's exact moments it is
 * the nonlinear extended Kalman filter (NEKF) of Majda and Harlim (2012, section 10.3): nothing is linearised, and the
 * only approximation is to treat each forecast as Gaussian. With those of a linear stand-in it is their linear
 * stochastic model filter (LSMF).
 */
import { InputError, NumericalError, shown } from "../../lib/errors.ts";
import { exactMomentsOf, type Gaussian, type MomentForecast } from "../../lib/core/exact_moments.ts";
import type { Filter } from "../../lib/core/filter.ts";
import type { Model } from "../../lib/core/model.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { INITIAL, priorOf, type PriorOptions } from "../../lib/core/prior.ts";
import { duplicate, pooled } from "../../lib/math/allocation.ts";
import { copyOf, requireShape } from "../../lib/math/matrix.ts";
import { firstNonFinite } from "../../lib/math/vector.ts";
import { gaussianFilter, type HiddenVariables, keepBounds } from "./gaussian_filter.ts";
import { EKF, kalmanForecast } from "./kalman.ts";

/** The declaration of {@linkcode momentKalman}. */
export const MOMENT_KALMAN = {
  kind: "filter",
  name: "moment-kalman",
  summary: "The Kalman update after an exact forecast of the mean and covariance, with no tangent model (NEKF).",
  reference: "Majda and Harlim (2012)",
  create: momentKalman,
  options: {
    forecast: {
      type: "function",
      about:
        "From code, the forecast of the mean and covariance, in place of the model's. The model is then not stepped.",
    },
    hidden: {
      type: "data",
      about: "Further variables that forecast carries after the model's: their names in variables, with mean and std " +
        "or covariance. Their analysis means become diagnostics.",
    },
    inflation: EKF.options.inflation,
  },
} as const;

/** The options of {@linkcode momentKalman}. */
export type MomentKalmanOptions = Options<typeof MOMENT_KALMAN> & {
  forecast?: MomentForecast;
  hidden?: PriorOptions & { variables: readonly string[] };
};

const HIDDEN = {
  name: "hidden",
  options: {
    variables: { type: "texts", required: true, about: "It names the hidden variables." },
    ...INITIAL.options,
  },
} as const;

/** What rounding may do to a covariance, as a share of its largest variance. */
const ROUNDING = 1e-9;

function hiddenOf({ hidden, forecast }: MomentKalmanOptions): HiddenVariables | undefined {
  if (hidden === undefined) return undefined;
  if (!forecast) throw new InputError('Cannot set up moment-kalman: "hidden" needs a "forecast" that carries them.');
  const { variables: names, ...prior } = resolveOptions(HIDDEN, hidden);
  if (new Set(names).size === names.length) return { names, prior: priorOf(prior, names.length) };
  throw new InputError(`Cannot set up hidden: "variables" must be different names, received ${shown(names)}.`);
}

function ownMoments(model: Model): MomentForecast {
  const offered = exactMomentsOf(model);
  if (offered) return offered;
  if (model.linear && (!model.noise || model.noise.covariance)) {
    return (gaussian, interval) => kalmanForecast(gaussian, model, interval);
  }
  throw new InputError(
    `Cannot run moment-kalman: the model ${model.settings.name} offers no exact moments. Give it some with ` +
      "withExactMoments, or use ekf or an ensemble filter.",
  );
}

function copied({ mean, covariance }: Gaussian): Gaussian {
  return { mean: duplicate(mean), covariance: copyOf(covariance) };
}

/** What a forecast returned, after a check that it is a mean and a covariance of `size` variables. */
function checkedMoments(result: Gaussian, size: number): Gaussian {
  if (!(result?.mean instanceof Float64Array) || result.mean.length !== size) {
    throw new InputError(
      `Cannot use the moment forecast: its "mean" must be a Float64Array of ${size} values, ` +
        `received ${shown(result?.mean)}.`,
    );
  }
  requireShape(result.covariance, size, size, "use the moment forecast's covariance");
  const { data } = result.covariance;
  if (firstNonFinite(result.mean) >= 0 || firstNonFinite(data) >= 0) {
    throw new NumericalError("The moment forecast is not finite.");
  }
  let slack = 0;
  for (let i = 0; i < size; i++) slack = Math.max(slack, ROUNDING * data[i * (size + 1)]);
  for (let i = 0; i < size; i++) {
    const variance = data[i * (size + 1)];
    if (variance < -slack) {
      throw new NumericalError(`The moment forecast gave variable ${i + 1} the variance ${variance}.`);
    }
    for (let j = 0; j < i; j++) {
      if (Math.abs(data[i * size + j] - data[j * size + i]) <= slack) continue;
      throw new InputError(
        `Cannot use the moment forecast: its covariance is not symmetric in row ${i + 1}, column ${j + 1}.`,
      );
    }
  }
  return result;
}

/**
 * The Gaussian filter over a moment forecast: `forecast` if it is given, and otherwise the model's exact moments, which
 * every linear model with additive noise has. A nonlinear observation operator is linearised about the mean.
 *
 * @example
 * ```ts
 * import { momentKalman, slowFastTriad, triadObservations, twin } from "@sextant/sextant";
 * const observations = triadObservations({ type: 1, errorStd: Math.sqrt(0.1) });
 * twin({ model: slowFastTriad(), observations, cycles: 500 }).run(momentKalman());
 * ```
 */
export function momentKalman(options: MomentKalmanOptions = {}): Filter<Gaussian> {
  const resolved = resolveOptions(MOMENT_KALMAN, options);
  const forecastOf = (model: Model) => options.forecast ?? ownMoments(model);
  return gaussianFilter(settingsOf(MOMENT_KALMAN, resolved), {
    check: forecastOf,
    forecast: (gaussian, { model, start, end }) =>
      pooled(() => {
        // The copies leave a forecast free to work in place, or in arrays that it reuses.
        const result = forecastOf(model)(copied(gaussian), { start, end });
        const next = copied(checkedMoments(result, gaussian.mean.length));
        keepBounds(next.mean, model);
        return next;
      }),
    inflation: resolved.inflation,
    hidden: hiddenOf(options),
  });
}
