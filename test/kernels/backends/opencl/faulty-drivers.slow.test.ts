// Drivers that crash, hang or compute wrongly, made by a layer over PoCL.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../../support/folders.js';
import { onPretendGpu, pretendGpu } from '../../../support/gpu/pretend.js';
import { describeWith } from '../../../support/requirements.js';

const MODEL = `
chains: { mood: { regimes: { calm: { sigma: 0.5 }, wild: { sigma: 2 } }, transition: [[0.9, 0.1], [0.2, 0.8]] } }
states: [x]
observables: [y]
matrices: { T: [[0.8]], R: [[sigma]], Z: [[1]], g: [[0.5]] }
`;
// `auto` looks beyond wasm only for a large job.
const CONFIG = 'model: model.yaml\nfilters: [gpb(4)]\nsamples: 1300\nlengths: [1000]\nsmoothers: []\n';
const config = () => `${scratchFolder({ 'model.yaml': MODEL, 'config.yaml': CONFIG })}/config.yaml`;

function run(variables, ...words) {
  const own = { REGIMELAB_AUTO_ENGINES: 'wasm,opencl', REGIMELAB_CACHE_DIR: scratchFolder(), ...variables };
  return onPretendGpu(['run', config(), '--out', 'out', '--threads', 1, ...words], own);
}

describeWith(pretendGpu, 'a faulty driver', () => {
  it.each([
    [{ PRETEND_CRASH: 'list' }, 'crashed when it was tried (SIGSEGV)'],
    [{ PRETEND_HANG: 'build', REGIMELAB_OPENCL_PROBE_SECONDS: '3' }, 'did not answer within 3 s'],
    [{ PRETEND_WRONG: 'score' }, 'computes a wrong sweep'],
  ])('leads auto to another engine, with a warning: %o', (variables, reason) => {
    const { code, stderr, at } = run(variables);
    expect(code, stderr).toBe(0);
    expect(stderr).toContain('warning: auto passes over the opencl engine.');
    expect(stderr).toContain(reason);
    expect(JSON.parse(readFileSync(at('out/manifest.json'), 'utf8')).engine).toBe('wasm');
  });

  it.each([
    [{ PRETEND_CRASH: 'launch' }, 'crashed when it was tried'],
    [{ PRETEND_WRONG: 'backward' }, 'computes a wrong sweep'],
  ])('stops a run that names opencl: %o', (variables, reason) => {
    const { code, stderr } = run(variables, '--engine', 'opencl', '--samples', 20);
    expect(code).toBe(1);
    expect(stderr).toContain(reason);
  });

  it('is told from a sound one', () => {
    const { code, stderr } = run({}, '--engine', 'opencl', '--samples', 20);
    expect(code, stderr).toBe(0);
  });
});
