/** Dates and times as tables spell them, and their relation to model time. Times without a zone are UTC. */
import { InputError, shown } from "../errors.ts";

/** Which of the two small numbers in 01/02/2020 comes first. */
export type DateOrder = "day-first" | "month-first";

const MONTHS = "january february march april may june july august september october november december".split(" ");
const CLOCK =
  /(?:t|,?\s+)(\d{1,2})(?::(\d{2})(?::(\d{2}(?:[.,]\d+)?))?|(?<=t\d\d)(?:(\d{2})(\d{2})?)?)\s*(am|pm)?\s*(z|utc|gmt|[+-]\d{2}(?::?\d{2})?)?$/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+/;

const monthOf = (word: string): number =>
  /^\d/.test(word) ? +word : 1 + MONTHS.findIndex((name) => word.length > 2 && name.startsWith(word));

/** Year, month and day. */
function calendarDay(text: string, order: DateOrder): number[] | undefined {
  let found = /^(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})$/.exec(text) ?? /^(\d{4})[-/](\d{2})()$/.exec(text) ??
    /^(\d{4})(\d{2})(\d{2})$/.exec(text);
  if (found) return [+found[1], +found[2], found[3] ? +found[3] : 1];
  found = /^(\d{1,2})[-/.](\d{1,2})[-/.](\d{4})$/.exec(text);
  if (found) return order === "day-first" ? [+found[3], +found[2], +found[1]] : [+found[3], +found[1], +found[2]];
  found = /^(\d{1,2})\.?[- ]([a-z]+)\.?,?[- ](\d{4})$/.exec(text);
  if (found) return [+found[3], monthOf(found[2]), +found[1]];
  found = /^([a-z]+)\.? (\d{1,2}),? (\d{4})$/.exec(text);
  return found ? [+found[3], monthOf(found[1]), +found[2]] : undefined;
}

/** The moment in a text, in milliseconds since 1970, and whether it names a zone; `undefined` if it is no valid date. */
export function parseDate(given: string, order: DateOrder): { moment: number; zoned: boolean } | undefined {
  if (given.length > 60) return undefined;
  const text = given.toLowerCase().replace(/\s+/g, " ").replace(WEEKDAY, ""), clock = CLOCK.exec(text);
  const day = calendarDay(text.slice(0, clock?.index), order);
  if (!day) return undefined;
  const [, hours = "0", m1, s1, m2, s2, half, zone] = clock ?? [],
    minute = +(m1 ?? m2 ?? 0),
    second = +(s1 ?? s2 ?? "0").replace(",", ".");
  const hour = half ? +hours % 12 + (half === "pm" ? 12 : 0) : +hours, date = new Date(0);
  date.setUTCFullYear(day[0], day[1] - 1, day[2]);
  const real = date.getUTCMonth() === day[1] - 1 && date.getUTCDate() === day[2];
  if (!real || hour + (minute + second) / 1000 > 24 || half && +hours > 12 || minute > 59 || second >= 60) {
    return undefined;
  }
  const [, sign = "", zoneHours = 0, zoneMinutes = 0] = /^([+-])(\d{2}):?(\d{2})?$/.exec(zone ?? "") ?? [];
  const offset = +`${sign}1` * (60 * +zoneHours + +zoneMinutes);
  return { moment: date.getTime() + 1000 * ((60 * hour + minute - offset) * 60 + second), zoned: zone !== undefined };
}

/** A moment in ISO form, without the time of day at midnight. */
export function formatDate(moment: number): string {
  return new Date(Math.round(moment)).toISOString().replace(/T00:00:00\.000Z$/, "").replace(/\.000Z$/, "Z");
}

const UNITS: [RegExp, { milliseconds?: number; months?: number }][] = [
  [/^(s|secs?|seconds?)$/, { milliseconds: 1000 }],
  [/^(mins?|minutes?)$/, { milliseconds: 60e3 }],
  [/^(h|hrs?|hours?)$/, { milliseconds: 3600e3 }],
  [/^(d|days?)$/, { milliseconds: 86400e3 }],
  [/^(w|weeks?)$/, { milliseconds: 7 * 86400e3 }],
  [/^months?$/, { months: 1 }],
  [/^(y|yrs?|years?)$/, { months: 12 }],
];

/** Calendar months from one moment to another. The same day of the month, or two last days, are whole months apart. */
function monthsBetween(from: number, to: number): number {
  const [a, b] = [from, to].map((moment) => {
    const date = new Date(moment), start = new Date(moment), end = new Date(moment);
    start.setUTCDate(1);
    start.setUTCHours(0, 0, 0, 0);
    end.setTime(start.getTime());
    end.setUTCMonth(start.getUTCMonth() + 1);
    return { month: 12 * date.getUTCFullYear() + date.getUTCMonth(), past: moment - +start, left: +end - moment };
  });
  const aligned = a.past === b.past || a.left === b.left && a.left <= 86400e3;
  return b.month - a.month + (aligned ? 0 : b.past / (b.past + b.left) - a.past / (a.past + a.left));
}

/** The function that gives the model time from one moment to another, for a unit such as "day" or "6 hours". */
export function modelTime(timeUnit: string): (from: number, to: number) => number {
  const [, count = "1", word = ""] = /^(\d+(?:\.\d+)?)?\s*([a-z]+)$/.exec(timeUnit.trim().toLowerCase()) ?? [];
  const unit = UNITS.find(([pattern]) => pattern.test(word))?.[1];
  if (!unit || !(+count > 0)) {
    throw new InputError(
      `Cannot use the "timeUnit" ${
        shown(timeUnit)
      }: wanted seconds, minutes, hours, days, weeks, months or years, as in "6 hours".`,
    );
  }
  return (from, to) =>
    (unit.months ? monthsBetween(from, to) / unit.months : (to - from) / unit.milliseconds!) / +count;
}
