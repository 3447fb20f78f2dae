/** Draws figures as SVG and PNG. Each library loads at its first use. */
import { InputError } from "../errors.ts";
import { writeAtomically } from "../io/files.ts";
import type { Figure } from "./display.ts";
import { textWidth } from "./text_width.ts";

const libraries = () => Promise.all([import("vega"), import("vega-lite")]);

/** Loads the drawing libraries soon, while this thread waits for others, so that a later figure need not. */
export function loadWhileWaiting(): void {
  // A failure shows when the figure is drawn.
  setTimeout(() => libraries().catch(() => {}), 300);
}

/** The figure as an SVG document. */
export async function toSvg(figure: Figure): Promise<string> {
  const [vega, { compile }] = await libraries();
  (vega as unknown as { textMetrics: { width: unknown } }).textMetrics.width = textWidth;
  const view = new vega.View(vega.parse(compile(figure as never).spec), { renderer: "none" });
  try {
    return await view.toSVG();
  } finally {
    view.finalize();
  }
}

async function loadRasterizer(): Promise<(svg: string, zoom: number) => Uint8Array> {
  // Importing the font package's manifest is what makes Deno fetch the package.
  const [{ initWasm, Resvg }] = await Promise.all([
    import("@resvg/resvg-wasm"),
    import("@expo-google-fonts/arimo/package.json", { with: { type: "json" } }),
  ]);
  const read = (specifier: string) => Deno.readFile(new URL(import.meta.resolve(specifier)));
  await initWasm(await read("@resvg/resvg-wasm/index_bg.wasm"));
  const faces = ["400Regular/Arimo_400Regular", "700Bold/Arimo_700Bold"];
  const fontBuffers = await Promise.all(faces.map((face) => read(`@expo-google-fonts/arimo/${face}.ttf`)));
  return (svg, value) => {
    const drawing = new Resvg(svg, {
      font: { fontBuffers, defaultFontFamily: "Arimo" },
      fitTo: { mode: "zoom", value },
    });
    const image = drawing.render(), png = image.asPng();
    image.free(), drawing.free();
    return png;
  };
}

let rasterizer: ReturnType<typeof loadRasterizer> | undefined;

/** The figure as a PNG image, with `zoom` pixels for each of the SVG's. */
export async function toPng(figure: Figure, zoom = 2): Promise<Uint8Array> {
  return (await (rasterizer ??= loadRasterizer()))(await toSvg(figure), zoom);
}

/** Saves a figure in the format that the path ends in: `.svg`, `.png`, or `.json` for Vega-Lite. */
export async function saveFigure(figure: Figure, path: string): Promise<void> {
  if (/\.svg$/i.test(path)) writeAtomically(path, await toSvg(figure));
  else if (/\.png$/i.test(path)) writeAtomically(path, await toPng(figure));
  else if (/\.json$/i.test(path)) writeAtomically(path, JSON.stringify(figure));
  else throw new InputError(`Cannot save a figure as ${path}: the name must end in .svg, .png or .json.`);
}

/** The longest specification, in characters, that a notebook stores beside the picture. */
const LONGEST_STORED = 60_000;

/** What Jupyter shows: a picture, which any viewer can draw, and the specification unless that is large. */
export async function notebookBundle(figure: Figure): Promise<Record<string, unknown>> {
  const specification = JSON.stringify(figure), { Buffer } = await import("node:buffer");
  return {
    "image/png": Buffer.from(await toPng(figure, 1.25)).toString("base64"),
    ...specification.length <= LONGEST_STORED && { "application/vnd.vegalite.v5+json": JSON.parse(specification) },
  };
}
