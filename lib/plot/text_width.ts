/**
 * The width of text in Arial and its kin. With no canvas Vega takes every character as 0.8 em, which leaves wide
 * margins, drops tick labels that would fit and cuts legends short.
 */

/** What Vega knows of a piece of text. */
interface TextItem {
  fontSize?: number;
  fontWeight?: string | number;
  limit?: number;
}

/** The widths in em of classes of characters, a little generous. The first that matches counts. */
const WIDTHS: [RegExp, number][] = [[/[ijl .,:;!|'ftI/[\]]/, 0.29], [/[r()-]/, 0.35], [/[mwMW%]/, 0.9], [
  /[A-Z]/,
  0.73,
]];
const OTHERS = 0.58, BOLD = 1.08;

/** The width in pixels, up to the limit at which the text is cut. */
export function textWidth({ fontSize = 11, fontWeight, limit = 0 }: TextItem, text: unknown): number {
  let ems = 0;
  for (const character of `${text ?? ""}`) ems += WIDTHS.find(([kind]) => kind.test(character))?.[1] ?? OTHERS;
  return Math.min(ems * fontSize * (fontWeight === "bold" ? BOLD : 1), limit > 0 ? limit : Infinity);
}
