import seedrandom from 'seedrandom';
import { readTextFile } from '../../../../src/runtime/files/files.js';
import { kroneckerProduct } from '../../../../src/numerics/algebra.js';
import { tabulate } from '../../../../src/numerics/linear-algebra.js';
import { projectPath } from '../../../support/folders.js';

export const fgr2015Text = readTextFile(projectPath('models/fgr2015.mod'));

const RANGES = {
  beta: [0.98, 0.9999],
  h: [0.1, 0.98],
  alpha: [0.05, 0.45],
  kappa: [0.2, 15],
  chi: [0, 1],
  chi_w: [0, 1],
  theta_p: [0.2, 0.95],
  theta_w: [0.2, 0.85],
  pi_target: [1, 1.005],
  rho_d: [0, 0.995],
  rho_phi: [0, 0.995],
  rho_g: [0, 0.995],
};

/** Parameters from ranges as wide as an estimation's priors: four regimes, and the chain between them. */
export function drawParameters(count) {
  const random = seedrandom('fgr2015');
  const between = (least, most) => least + (most - least) * random();
  const chain = (first, second) => [
    [first, 1 - first],
    [1 - second, second],
  ];
  return tabulate(count, () => {
    const common = Object.fromEntries(
      Object.entries(RANGES).map(([name, range]) => [name, between(...range)]),
    );
    const rules = [between(1, 3), between(0.1, 1.2)].map((gamma_pi) => ({
      gamma_pi,
      gamma_r: between(0, 0.97),
      gamma_y: between(0, 1),
    }));
    return {
      regimes: rules.flatMap((rule) => [0.2, 0.1].map((sigma_d) => ({ ...common, ...rule, sigma_d }))),
      transition: kroneckerProduct(tabulate(2, () => chain(between(0.5, 0.995), between(0.5, 0.995)))),
    };
  });
}
