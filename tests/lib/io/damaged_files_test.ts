/** Whatever is done to a file, reading it either works or is refused as bad input: never a crash or a number that is not finite. */
import { assert } from "@std/assert";
import * as fc from "fast-check";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import * as S from "@sextant/sextant";
import { loadExperiment, readExperimentFile } from "@sextant/sextant/experiments";
import { analyzeFiles, readNetcdf } from "@sextant/sextant/io";
import { writeClassic } from "../../support/netcdf.ts";
import { inFolder } from "../../support/process.ts";
import { runs } from "../../support/properties.ts";
import { range } from "../../support/reference.ts";

const WORDS = [
  "",
  ",",
  ";",
  "\t",
  "\n",
  "\r",
  '"',
  "-",
  ".",
  "e",
  "0",
  "9",
  "1e999",
  "NaN",
  "null",
  "[]",
  "{}",
  "true",
  " ",
  "\0",
  "é",
  "x",
  "m1",
  "T",
  ":",
];
const textEdits = fc.array(fc.tuple(fc.nat(), fc.nat(4), fc.constantFrom(...WORDS)), { minLength: 1, maxLength: 3 });
const edited = (text, edits) =>
  edits.reduce(
    (all, [place, length, word]) => all.slice(0, place % all.length) + word + all.slice(place % all.length + length),
    text,
  );

/** Writes each damaged form of the file `name` among the other `files`, and reads it. The first is left whole, and some must be refused. */
function survives(title, files, name, edits, damage, read) {
  Deno.test(title, () =>
    inFolder(files, async (folder) => {
      const path = (file) => join(folder, file), outcomes = new Set();
      await fc.assert(
        fc.asyncProperty(edits, async (edit) => {
          await damage(path(name), edit);
          try {
            await read(path);
            outcomes.add("read");
          } catch (error) {
            if (!(error instanceof S.InputError || error instanceof S.NumericalError)) throw error;
            outcomes.add("refused");
          }
        }),
        { ...runs(60), examples: [[edits === byteEdits ? [1, undefined, []] : []]] },
      );
      assert(outcomes.size === 2, `Every file was ${[...outcomes]}.`);
    }));
}

const asText = (text) => (path, edits) => Deno.writeTextFileSync(path, edited(text, edits));

const ENSEMBLE = "x,y,variable,m1,m2,m3\n0,0,t,1,2,4\n1,0,t,2,1.5,0\n0,1,t,3,2,2.5\n1,1,t,-1,0,1e0\n";
const STATIONS = "x,y,variable,value,error_std\n0.5,0.25,t,1.5,0.5\n1,1,t,0,1\n";
const analysisOf = (ensemble) => async (path) => {
  const filter = (members) => S.letkf({ members, localization: { support: 3 } }), out = path(`out.${ensemble}`);
  await analyzeFiles({ ensemble: [path(ensemble)], observations: path("obs.csv"), out, filter, warn() {} });
  if (ensemble.endsWith(".csv")) assert(!/Infinity/.test(Deno.readTextFileSync(out)));
  Deno.removeSync(out);
};
const BOTH = { "in.csv": ENSEMBLE, "obs.csv": STATIONS };
survives("a damaged ensemble table", BOTH, "in.csv", textEdits, asText(ENSEMBLE), analysisOf("in.csv"));
survives("a damaged table of stations", BOTH, "obs.csv", textEdits, asText(STATIONS), analysisOf("in.csv"));

const GRID = {
  dimensions: { member: 3, y: 2, x: 2 },
  variables: {
    x: { dimensions: ["x"], values: [0, 1] },
    y: { dimensions: ["y"], values: [0, 1], type: "float" },
    t: {
      dimensions: ["member", "y", "x"],
      values: range(12).map((k) => k * k % 7),
      type: "short",
      attributes: { scale_factor: ["double", 0.5], _FillValue: -9 },
    },
  },
};
const byteEdits = fc.tuple(
  fc.constantFrom(1, 2, 5),
  fc.constantFrom(undefined, "member"),
  fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 2, 3, 5, 6, 12, 127, 128, 255)), { minLength: 1, maxLength: 3 }),
);
function damageBytes(path, [version, unlimited, edits]) {
  writeClassic(path, { ...GRID, unlimited }, version);
  const bytes = Buffer.from(Deno.readFileSync(path));
  for (const [place, value] of edits) bytes[place % bytes.length] = value;
  Deno.writeFileSync(path, bytes);
}
survives(
  "a damaged classic NetCDF file, read",
  {},
  "in.nc",
  byteEdits,
  damageBytes,
  (path) => readNetcdf(path("in.nc"), ["t", "x"]),
);
survives("a damaged classic NetCDF file, analysed", BOTH, "in.nc", byteEdits, damageBytes, analysisOf("in.nc"));

const SERIES = {
  wide: "time,a,b\n2020-01-01,1,2\n2020-01-02,,2.5\n2020-01-04T00:00Z,0.5,-1\n",
  long: "time,variable,value,error_std\n2020-01-01,a,1,0.5\n2020-01-01,b,2,1\n2020-01-03,a,0,2\n",
};
const OWN = `{"model": {"name": "linear", "matrix": [[1, 0], [0, 0.5]], "variables": ["a", "b"], "noiseStd": 1},
"observations": {"file": "obs.csv", "errorStd": 1, "timeUnit": "day"}, "filter": {"name": "kalman"}, "initial": {"mean": [0, 1], "std": 2}}`;
const TWIN = `{"model": {"name": "lorenz96", "size": 8}, "observations": {"stride": 2, "errorStd": 1}, "cycles": 3,
"filter": {"name": "letkf", "members": 4, "inflation": 1.1, "localization": {"support": 3}}, "truth": {"forcing": 9}}`;

async function runFile(path) {
  const { experiment, filter } = await loadExperiment(readExperimentFile(path("e.json"), () => {}), () => {});
  const { value, done } = experiment.steps(filter).next();
  assert(done || value.analysis.mean.every(Number.isFinite));
}
for (const [layout, table] of Object.entries(SERIES)) {
  survives(
    `a damaged ${layout} table of observations`,
    { "e.json": OWN },
    "obs.csv",
    textEdits,
    asText(table),
    runFile,
  );
}
for (const [kind, text] of Object.entries({ "on observations": OWN, "with a truth": TWIN })) {
  const values = fc.array(
    fc.tuple(
      fc.nat(),
      fc.constantFrom("0", "-1", "2", "0.5", '"x"', "null", "[]", "{}", "true", "[1]", "[[1]]", "1e999"),
    ),
    { minLength: 1, maxLength: 2 },
  );
  const damage = (path, edits) => {
    const replaced = (all, [place, word]) => {
      const found = [/-?[\d.]+\b(?!")|"[\w.]+"(?!:)/g, /\[[^[\]]*\]|\{[^{}]*\}/g].flatMap((
        value,
      ) => [...all.matchAll(value)]);
      const { index, 0: old } = found[place % found.length];
      return all.slice(0, index) + word + all.slice(index + old.length);
    };
    Deno.writeTextFileSync(path, edits.reduce(replaced, text));
  };
  survives(
    `an experiment file ${kind}, with wrong values`,
    { "obs.csv": SERIES.wide },
    "e.json",
    values,
    damage,
    runFile,
  );
}
