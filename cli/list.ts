/** `sextant list`: the models, filters and papers. */
import { CATALOGUE } from "../experiments/catalogue.ts";
import { type Command, formatColumns } from "../lib/cli/command.ts";
import { describeOption } from "../lib/core/options.ts";
import { suggestion } from "../lib/errors.ts";
import { type Declaration, InputError } from "../mod.ts";
import type { Papers } from "./reproduce.ts";

const described = ({ name, summary, reference, options }: Declaration) => ({ name, summary, reference, options });

function details({ kind, name, summary, reference, options }: Declaration): string {
  const lines = Object.entries(options).map(([key, spec]) => {
    const presence = spec.required
      ? "; required"
      : spec.default === undefined
      ? ""
      : `; default ${JSON.stringify(spec.default)}`;
    return `  ${key} (${describeOption(spec)}${presence})\n      ${spec.about}`;
  });
  return [`${kind} ${name}: ${summary}${reference ? ` ${reference}.` : ""}`, ...lines].join("\n");
}

export function list(papers: Papers): Command<Record<never, never>> {
  return {
    usage: "sextant list [NAME]",
    about: "Names the models, filters, their parts and the papers. With a name, it shows that one's options.",
    example: "sextant list letkf",
    flags: {},
    operands: [0, 1, "a name"],
    async run({ operands: [name] }) {
      if (name !== undefined) {
        const found = CATALOGUE.filter((declaration) => declaration.name === name);
        if (!found.length) {
          throw new InputError(`Nothing is named "${name}". ${suggestion(name, CATALOGUE.map((known) => known.name))}`);
        }
        return {
          json: found.map((one) => ({ kind: one.kind, ...described(one) })),
          text: found.map(details).join("\n\n"),
        };
      }
      const groups = Map.groupBy(CATALOGUE, ({ kind }) => `${kind}s`).entries().map(([kind, parts]) =>
        [kind, parts.map(described)] as const
      );
      const loaded = await Promise.all(papers.paperIds().map(papers.loadPaper));
      const all = [
        ...groups,
        [
          "papers",
          loaded.map(({ id, title, citation }) => ({ name: id, summary: title, reference: citation })),
        ] as const,
      ];
      const text = all.map(([kind, parts]) =>
        `${kind}:\n${formatColumns(parts.map((part) => [part.name, part.summary]), "  ")}`
      );
      return { json: Object.fromEntries(all), text: text.join("\n\n") };
    },
  };
}
