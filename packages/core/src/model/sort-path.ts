import type { DtoModel } from './dto-model.js';
import { type Member, memberNamed } from './filter-walk.js';

export type SortStep = Member & {
  owner: DtoModel;
  /** The path up to here as services know it, which for a count is that of its relation. */
  path: string;
};

/** Follows a sort field such as `album.artist.name` through the model. Undefined if the model does not know it. */
export function sortStepsOf(model: DtoModel, field: PropertyKey): SortStep[] | undefined {
  const steps: SortStep[] = [];
  let owner: DtoModel | undefined = model;
  for (const key of String(field).split('.')) {
    const member: Member | undefined = owner && memberNamed(owner, key);
    if (!owner || !member) return undefined;
    const name = member.kind === 'field' ? member.field.property : member.relation.relationName;
    steps.push({ ...member, owner, path: steps.length > 0 ? `${steps[steps.length - 1].path}.${name}` : name });
    owner = member.kind === 'field' ? member.field.embedded() : member.relation.target();
  }
  return steps;
}

/** The sort field that services know for those steps. */
export function serviceFieldOf(steps: readonly SortStep[]): string {
  const { kind, path } = steps[steps.length - 1];
  return kind === 'count' ? `${path}Count` : path;
}
