import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadModel } from '../../../../src/models/load.js';
import { projectPath, scratchFolder } from '../../../support/folders.js';

const textOf = (name) => readFileSync(projectPath('test/models/families/rise/files', name), 'utf8');

/** The first file is the model. */
export const ECONOMY = {
  'm.yaml': 'equations: m.rs\nflags: { countries: [H, F], symmetric: false }\n',
  'm.rs': textOf('economy.rs'),
  'parts/names.rs': textOf('names.rs'),
};

export const loadFiles = (files) => loadModel(join(scratchFolder(files), Object.keys(files)[0]));
