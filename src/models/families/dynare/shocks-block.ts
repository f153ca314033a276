import { type Node, ONE, ZERO } from '../../../numerics/graph/index.js';
import type { Place } from '../../../runtime/errors.js';
import { quote, unknownName } from '../../../runtime/names.js';
import type { Expression } from '../../expressions/expression.js';
import type { Moment } from '../dsge/mod-file.js';
import type { Notes } from './syntax/notes.js';
import type { Block } from './syntax/items.js';
import type { Statement, Word } from './syntax/statements.js';
import type { Workspace } from './workspace.js';

const keyOf = (first: string, second: string): string => [first, second].sort().join(' ');

/** Reads shocks blocks. A later line about the same shocks replaces an earlier one. */
export class ShocksReader {
  private readonly byNames = new Map<string, Moment>();
  /** The correlations of the block at hand. */
  private readonly correlations = new Map<string, Moment>();

  constructor(
    private readonly workspace: Workspace,
    private readonly notes: Notes,
  ) {}

  moments(): Moment[] {
    return [...this.byNames.values()];
  }

  read({ options, body }: Block): void {
    if (options.includes('overwrite') && !options.includes('surprise')) this.byNames.clear();
    for (let index = 0; index < body.length; index++) {
      const statement = body[index];
      const entry = statement.parse('ShockEntry');
      if (entry.kind === 'heading') this.readUnderHeading(entry.names, statement, body[++index]);
      else if (entry.kind === 'deviation') throw statement.error('"stderr" must follow "var NAME;".');
      else if (entry.kind !== 'path')
        this.add(entry.kind, this.check(entry.names, statement), entry.value, statement);
    }
    this.scaleCorrelations();
  }

  /** The standard deviation of one, or the correlation of two, if a block gives it. */
  sizeOf([first, second = first]: readonly string[]): Node | undefined {
    const moment = this.byNames.get(keyOf(first, second));
    if (!moment || first === second) return moment && this.deviationOf(first);
    const { graph } = this.workspace;
    const [{ node, scale = ONE }, product] = [moment, this.scaleOf(moment)];
    if (scale === ZERO || product === ZERO) return ZERO;
    return scale === product && moment.kind === 'correlation'
      ? node
      : graph.binary('/', graph.binary('*', node, scale), product);
  }

  /** Makes a size a parameter of this name, whose value is the blocks' or else `otherwise`. */
  expose(name: string, of: readonly string[], otherwise: Node, place: Place): void {
    const [first, second = first] = of;
    const size = this.sizeOf(of) ?? otherwise;
    if (this.workspace.needsSteadyState(size)) return;
    // As in Dynare's estimation, correlations stay as they are when a standard deviation moves.
    const following = [...this.byNames].filter(
      ([, moment]) => moment.kind === 'correlation' && moment.scale === this.scaleOf(moment),
    );
    const node = this.workspace.define(name, size, place);
    const kind = first === second ? 'deviation' : 'correlation';
    const at = this.byNames.get(keyOf(first, second))?.place ?? place;
    const moment: Moment = { kind, first, second, node, place: at };
    if (first === second) this.byNames.set(keyOf(first, second), moment);
    else following.push([keyOf(first, second), moment]);
    for (const [key, link] of following) this.byNames.set(key, { ...link, scale: this.scaleOf(link) });
  }

  private scaleOf({ first, second }: Moment): Node {
    return this.workspace.graph.binary('*', this.deviationOf(first), this.deviationOf(second));
  }

  /** Dynare turns a correlation into a covariance as its block ends, so later variances do not rescale it. */
  private scaleCorrelations(): void {
    for (const [key, moment] of this.correlations) {
      if (this.byNames.get(key) !== moment) continue;
      const { first, second } = moment;
      const scale = this.scaleOf(moment);
      this.byNames.set(key, { ...moment, scale });
      if (scale === ZERO) {
        this.notes.remark(
          `the correlation of ${first} and ${second} has no effect, as in Dynare: one of them has no size when its shocks block ends.`,
        );
      }
    }
    this.correlations.clear();
  }

  private deviationOf(name: string): Node {
    const size = this.byNames.get(keyOf(name, name));
    return size ? this.workspace.graph.unary(size.kind === 'deviation' ? 'abs' : 'sqrt', size.node) : ZERO;
  }

  private readUnderHeading(words: readonly Word[], heading: Statement, next: Statement | undefined): void {
    const entry = next?.parse('ShockEntry');
    if (entry?.kind === 'path') return this.notes.skipCommand('deterministic shocks');
    if (words.length > 1) throw heading.error('a covariance is written "var FIRST, SECOND = VALUE;".');
    if (entry?.kind !== 'deviation')
      throw heading.error(`"var ${words[0].name};" needs "stderr VALUE;" after it.`);
    this.add('deviation', this.check(words, heading), entry.value, next!);
  }

  private add(kind: Moment['kind'], names: readonly string[], value: Expression, statement: Statement): void {
    const [first, second = first] = names;
    const node = this.workspace.lowerMoment(value, statement);
    const moment = { kind, first, second, node, place: statement.placeAt() };
    this.byNames.set(keyOf(first, second), moment);
    if (kind === 'correlation') this.correlations.set(keyOf(first, second), moment);
  }

  /** The names must be all shocks, or all observables, whose measurement errors are then meant. */
  private check(words: readonly Word[], statement: Statement): string[] {
    const { symbols } = this.workspace;
    const kinds = words.map(({ name, offset }) => {
      const declared = symbols.get(name);
      if (!declared) throw statement.error(unknownName('shock', name, symbols.names('shock')), offset);
      if (declared.kind === 'shock' || symbols.observables.has(declared)) return declared.kind;
      const cure = declared.kind === 'variable' ? ' For a measurement error, list it in varobs.' : '';
      throw statement.error(`${quote(name)} is a ${declared.kind}, not a shock.${cure}`, offset);
    });
    if (new Set(kinds).size > 1)
      throw statement.error('a shock cannot be correlated with a measurement error.');
    if (words[0].name === words[1]?.name) throw statement.error(`${quote(words[0].name)} is named twice.`);
    return words.map(({ name }) => name);
  }
}
