// Each folder here is an input on which two features were wrong together. Its answers are from numpy, or by hand.
import { readFileSync } from 'node:fs';
import { projectPath } from '../../support/folders.js';

/** The paths of a case's files, and its answers. */
export function caseOf(name) {
  const path = (file) => projectPath('test/combinations/faults', name, file);
  return {
    path,
    inputs: [path('model.yaml'), path('data.csv')],
    text: (file) => readFileSync(path(file), 'utf8'),
    get expected() {
      return JSON.parse(this.text('expected.json'));
    },
  };
}
