import { printable } from '../document/text.js';

// All that is written here is ASCII, and is set by plain pdflatex in any font encoding, with no package.

function pairs(characters: string, commands: string, wrap: (command: string) => string): [string, string][] {
  const list = commands.trim().split(/\s+/);
  return [...characters].map((character, index) => [character, wrap(list[index])]);
}

const asMath = (command: string): string => `\\ensuremath{\\${command}}`;
const asText = (command: string): string => `\\${command}{}`;
const asItIs = (text: string): string => text;

const CYRILLIC = pairs(
  'абвгґдеёєжзиіїйклмнопрстуфхцчшщъыьэюя',
  "a b v g g d e yo ye zh z i i yi j k l m n o p r s t u f kh ts ch sh shch ' y ' e yu ya",
  asItIs,
);

const REPLACEMENTS: ReadonlyMap<string, string> = new Map([
  ...pairs('#%&_{}', '# % & _ { }', (character) => `\\${character}`),
  // After \\ a bracket or a star would be read as its argument.
  ...pairs('[]*', '[ ] *', (character) => `{${character}}`),
  ...pairs('\\^~<>|', 'textbackslash textasciicircum textasciitilde textless textgreater textbar', asText),
  ...pairs('"`', '34 18', (code) => `{\\usefont{OT1}{cmtt}{m}{n}\\char${code}}`),
  ...pairs(
    '–—‘’“”…¡¿',
    'textendash textemdash textquoteleft textquoteright textquotedblleft textquotedblright dots textexclamdown textquestiondown',
    asText,
  ),
  ...pairs('ßæÆœŒøØłŁı', 'ss ae AE oe OE o O l L i', asText),
  ...pairs('đĐðÐþÞ€', 'd D d D th Th EUR', asItIs),
  ...pairs(
    'αβγδεϵζηθϑικλμµνξπϖρϱσςτυφϕχψωΓΔΘΛΞΠΣΥΦΨΩ',
    `alpha beta gamma delta varepsilon epsilon zeta eta theta vartheta iota kappa lambda mu mu nu xi pi varpi rho
     varrho sigma varsigma tau upsilon varphi phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi
     Psi Omega`,
    asMath,
  ),
  ...pairs('ΑΒΕΖΗΙΚΜΝΟΡΤΧο', 'A B E Z H I K M N O P T X o', asItIs),
  ...pairs(
    '±×÷·•≤≥≠≈∞→←↔↑↓∂∑∆√∈†‡§¶ℓ',
    `pm times div cdot bullet leq geq neq approx infty rightarrow leftarrow leftrightarrow uparrow downarrow
     partial Sigma Delta surd in dagger ddagger mathsection mathparagraph ell`,
    asMath,
  ),
  ...pairs('−°′⁄', "- {}^\\circ {}' /", (formula) => `\\ensuremath{${formula}}`),
  ...pairs('⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻', '0 1 2 3 4 5 6 7 8 9 + -', (sign) => `\\ensuremath{{}^{${sign}}}`),
  ...pairs('₀₁₂₃₄₅₆₇₈₉₊₋ₜ', '0 1 2 3 4 5 6 7 8 9 + - t', (sign) => `\\ensuremath{{}_{${sign}}}`),
  // In text these two would come from a font that is often there as a bitmap alone.
  ['$', '\\ensuremath{\\$}'],
  ['£', '\\ensuremath{\\mathsterling}'],
  ...CYRILLIC,
  ...CYRILLIC.map(([letter, latin]): [string, string] => [
    letter.toUpperCase(),
    latin[0].toUpperCase() + latin.slice(1),
  ]),
]);

const ACCENTS: ReadonlyMap<string, string> = new Map(
  pairs(
    '\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327\u0328',
    '` \' ^ ~ = u . " r H v d c c c',
    (accent) => `\\${accent}`,
  ),
);

const MATH_ACCENTS: ReadonlyMap<string, string> = new Map(
  pairs('\u0301\u0302\u0303\u0304\u0307\u0308', 'acute hat tilde bar dot ddot', (accent) => `\\${accent}`),
);

const CHARACTER = /\P{M}\p{M}*|\p{M}/gu;

/** Plain text as LaTeX. Cyrillic is transliterated, and what pdflatex has no glyph for shows its code point. */
export function escapeLatex(text: string): string {
  return printable(text)
    .normalize('NFC')
    .replaceAll(/(?<=^|[\s(]|\de)-(?=\d)/g, '−')
    .replaceAll(CHARACTER, latexCharacter)
    .replaceAll(/([-',])(?=\1)/g, '$1{}');
}

/** About how wide the text is once set, in widths of a digit. */
export function latexWidth(text: string): number {
  const glyphs = escapeLatex(text)
    .replaceAll(/\\ensuremath|\\usefont\{OT1\}\{cmtt\}\{m\}\{n\}/g, '')
    .replaceAll(/\\(?:[a-zA-Z]+|.)/g, 'X')
    .replaceAll(/[{}]/g, '');
  const count = (pattern: RegExp): number => glyphs.match(pattern)?.length ?? 0;
  return glyphs.length + 0.5 * count(/[A-Zmw+=@]/g) - 0.3 * count(/[ .,:;()[\]fijlrt-]/g);
}

function latexCharacter(character: string): string {
  const known = REPLACEMENTS.get(character);
  if (known !== undefined) return known;
  if (/^[ -~]$/.test(character)) return character;

  const plainer = character.normalize('NFKD');
  const [base, ...marks] = plainer;
  if (marks.length > 0 && marks.every((mark) => /\p{M}/u.test(mark))) {
    return marks.reduce(addAccent, latexCharacter(base));
  }
  if (plainer !== character) return plainer.replaceAll(CHARACTER, latexCharacter);
  return /\p{Cf}/u.test(character) ? '' : codePoint(character);
}

function addAccent(base: string, mark: string): string {
  const formula = base.startsWith('\\ensuremath');
  const accent = (formula ? MATH_ACCENTS : ACCENTS).get(mark);
  if (accent && formula) return `\\ensuremath{${accent}{${base}}}`;
  if (accent && /^[a-zA-Z]$/.test(base)) return `${accent}{${base}}`;
  return base + codePoint(mark);
}

function codePoint(character: string): string {
  return `{[}U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}{]}`;
}
