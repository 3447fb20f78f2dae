/** What the models that take Euler-Maruyama steps share. */
import { diagonalCovariance } from "../lib/core/covariance.ts";
import { checkDriven, nextDraws } from "../lib/core/driven_path.ts";
import type { Model, ModelNoise } from "../lib/core/model.ts";
import { stepsInCache } from "../lib/core/refinement.ts";
import { updating } from "../lib/math/matrix.ts";
import { input, scoped } from "../lib/wasm/memory.ts";

/** Takes steps in place, inside a scope. `states` and `draws` are addresses, and `draws` is 0 for no noise. */
type Steps = (members: number, states: number, steps: number, dt: number, draws: number) => void;

/** A model with white noise of amplitude `noiseAmplitude`: independent for each variable, or one noise for all. */
export function eulerMaruyamaModel(
  description: Omit<Model, "advance" | "noise">,
  { noiseAmplitude, sharedNoise }: { noiseAmplitude: number; sharedNoise?: boolean },
  takeSteps: Steps,
): Model {
  const { size, dt } = description;
  const noise: ModelNoise = sharedNoise
    ? { size: 1 }
    : { size, covariance: diagonalCovariance(noiseAmplitude * Math.sqrt(dt), size) };
  const model: Model = {
    ...description,
    shortSteps: true,
    noise: noiseAmplitude > 0 ? noise : undefined,
    advance(states, span, given): void {
      const source = model.noise && given, chunk = stepsInCache(size * states.columns);
      checkDriven(model, states, span, source);
      updating(states, ({ columns, data }) => {
        for (let done = 0; done < span.steps; done += chunk) {
          scoped(() => {
            const steps = Math.min(chunk, span.steps - done);
            const draws = source ? input(nextDraws(source, noise.size * done, noise.size * steps, columns).data) : 0;
            takeSteps(columns, input(data), steps, span.dt, draws);
          });
        }
      });
    },
  };
  return model;
}
