export * from '../../core/src/internal.js';
