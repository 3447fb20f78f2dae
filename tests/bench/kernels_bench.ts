import * as S from "@sextant/sextant";
import { temporary, temporaryCopy } from "../../lib/math/matrix.ts";
import { peakKernels } from "../../lib/wasm/built/peak.ts";
import { scoped } from "../../lib/wasm/memory.ts";

S.setThreadCount(1);
const random = new S.Random(1);

/** Times `times` calls of what `prepare` returns, with its operands already in kernel memory. */
function bench(name, times, prepare) {
  Deno.bench(`${name}, ${times} times`, (timer) =>
    scoped(() => {
      const call = prepare();
      timer.start();
      for (let k = 0; k < times; k++) call();
      timer.end();
    }));
}

bench(
  "48,000 operations by fused multiply-adds in registers",
  100,
  () => () => peakKernels().fusedMultiplyAdds(1000, 1, 2),
);
for (const [size, times] of [[24, 1000], [40, 100], [100, 10], [300, 1], [1000, 1]]) {
  const a = random.normals(size, size);
  bench(`product ${size} x ${size}`, times, () => {
    const [x, out] = [temporaryCopy(a), temporary(size, size)];
    return () => S.multiply(x, x, { out });
  });
}

const square = random.normals(40, 40), gram = S.rowGram(square, 1e-3), positive = S.addToDiagonal(S.copyOf(gram), 1);
bench("eigenvalues 40 x 40", 10, () => () => S.symmetricEigen(gram));
bench("inverse square root 40 x 40", 10, () => () => S.inverseSqrt(gram, 1));
bench("Cholesky 40 x 40", 10, () => () => S.cholesky(positive));
bench("QR 40 x 40", 10, () => () => S.qr(square));
bench("SVD 40 x 40", 10, () => () => S.svd(square));

for (const length of [128, 123, 127]) {
  const x = { re: random.normals(length, 40), im: random.normals(length, 40) };
  bench(`FFT of 40 columns of ${length}`, 10, () => () => S.fft(x));
}

for (
  const [name, fill] of Object.entries({
    "normal draws": (x) => random.fillNormal(x),
    "uniform draws": (x) => random.fillUniform(x),
  })
) {
  bench(`1000 ${name}`, 1000, () => fill.bind(null, temporary(1000, 1).data));
}
for (const each of [S.expEach, S.logEach, S.sinEach]) {
  bench(
    `${each.name} of 1000 values`,
    100,
    () => each.bind(null, random.fillUniform(temporary(1000, 1).data), temporary(1000, 1).data),
  );
}

for (const [size, members] of [[40, 40], [40, 1], [1000, 40], [10000, 40], [100000, 40], [100000, 1]]) {
  const model = S.lorenz96({ size }), start = random.normals(size, members);
  for (const steps of [1, 20]) {
    bench(
      `lorenz96 ${size} x ${members}, ${steps} step(s)`,
      Math.ceil(4e6 / (size * members * steps)),
      () => model.advance.bind(null, temporaryCopy(start), { time: 0, steps, dt: 0.05 }),
    );
  }
}
bench(
  "lorenz63, 1e6 member-steps",
  1,
  () => S.lorenz63().advance.bind(null, random.normals(3, 10000), { time: 0, steps: 100, dt: 0.01 }),
);
