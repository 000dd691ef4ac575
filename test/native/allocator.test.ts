import assert from 'node:assert/strict';
import { hmsc } from '../../src';
import { allocateDraws } from '../../src/fit/memory';
import { poolSize } from '../../src/native';
import { requireBlock } from '../../src/native/allocator';
import { indefiniteRow } from '../../src/native/definiteness';
import { inputError } from '../table/files';

const GIB = 2 ** 30;
const numbers = (length: number) => Array.from({ length }, (_, at) => at);
const presences = (sites: number, species: number) =>
  Object.fromEntries(numbers(species).map((j) => [`sp${j}`, numbers(sites).map((i) => (i + j) % 2)]));
const refusal = (subject: string, remedy: string) =>
  inputError(
    new RegExp(`^${subject}.* MiB of memory in one block, and Electron on macOS allows 2,046 MiB.*${remedy}`),
  );

describe('a block of 2 GiB', () => {
  const { platform, versions } = process;
  function pretend(system: string, electron?: string) {
    Object.defineProperties(process, {
      platform: { value: system },
      versions: { value: electron ? { ...versions, electron } : versions },
    });
  }
  // The core must load while the platform is still the real one.
  before(() => void poolSize());
  beforeEach(() => pretend('darwin', '30.0.0'));
  afterEach(() =>
    Object.defineProperties(process, { platform: { value: platform }, versions: { value: versions } }),
  );

  it('is refused in Electron on macOS, and nowhere else', () => {
    requireBlock(1.9 * GIB, 'It', 'Shrink it.');
    assert.throws(() => requireBlock(2 * GIB, 'It', 'Shrink it.'), refusal('It', 'Shrink it'));
    pretend('darwin');
    requireBlock(2 * GIB, 'It', 'Shrink it.');
    pretend('linux', '30.0.0');
    requireBlock(2 * GIB, 'It', 'Shrink it.');
  });

  it('stops a full spatial process before it is set up, and lets its NNGP through', async () => {
    const sites = numbers(17_000);
    const fit = (sMethod) =>
      hmsc({
        Y: presences(sites.length, 1),
        studyDesign: { plot: sites.map((i) => `p${i}`) },
        ranLevels: {
          plot: {
            sData: { x: sites.map((i) => i % 130), y: sites.map((i) => Math.floor(i / 130)) },
            sMethod,
          },
        },
        distr: 'probit',
      }).sample({ chains: 1, warmup: 1, samples: 1, threads: 1 });
    await assert.rejects(fit('Full'), refusal('This model', 'NNGP'));
    assert.equal((await fit('NNGP')).samples, 1);
  });

  it('stops a run whose draws need it, before the warm-up', async () => {
    const model = hmsc({ Y: presences(10, 300), distr: 'probit' });
    await assert.rejects(
      model.sample({ warmup: 1e8, samples: 1e6 }),
      refusal('A run of 4 chains', 'fewer samples'),
    );
    assert.throws(
      () => allocateDraws('Beta', GIB / 2, 'Keep fewer.'),
      refusal('The draws of Beta', 'Keep fewer'),
    );
  });

  it('stops a prediction or a log-likelihood that needs it', async () => {
    const fit = await hmsc({ Y: presences(2000, 100), distr: 'probit' }).sample({
      chains: 1,
      warmup: 1,
      samples: 1400,
      threads: 1,
    });
    await assert.rejects(
      fit.predict({ draws: true, maxDraws: 1400 }),
      refusal('This prediction', 'predictFile'),
    );
    await assert.rejects(
      fit.logLikelihood({ by: 'cell', maxDraws: 1400 }),
      refusal('The log-likelihood', 'waic'),
    );
  });

  it('stops the check of a matrix that the core would copy', () => {
    const matrix = { rows: 17_000, columns: 17_000, values: { byteLength: 8 * 17_000 ** 2 } as Float64Array };
    assert.throws(() => indefiniteRow(matrix), refusal('A matrix of 17000', 'tree'));
  });
});
