import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import ts from 'typescript-eslint';

const NODE_GLOBALS = ['process', 'console', 'URL', 'fetch', 'performance', 'Buffer', 'btoa'];

const LIBRARIES = {
  graphql: ['graphql', 'graphql/*', 'graphql-*', '@nestjs/graphql', '@nestjs/graphql/*'],
  typeorm: ['typeorm', 'typeorm/*', '@nestjs/typeorm'],
  sequelize: ['sequelize', 'sequelize/*', 'sequelize-typescript', '@nestjs/sequelize'],
  mongoose: ['mongoose', 'mongoose/*', '@nestjs/mongoose'],
};

/** For each entry point: the packages that it may import, and the libraries that it may use. */
const BOUNDARIES = {
  core: { packages: [], libraries: [] },
  graphql: { packages: ['core'], libraries: ['graphql'] },
  compat: { packages: ['graphql'], libraries: [] },
  typeorm: { packages: ['core'], libraries: ['typeorm'] },
  sequelize: { packages: ['core'], libraries: ['sequelize'] },
  mongoose: { packages: ['core'], libraries: ['mongoose'] },
  rest: { packages: ['core'], libraries: [] },
  apollo: { packages: ['graphql'], libraries: ['graphql'] },
};

const boundaries = Object.entries(BOUNDARIES).map(([name, { packages, libraries }]) => {
  const otherPackages = Object.keys(BOUNDARIES).filter((other) => !packages.includes(other));
  const otherLibraries = Object.keys(LIBRARIES).filter((library) => !libraries.includes(library));
  const message = `quernel/${name} may not depend on this; see docs/architecture.md.`;
  const patterns = [
    { regex: `^quernel/|/(${otherPackages.join('|')})/src/`, message },
    ...otherLibraries.map((library) => ({
      regex: `^(${LIBRARIES[library].join('|').replaceAll('*', '.*')})$`,
      message,
    })),
  ];
  return { files: [`packages/${name}/src/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default defineConfig(
  globalIgnores(['**/dist', '.nx', 'coverage']),
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: Object.fromEntries(NODE_GLOBALS.map((name) => [name, 'readonly'])) },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', varsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  {
    files: ['packages/*/src/**/*.ts'],
    languageOptions: { parserOptions: { project: 'packages/tsconfig.json' } },
    rules: {
      '@typescript-eslint/consistent-type-imports': ['error', { fixStyle: 'inline-type-imports' }],
      '@typescript-eslint/explicit-module-boundary-types': ['error', { allowArgumentsExplicitlyTypedAsAny: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  { files: ['**/*.test.ts', '**/test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  boundaries,
);
