// Loads the built package as Jest does: in a context of its own, where Node's modules are still the outer ones.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { compileFunction, createContext, runInContext } from 'node:vm';

const DIST = join(__dirname, '../../dist');

export function loadInOtherRealm() {
  const context = createContext();
  const own = new Set(runInContext('Object.getOwnPropertyNames(globalThis)', context));
  for (const name of Object.getOwnPropertyNames(globalThis).filter((each) => !own.has(each))) {
    Object.defineProperty(context, name, { get: () => globalThis[name] });
  }
  const modules = new Map();
  function load(file) {
    if (modules.has(file)) return modules.get(file).exports;
    const [module, outer] = [{ exports: {} }, createRequire(file)];
    modules.set(file, module);
    const inner = (name) => (outer.resolve(name).startsWith(DIST) ? load(outer.resolve(name)) : outer(name));
    const scope = {
      module,
      exports: module.exports,
      require: Object.assign(inner, { resolve: outer.resolve }),
      __dirname: dirname(file),
      __filename: file,
    };
    const options = { parsingContext: context, filename: file };
    compileFunction(readFileSync(file, 'utf8'), Object.keys(scope), options)(...Object.values(scope));
    return module.exports;
  }
  return load(join(DIST, 'index.js'));
}
