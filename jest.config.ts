import type { Config } from 'jest';
import { availableParallelism } from 'node:os';

const config: Config = {
  roots: ['<rootDir>'],
  modulePathIgnorePatterns: ['<rootDir>/dist'],
  testMatch: ['**/*.test.ts'],
  // These need a browser or a registry, and have scripts of their own.
  testPathIgnorePatterns: ['/node_modules/', '<rootDir>/test/(browser|install)/'],
  testTimeout: 60_000,
  // jest would leave one core idle. More than four workers could use up a database server's connections.
  maxWorkers: Math.min(availableParallelism(), 4),
  globalSetup: '<rootDir>/test/support/announce-databases.ts',
  setupFiles: ['reflect-metadata'],
  // Nest 12 and a part of Fastify ship ES modules only, so they are compiled to CommonJS along with our own code.
  transformIgnorePatterns: ['/node_modules/(?!@nestjs/|@fastify/middie/|path-to-regexp/)'],
  transform: {
    '\\.[tj]s$': [
      '@swc/jest',
      {
        module: { type: 'commonjs' },
        jsc: {
          target: 'es2022',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
        },
      },
    ],
  },
  moduleNameMapper: {
    '^quernel/(\\w+)$': '<rootDir>/packages/$1/src/index.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
};

export default config;
