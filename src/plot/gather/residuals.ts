// The picture of the quantile residuals.
import { normalQuantile } from '../../analysis/normal';
import { effectsOfSites } from '../../analysis/residuals/pattern-tests';
import type { Residuals, ResidualTest } from '../../analysis/results';
import { strided } from '../../analysis/tabular';
import { speciesAmong } from '../../fit/selection';
import { spread } from '../../analysis/holdout';
import { orderOf } from '../../work/sorting';
import { inTurns, listOf, type Pausable, repeat } from '../../work/turns';
import type { ResidualPanel } from '../draw/residuals';
import { asList } from '../options';
import { binnedMeans, binsOf } from './bins';
import { curveCovariates } from './curves';
import { noResponses, type PictureKind, sentences } from './figure';
import type { Results } from './results';

const MOST = { cells: 2e5, lines: 60, trends: 6, bars: 7, points: 150 };
const STRETCHES = 10;
const QUANTILES = [0.05, 0.25, 0.5, 0.75, 0.95];

export const pValueText = (p: number): string => (p < 0.001 ? 'p < 0.001' : `p = ${p.toPrecision(2)}`);

const evidenceOf = ({ pValue, isNegligible }: ResidualTest) =>
  pValueText(pValue) + (isNegligible ? ', but small' : '');

const noteOn = (tests: readonly ResidualTest[]) =>
  tests
    .map((own) => `Test of ${own.test === 'curve' ? 'a missed curve' : own.test}: ${evidenceOf(own)}`)
    .join('; ');

const quantileOf = (sorted: Float64Array, p: number) =>
  sorted[Math.min(sorted.length - 1, Math.floor(p * sorted.length))];

/** The residuals of the sites whose predictions rank in each stretch. Ties are broken by chance. */
function* byPrediction({ values, species }: Residuals, predicted: Float64Array, chosen: readonly number[]) {
  const stretches = Array.from({ length: STRETCHES }, (): number[] => []);
  for (const j of chosen) {
    const order = yield* orderOf(strided(predicted, j, species.length));
    yield* repeat(order.length, 64, (rank) => {
      const value = values[order[rank]][j];
      if (!Number.isNaN(value)) stretches[Math.floor((rank * STRETCHES) / values.length)].push(value);
    });
  }
  return stretches;
}

function* distributionPanels(
  stretches: readonly number[][],
  tests: readonly ResidualTest[],
): Pausable<ResidualPanel[]> {
  const all = new Float64Array(([] as number[]).concat(...stretches));
  const order = yield* orderOf(all);
  // A rank among a few hundred simulations tells nothing of the tails beyond.
  const reach = Math.min(3, -normalQuantile(0.5 / all.length));
  const ranks = new Set(spread(all.length, MOST.points));
  for (let step = 1; step < all.length / 20; step = Math.ceil(1.3 * step))
    ranks.add(step).add(all.length - step);
  const points = [...ranks]
    .map((rank) => ({ x: normalQuantile((rank + 0.5) / all.length), y: all[order[rank]] }))
    .filter(({ x }) => Math.abs(x) <= reach + 1e-9);
  const sorted = yield* listOf(STRETCHES, 1 << 17, (k) => new Float64Array(stretches[k]).sort());
  const lines = QUANTILES.map((p) => ({
    due: p === 0.5 ? 0 : normalQuantile(p),
    points: sorted.flatMap((own, k) =>
      own.length > 0 ? { x: (k + 0.5) / STRETCHES, y: quantileOf(own, p) } : [],
    ),
  }));
  const ofFamily = tests.filter(({ test }) => test === 'dispersion' || test === 'zeros');
  const failed = ofFamily.some((test) => test.failed);
  const worst = ofFamily.toSorted((a, b) => a.pValue - b.pValue).slice(0, 1);
  return [
    { kind: 'quantiles', title: 'Against the normal', note: noteOn(worst), failed, points },
    {
      kind: 'spread',
      title: 'Against the predictions',
      note: '5%, 25%, 50%, 75% and 95% quantiles',
      failed,
      lines,
    },
  ];
}

