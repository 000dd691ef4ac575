// The picture of the posterior predictive checks.
import type { PredictiveChecks } from '../../analysis/results';
import { count } from '../../output/text';
import { type CheckPanel, type CheckPoint, isOutside } from '../draw/checks';
import { percent, significant } from '../draw/text';
import { noResponses, type PictureKind, sentences } from './figure';

const NAMES = new Map([
  ['sd', 'standard deviation'],
  ['sd of richness', 'standard deviation of richness'],
]);

export const statisticName = (statistic: string): string => NAMES.get(statistic) ?? statistic;

const capitalised = (text: string) => text[0].toUpperCase() + text.slice(1);

const pText = (p: number) => (p < 0.01 ? '< 0.01' : p > 0.99 ? '> 0.99' : `= ${p.toFixed(2)}`);

export const checks: PictureKind = {
  options: [],
  obstacle: noResponses,
  async gather(results) {
    const result = await results.checks();
    const panels = panelsOf(results.fit.species.length > 1 ? result : withoutRichness(result));
    return {
      title: 'Posterior predictive checks',
      caption: sentences(
        `Statistics of the observed data beside those of data simulated from the fit, with ${percent(result.interval)} intervals.`,
        results.fit.levels.length > 0 && 'The simulations use the fitted random effects.',
        'A model fits the mean and prevalence of each species almost by construction, so their match is no evidence for it.',
        'In the panels by species, each dot is a species, and lies on the dashed line if the simulations match it on',
        'average. p is the share of simulations above the observed value: near 0 or 1, the model misses that feature.',
      ),
      content: { kind: 'checks', data: { panels, interval: result.interval } },
      warnings: result.warnings,
    };
  },
};

/** The richness of one species is its prevalence over again. */
function withoutRichness(all: PredictiveChecks): PredictiveChecks {
  return {
    ...all,
    richness: [],
    community: all.community.filter(({ statistic }) => !statistic.includes('richness')),
  };
}

function panelsOf({ species, richness, community }: PredictiveChecks): CheckPanel[] {
  const within = (points: readonly CheckPoint[]) =>
    `${count(points.filter((point) => !isOutside(point)).length)} of ${count(points.length)} within the interval`;
  const panels = [...new Set(species.map(({ statistic }) => statistic))].flatMap(
    (statistic): CheckPanel | [] => {
      const points = species.filter((check) => check.statistic === statistic);
      // Such as the top class, where every species reaches it.
      if (points.length > 1 && new Set(points.flatMap(({ observed, upper }) => [observed, upper])).size === 1)
        return [];
      return {
        kind: 'species',
        title: `${capitalised(statisticName(statistic))} by species`,
        note: within(points),
        points,
      };
    },
  );
  const reached = richness.slice(
    richness.findIndex(({ observed, upper }) => observed > 0 || upper > 0),
    richness.findLastIndex(({ observed, upper }) => observed > 0 || upper > 0) + 1,
  );
  if (reached.length > 0)
    panels.push({ kind: 'richness', title: 'Richness of sites', note: within(reached), points: reached });
  for (const point of community) {
    const name = statisticName(point.statistic);
    panels.push({
      kind: 'community',
      title: capitalised(['mean', 'sd'].includes(point.statistic) ? `${name} of all responses` : name),
      note: `Observed ${significant(point.observed)}; p ${pText(point.pValue)}`,
      point,
      simulated: point.simulated,
    });
  }
  return panels;
}
