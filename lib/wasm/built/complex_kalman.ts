// Built from asm/analysis/complex_kalman.kernels.ts by `deno task build`. Do not edit.
import { kernelModule } from "../module.ts";

export interface Kernels {
  fillProbes(size: number, mean: number, random: number, probes: number): void;
  forecast(count: number, probes: number, random: number, noise: number, share: number, mean: number, variance: number): number;
  update(count: number, targets: number, gains: number, values: number, errors: number, mean: number, variance: number, totals: number): number;
}

export const complexKalmanKernels: () => Kernels = kernelModule(
  "AGFzbQEAAAABHwNgCH9/f39/f39/AXxgB39/f398f38Bf2AEf39/fwACFAEDZW52Bm1lbW9yeQIDgIAEgIAEAwQDAAECByIDCmZpbGxQcm9iZXMAAghmb3JlY2FzdAABBnVwZGF0ZQAACqEFA84BAwV/BXwCewNAIAAgCEoEQCABIAhBAnRqKAIAQQR0IgwgBWoiCf0ABAAhEyAEIAhBBHQiCmorAwAiESACIAhBA3QiC2orAwAiDiAOoiAGIAxqIgz9AAQA/SEAIg+ioCENIAkgDiAPoiANo/0UIAMgCmr9AAQAIA79FCAT/fIB/fEBIhIgE/2HAv0LBAAgDCAPIBGiIA2j/RT9CwQAIAcgC2ogDTkDACAQIBIgEv3yASIS/SEAIBL9IQGgIA2joCEQIAhBAWohCAwBCwsgEAvjAgMDewN/AnwDQCAAIApKBEAgASsDEP0UIAErAzD9IgEgASsDCP0UIAErAyj9IgEiB/3xASIIIAj98gEiCf0hACAJ/SEBoCENIAIgCkEBdCILQQFqQQN0aisDACEOIAggAiALQQN0aisDAP0UIAggCP0NCAkKCwwNDg8AAQIDBAUGByAOmv0UIA79IgEgB/2HAv2HAiABKwMY/RQgASsDOP0iAf3xASIIIAj98gEiCP0hACAI/SEBoCANRAAAAAAAAPA/oESsQ9LRXXIyPKIgByAH/fIBIgf9IQAgB/0hAaBEFMuuxEDCiDqioGQEQCAKDwsgBSAKQQR0IgxqIAErAwD9FCABKwMg/SIB/QsEACAGIAxqIgsgDf0UIAv9AAQAIAMEeyAE/RQgAyAMav0ABAD98gEF/QwAAAAAAAAAAAAAAAAAAAAAC/2HAv0LBAAgCkEBaiEKIAFBQGshAQwBCwtBfwtqAQJ/A0AgACAESgRAIAP9DAAAAAAAAAAAAAAAAAAAAAAgASAEQQN0IgVqKwMA/SIA/QsEACADRAAAAAAAAPA/IARBAXG3of0UIAIgBWorAwD9IgH9CwQQIARBAWohBCADQSBqIQMMAQsLCw==",
);
