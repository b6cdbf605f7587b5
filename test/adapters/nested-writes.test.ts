import type { DynamicModule } from '@nestjs/common';
import { ID, InputType, Int, ObjectType, PickType } from '@nestjs/graphql';
import { Schema } from 'mongoose';
import type { Class } from 'quernel/core';
import { FilterableField, IDField, NestjsQueryGraphQLModule, UnPagedRelation } from 'quernel/graphql';
import { NestjsQueryMongooseModule } from 'quernel/mongoose';
import { NestjsQuerySequelizeModule } from 'quernel/sequelize';
import { Column, DataType, HasMany, Model, Table } from 'sequelize-typescript';
import { nodesOf } from '../support/graphql-app.js';
import { inverse, startOnMongoose, startOnSequelize } from './orms.js';

@ObjectType('Line')
class LineDto {
  @IDField(() => ID) id!: string;
  @FilterableField(() => Int) quantity!: number;
  @FilterableField(() => ID) purchaseId!: string;
}

@ObjectType('Purchase')
@UnPagedRelation('lines', () => LineDto, { nestedWrites: { create: true, update: true, delete: true } })
class PurchaseDto {
  @IDField(() => ID) id!: string;
  @FilterableField() buyer!: string;
}

@InputType()
class NewLine extends PickType(LineDto, ['quantity', 'purchaseId'], InputType) {}

@InputType()
class NewPurchase extends PickType(PurchaseDto, ['buyer'], InputType) {}

function featureOf(orm: DynamicModule, Purchase: Class<any>, Line: Class<any>): DynamicModule {
  return NestjsQueryGraphQLModule.forFeature({
    imports: [orm],
    resolvers: [
      { DTOClass: PurchaseDto, EntityClass: Purchase, CreateDTOClass: NewPurchase },
      { DTOClass: LineDto, EntityClass: Line, CreateDTOClass: NewLine },
    ],
  });
}

function onSequelize() {
  @Table
  class Line extends Model {
    @Column({ type: DataType.INTEGER, validate: { min: 1 } }) quantity!: number;
  }
  @Table
  class Purchase extends Model {
    @Column(DataType.STRING) buyer!: string;
    @HasMany(() => Line, { foreignKey: { name: 'purchaseId', allowNull: false } }) lines!: Line[];
  }
  const feature = featureOf(NestjsQuerySequelizeModule.forFeature([Purchase, Line]), Purchase, Line);
  return startOnSequelize('sqlite', [Purchase, Line], feature, { pipe: null });
}

function onMongoose() {
  class Purchase {}
  class Line {}
  const purchase = new Schema({ buyer: String });
  purchase.virtual('lines', inverse('Line', 'purchaseId'));
  const line = new Schema({
    quantity: { type: Number, min: 1 },
    purchaseId: { type: Schema.ObjectId, required: true },
  });
  const orm = NestjsQueryMongooseModule.forFeature([
    { document: Purchase, name: 'Purchase', schema: purchase },
    { document: Line, name: 'Line', schema: line },
  ]);
  return startOnMongoose(featureOf(orm, Purchase, Line), { pipe: null });
}

it.each([
  ['Sequelize', onSequelize],
  ['Mongoose', onMongoose],
])('writes a purchase with its lines on %s, all or nothing', async (_, start) => {
  const app = await start();
  const buy = (second: number) => `mutation { purchase: createOnePurchase(input: { purchase: {
    buyer: "Ann", lines: { create: [{ quantity: 1 }, { quantity: ${second} }] } } }) { id lines { id } } }`;
  try {
    expect(await app.error(buy(0))).toMatchObject({ message: expect.stringContaining('Line.quantity') });
    const { id, lines } = (await app.data(buy(2))).purchase;
    await app.data(`mutation { updateOnePurchase(input: { id: "${id}", update: { lines: {
      delete: ["${lines[0].id}"], update: [{ id: "${lines[1].id}", update: { quantity: 5 } }] } } }) { id } }`);

    const stored = await app.data(
      '{ purchases { edges { node { id } } } lines { edges { node { quantity purchaseId } } } }',
    );
    expect([nodesOf(stored.purchases), nodesOf(stored.lines)]).toEqual([[{ id }], [{ quantity: 5, purchaseId: id }]]);
  } finally {
    await app.close();
  }
});
