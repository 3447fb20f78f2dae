// Built from asm/linalg/triplets.kernels.ts by `deno task build`. Do not edit.
import { kernelModule } from "../module.ts";

export interface Kernels {
  accumulate(count: number, to: number, from: number, values: number, factor: number, columns: number, source: number, target: number): void;
}

export const tripletsKernels: () => Kernels = kernelModule(
  "AGFzbQEAAAABDAFgCH9/f398f39/AAIUAQNlbnYGbWVtb3J5AgOAgASAgAQDAgEABw4BCmFjY3VtdWxhdGUAAArFAgHCAgIGfwF8IAVBAUYEQANAIAAgCEoEQCAHIAEgCEECdGooAgAiBUEDdGorAwAhDgNAIA4gBCADIAhBA3RqKwMAoiAGIAIgCEECdGooAgBBA3RqKwMAoqAhDiAAIAhBAWoiCEoEfyABIAhBAnRqKAIAIAVGBUEACw0ACyAHIAVBA3RqIA45AwAMAQsLDwsgBUEDdCEJIAVBfnFBA3QhDQNAIAAgCEoEQCAGIAkgAiAIQQJ0IgVqKAIAbGohCiAHIAkgASAFaigCAGxqIQsgBCADIAhBA3RqKwMAoiEOQQAhBQNAIAUgDUkEQCAFIAtqIgwgDv0UIAUgCmr9AAQAIAz9AAQA/YcC/QsEACAFQRBqIQUMAQsLIAkgDUsEQCALIA1qIgUgBSsDACAOIAogDWorAwCioDkDAAsgCEEBaiEIDAELCws=",
);
