// Sorts the units of new sites into those that the fit has seen and new ones, for levels and site groups alike.
import { InputError } from '../errors';
import type { Matrix } from '../spec/spec';
import { NameIndex, quote } from '../text';
import { counted } from './findings';
import { cellOf, columnsOf, moments } from './matrix';
import { NearMisses } from './near-misses';
import type { RandomEffect } from './random-effects';
import type { Remarks } from './remarks';
import { isNumber } from './site-units';
import { findLabels, type LabelColumn } from './unit-labels';
import { rowOf, type SiteContext, type UnitNeed, UnitValueReader, type UnitValues } from './unit-values';

export interface NewUnits {
  /** Below the fit's number of units, that unit. Otherwise, that number plus an index into `names`. */
  readonly unitOfSite: Int32Array;
  /** The units that the fit has not seen. The matrices below have a row for each. */
  readonly names: readonly string[];
  readonly coordinates?: Matrix;
  /** To each unit of the fit. */
  readonly distances?: Matrix;
  readonly covariates?: Matrix;
}

/** What the tables say of the unit of each site of a block, before any site is left out. */
export interface UnitReading {
  readonly context: SiteContext;
  readonly column?: LabelColumn;
  /** The fit's unit of that name, or -1. */
  readonly fitted: Int32Array;
  /** In step with the matcher's readers. */
  readonly given: readonly { readonly values?: UnitValues; readonly rows: Int32Array }[];
}

/** Relative: what writing a number out with seven digits can change. */
const ROUNDING = 1e-6;
/** Within this share of the level's extent, a site may be at the edge of its unit. */
const NEARBY = 0.05;
const FIELDS = { coordinates: 'coordinates', distances: 'distances', xData: 'covariates' } as const;

export const differs = (now: number, before: number): boolean =>
  Math.abs(now - before) > ROUNDING * Math.abs(before) + 1e-12;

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
      ? { argument, level: name, columns, fitted, longlat: longlat && argument === 'coordinates' }
      : [],
  );
}

/** One serves all the blocks of a prediction. */
export class UnitMatcher {
  readonly effect: RandomEffect;
  readonly #remarks: Remarks;
  readonly #readers: readonly UnitValueReader[];
  readonly #nearMisses: NearMisses;
  /** By unit, its site, if no unit has two. */
  readonly #siteOfUnit: Map<number, number> | undefined;
  readonly #box: readonly { min: number; max: number }[];
  readonly #extent: number;
  #index: NameIndex | undefined;

