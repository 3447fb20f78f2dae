/** What the jobs share: fields as JSON, and the paper's scores. */
import { dot, type Matrix, matrix, moments, range, type SquareFlow } from "@sextant/sextant";

/** The paper's eddy turnover time. */
export const TURNOVER = 2.5;

/** A matrix as a job's parameter, which must be JSON. */
export interface Packed {
  rows: number;
  base64: string;
}

export function packed({ rows, data }: Matrix): Packed {
  return { rows, base64: new Uint8Array(data.buffer, data.byteOffset, data.byteLength).toBase64() };
}

export function unpacked({ rows, base64 }: Packed): Matrix {
  const data = new Float64Array(Uint8Array.fromBase64(base64).buffer);
  return matrix(rows, data.length / rows, data);
}

export function velocityOf(flow: SquareFlow, vorticity: Matrix): Matrix {
  return flow.velocity(flow.streamfunction(vorticity));
}

/** The L² error of an ensemble's mean velocity, and its spread in that norm: equations 51 and 52. */
export function scored(flow: SquareFlow, velocities: Matrix, truth: Float64Array): { rmse: number; spread: number } {
  const { mean, variance } = moments(velocities), squares = mean.map((value, k) => (value - truth[k]) ** 2);
  return { rmse: Math.sqrt(dot(flow.areas, squares)), spread: Math.sqrt(dot(flow.areas, variance)) };
}

/** Stations on a square lattice that includes the wall. */
export function stationsOf(count: number): { x: number[]; y: number[] } {
  const side = Math.sqrt(count), all = range(count);
  return { x: all.map((k) => k % side / (side - 1)), y: all.map((k) => Math.floor(k / side) / (side - 1)) };
}

/** The row of a velocity that holds u (component 0) or v (1) at the node nearest to a place. */
export function rowAt({ cells }: SquareFlow, component: number, x: number, y: number): number {
  return (component * (cells + 1) + Math.round(y * cells)) * (cells + 1) + Math.round(x * cells);
}
