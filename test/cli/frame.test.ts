import assert from 'node:assert/strict';
import { version } from '../../package.json';
import { Arguments } from '../../src/cli/command';
import { COMMAND_NAMES, loadCommand } from '../../src/cli/command-table';
import { ProgressDisplay } from '../../src/cli/progress';
import { spawnSympatry, sympatry } from './program';

describe('the command line', () => {
  it('prints its version', async () => {
    assert.deepEqual(await spawnSympatry(['--version']).ended, {
      status: 0,
      stdout: `${version}\n`,
      stderr: '',
    });
  });

  it('has help for every command, with examples that it accepts', async () => {
    const { stdout: overview } = await sympatry('--help');
    for (const name of COMMAND_NAMES) {
      assert.match(overview, new RegExp(`^  ${name} +\\w`, 'm'));
      const { status, stdout } = await sympatry(name, '--help');
      assert.equal(status, 0);
      assert.match(stdout, new RegExp(`^Usage: sympatry ${name}[^]*Examples:\\n.*sympatry ${name}`));
      assert.equal((await sympatry('help', name)).stdout, stdout);
      for (const example of loadCommand(name).examples) {
        const words = example.match(/(?:"[^"]*"|'[^']*'|\S)+/g);
        const redirection = words.findIndex((word) => /^[>|]/.test(word));
        if (redirection >= 0) words.length = redirection;
        assert.doesNotThrow(
          () => new Arguments(name, loadCommand(name), words.slice(words.indexOf(name) + 1)),
        );
      }
    }
  });

  it('exits with 2 and says what is wrong with a command line', async () => {
    const cases = [
      ['sumary a.fit', /Unknown command "sumary". Did you mean "summary"/],
      ['__proto__', /Unknown command/],
      ['fit', /MODEL.json is missing/],
      ['fit m.json', /--out FIT is missing/],
      ['fit m.json other.json --out a', /Unexpected argument "other.json"/],
      ['fit m.json --out --seed 1', /--out needs a value/],
      ['fit m.json --out a --sample 1', /Unknown option --sample. Did you mean "--samples"/],
      ['fit m.json --out a --__proto__ 1', /Unknown option/],
      ['fit m.json --out a --seed one', /--seed must be a number, but is "one"/],
      ['fit m.json --out a --seed 1 --seed 2', /--seed is given twice/],
      ['fit m.json --out a --quiet=no', /takes no value/],
      ['summary a.fit --format xml', /--format must be one of text, csv, json/],
      ['summary absent.fit', /Cannot read absent.fit: there is no such file/],
    ];
    for (const [line, message] of cases) {
      const { status, stdout, stderr } = await sympatry(...line.split(' '));
      assert.deepEqual([status, stdout], [2, ''], line);
      assert.match(stderr, message);
    }
  });
});

describe('the progress display', () => {
  function shown(screen) {
    const [written, { TERM = '' }] = [[], process.env];
    process.env.TERM = 'xterm';
    const display = new ProgressDisplay({ ...screen, write: (text) => written.push(text) });
    process.env.TERM = TERM;
    for (const seconds of [0, 0.01, 20, 40]) {
      display.show({
        phase: 'sampling',
        sweeps: 50 * seconds,
        totalSweeps: 4000,
        seconds,
        secondsLeft: 80 - seconds,
      });
    }
    display.clear();
    return written;
  }

  it('redraws one line that fits a terminal', () => {
    const written = shown({ isTTY: true, columns: 40 });
    assert.deepEqual(written.slice(2), ['\r\x1b[KSampling ███░░░ 2,000/4,000 sweeps, 40 ', '\r\x1b[K']);
  });

  it('writes to a log as often as it is asked to', () => {
    const written = [];
    const display = new ProgressDisplay({ write: (text) => written.push(text) }, 2);
    for (const seconds of [1, 2, 3, 4])
      display.show({ phase: 'warmup', sweeps: seconds, totalSweeps: 9, seconds });
    assert.deepEqual(written, ['Warm-up  2/9 sweeps\n', 'Warm-up  4/9 sweeps\n']);
  });

  it('warns once of each cause, unless the run ends first', () => {
    const written = [];
    const display = new ProgressDisplay({ write: (text) => written.push(text) });
    for (const [seconds, cause] of [
      [1, 'modes'],
      [6, 'slow'],
      [7, 'slow'],
      [8, 'modes'],
    ])
      display.show({
        phase: 'sampling',
        sweeps: 1,
        totalSweeps: 2,
        seconds,
        cause,
        warning: `${cause} ${seconds}`,
      });
    assert.deepEqual(written, ['Warning: slow 6\n', 'Warning: modes 8\n']);
  });

  it('writes a plain line now and then to a log', () => {
    assert.deepEqual(shown({}), ['Sampling 2,000/4,000 sweeps, 40 s left\n']);
  });
});
