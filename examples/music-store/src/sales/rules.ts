import type { Filter } from 'quernel/core';
import { employeeId, type StoreContext } from '../staff.js';
import type { Customer } from './customer.js';

/** The customers whose sales rep is the caller. */
export const ownCustomers = (context: StoreContext): Filter<Customer> => ({
  supportRepId: { eq: employeeId(context) },
});

/** A sales rep sees their own customers, and a manager those of the reps who report to them. */
export const visibleCustomers = (context: StoreContext): Filter<Customer> => ({
  or: [ownCustomers(context), { supportRep: { managerId: { eq: employeeId(context) } } }],
});
