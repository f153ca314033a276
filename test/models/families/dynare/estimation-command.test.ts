import { relative, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { planEstimation } from '../../../../src/estimation/plan.js';
import { estimate, loadModel } from '../../../../src/index.js';
import { scratchFolder } from '../../../support/folders.js';

/** Every option that the grammar of Dynare 6 gives to `estimation`. */
const OPTIONS =
  `datafile nobs first_obs prefilter presample lik_algo lik_init nograph posterior_nograph nodisplay
  graph_format conf_sig mh_conf_sig mh_replic mh_drop mh_jscale mh_tune_jscale mh_tune_guess optim mh_init_scale
  mh_init_scale_factor mode_file mode_compute additional_optimizer_steps mode_check mode_check_neighbourhood_size
  mode_check_symmetric_plots mode_check_number_of_points prior_trunc mh_posterior_mode_estimation mh_nblocks
  load_mh_file load_results_after_load_mh loglinear logdata nodecomposition nodiagnostic bayesian_irf relative_irf
  dsge_var dsge_varlag irf tex forecast smoother moments_varendo contemporaneous_correlation filtered_vars
  conditional_likelihood fast_kalman_filter kalman_algo kalman_tol diffuse_kalman_tol xls_sheet xls_range
  filter_step_ahead solve_algo constant noconstant mh_recover mh_initialize_from_previous_mcmc
  mh_initialize_from_previous_mcmc_directory mh_initialize_from_previous_mcmc_record
  mh_initialize_from_previous_mcmc_prior diffuse_filter plot_priors order aim_solver partial_information
  filter_covariance updated_covariance filter_decomposition smoothed_state_uncertainty smoother_redux
  selected_variables_only conditional_variance_decomposition cova_compute irf_shocks sub_draws sylvester
  sylvester_fixed_point_tol lyapunov lyapunov_fixed_point_tol lyapunov_doubling_tol dr dr_cycle_reduction_tol
  dr_logarithmic_reduction_tol dr_logarithmic_reduction_maxiter analytic_derivation ar endogenous_prior
  use_univariate_filters_if_singularity_is_detected qz_zero_threshold taper_steps geweke_interval raftery_lewis_qrs
  raftery_lewis_diagnostics brooks_gelman_plotrows mcmc_jumping_covariance irf_plot_threshold
  posterior_max_subsample_draws consider_all_endogenous consider_all_endogenous_and_auxiliary consider_only_observed
  number_of_particles particle_filter_options resampling resampling_threshold resampling_method filter_algorithm
  nonlinear_filter_initialization cpf_weights proposal_approximation distribution_approximation dirname huge_number
  silent_optimizer proposal_distribution no_posterior_kernel_density posterior_sampling_method
  posterior_sampler_options keep_kalman_algo_if_singularity_is_detected use_penalized_objective_for_hessian
  rescale_prediction_error_covariance analytical_girf irf_in_percent emas_girf emas_drop emas_tolf emas_max_iter
  stderr_multiples diagonal_only no_init_estimation_check_first_obs heteroskedastic_filter`.split(/\s+/);
const HONOURED =
  'datafile nobs first_obs prefilter presample lik_init loglinear logdata xls_sheet diffuse_filter order mode_file'.split(
    ' ',
  );
const REFUSED =
  'dsge_var conditional_likelihood xls_range partial_information endogenous_prior heteroskedastic_filter'.split(
    ' ',
  );

function modFile(options, size = 'inv_gamma_pdf, 1, 2') {
  const folder = scratchFolder({
    'y.csv': 'y\n0.3\n1.1\n0.4\n-0.6\n-1.2\n0.1\n0.8\n1.5\n0.2\n-0.4\n',
    'ar.mod': `var y; varexo e; parameters rho; rho = 0.5;
      model(linear); y = rho*y(-1) + e; end; shocks; var e; stderr 1; end;
      estimated_params; rho, beta_pdf, 0.5, 0.2; stderr e, ${size}; end;
      varobs y; estimation(datafile='y.csv', ${options});`,
  });
  return join(folder, 'ar.mod');
}

describe("an option of Dynare 6's estimation", () => {
  it('is named in a note, unless it is honoured or refused', () => {
    const others = OPTIONS.filter((name) => !HONOURED.includes(name) && !REFUSED.includes(name));
    const model = loadModel(modFile(`order=1, ${others.map((name) => `${name}=2`).join(', ')}`));
    const named = model.estimation.notes.join(' ').split(/\W+/);
    expect(others.filter((name) => !named.includes(name))).toEqual([]);
    expect(HONOURED.filter((name) => named.includes(name))).toEqual([]);
    expect(model.notes.join()).not.toContain('passed over');
  });

  it.each(REFUSED)('%s is refused by name', async (name) => {
    await expect(async () => planEstimation(modFile(name))).rejects.toThrow(`${name} is not supported`);
  });

  it('that could change the estimates has a note of its own', async () => {
    expect((await planEstimation(modFile('prior_trunc=0.05, mode_compute=0'))).notes).toEqual([
      expect.stringContaining('prior_trunc=0.05 is passed over: the priors keep their tails'),
      expect.stringContaining('mode_compute=0'),
    ]);
  });
});

it.each([
  ['inv_gamma_pdf', 'as in Dynare 6'],
  ['inv_gamma2_pdf', 'where Dynare adds the shift'],
])('a shifted %s has the mean that the file states', async (shape, note) => {
  const { problem, notes } = await planEstimation(modFile('order=1', `${shape}, 1, 0.1, 0.4`));
  const { logDensity } = problem.parameters[1].prior;
  let mean = 0;
  for (let value = 0.4005; value < 5; value += 0.001) mean += value * Math.exp(logDensity(value)) * 0.001;
  expect(mean).toBeCloseTo(1, 5);
  expect(notes).toEqual([expect.stringContaining(note)]);
});

it('a file with lik_init=2 is estimated by a relative path', async () => {
  const { logPosterior } = await estimate(`./${relative('.', modFile('lik_init=2'))}`, { threads: 1 });
  expect(logPosterior).toBeCloseTo(-11.811, 3);
});
