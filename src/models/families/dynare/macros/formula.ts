/** What the macro grammar yields. */

export type Formula =
  | { readonly kind: 'literal'; readonly value: number | string | boolean }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'call'; readonly name: string; readonly operands: readonly Formula[] }
  | { readonly kind: 'list' | 'tuple'; readonly items: readonly Formula[] }
  | { readonly kind: 'range'; readonly bounds: readonly Formula[] }
  | { readonly kind: 'prefixed'; readonly prefixes: readonly string[]; readonly operand: Formula }
  | { readonly kind: 'indexed'; readonly operand: Formula; readonly indices: readonly (readonly Formula[])[] }
  /** [item for … in … when …] */
  | { readonly kind: 'mapped'; readonly item: Formula; readonly loop: Loop }
  /** [… in … when filter] */
  | { readonly kind: 'filtered'; readonly item: Formula; readonly filter: Formula }
  | {
      readonly kind: 'operations';
      readonly first: Formula;
      readonly rest: readonly { readonly operator: string; readonly operand: Formula }[];
    };

export interface Loop {
  /** Several names take a tuple apart. */
  readonly names: readonly string[];
  readonly list: Formula;
  readonly filter: Formula | null;
}

export interface MacroDefinition {
  readonly name: string;
  /** A function's parameters. A variable has null. */
  readonly parameters: readonly string[] | null;
  readonly value: Formula | null;
}
