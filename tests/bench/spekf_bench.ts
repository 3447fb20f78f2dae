import * as S from "@sextant/sextant";

const model = S.rossbyWaves({ dt: 0.25 }), initial = { mean: 0, covariance: model.climate };
for (const stride of [1, 7]) {
  const observations = S.observe({ stride, errorStd: 0.5 }), group = `500 cycles of Rossby waves, stride ${stride}`;
  const experiment = S.twin({ model, observations, initial, cycles: 500 }).stored();
  for (const filter of [S.rfdkf({ stride }), S.spekf({ stride })]) {
    Deno.bench(filter.settings.name, { group }, () => void experiment.run(filter));
  }
}

for (const modes of [10, 52]) {
  const tracer = S.turbulentTracer({ modes }),
    group = `tracer, ${modes} modes`,
    interval = { start: 0, end: tracer.dt };
  const random = new S.Random(1), members = random.normals(tracer.size, 40);
  const gaussian = { mean: S.column(members, 0), covariance: S.identity(tracer.size) };
  Deno.bench("a forecast of the moments", { group }, () => void S.exactMomentsOf(tracer)!(gaussian, interval));
  Deno.bench("a step of 40 members", { group }, () => void S.integrate(tracer, members, interval, random));
}
