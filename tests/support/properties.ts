/** Seeded property tests. `FUZZ=100 deno task test` runs a hundred times the cases, from another seed. */
const FACTOR = Number(Deno.env.get("FUZZ") ?? 1);

export const runs = (count) => ({ seed: FACTOR, numRuns: FACTOR * count });
