/** The `sextant` command. */
import { main } from "@sextant/sextant/cli";
import { loadPaper, paperIds } from "./papers.ts";

Deno.exit(await main(Deno.args, { ids: paperIds(), load: loadPaper }));
