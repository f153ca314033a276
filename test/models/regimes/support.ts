import { readFileSync } from 'node:fs';
import { loadData, loadModel } from '../../../src/index.js';
import { projectPath } from '../../support/folders.js';

export const casePath = (name, file) => projectPath('test/models/regimes/cases', name, file);

/** A model, its data, and the answer of a textbook filter written in NumPy. */
export async function openCase(name) {
  return {
    model: loadModel(casePath(name, 'model.yaml')),
    data: await loadData(casePath(name, 'data.csv')),
    expected: JSON.parse(readFileSync(casePath(name, 'expected.json'), 'utf8')),
  };
}

/** Two regimes, with these parameters in each. */
export const twoRegimes = (low, high, transition = undefined) => ({
  s: {
    transition: transition ?? [
      [0.9, 0.1],
      [0.2, 0.8],
    ],
    regimes: { low, high },
  },
});
