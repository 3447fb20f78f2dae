/** Stands in for the part of `@std/assert` that the tests use, over `node:assert`. */
import { deepStrictEqual, fail, notDeepStrictEqual, ok } from "node:assert";

/** The original counts 0 and -0 as equal, and all NaNs in a typed array, which `node:assert` does not. */
function unsigned(value) {
  if (value === 0 || Number.isNaN(value)) return value === 0 ? 0 : NaN;
  if (Array.isArray(value) || value instanceof Float64Array) return value.map(unsigned);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, unsigned(inner)]));
}

export function assert(condition, message = "Expected a true value.") {
  ok(condition, message);
}

export function assertEquals(actual, expected, ...message) {
  deepStrictEqual(unsigned(actual), unsigned(expected), ...message.filter(Boolean));
}

export function assertNotEquals(actual, expected, ...message) {
  notDeepStrictEqual(unsigned(actual), unsigned(expected), ...message.filter(Boolean));
}

export function assertAlmostEquals(actual, expected, tolerance = Math.abs(expected * 1e-7) || 1e-7, message = "") {
  const near = Object.is(actual, expected) || Math.abs(actual - expected) <= tolerance;
  ok(near, `Expected ${actual} to be within ${tolerance} of ${expected}. ${message}`);
}

export function assertStringIncludes(actual, expected, message = "") {
  ok(actual.includes(expected), `Expected "${actual}" to contain "${expected}". ${message}`);
}

function matched(error, kind, includes) {
  if (typeof kind !== "function") return error;
  ok(error instanceof kind, `Expected a ${kind.name}, and got ${error?.stack ?? error}`);
  if (includes) assertStringIncludes(error.message, includes);
  return error;
}

export function assertThrows(action, kind?, includes?) {
  try {
    action();
  } catch (error) {
    return matched(error, kind, includes);
  }
  fail("Expected the function to throw.");
}

export function assertRejects(action, kind?, includes?) {
  return action().then(() => fail("Expected the promise to reject."), (error) => matched(error, kind, includes));
}
