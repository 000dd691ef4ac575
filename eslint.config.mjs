import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

export default defineConfig(
  globalIgnores(['build', 'dist', 'output', 'prebuilds']),
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    rules: { eqeqeq: ['error', 'smart'], 'no-unused-vars': ['error', { ignoreRestSiblings: true }] },
  },
  {
    files: ['**/*.ts'],
    extends: [ts.configs.recommended],
  },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  {
    files: ['**/*.ts'],
    rules: {
      '@typescript-eslint/no-require-imports': 'off', // it is how modules are loaded lazily
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  {
    // Under Jest these classes are not those of Node's own values. The command line has Node's realm to itself.
    files: ['src/**/*.ts'],
    ignores: ['src/cli/**', 'src/support/realms.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            'BinaryExpression[operator=instanceof][right.name=/^(AbortSignal|\\w*Array(Buffer)?|DataView|Date|Map|Promise|RegExp|Set|(Range|Syntax|Type)?Error)$/]',
          message:
            'instanceof is false for a value from another realm. Use a test from src/support/realms.ts.',
        },
      ],
    },
  },
  { files: ['examples/electron/renderer.js'], languageOptions: { globals: globals.browser } },
);
