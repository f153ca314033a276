export const DELIMITERS = ['comma', 'semicolon', 'tab', 'bar', 'space'] as const;
export const DECIMAL_MARKS = ['point', 'comma'] as const;
export const DATE_ORDERS = ['day-first', 'month-first'] as const;
export const GAP_RULES = ['missing', 'ignore'] as const;
export const EMPTY_ROW_RULES = ['missing', 'skip'] as const;

export type Delimiter = (typeof DELIMITERS)[number];
export type DecimalMark = (typeof DECIMAL_MARKS)[number];
export type DateOrder = (typeof DATE_ORDERS)[number];

/** How to read a data file. Each is found from the file; give one where the file is ambiguous. */
export interface FileFormat {
  /** A workbook's sheet, by name or by number from 1. */
  readonly sheet?: string | number;
  /** The code page of a text file that is neither Unicode nor Windows-1252, such as `windows-1251`. */
  readonly encoding?: string;
  readonly delimiter?: Delimiter;
  readonly decimal?: DecimalMark;
  readonly dates?: DateOrder;
  /** The column that names the periods, or `none` to take the rows as they stand. */
  readonly periodColumn?: string;
  /** The column that names the track, country or other group of each row, in a panel. */
  readonly group?: string;
  /** Whether skipped periods become missing observations, or the rows are taken as consecutive. */
  readonly gaps?: (typeof GAP_RULES)[number];
  /** What an empty row means in a file that names no periods. */
  readonly emptyRows?: (typeof EMPTY_ROW_RULES)[number];
  /** Further ways in which the file marks a missing value, such as `-999`. */
  readonly missing?: readonly string[];
}

/** Names the option that settles an ambiguity, in words that fit the command line and a data source. */
export function setOption(flag: string, ...values: string[]): string {
  const choices = values.map((value) => `--${flag} ${value}`).join(' or ');
  return `${choices} (in a data source, the key ${flag.replaceAll('-', '_')})`;
}
