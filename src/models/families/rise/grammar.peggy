// Single statements and macro arguments of a RISE file. They yield the trees that Dynare's do.
// Numbers, names and spaces are in ../../expressions/grammar.peggy.

{{
  function call(name, operand, offset) {
    return { kind: 'call', name, operands: [operand], offset };
  }

  function prefixed(prefixes, operand) {
    return prefixes.length ? { kind: 'prefixed', prefixes, operand } : operand;
  }
}}

Declarations = Gap @(@Word Gap)*

Assignment = _ target:Word _ '=' _ value:Matlab _ { return { target, value }; }

ModelEntry = _ @(Local / Equation) _

Local = '#' definition:Assignment { return { kind: 'local', ...definition }; }

Equation = sides:Sides steady:(_ '#' _ @Sides)? { return { kind: 'equation', tags: [], ...sides, steady }; }

Sides = left:Matlab right:(_ '=' _ @Matlab)? { return { left, right }; }

Parameterization = _ target:Word state:(_ '(' _ @Name Comma @Whole _ ')')? _ [,=] _ fields:Matlab|1.., Comma| _ {
    return { target, state, fields };
  }

Restriction = _ @Matlab _

Matlab = first:Terms rest:(_ @Relation _ @Terms)* { return operations(first, rest); }

Relation = '<=' / '>=' / '<' / '>' / '==' / ('~=' / '!=') { return '!='; }

Terms = first:Factors rest:(_ @[+-] _ @Factors)* { return operations(first, rest); }

Factors = first:SignedPowers rest:(_ '.'? @[*/] _ @SignedPowers)* { return operations(first, rest); }

SignedPowers = signs:(@[+-] _)* operand:Powers { return signed(signs, operand); }

// As in MATLAB, a^b^c is (a^b)^c.
Powers = first:Operand rest:(_ '.'? @'^' _ @SignedOperand)* { return operations(first, rest); }

SignedOperand = signs:(@[+-] _)* operand:Operand { return signed(signs, operand); }

Operand
  = Number
  / '(' _ @Matlab _ ')'
  / '[' _ @Matlab _ ']'
  / '$' _ '(' _ operand:Matlab _ ')' { return call('steady_state', operand, offset()); }
  / word:Word _ '{' _ 'stst' _ '}' { return call('steady_state', { kind: 'name', ...word }, offset()); }
  / name:Name _ '{' _ shift:(Dated / Shift) _ '}' { return call(name, shift, offset()); }
  / name:Name !{ return options.isFunction(name); } _ '(' _ shift:Dated _ ')' { return call(name, shift, offset()); }
  / name:Name operands:(_ '(' _ @Matlab|1.., Comma| _ ')')? {
      return operands ? { kind: 'call', name, operands, offset: offset() } : { kind: 'name', name, offset: offset() };
    }

Dated = 't' !NameCharacter shift:(_ &[+-] @Shift)? { return shift ?? { kind: 'number', value: 0 }; }

Shift = sign:[+-]? _ value:Whole { return signed([sign], { kind: 'number', value }); }

Whole "a whole number" = [0-9]+ { return Number(text()); }

Word = name:Name { return { name, offset: offset() }; }

Comma = _ ',' _

Gap "space" = (_ [,;])* _

// The macros' formulas are MATLAB's, where true is 1.

Formula = _ @Either _ (';' _)?

LoopHeading = _ name:Name _ ('=' / 'in' !NameCharacter) list:Formula { return { names: [name], list, filter: null }; }

Either = first:Both rest:(_ @('|' '|'? { return '||'; }) _ @Both)* { return operations(first, rest); }

Both = first:Compared rest:(_ @('&' '&'? { return '&&'; }) _ @Compared)* { return operations(first, rest); }

Compared = first:Range rest:(_ @Relation _ @Range)* { return operations(first, rest); }

Range = bounds:Added|1..3, _ ':' _| { return bounds.length === 1 ? bounds[0] : { kind: 'range', bounds }; }

Added = first:Multiplied rest:(_ @[+-] _ @Multiplied)* { return operations(first, rest); }

Multiplied = first:Prefixed rest:(_ @[*/] _ @Prefixed)* { return operations(first, rest); }

Prefixed = prefixes:(@Prefix _)* operand:Atom { return prefixed(prefixes, operand); }

Prefix "a number" = [+-] / [~!] { return '!'; }

Atom
  = number:Number { return { kind: 'literal', value: number.value }; }
  / value:Text { return { kind: 'literal', value }; }
  / word:('true' / 'false') !NameCharacter { return { kind: 'literal', value: Number(word === 'true') }; }
  / '(' _ @Either _ ')'
  / [[{] Gap items:(@Either Gap)* [\]}] {
      return items.length === 1 && items[0].kind === 'range' ? items[0] : { kind: 'list', items };
    }
  / 'any' _ '(' _ 'strcmp' _ '(' _ text:Either Comma list:Either _ ')' _ ')' { return operations(text, [['in', list]]); }
  / name:Name suffix:(Arguments / Index)? {
      const { operands, index } = suffix ?? {};
      if (index) return { kind: 'indexed', operand: { kind: 'name', name }, indices: [[index]] };
      if (!operands) return { kind: 'name', name };
      // MATLAB compares with each entry, and its condition holds only if all agree.
      if (name === 'strcmp' && operands.length === 2 && operands.some(({ kind }) => kind === 'list'))
        error('strcmp compares two texts here. For a list, write ismember(TEXT, LIST).');
      const operator = ['strcmp', 'isequal'].includes(name) ? '==' : name === 'ismember' && 'in';
      if (operator && operands.length === 2) return operations(operands[0], [[operator, operands[1]]]);
      return { kind: 'call', name: name === 'numel' ? 'length' : name, operands };
    }

Arguments = _ '(' _ operands:Either|.., Comma| _ ')' { return { operands }; }

Index = '{' _ index:Either _ '}' { return { index }; }

Text "text in quotes" = "'" @$[^']* "'" / '"' @$[^"]* '"'
