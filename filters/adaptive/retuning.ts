/** Gives a filter the inflation and localization that an estimator asks for. */
import type { Filter } from "../../lib/core/filter.ts";
import type { Localization } from "../../lib/core/localization.ts";
import { InputError } from "../../lib/errors.ts";
import { originOf } from "../ensemble/origins.ts";
import type { FilterTuning, TunableFilter } from "./estimator.ts";

/** The `inflates` option of the estimators of inflation. */
export const INFLATES = {
  type: "text",
  choices: ["gain", "members"],
  about: "Whether inflation acts in the gain alone or widens the members. By default the first, if the filter can.",
} as const;

/** The filter with this tuning. One that cannot take it is refused in the name of `who`. */
export function retuned(filter: Filter, tuning: FilterTuning, who: string): Filter {
  if ("retuned" in filter) return (filter as TunableFilter).retuned(tuning);
  const { name, ...given }: Record<string, unknown> = filter.settings;
  const declaration = originOf(filter);
  const refuse = (cause: string) => new InputError(`Cannot run ${who} around ${name}: ${cause}.`);
  if (!declaration) {
    throw refuse('it tunes an ensemble Kalman filter as the library makes it, or a filter with "retuned"');
  }
  for (const key of ["inflation", "gainInflation", "additiveStd", "additiveCovariance", "additiveSamples"]) {
    const neutral = key.startsWith("additive") ? 0 : 1;
    if ((given[key] ?? neutral) !== neutral) throw refuse(`it estimates the inflation, so leave out "${key}"`);
  }
  const { options } = declaration, { inflates = "gainInflation" in options ? "gain" : "members", support } = tuning;
  const key = inflates === "gain" ? "gainInflation" : "inflation";
  if (!(key in options)) throw refuse(`that filter cannot inflate its ${inflates} alone, so leave out "inflates"`);
  given[key] = Math.sqrt(tuning.covarianceInflation);
  if (support !== undefined) {
    const { taper = "gaspari-cohn", verticalSupport } = (given.localization ?? {}) as Partial<Localization>;
    if (!("localization" in options)) throw refuse("that filter takes no localization");
    if (taper !== "gaspari-cohn" || verticalSupport) throw refuse("it estimates only a horizontal gaspari-cohn taper");
    given.localization = { taper, support };
  }
  return declaration.create(given as never) as Filter;
}
