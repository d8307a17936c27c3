const js = require('@eslint/js');
const globals = require('globals');
const importX = require('eslint-plugin-import-x');
const ts = require('typescript-eslint');

// What each folder may import, besides itself. docs/architecture.md draws this.
const FOLDERS = {
  simulator: [],
  lib: [],
  settings: ['lib'],
  runtime: ['lib', 'settings'],
  editor: ['lib', 'settings'],
  monitor: ['lib', 'settings', 'editor'],
  nodes: ['lib', 'settings', 'runtime', 'editor', 'monitor', 'simulator'],
  admin: ['lib', 'settings', 'runtime', 'nodes'],
};
const WIRE = ['link', 'framing'];
const DRIVERS = [...WIRE, 'bus', 'registers', 'devices'];
const LIB_FOLDERS = {
  link: [],
  framing: [],
  registers: [],
  bus: WIRE,
  detect: DRIVERS,
  tables: ['registers'],
  explore: ['registers'],
  devices: DRIVERS,
  outputs: DRIVERS,
  totals: DRIVERS,
  diagnostics: DRIVERS,
  server: [...DRIVERS, 'diagnostics'],
};

const zones = (parent, allowed) =>
  Object.entries(allowed).flatMap(([target, mayUse]) =>
    Object.keys(allowed)
      .filter((from) => from !== target && !mayUse.includes(from))
      .map((from) => ({ target: `${parent}${target}`, from: `${parent}${from}` })),
  );

module.exports = ts.config(
  { ignores: ['dist', '.scratch'] },
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs', globals: { ...globals.node, ...globals.mocha } } },
  {
    files: ['**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { project: ['tsconfig.json', 'tsconfig.editor.json'] } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  {
    files: ['**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [importX.createNodeResolver({ extensions: ['.ts'] })],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-duplicates': 'error',
      'import-x/no-restricted-paths': ['error', { zones: [...zones('./', FOLDERS), ...zones('./lib/', LIB_FOLDERS)] }],
      'import-x/order': [
        'error',
        { groups: [['builtin', 'external'], 'parent', 'sibling'], alphabetize: { order: 'asc' } },
      ],
    },
  },
  // The entry point puts the nodes and the admin routes together.
  { files: ['nodes/remote-io.ts'], rules: { 'import-x/no-restricted-paths': 'off' } },
);
