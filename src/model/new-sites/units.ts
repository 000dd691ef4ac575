// Sorts the units of new sites into those that the fit has seen and new ones, for levels and site groups alike.
import type { Matrix } from '../../matrix';
import type { NewUnits } from '../../terms/term';
import { NameIndex, quote } from '../../text';
import type { RandomEffect } from '../definition/random-effects';
import { UnitNumbers } from './known-units';
import type { Remarks } from './remarks';
import { UnitChecks } from './unit-checks';
import { findLabels, type LabelColumn } from './unit-labels';
import { type GivenValues, rowOf, type SiteContext, type UnitNeed, UnitValueReader } from './unit-values';

/** What the tables say of the unit of each site of a block, before any site is left out. */
export interface UnitReading {
  readonly context: SiteContext;
  readonly column?: LabelColumn;
  /** The fit's unit of that name, or -1. */
  readonly fitted: Int32Array;
  /** In step with the matcher's readers. */
  readonly given: readonly GivenValues[];
}

const FIELDS = { coordinates: 'coordinates', distances: 'distances', xData: 'covariates' } as const;

function needsOf({ name, units, level, spec }: RandomEffect): UnitNeed[] {
  const longlat = spec?.space?.longlat === true;
  return (
    [
      ['coordinates', level?.coordinates, spec?.space?.coordinates],
      ['distances', units, spec?.space?.distances],
      ['xData', level?.covariates, spec?.covariates],
    ] as const
  ).flatMap(([argument, columns, fitted]) =>
    columns && fitted
      ? {
          argument,
          level: name,
          columns,
          fitted,
          longlat: longlat && argument === 'coordinates',
          hasTime: argument === 'coordinates' && spec?.space?.time !== undefined,
        }
      : [],
  );
}

/** One serves all the blocks of a prediction. */
export class UnitMatcher {
  readonly effect: RandomEffect;
  readonly #checks: UnitChecks;
  readonly #readers: readonly UnitValueReader[];
  /** The tables that were given, and those in which some site found its row. */
  readonly #given = new Map<UnitValueReader, string>();
  readonly #used = new Set<UnitValueReader>();
  #index: NameIndex | undefined;

  constructor(effect: RandomEffect, remarks: Remarks) {
    this.effect = effect;
    this.#checks = new UnitChecks(effect, remarks);
    this.#readers = needsOf(effect).map((need) => new UnitValueReader(need, remarks));
  }

  read(context: SiteContext): UnitReading {
    const column = findLabels(this.effect, context);
    const names = column?.labels ?? context.sites;
    const fitted = new Int32Array(names.length).fill(-1);
    column?.labels.forEach((label, site) => {
      if (label !== null)
        fitted[site] = (this.#index ??= new NameIndex(this.effect.units)).find(label, 'the fit');
    });
    const fresh = names.filter((_, site) => fitted[site] < 0);
    const given = this.#readers.map((reader) => {
      const wanted = [...new Set(fresh.length > 0 ? fresh : names)].filter((name) => name !== null);
      const values = reader.read(context, { labels: column?.labels, wanted });
      const rows = Int32Array.from(names, (name, site) => rowOf(values, context, site, name));
      if (values) this.#given.set(reader, values.table.source);
      if (rows.some((row) => row >= 0)) this.#used.add(reader);
      return { need: reader.need, values, rows };
    });
    return { context, column, fitted, given };
  }

  /** What can be said only after the last block. */
  get warnings(): string[] {
    return [...this.#given].flatMap(([reader, source]) =>
      this.#used.has(reader)
        ? []
        : `${source} changed nothing: none of its rows is for a unit of ${quote(this.effect.name)} that these sites are in.`,
    );
  }

  /** The column in which a site lacks its unit's name, or a value that its new unit needs. */
  gapAt({ column, fitted, given }: UnitReading, site: number): string | undefined {
    for (const { values, rows } of fitted[site] < 0 ? given : []) {
      const k =
        rows[site] < 0 ? -1 : (values?.cells.findIndex((cells) => Number.isNaN(cells[rows[site]])) ?? -1);
      if (k >= 0) return values?.table.columnNames[k];
    }
    return column?.labels[site] === null ? this.effect.column : undefined;
  }

  /**
   * The units of these sites of the block. `isAlike` tells whether the one at some place in that list has the
   * covariates of a fitted site, or is undefined if the model has none.
   */
  units(
    reading: UnitReading,
    sites: readonly number[],
    isAlike: (at: number, fittedSite: number) => boolean | undefined,
  ): NewUnits {
    const { context, column, fitted, given } = reading;
    const nameAt = (site: number) => column?.labels[site] ?? context.sites[site];
    const numbers = new UnitNumbers<string>(this.effect.units.length);
    const unitOfSite = Int32Array.from(sites, (site, at) => {
      const name = nameAt(site);
      const unit = fitted[site];
      const isKnown =
        unit >= 0 &&
        this.#checks.isSameSite(column, name, unit, (fittedSite) => isAlike(at, fittedSite)) &&
        this.#checks.isSamePlace(given, site, name, unit);
      if (isKnown) return unit;
      if (unit < 0 && column && !['names', 'places'].includes(column.from)) this.#checks.checkSpelling(name);
      return numbers.numberOf(site, column && this.#keyOf(reading, site, name, numbers.firstSiteOf(name)));
    });
    const { firstSites } = numbers;
    const names = firstSites.map(nameAt);
    const matrices = this.#readers.flatMap((reader, k): [string, Matrix][] => {
      const { values, rows } = given[k];
      const lacking = firstSites.findIndex((site) => rows[site] < 0);
      if (lacking >= 0) throw reader.lacking(names[lacking], values);
      if (!values || names.length === 0) return [];
      const matrix = reader.matrix(
        values,
        firstSites.map((site) => rows[site]),
      );
      if (reader.need.argument === 'coordinates') this.#checks.checkReach(matrix, names, reader.need.longlat);
      return [[FIELDS[reader.need.argument], matrix]];
    });
    return { unitOfSite, names, ...Object.fromEntries(matrices) };
  }

  /** A new unit whose sites disagree on its values is split, since no one of them has the better claim. */
  #keyOf({ given }: UnitReading, site: number, name: string, firstSite: number | undefined): string {
    if (firstSite === undefined) return name;
    const valuesAt = (own: number) =>
      given
        .map(({ values, rows }) =>
          values?.rows === 'units' ? '' : values?.cells.map((cells) => cells[rows[own]]),
        )
        .join();
    const own = valuesAt(site);
    if (own === valuesAt(firstSite)) return name;
    const what = this.#readers.map(({ need }) => need.argument).join(' or ');
    this.#checks.count(
      'split',
      true,
      quote(name),
      (sites) =>
        `at ${sites} a new unit has other ${what} than at an earlier site. Each site was predicted with its own. ` +
        'Give all sites of a unit the same.',
    );
    return `${name}\0${own}`;
  }
}
