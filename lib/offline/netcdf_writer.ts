/** Writes an analysis into copies of its NetCDF files, which keeps everything else in them as it was. */
import { InputError } from "../errors.ts";
import { type Draft, draftOf, writing } from "../io/files.ts";
import { type Dataset, product, type Variable } from "../io/netcdf/dataset.ts";
import { decode, encode, type Encoded, type Encoding, encodingOf, widened } from "../io/netcdf/encoding.ts";
import type { Warn } from "../io/text.ts";
import { release } from "../garbage.ts";
import { blockOf, type StoredField } from "./netcdf_blocks.ts";
import type { Field, StoreWriter } from "./store.ts";

/** One variable of one output file. */
interface Target {
  source: Variable;
  variable: Variable;
  path: string;
  /** The input's encoding, and the output's, which differs once the packing has been widened. */
  old: Encoding;
  encoding: Encoding;
  report: Encoded;
}

const emptyReport = (): Encoded => ({ clipped: 0, overflow: [Infinity, -Infinity] });

/** The input's stored values in the output's packing. Masked ones stay as they are. */
function carriedOver(raw: Float64Array, { old, encoding }: Target): Float64Array {
  if (encoding === old) return raw;
  const unused = emptyReport();
  return decode(raw.slice(), old).map((value, k) => Number.isNaN(value) ? raw[k] : encode(value, encoding, unused));
}

/** Widens a variable's packing to hold the analysis, and rewrites all its values, selected or not, to match. */
function repack(target: Target, warn: Warn): void {
  const { source, variable, path, report } = target,
    encoding = target.encoding === target.old && widened(source, target.old, report.overflow);
  if (!encoding || target.old.valid.some(Number.isFinite)) {
    const beyond = report.overflow.find(Number.isFinite);
    throw new InputError(
      `Cannot store the analysis of ${source.name} in ${path}: its type cannot hold ${beyond}. Convert it to floating point.`,
    );
  }
  Object.assign(target, { encoding, report: emptyReport() });
  variable.setNumber("scale_factor", encoding.scale);
  if (encoding.offset !== target.old.offset) variable.setNumber("add_offset", encoding.offset);
  const { shape } = source, outer = shape.slice(0, -2);
  for (let plane = 0; plane < product(outer); plane++) {
    const start = shape.map((length, d) =>
      d < outer.length ? Math.floor(plane / product(outer.slice(d + 1))) % length : 0
    );
    const slab = { start, count: shape.map((length, d) => d < outer.length ? 1 : length) };
    variable.write(slab, carriedOver(source.read(slab), target));
  }
  warn(`The analysis of ${source.name} left the range of its packing, so ${path} has a wider scale_factor.`);
}

export function netcdfWriter(
  inputs: readonly string[],
  outputs: readonly string[],
  fields: ReadonlyMap<Field, StoredField>,
  open: (path: string, write: boolean) => Dataset,
  warn: Warn,
): StoreWriter {
  const drafts: Draft[] = [], datasets: Dataset[] = [], targets = new Map<Field, Target[]>();
  const all = () => [...targets.values()].flat(),
    close = () => datasets.splice(0).forEach((dataset) => dataset.close());

  function begin(): void {
    outputs.forEach((path, s) => {
      drafts.push(draftOf(path));
      writing(path, () => {
        Deno.copyFileSync(inputs[s], drafts[s].path);
        Deno.chmodSync(drafts[s].path, Deno.statSync(inputs[s]).mode! | 0o200);
        datasets.push(open(drafts[s].path, true));
      });
    });
    for (const [field, { sources }] of fields) {
      targets.set(
        field,
        sources.map((source, s) => {
          const old = encodingOf(source), variable = datasets[s].variables.get(source.name)!;
          return { source, variable, path: outputs[s], old, encoding: old, report: emptyReport() };
        }),
      );
    }
  }

  return {
    write(piece, { data }): void {
      if (drafts.length === 0) begin();
      const { slab, pairs } = blockOf(fields.get(piece.field)!, piece), complete = !data.includes(NaN);
      targets.get(piece.field)!.forEach((target, s) => {
        const { source, variable, encoding, report } = target;
        const raw = complete ? new Float64Array(product(slab.count)) : carriedOver(source.read(slab), target);
        pairs(s, (inMatrix, inBlock) => {
          if (!Number.isNaN(data[inMatrix])) raw[inBlock] = encode(data[inMatrix], encoding, report);
        });
        writing(target.path, () => variable.write(slab, raw));
        release({ data: raw });
      });
    },
    needsRewrite(): boolean {
      const overflowed = all().filter(({ report }) => report.overflow[0] < Infinity);
      for (const target of overflowed) writing(target.path, () => repack(target, warn));
      if (overflowed.length) all().forEach((target) => target.report = emptyReport());
      return overflowed.length > 0;
    },
    commit(): void {
      for (const [{ name }, own] of targets) {
        const clipped = own.reduce((total, { report }) => total + report.clipped, 0),
          { integers, scale } = own[0].encoding;
        if (clipped) warn(`${clipped} value(s) of ${name} were moved onto the edge of its declared valid range.`);
        if (integers && scale === 1) warn(`${name} is stored as whole numbers, so its analysis is rounded.`);
      }
      writing(outputs[0], close);
      drafts.forEach((draft) => draft.commit());
    },
    discard(): void {
      try {
        close();
      } catch { /* The failure that led here is the one to report. */ }
      drafts.forEach((draft) => draft.discard());
    },
  };
}
