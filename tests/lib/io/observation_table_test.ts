import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import * as S from "@sextant/sextant";
import { readObservations } from "@sextant/sextant/io";
import { inFolder } from "../../support/process.ts";

const SPACE = { size: 2, variables: ["débit", "level"] };

/** Each observation as [time, variable, value, error], or the message of the refusal. */
const read = (contents, options = {}, space = SPACE) =>
  inFolder({ "a.csv": contents }, (folder) => {
    const warnings = [],
      go = () =>
        readObservations(space, {
          file: join(folder, "a.csv"),
          errorStd: 2,
          warn: (text) => warnings.push(text),
          ...options,
        });
    if (options.refused) return delete options.refused && assertThrows(go, S.InputError).message;
    const series = go(),
      list = series.batches.flatMap(({ time, values, operator, error }) =>
        Array.from(values, (value, k) => [time, operator.indices?.[k], value, Math.sqrt(error.covariance.variances[k])])
      );
    return { ...series, warnings, list, times: series.batches.map(({ time }) => time) };
  });
const refusal = (contents, options = {}, space = SPACE) => read(contents, { ...options, refused: true }, space);

const CLEAN = "time,débit,level\n0,1120.5,-3\n1.5,,0.25\n4,1e3,7\n";

Deno.test("a table gives the same however it was saved", async () => {
  const { list, skipped } = await read(CLEAN), european = CLEAN.replaceAll(",", ";").replaceAll(".", ",");
  assertEquals([list, skipped.missing], [[[0, 0, 1120.5, 2], [0, 1, -3, 2], [1.5, 1, 0.25, 2], [4, 0, 1000, 2], [
    4,
    1,
    7,
    2,
  ]], 1]);
  const variants = [
    `\ufeff${CLEAN}`,
    ...[`\ufeff${CLEAN}`, CLEAN].flatMap((
      text,
    ) => [Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()]),
    Buffer.from(CLEAN, "latin1"),
    CLEAN.normalize("NFD"),
    european,
    `sep=;\n${european.replace("1120,5", "1.120,5")}`,
    CLEAN.replace("1120.5", '"1,120.5"').replace("-3", "\u22123").replace("1e3", "1.0D+03"),
    CLEAN.replaceAll(",", "\t"),
    CLEAN.replace(",,", ",NaN,").replaceAll(",", "   "),
    ...["\r\n", "\r"].map((end) => CLEAN.replaceAll("\n", end)),
    CLEAN.replace("time,débit,level", ' Time , DÉBIT ,"Level"'),
    `Flow over time\nStation 4, corrected\n\n${CLEAN}`,
    `# ${CLEAN.replace("\n", "\n# a remark\n\n,,\n")}\n\n`,
    CLEAN.replaceAll("\n", ",\n"),
    ...["NA", "n/a", "#N/A", "NULL", "-"].map((gap) => CLEAN.replace(",,", `,${gap},`)),
    ",level,time,débit\n0,7,4,1e3\n1,-3,0,1120.5\n2,0.25,1.5,\n",
    "time,variable,value\n4,level,7\n0,Débit,1120.5\n0,level,-3\n1.5,level,0.25\n4,débit,1000\n",
  ];
  for (const variant of variants) assertEquals((await read(variant)).list, list, `${variant}`);
});

