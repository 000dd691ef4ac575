// Doubts about the unit of a new site: a slip in its name, or a fitted name on another site or place.
import { cellOf, columnsOf, type Matrix, moments } from '../../matrix';
import { counted } from '../../output/text';
import { InputError } from '../../support/errors';
import { quote } from '../../text';
import type { RandomEffect } from '../definition/random-effects';
import { NearMisses } from '../inputs/near-misses';
import { isNumber } from '../inputs/site-units';
import type { Remarks } from './remarks';
import type { LabelColumn } from './unit-labels';
import type { GivenValues } from './unit-values';

/** Relative: what writing a number out with seven digits can change. */
const ROUNDING = 1e-6;
/** Within this share of the level's extent, a site may be at the edge of its unit. */
const NEARBY = 0.05;

export const differs = (now: number, before: number): boolean =>
  Math.abs(now - before) > ROUNDING * Math.abs(before) + 1e-12;

export class UnitChecks {
  readonly #effect: RandomEffect;
  readonly #remarks: Remarks;
  readonly #nearMisses: NearMisses;
  /** By unit, its site, if no unit has two. */
  readonly #siteOfUnit: Map<number, number> | undefined;
  readonly #box: readonly { min: number; max: number }[];
  readonly #extent: number;
  readonly #timeAxis: number;

  constructor(effect: RandomEffect, remarks: Remarks) {
    const { units, unitOfSite, spec } = effect;
    this.#effect = effect;
    this.#remarks = remarks;
    this.#nearMisses = new NearMisses(units);
    const sites = new Map<number, number>();
    unitOfSite.forEach((unit, site) => sites.set(unit, site));
    this.#siteOfUnit = sites.size === unitOfSite.length ? sites : undefined;
    const places = spec?.space?.coordinates;
    this.#box = places ? columnsOf(places).map((values) => moments(values)) : [];
    this.#timeAxis = spec?.space?.time ? this.#box.length - 1 : -1;
    this.#extent = Math.hypot(
      ...this.#box.filter((_, k) => k !== this.#timeAxis).map(({ min, max }) => max - min),
    );
  }

  /** Counts one more site towards the level's remark `key`. */
  count(key: string, isWarning: boolean, example: string, words: (sites: string) => string): void {
    const { name } = this.#effect;
    this.#remarks.count(
      `${name} ${key}`,
      isWarning,
      () => example,
      (count, examples) => `Level ${quote(name)}: ${words(`${counted(count, 'site')} (${examples})`)}`,
    );
  }

  checkSpelling(name: string): void {
    const meant = this.#nearMisses.of(name);
    if (meant === undefined) return;
    this.count(
      'slip',
      true,
      `${quote(name)} for ${quote(meant)}`,
      (sites) =>
        `at ${sites} the unit is spelt almost like a fitted one, but was taken to be new. Correct it if it is a slip.`,
    );
  }

  /** Where each site is a unit, a number alone does not say that it is the same: a grid is numbered from 1 too. */
  isSameSite(
    column: LabelColumn | undefined,
    name: string,
    unit: number,
    isAlike: (fittedSite: number) => boolean | undefined,
  ): boolean {
    if (column?.from === 'places') return true;
    const spelling = this.#effect.units[unit];
    if (spelling !== name) {
      this.count(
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
      this.count(
        'renumbered',
        true,
        quote(name),
        (sites) =>
          `at ${sites} the number is that of a fitted site but the covariates are not, so the unit was taken to be new. ` +
          'If they are the fitted sites, name them in studyDesign.',
      );
      return false;
    }
    this.count(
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
  isSamePlace(given: readonly GivenValues[], site: number, name: string, unit: number): boolean {
    return given.every(({ need: { argument, fitted, longlat }, values, rows }) => {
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
            `fit has the unit ${quote(this.#effect.units[unit])} at ${cellOf(fitted, unit, k)}. Give a new place a new name.`,
        );
      }
      const isFar =
        argument === 'coordinates' &&
        (Math.hypot(...shifts) > NEARBY * this.#extent ||
          shifts.some((shift, axis) => axis === this.#timeAxis && shift !== 0));
      this.count(`${argument} ${isFar}`, true, quote(name), (sites) =>
        isFar
          ? `at ${sites} the unit has a fitted name but coordinates far from those in the fit, so it was kriged ` +
            'as a new one. Give a new place a new name.'
          : `at ${sites} a fitted unit is given other ${argument} than in the fit, and keeps those of the fit. ` +
            'To use the new ones, give it a new name.',
      );
      return !isFar;
    });
  }

  /** Beyond the fitted region by more than its own size, a place is likely in other units or swapped. */
  checkReach(places: Matrix, names: readonly string[], longlat: boolean): void {
    const level = this.#effect.name;
    names.forEach((name, row) => {
      const isFar = this.#box.some(({ min, max }, k) => {
        const given = cellOf(places, row, k);
        const value = longlat && k === 0 ? given - 360 * Math.round((given - (min + max) / 2) / 360) : given;
        return Math.max(min - value, value - max) > (k === this.#timeAxis ? max - min : this.#extent);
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
