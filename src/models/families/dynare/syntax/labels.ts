// What figures call a variable or a shock. A figure holds plain text, so a TeX name is written in Unicode.
const GREEK_NAMES =
  'alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau upsilon phi chi psi omega';
const SIGNS = new Map<string, string>([
  ...GREEK_NAMES.split(' ').flatMap((name, at): [string, string][] => {
    const letter = String.fromCodePoint(0x3b1 + at);
    return [
      [name, letter],
      [`var${name}`, letter],
      [name[0].toUpperCase() + name.slice(1), letter.toUpperCase()],
    ];
  }),
  ...Object.entries({ ast: '*', star: '*', cdot: '·', times: '×', ell: 'ℓ', infty: '∞', prime: '′' }),
  ...Object.entries({ log: 'log ', ln: 'ln ', exp: 'exp ' }),
]);
const ACCENTS = new Map(
  Object.entries({ hat: '\u0302', tilde: '\u0303', bar: '\u0304', overline: '\u0304', dot: '\u0307' }),
);
const STYLES =
  /\\(?:math(?:rm|it|bf|cal|bb|sf)|text(?:rm|it|bf)?|operatorname|boldsymbol|left|right|rm|cal)(?![a-z])\s*/gi;

/** Gives nothing for a name with a command that has no plain form. */
function plainTex(tex: string): string | undefined {
  const plain = tex
    .replaceAll(STYLES, '')
    .replaceAll(/\\([a-z]+)\s*/gi, (command, name: string) => SIGNS.get(name) ?? command)
    .replaceAll(
      /\\(?:wide)?(hat|tilde|bar|overline|dot)[\s{]*(\p{L})/gu,
      (_, accent: string, letter: string) => letter + ACCENTS.get(accent)!,
    )
    .replaceAll(/\\[,;: ]/g, ' ')
    .replaceAll(/\\([_%&#])|[{}$]/g, '$1')
    .replaceAll('^*', '*');
  return plain.includes('\\') ? undefined : plain.trim();
}

/** Gives the long name, the TeX name, or the one with the other in brackets. */
export function labelFrom(longName: string = '', texName: string = ''): string | undefined {
  const long = longName
    .replaceAll(/\$[^$]*\$/g, (tex) => plainTex(tex) ?? tex)
    .replaceAll(/\s+/g, ' ')
    .trim();
  const symbol = plainTex(texName);
  return (long && symbol && long !== symbol ? `${long} (${symbol})` : long || symbol) || undefined;
}
