// Built from asm/analysis/metropolis.kernels.ts by `deno task build`. Do not edit.
import { kernelModule } from "../module.ts";

export interface Kernels {
  shuffle(keyHigh: number, keyLow: number, index: number, count: number, indices: number): void;
  runChain(keyHigh: number, keyLow: number, index: number, count: number, candidates: number, weights: number, current: number, copies: number): number;
  listCopies(size: number, copies: number, count: number, parents: number): void;
}

export const metropolisKernels: () => Kernels = kernelModule(
  "AGFzbQEAAAABHANgBX9/fH9/AGAIf398f39/f38Bf2AEf39/fwACFAEDZW52Bm1lbW9yeQIDgIAEgIAEAwQDAAECByMDB3NodWZmbGUAAAhydW5DaGFpbgABCmxpc3RDb3BpZXMAAgq8BAPTAQECfiACIANBAWsiA7eg/AdClfip+pe33puef34gAa0gAK1CIIaEfCEFIAMhAANAIABBAEoEQCAEIABBAnRqIgEoAgAhAyABIAQgACAFIAVCHoiFQrnLk+fR7ZGsv39+IgYgBkIbiIVC66PEmbG3kuiUf34iBiAGQh+IhUIMiLlEAAAAAAAA4D+gRAAAAAAAALA8oiAAQQFqt6L8AiIBIAAgAUgbQQJ0aiIBKAIANgIAIAEgAzYCACAAQQFrIQAgBULrh9aF6Mih5OEAfCEFDAELCwvQAQECfiAC/AdClfip+pe33puef34gAa0gAK1CIIaEfCEIQQAhAANAIAAgA0gEQCAHIAQgAEECdGooAgAiASAGIAUgAUEDdGorAwAgCCAIQh6IhUK5y5Pn0e2RrL9/fiIJIAlCG4iFQuujxJmxt5LolH9+IgkgCUIfiIVCDIi5RAAAAAAAAOA/oEQAAAAAAACwPKIgBSAGQQN0aisDAKJkGyIGQQJ0aiIBIAEoAgBBAWo2AgAgAEEBaiEAIAhC64fWhejIoeThAH0hCAwBCwsgBguSAQEFfwNAIAIgBEoEQCADIARBAnRqQQA2AgAgBEEBaiEEDAELCwNAIAIgCEogACAFSnEEQCADIAhBAnRqIAU2AgAgBSIEQQFqIQUgCCABIARBAnRqKAIAaiEIDAELCwNAIAIgB0oEQCAGIAMgB0ECdGoiASgCACIAIAAgBkgbIQYgASAGNgIAIAdBAWohBwwBCwsL",
);
