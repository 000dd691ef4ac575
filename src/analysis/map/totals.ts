// Totals of the expected values over an area, with intervals.
import type { FittedModel } from '../../fit/fitted-model';
import { repeatingUnits, unitHeadings } from '../../model/inputs/repeated-units';
import { table as tableRule } from '../../model/inputs/rules';
import { SiteReader } from '../../model/new-sites/reader';
import { call } from '../../native';
import {
  either,
  flag,
  isList,
  named,
  number,
  oneOrList,
  options as optionsRule,
  text,
} from '../../options/rules';
import { Findings } from '../../output/findings';
import { counted } from '../../output/text';
import type { RasterInput } from '../../raster/input';
import { InputError } from '../../support/errors';
import { Table, type TableInput } from '../../table';
import { quote } from '../../text';
import { inTurns, pause } from '../../work/turns';
import { DEFAULT_INTERVAL, intervalRule, positiveCount, SEEDED_RULES, type SeededOptions } from '../options';
import { Posterior } from '../posterior';
import type { Totals } from '../results';
import { UnitCounter } from '../unit-counts';
import { AnchorDrawer } from './anchors';
import { type AreaPart, type Areas, areasOfRasters, areasOfTable } from './areas';
import { chosenSpecies } from './bands';
import { blocksOf, overlapped } from './blocks';
import { CELL_RULES, type CellOptions } from './cells';
import { type Constant, constantRule, refuseUnknownConstants, withConstants } from './constants';
import { type GroupTotal, totalsOf } from './totals-result';

/** The area is either `rasters` or `data`. */
export interface TotalsOptions extends CellOptions, SeededOptions {
  /** Layers, whose cells with data are the area. */
  readonly rasters?: RasterInput;
  /** A row for each place of the area, with the model's variables, units and coordinates. */
  readonly data?: TableInput;
  /** Variables that have one value everywhere. A list, such as of years, gives a total for each of its values. */
  readonly at?: Readonly<Record<string, Constant | readonly Constant[]>>;
  /** A column or a layer, such as of years or zones. There is a total for each of its values. */
  readonly by?: string;
  /** How many of the survey's sites a row or cell stands for: one number, a column or a layer. Default 1. */
  readonly weight?: number | string;
  /** The square metres that one site's response refers to. Each cell is then weighted by its area over this. */
  readonly siteArea?: number;
  /** Only these species. */
  readonly species?: string | readonly string[];
  /** One total for these species together, in place of one for each. */
  readonly together?: boolean;
  /** The probability that each interval holds. Default 0.95. */
  readonly interval?: number;
  /** Uses at most this many draws. Default 1,000. */
  readonly maxDraws?: number;
  /** Keeps every draw. */
  readonly draws?: boolean;
  /** The most new places of a spatial level that are drawn jointly. The others are kriged from these. */
  readonly anchors?: number;
}

/** The anchors' scores are held for every draw. */
const DRAWS = 1000;

const ruleFor = (headings: readonly string[]) =>
  optionsRule({
    ...SEEDED_RULES,
    ...CELL_RULES,
    data: repeatingUnits(tableRule, headings),
    at: named(oneOrList(constantRule), 'an object of values keyed by variable'),
    by: text('the name of a column or a layer'),
    weight: either(number({ above: 0 }), text('the name of a column or a layer')),
    siteArea: number({ above: 0 }),
    species: oneOrList(text('the name of a species')),
    together: flag,
    interval: intervalRule,
    draws: flag,
    anchors: positiveCount,
  });

type Arguments = ReturnType<ReturnType<typeof ruleFor>['check']>;
type Setting = ReadonlyMap<string, Constant>;

/** Every combination of the values, with the last variable's changing fastest. */
function settingsOf(at: NonNullable<Arguments['at']>): Setting[] {
  return [...at].reduce<Setting[]>(
    (earlier, [name, given]) => {
      const values = [given].flat();
      if (values.length === 0) throw new InputError(`at.${name} is an empty list. Give it a value.`);
      return earlier.flatMap((setting) => values.map((value) => new Map([...setting, [name, value]])));
    },
    [new Map()],
  );
}

