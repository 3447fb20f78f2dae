/** The claims. All rest on the stand-in discretisation and on the rebuilt noise. */
import { asPublished, type Claim, ourCheck } from "@sextant/sextant/report";

const paper = (statement: string, published: Claim["published"], full = true): Claim =>
  asPublished(statement, published, { full, standIn: true });
const ours = (statement: string, full = true): Claim => ourCheck(statement, { full, standIn: true });
const QUICK = false;

export const CLAIMS: Record<string, Claim> = {
  "1a": paper("The spread of initial set 1 is within a factor 2 of the paper's.", 1.23e-3),
  "1b": paper("The spread of initial set 2 is within a factor 2 of the paper's.", 2.46e-2),
  "1c": paper("The RMSE of set 1 is under 5e-4 against both truths.", "1.88e-4, 1.46e-4"),
  "1d": paper("The RMSE of set 2 is within a factor 2.5 of the paper's against both truths.", 1.2e-2),
  "2": paper(
    "After a free turnover time, one batch leaves under 10% of the particles effective, and tempering needs several stages.",
    "collapse",
    QUICK,
  ),
  "3": paper(
    "Every stage keeps 80% of the particles effective, all but the last are within 0.5% of that, and increments sum to 1.",
    "near 80%",
    QUICK,
  ),
  "4a": ours("With systematic resampling, a stage's mean share of duplicates is 0.12 to 0.25.", QUICK),
  "4b": ours("With multinomial resampling it is 0.3 to 0.5.", QUICK),
  "4c": paper("In the runs here, that share is about 30%: 0.25 to 0.35.", 0.3, QUICK),
  "5a": paper("Perfect model, last quarter: the posterior's RMSE is under 0.7 of the prior's.", "lower", QUICK),
  "5b": paper("Its spread is under 0.5 of the prior's.", "lower", QUICK),
  "6a": paper(
    "Perfect model, both sets: mean posterior RMSE and spread are at most 1.02 times the forecast's.",
    "lower",
  ),
  "6b": paper(
    "Set 1: the forecast's RMSE is larger against observations than against the truth, and drifts by under 30%.",
    "larger, steady",
  ),
  "6c": paper(
    "Set 1: in free forecasts from two analyses, mean RMSE and spread agree within a factor 2.",
    "comparable",
  ),
  "7a": paper("Perfect model, set 2: the first analysis cuts RMSE and spread by a factor of 3 or more.", "sharp fall"),
  "7b": paper("In the last quarter its RMSE is under 0.5 of its prior's.", "lower"),
  "7c": paper(
    "After one analysis, the RMSE of set 2 is comparable with that of set 1, within a factor 2.",
    "comparable",
  ),
  "8a": paper("Imperfect model, both runs: the last forecast's RMSE is below the prior's.", "lower"),
  "8b": paper("Its RMSE rises from the first quarter to the last.", "rises"),
  "9a": ours("The forecast's RMSE over its spread is above 2 with the imperfect model, and above the perfect model's."),
  "9b": paper(
    "In the imperfect model's free forecasts from two analyses, that ratio is about 5, within a factor 2.",
    5,
  ),
  "10a": ours("Imperfect model, from cycle 11 on: 1089 stations need 1.2 to 3 times the stages of 289."),
  "10b": paper("They give a smaller posterior spread.", "smaller"),
  "10c": paper("They need 1.5 to 2 times the stages.", "1.5 to 2"),
  "11a": paper(
    "With 289 stations, rank histograms are further from flat, by χ², with the imperfect model.",
    "some skew",
  ),
  "11b": paper(
    "With the perfect model they show no strong defect: the two end bins hold under twice their share.",
    "no strong defect",
  ),
  "12": paper("The imperfect model's mean posterior RMSE, with 289 and 1089 stations.", "of order 1e-3"),
  "13": paper("The growth of its forecast's RMSE against the observations over those two runs.", "1.5, at most 1.5"),
  "14": paper("The χ² of the ranks with 81 stations over that with 289, perfect and imperfect.", "more skew with 81"),
};

export const NOTES = {
  firstSpread:
    "Marginal. This spread is proportional to β, whose 0.25 the paper calls a variance; read as a standard " +
    "deviation, it would halve ours.",
  narrow: "A move with ρ = 0.9995 renews 3% of the noise's amplitude and never a particle's start, so moves restore " +
    "little of the spread that resampling removes. The noise is also our own reconstruction.",
  drift:
    "The stand-in coarse model drifts from the truth far faster than the rebuilt noise spreads it; see the notes. " +
    "At quick size, ten times the noise took the ratio of claim 9b from 13 and 19 to 2 and 3, and the error rose by a tenth.",
  cost: "Stages grow with the misfit to the observations, which the stand-in's drift makes larger than the paper's.",
  ranks: "Successive ranks are strongly correlated, so one realisation says little.",
};
