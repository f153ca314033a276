import type { Graph, Node } from '../numerics/graph/index.js';

/** The parameters that a model file inherits from a .mod file. */
export interface ModParameters {
  readonly names: readonly string[];
  /** The parameters that its assignment reads. */
  inputsOf(name: string): readonly string[];
  /** All values, once these are replaced. */
  values(overrides: ReadonlyMap<string, number>): ReadonlyMap<string, number>;
  /** The same, as nodes of a graph. */
  nodes(graph: Graph, overrides: ReadonlyMap<string, Node>): ReadonlyMap<string, Node>;
}

export const NO_MOD_PARAMETERS: ModParameters = {
  names: [],
  inputsOf: () => [],
  values: () => new Map(),
  nodes: () => new Map(),
};