Deno.test("what could be read two ways, or not at all, is refused with its line and the mend", async () => {
  const cases = [
    ["time;level\n0;1,234\n", 'line 2, column "level": "1,234" could hold a decimal mark or a thousands separator'],
    ["time;level\n0;1,5\n1;2.5\n", "use one throughout"],
    ['time,level\n0,"1,234"\n', '"decimal"'],
    ["time,level\n0,1,5\n", "line 2: it has 3 cells, and the header has 2"],
    ["time,level\n0,1\n\n1\n", "line 4: it has 1 cells"],
    ['time,level\n0,"1\n1,2\n', "quote is not closed"],
    ["time,level\n0,inf\n", "not a finite number"],
    ["time,level\n0,0x10\n", "not a finite number"],
    ["time,levle\n0,1\n", 'Did you mean "level"?'],
    ["time,level,level\n0,1,2\n", "two columns"],
    ["year,level\n0,1\n", 'no header with the column "time"'],
    ["time,level\n,1\n", "the time is missing"],
    ["time,level\n", "no rows"],
    ["", "empty"],
    [Uint8Array.of(0x50, 0x4b, 3, 4, 0), "workbook"],
    ["time,level\n2020-01-01,1\n", '"timeUnit"'],
    ["time,level\n20200131,1\n20200201,1\n", '"timeUnit"'],
    ["time,variable,value,error_std\n0,level,1,0\n", "above 0"],
  ];
  for (const [text, words] of cases) assertStringIncludes(await refusal(text), words);
  assertEquals((await read("time;level\n0;1,234\n", { decimal: "," })).list[0][2], 1.234);
});

Deno.test("dates become model time, in every usual spelling", async () => {
  const times = async (cells, options) =>
    (await read(`time;level\n${cells.map((cell) => `${cell};1`).join("\n")}`, options)).times;
  const spellings = [
    ["2020-02-28", "2020-03-01T06:00Z"],
    ["2020/02/28 00:00", "2020/3/1 6:00:00"],
    ["28.02.2020", "01.03.2020 06:00"],
    ["2/28/2020 12:00 AM", "3/1/2020 6:00 AM"],
    ["28 Feb 2020", "March 1, 2020 06:00"],
    ["2020-02-28T01:00+01:00", "2020-03-01T00:30-0530"],
  ];
  for (const cells of spellings) assertEquals(await times(cells, { timeUnit: "6 hours" }), [0, 9], cells[0]);
  assertEquals(await times(["2019-12-31", "2020-02-29"], { timeUnit: "month" }), [0, 2]);
  assertEquals(await times(["1999-03", "2001-09"], { timeUnit: "year", start: "1998-03-01" }), [1, 3.5]);
  assertEquals(await times(["01/02/2020", "01/03/2020"], { timeUnit: "day", dateOrder: "day-first" }), [0, 29]);
  const bad = [["01/02/2020", 'ambiguous. Set "dateOrder"'], ["2021-02-29", "not a valid time"], [
    "2020-01-01 00:00Z;1\n2020-01-02 00:00",
    "zone",
  ]];
  for (const [cell, words] of bad) {
    assertStringIncludes(await refusal(`time;level\n${cell};1`, { timeUnit: "day" }), words);
  }
});

Deno.test("errors come from the row, the variable or the default; sentinels and repeats are pointed out", async () => {
  const long = "time,variable,value,Error Std,flag\n0,Q,1,0.5,a\n0,level,-999,,b\n1,level,2,,c\n1,level,2,,c\n";
  const options = { rename: { q: "débit" }, ignore: ["flag"], errorStd: { level: 3 } },
    { list, skipped } = await read(long, { ...options, missing: -999 });
  assertEquals([list, skipped.missing], [[[0, 0, 1, 0.5], [1, 1, 2, 3], [1, 1, 2, 3]], 1]);
  const { warnings } = await read(long, options);
  assert(warnings[0].includes("line 3 has -999") && warnings[1].includes("repeat an earlier one, first on line 5"));
});

Deno.test("places off the grid are interpolated, by field, and those outside are counted", async () => {
  const space = { size: 4, variables: ["u1", "u2", "v1", "v2"], geometry: S.geometryOf({ x: [0, 4, 0, 4] }) };
  const { batches: [batch], skipped } = await read("time,variable,x,value\n0,v,1,7\n0,u,4,8\n0,u,5,9\n", {}, space);
  assertEquals([[...batch.operator.apply(S.matrixOf([[1], [2], [10], [50]])).data], [...batch.places.x]], [[2, 20], [
    4,
    1,
  ]]);
  assertEquals(skipped.reasons, { "outside the domain": 1 });
  assertStringIncludes(await refusal("time,x,value\n0,1,7\n", {}, space), "two values of the field");
});
