/** Runs a paper's sections and gathers what they find. */
import { join } from "node:path";
import { InputError, suggestion } from "../errors.ts";
import { type JobOptions, runJobs } from "../jobs/jobs.ts";
import { asInstalled } from "../jobs/sources.ts";
import { Random } from "../math/random.ts";
import type { Figure } from "../plot/display.ts";
import { VERSION } from "../version.ts";
import type { Finding, Paper, Reproduction, Section, Study, Verdict } from "./paper.ts";
import { REPRODUCTION_FORMAT } from "./stored.ts";

/** How to run a paper. */
export interface StudyOptions {
  full: boolean;
  seed: number;
  only: readonly string[];
  sizes: Record<string, number>;
  out: string;
  jobs?: JobOptions;
}

/** A finished study: its results, and its figures by id. */
export interface Findings {
  results: Reproduction;
  figures: Map<string, { caption: string; figure: Figure }>;
}

function commitOf(module: string): string | null {
  const git = (...args: string[]) => {
    const { success, stdout } = new Deno.Command("git", { args, cwd: new URL(".", module), stderr: "null" })
      .outputSync();
    return success ? new TextDecoder().decode(stdout).trim() : null;
  };
  try {
    const commit = git("rev-parse", "--short=12", "HEAD");
    return commit && `${commit}${git("status", "--porcelain", "--untracked-files=no") ? "-dirty" : ""}`;
  } catch {
    return null; // No git, or no checkout.
  }
}

function chosenSections(paper: Paper, { only, full }: StudyOptions): Section[] {
  // Claim "4" stands for its parts "4a" and "4b" too.
  const matches = (wanted: string, id: string) =>
    id === wanted || /^\d+$/.test(wanted) && new RegExp(`^${wanted}\\D`).test(id);
  const known = paper.sections.flatMap(({ gives }) => gives),
    unknown = only.find((id) => !known.some((k) => matches(id, k)));
  if (unknown) {
    throw new InputError(`Cannot run --only ${unknown}: ${paper.id} has no such part. ${suggestion(unknown, known)}`);
  }
  if (only.length === 0) return paper.sections.filter((section) => full || !section.full);
  return paper.sections.filter(({ gives }) => gives.some((id) => only.some((wanted) => matches(wanted, id))));
}

function chosenSizes(paper: Paper, { sizes, full }: StudyOptions): Reproduction["sizes"] {
  const known = Object.keys(paper.sizes), unknown = Object.keys(sizes).find((name) => !known.includes(name));
  if (unknown) {
    throw new InputError(`Cannot set "${unknown}": ${paper.id} has no such size. ${suggestion(unknown, known)}`);
  }
  return Object.fromEntries(
    Object.entries(paper.sizes).map(([name, size]) => {
      const value = sizes[name] ?? (full ? size.full : size.quick),
        whole = [size.quick, size.full].every(Number.isInteger);
      if (
        !(value > 0 && value < Infinity || value === size.quick || value === size.full) ||
        whole && !Number.isInteger(value)
      ) {
        throw new InputError(`Cannot set "${name}" to ${value}: it must be a positive ${whole ? "whole " : ""}number.`);
      }
      return [name, { value, paper: size.paper === undefined ? size.full : size.paper, about: size.about }];
    }),
  );
}

function verdictsOf(paper: Paper, findings: Map<string, Finding>): Verdict[] {
  const ids = Object.keys(paper.claims).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return ids.map((id) => {
    const { statement, basis, published = null, standIn = false } = paper.claims[id], found = findings.get(id);
    const { measured = null, standardError = null, holds, note = "" } = found ?? {};
    const verdict = !found ? "not-run" : holds === "reported" ? holds : holds ? "holds" : "misses";
    return { id, statement, basis, published, measured, standardError, verdict, standIn, note };
  });
}

/** Runs the chosen sections. A script that leaves out something it declared is a bug, and fails. */
export async function runStudy(paper: Paper, options: StudyOptions): Promise<Findings> {
  const { full, seed } = options, sections = chosenSections(paper, options), sizes = chosenSizes(paper, options);
  const figures: Findings["figures"] = new Map(),
    tables: Reproduction["tables"] = {},
    findings = new Map<string, Finding>();
  const orphan = Object.keys(paper.claims).find((id) => !paper.sections.some(({ gives }) => gives.includes(id)));
  if (orphan) throw new Error(`No section of ${paper.id} gives claim ${orphan}.`);
  const commit = commitOf(paper.jobs), began = performance.now();
  for (const section of sections) {
    const study: Study = {
      full,
      sizes: Object.fromEntries(Object.entries(sizes).map(([name, { value }]) => [name, value])),
      seed: (...labels) => new Random(seed).fork(...labels).integer(2 ** 48),
      jobs: (job, parameters) =>
        runJobs(asInstalled(paper.jobs), job, parameters, {
          ...options.jobs,
          cache: join(options.out, "jobs"),
          label: section.gives[0],
        }),
      figure: (id, caption, figure) => void figures.set(id, { caption, figure }),
      table: (id, caption, table) => void (tables[id] = { caption, ...table }),
      claim(id, finding): void {
        if (!paper.claims[id]) throw new Error(`${paper.id} settles claim ${id}, which it does not declare.`);
        if (full || !paper.claims[id].full) findings.set(id, finding);
      },
    };
    await section.run(study);
    const owed = section.gives.find((id) =>
      !figures.has(id) && !tables[id] && !findings.has(id) && (full || !paper.claims[id]?.full)
    );
    if (owed) throw new Error(`A section of ${paper.id} did not give ${owed}.`);
  }
  const { id, title, citation, notes = [] } = paper, seconds = +((performance.now() - began) / 1000).toFixed(1);
  const stamp = { scale: full ? "full" as const : "quick" as const, seed, version: VERSION, commit, seconds };
  return {
    results: {
      format: REPRODUCTION_FORMAT,
      paper: id,
      title,
      citation,
      ...stamp,
      sizes,
      notes,
      claims: verdictsOf(paper, findings),
      tables,
    },
    figures,
  };
}
