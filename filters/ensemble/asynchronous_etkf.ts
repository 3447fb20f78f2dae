/**
 * The asynchronous ETKF (Hunt et al. 2004; Sakov et al. 2010; section 1 of Sakov and Bocquet 2018). Each observation is
 * compared with the members at its own time, and one transform serves the whole window. It is exact for a linear
 * perfect model. A model's noise enters as a random draw for each member, as in any ensemble filter. With a localization
 * it is the 4D-LETKF (Harlim 2006; Hunt et al. 2007).
 */
import { anomaliesOf, inflate, moments } from "../../lib/core/ensemble.ts";
import type { Cycle, Estimate, Filter } from "../../lib/core/filter.ts";
import { LOCALIZATION, type Localization, requireGeometry } from "../../lib/core/localization.ts";
import { applyBounds, integrate } from "../../lib/core/model.ts";
import type { Batch } from "../../lib/core/observations.ts";
import { type Options, resolveOptions, settingsOf } from "../../lib/core/options.ts";
import { ensembleLogLikelihood, whitened } from "../../lib/core/whitening.ts";
import {
  predictionsOf,
  stackBatches,
  stackPredictions,
  WINDOW_COVARIANCE,
  type WindowCovariance,
} from "../../lib/core/window.ts";
import { InputError } from "../../lib/errors.ts";
import { pseudoInverse } from "../../lib/math/decompositions.ts";
import { copyOf, type Matrix, shiftRows } from "../../lib/math/matrix.ts";
import { multiply } from "../../lib/math/product.ts";
import { meanPreservingRotation } from "../../lib/math/rotation.ts";
import { initialMembers, MEMBERS, replaceMembers } from "./ensemble_filter.ts";
import { LOCALIZED } from "./ensemble_kalman.ts";
import { applyTransform, etkfUpdate } from "./etkf.ts";
import { INFLATION } from "./inflation.ts";
import { letkfUpdate } from "./letkf.ts";

/** The declaration of {@linkcode asynchronousEtkf}. */
export const ASYNCHRONOUS_ETKF = {
  kind: "filter",
  name: "asynchronous-etkf",
  summary: "The ETKF with one analysis for a window of batches, each compared with the members at its own time. " +
    "Localized, it is the 4D-LETKF.",
  reference: "Sakov and Bocquet (2018)",
  create: asynchronousEtkf,
  options: {
    members: MEMBERS,
    inflation: { type: "number", positive: true, default: 1, about: "The factor on the forecast anomalies." },
    rotate: INFLATION.options.rotate,
    localization: LOCALIZED,
    timing: {
      type: "text",
      choices: ["own", "regression", "fgat", "ignored"],
      about:
        "How earlier batches meet the members: at their own time, which is the default; through their regression on " +
        "the last members (Hunt et al. 2004); with only the innovations from their own time; or as if made at the end.",
    },
    updateAt: {
      type: "number",
      min: 0,
      max: 1,
      default: 1,
      about: "The share of the window's batches after which the members are updated. They run on from there again.",
    },
    windowCovariance: WINDOW_COVARIANCE,
  },
} as const;

/** What {@linkcode asynchronousEtkf} carries. */
export interface AsynchronousState {
  /** The members. */
  members: Matrix;
  /** After a forecast: what they predicted of each earlier batch. */
  predictions: Matrix[];
  /** After a forecast: the members at the time of the update, unless that is the window's end. */
  held?: Matrix;
}

/** Advances the members to batch number `leg` from the one before. A leg that is run again gets the same noise. */
function crossLeg(members: Matrix, cycle: Cycle, leg: number): void {
  const start = cycle.earlier[leg - 1]?.time ?? cycle.start, end = cycle.earlier[leg]?.time ?? cycle.end;
  integrate(cycle.model, members, { start, end }, cycle.random.fork("leg", leg));
}

/** What the last members are taken to predict of an earlier batch, of which they predicted `own` at its time. */
function retimed(own: Matrix, members: Matrix, batch: Batch, timing = "own"): Matrix {
  if (timing === "own" || own.rows === 0) return own;
  if (timing === "regression") return multiply(own, multiply(pseudoInverse(members), members));
  const late = predictionsOf(members, batch);
  return timing === "fgat" ? shiftRows(anomaliesOf(late).anomalies, moments(own).mean) : late;
}

/**
 * The asynchronous ETKF. The experiment's `window` sets how many batches it analyses at once.
 *
 * @example
 * ```ts
 * import { asynchronousEtkf, lorenz96, observe, twin } from "@sextant/sextant";
 * const experiment = twin({ model: lorenz96(), observations: observe({ errorStd: 1 }), window: 4, cycles: 50 });
 * experiment.run(asynchronousEtkf({ members: 30, inflation: 1.05 }));
 * ```
 */
export function asynchronousEtkf(
  options: Options<typeof ASYNCHRONOUS_ETKF> & { localization?: Localization; windowCovariance?: WindowCovariance },
): Filter<AsynchronousState> {
  const resolved = resolveOptions(ASYNCHRONOUS_ETKF, options), { inflation, updateAt, rotate, timing } = resolved;
  const localization = options.localization && resolveOptions(LOCALIZATION, options.localization);
  if (updateAt < 1 && timing && timing !== "own") {
    throw new InputError(`Cannot set up asynchronous-etkf: the "timing" ${timing} needs "updateAt" to be 1.`);
  }
  const legsBeforeUpdate = (cycle: Cycle) => Math.round(updateAt * (cycle.earlier.length + 1));

  function update(members: Matrix, { predictions, held }: AsynchronousState, cycle: Cycle): number | undefined {
    const { bounds } = cycle.model, stacked = stackBatches([...cycle.earlier, cycle.batch], options.windowCovariance);
    if (stacked.values.length === 0) return 0;
    applyBounds(inflate(members, inflation), bounds);
    const earlier = predictions.map((own, k) =>
      retimed(inflate(copyOf(own), inflation), members, cycle.earlier[k], timing)
    );
    const predicted = stackPredictions([...earlier, predictionsOf(members, cycle.batch)]);
    if (held) members.data.set(inflate(copyOf(held), inflation).data);
    if (localization) letkfUpdate(members, cycle.model, stacked, localization, predicted);
    else etkfUpdate(members, whitened(predicted, stacked));
    if (rotate) applyTransform(members, meanPreservingRotation(members.columns, cycle.random.fork("rotation")));
    applyBounds(members, bounds);
    for (let leg = legsBeforeUpdate(cycle); leg <= cycle.earlier.length; leg++) crossLeg(members, cycle, leg);
    applyBounds(members, bounds);
    return cycle.wantsLikelihood ? ensembleLogLikelihood(predicted, stacked) : undefined;
  }

  return {
    settings: settingsOf(ASYNCHRONOUS_ETKF, resolved),
    asynchronous: true,
    start(start): AsynchronousState {
      if (localization) requireGeometry(start.model, ASYNCHRONOUS_ETKF.name);
      return { members: initialMembers(start, resolved.members), predictions: [] };
    },
    forecast: (state, cycle) =>
      replaceMembers(state, (members) => {
        state.predictions = [];
        for (let leg = 0; leg <= cycle.earlier.length; leg++) {
          if (leg === legsBeforeUpdate(cycle)) state.held = copyOf(members);
          crossLeg(members, cycle, leg);
          if (leg < cycle.earlier.length) state.predictions.push(predictionsOf(members, cycle.earlier[leg]));
        }
      }),
    analyze(state, cycle): Estimate {
      const estimate = replaceMembers(state, (members) => update(members, state, cycle));
      state.predictions = [];
      delete state.held;
      return estimate;
    },
  };
}
