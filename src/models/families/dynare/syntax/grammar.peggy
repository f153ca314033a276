// Single statements of a .mod file, without their comments and closing semicolon.
// The rules for expressions are in ../expressions/grammar.peggy.

Declarations = _ @Declaration|1.., _ ','? _| _ ','? _

Declaration
  = word:Word texName:(_ @TexName)? tags:(_ '(' _ @Tag|1.., Comma| _ ')')? {
      return { ...word, texName: texName ?? undefined, longName: tags?.find(({ key }) => key === 'long_name')?.value ?? undefined };
    }

Assignment = _ target:Word _ '=' _ value:Expression _ { return { target, value }; }

MatlabAssignment = _ target:(name:QualifiedName { return { name, offset: offset() }; }) _ '=' _ value:Expression _ { return { target, value }; }

SetParameter
  = _ 'set_param_value' _ '(' _ ['"] target:Word ' '* ['"] Comma value:Expression _ ')' _ { return { target, value }; }

Trend = _ target:Word _ '(' _ value:Expression _ ')' _ { return { target, value }; }

EstimatedEntry = _ subject:EstimatedSubject fields:(Comma @Expression?)* _ { return { ...subject, fields }; }

EstimatedSubject
  = 'stderr'i Gap name:Word { return { kind: 'stderr', names: [name] }; }
  / 'corr'i Gap names:Word|2, Comma| { return { kind: 'corr', names }; }
  / name:Word { return { kind: 'parameter', names: [name] }; }

ModelEntry = _ @(Local / Equation) _

Local = '#' _ target:Word _ '=' _ value:Expression { return { kind: 'local', target, value }; }

Equation
  = tags:('[' _ @Tag|1.., Comma| _ ']' _)* left:Expression right:(_ '=' _ @Expression)? {
      return { kind: 'equation', tags: tags.flat(), left, right };
    }

ShockEntry = _ @(Variance / Correlation / Deviation / Path) _

Variance
  = 'var'i Gap names:Word|1..2, Comma| value:(_ '=' _ @Expression)? {
      return value ? { kind: 'covariance', names, value } : { kind: 'heading', names };
    }

Correlation = 'corr'i Gap names:Word|2, Comma| _ '=' _ value:Expression { return { kind: 'correlation', names, value }; }

Deviation = 'stderr'i Gap value:Expression { return { kind: 'deviation', value }; }

Path = ('periods'i / 'values'i) Gap .* { return { kind: 'path' }; }

Tag = key:Name value:(_ '=' _ @Quoted)? { return { key, value }; }

Quoted "text in quotes" = "'" @$[^']* "'" / '"' @$[^"]* '"'

TexName "a TeX name" = '$' @$[^$]* '$'

Word = name:Name { return { name, offset: offset() }; }

Comma = _ ',' _

Gap = !NameCharacter _