  constructor(effect: RandomEffect, remarks: Remarks) {
    const { units, unitOfSite, spec } = effect;
    this.effect = effect;
    this.#remarks = remarks;
    this.#readers = needsOf(effect).map((need) => new UnitValueReader(need, remarks));
    this.#nearMisses = new NearMisses(units);
    const sites = new Map<number, number>();
    unitOfSite.forEach((unit, site) => sites.set(unit, site));
    this.#siteOfUnit = sites.size === unitOfSite.length ? sites : undefined;
    const places = spec?.space?.coordinates;
    this.#box = places ? columnsOf(places).map((values) => moments(values)) : [];
    this.#extent = Math.hypot(...this.#box.map(({ min, max }) => max - min));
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
      return { values, rows };
    });
    return { context, column, fitted, given };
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
    const names: string[] = [];
    const firstSites: number[] = [];
    const indices = new Map<string, number>();
    const unitOfSite = Int32Array.from(sites, (site, at) => {
      const name = column?.labels[site] ?? context.sites[site];
      const unit = fitted[site];
      const isKnown =
        unit >= 0 &&
        this.#isSameSite(reading, name, unit, (fittedSite) => isAlike(at, fittedSite)) &&
        this.#isSamePlace(reading, site, name, unit);
      if (isKnown) return unit;
      if (unit < 0 && column && !['names', 'places'].includes(column.from)) this.#checkSpelling(name);
      const key = column ? this.#keyOf(reading, site, name, indices, firstSites) : undefined;
      let index = key === undefined ? undefined : indices.get(key);
      if (index === undefined) {
        index = names.push(name) - 1;
        firstSites.push(site);
        if (key !== undefined) indices.set(key, index);
      }
      return this.effect.units.length + index;
    });
    const matrices = this.#readers.flatMap((reader, k): [string, Matrix][] => {
      const { values, rows } = given[k];
      const lacking = firstSites.findIndex((site) => rows[site] < 0);
      if (lacking >= 0) throw reader.lacking(names[lacking], values);
      if (!values || names.length === 0) return [];
      const matrix = reader.matrix(
        values,
        firstSites.map((site) => rows[site]),
      );
      if (reader.need.argument === 'coordinates') this.#checkReach(matrix, names, reader.need.longlat);
      return [[FIELDS[reader.need.argument], matrix]];
    });
    return { unitOfSite, names, ...Object.fromEntries(matrices) };
  }

  #count(key: string, isWarning: boolean, example: string, words: (sites: string) => string): void {
    const { name } = this.effect;
    this.#remarks.count(
      `${name} ${key}`,
      isWarning,
      () => example,
      (count, examples) => `Level ${quote(name)}: ${words(`${counted(count, 'site')} (${examples})`)}`,
    );
  }

  #checkSpelling(name: string): void {
    const meant = this.#nearMisses.of(name);
    if (meant === undefined) return;
    this.#count(
      'slip',
      true,
      `${quote(name)} for ${quote(meant)}`,
      (sites) =>
        `at ${sites} the unit is spelt almost like a fitted one, but was taken to be new. Correct it if it is a slip.`,
    );
  }

  /** Where each site is a unit, a number alone does not say that it is the same: a grid is numbered from 1 too. */
  #isSameSite(
    { column }: UnitReading,
    name: string,
    unit: number,
    isAlike: (fittedSite: number) => boolean | undefined,
  ): boolean {
    if (column?.from === 'places') return true;
    const spelling = this.effect.units[unit];
    if (spelling !== name) {
      this.#count(
        'respelt',
        false,
        `${quote(name)} = ${quote(spelling)}`,
        (sites) => `at ${sites} the unit was matched in spite of its spelling.`,
      );
    }
    const site = this.#siteOfUnit?.get(unit);
    const alike = site === undefined ? undefined : isAlike(site);
    if (isNumber(name) && column?.from === 'names') return alike === true;
    if (alike !== false) return true;
    if (isNumber(name) && column?.from === 'headed names') {
      this.#count(
        'renumbered',
        true,
        quote(name),
        (sites) =>
          `at ${sites} the number is that of a fitted site but the covariates are not, so the unit was taken to be new. ` +
          'If they are the fitted sites, name them in studyDesign.',
      );
      return false;
    }
    this.#count(
      'covariates',
      isNumber(name),
      quote(name),
      (sites) =>
        `at ${sites} a fitted site has other covariates than in the fit, and keeps its random effects. ` +
        'If it is another site, give it another name.',
    );
    return true;
  }

  /** A fitted name far from its place is another unit, which must not borrow the old one's factors. */
  #isSamePlace({ given }: UnitReading, site: number, name: string, unit: number): boolean {
    return this.#readers.every(({ need: { argument, fitted, longlat } }, at) => {
      const { values, rows } = given[at];
      const row = rows[site];
      if (!values || row < 0) return true;
      const shifts = values.cells.map((cells, k) => {
        const before = cellOf(fitted, unit, k);
        const turns = longlat && k === 0 ? Math.round((cells[row] - before) / 360) : 0;
        return differs(cells[row] - 360 * turns, before) ? cells[row] - 360 * turns - before : 0;
      });
      const k = shifts.findIndex((shift) => shift !== 0);
      if (k < 0) return true;
      if (argument === 'coordinates' && values.rows === 'units') {
        throw new InputError(
          `${values.table.place(row, values.table.columnNames[k])}: the value is ${values.cells[k][row]}, but the ` +
            `fit has the unit ${quote(this.effect.units[unit])} at ${cellOf(fitted, unit, k)}. Give a new place a new name.`,
        );
      }
      const isFar = argument === 'coordinates' && Math.hypot(...shifts) > NEARBY * this.#extent;
      this.#count(`${argument} ${isFar}`, true, quote(name), (sites) =>
        isFar
          ? `at ${sites} the unit has a fitted name but coordinates far from those in the fit, so it was kriged ` +
            'as a new one. Give a new place a new name.'
          : `at ${sites} a fitted unit is given other ${argument} than in the fit, and keeps those of the fit. ` +
            'To use the new ones, give it a new name.',
      );
      return !isFar;
    });
  }

  /** A new unit whose sites disagree on its values is split, since no one of them has the better claim. */
  #keyOf(
    { given }: UnitReading,
    site: number,
    name: string,
    indices: ReadonlyMap<string, number>,
    firstSites: readonly number[],
  ): string {
    const index = indices.get(name);
    if (index === undefined) return name;
    const valuesAt = (own: number) =>
      given
        .map(({ values, rows }) =>
          values?.rows === 'units' ? '' : values?.cells.map((cells) => cells[rows[own]]),
        )
        .join();
    const own = valuesAt(site);
    if (own === valuesAt(firstSites[index])) return name;
    const what = this.#readers.map(({ need }) => need.argument).join(' or ');
    this.#count(
      'split',
      true,
      quote(name),
      (sites) =>
        `at ${sites} a new unit has other ${what} than at an earlier site. Each site was predicted with its own. ` +
        'Give all sites of a unit the same.',
    );
    return `${name}\0${own}`;
  }

  /** Beyond the fitted region by more than its own size, a place is likely in other units or swapped. */
  #checkReach(places: Matrix, names: readonly string[], longlat: boolean): void {
    const level = this.effect.name;
    names.forEach((name, row) => {
      const isFar = this.#box.some(({ min, max }, k) => {
        const given = cellOf(places, row, k);
        const value = longlat && k === 0 ? given - 360 * Math.round((given - (min + max) / 2) / 360) : given;
        return Math.max(min - value, value - max) > this.#extent;
      });
      if (!isFar) return;
      this.#remarks.count(
        `${level} far`,
        true,
        () => quote(name),
        (count, examples) =>
          `Level ${quote(level)}: the coordinates of ${counted(count, 'new unit')} (${examples}) are far outside the ` +
          'fitted ones, so kriging adds little. Check that they have the axes and units of the fit.',
      );
    });
  }
}
