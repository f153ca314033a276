// What follows a directive of Dynare's macro processor, or stands in @{…}.

Formula = _ @Or _

Definition
  = _ name:Name parameters:(_ '(' _ @Name|.., Comma| _ ')')? value:(_ '=' _ @Or)? _ {
      return { name, parameters, value };
    }

LoopHeading = _ @Loop _

Loop = names:LoopNames _ In _ list:Or filter:(_ When _ @Or)? { return { names, list, filter }; }

LoopNames = '(' _ @Name|1.., Comma| _ ')' / name:Name { return [name]; }

Or = first:And rest:(_ @'||' _ @And)* { return operations(first, rest); }

And = first:Equality rest:(_ @'&&' _ @Equality)* { return operations(first, rest); }

Equality = first:Ordering rest:(_ @('==' / '!=') _ @Ordering)* { return operations(first, rest); }

Ordering = first:Membership rest:(_ @('<=' / '>=' / '<' / '>') _ @Membership)* { return operations(first, rest); }

Membership = first:Range rest:(_ @In _ @Range)|..1| { return operations(first, rest); }

Range = bounds:Union|1..3, _ ':' _| { return bounds.length === 1 ? bounds[0] : { kind: 'range', bounds }; }

Union = first:Intersection rest:(_ @$('|' !'|') _ @Intersection)* { return operations(first, rest); }

Intersection = first:Terms rest:(_ @$('&' !'&') _ @Terms)* { return operations(first, rest); }

Terms = first:Factors rest:(_ @[+-] _ @Factors)* { return operations(first, rest); }

Factors = first:Prefixed rest:(_ @[*/] _ @Prefixed)* { return operations(first, rest); }

Prefixed = prefixes:(@Prefix _)* operand:Raised { return prefixes.length ? { kind: 'prefixed', prefixes, operand } : operand; }

Prefix "a number" = [-+!] / '(' _ @('bool' / 'real' / 'string' / 'tuple' / 'array') _ ')'

Raised = first:Indexed rest:(_ @'^' _ @SignedIndexed)|..1| { return operations(first, rest); }

SignedIndexed = prefixes:(@[+-] _)* operand:Indexed { return { kind: 'prefixed', prefixes, operand }; }

Indexed
  = operand:Atom indices:(_ '[' _ @Or|1.., Comma| _ ']')* {
      return indices.length ? { kind: 'indexed', operand, indices } : operand;
    }

Atom
  = number:Number { return { kind: 'literal', value: number.value }; }
  / value:Text { return { kind: 'literal', value }; }
  / word:('true' / 'false') !NameCharacter { return { kind: 'literal', value: word === 'true' }; }
  / name:Name operands:(_ '(' _ @Or|.., Comma| _ ')')? { return operands ? { kind: 'call', name, operands } : { kind: 'name', name }; }
  / '(' _ items:Or|1.., Comma| _ ')' { return items.length === 1 ? items[0] : { kind: 'tuple', items }; }
  / '[' _ items:Or|.., Comma| tail:(_ @ListTail)? _ ']' {
      if (!tail) return { kind: 'list', items };
      if (items.length !== 1) error('"for" and "when" follow a single expression.');
      return { ...tail, item: items[0] };
    }

ListTail
  = 'for' !NameCharacter _ loop:Loop { return { kind: 'mapped', loop }; }
  / When _ filter:Or { return { kind: 'filtered', filter }; }

Text "text in double quotes" = '"' @$[^"]* '"'

In = @'in' !NameCharacter

When = 'when' !NameCharacter

Comma = _ ',' _
