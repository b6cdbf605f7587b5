import { accessOf, isUnchangedRule } from '../access/grant.js';
import {
  afterCommit,
  type AnyFilter,
  applyFilter,
  authorizedFilter,
  guardedParts,
  hasKeys,
  type Id,
  isRecord,
  operation,
  OperationGroup,
  ownRule,
  provenMatches,
  type Row,
  upperFirst,
} from '../core.js';
import { namesOf } from '../dto/names.js';
import { defineMethod, defineOperation, type ResolverInstance, type Shell } from '../resolvers/define.js';
import { enhancersOf, type WriteResolverOpts } from '../resolvers/options.js';
import { inputType, typeOfDto } from '../schema/declare.js';
import { SubscriptionArgsType, type SubscriptionFilterInputType, withSubscriptionFilter } from './input-types.js';
import { type GraphQLPubSub, listen, selectEvents } from './pub-sub.js';
import { revived } from './revive.js';

export type EventName = 'created' | 'updatedOne' | 'updatedMany' | 'deletedOne' | 'deletedMany';

export interface EventSpec {
  event: EventName;
  group: OperationGroup;
  opts: WriteResolverOpts;
  enabled: boolean | undefined;
  returns(): unknown;
}

const READING = operation('queryMany', OperationGroup.READ, true);

const INPUT_VERBS: Partial<Record<EventName, string>> = {
  created: 'Create',
  updatedOne: 'UpdateOne',
  deletedOne: 'DeleteOne',
};

/** Other processes publish to these topics, so their names must stay as they are. */
function topicOf(field: string, rule: AnyFilter | undefined): string {
  const jsonOf = (_: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);
  return rule ? `${field}-${JSON.stringify(rule, jsonOf)}` : field;
}

/** Calls a resolver's `publish…Event`, which a subclass may have overridden. */
export async function publishEvent(
  resolver: ResolverInstance,
  event: EventName,
  ...details: [value: unknown, rule: AnyFilter | undefined, deletedId?: Id]
): Promise<void> {
  await (resolver as unknown as Record<string, (...details: unknown[]) => unknown>)[publisherOf(event)](...details);
}

const publisherOf = (event: EventName): string => `publish${upperFirst(event)}Event`;

/** Adds the subscription to an event, and the method that publishes it. */
export function addEvent(shell: Shell, { event, group, opts, enabled, returns }: EventSpec): void {
  const { model } = shell;
  const verb = INPUT_VERBS[event];
  const names = namesOf(model.name);
  const field = event + (verb ? names.One : names.Many);

  defineMethod(
    shell,
    publisherOf(event),
    async function (this: ResolverInstance, value: Row, rule?: AnyFilter, id?: Id) {
      // A row goes to all subscribers, who each judge it. A count tells only those who could have counted it.
      const topics = new Set([topicOf(field, {}), ...(verb && rule ? [] : [topicOf(field, rule)])]);
      // After a hard delete the row has no id, which a subscriber's rule or filter may ask for.
      const payload = { [field]: value, ...(id !== undefined && value[model.idProperty] == null && { deletedId: id }) };
      const { pubSub } = this;
      if (pubSub) await afterCommit(() => Promise.all([...topics].map((topic) => pubSub.publish(topic, payload))));
    },
  );

  const pubSubOf = ({ pubSub }: ResolverInstance): GraphQLPubSub => {
    if (!pubSub || !enabled) throw new Error(`Unable to subscribe to ${field}`);
    return pubSub;
  };
  const common = {
    kind: 'subscription',
    method: `${event}Subscription`,
    field,
    opts: { ...enhancersOf(opts), disabled: !enabled },
    group,
    returns,
  } as const;

  if (!verb) {
    return defineOperation(shell, {
      ...common,
      many: true,
      run(this: ResolverInstance, rule?: AnyFilter) {
        return listen(pubSubOf(this), [topicOf(field, rule)]);
      },
    });
  }
  const inputName = `${verb}${upperFirst(opts.dtoName ?? model.name)}SubscriptionFilterInput`;
  defineOperation(shell, {
    ...common,
    many: false,
    args: () =>
      SubscriptionArgsType(
        typeOfDto(model.DTOClass, inputName, () => withSubscriptionFilter(inputType(inputName), model.DTOClass)),
      ),
    run(this: ResolverInstance, args?: SubscriptionArgsType<SubscriptionFilterInputType<Row>>, rule?: AnyFilter) {
      const pubSub = pubSubOf(this);
      const topics = new Set([topicOf(field, rule && {}), topicOf(field, rule)]);
      const judge = rowJudge(this, shell, args?.input?.filter ?? {}, rule, event === 'deletedOne');
      const subscribe = (admits: Judge): AsyncIterableIterator<Row> =>
        selectEvents<Row>(listen(pubSub, [...topics]), async (payload) => {
          const value = payload?.[field];
          if (!isRecord(value)) return undefined;
          const row = revived(model, value);
          const judged =
            payload.deletedId === undefined ? row : revived(model, { ...row, [model.idProperty]: payload.deletedId });
          return (await admits(judged)) ? { ...payload, [field]: row } : undefined;
        });
      // A client hears of a refusal at once, while code that calls this method expects the iterator itself.
      return accessOf(model, rule).caller ? judge.then(subscribe) : subscribe(async (row) => (await judge)(row));
    },
  });
}

type Judge = (row: Row) => Promise<boolean>;

/** Tells which rows a subscriber has asked for and may read. */
async function rowJudge(
  { service }: ResolverInstance,
  { model }: Shell,
  asked: AnyFilter,
  given: AnyFilter | undefined,
  deleted: boolean,
): Promise<Judge> {
  const { caller } = accessOf(model, given);
  const readable = caller ? await ownRule(caller, model, READING) : {};
  // An override may have narrowed the rule that it was given.
  const rule = !caller || !isUnchangedRule(given) ? { and: [readable, given ?? {}] } : readable;
  const filter = await authorizedFilter({ model, caller, rule: undefined }, asked);
  const dependsOnRules = guardedParts(model, asked).fields.size > 0;
  const matches = async (row: Row, condition: AnyFilter): Promise<boolean> =>
    !hasKeys(condition) || (await provenMatches(service, [row], condition, { deleted }))[0];

  return async (row) => (dependsOnRules ? await matches(row, filter) : applyFilter(row, filter)) && matches(row, rule);
}
