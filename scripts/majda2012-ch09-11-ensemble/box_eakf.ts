/** The local least-squares EAKF of section 11.5: the serial EAKF, with each observation confined to a square box. */
import * as S from "@sextant/sextant";

/** The settings of {@linkcode boxEakf}. */
export interface BoxOptions {
  members: number;
  /** The grid points a side of each field. */
  points: number;
  /** D: the box has 2 D + 1 points a side. */
  radius: number;
  /** r, by which variances grow in each cycle. */
  inflation: number;
  /**
   * Whether r widens the analysed fields of the members, or enters only the gain, as the book prints it. The
   * second gives the errors of table 11.6. The first is worse, and needs a shorter step.
   */
  inflated: "members" | "gain";
  /** How many of the state's fields are analysed, from the first. */
  fields: number;
}

/** The state's rows in the periodic box around a grid point. */
function rowsInBox(centre: number, { points, radius, fields }: BoxOptions): number[] {
  const side = Math.min(points, 2 * radius + 1);
  const around = (middle: number) =>
    Array.from({ length: side }, (_, i) => (middle + i - Math.floor(side / 2) + points) % points);
  const box = around(Math.floor(centre / points)).flatMap((y) => around(centre % points).map((x) => y * points + x));
  return Array.from({ length: fields }, (_, field) => box.map((point) => field * points * points + point)).flat();
}

/** The filter, for observations of single points of the first field. */
export function boxEakf(options: BoxOptions): S.EnsembleFilter {
  const { inflation, inflated } = options;
  const factor = inflated === "gain" ? 1 + inflation : 1;
  const rule: S.ScalarUpdate = (problem, increments) =>
    S.adjustmentUpdate({ ...problem, variance: factor * problem.variance }, increments);
  return S.ensembleFilter({ name: "box-eakf", ...options }, {
    update(states, _space, context): void {
      const stations = context.batch.operator.indices;
      if (!stations) throw new S.InputError("Cannot run box-eakf: each observation must be of one grid point.");
      const analysed = S.rowRange(states, 0, options.fields * options.points ** 2);
      if (inflated === "members") S.inflate(analysed, Math.sqrt(1 + inflation));
      stations.forEach((station, index) => {
        const rows = rowsInBox(station, options), box = S.selectRows(states, rows);
        const batch = {
          ...S.selectObservations(context.batch, [index]),
          operator: S.selection([rows.indexOf(station)]),
        };
        S.updateSerially(box, { size: rows.length }, { ...context, batch }, rule);
        rows.forEach((row, k) => S.row(states, row).set(S.row(box, k)));
      });
    },
  });
}
