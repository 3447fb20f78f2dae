/** A fingerprint of the code that a module runs, so that results of other code are never reused. */
import { fingerprint } from "../io/pack.ts";
import { VERSION } from "../version.ts";

const PACKAGE = new URL("../../", import.meta.url).href;

/** The address of a module as it is installed. `deno pack` turns Sextant's own into JavaScript, and leaves URLs alone. */
export function asInstalled(url: string): string {
  return url.startsWith(PACKAGE) && import.meta.url.endsWith(".js") ? url.replace(/\.ts$/, ".js") : url;
}

const PACKAGE_ROOT = asInstalled(`${PACKAGE}mod.ts`);
const IMPORT = /\b(?:from|import)\s*\(?\s*["']([^"'\n]+)["']/g;

function resolved(specifier: string, importer: string): string {
  try {
    return /^\.{0,2}\//.test(specifier) ? new URL(specifier, importer).href : import.meta.resolve(specifier);
  } catch {
    return specifier;
  }
}

/** The bytes of a local file. Any other module is known by its address, which holds its version. */
function contentOf(url: string): Uint8Array | undefined {
  try {
    return url.startsWith("file:") ? Deno.readFileSync(new URL(url)) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * The fingerprint of these modules and of all that they import by a literal name, wherever they are stored. With `own`
 * it leaves out Sextant and other packages, so that it survives an upgrade.
 */
export function codeFingerprint(modules: readonly string[], { own = false } = {}): string {
  const seen = new Set(modules), parts: (string | Uint8Array)[] = own ? [] : [VERSION];
  for (const url of seen) {
    const bytes = contentOf(url), text = /\.[cm]?[jt]sx?$/.test(url) ? new TextDecoder().decode(bytes) : "";
    parts.push(bytes ?? (url.startsWith("file:") ? "" : url));
    if (url.includes("/node_modules/") && !url.includes("/@sextant/") || url.includes("/npm/")) continue;
    for (const [, specifier] of text.matchAll(IMPORT)) {
      if (!own || specifier.startsWith(".") && resolved(specifier, url) !== PACKAGE_ROOT) {
        seen.add(resolved(specifier, url));
      }
    }
  }
  return fingerprint(...parts);
}
