/** How stored values stand for real ones under the CF conventions: fill values, valid ranges and packing. */
import { numbersOf, type StoredType, textOf, type Variable } from "./dataset.ts";

/** The value that the NetCDF library leaves where nothing was written. Bytes have none that counts. */
const DEFAULT_FILL: Partial<Record<StoredType, number>> = {
  i16: -32767,
  u16: 65535,
  i32: -2147483647,
  u32: 4294967295,
  i64: -(2 ** 63),
  u64: 2 ** 64,
  f32: 9.969209968386869e36,
  f64: 9.969209968386869e36,
};

/** A real value is `scale` times the stored one plus `offset`. All else here is in stored units. */
export interface Encoding {
  scale: number;
  offset: number;
  /** The values that mark a masked point. */
  fills: number[];
  /** The declared valid range. */
  valid: [number, number];
  /** For whole numbers, the range that the type holds. */
  integers?: [number, number];
  /** What to add to a negative stored value, where a signed type stands for an unsigned one. */
  wrap: number;
}

export function encodingOf(variable: Variable): Encoding {
  const { type, attributes } = variable, bits = +type.slice(1), isInteger = type[0] !== "f";
  const [scale = 1] = numbersOf(variable, "scale_factor"), [offset = 0] = numbersOf(variable, "add_offset");
  const wrap = type[0] === "i" && textOf(variable, "_Unsigned").toLowerCase() === "true" ? 2 ** bits : 0;
  const stored = (value: number) => type === "f32" ? Math.fround(value) : value < 0 ? value + wrap : value;
  const declared = ["_FillValue", "missing_value"].flatMap((name) =>
    textOf(variable, name) ? [+textOf(variable, name)] : numbersOf(variable, name)
  );
  const fills = attributes.has("_FillValue") ? declared : [...declared, DEFAULT_FILL[type] ?? NaN];
  const [least = -Infinity] = numbersOf(variable, "valid_min"),
    [greatest = Infinity] = numbersOf(variable, "valid_max");
  const range = numbersOf(variable, "valid_range").length === 2
    ? numbersOf(variable, "valid_range")
    : [least, greatest];
  // Some archives give the range of a packed variable in real units, which its floating type shows.
  const inRealUnits = isInteger &&
    ["valid_range", "valid_min", "valid_max"].some((name) =>
      /^f/.test((attributes.get(name) as { type: string })?.type ?? "")
    );
  const valid = range.map((value) =>
    inRealUnits ? (value - offset) / scale : Number.isFinite(value) ? stored(value) : value
  ).sort((a, b) => a - b);
  const top = Math.min(2 ** 53, 2 ** (type[0] === "u" || wrap ? bits : bits - 1));
  return {
    scale,
    offset,
    fills: fills.filter((fill) => !Number.isNaN(fill)).map(stored),
    valid: valid as [number, number],
    integers: isInteger ? [type[0] === "u" || wrap ? 0 : -top, top - 1] : undefined,
    wrap,
  };
}

/** Turns stored values into real ones in place, with NaN for those that are masked. */
export function decode(
  values: Float64Array,
  { scale, offset, fills, valid: [least, greatest], wrap }: Encoding,
): Float64Array {
  for (let k = 0; k < values.length; k++) {
    let value = values[k] < 0 ? values[k] + wrap : values[k];
    for (let f = 0; f < fills.length; f++) if (value === fills[f]) value = NaN;
    values[k] = value >= least && value <= greatest ? scale * value + offset : NaN;
  }
  return values;
}

/** What happened while values were encoded. */
export interface Encoded {
  /** How many were moved onto the declared valid range. */
  clipped: number;
  /** The least and greatest real values that the integer type could not hold. */
  overflow: [number, number];
}

/** The stored value that stands for a real one. It is never a fill value. */
export function encode(
  real: number,
  { scale, offset, fills, valid, integers, wrap }: Encoding,
  report: Encoded,
): number {
  const exact = (real - offset) / scale;
  let value = Math.min(valid[1], Math.max(valid[0], exact));
  if (value !== exact) report.clipped++;
  if (!integers) return value;
  value = Math.min(Math.floor(valid[1]), Math.max(Math.ceil(valid[0]), Math.round(value)));
  const inward = value < (Math.max(integers[0], valid[0]) + Math.min(integers[1], valid[1])) / 2 ? 1 : -1;
  if (value < integers[0] || value > integers[1]) {
    report.overflow = [Math.min(report.overflow[0], real), Math.max(report.overflow[1], real)];
    return 0;
  }
  while (fills.includes(value)) value += inward;
  return wrap && value >= wrap / 2 ? value - wrap : value;
}

/** A packing that holds the old range and `overflow` too, with a little to spare; `undefined` if the variable has no scale. */
export function widened(variable: Variable, encoding: Encoding, overflow: readonly number[]): Encoding | undefined {
  const isFloat = (name: string) => /^f/.test((variable.attributes.get(name) as { type?: string })?.type ?? "");
  if (!isFloat("scale_factor")) return undefined;
  const [low, high] = encoding.integers!, ends = [low, high].map((value) => encoding.scale * value + encoding.offset);
  const all = [...ends, ...overflow.filter(Number.isFinite)], least = Math.min(...all), greatest = Math.max(...all);
  if (isFloat("add_offset")) {
    const scale = Math.fround(1.02 * (greatest - least) / (high - low));
    return { ...encoding, scale, offset: Math.fround((least + greatest) / 2 - scale * (low + high) / 2) };
  }
  const scale = Math.fround(
    1.02 *
      Math.max(
        (greatest - encoding.offset) / high,
        least < encoding.offset ? (encoding.offset - least) / Math.abs(low) : 0,
      ),
  );
  return Number.isFinite(scale) ? { ...encoding, scale } : undefined;
}
