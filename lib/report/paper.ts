/** What a reproduction script declares, and what it leaves behind. */
import type { Figure } from "../plot/display.ts";
import type { Table } from "./html.ts";

/** A value that is published or measured: a number, or a few words where one number will not do. */
export type Reading = number | string | null;

/** A statement that a script checks. */
export interface Claim {
  /** The statement with its tolerance, complete without the paper at hand. */
  statement: string;
  /** `"published"` for what the paper says, and `"ours"` for a check that we added or relaxed. */
  basis: "published" | "ours";
  /** The paper's value. */
  published?: Reading;
  /** Whether it needs `--full`. */
  full?: boolean;
  /** Whether it rests on a stand-in model, synthetic data, a reconstructed step or a fitted setting. */
  standIn?: boolean;
}

/** What a run found of a claim. */
export interface Finding {
  /** The measured value. */
  measured: Reading;
  /** Its standard error. */
  standardError?: number;
  /** Whether the claim holds, or `"reported"` where it has no pass mark, as for a run time. */
  holds: boolean | "reported";
  /** What a reader should know: why it misses and what was tried, or that it is marginal. */
  note?: string;
}

/** A size that `--set` can change. */
export interface Size {
  /** Its value with no flags. */
  quick: number;
  /** Its value under `--full`. */
  full: number;
  /** The paper's own value, where `--full` uses another; null if the paper gives none. */
  paper?: number | null;
  /** What it is. */
  about: string;
}

/** What a section works with. */
export interface Study<SizeName extends string = string> {
  /** Whether this is a `--full` run. */
  readonly full: boolean;
  /** The sizes of this run. */
  readonly sizes: Readonly<Record<SizeName, number>>;
  /** A seed for a purpose or repetition, derived from the run's. */
  seed(...labels: (string | number)[]): number;
  /** Runs jobs from the paper's `jobs` module on all cores. Finished ones are kept, so asking again costs nothing. */
  jobs<P, R>(job: (parameters: P) => R | Promise<R>, parameters: readonly P[]): Promise<R[]>;
  /** Adds a figure. */
  figure(id: string, caption: string, figure: Figure): void;
  /** Adds a table. */
  table(id: string, caption: string, table: Table): void;
  /** Settles a declared claim. One that needs `--full` is ignored in a quick run. */
  claim(id: string, finding: Finding): void;
}

/** A part of a reproduction that can run alone. */
export interface Section<SizeName extends string = string> {
  /** The figures, tables and claims that it gives. `--only` takes any of them. */
  gives: readonly string[];
  /** Whether it runs only under `--full`, or when `--only` names it. */
  full?: boolean;
  /** Does the work. */
  run(study: Study<SizeName>): Promise<void> | void;
}

/** A reproduction. */
export interface Paper<SizeName extends string = string> {
  /** The script's name. */
  id: string;
  /** The paper's title. */
  title: string;
  /** Its authors, year and place of publication. */
  citation: string;
  /** What readers of the numbers must know: stand-ins, fitted settings and departures from the paper. */
  notes?: readonly string[];
  /** The URL of the module that exports its jobs. Kept apart from the script, it lets finished jobs outlive edits to figures. */
  jobs: string;
  /** Its sizes. `--repetitions` sets the one named `repetitions`. */
  sizes: Readonly<Record<SizeName, Size>>;
  /** Its claims, by id. */
  claims: Readonly<Record<string, Claim>>;
  /** Its sections, in order. */
  sections: readonly Section<SizeName>[];
}

/** A claim with its verdict. */
export interface Verdict {
  /** The claim's id. */
  id: string;
  /** Its statement. */
  statement: string;
  /** Whose statement it is. */
  basis: "published" | "ours";
  /** The paper's value. */
  published: Reading;
  /** The measured value. */
  measured: Reading;
  /** Its standard error. */
  standardError: number | null;
  /** The outcome. */
  verdict: "holds" | "misses" | "reported" | "not-run";
  /** Whether it rests on a stand-in. */
  standIn: boolean;
  /** What a reader should know. */
  note: string;
}

/** The contents of a reproduction's `results.json`. */
export interface Reproduction {
  /** The version of this layout. */
  format: number;
  /** The script's name. */
  paper: string;
  /** The paper's title. */
  title: string;
  /** Its authors, year and place of publication. */
  citation: string;
  /** The size of the run. */
  scale: "quick" | "full";
  /** The seed. */
  seed: number;
  /** The version of Sextant. */
  version: string;
  /** The commit that ran, with `-dirty` if files differed from it; null outside a checkout. */
  commit: string | null;
  /** The wall time. Jobs that were already finished add none. */
  seconds: number;
  /** The sizes used, each with the paper's own. */
  sizes: Record<string, { value: number; paper: number | null; about: string }>;
  /** The script's notes. */
  notes: readonly string[];
  /** The verdicts. */
  claims: Verdict[];
  /** The tables, by id. */
  tables: Record<string, Table & { caption: string }>;
}
