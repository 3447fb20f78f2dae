/** The switching waves on their own: regimes, bursts and spectra. */
import { dot, mean, modesOfField, range, sum, switchingRossbyWaves } from "@sextant/sextant";
import { hovmoller, lineChart, panels, type Series } from "@sextant/sextant/plot";
import { brief, listed, type Section } from "@sextant/sextant/report";
import type { SizeName } from "./claims.ts";
import { history, MODES, SIZE, spectra } from "./jobs.ts";

const WAVENUMBERS = range(MODES, 1);
const lengthOf = ({ start, end }: { start: number; end: number }): number => end - start;

/** The percentages of a spectrum in modes 1-3, 4-5 and 6-52. */
function sharesOf(spectrum: number[]): number[] {
  return [[0, 3], [3, 5], [5, MODES]].map(([from, to]) => 100 * sum(spectrum.slice(from, to)) / sum(spectrum));
}

const regimes: Section<SizeName> = {
  gives: ["1"],
  run(study) {
    const days = 1e5, spells = switchingRossbyWaves({ regimeSeed: study.seed("regimes") }).regimes.spells(0, days);
    const [stable, unstable] = [0, 1].map((regime) => spells.filter(({ state }) => state === regime).map(lengthOf));
    const share = sum(unstable) / days,
      typical = Math.abs(mean(stable) / 10 - 1) < 0.05 && Math.abs(mean(unstable) / 5 - 1) < 0.05;
    study.claim("1", {
      measured: listed([share, mean(stable), mean(unstable)]),
      holds: Math.abs(share - 1 / 3) < 0.02 && typical,
    });
  },
};

const bursts: Section<SizeName> = {
  gives: ["fig8.1", "fig8.2", "fig8.3"],
  async run(study) {
    const seed = study.seed("bursts"), days = 300, model = switchingRossbyWaves({ regimeSeed: seed });
    const [samples] = await study.jobs(history, [{ seed, days }]), first = samples.filter(({ time }) => time <= 100);
    type Sample = typeof samples[number];
    const chart = (shown: Sample[], y: string, value: (sample: Sample) => number, height = 90) =>
      lineChart({
        width: 640,
        height,
        x: "Days",
        y,
        series: [{ name: y, x: shown.map(({ time }) => time), y: shown.map(value) }],
      });
    const energy = ({ field }: Sample) => dot(field, field) / SIZE;
    const modes = [1, 5].flatMap((k) => [
      chart(first, `Re u, mode ${k}`, ({ field }) => modesOfField(Float64Array.from(field))[2 * k]),
      chart(first, "Damping", ({ regime }) => model.dampings[regime][k], 60),
    ]);
    study.figure(
      "fig8.1",
      "Modes 1 and 5 of the switching waves, each above its damping, and the total energy.",
      panels([...modes, chart(first, "Energy", energy)], { columns: 1 }),
    );
    study.figure(
      "fig8.2",
      "The total energy, as the mean of u², and the regime: 1 is unstable and 0 stable.",
      panels([chart(samples, "Energy", energy, 160), chart(samples, "Regime", ({ regime }) => regime, 60)], {
        columns: 1,
      }),
    );
    const longest = model.regimes.spells(0, days).filter(({ state }) => state === 1).reduce((a, b) =>
      lengthOf(b) > lengthOf(a) ? b : a
    );
    const around = samples.filter(({ time }) => time > longest.end - 10 && time < longest.end + 4);
    study.figure(
      "fig8.3",
      `The field at the end of the run's longest unstable spell, which lasts from day ${longest.start.toFixed(1)} to ${
        longest.end.toFixed(1)
      }.`,
      hovmoller(around.map(({ field }) => field), {
        x: "x",
        y: "Days",
        xs: model.geometry!.places.x,
        times: around.map(({ time }) => time),
        color: "u",
        diverging: true,
        height: 480,
      }),
    );
  },
};

const energies: Section<SizeName> = {
  gives: ["fig8.4", "shares", "2a", "2b", "2c", "3a", "3b"],
  async run(study) {
    const [found] = await study.jobs(spectra, [{ seed: study.seed("spectra"), days: study.sizes.freeDays }]);
    const model = switchingRossbyWaves(),
      exact = (key: keyof typeof found) => WAVENUMBERS.map((k) => model.energyOf(k)[key]);
    const series = (["overall", "stable", "unstable"] as const).flatMap((name): Series[] => [
      { name, y: exact(name) },
      { name, y: found[name], style: "points" },
    ]);
    series.push({ name: "k^-3", y: WAVENUMBERS.map((k) => k ** -3), style: "dashed", color: "black" });
    study.figure(
      "fig8.4",
      "The energy spectrum of a free run (points) and in closed form (lines).",
      lineChart({ height: 320, x: { label: "Wavenumber", log: true }, y: { label: "Energy", log: true }, series }),
    );
    const closed = [exact("overall"), exact("unstable")].flatMap(sharesOf),
      run = [found.overall, found.unstable].flatMap(sharesOf);
    study.table("shares", "Percentages of the energy.", {
      columns: ["Source", "1-3", "4-5", "6-52", "1-3, unstable", "4-5, unstable", "6-52, unstable"],
      rows: [["Book", 89, 10, 1, 75, 24, ""], ["Closed form", ...closed.map(brief)], ["Free run", ...run.map(brief)]],
    });
    const reference = [83.5, 15.4, 1.1, 62.7, 36.3, 0.9];
    study.claim("2a", {
      measured: listed(closed),
      holds: closed.every((share, i) => Math.abs(share - reference[i]) <= 0.1),
    });
    study.claim("2b", {
      measured: listed([run[1], run[4]]),
      holds: run[1] > 9 && run[1] < 25 && run[4] > 25 && run[4] < 50,
    });
    study.claim("2c", {
      measured: listed([closed[1], closed[4]]),
      holds: Math.abs(closed[1] - 10) <= 3 && Math.abs(closed[4] - 24) <= 3,
      note:
        "The closed form, which is tested against Monte Carlo. Rare long bursts hold much of this energy, so a short " +
        "run tends to give less. The book does not give its run's length.",
    });
    const ratios = [found.overall, found.unstable, found.stable].flatMap((spectrum) =>
      [3, 4].map((i) => spectrum[i] / spectrum[2])
    );
    study.claim("3a", {
      measured: listed(ratios),
      holds: ratios.every((ratio, i) => ratio > 1 === i < 4),
      note: "Modes 4 and 5 over mode 3: overall, unstable, and stable.",
    });
    const gap = Math.max(...WAVENUMBERS.slice(5).map((k) => Math.abs(found.overall[k - 1] * k ** 3 - 1)));
    study.claim("3b", { measured: brief(gap), holds: gap < 0.1, note: "The largest relative gap." });
  },
};

export const CLIMATE = [regimes, bursts, energies];
