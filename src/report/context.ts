// What the sections of one report share.
import type { FittedModel } from '../fit/fitted-model';
import { drawPicture, obstacleTo } from '../plot';
import type { Results } from '../plot/gather/results';
import type { PictureName, PlotOptions } from '../plot/options';
import { InputError } from '../support/errors';
import { inTurns } from '../work/turns';
import type { Content } from './html';
import { type Column, figure, table, warning } from './parts';

export class Context {
  readonly fit: FittedModel;
  /** Those of the results that the page shows, and why parts of it are missing. */
  readonly warnings = new Set<string>();
  private figures = 0;

  constructor(
    readonly results: Results,
    readonly support: number,
  ) {
    this.fit = results.fit;
  }

  has(name: PictureName): boolean {
    return obstacleTo(this.fit, name) === undefined;
  }

  /** Shows each warning where it first arises. */
  warn(warnings: readonly string[]): Content {
    const fresh = warnings.filter((text) => !this.warnings.has(text));
    for (const text of fresh) this.warnings.add(text);
    return fresh.map(warning);
  }

  table(title: string, columns: readonly Column[], command?: string): Promise<Content> {
    return inTurns(table(title, columns, command), this.results.work.signal);
  }

  /** Figures are numbered in the order of these calls. One that cannot be drawn leaves its reason instead. */
  async figure(name: PictureName, options: PlotOptions = {}): Promise<Content> {
    try {
      const picture = await drawPicture(this.results, name, { ...options, title: false });
      return [this.warn(picture.warnings), figure(++this.figures, picture)];
    } catch (error) {
      if (error instanceof InputError) return this.warn([error.message]);
      throw error;
    }
  }
}
