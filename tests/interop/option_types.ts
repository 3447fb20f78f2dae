/** Prints a program that type-checks only if each function's type takes all its options, and demands no optional one. */
import { CATALOGUE } from "@sextant/sextant/experiments";

console.log('import type * as S from "@sextant/sextant";\ndeclare const given: never;');
for (const { create: { name }, options } of CATALOGUE) {
  const all = Object.keys(options), required = all.filter((key) => options[key].required);
  const samples = [all, required].map((keys) => `{ ${keys.map((key) => `${key}: given`).join(", ")} }`);
  console.log(`export const ${name}: Parameters<typeof S.${name}>[0][] = [${samples.join(", ")}];`);
}
