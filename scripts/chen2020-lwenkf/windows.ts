/** The paper adds its model noise once a cycle. */
import { diagonalCovariance, type Model, withNoise } from "@sextant/sextant";

/** The model whose one step is `steps` of the given one, followed by independent noise. */
export function windowed(model: Model, steps: number, noiseStd: number | Float64Array = 0): Model {
  const { size, geometry, settings } = model;
  return withNoise({
    size,
    geometry,
    settings: { ...settings, stepsAtOnce: steps },
    dt: steps * model.dt,
    advance: (states, span) => model.advance(states, { time: span.time, steps: steps * span.steps, dt: model.dt }),
  }, noiseStd === 0 ? undefined : diagonalCovariance(noiseStd, size));
}
