/** Self-contained HTML pages of text, tables and figures. They hold no script, and all text is escaped. */
import { Buffer } from "node:buffer";
import { formatColumns } from "../cli/command.ts";
import type { Cell } from "../io/csv_writer.ts";

/** A table. */
export interface Table {
  /** The column names. */
  columns: readonly string[];
  /** The rows. */
  rows: readonly (readonly Cell[])[];
}

/** One part of a page. A table's `links` give the address that the first cell of each row leads to. */
export type Block =
  | { heading: string }
  | { text: string; warning?: boolean }
  | { code: string }
  | { table: Table; caption?: string; links?: readonly string[] }
  | { svg: string; caption: string };

const STYLE = `body{font:15px/1.5 system-ui,sans-serif;max-width:1150px;margin:2em auto;padding:0 1em;color:#222}
table{border-collapse:collapse;margin:1em 0;display:block;overflow-x:auto}
th,td{padding:.25em .7em;border-bottom:1px solid #ddd;text-align:left;vertical-align:top}
td.number{text-align:right;font-variant-numeric:tabular-nums;white-space:nowrap}
td.holds{color:#0072B2;font-weight:bold}td.misses{color:#D55E00;font-weight:bold}
figure{margin:2em 0}img{max-width:100%}figcaption,.caption{color:#444;margin-top:1.5em}figcaption{margin-top:0}
.warning{border-left:4px solid #D55E00;padding-left:.7em}pre{background:#f6f6f6;padding:1em;overflow-x:auto}`;

const escaped = (text: string): string => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** A cell as people read it: numbers to four digits, and a dash for none. */
export function formatCell(cell: Cell): string {
  if (cell === undefined || cell === null || Number.isNaN(cell)) return "-";
  if (typeof cell !== "number" || Number.isSafeInteger(cell) || !Number.isFinite(cell)) return `${cell}`;
  const size = Math.abs(cell);
  return size < 1e-3 || size >= 1e7
    ? cell.toExponential(2)
    : size >= 1000
    ? cell.toFixed(1)
    : `${+cell.toPrecision(4)}`;
}

/** A table as aligned text. */
export function formatTable({ columns, rows }: Table): string {
  return formatColumns([columns, ...rows.map((cells) => cells.map(formatCell))]);
}

function renderTable({ columns, rows }: Table, links?: readonly string[]): string {
  const cell = (value: Cell, link?: string) => {
    const kind = typeof value === "number" ? "number" : value === "holds" || value === "misses" ? value : "text";
    const text = escaped(formatCell(value));
    return `<td class="${kind}">${link ? `<a href="${escaped(link)}">${text}</a>` : text}</td>`;
  };
  const body = rows.map((cells, i) =>
    `<tr>${cells.map((value, j) => cell(value, j ? undefined : links?.[i])).join("")}</tr>`
  );
  return `<table><tr>${columns.map((name) => `<th>${escaped(name)}</th>`).join("")}</tr>\n${body.join("\n")}</table>`;
}

function render(block: Block): string {
  if ("heading" in block) return `<h2>${escaped(block.heading)}</h2>`;
  if ("text" in block) return `<p${block.warning ? ' class="warning"' : ""}>${escaped(block.text)}</p>`;
  if ("code" in block) return `<pre>${escaped(block.code)}</pre>`;
  if ("table" in block) {
    return `${block.caption ? `<p class="caption">${escaped(block.caption)}</p>` : ""}${
      renderTable(block.table, block.links)
    }`;
  }
  // As an image, each SVG keeps its own identifiers.
  const source = `data:image/svg+xml;base64,${Buffer.from(block.svg).toString("base64")}`,
    caption = escaped(block.caption);
  return `<figure><img src="${source}" alt="${caption}"><figcaption>${caption}</figcaption></figure>`;
}

/** A whole page. */
export function htmlPage(title: string, blocks: readonly Block[]): string {
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>${escaped(title)}</title><style>${STYLE}</style></head>
<body><h1>${escaped(title)}</h1>
${blocks.map(render).join("\n")}
</body></html>
`;
}
