// The MATLAB that runs Dynare and takes down its answer. Paths reach it through the environment, never as code.
import { commandOptions } from '../syntax/options.js';
import type { Statement } from '../syntax/statements.js';
import { blocksOf, type Survey } from './survey.js';

/** The seconds that may go into finding which parameters a steady-state file links. */
const PROBING_SECONDS = 20;

const RUN = String.raw`
addpath(getenv('REGIMELAB_SCRATCH'));
if ~isempty(getenv('REGIMELAB_DYNARE')), addpath(getenv('REGIMELAB_DYNARE')); end
cd(getenv('REGIMELAB_FOLDER'));
if exist('dynare') ~= 2, regimelab_end('absent', ''); end
try
  dynare(getenv('REGIMELAB_FILE'), 'nolog', 'nograph', 'nointeractive', 'notmpterms');
  regimelab_report(0);
catch failure
  regimelab_end('failed', failure.message);
end
`;

const END = String.raw`
function regimelab_end(outcome, message)
file = fopen(fullfile(getenv('REGIMELAB_SCRATCH'), 'outcome.txt'), 'w');
fprintf(file, '%s\n%s', outcome, message);
fclose(file);
exit(0);
`;

const REPORT = String.raw`
function regimelab_report(command)
global M_ options_ oo_ estim_params_
try
  file = fopen(fullfile(getenv('REGIMELAB_SCRATCH'), 'answer.txt'), 'w');
  names = @(key, list) fprintf(file, '%s %s\n', key, strjoin(reshape(cellstr(list), 1, []), ' '));
  numbers(file, 'command', command);
  numbers(file, 'loglinear', options_.loglinear);
  if isfield(estim_params_, 'param_vals')
    for row = estim_params_.param_vals'
      starts = [M_.params(row(1)), row(2), row(6), (row(8) + row(9))/2];
      if any(~isnan(starts)), M_.params(row(1)) = starts(find(~isnan(starts), 1)); end
    end
  end
  options_.order = 1; options_.k_order_solver = false; options_.loglinear = false;
  options_.irf = 0; options_.periods = 0; options_.nomoments = true; options_.noprint = true;
  if ~options_.steadystate_flag
    try
      finer = options_; finer.solve_tolf = 1e-12; finer.dynatol.f = 1e-12;
      [point, ~, info] = steady_state_from(oo_.steady_state, M_, finer, oo_, true);
      if ~info(1), oo_.steady_state = point; end
    catch
    end
  end
  [info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, {});
  if info(1), print_info(info, false, options_); error('Dynare finds no solution.'); end
  dr = oo_.dr;

  names('variables', M_.endo_names);
  names('shocks', M_.exo_names);
  if M_.param_nbr > 0, names('parameters', M_.param_names); end
  if M_.exo_det_nbr > 0, names('deterministic', M_.exo_det_names); end
  if isfield(options_, 'varobs'), names('observables', options_.varobs); end
  numbers(file, 'declaredCount', M_.orig_endo_nbr);
  numbers(file, 'values', M_.params);
  numbers(file, 'steadyState', dr.ys);
  numbers(file, 'means', [oo_.exo_steady_state; oo_.exo_det_steady_state]);
  numbers(file, 'shockCovariance', M_.Sigma_e);
  numbers(file, 'errorCovariance', M_.H);
  numbers(file, 'lagged', dr.order_var(M_.nstatic + (1:M_.nspred)));
  numbers(file, 'toLags', dr.ghx(dr.inv_order_var, :).');
  numbers(file, 'toShocks', dr.ghu(dr.inv_order_var, :).');
  try
    [variable, date, column] = find(M_.lead_lag_incidence');
    exogenous = repmat([oo_.exo_steady_state; oo_.exo_det_steady_state]', M_.maximum_lag + M_.maximum_lead + 1, 1);
    [~, slopes] = feval([M_.fname '.dynamic'], dr.ys(variable), exogenous, M_.params, dr.ys, M_.maximum_lag + 1);
    numbers(file, 'dated', [variable(:), date(:) - M_.maximum_endo_lag - 1]');
    numbers(file, 'slopes', slopes.');
  catch
  end
  if options_.steadystate_flag, probe(file, M_, options_, oo_); end
  fclose(file);
catch failure
  regimelab_end('failed', failure.message);
end
regimelab_end('done', '');

function numbers(file, key, values)
values = full(double(values(:)));
if any(abs(imag(values)) > 1e-10*max(1, abs(values))), error('Its solution has complex numbers.'); end
fprintf(file, '%s%s\n', key, sprintf(' %.17g', real(values)));

function [point, params, info] = steady_state_from(start, M, options, oo, checks)
% Dynare 6 takes the shocks' means in place of oo_, and in another position.
if str2double(strtok(dynare_version(), '.-')) >= 6
  means = [oo.exo_steady_state; oo.exo_det_steady_state];
  [point, params, info] = evaluate_steady_state(start, means, M, options, checks);
else
  [point, params, info] = evaluate_steady_state(start, M, options, oo, checks);
end

function probe(file, M, options, oo)
% Moves each parameter a little, to see whether the steady state's code resets it or sets others from it.
linked = true(M.param_nbr, 1);
began = tic;
for j = 1:M.param_nbr
  if toc(began) > ${PROBING_SECONDS}, break; end
  moved = M;
  moved.params(j) = M.params(j) - 1e-4*max(abs(M.params(j)), 1e-2);
  try
    [~, params] = steady_state_from(oo.dr.ys, moved, options, oo, false);
    linked(j) = any(abs(params - moved.params) > 1e-9*abs(moved.params) + 1e-14);
  catch
  end
end
numbers(file, 'linked', find(linked));
`;

export const RUN_SCRIPT = 'regimelab_run';

export const SCRIPTS: ReadonlyMap<string, string> = new Map([
  [`${RUN_SCRIPT}.m`, RUN],
  ['regimelab_end.m', END],
  ['regimelab_report.m', REPORT],
]);

const PLANNER_OPTIONS = ['planner_discount', 'instruments'];

/** `ramsey_policy` sets up the planner's problem and solves it at once. This command does the first alone. */
function plannerOf(policy: Statement): string {
  const options = [...commandOptions(policy)]
    .filter(([name]) => PLANNER_OPTIONS.includes(name))
    .map(([name, { value }]) => `${name}=${value}`);
  return options.length > 0 ? `ramsey_model(${options.join(', ')})` : 'ramsey_model';
}

/** The text for Dynare: it reports and ends at the first solving command that it reaches, and compiles nothing. */
export function instrumented(survey: Survey): string {
  const edits = [
    ...survey.commands.map(({ keyword, statement }, at) => {
      const [{ start, text }, report] = [statement, `regimelab_report(${at + 1});\n`];
      if (keyword !== 'ramsey_policy') return { start, length: 0, text: report };
      return { start, length: text.length, text: `${plannerOf(statement)};\n${report}stoch_simul(order=1)` };
    }),
    ...blocksOf(survey, 'model').map(({ opening: { start, text } }) => ({
      start,
      length: text.length,
      text: /\blinear\b/i.test(text) ? 'model(linear)' : 'model',
    })),
  ].sort((first, second) => second.start - first.start);
  return edits.reduce(
    (whole, { start, length, text }) => whole.slice(0, start) + text + whole.slice(start + length),
    survey.text,
  );
}
