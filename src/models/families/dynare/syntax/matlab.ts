import { describeRefusal, IMPORT_CURE } from './keywords.js';
import { blankQuoted, joinContinued, withoutQuoted } from './source.js';
import type { Statement } from './statements.js';

const CONTROL_WORD =
  /(?:^|[;,])[ \t]*(if|for|parfor|while|switch|try|end(?:if|for|while|switch)?)\b(?![ \t]*[)\]}:,+-])/g;
const CHANGES_MODEL = new RegExp(
  [
    String.raw`\bset_(?:param|shock_stderr)_value\b`,
    String.raw`\b(?:M_(?:\.(?:params|Sigma_e|H|Correlation_matrix))?|oo_\.(?:exo_)?steady_state|options_\.(?:loglinear|partial_information))\b(?=(?:\([^\n;]{0,200}\))?\s*=(?!=))`,
    String.raw`\bM_(?:\.params)?(?=(?:\s*,[\w\s,.~]{0,200})?\]\s*=(?!=))`,
  ].join('|'),
);
const SETS_VALUES = /\bset_(?:param|shock_stderr)_value\b|\bM_\.(?:params|Sigma_e|H)\b[^=\n]{0,200}=(?!=)/;
const SETS_ESTIMATION = new RegExp(
  [
    String.raw`\b(?:options_\.(?:datafile|first_obs|nobs|presample|prefilter|lik_init|loglinear|logdata|Harvey_scale_factor|endogenous_prior|prior_restrictions)|estim_params_\.\w+)\b[^=;\n]{0,200}=(?!=)`,
    // Dynare's own statements that look like MATLAB.
    String.raw`^(?:(?:std|corr)\s*\([\w\s,]*\)|\[[\w\s,]*\])\.prior\b`,
    String.raw`^data\s*\(\s*(?:file|series|first_obs|last_obs|nobs|xls_sheet|xls_range)\s*=(?!=)`,
  ].join('|'),
);
const CALLED_BY_TEXT = /\b(?:feval|evalc?|run)\s*\(\s*['"]([A-Za-z]\w{0,62})\b/g;
const ASSIGNS_UNSEEN =
  /(?:^|[;,]|\b(?:else|try)\b)[ \t]*(?:load|run|source|eval|evalc|evalin|assignin|v2struct|struct2vars|unpack)\b(?![ \t]*[=,)\]}])/;
/** A name or a field, a comparison, a bracket or an equals sign. */
const TOKEN = /\.?[A-Za-z_]\w*|[=<>~!]=|[()[\]{}=]/g;
/** Octave's `n++` and `n--`. */
const STEP = /(?:\+\+|--)\s*$/;

/** The amount by which a line of MATLAB changes the number of open conditions and loops. */
export function nestingChange(line: Statement): number {
  const found = [...withoutQuoted(line.text).matchAll(CONTROL_WORD)];
  return found.reduce((change, [, word]) => change + (word.startsWith('end') ? -1 : 1), 0);
}

/** The names that a line of MATLAB may give new values: those that stand before an equals sign outside brackets. */
export function namesAssigned(line: Statement): string[] {
  const assigned: string[][] = [];
  const open: string[] = [];
  let targets: string[] = [];
  for (const [token] of withoutQuoted(line.text)
    .replace(/\b(?:par)?for\s*\(/g, ' ')
    .replace(STEP, '=')
    .matchAll(TOKEN)) {
    const isName = /^[A-Za-z_]/.test(token);
    if (open.length === 0) {
      if (token === '=') assigned.push(targets);
      if (isName) targets = [token];
      else if (token === '=' || token === '[') targets = [];
    } else if (isName && open.length === 1 && open[0] === '[') targets.push(token);
    if ('([{'.includes(token)) open.push(token);
    if (')]}'.includes(token)) open.pop();
  }
  return assigned.flat();
}

/** Whether a line of MATLAB can set variables that it does not name. */
export function mayAssignAnyName(line: Statement): boolean {
  return ASSIGNS_UNSEEN.test(withoutQuoted(line.text));
}

/** Whether a line of MATLAB changes an estimation that follows, in a way that the first solved model does not show. */
export function reachesEstimation({ text }: Statement, isSolved: boolean): boolean {
  const joined = joinContinued(text);
  return SETS_ESTIMATION.test(joined) || (isSolved && SETS_VALUES.test(joined));
}

export function refuseChangesToModel(line: Statement): void {
  const found = CHANGES_MODEL.exec(joinContinued(line.text));
  if (!found) return;
  const cure = `Use a plain assignment or a shocks block. ${IMPORT_CURE}`;
  throw line.error(describeRefusal(`setting values in MATLAB through ${found[0]}`, cure), found.index);
}

/** The names of the functions, scripts and variables that some MATLAB reads. */
export function namesUsed({ text }: Statement): string[] {
  const written = withoutQuoted(text).match(/(?<![\w.])[A-Za-z]\w{0,62}\b(?!\s*=[^=])/g) ?? [];
  return [...written, ...[...text.matchAll(CALLED_BY_TEXT)].map(([, name]) => name)];
}

/** The starts and ends of the pieces between the commas and semicolons that stand outside quotes and brackets. */
export function splitOutsideBrackets(text: string): [number, number][] {
  const cuts = [-1];
  let depth = 0;
  for (const { 0: sign, index } of blankQuoted(text).matchAll(/[()[\]{},;]/g)) {
    if ('([{'.includes(sign)) depth++;
    else if (')]}'.includes(sign)) depth = Math.max(0, depth - 1);
    else if (depth === 0) cuts.push(index);
  }
  return cuts.flatMap((cut, at): [number, number][] => {
    const end = cuts[at + 1] ?? text.length;
    const piece = text.slice(cut + 1, end).trimStart();
    return piece === '' ? [] : [[end - piece.length, end]];
  });
}

/** Whether a semicolon after this text would be part of an array or of a text, and so end no statement. */
export function endsInBracketsOrQuotes(text: string): boolean {
  const bare = withoutQuoted(text).replaceAll("''", '');
  const count = (pattern: RegExp): number => bare.match(pattern)?.length ?? 0;
  return count(/[([{]/g) > count(/[)\]}]/g) || /"|(?<![\w)\]}.'])'/.test(bare);
}

export function splitStatements(line: Statement): Statement[] {
  return splitOutsideBrackets(line.text).map(([start, end]) => line.from(start, end));
}

export interface LiteralCall {
  readonly target?: string;
  readonly name: string;
  readonly words: readonly string[];
}

/** A call whose arguments are all text, as in `load values`, `s = load('values.mat')` or a bare name. */
export function literalCall({ text }: Statement): LiteralCall | undefined {
  const [head, target, name] = /^(?:(\w+)\s*=\s*)?([A-Za-z]\w*)/.exec(text) ?? [];
  if (head === undefined) return undefined;
  const rest = text.slice(head.length).trim();
  const unquote = (word: string): string => word.replace(/^(['"])(.*)\1$/, '$2');
  if (/^\(.*\)$/.test(rest)) {
    const words = splitOutsideBrackets(rest.slice(1, -1)).map(([from, to]) =>
      rest.slice(from + 1, to + 1).trim(),
    );
    const areLiteral = words.every((word) => /^(?:'[^']*'|"[^"]*")$/.test(word));
    return areLiteral ? { target, name, words: words.map(unquote) } : undefined;
  }
  if (rest !== '' && (target || !/^\s+[\w'"./\\-]/.test(text.slice(head.length)))) return undefined;
  return { target, name, words: (rest.match(/'[^']*'|"[^"]*"|\S+/g) ?? []).map(unquote) };
}
