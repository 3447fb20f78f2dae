export { type EntropicPlan, SINKHORN, sinkhornTransport } from "../lib/math/sinkhorn.ts";
export { ENRDA, enrda, type EnrdaOptions } from "../filters/transport/enrda.ts";
