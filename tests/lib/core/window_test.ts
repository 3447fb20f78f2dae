import { assertEquals, assertThrows } from "@std/assert";
import { denseCovariance, gaussianErrors, InputError, matrixOf, placesAt, stackBatches } from "@sextant/sextant";
import { ringBatch } from "../../support/problems.ts";
import { assertClose, eye, flipped, inverse, times } from "../../support/reference.ts";

const first = ringBatch(8, [1, 5], [10, 20], 2, 1), last = ringBatch(8, [3], [30], 3, 2);

Deno.test("a stacked window keeps values, errors and places in order, and skips empty batches", () => {
  const stacked = stackBatches([first, { ...ringBatch(8, [], []), places: undefined }, last]);
  assertEquals([stacked.time, [...stacked.values], [...stacked.places.x]], [2, [10, 20, 30], [1, 5, 3]]);
  assertEquals([stacked.error.covariance.diagonal, [...stacked.error.covariance.variances]], [true, [4, 4, 9]]);
  assertEquals(stackBatches([first, { ...last, places: undefined }]).places, undefined);
  assertEquals([...stackBatches([first, { ...last, places: placesAt({ x: [3], z: [7] }) }]).places.z], [NaN, NaN, 7]);
});

Deno.test("correlated batches stack into a block-diagonal covariance", () => {
  const error = gaussianErrors(denseCovariance([[2, 1], [1, 2]]));
  const { covariance } = stackBatches([last, { ...first, error }]).error;
  const expected = matrixOf([[9, 0, 0], [0, 2, 1], [0, 1, 2]]);
  const root = covariance.colour(eye(3)), inverseRoot = covariance.whiten(eye(3));
  assertClose(covariance.dense(), expected);
  assertClose(times(root, flipped(root)), expected);
  assertClose(times(flipped(inverseRoot), inverseRoot), inverse(expected));
  assertClose([covariance.logDeterminant()], [Math.log(27)]);
  assertClose(covariance.select([2, 0]).dense(), matrixOf([[2, 0], [0, 9]]));
});

Deno.test("stacking refuses what does not fit together", () => {
  assertThrows(() => stackBatches([]), InputError, "no batches");
  assertThrows(() => stackBatches([first, last], () => eye(2)), InputError, "wanted 3 x 3");
  assertThrows(() => stackBatches([first], () => [[1, 1], [1, 1]]), InputError, "singular");
  assertThrows(() => stackBatches([first, { ...last, places: placesAt({ x: [3], y: [1] }) }]), InputError, '"y"');
});
