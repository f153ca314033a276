/**
 * Where the parameters of a switching regression stand, by name. One that does not switch has the same name in
 * every regime. This is all that an estimation needs to find starting values, and to put the regimes in order.
 */
export interface RegressionLayout {
  readonly regimes: readonly RegimeParameters[];
  /** Whether the locations are means, and not intercepts. */
  readonly hasMeans: boolean;
  /** How many lags of each observable the coefficients end with, the first observable's first. */
  readonly lags: number;
  /** [from][to], absent on the diagonal. */
  readonly transition: readonly (readonly (string | undefined)[])[];
}

export interface RegimeParameters {
  /** [observable] */
  readonly locations: readonly string[];
  /** [observable][regressor, then lag] */
  readonly coefficients: readonly (readonly string[])[];
  /** The rows of the covariance's Cholesky factor, each up to its diagonal. */
  readonly factor: readonly (readonly string[])[];
}

/** A regime's parameters, in the order in which they rank the regimes. */
export const namesInRegime = ({ locations, factor, coefficients }: RegimeParameters): string[] => [
  ...locations,
  ...factor.flat(),
  ...coefficients.flat(),
];

export function namesInLayout({ regimes, transition }: RegressionLayout): string[] {
  const lists = regimes.map(({ locations, coefficients, factor }) => [
    ...locations,
    ...coefficients.flat(),
    ...factor.flat(),
  ]);
  const byRole = lists[0].flatMap((_, role) => lists.map((names) => names[role]));
  return [...new Set(byRole), ...transition.flat().filter((name) => name !== undefined)];
}
