// `regimelab serve` lets a program in another language call the library. `protocol.ts` reads the requests, this file
// checks their arguments and resolves their handles, and `methods.ts` calls the library.
import { buildModel, loadData, loadModel, openEngine } from '../../index.js';
import type { Data, Engine, Model, ModelDefinition, Monitoring } from '../../index.js';
import { InputError } from '../../runtime/errors.js';
import { lazy } from '../../runtime/lazy.js';
import { quote, unknownName } from '../../runtime/names.js';
import { isMapping } from '../../runtime/config/validation.js';
import { Handles, isReference } from './handles.js';
import { METHODS, type Arguments } from './methods.js';
import { OPTION_NAMES } from './options.js';
import { CODES, ProtocolError, type Params } from './protocol.js';

const isText = (value: unknown): boolean => typeof value === 'string';
const isListOf = (fits: (entry: unknown) => boolean) => (value: unknown) =>
  Array.isArray(value) && value.every(fits);

const isRows = isListOf(isListOf((value) => typeof value === 'number'));

/** What an argument must be, where the library relies on the type checker to see to that. */
const FORMS: Readonly<Record<string, readonly [expected: string, fits: (value: unknown) => boolean]>> = {
  path: ['a path', isText],
  folder: ['a path', isText],
  options: ['an object', isMapping],
  changes: ['an object', isMapping],
  result: ['what filterData returns', (value) => isMapping(value) && Array.isArray(value.chains)],
  estimations: ['a list of folders or results', isListOf((entry) => isText(entry) || isMapping(entry))],
  draws: ['a list of lists of numbers, or base 64', (value) => isText(value) || isRows(value)],
};

function refuseUnknown(kind: string, given: unknown, known: readonly string[]): void {
  const stray = Object.keys(given ?? {}).find((name) => !known.includes(name));
  if (stray !== undefined) throw new InputError(unknownName(kind, stray, known));
}

function checkParams(name: string, params: Params): void {
  const { needs, takes = [] } = METHODS[name];
  const options = OPTION_NAMES[name] ?? [];
  refuseUnknown('argument', params, [...needs, ...takes, 'options']);
  const absent = needs.find((key) => params[key] === undefined);
  if (absent) throw new InputError(`${name} needs the argument ${quote(absent)}.`);
  for (const [key, [expected, fits]] of Object.entries(FORMS)) {
    if (params[key] !== undefined && !fits(params[key]))
      throw new InputError(`${key}: expected ${expected}.`);
  }
  refuseUnknown('option', params.options, options);
  refuseUnknown('change', params.changes, options);
}

/** Python's None and R's NULL arrive as null, which stands for an argument or an option that is not given. */
const withoutNulls = (given: Params): Params =>
  Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null));

export class Server {
  private readonly handles = new Handles();
  /** The doubts that the present request has raised. */
  private warnings: string[] = [];
  private readonly monitoring: Monitoring;
  private ownEngine?: Engine;

  /** `onWarning` is told of the doubts that no result can carry. */
  constructor(private readonly outside: Monitoring) {
    this.monitoring = { signal: outside.signal, onWarning: (message) => void this.warnings.push(message) };
  }

  readonly call = async (name: string, given: Params): Promise<unknown> => {
    if (!Object.hasOwn(METHODS, name)) {
      throw new ProtocolError(CODES.method, unknownName('method', name, Object.keys(METHODS)));
    }
    const params = withoutNulls(given);
    checkParams(name, params);
    try {
      const result = await METHODS[name].run(this.argumentsOf(params));
      if (!isMapping(result) || this.warnings.length === 0) return result;
      const own = Array.isArray(result.warnings) ? (result.warnings as unknown[]) : [];
      return { ...result, warnings: [...new Set([...own, ...this.warnings.splice(0)])] };
    } finally {
      for (const message of this.warnings.splice(0)) this.outside.onWarning?.(message);
    }
  };

  async close(): Promise<void> {
    await this.handles.closeAll();
    await this.ownEngine?.close();
  }

  private argumentsOf(params: Params): Arguments {
    const { handles } = this;
    const given = withoutNulls((params.options ?? {}) as Params);
    const options: Params = { ...(this.resolve(given) as Params), ...this.monitoring };
    const model = lazy(() => this.modelOf(params.model));
    const choosesEngine = ['engine', 'threads', 'precision'].some((key) => key in options);
    return {
      plain: { ...params, config: this.resolve(params.config) } as never,
      options: options as never,
      handles,
      model,
      data: () => this.dataOf(params.data, model(), options),
      onOwnEngine: async () =>
        (choosesEngine
          ? options
          : { ...options, engine: (this.ownEngine ??= await openEngine({ engine: 'wasm' })) }) as never,
    };
  }

  /** Replaces the references among the members of a config or of options. */
  private resolve(given: unknown): unknown {
    if (!isMapping(given)) return given;
    const kinds = { model: 'model', data: 'table', regressors: 'table', engine: 'engine' } as const;
    const resolved = Object.entries(kinds).flatMap(([key, kind]) =>
      isReference(given[key]) ? [[key, this.handles.get(kind, given[key])] as const] : [],
    );
    return { ...given, ...Object.fromEntries(resolved) };
  }

  /** A model is a path, a bundled name, a handle, or what a model file holds. */
  private modelOf(given: unknown): Model {
    if (isReference(given)) return this.handles.get('model', given);
    const model = typeof given === 'string' ? loadModel(given) : buildModel(given as ModelDefinition);
    this.warnings.push(...model.notes);
    return model;
  }

  /** Data are a path, a handle, or the values themselves. */
  private async dataOf(given: unknown, model: Model, { group }: Params): Promise<Data> {
    if (isReference(given)) return this.handles.get('table', given);
    if (typeof given !== 'string') return given as Data;
    const columns = [...model.observables, ...model.regressors];
    const table = await loadData(given, { ...this.monitoring, columns, group: group as string | undefined });
    this.warnings.push(...table.notes);
    return table;
  }
}
