// A stationary random field from its Fourier coefficients: a transform along x for each of the few waves in y that
// matter, and then one product with the cosines and sines of those waves on the wanted rows.
//
// A `table`, made in lib/math/spectral_field.ts, holds: the sizes below; the roots of unity of the period in x; for
// each row, the cosines and then the sines of its waves; and for each mode, its slot in the transform and its amplitude.
import { bytes, get, put } from "../simd";
import { gemm } from "../linalg/gemm";
import { fill, transpose } from "../vector/blas";
import { fft } from "./stockham";

const COLUMNS = 0, ROWS = 1, PERIOD = 2, WAVES = 3, MODES = 4, PHASE_ONLY = 5, HEADER = 6;

@inline function entry(table: usize, index: i32): i32 { return <i32>get(table, index); }

/** The draws that one field takes. */
@inline export function fieldDraws(table: usize): i32 { return 2 * entry(table, MODES); }

/** Writes one field, with rows `pitch` bytes apart. `work` holds 4 period waves doubles. */
export function synthesize(table: usize, draws: usize, factor: f64, out: usize, pitch: usize, work: usize): void {
  const rows = entry(table, ROWS), period = entry(table, PERIOD), waves = entry(table, WAVES);
  const count = entry(table, MODES), phaseOnly = entry(table, PHASE_ONLY) != 0;
  const roots = table + bytes(HEADER), basis = roots + bytes(2 * period), modes = basis + bytes(2 * rows * waves);
  const part = bytes(period * waves), spare = work + 2 * part;
  fill(2 * period * waves, 0, work);
  for (let k = 0; k < count; k++) {
    const slot = entry(modes, 2 * k), re = get(draws, 2 * k), im = get(draws, 2 * k + 1), squared = re * re + im * im;
    let amplitude = get(modes, 2 * k + 1);
    if (phaseOnly && squared > 0) amplitude *= sqrt(2 / squared);
    put(work, slot, amplitude * re);
    put(work + part, slot, amplitude * im);
  }
  fft(period, waves, work, roots, spare);
  transpose(period, waves, work, spare);
  transpose(period, waves, work + part, spare + part);
  gemm(rows, entry(table, COLUMNS), 2 * waves, factor, basis, bytes(2 * waves), 8, spare, bytes(period), 0, out, pitch);
}
