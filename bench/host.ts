// What each further sample costs the host of a GPU, for which PoCL poses. No GPU's speed is measured.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../dist/runtime/package.js';
import { inScratchFolder, measureCommand } from './command.js';
import { availableFusedEngines, printTable, skip } from './setting.js';

const [FEW, MANY] = [500, 4500];
const SETTINGS = ['filters=[imm(1)]', 'lengths=[100]', 'figures=[]'].flatMap((text) => ['--set', text]);

/** Without doubles on the device, the host draws and scores. */
const DEVICES = {
  'the device': { precision: 'float64', PRETEND_DOUBLES: '1' },
  'the host': { precision: 'float32', PRETEND_DOUBLES: '0' },
};

type Counts = Record<'hostSeconds' | 'megabytesUp' | 'megabytesDown', number>;

function count(samples: number, { precision, ...device }: (typeof DEVICES)['the host']): Promise<Counts> {
  const words = [
    'run',
    'paper/filters',
    '--engine',
    'opencl',
    '--precision',
    precision,
    '--samples',
    String(samples),
  ];
  return inScratchFolder(async (folder) => {
    const variables = { ...device, PRETEND_REPORT: join(folder, 'counts.json') };
    await measureCommand([...words, ...SETTINGS], {
      under: packagePath('test/support/gpu/pretend'),
      variables,
    });
    return JSON.parse(readFileSync(variables.PRETEND_REPORT, 'utf8')) as Counts;
  });
}

export async function benchHost(): Promise<void> {
  if (!(await availableFusedEngines()).includes('opencl')) return skip("a GPU's host", 'It needs PoCL.');
  const rows = [];
  for (const [name, device] of Object.entries(DEVICES)) {
    // The first run fills PoCL's cache.
    await count(FEW, device);
    const [few, many] = [await count(FEW, device), await count(MANY, device)];
    const each = (field: keyof Counts): number => (1000 * (many[field] - few[field])) / (MANY - FEW);
    rows.push([name, each('hostSeconds'), each('megabytesUp') + each('megabytesDown')]);
  }
  printTable(
    'Each further sample of 100 periods',
    ['drawn and scored by', "the host's ms", 'kB moved'],
    rows,
  );
}
