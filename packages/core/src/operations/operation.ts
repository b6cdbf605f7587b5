import type { Caller } from '../access/caller.js';
import type { AnyFilter } from '../filter/filter.js';
import type { DtoModel } from '../model/dto-model.js';
import type { QueryService } from '../services/query-service.js';
import type { Row } from '../support/types.js';

/** What one caller may do with one DTO in one operation. */
export interface Access {
  readonly model: DtoModel;
  /** The rows that the operation may touch, from `ownRule` or `relationRule`. */
  readonly rule: AnyFilter | undefined;
  /** Absent where the app's own code calls an operation. That code is trusted, and only the rule applies. */
  readonly caller: Caller | undefined;
}

export interface Operation extends Access {
  readonly service: QueryService<Row, Row, Row>;
}
