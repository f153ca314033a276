// What an experiment asks of the host of a GPU, for which PoCL poses. No GPU's speed is measured.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../dist/runtime/package.js';
import { inScratchFolder, measureCommand, type Outcome } from './command.js';
import { availableFusedEngines, printTable, skip } from './setting.js';

const [FEW, MANY] = [500, 4500];
const SETTINGS = ['filters=[imm(1)]', 'figures=[]'].flatMap((text) => ['--set', text]);

interface Device {
  readonly variables: Readonly<Record<string, string>>;
  readonly words: readonly string[];
}

const OPENCL = ['--engine', 'opencl'];
const DEVICES: Record<string, Device> = {
  '108 compute units, 16 GB': { variables: {}, words: OPENCL },
  'with 2 GB': { variables: { PRETEND_MB: '2048' }, words: OPENCL },
  'without doubles': { variables: { PRETEND_DOUBLES: '0' }, words: [...OPENCL, '--precision', 'float32'] },
};

interface Counts extends Record<'hostSeconds' | 'megabytesUp' | 'megabytesDown', number> {
  readonly launches: readonly { readonly groups: number }[];
}

function pretend(samples: number, { variables, words }: Device): Promise<Outcome> {
  return measureCommand(['run', 'paper/filters', '--samples', String(samples), ...SETTINGS, ...words], {
    under: packagePath('test/support/gpu/pretend'),
    variables,
  });
}

function count(samples: number, { variables, words }: Device): Promise<Counts> {
  return inScratchFolder(async (folder) => {
    const report = join(folder, 'counts.json');
    await pretend(samples, { variables: { ...variables, PRETEND_REPORT: report }, words });
    return JSON.parse(readFileSync(report, 'utf8')) as Counts;
  });
}

const mostGroups = ({ launches }: Counts): string =>
  String(Math.max(...launches.map(({ groups }) => groups)));

export async function benchHost(): Promise<void> {
  if (!(await availableFusedEngines()).includes('opencl')) return skip("a GPU's host", 'It needs PoCL.');
  const rows = [];
  for (const [name, device] of Object.entries(DEVICES)) {
    // The first run fills PoCL's cache.
    await count(FEW, device);
    const [few, many] = [await count(FEW, device), await count(MANY, device)];
    const each = (field: 'hostSeconds' | 'megabytesUp' | 'megabytesDown'): number =>
      (1000 * (many[field] - few[field])) / (MANY - FEW);
    const moved = each('megabytesUp') + each('megabytesDown');
    rows.push([name, each('hostSeconds'), moved, mostGroups(few), mostGroups(many)]);
  }
  const labels = ['device', "the host's ms", 'kB moved', `groups, ${FEW} samples`, `groups, ${MANY}`];
  printTable('Each further sample of IMM(1), and the largest launch', labels, rows);

  // Enough samples that auto tries the device.
  const { stderr } = await pretend(MANY, { variables: { PRETEND_BROKEN: '1' }, words: [] });
  const said = stderr.split('\n').filter((line) => /^(warning|Engine):/.test(line));
  console.log(['Where the device builds nothing:', ...said, ''].join('\n'));
}
