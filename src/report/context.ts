// What the sections of one report share.
import { summariseDerived } from '../analysis/derived';
import type { CrossValidation, Summary } from '../analysis/results';
import type { FittedModel } from '../fit/fitted-model';
import { runSliced } from '../fit/steps';
import { drawPicture, obstacleTo } from '../plot';
import { forSubject } from '../plot/gather/figure';
import type { Results } from '../plot/gather/results';
import type { PictureName, PlotOptions } from '../plot/options';
import { InputError } from '../support/errors';
import { inTurns } from '../work/turns';
import type { Content } from './html';
import { type Column, figure, table, warning } from './parts';

/** A number in the findings that is worked out from the draws, and how well they settle it. */
export interface Quoted {
  readonly name: string;
  readonly rhat: number;
  readonly ess: number;
}

export class Context {
  readonly fit: FittedModel;
  /** Those of the results that the page shows, and why parts of it are missing. */
  readonly warnings: Set<string>;
  readonly quoted: Quoted[];
  private readonly figures: { count: number };

  constructor(
    readonly results: Results,
    readonly support: number,
    readonly validation: CrossValidation | undefined,
    whole?: Context,
  ) {
    this.fit = results.fit;
    this.warnings = whole?.warnings ?? new Set();
    this.quoted = whole?.quoted ?? [];
    this.figures = whole?.figures ?? { count: 0 };
  }

  /** This, and the context of a hurdle's presences or of the detections, which adds to the same page. */
  get parts(): Context[] {
    const { second } = this.results;
    return second ? [this, new Context(second, this.support, undefined, this)] : [this];
  }

  has(name: PictureName): boolean {
    return obstacleTo(this.fit, name) === undefined;
  }

  /** Gives a number's mean and 95% interval, and has the verdict monitor it. The draws come chain after chain. */
  async quote(name: string, draws: ArrayLike<number>, chains: number): Promise<Summary> {
    const steps = summariseDerived(Float32Array.from(draws), 1, chains, [0.025, 0.975]);
    const { mean, rhat, essBulk, quantiles } = await runSliced(steps, this.results.work);
    const [[lower], [upper]] = quantiles;
    if (lower < upper)
      this.quoted.push({ name: name + forSubject(this.fit), rhat: rhat[0], ess: Math.floor(essBulk[0]) });
    return { mean: mean[0], lower, upper };
  }

  /** Shows each warning where it first arises. */
  warn(warnings: readonly string[]): Content {
    const fresh = warnings.filter((text) => !this.warnings.has(text));
    for (const text of fresh) this.warnings.add(text);
    return fresh.map(warning);
  }

  table(title: string, columns: readonly Column[], command?: string): Promise<Content> {
    const { part } = this.fit.definition;
    return inTurns(
      table(title, columns, command && part ? `${command} --part ${part}` : command),
      this.results.work.signal,
    );
  }

  /** Figures are numbered in the order of these calls. One that cannot be drawn leaves its reason instead. */
  async figure(name: PictureName, options: PlotOptions = {}): Promise<Content> {
    try {
      const picture = await drawPicture(this.results, name, { ...options, title: false });
      return [this.warn(picture.warnings), figure(++this.figures.count, picture)];
    } catch (error) {
      if (error instanceof InputError) return this.warn([error.message]);
      throw error;
    }
  }
}
