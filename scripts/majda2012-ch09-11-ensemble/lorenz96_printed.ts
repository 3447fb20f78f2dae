/** Tables 11.2 to 11.4 as printed. */

/** The error variance and the steps between observations of each column. */
const COLUMNS = [[0.01, 5], [0.01, 15], [3, 5], [3, 15]];

/**
 * By forcing, a row for each stride from 1, and in it the EAKF and then the ETKF for each column: the RMS error and the
 * correlation, or the cycle of an overflow.
 */
const TABLES = {
  6: [
    "0.01/1 0.01/1 0.02/1 0.23/1 0.34/0.99 0.35/0.99 0.65/1 0.62/1",
    "0.02/1 0.06/0.99 0.03/1 0.04/1 0.54/0.98 10 1.08/0.92 8",
    "0.03/0.99 0.12/0.99 0.04/0.99 0.08/0.99 0.77/0.96 9 1.39/0.87 7",
    "0.03/0.99 16 0.05/0.99 7 1.14/0.91 6 1.66/0.81 4",
    "0.04/0.99 9 0.06/0.99 7 1.54/0.84 4 1.98/0.71 4",
  ],
  8: [
    "0.02/1 0.02/1 0.03/1 0.03/1 0.49/0.99 0.46/0.99 1.01/1 0.87/1",
    "0.03/1 0.06/0.99 0.04/0.99 0.06/0.99 1.05/0.95 17 1.62/0.89 7",
    "0.03/0.99 0.10/0.99 0.06/0.99 11 1.52/0.91 7 2.12/0.81 5",
    "0.04/0.99 23 0.07/0.99 9 2.58/0.74 5 2.68/0.68 5",
    "0.05/0.99 9 2932 7 2.88/0.66 4 2.95/0.59 4",
  ],
  16: [
    "0.02/1 0.03/1 0.04/1 0.04/1 3.28/0.86 0.66/0.99 2.43/0.92 1.85/0.95",
    "0.04/1 0.06/1 0.07/1 0.09/1 6.68/0.56 10 4.14/0.77 4",
    "0.05/1 0.09/0.99 0.10/0.99 8 6.43/0.57 6 4.94/0.64 4",
    "0.07/0.99 16 5.42/0.55 7 7.07/0.43 4 5.49/0.51 4",
    "0.09/0.99 11 5.63/0.48 6 6.20/0.45 5 5.69/0.45 4",
  ],
};

export const PRINTED_CELLS = Object.entries(TABLES).flatMap(([forcing, rows]) =>
  rows.flatMap((row, i) =>
    row.split(" ").map((text, j) => {
      const [errorVariance, steps] = COLUMNS[j >> 1], [first, correlation] = text.split("/").map(Number);
      const finite = text.includes("/");
      return {
        setUp: {
          method: j & 1 ? "ETKF" as const : "EAKF" as const,
          forcing: +forcing,
          stride: i + 1,
          steps,
          errorVariance,
        },
        printed: { rms: finite ? first : NaN, correlation, overflow: finite ? 0 : first },
      };
    })
  )
);
