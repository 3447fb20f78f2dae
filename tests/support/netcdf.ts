/** Writes small and large NetCDF files for tests, with no code in common with the readers. */
import { Buffer } from "node:buffer";
import { closeSync, openSync, writeSync } from "node:fs";

const TYPES = {
  short: [3, Int16Array, "swap16"],
  int: [4, Int32Array, "swap32"],
  float: [5, Float32Array, "swap32"],
  double: [6, Float64Array, "swap64"],
};
const pad = (bytes) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
const bigEndian = (type, values) => Buffer.from(TYPES[type][1].from(values).buffer)[TYPES[type][2]]();
const long = (value) => Buffer.from(BigInt64Array.of(BigInt(value)).buffer).swap64();
const sizeOf = (shape) => shape.reduce((a, b) => a * b, 1);

/**
 * `variables` maps a name to `{ dimensions, type, values, attributes }`; `values` may be a generator of chunks.
 * An attribute is text, a number of the variable's type, or `[type, ...numbers]`.
 */
export function writeClassic(path, { dimensions, unlimited, variables }, version = 1) {
  const int = (value) => bigEndian("int", [value]), count = version === 5 ? long : int;
  const text = (value) => [count(Buffer.byteLength(value)), pad(Buffer.from(value))],
    list = (tag, items) => [int(items.length && tag), count(items.length), items];
  const names = Object.keys(dimensions),
    entries = Object.entries(variables).map(([name, { type = "double", ...rest }]) => {
      const isRecord = unlimited && rest.dimensions[0] === unlimited,
        length = sizeOf(rest.dimensions.slice(+!!isRecord).map((d) => dimensions[d]));
      return { name, type, isRecord, length, bytes: length * TYPES[type][1].BYTES_PER_ELEMENT, begin: 0, ...rest };
    });
  const attribute = (own) => ([name, value]) => {
    const [type, ...numbers] = Array.isArray(value) ? value : [own, value];
    return [
      text(name),
      typeof value === "string"
        ? [int(2), text(value)]
        : [int(TYPES[type][0]), count(numbers.length), pad(bigEndian(type, numbers))],
    ];
  };
  const header = () =>
    Buffer.concat([
      Buffer.from([67, 68, 70, version]),
      count(dimensions[unlimited] ?? 0),
      list(10, names.map((name) => [text(name), count(name === unlimited ? 0 : dimensions[name])])),
      list(12, []),
      list(
        11,
        entries.map((v) => [
          text(v.name),
          count(v.dimensions.length),
          v.dimensions.map((d) => count(names.indexOf(d))),
          list(12, Object.entries(v.attributes ?? {}).map(attribute(v.type))),
          int(TYPES[v.type][0]),
          count(Math.ceil(v.bytes / 4) * 4),
          (version === 1 ? int : long)(v.begin),
        ]),
      ),
    ].flat(9));
  const fixed = entries.filter((v) => !v.isRecord),
    records = entries.filter((v) => v.isRecord),
    file = openSync(path, "w");
  [...fixed, ...records].reduce((at, v) => (v.begin = at) + Math.ceil(v.bytes / 4) * 4, header().length);
  writeSync(file, header());
  for (const v of fixed) {
    if (typeof v.values !== "function") writeSync(file, pad(bigEndian(v.type, v.values)));
    else for (const chunk of v.values()) writeSync(file, bigEndian(v.type, chunk));
  }
  for (let r = 0; r < (dimensions[unlimited] ?? 0); r++) {
    for (const v of records) {
      writeSync(
        file,
        (records.length > 1 ? pad : (bytes) => bytes)(
          bigEndian(v.type, v.values.slice(r * v.length, (r + 1) * v.length)),
        ),
      );
    }
  }
  closeSync(file);
}

/** The same as NetCDF-4. Every dimension needs a variable of its own name. */
export async function writeHdf5(path, { dimensions, variables }) {
  const { default: h5wasm } = await import("h5wasm/node");
  await h5wasm.ready;
  const file = new h5wasm.File(path, "w", { track_order: true });
  for (const [name, { type = "double", values, attributes = {}, dimensions: own }] of Object.entries(variables)) {
    const stored = file.create_dataset({
      name,
      data: TYPES[type][1].from(values),
      shape: own.map((d) => dimensions[d]),
      track_order: true,
    });
    for (const [key, value] of Object.entries(attributes)) {
      const [kind, ...numbers] = Array.isArray(value) ? value : [type, value];
      stored.create_attribute(key, typeof value === "string" ? value : TYPES[kind][1].from(numbers));
    }
    if (name in dimensions) stored.make_scale(name);
    else own.forEach((dimension, d) => stored.attach_scale(d, `/${dimension}`));
  }
  file.close();
}
