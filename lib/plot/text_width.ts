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

/** The widths in em of classes of characters, with room for the wider font that a browser may fall back on. */
const WIDTHS: [RegExp, number][] = [
  [/[ijl .,:;!|'I]/, 0.3],
  [/[frt()/[\]-]/, 0.39],
  [/[mwMW%=+±−]/, 0.9],
  [/[A-Z]/, 0.72],
];
const OTHERS = 0.63, BOLD = 1.1;

/** The width in pixels, up to the limit at which the text is cut. */
export function textWidth({ fontSize = 11, fontWeight, limit = 0 }: TextItem, text: unknown): number {
  let ems = 0;
  for (const character of `${text ?? ""}`) ems += WIDTHS.find(([kind]) => kind.test(character))?.[1] ?? OTHERS;
  return Math.min(ems * fontSize * (fontWeight === "bold" ? BOLD : 1), limit > 0 ? limit : Infinity);
}
