// A fit in words.
import { count, counted, duration } from '../output/text';
import type { Block } from '../terms/views';
import { type FitRecord, keptDraws } from './record';

export function describeFit({ definition, run, chains }: FitRecord): string[] {
  const factors = definition.levels.map(({ name }, level) => {
    const counts = chains.map((chain) => chain.factors.at(level) ?? 0);
    const [least, most] = [Math.min(...counts), Math.max(...counts)];
    return `${name} (${least < most ? `${least} to ` : ''}${counted(most, 'factor')})`;
  });
  const levels =
    factors.length > 0 ? `; random ${factors.length > 1 ? 'levels' : 'level'} ${factors.join(', ')}` : '';
  const { kind, sites, species } = definition;
  return [
    `Fit of ${kind}: ${counted(sites.length, 'site')}, ${count(species.length)} species${levels}.`,
    `${counted(chains.length, 'chain')} of ${counted(keptDraws(run).count, 'draw')} (warmup ${count(run.warmup)}, ` +
      `thin ${count(run.thin)}, seed ${run.seed}), sampled in ${duration(run.seconds)}.`,
  ];
}

export function runNotes({ definition, run, chains }: FitRecord, blocks: readonly Block[]): string[] {
  const notes = [];
  const thinned = new Set(blocks.filter((block) => block.growsWithSites).map(({ name }) => name));
  if (run.siteThin > run.thin && thinned.size > 0) {
    const kept = counted(keptDraws(run, true).count, 'draw');
    notes.push(
      `To save space, each chain keeps ${kept} of ${[...thinned].join(', ')} (siteThin ${count(run.siteThin)}).`,
    );
  }
  if (run.dropped > 0) {
    notes.push(
      `The first ${count(run.dropped)} sweeps after the warm-up were dropped too, as the chains had not settled.`,
    );
  }
  for (const { name } of definition.levels.filter(({ covariates }) => covariates)) {
    notes.push(
      `Omega differs between the units of ${name}, which has xData. The fit shows its mean over them.`,
    );
  }
  if (chains.length < run.chains) {
    const held = chains.map(({ id }) => id + 1).join(', ');
    notes.push(`Of the run's ${run.chains} chains, this fit holds only ${held}. Merge it with the others.`);
  }
  if (run.samples !== undefined && run.ending !== 'samples') {
    notes.push(
      `The run stopped before it had the ${counted(run.samples, 'draw')} per chain that were asked for.`,
    );
  }
  return notes;
}
