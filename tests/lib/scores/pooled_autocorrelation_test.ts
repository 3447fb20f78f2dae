import { assertThrows } from "@std/assert";
import * as S from "@sextant/sextant";
import { assertClose, range } from "../../support/reference.ts";

Deno.test("the pooled autocorrelation is the plain mean of lagged products", () => {
  const series = new S.Random(1).normals(31, 3),
    centre = S.mean(series.data),
    x = series.data.map((value) => value - centre);
  const lagged = range(9).map((lag) => S.mean(x.slice(3 * lag).map((value, k) => value * x[k])));
  assertClose(S.pooledAutocorrelation(series, 8), lagged.map((value) => value / lagged[0]));
  assertThrows(() => S.pooledAutocorrelation(series, 31), S.InputError, '"lags"');
  assertThrows(() => S.pooledAutocorrelation([[2], [2]], 1), S.InputError, "not constant");
});
