import { createParamDecorator, type ExecutionContext, Injectable, type PipeTransform } from '@nestjs/common';
import type { GraphQLResolveInfo } from 'graphql';
import {
  attachment,
  type Access,
  type AnyFilter,
  type AuthorizationContext,
  type DeferCheck,
  isRecord,
  OperationGroup,
  ownRule,
  processWide,
  relationRule,
  requireWritable,
  type Row,
} from '../core.js';
import type { Model } from '../dto/model.js';
import { type Execution, executionOf } from '../execution/execution.js';
import { injectRuntime, type Runtime, runtimeOf } from '../runtime.js';
import { currentScope } from './scope.js';

/** The request that a rule was worked out for. */
export interface Grant {
  execution: Execution;
  asked: AuthorizationContext;
  /** As the client sent them. */
  args: Row;
  info: CallInfo;
}

/** The info of a field, or of a mutation that a nested input has led to. */
export interface CallInfo extends GraphQLResolveInfo {
  nestedWrite?: NestedWrite;
}

export interface NestedWrite {
  foreignKeys: Row;
  /** Given where the mutation concerns a new row, which can be judged only once all its links are there. */
  deferCheck?: DeferCheck;
}

// Resolver methods take the rule as a plain filter, which subclasses pass on. The rest travels beside it.
const grants = processWide('grants', attachment<Grant>);

/** The grant of a rule, also where an override has joined it to a filter of its own. */
export function grantOf(rule: AnyFilter | undefined): Grant | undefined {
  if (!isRecord(rule)) return undefined;
  return grants.get(rule) ?? (Array.isArray(rule.and) ? rule.and.map(grantOf).find(Boolean) : undefined);
}

export const deferralOf = (rule: AnyFilter | undefined): DeferCheck | undefined =>
  grantOf(rule)?.info.nestedWrite?.deferCheck;

/** Whether a filter is the very rule that a parameter received. */
export const isUnchangedRule = (rule: AnyFilter | undefined): boolean =>
  rule !== undefined && grants.get(rule) !== undefined;

export function accessOf(model: Model, rule: AnyFilter | undefined): Access & { model: Model } {
  return { model, rule, caller: grantOf(rule)?.execution.caller ?? currentScope()?.caller };
}

export interface RuleRequest {
  /** The DTO whose authorizer is asked. Without one there is no rule. */
  modelIn(host: ExecutionContext): Model | undefined;
  asked: AuthorizationContext;
  relationName?: string;
}

type PendingRule = (runtime: Runtime) => Promise<AnyFilter | undefined>;

/** A parameter's factory has the request but no providers, and a pipe has providers but no request. */
@Injectable()
class RulePipe implements PipeTransform<PendingRule> {
  transform(pending: PendingRule): ReturnType<PendingRule> {
    return pending(runtimeOf(this));
  }
}
injectRuntime(RulePipe);

const RuleParameter = createParamDecorator(
  (request: RuleRequest, host: ExecutionContext): PendingRule =>
    (runtime) =>
      ruleFor(request, host, runtime),
);

/** A parameter that receives the caller's rule. */
export const ruleParameter = (request: RuleRequest): ParameterDecorator => RuleParameter(request, RulePipe);

async function ruleFor(request: RuleRequest, host: ExecutionContext, runtime: Runtime): ReturnType<PendingRule> {
  const { asked, relationName } = request;
  const model = request.modelIn(host);
  if (!model) return undefined;
  const [args, context, info] = host.getArgs().slice(-3) as [Row, unknown, CallInfo];
  const execution = executionOf(runtime, context, info);
  const { caller } = execution;

  if (relationName !== undefined) {
    const relation = model.relations.find(({ name, fieldName }) => [name, fieldName].includes(relationName));
    if (relation) return relationRule(caller, model, relation, asked);
    return (await caller.authorizerOf(model)).authorizeRelation(relationName, context, asked);
  }
  const rule = await ownRule(caller, model, asked);
  // Judged here, as the client sent it: hooks may set what the client may not.
  const inputs = inputsIn(args, asked);
  if (inputs.length > 0) await requireWritable(caller, model, [...inputs, info.nestedWrite?.foreignKeys ?? {}], asked);
  grants.set(rule, { execution, asked, args, info });
  return rule;
}

function inputsIn(args: Row | undefined, { operationGroup }: AuthorizationContext): Row[] {
  const input = args?.input;
  if (!isRecord(input)) return [];
  if (operationGroup === OperationGroup.CREATE) return Object.values(input).flat().filter(isRecord);
  return operationGroup === OperationGroup.UPDATE ? [input.update].filter(isRecord) : [];
}
