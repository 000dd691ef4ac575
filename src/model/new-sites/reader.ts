// Reads new sites a block at a time: sets aside those with gaps, and finds the units of the rest.
import { type Regression, REGRESSIONS } from '../../families';
import { cellOf } from '../../matrix';
import { counted } from '../../output/text';
import { Table } from '../../table';
import { quote } from '../../text';
import type { Pausable } from '../../work/turns';
import type { DesignDefinition, ModelDefinition } from '../definition';
import { unscaled } from '../definition/lookup';
import { randomEffects } from '../definition/random-effects';
import { columnFor, countExtrapolations, type Covariate, covariatesOf, gapFinder } from './covariates';
import { type AlignedInput, alignedInput, type NewSitesInput, selectSites, type SiteRows } from './input';
import { unobservedAsNew } from './known-units';
import { fittedSites, type NewSites, siteMatrices } from './matrices';
import { Remarks } from './remarks';
import { differs } from './unit-checks';
import { refuseUnknownLevels, warnOfUnusedColumns } from './unit-labels';
import type { SiteContext } from './unit-values';
import { UnitMatcher, type UnitReading } from './units';

export interface SiteBlock {
  /** Every site, with or without gaps. */
  readonly names: readonly string[];
  /** The places among `names` of those without, which are all that `sites` holds. */
  readonly complete: readonly number[];
  readonly sites: NewSites;
}

interface Design {
  readonly covariates: readonly Covariate[];
  readonly tablesOf: (rows: SiteRows) => Table[];
}

function designsOf(definition: ModelDefinition, fitted: NewSites): Design[] {
  const { covariates, reducedRank, classic } = definition;
  const further = (
    design: DesignDefinition | undefined,
    argument: 'XRRRData' | Regression['table'],
    matrix: NewSites['reducedRank'],
  ): Design[] =>
    design && matrix
      ? [
          {
            covariates: covariatesOf(design, () => [matrix]),
            tablesOf: (rows) => [rows[argument] ?? rows.XData[0] ?? []].flat(),
          },
        ]
      : [];
  return [
    {
      covariates: covariatesOf(covariates, () =>
        fitted.designs.map((each) => unscaled(each, classic?.scaling)),
      ),
      tablesOf: (rows) => rows.XData.filter((table) => table !== undefined),
    },
    ...further(reducedRank, 'XRRRData', fitted.reducedRank),
    ...REGRESSIONS.flatMap((each) => further(definition[each.covariates], each.table, fitted[each.design])),
  ];
}

/** One serves a whole prediction, and gathers what there is to say of it. */
export class SiteReader {
  readonly remarks = new Remarks();
  readonly #definition: ModelDefinition;
  readonly #fitted: NewSites;
  readonly #designs: readonly Design[];
  readonly #matchers: readonly UnitMatcher[];

  constructor(definition: ModelDefinition) {
    this.#definition = definition;
    this.#fitted = fittedSites(definition);
    this.#designs = designsOf(definition, this.#fitted);
    this.#matchers = randomEffects(definition).map((effect) => new UnitMatcher(effect, this.remarks));
  }

  /** Of every design, so a variable may occur more than once. */
  get covariates(): Covariate[] {
    return this.#designs.flatMap(({ covariates }) => covariates);
  }

  /** `firstRow` counts the sites before these, to number those that have no name. */
  align(input: NewSitesInput, firstRow = 0): AlignedInput {
    const aligned = alignedInput(this.#definition, input, this.remarks, firstRow);
    refuseUnknownLevels(this.#definition, aligned);
    return aligned;
  }

  /** The sites from `first` up to `end`. */
  *block(input: AlignedInput, first = 0, end = input.names.length): Pausable<SiteBlock> {
    const definition = this.#definition;
    const rows = selectSites(
      input,
      Array.from({ length: end - first }, (_, row) => first + row),
    );
    const { names, studyDesign, XData } = rows;
    const context: SiteContext = {
      ...input,
      sites: names,
      studyDesign,
      XData: XData[0],
      first,
      total: input.names.length,
    };
    const readings: UnitReading[] = [];
    for (const matcher of this.#matchers) {
      yield;
      readings.push(matcher.read(context));
    }
    if (first === 0) {
      const effects = this.#matchers.map(({ effect }) => effect);
      const unnamed = effects.filter((_, r) => !readings[r].column);
      warnOfUnusedColumns(definition, effects, unnamed, context, this.remarks);
    }
    yield;
    const complete = this.#withoutGaps(rows, readings);
    const kept = selectSites(rows, complete);
    yield;
    const matrices = siteMatrices(definition, kept, this.remarks);
    this.#countExtrapolations(kept);
    const units = [];
    for (const [r, matcher] of this.#matchers.entries()) {
      yield;
      units.push(matcher.units(readings[r], complete, (at, site) => this.#isAlike(matrices, at, site)));
    }
    const { length } = definition.levels;
    const sites = { ...matrices, levels: units.slice(0, length), groups: units.at(length) };
    return { names, complete, sites: yield* unobservedAsNew(definition, sites) };
  }

  /** Call it after the last block. */
  finish(): void {
    for (const matcher of this.#matchers) for (const warning of matcher.warnings) this.remarks.warn(warning);
  }

  #withoutGaps(rows: SiteRows, readings: readonly UnitReading[]): number[] {
    const { Loff, Ntrials = this.#definition.trialsColumn, XData, names } = rows;
    const needed = this.#designs.flatMap(({ covariates, tablesOf }) =>
      tablesOf(rows).flatMap((table) =>
        covariates
          .filter(({ takesGaps }) => !takesGaps)
          .map((each) => ({ table, column: columnFor(each, table) })),
      ),
    );
    if (Loff instanceof Table) needed.push(...Loff.columnNames.map((column) => ({ table: Loff, column })));
    if (typeof Ntrials === 'string' && XData[0]?.has(Ntrials))
      needed.push({ table: XData[0], column: Ntrials });
    const finders = needed.flatMap(({ table, column }) =>
      column === undefined ? [] : { column, isGap: gapFinder(table, column) },
    );
    const gapAt = (site: number) =>
      finders.find(({ isGap }) => isGap(site))?.column ??
      this.#matchers.reduce<string | undefined>(
        (gap, matcher, r) => gap ?? matcher.gapAt(readings[r], site),
        undefined,
      );
    return [...names.keys()].filter((site) => {
      const column = gapAt(site);
      if (column === undefined) return true;
      this.remarks.count(
        `gap ${column}`,
        true,
        () => quote(names[site]),
        (count, examples) =>
          `${quote(column)} is missing at ${counted(count, 'site')} (${examples}), so the prediction there is missing too.`,
      );
      return false;
    });
  }

  /** A variable that several designs use is counted once. */
  #countExtrapolations(rows: SiteRows): void {
    const seen = new Set<string>();
    for (const { covariates, tablesOf } of this.#designs) {
      for (const covariate of covariates.filter(({ name, range }) => range && !seen.has(name))) {
        seen.add(covariate.name);
        countExtrapolations(covariate, tablesOf(rows), rows.names, this.remarks);
      }
    }
  }

  #isAlike({ designs: [now] }: Pick<NewSites, 'designs'>, at: number, site: number): boolean | undefined {
    if (this.#designs[0].covariates.length === 0) return undefined;
    const [before] = this.#fitted.designs;
    for (let k = 0; k < now.columns; k++)
      if (differs(cellOf(now, at, k), cellOf(before, site, k))) return false;
    return true;
  }
}
