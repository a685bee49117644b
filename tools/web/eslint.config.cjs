// The scripts share one scope, so unknown names are left to tsc, which sees them together.
module.exports = [{
  files: ['**/*.js'],
  languageOptions: {ecmaVersion: 2023, sourceType: 'script'},
  rules: {
    'eqeqeq': 'error', 'no-var': 'error', 'prefer-const': 'error', 'no-shadow': 'error', 'no-unreachable': 'error',
    'no-unused-vars': ['error', {vars: 'local'}], 'no-dupe-keys': 'error', 'no-fallthrough': 'error',
    'no-eval': 'error', 'no-implied-eval': 'error', 'semi': 'error', 'max-len': ['error', 160],
    'no-restricted-properties': ['error', {property: 'innerHTML'}, {property: 'outerHTML'}, {property: 'insertAdjacentHTML'}],
  },
}];
