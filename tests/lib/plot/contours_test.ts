import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import * as P from "@sextant/sextant/plot";
import { range } from "../../support/reference.ts";

const chart = (values, step, more) => P.contourChart({ values, step, x: "Across", y: "Up", ...more });
const linesOf = (figure) => [...Map.groupBy(figure.layer[0].data.values, ({ line }) => line).values()];

Deno.test("the contours of a cone are closed circles", async () => {
  const xs = range(41).map((k) => k / 10 - 2),
    cone = S.tabulate(41, 41, (i, j) => Math.max(0, 1.7 - Math.hypot(xs[i], xs[j])));
  const figure = chart(cone, 0.5, { xs, ys: xs }), lines = linesOf(figure);
  assertEquals(lines.map(([{ level }]) => level), [0.5, 1, 1.5]);
  for (const line of lines) {
    assertEquals([line[0].x, line[0].y], [line.at(-1).x, line.at(-1).y]);
    for (const { x, y, level } of line) assertAlmostEquals(Math.hypot(x, y), 1.7 - level, 0.01);
  }
  assert(!(await P.toSvg(figure)).includes("NaN"));
});

Deno.test("open contours are whole, a saddle has two, and a gap breaks one", () => {
  const ramp = S.tabulate(5, 2, (_, j) => j - 1.5);
  assertEquals(linesOf(chart(ramp, 1)).map((line) => line.map(({ x }) => x)), [[0.5, 0.5, 0.5, 0.5, 0.5]]);
  assertEquals(linesOf(chart([[1.5, 0], [0, 1.5]], 1)).length, 2);
  ramp.data[4] = NaN;
  assertEquals(linesOf(chart(ramp, 1)).map((line) => line.length), [2, 2]);
  assertEquals(linesOf(chart([[NaN]], 1)), []);
});

Deno.test("a step that is not positive, or too fine, is refused", () => {
  for (const step of [0, -1, NaN, 1e-4]) assertThrows(() => chart([[0, 1], [1, 2]], step), S.InputError, '"step"');
});
