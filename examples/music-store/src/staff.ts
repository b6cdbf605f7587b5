import { type CanActivate, type ExecutionContext, UnauthorizedException } from '@nestjs/common';
import { GqlExecutionContext } from '@nestjs/graphql';
import type { IncomingMessage } from 'node:http';

export interface StoreContext {
  req: IncomingMessage;
}

/** Who is asking. The store believes a header, where a real app would verify a session or a token. */
export function employeeId({ req }: StoreContext): number {
  const id = String(req.headers['x-employee-id']);
  if (/^\d{1,9}$/.test(id)) return Number(id);
  throw new UnauthorizedException('This is for staff. Send the id of an employee in the header x-employee-id.');
}

export class StaffGuard implements CanActivate {
  canActivate(host: ExecutionContext): boolean {
    return employeeId(GqlExecutionContext.create(host).getContext()) > 0;
  }
}
