/** The contracts of filters and analyses. */
import type { Matrix } from "../math/matrix.ts";
import type { Random } from "../math/random.ts";
import type { Moments } from "./ensemble.ts";
import type { ErrorLaw } from "./error_laws.ts";
import type { Interval, Model, Space } from "./model.ts";
import type { Batch } from "./observations.ts";
import type { Settings } from "./options.ts";
import type { Prior } from "./prior.ts";

/** What a filter believes of the state. The filter must not change these arrays once it has returned them. */
export interface Estimate extends Moments {
  /** The members, if there are any. */
  readonly members?: Matrix;
  /** Their weights, which sum to 1, unless they are equal. */
  readonly weights?: Float64Array;
  /** The full covariance, if the filter carries one. */
  readonly covariance?: Matrix;
  /** On a forecast: the errors that the filter assumes for the coming batch, where it has its own view of them. */
  readonly assumedError?: ErrorLaw;
  /** On an analysis: the log density of this cycle's observations, given all earlier ones. */
  readonly logLikelihood?: number;
}

/** What an analysis is given besides the members. */
export interface AnalysisContext {
  /** The observations, none of them missing. */
  readonly batch: Batch;
  /** A stream that belongs to this cycle alone. */
  readonly random: Random;
  /** Whether the run wants the log-likelihood, where that is extra work. */
  readonly wantsLikelihood: boolean;
  /** Reports a diagnostic. Numbers become series in the result; of other plain data, the result keeps the last. */
  record(name: string, value: unknown): void;
  /** Reports trouble that does not end the run. Equal messages are counted, so keep changing numbers out of them. */
  warn(message: string): void;
}

/** One window from `start` to `end`, and the observations at its end. A wrapper may pass on a changed copy. */
export interface Cycle extends AnalysisContext, Interval {
  /** Its number, from 0. */
  readonly index: number;
  /** The model that the filter assumes. */
  readonly model: Model;
  /** Batches from inside the window, oldest first. Only an `asynchronous` filter is given any. */
  readonly earlier: readonly Batch[];
}

/** What a filter starts from. */
export interface Start {
  /** The model that the filter assumes. */
  readonly model: Model;
  /** The initial distribution. */
  readonly prior: Prior;
  /** The time at which that holds. */
  readonly time: number;
  /** A stream for the initial draws. */
  readonly random: Random;
}

/**
 * A filter. The object holds only settings and can serve any number of runs; all that changes is in `State`, which is
 * plain data (numbers, texts, typed arrays, and arrays and objects of them), so that any run can be saved and restored.
 */
export interface Filter<State = unknown> {
  /** Its name and options. */
  readonly settings: Settings;
  /** Whether it takes observations from inside a window. */
  readonly asynchronous?: boolean;
  /** Whether its forecast already uses the coming observations, as a proposal does. */
  readonly looksAhead?: boolean;
  /** Whether its proposal only conditions the noise of the last step; see `Proposal`. */
  readonly conditionsNoise?: boolean;
  /** Its analysis alone, if that needs no model. */
  readonly analysis?: Analysis;
  /** Makes the first state, after refusing a model that lacks something it needs. */
  start(start: Start): State;
  /** Crosses the window, updating `state`. */
  forecast(state: State, cycle: Cycle): Estimate;
  /** Takes in the observations, updating `state`. It is called for an empty batch too. */
  analyze(state: State, cycle: Cycle): Estimate;
}

/** A map from a prior ensemble and a batch to an equally weighted posterior ensemble. */
export interface Analysis<State = unknown> {
  /**
   * Present if a row's update depends only on that row, the predicted observations and the random stream, so that a
   * large ensemble can be analysed in pieces. With a `reach`, only the observations within it matter. The last rows of
   * a piece are the predicted observations themselves, and the geometry has no places for them.
   */
  readonly piecewise?: { readonly reach?: number };
  /** Refuses a state that it cannot serve, and makes what it carries from cycle to cycle, as plain data. */
  start?(space: Space, members: number, random: Random): State;
  /** Updates `members` in place, from a batch that is not empty. It may return the batch's log-likelihood. */
  update(members: Matrix, space: Space, context: AnalysisContext, state: State): number | void;
}
