/** The classic NetCDF formats CDF-1, CDF-2 (64-bit offsets) and CDF-5 (64-bit data), from Unidata's specification. */
import { InputError } from "../../errors.ts";
import { writeAll } from "../files.ts";
import { type Attribute, type Dataset, product, type Slab, type StoredType, type Variable } from "./dataset.ts";

interface Codec {
  type: StoredType;
  width: number;
  get(view: DataView, at: number): number;
  set(view: DataView, at: number, value: number): void;
}

const codec = (type: StoredType, width: number, get: Codec["get"], set: Codec["set"]): Codec => ({
  type,
  width,
  get,
  set,
});

/** By the format's type number, from 1. */
const CODECS: Codec[] = [
  codec("i8", 1, (v, at) => v.getInt8(at), (v, at, x) => v.setInt8(at, x)),
  codec("text", 1, (v, at) => v.getUint8(at), (v, at, x) => v.setUint8(at, x)),
  codec("i16", 2, (v, at) => v.getInt16(at), (v, at, x) => v.setInt16(at, x)),
  codec("i32", 4, (v, at) => v.getInt32(at), (v, at, x) => v.setInt32(at, x)),
  codec("f32", 4, (v, at) => v.getFloat32(at), (v, at, x) => v.setFloat32(at, x)),
  codec("f64", 8, (v, at) => v.getFloat64(at), (v, at, x) => v.setFloat64(at, x)),
  codec("u8", 1, (v, at) => v.getUint8(at), (v, at, x) => v.setUint8(at, x)),
  codec("u16", 2, (v, at) => v.getUint16(at), (v, at, x) => v.setUint16(at, x)),
  codec("u32", 4, (v, at) => v.getUint32(at), (v, at, x) => v.setUint32(at, x)),
  codec("i64", 8, (v, at) => Number(v.getBigInt64(at)), (v, at, x) => v.setBigInt64(at, BigInt(x))),
  codec("u64", 8, (v, at) => Number(v.getBigUint64(at)), (v, at, x) => v.setBigUint64(at, BigInt(x))),
];
const DIMENSION_TAG = 10, VARIABLE_TAG = 11, ATTRIBUTE_TAG = 12;
const MOST_HEADER_BYTES = 64e6, MOST_DIMENSIONS = 1024;

const padded = (bytes: number): number => Math.ceil(bytes / 4) * 4;

function readAt(file: Deno.FsFile, position: number, bytes: Uint8Array): Uint8Array {
  file.seekSync(position, Deno.SeekMode.Start);
  let done = 0;
  for (let count; done < bytes.length && (count = file.readSync(bytes.subarray(done)));) done += count;
  return bytes.subarray(0, done);
}

/** Reads the header's fields in turn, never past the file or the limit. */
class HeaderReader {
  position = 4;
  readonly version: number;
  #view: DataView;

  constructor(readonly file: Deno.FsFile, readonly size: number, readonly refuse: (cause: string) => InputError) {
    this.#view = new DataView(readAt(file, 0, new Uint8Array(65536)).slice().buffer);
    this.version = this.#view.getUint8(3);
  }

