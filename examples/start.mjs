// Fits the oribatid mite survey and shows what it says. `npm start` builds Sympatry and runs this.
import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadFit } from 'sympatry';

const SHOWN = 8;
const SUPPORT = 0.95;
const root = fileURLToPath(new URL('..', import.meta.url));
const [fitFile, reportFile] = [join('output', 'mite.fit'), join('output', 'mite.html')];

function sympatry(...words) {
  console.log(`\n$ sympatry ${words.join(' ')}`);
  const program = join(root, 'dist', 'cli', 'main.js');
  const { status } = spawnSync(process.execPath, [program, ...words], { cwd: root, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

const signed = (value, digits) => (value > 0 ? '+' : '') + value.toFixed(digits);

function showEffects(fit) {
  console.log(`\nMain effects: the species that respond to each covariate, with ${100 * SUPPORT}% support`);
  const effects = fit.summary('Beta');
  const covariates = fit.draws('Beta').dimensions.find(({ name }) => name === 'covariate').labels;
  for (const covariate of covariates.filter((name) => name !== '(Intercept)')) {
    const responses = fit.species.map((species) => ({
      species,
      ...effects.row(`Beta[${covariate},${species}]`),
    }));
    responses.sort((a, b) => Math.abs(b.mean) - Math.abs(a.mean));
    const up = responses.filter(({ support }) => support >= SUPPORT);
    const down = responses.filter(({ support }) => support <= 1 - SUPPORT);
    for (const [direction, group] of Object.entries({ 'more likely': up, 'less likely': down })) {
      if (group.length === 0) continue;
      const leaders = group.slice(0, 3).map(({ species, mean }) => `${species} ${mean.toPrecision(2)}`);
      const label = `${covariate.padEnd(12)} ${String(group.length).padStart(2)} ${direction}`;
      console.log(`  ${label}: ${leaders.join(', ')}${group.length > 3 ? ', …' : ''}`);
    }
  }
}

function showAssociations(fit) {
  console.log('\nStrongest associations: correlations between species that the covariates leave unexplained');
  const pairs = fit.associations().toTable({ support: SUPPORT }).toJSON();
  const strongest = (sign) => pairs.filter(({ mean }) => sign * mean > 0).slice(0, SHOWN / 2);
  for (const { species1, species2, mean, support } of [...strongest(1), ...strongest(-1)]) {
    const certainty = Math.max(support, 1 - support).toFixed(3);
    console.log(`  ${`${species1} and ${species2}`.padEnd(24)} ${signed(mean, 2)}  (support ${certainty})`);
  }
}

console.log('Oribatid mites in 70 soil cores (Borcard and Legendre 1994); see examples/mite/README.md.');
mkdirSync(join(root, 'output'), { recursive: true });
sympatry('fit', join('examples', 'mite', 'community.json'), '--out', fitFile, '--seed', '1', '--restart');
const fit = await loadFit(join(root, fitFile));
console.log(`\nCan the fit be trusted?\n  ${fit.convergence.message}`);
showEffects(fit);
showAssociations(fit);
sympatry('report', fitFile, '--out', reportFile);
console.log(`\nOpen ${reportFile} in a browser for the pictures.`);
