/** Finds the reproduction scripts, which are named after their papers: an author, a year and a topic. */
import { InputError, suggestion } from "@sextant/sextant";
import type { Paper } from "@sextant/sextant/report";

/** The scripts' names, in order. */
export function paperIds(): string[] {
  const names = Array.from(
    Deno.readDirSync(new URL(".", import.meta.url)),
    ({ name }) => /^([a-z]+\d{4}-[\w-]+)\.ts$/.exec(name)?.[1],
  );
  return names.filter((name) => name !== undefined).sort();
}

/** The paper that a script exports. */
export async function loadPaper(id: string): Promise<Paper> {
  if (!paperIds().includes(id)) throw new InputError(`There is no paper named "${id}". ${suggestion(id, paperIds())}`);
  return (await import(new URL(`${id}.ts`, import.meta.url).href)).paper;
}