  /** Moves past `bytes`, and returns where they start. */
  #take(bytes: number): number {
    const end = this.position + bytes;
    if (end > this.size) throw this.refuse("it is damaged or cut short in its header");
    if (end > MOST_HEADER_BYTES) {
      throw this.refuse(`it is damaged, or its header is over the limit of ${MOST_HEADER_BYTES / 1e6} MB`);
    }
    if (end > this.#view.byteLength) {
      this.#view = new DataView(readAt(this.file, 0, new Uint8Array(2 * end)).slice().buffer);
    }
    return (this.position = end) - bytes;
  }

  integer(wide: boolean): number {
    const at = this.#take(wide ? 8 : 4);
    return wide ? Number(this.#view.getBigUint64(at)) : this.#view.getUint32(at);
  }

  count(): number {
    return this.integer(this.version === 5);
  }

  text(length: number = this.count()): string {
    const at = this.#take(padded(length));
    return new TextDecoder().decode(new Uint8Array(this.#view.buffer, at, length)).replaceAll("\0", "");
  }

  codec(): Codec {
    const found = CODECS[this.integer(false) - 1];
    if (found) return found;
    throw this.refuse("it is damaged, as its header names an unknown type");
  }

  list<T>(tag: number, item: () => T): T[] {
    const found = this.integer(false), length = this.count(), items: T[] = [];
    if (found !== tag && (found !== 0 || length !== 0)) throw this.refuse("its header is damaged");
    while (items.length < length) items.push(item());
    return items;
  }

  attributes(): { name: string; value: Attribute; at: number; codec: Codec }[] {
    return this.list(ATTRIBUTE_TAG, () => {
      const name = this.text(), codec = this.codec(), length = this.count(), at = this.position;
      if (codec.type === "text") return { name, at, codec, value: this.text(length) };
      this.#take(padded(length * codec.width));
      return {
        name,
        at,
        codec,
        value: {
          type: codec.type,
          values: Array.from({ length }, (_, k) => codec.get(this.#view, at + k * codec.width)),
        },
      };
    });
  }
}

/** Calls `visit` for each stretch of a block that is contiguous in the file: its offset there, and its place in the block. */
function eachRun(
  { start, count }: Slab,
  strides: number[],
  width: number,
  visit: (offset: number, first: number, length: number) => void,
): void {
  let outer = count.length, length = 1;
  while (outer > 0 && strides[outer - 1] === length * width) length *= count[--outer];
  const origin = start.reduce((offset, index, d) => offset + index * strides[d], 0),
    runs = length && product(count.slice(0, outer));
  for (let run = 0; run < runs; run++) {
    let offset = origin;
    for (let d = outer - 1, left = run; d >= 0; left = Math.floor(left / count[d--])) {
      offset += left % count[d] * strides[d];
    }
    visit(offset, run * length, length);
  }
}

function readHeader(header: HeaderReader) {
  const records = header.count(),
    dimensions = header.list(DIMENSION_TAG, () => ({ name: header.text(), length: header.count() }));
  header.attributes();
  const entries = header.list(VARIABLE_TAG, () => {
    const name = header.text(), rank = header.count();
    const own = rank > MOST_DIMENSIONS ? [undefined] : Array.from({ length: rank }, () => dimensions[header.count()]);
    if (own.some((dimension, d) => !dimension || d > 0 && dimension.length === 0)) {
      throw header.refuse(`the dimensions of ${name} are damaged`);
    }
    const attributes = header.attributes(), codec = header.codec(), lengths = own.map((dimension) => dimension!.length);
    header.count(); // The stored size overflows for large variables, so it is worked out instead.
    const begin = header.integer(header.version > 1), bytes = codec.width * product(lengths.filter(Boolean));
    return {
      name,
      dimensions: own.map((dimension) => dimension!.name),
      lengths,
      attributes,
      codec,
      begin,
      bytes,
      isRecord: lengths[0] === 0,
    };
  });
  // A lone record variable is the one case without padding.
  const inRecords = entries.filter(({ isRecord }) => isRecord);
  const recordBytes = inRecords.length === 1
    ? inRecords[0].bytes
    : inRecords.reduce((total, { bytes }) => total + padded(bytes), 0);
  const streaming = inRecords.length > 0 && records === (header.version === 5 ? 2 ** 64 : 2 ** 32 - 1);
  return {
    entries,
    recordBytes,
    records: streaming ? Math.max(0, Math.floor((header.size - inRecords[0].begin) / recordBytes)) : records,
  };
}

function variablesOf(file: Deno.FsFile, header: HeaderReader): Variable[] {
  const { entries, records, recordBytes } = readHeader(header);
  let spare = new Uint8Array(0);
  const room = (bytes: number) => (spare.length < bytes ? spare = new Uint8Array(bytes) : spare).subarray(0, bytes);
  const writeAt = (position: number, values: ArrayLike<number>, { width, set }: Codec) => {
    const bytes = room(values.length * width), view = new DataView(bytes.buffer);
    for (let k = 0; k < values.length; k++) set(view, k * width, values[k]);
    file.seekSync(position, Deno.SeekMode.Start);
    writeAll(file, bytes);
  };
  return entries.map(({ name, dimensions, lengths, attributes, codec, begin, bytes, isRecord }): Variable => {
    const shape = lengths.map((length) => length || records), { width, get } = codec;
    const strides = shape.map((_, d) => d === 0 && isRecord ? recordBytes : width * product(shape.slice(d + 1)));
    if (
      product(shape) > 0 &&
      (begin < header.position || begin + bytes + (isRecord ? (records - 1) * recordBytes : 0) > header.size)
    ) {
      throw header.refuse(`it is damaged or cut short, as the values of ${name} do not lie inside it`);
    }
    return {
      name,
      dimensions,
      shape,
      type: codec.type,
      attributes: new Map(attributes.map((attribute) => [attribute.name, attribute.value])),
      read(slab): Float64Array {
        const values = new Float64Array(product(slab.count));
        eachRun(slab, strides, width, (offset, first, length) => {
          const view = new DataView(readAt(file, begin + offset, room(length * width)).buffer);
          for (let k = 0; k < length; k++) values[first + k] = get(view, k * width);
        });
        return values;
      },
      write: (slab, values) =>
        eachRun(
          slab,
          strides,
          width,
          (offset, first, length) => writeAt(begin + offset, values.subarray(first, first + length), codec),
        ),
      setNumber(wanted, value): void {
        const attribute = attributes.find((one) => one.name === wanted)!;
        writeAt(attribute.at, [value], attribute.codec);
      },
    };
  });
}

/** Opens a file that starts with "CDF" and a version. */
export function openClassic(path: string, write: boolean): Dataset {
  const file = Deno.openSync(path, { read: true, write });
  try {
    const header = new HeaderReader(
      file,
      file.statSync().size,
      (cause) => new InputError(`Cannot read ${path}: ${cause}.`),
    );
    return {
      path,
      variables: new Map(variablesOf(file, header).map((variable) => [variable.name, variable])),
      close: () => file.close(),
    };
  } catch (error) {
    file.close();
    throw error;
  }
}
