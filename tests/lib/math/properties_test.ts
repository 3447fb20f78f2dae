/** The kernels against plain references and their own laws, at random sizes and scales. */
import { assert, assertAlmostEquals } from "@std/assert";
import * as fc from "fast-check";
import * as S from "@sextant/sextant";
import { analyzed, ringBatch } from "../../support/problems.ts";
import { runs } from "../../support/properties.ts";
import {
  assertClose,
  at,
  diag,
  eye,
  flipped,
  plus,
  positiveDefinite,
  range,
  scaled,
  times,
} from "../../support/reference.ts";

const size = (max, min = 1) => fc.integer({ min, max }), stream = fc.nat().map((seed) => new S.Random(seed));
const unit = fc.integer({ min: -60, max: 60 }).map((power) => 10 ** power);
const holds = (name, ...parts) => Deno.test(name, () => fc.assert(fc.property(...parts), runs(40)));

holds(
  "a product equals the plain one",
  stream,
  size(20),
  size(20),
  size(20),
  fc.boolean(),
  fc.boolean(),
  (random, rows, depth, columns, transposeA, transposeB) => {
    const [a, b, c] = [random.normals(rows, depth), random.normals(depth, columns), random.normals(rows, columns)];
    const options = { transposeA, transposeB, factor: -2, keep: 0.5, out: S.copyOf(c) };
    assertClose(
      S.multiply(transposeA ? flipped(a) : a, transposeB ? flipped(b) : b, options),
      plus(scaled(c, 0.5), times(a, b), -2),
    );
  },
);

holds(
  "Cholesky's factor solves its system at any scale",
  stream,
  size(20),
  size(9),
  unit,
  (random, n, columns, factor) => {
    const a = S.scale(positiveDefinite(n, random), factor), b = random.normals(n, columns);
    assertClose(times(a, S.solveCholesky(S.cholesky(a), S.copyOf(b))), b, 1e-9);
  },
);

holds(
  "eigenvectors rebuild a matrix of any rank and scale",
  stream,
  size(20),
  size(24),
  unit,
  (random, n, rank, factor) => {
    const a = S.rowGram(random.normals(n, rank)), { values, vectors } = S.symmetricEigen(S.scale(S.copyOf(a), factor));
    assertClose(times(vectors, diag(values.map((value) => value / factor)), flipped(vectors)), a, 1e-11);
    assertClose(times(flipped(vectors), vectors), eye(n), 1e-11);
  },
);

holds(
  "the inverse square root squares to the inverse",
  stream,
  size(20),
  size(24),
  size(6, -6),
  (random, n, rank, power) => {
    const a = S.rowGram(random.normals(n, rank), 10 ** power), root = S.inverseSqrt(a, 1);
    assertClose(times(root, plus(a, eye(n)), root), eye(n), 1e-7);
  },
);

holds(
  "QR and the pseudo-inverse reproduce any shape",
  stream,
  size(14),
  size(14),
  size(14),
  (random, rows, columns, rank) => {
    const a = times(random.normals(rows, rank), random.normals(rank, columns)), { q, r } = S.qr(a);
    assertClose(times(q, r), a, 1e-11);
    assertClose(times(a, S.pseudoInverse(a), a), a, 1e-8);
  },
);

holds(
  "the FFT equals the sum that defines it",
  stream,
  size(150),
  size(5),
  fc.nat(),
  (random, length, columns, wave) => {
    const x = { re: random.normals(length, columns), im: random.normals(length, columns) },
      k = wave % length,
      j = wave % columns;
    const angle = (i) => 2 * Math.PI * (i * k % length) / length, spectrum = S.fft(x);
    const real = S.sum(
      range(length).map((i) => at(x.re, i, j) * Math.cos(angle(i)) + at(x.im, i, j) * Math.sin(angle(i))),
    );
    assertAlmostEquals(at(spectrum.re, k, j), real, 1e-10);
    assertClose(S.inverseFft(spectrum).im, x.im, 1e-11);
  },
);

holds(
  "the LETKF's kernels equal an explicit transform in each domain",
  stream,
  size(30, 4),
  size(25, 2),
  size(12),
  size(1, -3),
  (random, n, members, support, power) => {
    const prior = random.normals(n, members), seen = range(n).filter((i) => i === 0 || random.uniform() < 0.6);
    const batch = ringBatch(n, seen, seen.map(() => random.normal()), 10 ** power), localization = { support };
    const explicit = S.copyOf(prior), space = { size: n, geometry: S.ring(n) };
    S.transformEachDomain(explicit, space, batch, localization, (domain) => S.ensembleTransform(domain));
    assertClose(analyzed(S.letkf({ members, localization }), prior, batch), explicit, 1e-6);
  },
);

holds("systematic resampling gives each particle its share of copies, to within one", stream, size(60), (random, n) => {
  const { weights } = S.normalizeLogWeights(S.scale(random.normals(n, 1), 5).data),
    parents = S.systematicResampling(weights, random);
  assert(
    parents.length === n &&
      weights.every((weight, j) => Math.abs(parents.filter((parent) => parent === j).length - n * weight) < 1 + 1e-9),
  );
});
