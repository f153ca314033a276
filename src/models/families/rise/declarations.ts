// The names that a RISE file declares, and the chains that its parameters switch with.
import { InputError } from '../../../runtime/errors.js';
import { quote, unknownName } from '../../../runtime/names.js';
import { indices } from '../../../numerics/linear-algebra.js';
import { MAX_REGIMES } from '../../../system/limits.js';
import type { DeclaredChain } from '../dsge/mod-file.js';
import { describeRefusal } from '../dynare/syntax/keywords.js';
import type { Word } from '../dynare/syntax/statements.js';
import { Symbols } from '../dynare/syntax/symbols.js';
import type { Block } from './blocks.js';
import { readProbabilities, type ProbabilityEquation } from './probabilities.js';

interface ChainDeclaration {
  readonly states: number;
  readonly first: Block;
  readonly parameters: Set<string>;
}

export interface Declarations {
  readonly symbols: Symbols;
  readonly chains: readonly DeclaredChain[];
  /** Switching parameter → its chain. */
  readonly chainOf: ReadonlyMap<string, DeclaredChain>;
  /** The exogenous names among the observables. */
  readonly regressors: readonly string[];
  readonly logVariables: readonly string[];
}

/** RISE rewrites the model's expectations where a parameter has such a name. */
const FEATURES = [
  [/^hbe_/, 'hybrid expectations'],
  [/^mcd_/, 'cognitive discounting'],
] as const;

/** A description follows its name, as "long name" or "long name # TeX name". */
function wordsOf({ body, described }: Block): Word[] {
  return body.parse('Declarations').map((word) => {
    const [, longName, texName] =
      /^\s*"([^"#]*)(?:#([^"]*))?"/.exec(described.slice(word.offset + word.name.length)) ?? [];
    return { ...word, longName, texName };
  });
}

/** RISE's name for a switching parameter's value in one state, counted from 1. */
export const nameInState = (name: string, chain: string, state: number): string =>
  `${name}_${chain}_${state}`;

function declareParameters(block: Block, symbols: Symbols, chains: Map<string, ChainDeclaration>): void {
  const { options, opening, body } = block;
  const words = wordsOf(block);
  for (const word of words) {
    const feature = FEATURES.find(([pattern]) => pattern.test(word.name))?.[1];
    const cure = 'Write the expectations out in the equations, and give the parameter another name.';
    if (feature)
      throw body.error(
        describeRefusal(`${quote(word.name)}, by which RISE turns on ${feature},`, cure),
        word.offset,
      );
    symbols.add('parameter', word, body);
  }
  const [name, states] = [options.at(0) ?? 'const', Number(options.at(1))];
  if (name === 'const') return;
  const isName = /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name);
  if (options.length !== 2 || !isName || !Number.isInteger(states) || states < 1 || states > MAX_REGIMES)
    throw opening.error(
      `expected a chain and its number of states, up to ${MAX_REGIMES}, as in @parameters(policy, 2).`,
    );
  if (!chains.has(name)) chains.set(name, { states, first: block, parameters: new Set() });
  const chain = chains.get(name)!;
  if (chain.states !== states)
    throw opening.error(`the chain ${quote(name)} has ${chain.states} states above.`);
  for (const word of words) {
    chain.parameters.add(word.name);
    for (let state = 1; state <= states; state++)
      symbols.add('parameter', { ...word, name: nameInState(word.name, name, state) }, body);
  }
}

type Equations = ReadonlyMap<string, ProbabilityEquation>;

const probabilityName = (chain: string, from: number, to: number): string =>
  `${chain}_tp_${from + 1}_${to + 1}`;

