import js from '@eslint/js';

export default [
  js.configs.recommended,
  {
    languageOptions: {ecmaVersion: 2022},
    rules: {
      // tsc knows the browser's names, and checks this.
      'no-undef': 'off',
      'eqeqeq': 'error',
      'no-var': 'error',
      'prefer-const': 'error',
      'no-shadow': 'error',
      'no-eval': 'error',
      'no-new-func': 'error',
      'no-console': 'error',
      'max-lines-per-function': ['error', 60],
      // Users' names stay text.
      'no-restricted-properties': [
        'error',
        ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map(property => ({property, message: 'Use textContent.'})),
      ],
      // The page joins the modules by dropping their imports and the word `export`, which only these forms survive.
      'no-restricted-syntax': [
        'error',
        'ExportDefaultDeclaration',
        'ExportAllDeclaration',
        'ExportSpecifier',
        'ImportDefaultSpecifier',
        'ImportNamespaceSpecifier',
        'ImportExpression',
      ],
    },
  },
];
