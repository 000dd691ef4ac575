// Sites that lack a value which the formula needs.
import { deparse, namesIn, parseFormula } from '../../formula';
import { findColumns } from '../../formula/design';
import { expandTerms } from '../../formula/terms';
import type { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import { InputError } from '../../support/errors';
import type { Table } from '../../table';
import { listNames } from '../../text';
import { gapFinder } from '../new-sites/covariates';
import { slopeNames, type SplitFormula } from './formula';

/** A term that was taken out again needs no values, and one with is.na() deals with gaps itself. */
export function neededColumns(
  { fixed, random }: SplitFormula,
  data: Table,
  dot: readonly string[],
): string[] {
  const { variables, terms, offsets } = expandTerms(parseFormula(fixed, 'formula').terms, dot, 'formula');
  const names = [...new Set([...terms.flat(), ...offsets])]
    .map((index) => variables[index])
    .filter((variable) => !deparse(variable).includes('is.na('))
    .flatMap(namesIn);
  const all = [...names, ...slopeNames(random), ...random.flatMap((term) => term.variables)];
  return [...new Set(findColumns(all, data, 'formula', []).values())];
}

/** The rows to keep, or undefined if all are complete. */
export function completeRows(
  data: Table,
  columns: readonly string[],
  sites: readonly string[],
  mayDrop: boolean,
  findings: Findings,
): number[] | undefined {
  const rows = [...sites.keys()];
  const gaps = columns
    .map((column) => ({ column, rows: rows.filter(gapFinder(data, column)) }))
    .filter((each) => each.rows.length > 0);
  if (gaps.length === 0) return undefined;
  const lacking = new Set(gaps.flatMap((each) => each.rows));
  const names = listNames(
    rows.filter((row) => lacking.has(row)).map((row) => sites[row]),
    10,
  );
  const which = `${counted(lacking.size, 'site')} (${names}) with no value for ${listNames(gaps.map(({ column }) => column))}`;
  if (lacking.size === sites.length)
    throw new InputError(
      `${data.source} has no complete site: it has ${which}. Fill them in, or shorten the formula.`,
    );
  if (!mayDrop) {
    throw new InputError(
      `${data.source} has ${which}, which the formula needs. Fill them in, ` +
        'or leave those sites out with dropIncomplete: true (--drop-incomplete).',
    );
  }
  findings.note(`Left out: ${which}.`);
  return rows.filter((row) => !lacking.has(row));
}
