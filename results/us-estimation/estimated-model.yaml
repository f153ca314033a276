# fgr2015-us.yaml, at the posterior mode.
# imm(1) on 1959Q2 to 2013Q4 gives a log-likelihood of -2157.390449.

equations: equations/fgr2015.mod
parameters:
  beta: 0.9996289076867089
  h: 0.9641876288275995
  alpha: 0.0991827078567736
  kappa: 14.706723708375337
  chi: 0
  theta_p: 0.8240895805106527
  pi_target: 1.0052902098953167
  rho_d: 0.9872863343901752
  rho_phi: 0
  rho_g: 0.9711786307651746
  sigma_g: 0.0737734207138941
  sigma_xi: 0.001493017720893152
  hawkish_stay: 0.8665993762754826
  dovish_stay: 0.7215509199070557
  gamma_hawkish: 2.9631495953627502
  gamma_dovish: 0.39588356138757724
  gamma_r_hawkish: 0.8844110668865298
  gamma_r_dovish: 0.7176127318347899
  gamma_y_hawkish: 0.5268568212446425
  gamma_y_dovish: 0.17620959673489645
  high_stay: 0.9488376836963023
  low_stay: 0.9696380029203432
  sigma_d_high: 0.13451221806338975
  sigma_d_low: 0.054758622857487234
  sigma_phi_high: 1.711755307157199
  sigma_phi_low: 0.9345302467610297
  sigma_mu_high: 0.008240423129529977
  sigma_mu_low: 0.005117176186038802
  sigma_a_high: 0.012677250730885856
  sigma_a_low: 0.010134010665252003
chains:
  policy:
    transition:
      - [hawkish_stay, 1 - hawkish_stay]
      - [1 - dovish_stay, dovish_stay]
    regimes:
      hawkish:
        gamma_pi: gamma_hawkish
        gamma_r: gamma_r_hawkish
        gamma_y: gamma_y_hawkish
      dovish:
        gamma_pi: gamma_dovish
        gamma_r: gamma_r_dovish
        gamma_y: gamma_y_dovish
  volatility:
    transition:
      - [high_stay, 1 - high_stay]
      - [1 - low_stay, low_stay]
    regimes:
      high:
        sigma_d: sigma_d_high
        sigma_phi: sigma_phi_high
        sigma_mu: sigma_mu_high
        sigma_a: sigma_a_high
      low:
        sigma_d: sigma_d_low
        sigma_phi: sigma_phi_low
        sigma_mu: sigma_mu_low
        sigma_a: sigma_a_low
expansion: regimes
