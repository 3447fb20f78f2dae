// Built from asm/linalg/triplets.kernels.ts by `deno task build`. Do not edit.
import { kernelModule } from "../module.ts";

export interface Kernels {
  accumulate(count: number, to: number, from: number, values: number, factor: number, columns: number, source: number, target: number): void;
}

export const tripletsKernels: () => Kernels = kernelModule(
  "AGFzbQEAAAABDAFgCH9/f398f39/AAIUAQNlbnYGbWVtb3J5AgOAgASAgAQDAgEABw4BCmFjY3VtdWxhdGUAAAq/AQG8AQIGfwF8IAVBA3QhCiAFQX5xQQN0IQgDQCAAIAlKBEAgBiAKIAIgCUECdCIFaigCAGxqIQsgByAKIAEgBWooAgBsaiEMIAQgAyAJQQN0aisDAKIhDkEAIQUDQCAFIAhJBEAgBSAMaiINIA79FCAFIAtq/QAEACAN/QAEAP2HAv0LBAAgBUEQaiEFDAELCyAIIApJBEAgCCAMaiIFIAUrAwAgDiAIIAtqKwMAoqA5AwALIAlBAWohCQwBCwsL",
);
