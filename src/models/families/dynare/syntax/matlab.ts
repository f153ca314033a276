import { describeRefusal } from './keywords.js';
import { withoutQuoted } from './source.js';
import type { Statement } from './statements.js';

const CONTROL_WORD =
  /(?:^|[;,])[ \t]*(if|for|parfor|while|switch|try|end(?:if|for|while|switch)?)\b(?![ \t]*[)\]}:,+-])/g;
const CHANGES_MODEL = /\bset_param_value\b|\bM_\.(?:params|Sigma_e|H)\b(?=(?:\([^=\n]{0,200}\))?\s*=(?!=))/;
const ASSIGNS_UNSEEN =
  /(?:^|[;,]|\b(?:else|try)\b)[ \t]*(?:load|run|source|eval|evalc|evalin|assignin)\b(?![ \t]*[=,)\]}])/;
/** A name or a field, a comparison, a bracket or an equals sign. */
const TOKEN = /\.?[A-Za-z_]\w*|[=<>~!]=|[()[\]{}=]/g;

/** By how much a line of MATLAB changes the number of open conditions and loops. */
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

export function refuseChangesToModel(line: Statement): void {
  const found = CHANGES_MODEL.exec(line.text);
  if (!found) return;
  const cure = 'Use a plain assignment or a shocks block.';
  throw line.error(describeRefusal(`setting values in MATLAB through ${found[0]}`, cure), found.index);
}
