/** Lets a value draw itself in a notebook. The drawing libraries load only when it is shown. */

/** A Vega-Lite specification, as plain data. */
export type Figure = Record<string, unknown>;

/** Gives `value` a display for Jupyter, which JSON and copies leave out. */
export function displayable<T extends object>(value: T, draw: () => Figure | Promise<Figure>): T {
  return Object.defineProperty(value, Symbol.for("Jupyter.display"), {
    configurable: true,
    value: async () => (await import("./render.ts")).notebookBundle(await draw()),
  });
}
