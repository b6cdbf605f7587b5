import { Inject, Injectable, SetMetadata } from '@nestjs/common';
import { GraphQLError, type GraphQLSchema } from 'graphql';
import { limitError } from '../core.js';
import { RUNTIME, type Runtime } from '../runtime.js';

/** So far beyond the limit that no other input, such as a JSON scalar, is refused by accident. */
const MARGIN = 500;

/** What can only be done from inside Apollo. Other drivers do not look for the metadata. */
@Injectable()
@SetMetadata('graphql:plugin', true)
export class ApolloPlugin {
  constructor(@Inject(RUNTIME) private readonly runtime: Runtime) {}

  async serverWillStart({ schema }: { schema: GraphQLSchema }): Promise<void> {
    this.runtime.asBuilt.note(schema);
  }

  /**
   * graphql-js reads variables recursively before any resolver runs, and a filter that is thousands of levels deep
   * overflows its stack. This refuses it first.
   */
  async requestDidStart({ request }: { request: { variables?: object } }): Promise<object | undefined> {
    // The last chance, since Apollo itself wraps every resolver in the first request.
    this.runtime.asBuilt.compare();

    const { limits } = this.runtime.callers;
    // A level of `and` is a list and an object.
    if (!request.variables || !isDeeperThan(request.variables, 2 * limits.filterDepth + MARGIN)) return undefined;
    const { message, extensions } = limitError(limits, 'filterDepth');
    const refusal = new GraphQLError(message, { extensions: { ...extensions, http: { status: 400 } } });
    return { didResolveOperation: () => Promise.reject(refusal) };
  }
}

function isDeeperThan(root: object, limit: number): boolean {
  let level = [root];
  for (let depth = 0; depth < limit && level.length > 0; depth++) {
    const next: object[] = [];
    for (const holder of level) {
      for (const value of Object.values(holder)) if (typeof value === 'object' && value !== null) next.push(value);
    }
    level = next;
  }
  return level.length > 0;
}
