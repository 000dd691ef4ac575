// What the package exports, read from the built declarations as a consumer's compiler reads them.
import { join, relative, sep } from 'node:path';
import ts from 'typescript';

const DIST = join(__dirname, '../../dist');
const MODULES = { sympatry: 'index', 'sympatry/classic': 'classic', 'sympatry/cluster': 'cluster/index' };

export interface Member {
  readonly text: string;
  readonly comment: string;
}

export interface Entry {
  readonly module: string;
  /** The declaring file, relative to dist. */
  readonly file: string;
  readonly kind: 'function' | 'class' | 'interface' | 'type';
  readonly name: string;
  readonly comment: string;
  readonly signatures: readonly string[];
  readonly members: readonly Member[];
  /** The package's own types that it names, and those that it extends. */
  readonly uses: readonly string[];
  readonly bases: readonly string[];
}

/** With none of our own settings: no skipLibCheck, and no types of Node. */
export function consumerProgram(): ts.Program {
  return ts.createProgram(Object.values(MODULES).map(pathOf), {
    strict: true,
    module: ts.ModuleKind.Node16,
    target: ts.ScriptTarget.ES2022,
    types: [],
    skipDefaultLibCheck: true,
  });
}

function pathOf(file: string): string {
  return join(DIST, `${file}.d.ts`);
}

const fileOf = (node: ts.Node) => relative(DIST, node.getSourceFile().fileName).replaceAll(sep, '/');
const isOurs = (node: ts.Node) => !fileOf(node).startsWith('..');
const declarationsOf = (symbol: ts.Symbol) => symbol.declarations ?? [];

function oneLine(node: ts.Node): string {
  return node
    .getText()
    .replace(/\/\*\*.*?\*\/|\b(export|declare|readonly) |\bAnalysis\./gs, '')
    .replace(/\s+/g, ' ')
    .replace(/\((\w+\[\])\)/g, '$1')
    .replace(/;( }|$)/g, '$1');
}

export function readEntries(program: ts.Program): Entry[] {
  const checker = program.getTypeChecker();
  const resolved = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const commentOf = (symbol: ts.Symbol) =>
    ts.displayPartsToString(symbol.getDocumentationComment(checker)).replace(/\s+/g, ' ');

  const exported = new Map<ts.Symbol, string>();
  for (const [module, file] of Object.entries(MODULES)) {
    const source = program.getSourceFile(pathOf(file));
    const symbol = source && checker.getSymbolAtLocation(source);
    if (!symbol) throw new Error(`${pathOf(file)} is missing. Run npx tsc first.`);
    for (const each of checker.getExportsOfModule(symbol)) exported.set(resolved(each), module);
  }

  function typesNamedIn(node: ts.Node): string[] {
    const names: string[] = [];
    const named = ts.isTypeReferenceNode(node) && checker.getSymbolAtLocation(node.typeName);
    const symbol = named && resolved(named);
    if (symbol && !(symbol.flags & ts.SymbolFlags.TypeParameter) && declarationsOf(symbol).some(isOurs)) {
      names.push(symbol.name);
    }
    node.forEachChild((child) => void names.push(...typesNamedIn(child)));
    return names;
  }

  /** The nearest exported ancestors. The members of any other ancestor are listed as the type's own. */
  function exportedBases(type: ts.Type): ts.Type[] {
    return (type.getBaseTypes() ?? []).flatMap((base) =>
      exported.has(base.symbol) ? [base] : exportedBases(base),
    );
  }

  function describe(symbol: ts.Symbol, module: string): Entry {
    const declarations = declarationsOf(symbol);
    const [first] = declarations;
    const common = { module, file: fileOf(first), name: symbol.name, comment: commentOf(symbol) };
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    if (ts.isFunctionDeclaration(first) || (ts.isTypeAliasDeclaration(first) && !type.isIntersection())) {
      const kind = ts.isFunctionDeclaration(first) ? 'function' : 'type';
      // A list of names that is read off a table is spelt out.
      const isReadOff = ts.isTypeAliasDeclaration(first) && ts.isIndexedAccessTypeNode(first.type);
      const names =
        isReadOff && type.isUnion() && type.types.every((each) => each.isStringLiteral())
          ? type.types.map(({ value }) => `'${value}'`).sort()
          : undefined;
      const signatures = names
        ? [`${symbol.name} = ${names.join(' | ')}`]
        : declarations.map((each) => oneLine(each).slice(kind.length + 1));
      return {
        ...common,
        kind,
        signatures,
        members: [],
        uses: names ? [] : declarations.flatMap(typesNamedIn),
        bases: [],
      };
    }
    const bases = exportedBases(type);
    const inherited = new Set(bases.flatMap((base) => base.getProperties().flatMap(declarationsOf)));
    const members = type
      .getProperties()
      .map((member) => ({ member, node: declarationsOf(member)[0] }))
      .filter(({ member, node }) => isOurs(node) && !inherited.has(node) && !member.name.startsWith('#'));
    // The compiler's own order depends on what it happened to check first.
    const isBorrowed = (node: ts.Node) => Number(node.parent !== first);
    members.sort(
      ({ node: a }, { node: b }) =>
        isBorrowed(a) - isBorrowed(b) || fileOf(a).localeCompare(fileOf(b), 'en') || a.pos - b.pos,
    );
    return {
      ...common,
      kind: ts.isClassDeclaration(first) ? 'class' : 'interface',
      signatures: [],
      members: members.map(({ member, node }) => {
        const text = oneLine(node).replace(/^get (\w+)\(\)/, '$1');
        // Partial<…> makes a member optional without changing its declaration.
        const isOptional = member.flags & ts.SymbolFlags.Optional;
        return { text: isOptional ? text.replace(/^(\w+):/, '$1?:') : text, comment: commentOf(member) };
      }),
      uses: members.flatMap(({ node }) => typesNamedIn(node)),
      bases: bases.map((base) => base.symbol.name),
    };
  }

  return Array.from(exported, ([symbol, module]) => describe(symbol, module));
}
