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

async function showEffects(fit) {
  console.log(
    `\nMain effects, per standard deviation: the species that respond with ${100 * SUPPORT}% support`,
  );
  const { terms } = await fit.effects({ support: SUPPORT });
  for (const { name, effects } of terms) {
    const responses = effects.map((effect, j) => ({ species: fit.species[j], ...effect }));
    responses.sort((a, b) => Math.abs(b.mean) - Math.abs(a.mean));
    const up = responses.filter(({ lower }) => lower > 0);
    const down = responses.filter(({ upper }) => upper < 0);
    for (const [direction, group] of Object.entries({ 'more likely': up, 'less likely': down })) {
      if (group.length === 0) continue;
      const leaders = group.slice(0, 3).map(({ species, mean }) => `${species} ${signed(mean, 2)}`);
      const label = `${name.padEnd(12)} ${String(group.length).padStart(2)} ${direction}`;
      console.log(`  ${label}: ${leaders.join(', ')}${group.length > 3 ? ', …' : ''}`);
    }
  }
  const wrong = terms.reduce((sum, { expectedWrong }) => sum + expectedWrong, 0);
  console.log(`  About ${wrong.toFixed(1)} of these are expected to have the wrong sign.`);
}

function showAssociations(fit) {
  console.log('\nStrongest associations: correlations in all that the covariates leave unexplained');
  const associations = fit.associations('residual', { whole: true });
  const pairs = associations.toTable({ support: SUPPORT }).toJSON();
  const strongest = (sign) => pairs.filter(({ mean }) => sign * mean > 0).slice(0, SHOWN / 2);
  for (const { species1, species2, mean, support } of [...strongest(1), ...strongest(-1)]) {
    const certainty = Math.max(support, 1 - support).toFixed(3);
    console.log(`  ${`${species1} and ${species2}`.padEnd(24)} ${signed(mean, 2)}  (support ${certainty})`);
  }
  const { expectedWrong } = associations.count({ support: SUPPORT });
  console.log(
    `  Of ${pairs.length} supported pairs, about ${expectedWrong.toFixed(1)} are expected to have the wrong sign.`,
  );
}

console.log('Oribatid mites in 70 soil cores (Borcard and Legendre 1994); see examples/mite/README.md.');
mkdirSync(join(root, 'output'), { recursive: true });
sympatry('fit', join('examples', 'mite', 'community.json'), '--out', fitFile, '--seed', '1', '--restart');
const fit = await loadFit(join(root, fitFile));
await showEffects(fit);
showAssociations(fit);
sympatry('report', fitFile, '--out', reportFile);
console.log(`\nOpen ${reportFile} in a browser for the pictures.`);
