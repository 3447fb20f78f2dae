/** What install_check.sh runs in an empty project. */
import { gaspariCohn, letkf, lorenz96, observe, setThreadCount, twin } from "@sextant/sextant";
import { plotScores, saveFigure } from "@sextant/sextant/plot";

const experiment = twin({ model: lorenz96({ size: 2000 }), observations: observe({ errorStd: 1 }), cycles: 100 });
const [one, two] = [1, 2].map((threads) => {
  setThreadCount(threads);
  return experiment.run(letkf({ members: 20, inflation: 1.02, localization: gaspariCohn({ support: 15 }) }));
});
if (!(two.rmse.analysis < 0.35 && two.rmse.analysis === one.rmse.analysis)) {
  throw new Error(`The RMSE is ${one.rmse.analysis} on one thread and ${two.rmse.analysis} on two.`);
}
for (const path of ["scores.svg", "scores.png"]) await saveFigure(plotScores(two), path);
