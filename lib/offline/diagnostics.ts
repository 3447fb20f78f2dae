/** What an analysis of files writes beside the ensemble: each observation's fit, the maps, a summary and a report. */
import { join } from "node:path";
import type { Moments } from "../core/ensemble.ts";
import { selectPlaces } from "../core/geometry.ts";
import { writeCsv } from "../io/csv_writer.ts";
import { toJson, writeAtomically } from "../io/files.ts";
import { histogram } from "../plot/bars.ts";
import { toSvg } from "../plot/render.ts";
import { type Block, formatCell, htmlPage } from "../report/html.ts";
import { observationRows, summaryTable } from "../report/run_report.ts";
import type { AnalysisSummary } from "./analyze_files.ts";
import type { FieldMap } from "./maps.ts";
import type { PointObservations } from "./point_observations.ts";
import type { EnsembleStore, Field } from "./store.ts";

/** The most variables that get maps, and lines in the summary. */
const MOST_SHOWN = 12;

interface Evidence {
  observations: PointObservations;
  /** The forecast at each observation, and the analysis mean there. */
  forecast: Moments;
  fitted: Float64Array;
  maps: Map<Field, FieldMap>;
}

/** A name from a user's file is not safe in a path, so one that is not plain gives way to its number. */
const mapName = (kind: string, { name }: Field, k: number): string =>
  `${kind}${name && `-${/^[a-z][\w-]{0,40}$/i.test(name) ? name : k + 1}`}.svg`;

/** The files that {@linkcode writeDiagnostics} may write. */
export function diagnosticFiles(folder: string, { fields }: EnsembleStore): string[] {
  const maps = fields.slice(0, MOST_SHOWN).flatMap((field, k) =>
    ["increment", "spread"].map((kind) => mapName(kind, field, k))
  );
  return ["observations.csv", "summary.json", "report.html", ...maps].map((name) => join(folder, name));
}

/** The headline numbers. */
export function analysisRows(
  { settings, members, variables, observations, innovations, diagnostics }: AnalysisSummary,
): string[][] {
  return [
    ["Analysis", `${(settings.filter as { name: string }).name} on ${members} members`],
    ...observationRows(observations, innovations),
    ...variables.slice(0, MOST_SHOWN).map(({ name, points, masked, increment, forecastSpread, analysisSpread }) => [
      name || "State",
      `RMS increment ${formatCell(increment)}; spread ${formatCell(forecastSpread)}, then ${
        formatCell(analysisSpread)
      }; ${points} points, ${masked} masked`,
    ]),
    ...Object.entries(diagnostics).map(([name, value]) => [name, formatCell(value)]),
  ];
}

function writeFit(path: string, { observations, forecast, fitted }: Evidence): void {
  const { places, sphere, names, values, stds, status } = observations;
  const axes = ([[sphere ? "lon" : "x", places?.x], [sphere ? "lat" : "y", places?.y], ["z", places?.z]] as const)
    .filter(([, axis]) => axis);
  const header = [
    ...axes.map(([name]) => name),
    "variable",
    "value",
    "error_std",
    "status",
    "forecast_spread",
    "obs_minus_forecast",
    "obs_minus_analysis",
  ];
  writeCsv(
    path,
    header,
    values.keys().map((k) => {
      const innovation = values[k] - forecast.mean[k],
        residual = Number.isNaN(innovation) ? NaN : values[k] - fitted[k];
      return [
        ...axes.map(([, axis]) => axis![k]),
        names[k],
        values[k],
        stds[k],
        status[k],
        Math.sqrt(forecast.variance[k]),
        innovation,
        residual,
      ];
    }),
  );
}

export async function writeDiagnostics(folder: string, summary: AnalysisSummary, evidence: Evidence): Promise<void> {
  const { observations: { places, values, stds, status, terms }, forecast, fitted, maps } = evidence;
  writeFit(join(folder, "observations.csv"), evidence);
  writeAtomically(join(folder, "summary.json"), `${toJson(summary, 1)}\n`);
  const blocks: Block[] = [...summary.warnings.map((text) => ({ text, warning: true })), {
    table: summaryTable(analysisRows(summary)),
  }];
  const isUsed = (k: number) => status[k] === "used", used = Array.from(status.keys()).filter(isUsed);
  if (used.length > 1) {
    const series = Object.entries({ "Minus forecast": forecast.mean, "Minus analysis": fitted })
      .map(([name, mean]) => ({ name, values: used.map((k) => (values[k] - mean[k]) / stds[k]) }));
    const figure = histogram({
      x: "Observation minus estimate, over its error",
      series,
      bins: Math.min(40, Math.ceil(2 * Math.sqrt(used.length))),
    });
    blocks.push({ svg: await toSvg(figure), caption: "The fit to the observations used." });
  }
  for (const [k, [field, map]] of [...maps].slice(0, MOST_SHOWN).entries()) {
    const own = [...new Set(terms.get(field)!.observations)].filter(isUsed);
    for (const [kind, figure] of Object.entries(map.figures(places && selectPlaces(places, own)) ?? {})) {
      const svg = await toSvg(figure);
      writeAtomically(join(folder, mapName(kind, field, k)), svg);
      blocks.push({
        svg,
        caption: `The ${kind} of ${field.name || "the state"}${field.layered ? ", averaged over its levels" : ""}.`,
      });
    }
  }
  blocks.push({ heading: "Settings" }, { code: toJson(summary.settings, 2) }, {
    text: `Made by Sextant ${summary.version}.`,
  });
  writeAtomically(summary.report, htmlPage("Analysis", blocks));
}
