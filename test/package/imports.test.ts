import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { projectPath, scratchFolder } from '../support/folders.js';

it('`npm run imports` fails on each kind of wrong import, and on no right one', () => {
  const cwd = scratchFolder({
    'src/runtime/up.ts': "import type { Right } from '../models/right.js';",
    'src/runtime/base.ts': '',
    'src/models/right.ts': "import '../runtime/base.js';",
    'src/data/sideways.ts': "await import('../models/right.js');",
    'src/kernels/codegen/up.ts': "import '../fused/shape.js';",
    'src/kernels/fused/shape.ts': "import '../codegen/base.js';",
    'src/kernels/codegen/base.ts': '',
    'src/kernels/loose.ts': "import './codegen/base.js';",
    'src/kernels/attic/stray.ts': "import '../../runtime/base.js';",
    'src/kernels/codegen/cellar/stray.ts': "import '../base.js';",
    'src/kernels/hen.ts': "import './egg.js';",
    'src/kernels/egg.ts': "import './hen.js';",
  });
  const words = ['src', '--config', projectPath('.dependency-cruiser.js')];
  const program = projectPath('node_modules/dependency-cruiser/bin/dependency-cruise.mjs');
  const env = { ...process.env, NO_COLOR: '1', FORCE_COLOR: '0' };
  const { status, stdout } = spawnSync(process.execPath, [program, ...words], { cwd, env, encoding: 'utf8' });

  expect(status).not.toBe(0);
  expect(stdout.match(/(?<=error )\S+ \S+/g).sort()).toEqual([
    'folder-has-no-row: src/kernels/attic/stray.ts',
    'folder-has-no-row: src/kernels/codegen/cellar/stray.ts',
    'imports-only-from-below: src/data/sideways.ts',
    'imports-only-from-below: src/kernels/codegen/up.ts',
    'imports-only-from-below: src/kernels/loose.ts',
    'imports-only-from-below: src/runtime/up.ts',
    'no-cycles: src/kernels/egg.ts',
  ]);
});

it('keeps every folder of the source to 15 files', () => {
  const files = readdirSync(projectPath('src'), { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile() && !entry.name.includes('.generated.'),
  );
  const folders = files.map((file) => file.parentPath);
  const crowded = [...new Set(folders)].filter((folder) => folders.filter((f) => f === folder).length > 15);
  expect(folders.length).toBeGreaterThan(15);
  expect(crowded).toEqual([]);
});

it('exports nothing that runs but through api, the errors apart', () => {
  const exported = readFileSync(projectPath('src/index.ts'), 'utf8').matchAll(
    /^export \{[^}]*\} from '\.\/(.*)';/gm,
  );
  const sources = [...exported].map(([, source]) => source);
  expect(sources.filter((source) => !source.startsWith('api/'))).toEqual(['runtime/errors.js']);
});
