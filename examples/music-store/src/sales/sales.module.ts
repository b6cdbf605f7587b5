import { Module } from '@nestjs/common';
import { NestjsQueryGraphQLModule } from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { Track } from '../catalogue/track.js';
import { Customer } from './customer.js';
import { Employee } from './employee.js';
import { InvoiceLine } from './invoice-line.js';
import { Invoice } from './invoice.js';
import { NewInvoice, NewInvoiceLine } from './orders.js';
import { Sale } from './sale.js';

const off = { disabled: true };
const readOnly = { create: off, update: off, delete: off };
const appendOnly = { create: { many: off }, update: off, delete: off };

@Module({
  imports: [
    NestjsQueryGraphQLModule.forFeature({
      imports: [NestjsQueryTypeOrmModule.forFeature([Employee, Customer, Invoice, InvoiceLine, Sale, Track])],
      resolvers: [
        { DTOClass: Employee, EntityClass: Employee, ...readOnly },
        { DTOClass: Customer, EntityClass: Customer, ...readOnly, enableAggregate: true },
        { DTOClass: Invoice, EntityClass: Invoice, CreateDTOClass: NewInvoice, ...appendOnly, enableAggregate: true },
        { DTOClass: InvoiceLine, EntityClass: InvoiceLine, CreateDTOClass: NewInvoiceLine, ...appendOnly, read: off },
        { DTOClass: Sale, EntityClass: Sale, ...readOnly, read: off, enableAggregate: true },
      ],
    }),
  ],
})
export class SalesModule {}
