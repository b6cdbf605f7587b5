import { NoOpQueryService } from 'quernel/core';

export const ROW = { id: 1, name: 'one' };

const forEachParent =
  (answer: unknown) =>
  async (_class: unknown, _name: string, parents: object[], ..._rest: unknown[]): Promise<any> =>
    new Map(parents.map((parent) => [parent, answer]));
const answering = (answer: unknown) => jest.fn(async (..._args: any[]): Promise<any> => answer);

/** A service that answers every call with one row, and keeps the calls. */
export class MockService extends NoOpQueryService<any> {
  override query = answering([ROW]);
  override count = answering(1);
  override aggregate = answering([{ count: { id: 1 } }]);
  override getById = answering(ROW);
  override createOne = answering(ROW);
  override createMany = answering([ROW]);
  override updateOne = answering(ROW);
  override updateMany = answering({ updatedCount: 1 });
  override deleteOne = answering(ROW);
  override deleteMany = answering({ deletedCount: 1 });
  override findRelation = jest.fn(forEachParent(ROW));
  override queryRelations = jest.fn(forEachParent([ROW]));
  override countRelations = jest.fn(forEachParent(1));
  override aggregateRelations = jest.fn(forEachParent([{ count: { id: 1 } }]));
  override addRelations = answering(ROW);
  override setRelations = answering(ROW);
  override setRelation = answering(ROW);
  override removeRelations = answering(ROW);
  override removeRelation = answering(ROW);
}
