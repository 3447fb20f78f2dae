/**
 * Profiles an experiment file, or the jobs of one part of a paper at full size, on one thread. It prints the share of
 * the time that is in kernels, and the costliest functions. A paper's jobs run in random order until the time is up.
 *
 *     deno run -A tests/bench/profile.ts tests/bench/cases/l96-etkf.json
 *     deno run -A tests/bench/profile.ts chen2020-lwenkf table1 [--seconds 5] [--set days=20]
 */
import { Session } from "node:inspector/promises";
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { Random, setThreadCount } from "@sextant/sextant";
import { loadExperiment, readExperimentFile } from "@sextant/sextant/experiments";
import { formatTable } from "../../lib/report/html.ts";
import { loadPaper } from "../../scripts/papers.ts";

const { values: flags, positionals: [subject, part] } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: { seconds: { type: "string", default: "5" }, set: { type: "string", multiple: true, default: [] } },
});
const TIME_IS_UP = Symbol(), SHOWN = 16;

async function experimentWork() {
  const { experiment, filter } = await loadExperiment(readExperimentFile(subject));
  return () => experiment.run(filter);
}

async function paperWork() {
  const paper = await loadPaper(subject), section = paper.sections.find(({ gives }) => gives.includes(part));
  const sizes = Object.fromEntries([
    ...Object.entries(paper.sizes).map(([name, { full }]) => [name, full]),
    ...flags.set.map((text) => text.split("=")).map(([name, value]) => [name, Number(value)]),
  ]);
  const random = new Random(1), end = performance.now() + 1000 * flags.seconds, ignore = () => {};
  async function jobs(job, parameters) {
    const left = [...parameters.keys()], results = [];
    while (left.length) {
      if (performance.now() > end) throw TIME_IS_UP;
      const [k] = left.splice(random.integer(left.length), 1);
      results[k] = await job(JSON.parse(JSON.stringify(parameters[k])));
    }
    return results;
  }
  const seed = (...labels) => random.fork(...labels).integer(2 ** 48);
  return async () => {
    try {
      await section.run({ full: true, sizes, seed, jobs, figure: ignore, table: ignore, claim: ignore });
    } catch (error) {
      if (error !== TIME_IS_UP) throw error;
    }
  };
}

/** Each function's own samples. Those of a kernel go to the kernel that JavaScript called, under its caller's name. */
function samplesByFunction({ nodes }) {
  const byId = new Map(nodes.map((node) => [node.id, node])), totals = new Map();
  function visit({ callFrame: { functionName, url, lineNumber }, hitCount, children = [] }, caller) {
    const kernel = url.startsWith("wasm:") || /wasm/.test(functionName);
    const name = kernel ? caller : `${functionName} ${basename(url)}:${lineNumber + 1}`;
    const key = kernel ? `kernel in ${name}` : name, plumbing = /wasm\/(memory|threads)\.ts/.test(url);
    totals.set(key, (totals.get(key) ?? 0) + hitCount);
    for (const id of children) visit(byId.get(id), plumbing ? caller : name);
  }
  visit(nodes[0], "");
  return [...totals].sort((a, b) => b[1] - a[1]);
}

setThreadCount(1);
const work = await (part ? paperWork() : experimentWork()), session = new Session();
session.connect();
await session.post("Profiler.enable");
await session.post("Profiler.start");
await work();
const { profile } = await session.post("Profiler.stop"), samples = samplesByFunction(profile);
const count = (entries) => entries.reduce((total, [, hits]) => total + hits, 0);
const percent = (entries) => Math.round(1000 * count(entries) / count(samples)) / 10;
console.log(
  `${subject} ${part ?? ""}: ${percent(samples.filter(([name]) => name.startsWith("kernel in")))}% of ` +
    `${((profile.endTime - profile.startTime) / 1e6).toFixed(1)} s in kernels`,
);
const rows = samples.slice(0, SHOWN).map((entry) => [percent([entry]), entry[0]]);
console.log(formatTable({ columns: ["%", "Function"], rows }));
