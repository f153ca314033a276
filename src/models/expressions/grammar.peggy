// Arithmetic as Dynare writes it. The .mod grammar builds on these rules.

{{
  function operations(first, rest) {
    if (rest.length === 0) return first;
    return { kind: 'operations', first, rest: rest.map(([operator, operand]) => ({ operator, operand })) };
  }

  function signed(signs, operand) {
    return signs.filter((sign) => sign === '-').length % 2 === 0 ? operand : { kind: 'negation', operand };
  }
}}

WholeExpression = _ @Expression _

Expression = first:Comparison rest:(_ @('==' / '!=') _ @Comparison)* { return operations(first, rest); }

Comparison = first:Sum rest:(_ @('<=' / '>=' / '<' / '>') _ @Sum)* { return operations(first, rest); }

Sum = first:Product rest:(_ @[+-] _ @Product)* { return operations(first, rest); }

Product = first:Signed rest:(_ @[*/] _ @Signed)* { return operations(first, rest); }

Signed = signs:(@[+-] _)* operand:Power { return signed(signs, operand); }

Power = base:Primary exponent:(_ '^' _ @Exponent)? { return exponent ? operations(base, [['^', exponent]]) : base; }

Exponent = signs:(@[+-] _)* operand:Primary SecondPower? { return signed(signs, operand); }

SecondPower = _ '^' { error('a^b^c is ambiguous. Write (a^b)^c or a^(b^c).'); }

Primary = Number / Reference / QuotedReference / '(' _ @Expression _ ')'

Reference
  = name:QualifiedName operands:(_ '(' _ @Expression|1.., _ ',' _| _ ')')?
    subject:(&{ return options.dynare && /^expectation$/i.test(name); } _ '(' _ @Expression _ ')')? {
      if (!operands) return { kind: 'name', name, offset: offset() };
      return { kind: 'call', name, operands: subject ? [...operands, subject] : operands, offset: offset() };
    }

// As in R, backticks make a name of any text, such as a column's heading.
QuotedReference "a name"
  = !{ return options.dynare; } '`' name:$[^`]+ '`' lag:(_ '(' _ '-' _ @$([1-9] [0-9]*) _ ')')? {
      return { kind: 'name', name: lag ? `${name}(-${lag})` : name, offset: offset() };
    }

// Dynare's EXPECTATION(-1)(x) above has two operands, and a field of a MATLAB struct is one name.
QualifiedName "a name" = $(Name (&{ return options.dynare; } '.' Name)*)

Number "a number"
  = ([0-9]+ ('.' [0-9]*)? / '.' [0-9]+) ([eEdD] [+-]? [0-9]+)? {
      return { kind: 'number', value: Number(text().replace(/[dD]/, 'e')) };
    }

Name "a name" = $([\p{L}_] NameCharacter*)

NameCharacter = [\p{L}\p{N}_]

_ "space" = [ \t\r\n\f\v\u00a0]*
