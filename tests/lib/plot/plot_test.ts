import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import * as S from "@sextant/sextant";
import * as P from "@sextant/sextant/plot";
import { range } from "../../support/reference.ts";

Deno.test("every kind of figure draws its labels, with text as text and no NaN", async () => {
  const axes = { title: "a <b> & 'c'", x: "Across", y: "Up" }, values = [[1, NaN], [3, 4]];
  const figures = [
    P.lineChart({
      ...axes,
      series: [{ name: 'say "x"', y: [1, NaN, 3], error: [1, 1, 1] }, {
        name: "b",
        y: [2, 1, 2],
        style: "line-points",
      }],
    }),
    P.fieldChart({ ...axes, color: "Value", values }),
    P.heatMap({ ...axes, color: "Value", values, xs: [1, 2], ys: ["a", "b"] }),
    P.scatterMap({ ...axes, color: "Value", xs: [0, 1], ys: [0, 1], values: [1, 2] }),
    P.barChart({ ...axes, categories: ["a", "b"], series: [{ name: "n", values: [1, 2] }] }),
    P.histogram({ ...axes, series: [{ name: "n", values: [1, 2, 2] }] }),
  ];
  for (const figure of [...figures, P.panels(figures)]) {
    const svg = await P.toSvg(figure);
    assertStringIncludes(svg, "a &lt;b&gt; &amp; 'c'");
    assert(svg.includes("Across") && !svg.includes("NaN"));
  }
});

Deno.test("a long series is thinned without losing its peak", () => {
  const { values } =
    P.lineChart({ x: "x", y: "y", series: [{ name: "n", y: range(1e5).map((k) => +(k === 77777)) }] }).layer[0].data;
  assert(values.length <= 1200 && values.some(({ x, y }) => x === 77778 && y === 1));
});

Deno.test("a result draws itself in a notebook, and a PNG has its text", async () => {
  const result = S.twin({ model: S.lorenz63(), observations: S.observe({ errorStd: 1 }), cycles: 9 }).run(S.ekf(), {
    keep: true,
  });
  const bundle = await result[Symbol.for("Jupyter.display")]();
  assertEquals([atob(bundle["image/png"]).slice(1, 4), bundle["application/vnd.vegalite.v5+json"].concat.length], [
    "PNG",
    2,
  ]);
  const lettered = (text) =>
    P.toPng(P.figure({ width: 90, height: 30, data: { values: [{}] }, mark: { type: "text", text } }));
  assert((await lettered("Words")).length > (await lettered("")).length + 300);
});

const labelsOf = (svg) => Array.from(svg.matchAll(/opacity="1">([^<]+)<\/text>/g), ([, text]) => text);

Deno.test("a logarithmic axis is labelled at round values, whatever its length", async () => {
  for (
    const [y, wanted] of [[[0.045, 0.6], "0.05 0.1 0.2 0.5"], [[2e-7, 0.05], "1e-6 1e-5 0.0001 0.001 0.01"], [[
      0.8,
      1.7,
    ], "0.8 1 1.2 1.4 1.6"]]
  ) {
    const svg = await P.toSvg(P.lineChart({ x: "x", y: { label: "y", log: true }, series: [{ name: "n", y }] }));
    assertStringIncludes(labelsOf(svg).join(" "), `1 2 x ${wanted} y`);
  }
});

Deno.test("an axis title that fits its axis does not make the figure taller", async () => {
  const heights = await Promise.all(["E", "Error and spread (means of 3 cycles)"].map(async (y) => {
    const svg = await P.toSvg(P.lineChart({ x: "x", y, series: [{ name: "n", y: [1, 2] }] }));
    return /height="(\d+)"/.exec(svg)[1];
  }));
  assertEquals(heights[0], heights[1]);
});
