/** The months' names as spreadsheets write them in English, German, French, Spanish, Italian, Portuguese and Dutch. */
const MONTH_NAMES = [
  'january januar jänner janvier enero gennaio janeiro januari',
  'february februar février febrero febbraio fevereiro februari',
  'march märz mrz mars marzo março maart mrt',
  'april avril abril aprile',
  'may mai mayo maggio maio mei',
  'june juni juin junio giugno junho',
  'july juli juillet julio luglio julho',
  'august août agosto augustus',
  'september septembre septiembre settembre setembro',
  'october oktober octobre octubre ottobre outubro',
  'november novembre noviembre novembro',
  'december dezember décembre diciembre dicembre dezembro',
];

const MONTHS = new Map(
  MONTH_NAMES.flatMap((names, index) =>
    names
      .split(' ')
      .flatMap((name) =>
        Array.from({ length: name.length - 2 }, (_, extra) => [name.slice(0, 3 + extra), index + 1] as const),
      ),
  ),
);

/** The month, from 1, that a word in lower case names or begins to; 0 if none. */
export const monthNamed = (word: string): number => (word === 'jui' ? 0 : (MONTHS.get(word) ?? 0));