async function areasOf(
  fit: FittedModel,
  given: Arguments,
  constants: readonly string[],
  findings: Findings,
): Promise<Areas> {
  const { rasters, data, by, weight } = given;
  const fixed = [by, weight].find((name) => typeof name === 'string' && constants.includes(name));
  if (fixed !== undefined)
    throw new InputError(
      `${quote(String(fixed))} is in "at", so it cannot also be "by" or "weight". A list in "at" already gives a total for each value.`,
    );
  if (rasters !== undefined && !data)
    return areasOfRasters(fit.definition, { ...given, rasters }, constants, findings);
  if (!data || rasters !== undefined)
    throw new InputError('Give the area either as rasters, or as a table in data.');
  if (given.xy) findings.warn('xy changed nothing, since it is for rasters. Leave it out.');
  return areasOfTable(data, given, findings);
}

/** A site in another year is another site, with residuals of its own, so its name says which. */
function inSetting(table: Table, setting: Setting, label: string): Table {
  const data = withConstants(table, setting).toData();
  if (label === '') return Table.fromData(data);
  const labels = (table.rowNames ?? []).map((name) => `${name} (${label})`);
  return Table.fromData({
    ...data,
    nameColumn: { name: '', kind: 'text', labels, codes: Int32Array.from(labels.keys()) },
  });
}

export async function totals(fit: FittedModel, options: TotalsOptions): Promise<Totals> {
  const { definition } = fit;
  const given = ruleFor(unitHeadings(definition)).check(options, '');
  const { at = new Map<string, never>(), by, signal, threads, onProgress } = given;
  await pause(signal);
  refuseUnknownConstants(definition, at.keys());
  const chosen = chosenSpecies(definition.species, given.species);
  const findings = new Findings();
  const posterior = new Posterior(fit, { maxDraws: DRAWS, ...given });
  const areas = await areasOf(fit, given, [...at.keys()], findings);
  const listed = [...at.keys()].filter((name) => isList(at.get(name)));
  const groups = settingsOf(at).flatMap((setting) => areas.zones.map((zone) => ({ setting, zone })));
  const [reader, units, drawer] = [
    new SiteReader(definition),
    new UnitCounter(definition),
    new AnchorDrawer(posterior, given.anchors),
  ];
  if (given.anchors !== undefined && !drawer.isNeeded)
    findings.warn('anchors changed nothing, since the model has no level that needs them. Leave it out.');

  const results: GroupTotal[] = [];
  for (const { setting, zone } of groups) {
    const labels = listed.map((name) => [name, setting.get(name) ?? ''] as const);
    const parts = async function* (
      report: (share: number) => void = () => undefined,
    ): AsyncGenerator<AreaPart> {
      for await (const { table, weights } of areas.parts(zone, report))
        yield { table: inSetting(table, setting, labels.map((pair) => pair.join(' ')).join(', ')), weights };
    };
    const anchors = await drawer.draw(blocksOf(new SiteReader(definition), parts(), given), given);
    const blocks = blocksOf(
      reader,
      parts((share) => onProgress?.((results.length + share) / groups.length)),
      given,
    );
    const sums = overlapped(blocks, async ({ sites, complete, part, first }) => {
      if (complete.length === 0) return [];
      units.add(sites);
      const request = await inTurns(posterior.request(sites, { anchors }), signal);
      const weights = Float64Array.from(complete, (site) => part.weights[first + site]);
      const input = { ...request, kind: 'expected', richness: false, drawsInLanes: true, weights };
      return (await call<{ totals: Float64Array }>('sumCells', input, { signal, threads })).totals;
    });
    const total = {
      labels: [...labels, ...(by === undefined ? [] : [[by, zone ?? ''] as const])],
      sites: 0,
      draws: new Float64Array(posterior.draws * definition.species.length),
    };
    for await (const [{ complete }, sum] of sums) {
      total.sites += complete.length;
      sum.forEach((value, cell) => (total.draws[cell] += value));
    }
    results.push(total);
    onProgress?.(results.length / groups.length);
  }
  reader.finish();
  areas.finish();
  findings.note(...units.notes);
  for (const [r, count] of drawer.counts)
    findings.note(
      `Level ${quote(definition.levels[r].name)} was drawn jointly, through ${counted(count, 'new place')}.`,
    );
  findings.take(reader.remarks);
  return totalsOf(
    results,
    definition.species,
    { ...given, chosen, interval: given.interval ?? DEFAULT_INTERVAL },
    units.counts,
    findings,
  );
}
