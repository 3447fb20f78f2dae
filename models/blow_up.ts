/** The check on the members of a fluid model, whose solvers spread a blow-up to every point. */
import type { Span } from "../lib/core/model.ts";
import { NumericalError } from "../lib/errors.ts";
import { firstNonFinite } from "../lib/math/vector.ts";

/** Names the first member that blew up in a span. `point` holds each member's value at any one point off the walls. */
export function requireStable(name: string, point: Float64Array, { time, steps, dt }: Span, advice: string): void {
  const member = firstNonFinite(point);
  if (member < 0) return;
  throw new NumericalError(
    `Member ${member + 1} of ${name} blew up by time ${+(time + steps * dt).toPrecision(8)}, ` +
      `with steps of ${+dt.toPrecision(4)}. ${advice}`,
  );
}
