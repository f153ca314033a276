import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { importModFile, loadModel } from '../../../../../src/index.js';
import { regimelab } from '../../../../support/cli.js';
import { scratchFolder } from '../../../../support/folders.js';
import { describeWith } from '../../../../support/requirements.js';
import { expectClose, impulseResponses } from '../../dsge/support.js';
import {
  casePath,
  DIRECT_KINDS,
  DYNARE,
  EXAMPLES,
  expectedOf,
  expectDynaresAnswer,
  IMPORTED_KINDS,
} from '../support.js';

const script = (kind) => `
  dynare ${kind} nolog nograph
  if ~options_.loglinear, oo_.dr = resol(0, M_, options_, oo_); end
  n = M_.orig_endo_nbr;
  T = zeros(M_.endo_nbr); T(oo_.dr.order_var, oo_.dr.state_var) = oo_.dr.ghx;
  R = oo_.dr.ghu(oo_.dr.inv_order_var, :) * chol(M_.Sigma_e)';
  answer.variables = M_.endo_names(1:n);
  answer.steadyState = oo_.dr.ys(1:n);
  for k = 1:5, answer.irfCovariance{k} = R(1:n, :) * R(1:n, :)'; R = T * R; end
  file = fopen('${kind}.json', 'w'); fputs(file, jsonencode(answer)); fclose(file);
  clear all
`;

const MODEL = `var x y; varexo e; parameters rate rho half size;
rate = 0.04; size = 0.1;
yearly = mean([1 1]) / (1 + rate);
rho = yearly; half = rho/2;
model; x = rho*x(-1) + e; y = half*y(+1) + x; end;
shocks; var e; stderr size; end;
`;

/** It takes the arguments of Dynare 6 from our script, and those of Dynare 5 from Dynare itself. */
const AS_IN_SIX = `function [ys, params, info] = evaluate_steady_state(start, second, third, fourth, checks)
global oo_
callers = dbstack();
if isempty(strfind(callers(2).file, 'regimelab_report'))
  [ys, params, info] = as_in_five(start, second, third, fourth, checks);
else
  assert(isnumeric(second) && iscolumn(second));
  oo = oo_; oo.exo_steady_state = second;
  [ys, params, info] = as_in_five(start, third, fourth, oo, checks);
end
`;

