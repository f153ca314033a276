// Makes any report's figures fit to show: it names things as the model's file does, leaves out auxiliary states,
// and shades the periods that the user asks for.
import type { Model } from '../../models/model.js';
import type { Block, Document, Panel } from '../document/document.js';
import { auxiliaryStates, labelOf } from '../document/labels.js';

/** Only panels whose axis has this label are shaded. */
export type Shading = NonNullable<Panel['shading']> & Pick<Panel, 'xLabel'>;

/** A name is a whole title, or stands in one between these words. */
const NAME = /(?<=^|^log of |, from )[\p{L}_][\p{L}\p{N}_]*(?=$|, the state$|, from )/gu;

/** The `states` that the user has named are drawn, even if they are auxiliary. */
export function finished(
  document: Document,
  model: Model,
  { shading, states }: { readonly shading?: Shading; readonly states?: readonly string[] } = {},
): Document {
  const hidden =
    !states && document.blocks.some(({ kind }) => kind === 'figure') ? auxiliaryStates(model) : [];
  const labelled = (text: string): string => text.replaceAll(NAME, (name) => labelOf(model, name));
  const finishPanel = (panel: Panel): Panel => ({
    ...panel,
    title: labelled(panel.title),
    // Only the bars of a decomposition are named for shocks.
    series: panel.series.map((series) =>
      series.style === 'bars' ? { ...series, name: labelled(series.name) } : series,
    ),
    ...(shading?.xLabel === panel.xLabel && { shading }),
  });
  const blocks = document.blocks.flatMap((block): Block[] => {
    if (block.kind !== 'figure') return [block];
    const panels = block.panels.filter(({ title }) => !hidden.includes(title)).map(finishPanel);
    return panels.length > 0 ? [{ ...block, panels }] : [];
  });
  return { ...document, blocks };
}
