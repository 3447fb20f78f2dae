// Models with no grid, and the ways to bring one's own.
import * as S from "@sextant/sextant";

S.setThreadCount(1);
const random = new S.Random(1);
const models = {
  linear: S.linear({ matrix: S.scale(random.normals(40, 40), 0.1) }),
  "stochastic-parameter-mode": S.stochasticParameterMode(),
  "a step in JavaScript": S.stepModel({ size: 40, step: (x) => x.map(Math.sin) }),
  "an equation in JavaScript": S.odeModel({ size: 2, dt: 0.01, tendency: ([x, v]) => [v, -Math.sin(x)] }),
};
for (const [name, model] of Object.entries(models)) {
  const states = S.scale(random.normals(model.size, 100), 0.1);
  Deno.bench(`${name}, 10 steps of ${model.size} x 100`, () => {
    S.integrate(model, S.copyOf(states), { start: 0, end: 10 * model.dt }, random);
  });
}

// The program does nothing, so this times the files and the processes.
const program = S.commandModel({ command: ["cp", "{input}", "{output}"], size: 1000 });
const members = random.normals(program.size, 4);
Deno.bench("command, one forecast of 1000 x 4", () => void S.integrate(program, members, { start: 0, end: 1 }));
