import common from '../node/eslint.config.js';

// Keys and contents are untrusted, so the console has no way to turn a string into markup or code.
const MARKUP = [
  'createContextualFragment',
  'innerHTML',
  'insertAdjacentHTML',
  'outerHTML',
  'setHTMLUnsafe',
  'srcdoc',
  'write',
];

export default [
  ...common,
  {
    rules: {
      'max-len': ['error', 120],
      'no-eval': 'error',
      'no-implied-eval': 'error',
      'no-new-func': 'error',
      'no-restricted-properties': ['error', ...MARKUP.map((property) => ({ property }))],
    },
  },
];
