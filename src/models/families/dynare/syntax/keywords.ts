const words = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

export const DECLARATIONS = words(
  'var varexo parameters varobs predetermined_variables model_local_variable',
);

export const READ_BLOCKS = words('model steady_state_model initval shocks observation_trends');

export const ESTIMATION_BLOCKS = words(
  'estimated_params estimated_params_init estimated_params_bounds estimated_params_remove',
);

/** Commands that solve the model around one steady state. */
export const STOCHASTIC_COMMANDS = words(`
  stoch_simul estimation method_of_moments osr calib_smoother identification dynare_sensitivity sensitivity
  extended_path`);

/** Commands that solve the model. What a file changes after the first of them is a further experiment. */
export const SOLVING_COMMANDS = words(`
  ${[...STOCHASTIC_COMMANDS].join(' ')}
  simul perfect_foresight_solver perfect_foresight_with_expectation_errors_solver`);

/** Commands that compute, print or save, and leave the model as it is. */
export const SKIPPED_COMMANDS = words(`
  ${[...SOLVING_COMMANDS].join(' ')}
  steady check resid model_info model_diagnostics model_comparison periods rplot dynatype dynasave forecast
  perfect_foresight_setup perfect_foresight_with_expectation_errors_setup initval_file histval_file
  smoother2histval shock_decomposition realtime_shock_decomposition plot_shock_decomposition
  initial_condition_decomposition squeeze_shock_decomposition conditional_forecast plot_conditional_forecast
  osr_params unit_root_vars save_params_and_steady_state prior_function posterior_function set_time
  bvar_density bvar_forecast bvar_irf sbvar write_latex_dynamic_model write_latex_static_model
  write_latex_original_model write_latex_steady_state_model write_latex_parameter_table write_latex_prior_table
  write_latex_definitions collect_latex_files print_bytecode_dynamic_model print_bytecode_static_model
  compilation_setup model_options varexobs dsample`);

export const SKIPPED_BLOCKS = words(`
  endval histval mshocks
  optim_weights osr_params_bounds conditional_forecast_paths moment_calibration irf_calibration shock_groups
  init2shocks matched_moments matched_irfs matched_irfs_weights generate_irfs epilogue svar_identification`);

/** MATLAB's and Dynare's own commands that are written as a bare name, and set nothing. */
const HARMLESS_COMMANDS = words(`
  clc clear clearvars close clf cla figure hold grid box axis legend tic toc format warning pause drawnow diary more
  echo beep who whos pwd dir ls shg rng save dbstop keyboard colorbar title orient rehash date clock version ver
  end endif endfor endwhile endswitch endfunction end_try_catch else otherwise try catch break continue return
  oo_ M_ options_ dynare_version`);

export const isHarmlessCommand = (name: string): boolean => HARMLESS_COMMANDS.has(name);

export const IMPORT_CURE =
  '"regimelab import FILE.mod --out PLAIN.mod" runs the file in your Octave or MATLAB with Dynare, and writes one that needs neither.';

const refusals = (names: string, cure: string): [string, string][] =>
  [...words(names)].map((name) => [name, cure]);

/** What would change the model and is not supported, each with what to do instead. */
export const REFUSED: ReadonlyMap<string, string> = new Map([
  ...refusals(
    'ramsey_model ramsey_policy planner_objective evaluate_planner_objective',
    `Write the planner's first-order conditions in the model block. ${IMPORT_CURE}`,
  ),
  ...refusals(
    'ramsey_constraints discretionary_policy',
    "Write the planner's first-order conditions in the model block.",
  ),
  ...refusals(
    'occbin_constraints occbin_setup occbin_solver occbin_graph occbin_write_regimes',
    'Regimes switch by Markov chains, not by constraints.',
  ),
  ...refusals(
    'markov_switching svar ms_estimation ms_simulation ms_irf ms_forecast heteroskedastic_shocks',
    'Declare chains in a YAML model file that names this one under "equations".',
  ),
  ...refusals(
    'filter_initial_state',
    'Give the start under "initial" in a YAML model file that names this one under "equations".',
  ),
  ...refusals('trend_var log_trend_var', `Write the equations in detrended variables. ${IMPORT_CURE}`),
  ...refusals('deterministic_trends', 'Remove the trends from the data, or observe growth rates.'),
  ...refusals('varexo_det', `Declare it with varexo, or as a parameter. ${IMPORT_CURE}`),
  ...refusals('external_function', `Write the function out in the equations. ${IMPORT_CURE}`),
  ...refusals(
    'load_params_and_steady_state homotopy_setup',
    `Give the final values as assignments and in initval. ${IMPORT_CURE}`,
  ),
  ...refusals('sigma_e', `Give the covariances in a shocks block. ${IMPORT_CURE}`),
  ...refusals('change_type', `Edit the declarations themselves. ${IMPORT_CURE}`),
  ...refusals('model_remove model_replace var_remove', 'Edit the declarations and equations themselves.'),
  ...refusals(
    'var_model trend_component_model var_expectation_model pac_model pac_target_info',
    'Write the expectations out as equations.',
  ),
]);

/** Operators of the model block that are not supported. */
export const REFUSED_OPERATORS: ReadonlyMap<string, string> = new Map([
  ...refusals('diff adl', `Write the lags out. ${IMPORT_CURE}`),
  ...refusals('var_expectation pac_expectation pac_target_nonstationary', 'Write the expectation out.'),
]);

export function describeRefusal(what: string, cure: string): string {
  return `${what} is not supported, and skipping it would change the model. ${cure}`;
}