function transitionRow(
  chain: string,
  from: number,
  { states, first }: ChainDeclaration,
  symbols: Symbols,
  equations: Equations,
): string[] {
  const names = indices(states).map((to) => probabilityName(chain, from, to));
  for (const [to, name] of names.entries()) {
    const declared = symbols.get(name);
    if (to === from && declared)
      throw new InputError(
        `${quote(name)} follows from the rest of its row, and is not declared.`,
        declared.place,
      );
    if (declared && (equations.has(name) || declared.kind !== 'parameter'))
      throw new InputError(
        `${quote(name)} is either declared under @parameters, or given by a "!" equation.`,
        declared.place,
      );
    if (to === from || declared || equations.has(name)) continue;
    throw first.opening.error(
      `the chain ${quote(chain)} needs the parameter ${quote(name)}: declare it under @parameters.`,
    );
  }
  const entries = names.map((name) => equations.get(name)?.text ?? name);
  return entries.with(from, ['1', ...entries.toSpliced(from, 1)].join(' - '));
}

function chainFrom(
  name: string,
  declaration: ChainDeclaration,
  symbols: Symbols,
  equations: Equations,
): DeclaredChain {
  const { states, first, parameters } = declaration;
  const valuesIn = (state: number): Map<string, string> =>
    new Map([...parameters].map((parameter) => [parameter, nameInState(parameter, name, state)]));
  return {
    name,
    place: first.opening.placeAt(),
    transition: indices(states).map((from) => transitionRow(name, from, declaration, symbols, equations)),
    regimes: new Map(indices(states).map((state) => [`${name}_${state + 1}`, valuesIn(state + 1)])),
  };
}

/** @level_variables leaves the others in logs, and @all_but turns the list above it around. */
function readLogVariables(blocks: readonly Block[], symbols: Symbols): string[] {
  const [logs, levels] = [new Set<string>(), new Set<string>()];
  let isRestInLogs = false;
  for (const [at, block] of blocks.entries()) {
    const isTurned = block.keyword === 'all_but';
    const list = isTurned ? blocks[at - 1]?.keyword : block.keyword;
    if (isTurned && list !== 'log_variables' && list !== 'level_variables')
      throw block.opening.error('@all_but belongs after @log_variables or @level_variables.');
    const listsLogs = list === 'log_variables' || (list === 'endogenous' && block.options.includes('log'));
    if ((!listsLogs && list !== 'level_variables') || blocks[at + 1]?.keyword === 'all_but') continue;
    isRestInLogs ||= listsLogs === isTurned;
    for (const word of wordsOf(block))
      (listsLogs === isTurned ? levels : logs).add(symbols.variable(word, block.body).name);
  }
  return symbols.names('variable').filter((name) => logs.has(name) || (isRestInLogs && !levels.has(name)));
}

export function readDeclarations(blocks: readonly Block[]): Declarations {
  const symbols = new Symbols();
  const declared = new Map<string, ChainDeclaration>();
  for (const block of blocks) {
    if (block.keyword === 'parameters') declareParameters(block, symbols, declared);
    if (block.keyword !== 'endogenous' && block.keyword !== 'exogenous') continue;
    const kind = block.keyword === 'endogenous' ? 'variable' : 'shock';
    for (const word of wordsOf(block)) symbols.add(kind, word, block.body);
  }
  const regressors = new Set<string>();
  for (const block of blocks.filter(({ keyword }) => keyword === 'observables')) {
    for (const word of wordsOf(block)) {
      if (symbols.get(word.name)?.kind === 'shock') regressors.add(word.name);
      else symbols.observe(word, block.body);
    }
  }
  const equations = readProbabilities(
    blocks.filter(({ keyword }) => keyword === 'model').flatMap((block) => block.statements(true)),
    symbols,
  );
  const moves = [...declared].flatMap(([name, { states }]) =>
    indices(states).flatMap((from) =>
      indices(states)
        .toSpliced(from, 1)
        .map((to) => probabilityName(name, from, to)),
    ),
  );
  for (const [name, { statement }] of equations)
    if (!moves.includes(name)) throw statement.error(unknownName('transition probability', name, moves));
  const chains = [...declared].map(([name, declaration]) => chainFrom(name, declaration, symbols, equations));
  return {
    symbols,
    chains,
    chainOf: new Map(
      chains.flatMap((chain) =>
        [...declared.get(chain.name)!.parameters].map((name) => [name, chain] as const),
      ),
    ),
    regressors: [...regressors],
    logVariables: readLogVariables(blocks, symbols),
  };
}
