/** What is checked of Mitchell and Carrassi (2015). */
import type { Claim } from "@sextant/sextant/report";

/** Claims that rest on the restarted reanalysis, which is not the paper's. */
const RESTARTED = { basis: "ours", standIn: true } as const;

export const CLAIMS: Record<string, Claim> = {
  "1": {
    statement: "The slow variables have a standard deviation of 3.54 ± 0.05.",
    basis: "published",
    published: 3.54,
  },
  "2a": {
    statement: "At h = 1 the largest Lyapunov exponent of the slow variables is 1.38 ± 0.2.",
    basis: "published",
    published: 1.3775,
    full: true,
  },
  "2b": { statement: "Of h = 1, 1.4 and 2, that exponent is lowest at 1.4.", basis: "published", full: true },
  "2c": {
    statement: "Somewhere past h = 2 the largest exponent turns negative.",
    basis: "published",
    published: "below 0",
    full: true,
  },
  "3a": {
    statement: "Up to τ = 0.025 the mean model error grows as τ to the power 1 ± 0.15.",
    basis: "published",
    published: 1,
  },
  "3b": { statement: "Its variance grows as τ to the power 2 ± 0.3.", basis: "published", published: 2 },
  "4a": { statement: "At δ = 0.9 and r = 3 the ETKF's RMSE is 0.709 ± 0.12.", basis: "published", published: 0.709 },
  "4b": {
    statement: "That ETKF loses the truth: over the last 60 cycles of the month its RMSE is above 0.8.",
    basis: "published",
    published: "reaches 1",
  },
  "4c": {
    statement: "δ = 0.9, r = 3 is the ETKF's optimum: its RMSE exceeds the best cell's by at most two standard errors.",
    basis: "published",
    published: 0,
    full: true,
  },
  "5a": {
    statement: "At δ = 0 and r = 5 the ETKF-TV's RMSE is 0.256 ± 0.05, with the continuous reanalysis.",
    basis: "published",
    published: 0.256,
  },
  "5b": { statement: "It is also 0.256 ± 0.05 with the restarted reanalysis.", published: 0.256, ...RESTARTED },
  "5c": { statement: "The ETKF-TC's RMSE at δ = 0.05 and r = 8.", basis: "published", published: 0.69 },
  "6a": {
    statement: "With either reanalysis the ETKF-TV's RMSE is under 0.7 of the ETKF-TC's and 0.55 of the ETKF's.",
    basis: "ours",
  },
  "6b": { statement: "With the restarted reanalysis the ETKF-TC's RMSE over the ETKF's is below 1.", ...RESTARTED },
  "6c": {
    statement: "With the continuous reanalysis the ETKF-TC's RMSE over the ETKF's is below 1.",
    basis: "published",
  },
  "6d": {
    statement: "With the continuous reanalysis the ETKF-TV's RMSE over the ETKF-TC's is 0.5 ± 0.15.",
    basis: "published",
    published: 0.5,
  },
  "7a": {
    statement: "On observed variables, with the continuous reanalysis, ETKF-TV < ETKF-TC < ETKF, and the first is " +
      "below the observation error, 0.2.",
    basis: "published",
  },
  "7b": { statement: "That order and bound also hold with the restarted reanalysis.", ...RESTARTED },
  "7c": {
    statement: "On observed variables, with the continuous reanalysis, the ETKF-TC is below the observation error too.",
    basis: "published",
    published: "well below 0.2",
  },
  "8a": { statement: "The EnSRF's RMSE over the ETKF's is 1 ± 0.25.", basis: "published", published: "comparable" },
  "8b": {
    statement:
      "Additive inflation's RMSE over the ETKF-TV's is 1 ± 0.1 on observed variables, and 0.95 to 1.4 overall.",
    basis: "ours",
  },
  "8c": {
    statement:
      "With the continuous reanalysis, additive inflation's RMSE over all variables exceeds the ETKF-TV's by " +
      "more than two standard errors.",
    basis: "published",
    published: "higher",
  },
  "9a": {
    statement:
      "With the continuous reanalysis the ETKF-TC's RMSE over the ETKF-TV's is smaller at 12 members than at 72.",
    basis: "published",
  },
  "9b": { statement: "That ratio is also smaller at 12 members with the restarted reanalysis.", ...RESTARTED },
  "9c": {
    statement: "With the continuous reanalysis and 12 members the ETKF-TC nearly catches up: that ratio is below 1.25.",
    basis: "published",
    published: "near 1",
  },
  "10a": {
    statement: "With the continuous reanalysis, α = 0.2 lowers the ETKF-TC's RMSE by at least 0.25 of that at α = 1.",
    basis: "ours",
    published: 0.4,
  },
  "10b": {
    statement:
      "With the restarted reanalysis the ETKF-TC's best α is below 1, and α = 2 is worse than 1 for TC and TV.",
    ...RESTARTED,
  },
  "10c": {
    statement: "With the restarted reanalysis, α = 0.5 changes the ETKF-TV's RMSE by less than 0.15 of that at α = 1.",
    ...RESTARTED,
  },
  "10d": {
    statement: "With the continuous reanalysis, α = 0.2 lowers the ETKF-TC's RMSE by 0.4 ± 0.1 of that at α = 1.",
    basis: "published",
    published: 0.4,
  },
  "11a": {
    statement: "On observed variables the ETKF-TV's RMSE rises with R, over 0.1, 0.25, 0.5, 1 and 2.",
    basis: "published",
    full: true,
  },
  "11b": {
    statement: "The ETKF's RMSE over the ETKF-TV's is smaller at h = 0.2 than at h = 1.",
    basis: "published",
    full: true,
  },
  "11c": {
    statement: "On observed variables the ETKF's RMSE also rises from R = 0.1 to R = 2.",
    basis: "published",
    published: "rises",
    full: true,
  },
  "12": {
    statement: "A control that inflates its members, with δ = 0.1, r = 5 and no reanalysis, has an RMSE below 0.35.",
    basis: "ours",
  },
};
