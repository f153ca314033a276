import { appendFileSync, cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { CancelledError } from '../../src/runtime/errors.js';
import { withFolderLock } from '../../src/runtime/files/lock.js';
import { estimate } from '../../src/estimation/estimate.js';
import { scratchFolder } from '../support/folders.js';
import { sharedEngine, study, SWITCHING_DATA, SWITCHING_MEAN, switchingMeanRanges } from './support.js';

const shared = sharedEngine();
const newStudy = () =>
  study({
    model: SWITCHING_MEAN,
    data: SWITCHING_DATA,
    ...switchingMeanRanges(-5, 10),
    search: { searches: 2, sources: 4, cycles: 4, polish: 6 },
  });

/** Runs until the end, or until `stopAfter` steps have been reported. */
async function run({ config, out }, { stopAfter = Infinity, ...options } = {}) {
  const [controller, warnings, progress] = [new AbortController(), [], []];
  const outcome = await estimate(config, {
    ...shared,
    ...options,
    out,
    signal: controller.signal,
    onWarning: (message) => warnings.push(message),
    onProgress: ({ done, total }) => progress.push(done / total) >= stopAfter && controller.abort(),
  }).catch((error) => {
    if (!(error instanceof CancelledError)) throw error;
  });
  return {
    result: outcome && { ...outcome, estimatedModel: undefined },
    warnings: warnings.join('\n'),
    progress,
  };
}

const edit = (path, from, to) => writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));
const checkpointsOf = ({ out }) =>
  readdirSync(join(out, 'checkpoints')).map((name) => join(out, 'checkpoints', name));

describe('an estimation that is interrupted', () => {
  let whole;
  beforeAll(async () => void (whole = await run(newStudy())));

  it('ends in the same digits, at whichever step it stopped, and repeats no step', async () => {
    const place = newStudy();
    const progress = [];
    let last;
    do progress.push(...(last = await run(place, { stopAfter: 1 })).progress);
    while (!last.result);
    expect(last.result).toEqual(whole.result);
    expect(progress).toHaveLength(whole.progress.length);
    expect(progress).toEqual(progress.toSorted((a, b) => a - b));
    expect(progress.at(-1)).toBe(1);
  });

  it('resumes in a folder that has moved, and keeps its searches when more are asked for', async () => {
    const [place, moved] = [newStudy(), scratchFolder()];
    edit(place.config, 'searches: 2', 'searches: 1');
    const first = await run(place);
    cpSync(place.folder, moved, { recursive: true });
    const config = join(moved, 'estimation.yaml');
    edit(config, 'searches: 1', 'searches: 2');
    const second = await run({ config, out: join(moved, 'out') });
    expect(second.result).toEqual(whole.result);
    expect(first.progress.length + second.progress.length).toBe(whole.progress.length);
  });

  it.each([
    ['bound', ({ config }) => edit(config, 'upper: 10', 'upper: 11')],
    ['seed', ({ config }) => appendFileSync(config, 'seed: 2\n')],
    ['filter', ({ config }) => appendFileSync(config, 'filter: gpb(2)\n')],
    ['model', ({ folder }) => edit(join(folder, 'model.yaml'), '- mu', '- mu + 1')],
    ['data', ({ folder }) => edit(join(folder, 'data.csv'), /\n.*\n/, '\n0.25\n')],
  ])('is not spliced with a changed %s', async (_, change) => {
    const place = newStudy();
    await run(place, { stopAfter: 7 });
    change(place);
    const resumed = await run(place);
    expect(resumed.warnings).toContain('do not fit this config, model, data or engine');
    expect(resumed.result).toEqual((await run({ config: place.config })).result);
    expect(resumed.result).not.toEqual(whole.result);
  });

  it.each([
    ['cut short', /.{40}\n$/, ''],
    ['altered', /"height":-\d/, '"height":-'],
  ])('starts a search again whose checkpoint was %s', async (_, from, to) => {
    const place = newStudy();
    await run(place, { stopAfter: 3 });
    edit(checkpointsOf(place)[0], from, to);
    const resumed = await run(place);
    expect(resumed.warnings).toContain('is damaged');
    expect(resumed.result).toEqual(whole.result);
  });

  it('refuses a newer format, and a folder that another run holds', async () => {
    const place = newStudy();
    await run(place, { stopAfter: 1 });
    await withFolderLock(place.out, () => expect(run(place)).rejects.toThrow('another run is writing'));
    edit(checkpointsOf(place)[0], '"formatVersion":1', '"formatVersion":2');
    await expect(run(place)).rejects.toThrow('a newer regimelab wrote this');
  });
});