describeWith(DYNARE, 'with the real Dynare', () => {
  it('the kinds that are read directly have its solution', () => {
    const folder = scratchFolder({ 'solve_all.m': DIRECT_KINDS.map(script).join('') });
    cpSync(casePath(''), folder, { recursive: true });
    execFileSync('octave', ['--no-gui', '--quiet', 'solve_all.m'], { cwd: folder, stdio: 'pipe' });
    for (const kind of DIRECT_KINDS) {
      const answer = JSON.parse(readFileSync(join(folder, `${kind}.json`), 'utf8'));
      expectDynaresAnswer(loadModel(casePath(`${kind}.mod`)), kind, answer);
    }
  });

  it.each(IMPORTED_KINDS)('import gives its solution for %s', async (kind) => {
    const out = join(scratchFolder(), 'plain.mod');
    const { code, stdout, stderr } = await regimelab('import', casePath(`${kind}.mod`), '--out', out);
    expect([code, stderr]).toEqual([0, expect.stringContaining('running the code of')]);
    expectDynaresAnswer(loadModel(out), kind);
    if (kind === 'steadystate_solver') expect(stdout).toMatch(/No longer safe.*: disc, level\./);
    if (kind === 'steadystate_file') expect(stdout).toContain('Every parameter can still be changed.');
  });

  it.each(['NK_baseline', 'example3', 'fs2000_nonstationary', 'Ramsey_steady_file'])(
    "import takes Dynare's own %s",
    async (name) => {
      expect((await importModFile(join(EXAMPLES, `${name}.mod`))).difference).toBeLessThan(1e-6);
    },
  );

  it('import solves ramsey_policy, beside a script that Dynare 4 left', async () => {
    const kind = 'ramsey_policy_command';
    const folder = scratchFolder({ 'm.mod': readFileSync(casePath(`${kind}.mod`)), 'm.m': 'leftover = 1;' });
    await importModFile(join(folder, 'm.mod'), { out: join(folder, 'plain.mod') });
    const [matrices] = loadModel(join(folder, 'plain.mod')).solve().system.matrices;
    const { gap, price } = expectedOf(kind).impulseResponses.eta;
    expectClose(
      impulseResponses(matrices, 2, gap.length),
      gap.map((value, horizon) => [value, price[horizon]]),
      1e-8,
    );
    expect(readFileSync(join(folder, 'm.m'), 'utf8')).toBe('leftover = 1;');
  });

  it('import calls evaluate_steady_state as Dynare 6 declares it, here in a stand-in', async () => {
    const real = readFileSync('/usr/lib/dynare/matlab/evaluate_steady_state.m', 'utf8');
    const folder = scratchFolder({
      'dynare_version.m': "function v = dynare_version()\nv = '6.2';",
      'as_in_five.m': real.replace('= evaluate_steady_state(', '= as_in_five('),
      'evaluate_steady_state.m': AS_IN_SIX,
    });
    cpSync(casePath(''), folder, { recursive: true });
    expect((await importModFile(join(folder, 'steadystate_file.mod'))).unsafe).toEqual([]);
  });

  it('import keeps formulas and the estimation, and leaves the folder as it was', async () => {
    const rest = `addpath('../common'); save_something
      varobs x; estimated_params; half, gamma_pdf, 0.1, 0.05; end; estimation(datafile=data);`;
    const root = scratchFolder({
      "it's here/m.mod": Buffer.from(`\ufeff${MODEL}${rest}`.replaceAll('\n', '\r\n'), 'utf16le'),
      'common/save_something.m': "save('left.mat', 'yearly');",
    });
    const out = join(root, 'plain.mod');
    const { frozen, unsafe, text } = await importModFile(join(root, "it's here/m.mod"), { out });
    expect({ frozen, unsafe }).toEqual({ frozen: ['rho'], unsafe: ['rate'] });
    expect(readdirSync(join(root, "it's here"))).toEqual(['m.mod']);
    expect(text).toContain('estimated_params;');
    const { matrices } = loadModel(out).solve({ parameters: { rho: 0.5, size: 2 } }).system;
    expect(matrices[0].R[1][0]).toBeCloseTo(2 / (1 - 0.25 * 0.5), 12);
  });

  it('import takes a point that steady(nocheck) lets pass, and warns of its estimation', async () => {
    const text = `var x y; varexo e; parameters rho; rho = 0.8;
      model; x = rho*x(-1) + e; y = 0.5*y(+1) + exp(x); end;
      steady_state_model; x = 1; y = 0; end; shocks; var e = 1; end;
      estimated_params; rho, beta_pdf, 0.5, 0.1; end;
      steady(nocheck); stoch_simul(order=1);`;
    const folder = scratchFolder({ 'm.mod': text });
    const { notes } = await importModFile(join(folder, 'm.mod'), { out: join(folder, 'plain.mod') });
    expect(notes.join()).toMatch(/Every equation is replaced.*estimated_params lists rho/);
    const { matrices } = loadModel(join(folder, 'plain.mod')).solve().system;
    expect(matrices[0].R[1][0]).toBeCloseTo(Math.E / (1 - 0.5 * 0.8), 12);
  });

  it("import passes on Dynare's complaint, and writes nothing", async () => {
    const folder = scratchFolder({ 'm.mod': `${MODEL}rho = absent_function(2);\nstoch_simul;` });
    const { code, stderr } = await regimelab('import', join(folder, 'm.mod'), '--out', join(folder, 'p.mod'));
    expect([code, stderr]).toEqual([2, expect.stringMatching(/m\.mod: Dynare ended .*absent_function/)]);
    expect(readdirSync(folder)).toEqual(['m.mod']);
  });

  it('the time limit ends Octave and its children', async () => {
    const record = join(scratchFolder(), 'pids');
    const code = `system('echo $PPID $$ > ${record}; exec sleep 100');`;
    const file = join(scratchFolder({ 'm.mod': `${MODEL}${code}\nstoch_simul;` }), 'm.mod');
    await expect(importModFile(file, { timeLimit: 6 })).rejects.toThrow('the time limit of 6 seconds');
    const isRunning = (pid) =>
      existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
    await vi.waitFor(() =>
      expect(readFileSync(record, 'utf8').trim().split(' ').map(isRunning)).toEqual([false, false]),
    );
  });
});

it("leads that take a model past 500 variables give Dynare's solution", () => {
  expectDynaresAnswer(loadModel(casePath('long_leads.mod')), 'long_leads');
});
