// What each kind of picture provides.
import type { FittedModel } from '../../fit/fitted-model';
import type { Content } from '../draw';
import type { PlotOptions } from '../options';
import type { Results } from './results';

export interface Figure {
  readonly title: string;
  /** How to read it, in sentences that could stand under it in a paper. */
  readonly caption: string;
  readonly content: Content;
  readonly warnings?: readonly string[];
}

export interface PictureKind {
  /** Beside the title and the options of every analysis, which all take. */
  readonly options: readonly (keyof PlotOptions)[];
  /** Why the fit has no such picture, if it has none. */
  obstacle?(fit: FittedModel, options?: PlotOptions): string | undefined;
  gather(results: Results, options: PlotOptions): Promise<Figure>;
}

export function sentences(...parts: readonly (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

/** What the linear predictor is of, in a model that has two. */
export function subjectOf({ definition: { spec, part } }: FittedModel): string | undefined {
  return part ?? (spec.presence ? 'the amount where present' : spec.detection && 'occupancy');
}

/** Completes a title. */
export function forSubject(fit: FittedModel): string {
  const subject = subjectOf(fit);
  return subject ? `, for ${subject}` : '';
}

export function noResponses({ definition }: FittedModel): string | undefined {
  return definition.jsdm?.saveData === false
    ? 'The fit keeps no responses, because saveData is false.'
    : undefined;
}
