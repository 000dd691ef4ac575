import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { freshFolder } from '../output/folder';

const SCRIPT = join(__dirname, '../../scripts/check-imports.mjs');

describe('the check of imports', () => {
  const path = freshFolder();

  function check(files: Record<string, string>) {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), text);
    }
    const trees = new Set(Object.keys(files).map((name) => name.split('/')[0]));
    return spawnSync(process.execPath, [SCRIPT, ...trees], { cwd: path(), encoding: 'utf8' });
  }

  function refuses(files: Record<string, string>, ...faults: string[]) {
    const { status, stderr } = check(files);
    assert.equal(status, 1);
    for (const fault of faults) assert.ok(stderr.includes(fault), `${fault} is not in ${stderr}`);
  }

  it('passes what goes down, and what is only a comment', () => {
    const { status, stderr } = check({
      'src/run/index.ts': "import { a } from '../fit/a';\nimport { b } from '../fit/b';",
      'src/fit/a.ts': "import { b } from './b';",
      'src/fit/b.ts': "// import { run } from '../run';",
      'cpp/run/chain.hpp': '#include <vector>\n#include "terms/term.hpp"',
      'cpp/terms/term.hpp': '// #include "run/chain.hpp"',
    });
    assert.deepEqual([status, stderr], [0, '']);
  });

  it('refuses every way to reach up', () => {
    const ways = [
      "import { run } from '../run';",
      "import type { Run } from '../run/index.js';",
      "export type * from '../run';",
      "type Run = typeof import('../run');",
      "const later = () => require('../run');",
      "const later = () => import('../run');",
    ];
    refuses(
      {
        ...Object.fromEntries(ways.map((text, at) => [`src/fit/${at}.ts`, text])),
        'src/run/index.ts': '',
        'cpp/terms/term.hpp': '#include "run/chain.hpp"',
        'cpp/run/chain.hpp': '',
      },
      ...ways.map((_, at) => `src/fit/${at}.ts uses src/run/index.ts`),
      'cpp/terms/term.hpp uses cpp/run/chain.hpp',
    );
  });

  it('refuses a circle within a layer', () => {
    refuses(
      {
        'src/fit/a.ts': "import { b } from './b';",
        'src/fit/b.ts': "import type { A } from './a';",
        'cpp/run/a.hpp': '#include "run/b.hpp"',
        'cpp/run/b.hpp': '#include "a.hpp"',
      },
      'src/fit/a.ts → src/fit/b.ts → src/fit/a.ts',
      'cpp/run/a.hpp → cpp/run/b.hpp → cpp/run/a.hpp',
    );
  });

  it('refuses a file that is in no layer', () => {
    refuses({ 'src/helpers.ts': '' }, 'src/helpers.ts is in no layer');
  });
});
