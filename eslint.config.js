import js from '@eslint/js';
import globals from 'globals';

const pages = ['api/dashboard/**', 'client/**', 'examples/web-pos/**'];

export default [
  { ignores: ['build*/', 'dist/'] },
  js.configs.recommended,
  {
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    rules: {
      eqeqeq: 'error',
      'no-eval': 'error',
      'no-implied-eval': 'error',
      'no-var': 'error',
      'prefer-const': 'error',
    },
  },
  { ignores: pages, languageOptions: { globals: globals.node } },
  {
    files: pages.map((folder) => `${folder}/*.js`),
    languageOptions: { globals: globals.browser },
    rules: {
      // Titles, receipts and messages come from callers, so no string may ever be parsed as markup.
      'no-restricted-properties': [
        'error',
        ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map((property) => ({ property, message: 'Build nodes.' })),
      ],
    },
  },
  // These hand functions to the browser.
  { files: ['tests/e2e/browser*.js', 'tests/e2e/web/browser.js'], languageOptions: { globals: globals.browser } },
];
