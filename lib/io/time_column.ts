/** A table's column of times, as numbers or dates, in model time. */
import { InputError, shown } from "../errors.ts";
import { type DateOrder, formatDate, modelTime, parseDate } from "./dates.ts";
import { isMissing, parseNumber } from "./numbers.ts";
import type { TextTable } from "./table.ts";

/** How to read times. */
export interface TimeOptions {
  timeUnit?: string;
  dateOrder?: DateOrder;
  /** When the run starts: a date if the times are dates, and it is then model time 0. */
  start?: number | string;
}

/** The times of a table's rows. */
export interface Times {
  /** In model time. */
  values: Float64Array;
  /** The start in model time, if one was given. */
  start?: number;
  /** Each row's date in ISO form, and the date of model time 0, if the times are dates. */
  dates?: string[];
  origin?: string;
}

/** The moments of the cells, in the one order of day and month that fits them all. */
function momentsOf(table: TextTable, column: number, given?: DateOrder): { moments: number[]; order: DateOrder } {
  const cells = table.rows.map((row) => row[column]),
    orders: DateOrder[] = given ? [given] : ["day-first", "month-first"];
  const readings = orders.map((order) => ({ order, dates: cells.map((cell) => parseDate(cell, order)) }));
  const [first, second] = readings.filter(({ dates }) => !dates.includes(undefined));
  if (!first) {
    const row = Math.max(...readings.map(({ dates }) => dates.indexOf(undefined)));
    const cause = `${
      shown(cells[row])
    } is not a valid time like the others. Use numbers throughout, or dates such as 2020-02-01 06:00.`;
    throw table.refuse(cause, row, column);
  }
  const open = second?.dates.findIndex((date, row) => date!.moment !== first.dates[row]!.moment) ?? -1;
  if (open >= 0) {
    const cause = `the date ${
      shown(cells[open])
    } is ambiguous. Set "dateOrder" to "day-first" or "month-first", or write 2020-02-01.`;
    throw table.refuse(cause, open, column);
  }
  const odd = first.dates.findIndex((date, row) =>
    date!.zoned !== first.dates[0]!.zoned && cells[row].includes(":") && cells[0].includes(":")
  );
  if (odd >= 0) {
    throw table.refuse("some times name a zone and others do not. Give all of them one, or none.", odd, column);
  }
  return { moments: first.dates.map((date) => date!.moment), order: first.order };
}

function numericTimes(table: TextTable, column: number, { timeUnit, start }: TimeOptions): Times {
  if (typeof start === "string") {
    throw new InputError(`Cannot start at ${shown(start)}: the times in ${table.path} are numbers, so give a number.`);
  }
  const values = table.numbers(column);
  if (timeUnit && values.every((value) => value > 10_000 && value < 80_000)) {
    throw table.refuse(
      'these times look like a spreadsheet\'s date numbers. Save them as dates, or drop "timeUnit".',
      0,
      column,
    );
  }
  if (timeUnit) table.warn('its times are numbers, so they are taken as model time and "timeUnit" is not used.');
  return { values, start };
}

/** Reads a column of times. */
export function readTimes(table: TextTable, column: number, options: TimeOptions): Times {
  const cells = table.rows.map((row) => row[column]), blank = cells.findIndex(isMissing), { timeUnit, start } = options;
  if (blank >= 0) throw table.refuse("the time is missing. Give it, or delete the row.", blank, column);
  const compactDates = cells.every((cell) => /^[12]\d{7}$/.test(cell) && parseDate(cell, "day-first"));
  if (!compactDates && (parseNumber(cells[0], ".") ?? parseNumber(cells[0], ",")) !== undefined) {
    return numericTimes(table, column, options);
  }
  const { moments, order } = momentsOf(table, column, options.dateOrder);
  if (!timeUnit) {
    throw table.refuse(
      `${
        shown(cells[0])
      } is a date, so the observations need a "timeUnit": the length of one unit of model time, such as "day".`,
      0,
      column,
    );
  }
  const origin = start === undefined
    ? moments.reduce((a, b) => Math.min(a, b))
    : /^\d{4}-/.test(`${start}`)
    ? parseDate(`${start}`, order)?.moment
    : undefined;
  if (origin === undefined) {
    throw new InputError(
      `Cannot start at ${shown(start)}: the times in ${table.path} are dates, so give one such as "2020-02-01".`,
    );
  }
  const elapsed = modelTime(timeUnit);
  return {
    values: Float64Array.from(moments, (moment) => elapsed(origin, moment)),
    start: 0,
    dates: moments.map(formatDate),
    origin: formatDate(origin),
  };
}
