// A `Document` is a report as plain data: headings, paragraphs, tables and figures. It holds no markup, so each
// format escapes the user's text for itself.
/** A report before it has a format. Every string in it is plain text, which each format escapes. */
export interface Document {
  readonly title: string;
  readonly blocks: readonly Block[];
}

export type Block = Heading | Paragraph | Table | Figure | Contents;

/** Links to the headings, tables and figures that follow. Only the web page shows it. */
export interface Contents {
  readonly kind: 'contents';
}

export interface Heading {
  readonly kind: 'heading';
  readonly text: string;
}

export interface Paragraph {
  readonly kind: 'paragraph';
  readonly text: string;
  /** It gives the report's answer, and the web page sets it off. */
  readonly lead?: boolean;
}

export function paragraph(text: string): Paragraph {
  return { kind: 'paragraph', text };
}

export interface TableCell {
  readonly text: string;
  /** Shown smaller or in brackets: a standard error. */
  readonly detail?: string;
  /** A sign that the table's notes explain. */
  readonly mark?: string;
}

export interface Column {
  readonly label: string;
  /** Neighbours with the same group share a heading above their own. */
  readonly group?: string;
  readonly align?: 'left';
  /** It is read with the column before it, so a wide table is not cut between them. */
  readonly attached?: boolean;
}

export interface Table {
  readonly kind: 'table';
  readonly title: string;
  readonly columns: readonly Column[];
  /** The first cell of a row names it. */
  readonly rows: readonly (readonly TableCell[])[];
  readonly notes?: readonly string[];
}

/** A string stands for a column with only a label, or a cell with only a text. */
export function tableOf(
  title: string,
  columns: readonly (Column | string)[],
  rows: readonly (readonly (TableCell | string)[])[],
  notes?: readonly string[],
): Table {
  const columnOf = (label: Column | string): Column => (typeof label === 'string' ? { label } : label);
  const cellOf = (text: TableCell | string): TableCell => (typeof text === 'string' ? { text } : text);
  return {
    kind: 'table',
    title,
    columns: columns.map(columnOf),
    rows: rows.map((row) => row.map(cellOf)),
    notes,
  };
}

export const left = (label: string): Column => ({ label, align: 'left' });

export interface Series {
  readonly name: string;
  readonly x: readonly number[];
  /** NaN leaves a gap. */
  readonly y: readonly number[];
  readonly band?: { readonly lower: readonly number[]; readonly upper: readonly number[] };
  /** The `bars` of a panel share their x, and are stacked from 0. */
  readonly style?: 'line' | 'points' | 'line-and-points' | 'bars';
  /** What the others are held against, such as the truth or the data: it is drawn in black. */
  readonly reference?: boolean;
}

export interface Panel {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel?: string;
  readonly xScale?: 'log';
  readonly yScale?: 'log';
  /** Both axes have one scale, and each series is drawn in the order of its points. */
  readonly plane?: boolean;
  /** Names down the side. A series' `y` then counts them from 0, and its `band` is an interval of x. */
  readonly rows?: readonly string[];
  readonly yRange?: readonly [number, number];
  readonly series: readonly Series[];
  /** A value of x to point out with an upright line, where it lies on the axis. */
  readonly mark?: { readonly name: string; readonly x: number };
  /** Stretches of x to shade, such as a regime or recessions. */
  readonly shading?: { readonly name: string; readonly spans: readonly (readonly [number, number])[] };
}

export interface Figure {
  readonly kind: 'figure';
  /** Letters, digits and dashes: it names the figure's SVG file. */
  readonly id: string;
  readonly title: string;
  readonly panels: readonly Panel[];
  /** Panels at the page's full width, not two abreast. Default: only where there is one. */
  readonly stacked?: boolean;
  readonly notes?: readonly string[];
}
