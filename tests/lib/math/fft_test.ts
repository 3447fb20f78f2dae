import * as S from "@sextant/sextant";
import { assertClose, plus, range, times } from "../../support/reference.ts";

const random = new S.Random(2);

Deno.test("the FFT equals the defining sum at any length, and inverts", () => {
  for (const length of [...range(33).slice(1), 41, 64, 71, 96, 105, 123, 142, 211]) {
    const [cos, sin] = [Math.cos, Math.sin].map((f) =>
      S.tabulate(length, length, (k, j) => f(2 * Math.PI * (j * k % length) / length))
    );
    for (const columns of [1, 2, 5]) {
      const x = { re: random.normals(length, columns), im: random.normals(length, columns) }, spectrum = S.fft(x);
      assertClose(spectrum.re, plus(times(cos, x.re), times(sin, x.im)), 1e-13, `${length}`);
      assertClose(spectrum.im, plus(times(cos, x.im), times(sin, x.re), -1), 1e-13, `${length}`);
      assertClose(S.inverseFft(spectrum).im, x.im);
      assertClose(S.inverseRealFft(S.realFft(x.re), length), x.re);
    }
  }
});
