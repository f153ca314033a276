// A sparse model of a central bank's size: New Keynesian open economies that trade, each with its own parameters.

/** Static: n, mc, ex, im, balance. Backward: k, r, y, b, a, g. Forward: lambda, q, rk, s. Both: c, inv, pi, w, d. */
const VARIABLES = 'c lambda r pi w n k inv q rk y mc a g d ex im s b balance';

const EQUATIONS = `
  lambda# = d#/(c# - habit#*c#(-1)) - beta*habit#*d#(+1)/(c#(+1) - habit#*c#);
  lambda# = beta*lambda#(+1)*r#/pi#(+1);
  lambda# = lambda#(+1)*exp(-premium*b#)*s#(+1)/s#;
  q# = beta*lambda#(+1)/lambda#*(rk#(+1) + (1 - delta)*q#(+1));
  1 = q#*(1 - kappa#/2*(inv#/inv#(-1) - 1)^2 - kappa#*(inv#/inv#(-1) - 1)*inv#/inv#(-1))
    + beta*lambda#(+1)/lambda#*q#(+1)*kappa#*(inv#(+1)/inv# - 1)*(inv#(+1)/inv#)^2;
  k# = (1 - delta)*k#(-1) + (1 - kappa#/2*(inv#/inv#(-1) - 1)^2)*inv#;
  y# = a#*k#(-1)^alpha#*n#^(1 - alpha#);
  rk# = alpha#*mc#*y#/k#(-1);
  w# = (1 - alpha#)*mc#*y#/n#;
  rigidity#*(pi#/pi#(-1)^indexation - 1) = 1 - epsilon + epsilon*mc#
    + beta*rigidity#*lambda#(+1)/lambda#*(pi#(+1)/pi#^indexation - 1)*y#(+1)/y#;
  rigidity#*(w#/w#(-1) - 1) = epsilon*(n#/(lambda#*w#) - 1) + beta*rigidity#*(w#(+1)/w# - 1);
  r# = r#(-1)^smoothing*(pi#^hawkishness*(y#/y#(-1))^0.2/beta)^(1 - smoothing)*exp(e_r#);
  y# = c# + inv# + g# + ex# - s#*im#;
  im# = openness#*s#^(-elasticity)*y#;
  ex# = s#^elasticity*(0.5*im<1> + 0.3*im<-1> + 0.2*im<7>);
  b# = b#(-1)*s#/s#(-1)/beta + ex# - s#*im#;
  balance# = (ex# - s#*im#)/y#;
  log(a#) = persistence*(0.97*log(a#(-1)) + 0.03*log(a<1>(-1))) + e_a#;
  log(g#) = 0.9*log(g#(-1)) + 0.1*log(0.5) + e_g#;
  log(d#) = 0.8*log(d#(-1)) + e_d#;`;

const COMMON = {
  beta: 0.99,
  delta: 0.025,
  epsilon: 6,
  indexation: 0.4,
  smoothing: 0.8,
  hawkishness: 1.7,
  elasticity: 1.5,
  premium: 0.01,
  persistence: 0.95,
};

/** Each country's lies between these. */
const RANGES = {
  habit: [0.5, 0.8],
  kappa: [2, 6],
  alpha: [0.28, 0.36],
  rigidity: [40, 120],
  openness: [0.15, 0.35],
};

/** Round figures, from which the steady state must be found. */
const GUESSES = `c#=1.5; lambda#=0.7; r#=1.01; pi#=1; w#=1.5; n#=1; k#=20; inv#=0.5; q#=1; rk#=0.035; y#=2.5; mc#=0.8;
  a#=1; g#=0.5; d#=1; ex#=0.6; im#=0.6; s#=1;`;

/** The text of a `.mod` file of 20 variables and 4 shocks a country, without its commands. */
export function tradingEconomies(countries: number): string {
  // `#` is the country, and `<1>` the next in a ring.
  const forAll = (write: (country: number) => string): string =>
    Array.from({ length: countries }, (_, country) =>
      write(country)
        .replaceAll('#', `_${country}`)
        .replace(/<(-?\d+)>/g, (_, step) => `_${(country + countries + Number(step)) % countries}`),
    ).join('\n');
  const own = (names: readonly string[]): string => forAll(() => names.map((name) => `${name}#`).join(' '));
  const calibration = (country: number): string =>
    Object.entries(RANGES)
      .map(([name, [least, most]], at) => {
        const share = ((country + 1) * Math.sqrt(at + 2.5)) % 1;
        return `${name}# = ${(least + share * (most - least)).toFixed(4)};`;
      })
      .join(' ');
  const shocks = ['e_a', 'e_g', 'e_d', 'e_r'];
  return [
    `var ${own(VARIABLES.split(' '))};`,
    `varexo ${own(shocks)};`,
    `parameters ${Object.keys(COMMON).join(' ')} ${own(Object.keys(RANGES))};`,
    ...Object.entries(COMMON).map(([name, value]) => `${name} = ${value};`),
    forAll(calibration),
    `model;${forAll(() => EQUATIONS)}\nend;`,
    `initval;\n${forAll(() => GUESSES)}\nend;`,
    `shocks;\n${forAll(() => shocks.map((name) => `var ${name}#; stderr 0.005;`).join(' '))}\nend;\n`,
  ].join('\n');
}

/** The same for a linear model of 4 variables a country. It has no steady state to find, on which Dynare spends most. */
export function linearEconomies(countries: number): string {
  const each = (write: (own: number, next: number, far: number) => string): string =>
    Array.from({ length: countries }, (_, at) => write(at, (at + 1) % countries, (at + 17) % countries)).join(
      '\n',
    );
  const slope = (country: number): string => (0.1 + 0.2 * (((country + 1) * Math.SQRT2) % 1)).toFixed(4);
  const equations = each(
    (i, j, k) => `
      y${i} = 0.6*y${i}(+1) + 0.4*y${i}(-1) - ${slope(i)}*(r${i} - p${i}(+1)) + 0.02*(y${j} - y${i}) + u${i};
      p${i} = 0.7*p${i}(+1) + 0.28*p${i}(-1) + ${slope(k)}*y${i} + 0.01*p${k};
      r${i} = 1.8*p${i} + 0.3*y${i};
      u${i} = 0.8*u${i}(-1) + 0.05*u${j}(-1) + e${i};`,
  );
  return [
    `var ${each((i) => `y${i} p${i} r${i} u${i}`)};`,
    `varexo ${each((i) => `e${i}`)};`,
    `model(linear);${equations}\nend;`,
    `shocks;\n${each((i) => `var e${i}; stderr 1;`)}\nend;\n`,
  ].join('\n');
}