function* trendPanels(
  { fit }: Results,
  residuals: Residuals,
  chosen: readonly number[],
): Pausable<ResidualPanel[]> {
  const { values, species, tests } = residuals;
  const testsOf = (name: string) => tests.filter(({ test, of }) => test === 'curve' && of === name);
  const hasFailed = (name: string) => testsOf(name).some(({ failed }) => failed);
  const covariates = curveCovariates(fit).sort(
    (a, b) => Number(hasFailed(b.name)) - Number(hasFailed(a.name)),
  );
  const panels: ResidualPanel[] = [];
  for (const { name, values: x, isDate = false } of covariates.slice(0, MOST.trends)) {
    const bins = yield* binsOf(x);
    const named = testsOf(name).flatMap((test) => test.species);
    const some = new Set(spread(chosen.length, MOST.lines));
    const shown = chosen.filter((j, at) => some.has(at) || named.includes(species[j]));
    const column = new Float64Array(x.length);
    const lines = [];
    for (const j of shown) {
      yield* repeat(x.length, 32, (site) => (column[site] = values[site][j]));
      lines.push({ isNamed: named.includes(species[j]), points: binnedMeans(bins, x, column) });
    }
    const [title, note, chance] = [
      `Along ${name}`,
      noteOn(testsOf(name)),
      1.96 * Math.sqrt(bins.length / x.length),
    ];
    panels.push({
      kind: 'trend',
      title,
      note,
      failed: hasFailed(name),
      covariate: name,
      areDays: isDate,
      chance,
      lines,
    });
  }
  return panels;
}

function likenessPanels({ tests }: Residuals): ResidualPanel[] {
  const words = { grouping: 'The same', space: 'Neighbours by', time: 'Close in' };
  const bars = tests
    .flatMap((own) =>
      own.test === 'grouping' || own.test === 'space' || own.test === 'time'
        ? { name: `${words[own.test]} ${own.of} (${evidenceOf(own)})`, size: own.size, failed: own.failed }
        : [],
    )
    .sort((a, b) => Number(b.failed) - Number(a.failed) || b.size - a.size)
    .slice(0, MOST.bars);
  const failed = bars.some((bar) => bar.failed);
  return bars.length > 0
    ? [{ kind: 'likeness', title: 'Likeness between sites', note: 'Over all species', failed, bars }]
    : [];
}

export const residuals: PictureKind = {
  options: ['species', 'data', 'coordinates', 'time'],
  obstacle: noResponses,
  async gather(results, options) {
    const { fit, work } = results;
    const { definition } = fit;
    const chosen = speciesAmong(fit.species, asList(options.species));
    const result = await results.residuals();
    const ofSites = effectsOfSites(definition);
    const mean = await results.fitted('linear');
    const pooled = spread(chosen.length, Math.ceil(MOST.cells / definition.sites.length)).map(
      (at) => chosen[at],
    );
    const stretches = await inTurns(byPrediction(result, mean, pooled), work.signal);
    const trends = await inTurns(trendPanels(results, result, chosen), work.signal);
    const distribution = await inTurns(distributionPanels(stretches, result.tests), work.signal);
    const panels = [...distribution, ...likenessPanels(result), ...trends];
    return {
      title: 'Quantile residuals',
      caption: sentences(
        'Randomised quantile residuals are standard normal if the model is right, and then follow the dashed lines.',
        ofSites.includes(true) && "Each site's own random effects are integrated out.",
        ofSites.includes(false) &&
          'Other random effects have seen the data, so the residuals may rise a little with the predictions.',
        trends.length > 0 &&
          "Along a covariate, each line joins one species' means over stretches with equally many sites, of which 95% should lie between the dashed lines.",
        trends.some(({ failed }) => failed) && 'The species that miss the curve most are coloured.',
        trends.length > 0 &&
          chosen.length > MOST.lines &&
          `Lines are drawn for about ${MOST.lines} of the species.`,
        options.species !== undefined && 'The tests are of all species.',
      ),
      content: { kind: 'residuals', data: panels },
    };
  },
};
