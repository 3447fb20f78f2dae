/** A progress bar with the time left. It is drawn on stderr, and only on a terminal. */

/** Shows how far a task has come. */
export interface Progress {
  /** Reports that `done` items are finished. It is cheap enough to call in every cycle. */
  update(done: number): void;
  /** Clears the bar. */
  close(): void;
}

const WIDTH = 24, REDRAW_MS = 200;

/** A duration in seconds, minutes or hours. */
export function formatDuration(seconds: number): string {
  if (seconds < 90) return `${seconds < 10 ? +seconds.toPrecision(2) : Math.round(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** A bar for `total` items, of which `already` were finished before it started. */
export function progressBar(label: string, total: number, already = 0): Progress {
  if (!Deno.stderr.isTerminal()) return { update() {}, close() {} };
  const began = performance.now(),
    write = (text: string) => Deno.stderr.writeSync(new TextEncoder().encode(`\r${text}\x1b[K`));
  let drawn = began;
  return {
    update(done): void {
      if (performance.now() - drawn < REDRAW_MS || done <= already) return;
      drawn = performance.now();
      const filled = Math.round(WIDTH * done / total),
        left = (drawn - began) / 1000 * (total - done) / (done - already);
      write(`${label} [${"#".repeat(filled).padEnd(WIDTH, "-")}] ${done}/${total}, ${formatDuration(left)} left`);
    },
    close: () => void write(""),
  };
}
