import type { PipeTransform } from '@nestjs/common';
import { type Class, ClassRecord } from '../core.js';
import type { Model } from '../dto/model.js';
import type { OperationOpts } from './options.js';

/** What a generated resolver class tells the app's start-up about itself. */
export interface ResolverNote {
  cls: Class<object>;
  model: Model;
  /** For each method that is in the schema, the name of its field. */
  fields: Map<string, string>;
  /** The classes of the `input` arguments of its mutations, by method. */
  inputs: Map<string, () => Class<object>>;
  /** Its service is that of an entity, with no code of the app's in between. */
  servesEntity?: boolean;
  /** No class of the app's extends it. */
  isAutomatic?: boolean;
  /** Set at start-up for such a resolver: the app's global pipes, if they are all a stock `ValidationPipe`. */
  stockPipes?: PipeTransform[];
  /** Set at start-up for such a resolver: no interceptor or schema transform of the whole app can see its rows. */
  isUnwatched?: boolean;
  /** It serves the relations of an embedded type, and has no service. */
  isEmbedded?: boolean;
  /** The options of its `updateOne`, if it has that method. */
  updateOne?: OperationOpts & { optimisticLocking?: boolean };
}

/** On a DTO that is served in its own right, and not only as a part of others. */
export const standsAlone = new ClassRecord<true>('stands-alone');

export const resolverNotes = new ClassRecord<ResolverNote>('resolver');
