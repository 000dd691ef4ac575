// Which species go together: beyond what the covariates explain, and because of them.
import { pairDraws } from '../../analysis/correlations';
import { wrongText } from '../../analysis/effects';
import type { Associations } from '../../fit/associations';
import { runSliced } from '../../fit/steps';
import { count, counted } from '../../output/text';
import { obstacleTo } from '../../plot';
import { percent } from '../../plot/draw/text';
import { atLevel, isSupported } from '../../plot/gather/levels';
import { orderOf } from '../../work/sorting';
import { inTurns, repeat } from '../../work/turns';
import type { Context } from '../context';
import type { Content } from '../html';
import { decimals, paragraph, type Section, speciesName, withInterval } from '../parts';

const MOST_PAIRS = 500;

/** Counts the pairs whose sign has this support, and lists the strongest. */
function* supportedPairs({ species, mean, support }: Associations, threshold: number) {
  const size = species.length;
  const cells = new Uint32Array((size * (size - 1)) / 2);
  const keys = new Float64Array(cells.length);
  let [total, positive, expectedWrong] = [0, 0, 0];
  yield* repeat(size, 8 * size, (i) => {
    for (let j = i + 1; j < size; j++) {
      if (!isSupported(support[i][j], threshold)) continue;
      positive += Number(support[i][j] > 0.5);
      expectedWrong += Math.min(support[i][j], 1 - support[i][j]);
      keys[total] = -Math.abs(mean[i][j]) || 0;
      cells[total++] = i * size + j;
    }
  });
  const strongest = (yield* orderOf(keys.subarray(0, total))).subarray(0, MOST_PAIRS);
  const pairs = Array.from(strongest, (at) => [Math.floor(cells[at] / size), cells[at] % size]);
  const counts =
    `${count(positive)} of ${counted(cells.length, 'pair')} of species are associated positively and ` +
    `${count(total - positive)} negatively (expected to have the wrong sign: ${wrongText(expectedWrong)})`;
  return { total, counts, pairs };
}

async function levelPart(context: Context, level: string): Promise<{ finding: Content; body: Content }> {
  const { fit, results, support } = context;
  const all = await results.associations('whole', level);
  const { total, counts, pairs } = await inTurns(supportedPairs(all, support), results.work.signal);
  const where = atLevel(fit, level);
  const start = where[0].toUpperCase() + where.slice(1);
  let finding: Content = `${start}, no pair of species is clearly associated once the covariates are accounted for.`;
  if (total > 0) {
    const [first, second] = pairs[0].map((j) => fit.species[j]);
    const draws = await runSliced(
      pairDraws(fit, level, pairs[0], await results.levelShares(level)),
      results.work,
    );
    const strongest = await context.quote(`the association of ${first} and ${second}`, draws, fit.chains);
    finding = [
      `${start}, ${counts}, beyond what the covariates explain. The strongest correlation is that of `,
      speciesName(first),
      ' and ',
      speciesName(second),
      `, ${withInterval(strongest, decimals(2))}.`,
    ];
  }
  const title = `${total > MOST_PAIRS ? 'The strongest pairs' : 'Pairs'} ${where} (support ≥ ${percent(support)})`;
  const body = [
    paragraph(finding),
    total > 0 && (await context.figure('associations', { level, support })),
    await context.table(title, [
      { name: 'Species', values: pairs.map(([i]) => fit.species[i]), isSpecies: true },
      { name: 'Partner', values: pairs.map(([, j]) => fit.species[j]), isSpecies: true },
      { name: 'Correlation', values: pairs.map(([i, j]) => all.mean[i][j]), format: decimals(2) },
      { name: 'P(> 0)', values: pairs.map(([i, j]) => all.support[i][j]), format: decimals(3) },
    ]),
    await context.figure('ordination', { level }),
  ];
  return { finding, body };
}

/** With one column, every such correlation is 1 or −1. */
async function sharedPart(context: Context): Promise<Content> {
  const { fit, results, support } = context;
  const columns = fit.definition.covariates.terms.flatMap((term) => term.columns);
  if (columns.length < 2 || obstacleTo(fit, 'associations', { of: 'covariates' })) return undefined;
  const shared = await results.associations('covariates', '');
  const { total, counts } = await inTurns(supportedPairs(shared, support), results.work.signal);
  if (total === 0) return paragraph('No pair of species clearly shares its responses to the covariates.');
  return [
    paragraph(`Species also go together by responding alike to the covariates. In that way, ${counts}.`),
    await context.figure('associations', { of: 'covariates', support }),
  ];
}

export async function associationSection(context: Context): Promise<Section | undefined> {
  const levels = context.has('associations') ? context.fit.levels : [];
  const parts = [];
  for (const level of levels) parts.push(await levelPart(context, level));
  const shared = await sharedPart(context);
  if (parts.length === 0 && !shared) return undefined;
  const caveat = paragraph(
    "These are correlations of the whole latent residual, which includes the family's own noise.",
    levels.length > 1 && " Each level gives its part of a pair's correlation, and the parts add up.",
    ' An association can come from a covariate that was not measured, so it does not show that species interact.',
  );
  return {
    id: 'associations',
    heading: 'Associations between species',
    findings: parts.map(({ finding }) => finding),
    body: [parts.length > 0 && caveat, parts.map(({ body }) => body), shared],
  };
}
