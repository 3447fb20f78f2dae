/**
 * The `sextant` command. Run this module; it exports nothing.
 *
 * @module
 */
import { main } from "../cli/mod.ts";

// Deno reads every module that is named literally before it starts, so the papers are named only when they are wanted.
Deno.exit(await main(Deno.args, () => import(import.meta.url.replace(/sextant(?=\.[jt]s$)/, "papers"))));
