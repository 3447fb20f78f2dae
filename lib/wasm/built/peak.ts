// Built from asm/linalg/peak.kernels.ts by `deno task build`. Do not edit.
import { kernelModule } from "../module.ts";

export interface Kernels {
  fusedMultiplyAdds(count: number, factor: number, term: number): number;
}

export const peakKernels: () => Kernels = kernelModule(
  "AGFzbQEAAAABCAFgA398fAF8AwIBAAcVARFmdXNlZE11bHRpcGx5QWRkcwAACr4CAbsCAQ57IAH9FCIPIQMgDyAC/RQiEP3wASIEIBD98AEiBSAQ/fABIgYgEP3wASIHIBD98AEiCCAQ/fABIgkgEP3wASIKIBD98AEiCyAQ/fABIgwgEP3wASINIBD98AEhDgNAIABBAEoEQCAPIBAgA/2HAiEDIA8gECAE/YcCIQQgDyAQIAX9hwIhBSAPIBAgBv2HAiEGIA8gECAH/YcCIQcgDyAQIAj9hwIhCCAPIBAgCf2HAiEJIA8gECAK/YcCIQogDyAQIAv9hwIhCyAPIBAgDP2HAiEMIA8gECAN/YcCIQ0gDyAQIA79hwIhDiAAQQFrIQAMAQsLIAMgBP3wASAFIAb98AH98AEgByAI/fABIAkgCv3wAf3wAf3wASALIAz98AEgDSAO/fAB/fAB/fABIgP9IQAgA/0hAaAL",
);
