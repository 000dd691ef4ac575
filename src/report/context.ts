// What the sections of one report share.
import { InputError } from '../errors';
import type { Fit } from '../fit/fit';
import { drawPicture, obstacleTo } from '../plot';
import type { Results } from '../plot/gather/results';
import type { PictureName, PlotOptions } from '../plot/options';
import type { Content } from './html';
import { figure, note } from './parts';

export class Context {
  readonly fit: Fit;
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

  /** Figures are numbered in the order of these calls. One that cannot be drawn leaves its reason instead. */
  async figure(name: PictureName, options: PlotOptions = {}): Promise<Content> {
    try {
      const picture = await drawPicture(this.results, name, { ...options, title: false });
      return figure(++this.figures, picture);
    } catch (error) {
      if (error instanceof InputError) return note(error.message);
      throw error;
    }
  }
}
