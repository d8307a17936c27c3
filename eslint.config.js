const js = require('@eslint/js');
const globals = require('globals');
const ts = require('typescript-eslint');

const LAYERS = ['link', 'framing', 'bus', 'registers', 'devices'];
const forbid = (files, group, message) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ group, message }] }] },
});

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
  ...LAYERS.map((layer, index) =>
    forbid(
      [`lib/${layer}/**`],
      ['**/nodes/**', '**/simulator/**', ...LAYERS.slice(index + 1).map((above) => `**/${above}/**`)],
      `The layers are ${LAYERS.join(', ')}; each uses only those before it.`,
    ),
  ),
  forbid(['simulator/**'], ['**/lib/**', '**/nodes/**'], 'The simulator shares no code with the drivers.'),
);
