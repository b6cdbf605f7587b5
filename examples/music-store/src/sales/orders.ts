// An order is a new invoice with its lines. The client names tracks and quantities, and the store sets the prices.
import { Injectable } from '@nestjs/common';
import { InputType, PickType } from '@nestjs/graphql';
import { InjectQueryService, type QueryService } from 'quernel/core';
import { BeforeCreateOne, type BeforeCreateOneHook, type CreateOneInputType } from 'quernel/graphql';
import { Track } from '../catalogue/track.js';
import { InvoiceLine } from './invoice-line.js';
import { Invoice } from './invoice.js';

@Injectable()
class ChargeListPrice implements BeforeCreateOneHook<InvoiceLine> {
  constructor(@InjectQueryService(Track) private readonly tracks: QueryService<Track>) {}

  async run({ input }: CreateOneInputType<InvoiceLine>): Promise<CreateOneInputType<InvoiceLine>> {
    const { unitPrice } = await this.tracks.getById(input.trackId);
    return { input: { ...input, unitPrice } };
  }
}

@InputType()
export class NewInvoice extends PickType(Invoice, ['customerId'], InputType) {}

@InputType()
@BeforeCreateOne(ChargeListPrice)
export class NewInvoiceLine extends PickType(InvoiceLine, ['invoiceId', 'trackId', 'quantity'], InputType) {}
