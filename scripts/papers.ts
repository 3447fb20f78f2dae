/**
 * The reproductions, which are named after their papers. Each loads only when it is asked for.
 *
 * @module
 */
import { InputError } from "@sextant/sextant";
import type { Paper } from "@sextant/sextant/report";
import { suggestion } from "../lib/errors.ts";

// The names are written out so that `deno pack` finds the scripts.
const SCRIPTS: Record<string, () => Promise<{ paper: Paper }>> = {
  "aitelfquih2019-inflation": () => import("./aitelfquih2019-inflation.ts"),
  "bach2021-model-error": () => import("./bach2021-model-error.ts"),
  "chen2020-lwenkf": () => import("./chen2020-lwenkf.ts"),
  "chorin2013-implicit": () => import("./chorin2013-implicit.ts"),
  "cotter2020-salt": () => import("./cotter2020-salt.ts"),
  "evensen1994-enkf": () => import("./evensen1994-enkf.ts"),
  "gregory2016-mletpf": () => import("./gregory2016-mletpf.ts"),
  "guillot2025-pf-enkf": () => import("./guillot2025-pf-enkf.ts"),
  "harlim2006-letkf": () => import("./harlim2006-letkf.ts"),
  "lang2022-srsw": () => import("./lang2022-srsw.ts"),
  "lingala2012-hhpf": () => import("./lingala2012-hhpf.ts"),
  "majda2012-ch02-03-kalman": () => import("./majda2012-ch02-03-kalman.ts"),
  "majda2012-ch04-07-fourier": () => import("./majda2012-ch04-07-fourier.ts"),
  "majda2012-ch08-regimes": () => import("./majda2012-ch08-regimes.ts"),
  "majda2012-ch09-11-ensemble": () => import("./majda2012-ch09-11-ensemble.ts"),
  "majda2012-ch10-slowfast": () => import("./majda2012-ch10-slowfast.ts"),
  "majda2012-ch12-linear-models": () => import("./majda2012-ch12-linear-models.ts"),
  "majda2012-ch13-14-spekf": () => import("./majda2012-ch13-14-spekf.ts"),
  "majda2012-ch15-particles": () => import("./majda2012-ch15-particles.ts"),
  "mitchell2015-unresolved": () => import("./mitchell2015-unresolved.ts"),
  "penny2016-lpf": () => import("./penny2016-lpf.ts"),
  "potthast2019-lapf": () => import("./potthast2019-lapf.ts"),
  "rafiee2013-channels": () => import("./rafiee2013-channels.ts"),
  "robinson2019-smoothed": () => import("./robinson2019-smoothed.ts"),
  "rojahn2022-lmcpf": () => import("./rojahn2022-lmcpf.ts"),
  "sakov2018-asynchronous": () => import("./sakov2018-asynchronous.ts"),
  "slivinski2015-lagrangian": () => import("./slivinski2015-lagrangian.ts"),
  "tamang2022-enrda": () => import("./tamang2022-enrda.ts"),
  "zhu2018-iewpf": () => import("./zhu2018-iewpf.ts"),
};

/** The scripts' names, in order. */
export function paperIds(): string[] {
  return Object.keys(SCRIPTS);
}

/** The paper that a script exports. */
export async function loadPaper(id: string): Promise<Paper> {
  if (!paperIds().includes(id)) throw new InputError(`There is no paper named "${id}". ${suggestion(id, paperIds())}`);
  return (await SCRIPTS[id]()).paper;
}
