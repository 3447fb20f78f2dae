/** Runs programs side by side under a time limit, while the caller blocks. A worker thread does the waiting. */
import process from "node:process";

/** Programs to run. */
export interface Launch {
  /** Each program's argument list. No shell reads it. */
  commands: string[][];
  directory?: string;
  /** How many may run at once. */
  parallel: number;
  /** The seconds that each may take. */
  timeLimit: number;
}

/** The first program that failed. */
export interface Failure {
  index: number;
  kind: "start" | "exit" | "time";
  cause: string;
  /** The end of what it wrote to stderr. */
  stderr: string;
}

/** The worker's program. It is sent as text, so it can refer to nothing outside itself. */
async function serve(state: Int32Array): Promise<void> {
  const decoder = new TextDecoder();

  /** Ends a process and, where `ps` can list them, those that it started. */
  function killTree(root: number): void {
    const doomed = [root];
    try {
      const listing = decoder.decode(
        new Deno.Command("ps", { args: ["-A", "-o", "pid=", "-o", "ppid="] }).outputSync().stdout,
      );
      const pairs = listing.trim().split("\n").map((line) => line.trim().split(/\s+/).map(Number));
      for (const parent of doomed) doomed.push(...pairs.filter((pair) => pair[1] === parent).map((pair) => pair[0]));
    } catch { /* Without ps, the process itself must do. */ }
    for (const pid of doomed) {
      try {
        Deno.kill(pid, "SIGKILL");
      } catch { /* It has ended already. */ }
    }
  }

  async function runOne(launch: Launch, index: number, running: Set<number>): Promise<Failure | undefined> {
    const [program, ...args] = launch.commands[index];
    let child: Deno.ChildProcess, stderr = "", late = false;
    try {
      child = new Deno.Command(program, { args, cwd: launch.directory, stdin: "null", stdout: "null", stderr: "piped" })
        .spawn();
    } catch (error) {
      return { index, kind: "start", cause: (error as Error).message, stderr };
    }
    running.add(child.pid);
    const reading = (async () => {
      for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) stderr = (stderr + text).slice(-2000);
    })();
    const timer = setTimeout(() => {
      late = true;
      killTree(child.pid);
    }, Math.min(1000 * launch.timeLimit, 2 ** 31 - 1));
    const { success, code, signal } = await child.status;
    clearTimeout(timer);
    running.delete(child.pid);
    if (success) return undefined;
    // Something that the program started may hold its stderr open.
    await Promise.race([reading, new Promise((resolve) => setTimeout(resolve, 500))]);
    if (late) {
      return { index, kind: "time", cause: `it was stopped at the time limit of ${launch.timeLimit} s`, stderr };
    }
    return { index, kind: "exit", cause: signal ? `it was ended by ${signal}` : `it exited with code ${code}`, stderr };
  }

  async function runAll(launch: Launch): Promise<Failure | undefined> {
    const running = new Set<number>();
    let next = 0, failure: Failure | undefined;
    await Promise.all(Array.from({ length: launch.parallel }, async () => {
      while (!failure && next < launch.commands.length) {
        const outcome = await runOne(launch, next++, running);
        if (!outcome || failure) continue;
        failure = outcome;
        running.forEach(killTree);
      }
    }));
    return failure;
  }

  // state[0] is 0 when idle, 1 once a request waits, and 2 while it is served. The request's path follows it.
  for (;;) {
    Atomics.wait(state, 0, 0);
    if (Atomics.compareExchange(state, 0, 1, 2) !== 1) continue;
    const path = String.fromCharCode(...state.subarray(2, 2 + state[1]));
    try {
      const failure = await runAll(JSON.parse(Deno.readTextFileSync(path)));
      Deno.writeTextFileSync(`${path}.outcome`, JSON.stringify({ failure }));
    } catch { /* The caller finds no outcome, and says so. */ }
    Atomics.store(state, 0, 0);
    Atomics.notify(state, 0);
  }
}

const START_LIMIT_MS = 60_000;
let state: Int32Array | undefined;

/** Runs the programs until all have ended or one has failed. `path` is a scratch file through which the request goes. */
export function runPrograms(launch: Launch, path: string): Failure | undefined {
  if (!state) {
    const { Worker } = process.getBuiltinModule("node:worker_threads"), workerData = new SharedArrayBuffer(4 * 8192);
    new Worker(`(${serve})(new Int32Array(require("node:worker_threads").workerData))`, { eval: true, workerData })
      .unref();
    state = new Int32Array(workerData);
  }
  Deno.writeTextFileSync(path, JSON.stringify(launch));
  state.set([path.length, ...path.split("").map((character) => character.charCodeAt(0))], 1);
  Atomics.store(state, 0, 1);
  Atomics.notify(state, 0);
  if (Atomics.wait(state, 0, 1, START_LIMIT_MS) === "timed-out" && Atomics.compareExchange(state, 0, 1, 0) === 1) {
    throw new Error("The thread that runs external programs did not start.");
  }
  while (Atomics.load(state, 0) !== 0) Atomics.wait(state, 0, 2);
  return JSON.parse(Deno.readTextFileSync(`${path}.outcome`)).failure;
}
