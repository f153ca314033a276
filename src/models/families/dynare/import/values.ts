import { unlessRefused } from '../../../../runtime/errors.js';
import type { Matrix } from '../../../../numerics/linear-algebra.js';
import { evaluate } from '../../../expressions/evaluate.js';
import { parseExpression } from '../../../expressions/parse.js';
import type { MatlabFiles } from '../syntax/matlab-files.js';
import { namesUsed } from '../syntax/matlab.js';
import { Scanner, type Statement } from '../syntax/statements.js';
import type { Answer } from './answer.js';
import { blocksOf, type Survey } from './survey.js';

/** Writes Dynare's values, as the file's own formulas where those give them, and else as numbers. */
export class Values {
  readonly assignments: string[] = [];
  /** The parameters whose values MATLAB computed. */
  readonly frozen: string[] = [];
  /** The parameters that were read in computing what is now a number. */
  readonly read = new Set<string>();
  private readonly known = new Map<string, number>();
  /** Name → the last formula that a shocks block has for its size. */
  private readonly sizes = new Map<string, { readonly power: 1 | 2; readonly formula: Statement }>();

  constructor(
    survey: Survey,
    private readonly answer: Answer,
    files: MatlabFiles,
  ) {
    this.readSizes(survey);
    this.readMatlab(survey.matlab, files);
    const last = new Map<string, Statement>();
    for (const { name, statement } of survey.assignments) {
      if (last.has(name)) this.noteReads(last.get(name)!, name);
      last.delete(name);
      last.set(name, statement.from(statement.text.indexOf('=') + 1));
    }
    for (const name of [
      ...[...answer.parameters.keys()].filter((other) => !last.has(other)),
      ...last.keys(),
    ]) {
      const value = answer.parameters.get(name) ?? NaN;
      if (!Number.isFinite(value)) continue;
      const formula = this.formulaFor(value, last.get(name), name);
      if (formula === undefined) this.frozen.push(name);
      this.assignments.push(`${name} = ${formula ?? value}`);
      this.known.set(name, value);
    }
  }

  /** The lines of a shocks block. */
  moments(names: readonly string[], covariance: Matrix): string[] {
    const deviations = covariance.map((row, at) => Math.sqrt(row[at]));
    return covariance.flatMap((row, at) => {
      const size = this.sizes.get(names[at]);
      const formula = size && this.formulaFor(deviations[at] ** size.power, size.formula);
      if (!(deviations[at] > 0) && !formula) return [];
      const own = formula && size.power === 2 ? ` = ${formula}` : `; stderr ${formula ?? deviations[at]}`;
      const links = row.slice(0, at).flatMap((value, other) => {
        const correlation = Math.max(-1, Math.min(1, value / deviations[at] / deviations[other]));
        return value === 0 ? [] : [`corr ${names[other]}, ${names[at]} = ${correlation}`];
      });
      return [`var ${names[at]}${own}`, ...links];
    });
  }

  private formulaFor(value: number, formula: Statement | undefined, own?: string): string | undefined {
    if (!formula) return undefined;
    const text = formula.text.trim();
    const found = unlessRefused(() => evaluate(parseExpression(text), (name) => this.known.get(name) ?? NaN));
    if (found !== undefined && Math.abs(found - value) <= 1e-12 * Math.abs(value)) return text;
    this.noteReads(formula, own);
    return undefined;
  }

  private noteReads(code: Statement, apartFrom?: string): void {
    for (const name of namesUsed(code))
      if (name !== apartFrom && this.answer.parameters.has(name)) this.read.add(name);
  }

  /** Scripts see the parameters too, and functions only what they are passed. */
  private readMatlab(lines: readonly Statement[], files: MatlabFiles): void {
    const [pending, seen] = [[...lines], new Set<string>()];
    for (const code of pending) {
      this.noteReads(code, /^set_param_value\s*\(\s*'(\w+)'[^;\n]*;?\s*$/.exec(code.text)?.[1]);
      for (const name of [...namesUsed(code), ...(/\brun\W+([\w/]+)/.exec(code.text)?.slice(1) ?? [])]) {
        const script = seen.has(name) ? undefined : files.code(name, code);
        seen.add(name);
        if (script && !/^\s*function\b/.test(script.text))
          pending.push(new Scanner(script).take(script.text.length));
      }
    }
  }

  private readSizes(survey: Survey): void {
    let heading: string | undefined;
    for (const statement of blocksOf(survey, 'shocks').flatMap(({ body }) => body)) {
      const [start = '', name, sign] = /^(?:var\s+(\w+)\s*(=|$)|stderr\b)/i.exec(statement.text) ?? [];
      const formula = statement.from(start.length);
      if (start === '') this.noteReads(statement);
      else if (sign === '=') this.sizes.set(name, { power: 2, formula });
      else if (sign === '') heading = name;
      else if (heading) this.sizes.set(heading, { power: 1, formula });
    }
    for (const { body } of blocksOf(survey, 'initval'))
      for (const line of body)
        if (this.answer.shocks.includes(line.text.split(/\W/, 1)[0])) this.noteReads(line);
  }
}
