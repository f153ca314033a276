import { unlessRefused } from '../../../../runtime/errors.js';
import type { NamedArrays } from '../../../../runtime/files/mat-file.js';
import { quote, unknownName } from '../../../../runtime/names.js';
import { LIMITS } from '../../dsge/limits.js';
import type { Item } from './items.js';
import { describeRefusal, IMPORT_CURE, isHarmlessCommand } from './keywords.js';
import {
  literalCall,
  mayAssignAnyName,
  namesAssigned,
  namesUsed,
  nestingChange,
  refuseChangesToModel,
  splitStatements,
} from './matlab.js';
import type { MatlabFiles } from './matlab-files.js';
import type { Notes } from './notes.js';
import type { Source } from './source.js';
import { Scanner, type Statement } from './statements.js';
import type { Symbols } from './symbols.js';

const isFunctionFile = ({ text }: Source): boolean => /^\s*(?:function|classdef)\b/.test(text);

/**
 * Follows the MATLAB that needs no interpreter: plain arithmetic, `set_param_value`, `load`, and scripts made of
 * these. Of any other statement it records what may have changed, and refuses it if that is the model.
 */
export class MatlabReader {
  /** The number of open conditions and loops. */
  nesting = 0;
  private depth = 0;
  private readonly variables = new Set<string>();
  private readonly inspected = new Set<string>();

  constructor(
    private readonly items: Item[],
    private readonly files: MatlabFiles,
    private readonly symbols: Symbols,
    private readonly notes: Notes,
  ) {}

  readLine(line: Statement): void {
    for (const statement of splitStatements(line)) {
      this.nesting = Math.max(0, this.nesting + nestingChange(statement));
      // What follows in a script may never be run.
      if (this.depth > 0 && /^(?:return|function)\b/.test(statement.text)) this.nesting = Infinity;
      if (!this.follow(statement)) this.skip(statement);
      for (const name of namesAssigned(statement)) this.variables.add(name);
    }
  }

  private follow(statement: Statement): boolean {
    const call = literalCall(statement);
    const isCertain = this.nesting === 0;
    const move = /^(?:cd|addpath)\b(?!\s*=)/.exec(statement.text)?.[0];
    if (move) {
      this.files.move(move, isCertain ? call?.words : undefined);
      return false;
    }
    if (call?.name === 'run' && call.words.length === 1) return this.runScript(call.words[0], statement);
    if (!call && /^run\s*\(/.test(statement.text) && !this.variables.has('run'))
      throw statement.error(describeRefusal('a script whose name MATLAB computes', IMPORT_CURE));
    if (call?.words.length === 0 && !call.target) return this.runBareName(call.name, statement);
    if (!isCertain) return false;
    if (call?.name === 'load') return this.load(call.words, call.target, statement);
    return /^set_param_value\b/.test(statement.text) ? this.setParameter(statement) : this.assign(statement);
  }

  private runBareName(name: string, statement: Statement): boolean {
    if (this.variables.has(name) || this.symbols.has(name) || isHarmlessCommand(name)) return false;
    if (this.runScript(name, statement)) return true;
    if (this.files.code(name, statement)) return false;
    if (this.files.isLost) {
      throw statement.error(describeRefusal(`the script ${quote(name)}, which is not found,`, IMPORT_CURE));
    }
    this.items.push({ kind: 'all-unknown', statement });
    this.notes.remark(`there is no ${name}.m beside it, so ${quote(name)} is assumed to set no parameter.`);
    return false;
  }

  private runScript(name: string, caller: Statement): boolean {
    const source = this.files.code(name, caller);
    if (!source || isFunctionFile(source)) return false;
    if (++this.depth > LIMITS.macroNesting) throw caller.error('these scripts call one another without end.');
    const [scanner, { nesting }] = [new Scanner(source), this];
    while (scanner.nextWord() !== undefined) this.readLine(scanner.takeLine());
    this.nesting = nesting;
    this.depth--;
    return true;
  }

  private load(words: readonly string[], target: string | undefined, statement: Statement): boolean {
    const [file, ...wanted] = words.filter((word) => word !== '-mat');
    const all = file && wanted.every((name) => /^\w+$/.test(name)) ? this.files.arrays(file) : undefined;
    if (!all) return false;
    const chosen = [...all].filter(([name]) => wanted.length === 0 || wanted.includes(name.split('.')[0]));
    if (!target && chosen.some(([name]) => name.startsWith('M_.'))) {
      throw statement.error(describeRefusal("loading Dynare's M_ from a file", IMPORT_CURE));
    }
    const arrays: NamedArrays = new Map(
      chosen.map(([name, array]) => [target ? `${target}.${name}` : name, array]),
    );
    const names = target ? [target] : chosen.map(([name]) => name.split('.')[0]);
    this.items.push({ kind: 'unknown', statement, names }, { kind: 'load', statement, arrays });
    return true;
  }

  private setParameter(statement: Statement): boolean {
    const assignment = unlessRefused(() => statement.parse('SetParameter'));
    if (!assignment) return false;
    const { name, offset } = assignment.target;
    if (this.symbols.get(name)?.kind !== 'parameter') {
      throw statement.error(unknownName('parameter', name, this.symbols.names('parameter')), offset);
    }
    this.items.push({ kind: 'set-parameter', statement, ...assignment });
    return true;
  }

  private assign(statement: Statement): boolean {
    if (!/^[\w.]+\s*=/.test(statement.text) || /^(?:M|oo|options)_\b/.test(statement.text)) return false;
    const assignment = unlessRefused(() => statement.parse('MatlabAssignment'));
    if (!assignment) return false;
    this.items.push({ kind: 'set-variable', statement, ...assignment });
    this.inspectCalls(statement, statement);
    return true;
  }

  private skip(statement: Statement): void {
    this.notes.skipMatlab(statement.placeAt());
    refuseChangesToModel(statement);
    this.items.push({ kind: 'unknown', statement, names: namesAssigned(statement) });
    if (mayAssignAnyName(statement)) this.items.push({ kind: 'all-unknown', statement });
    this.inspectCalls(statement, statement);
  }

  /** The user's functions can reach the model through `global M_`, and MATLAB's variables through `assignin`. */
  private inspectCalls(code: Statement, caller: Statement): void {
    const names = new Set(namesUsed(code));
    for (const name of names) {
      if (this.inspected.has(name) || this.variables.has(name) || this.symbols.has(name)) continue;
      const source = this.files.code(name, caller);
      const whole = source && new Scanner(source).take(source.text.length);
      if (whole) refuseChangesToModel(whole);
      if (whole && (!isFunctionFile(source) || /\b(?:assignin|evalin|global)\b/.test(whole.text))) {
        this.items.push({ kind: 'all-unknown', statement: caller });
      } else if (!whole) this.inspected.add(name);
      for (const inner of whole ? namesUsed(whole) : []) names.add(inner);
    }
  }
}
