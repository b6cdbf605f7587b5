import mongoose from 'mongoose';
import { toPipeline } from 'quernel/mongoose';
import { parseQuery } from 'quernel/rest';
import { toFindOptions } from 'quernel/sequelize';
import { Column, DataType, Model, Table } from 'sequelize-typescript';
import { connectSequelize } from '../../../test/support/sequelize/index.js';
import { connect } from '../../mongoose/test/support.js';

const fields = { name: 'string', price: 'number', since: 'date' } as const;

const ROWS = [
  { name: 'smart lamp', price: 60, since: new Date('1994-07-13T12:00:00Z') },
  { name: 'smart tv', price: 900, since: new Date('1990-01-01T00:00:00Z') },
  { name: 'smart plug', price: 200, since: new Date('1994-07-14T00:00:00Z') },
  { name: 'kettle', price: 70, since: new Date('2001-01-01T00:00:00Z') },
];

@Table
class Product extends Model {
  @Column(DataType.STRING) declare name: string;
  @Column(DataType.DOUBLE) declare price: number;
  @Column(DataType.DATE) declare since: Date;
}

it("runs a JSON body as Sequelize's find options", async () => {
  const { close } = await connectSequelize('sqlite', [Product]);
  try {
    await Product.bulkCreate(ROWS);
    const body = { where: { price: { $gte: 50, $lte: 200 }, name: { $like: '%smart%' } }, order: [['price', 'DESC']] };
    const found = await Product.findAll(toFindOptions(Product, parseQuery(body, { dialect: 'json', fields })));
    expect(found.map(({ name }) => name)).toEqual(['smart plug', 'smart lamp']);
  } finally {
    await close();
  }
});

it("runs a dictionary's request as a MongoDB pipeline", async () => {
  const { connection, close } = await connect(mongoose);
  try {
    const products = connection.model('Product', new mongoose.Schema({ name: String, price: Number, since: Date }));
    await products.insertMany(ROWS);
    const query = parseQuery(
      { filters: [{ field: 'SINCE', condition: 'LESS_OR_EQUAL', value: ['13/07/1994'] }], order: 'DEAREST', limit: 10 },
      { dialect: 'dictionary', fields, dictionary: { SINCE: 'since', DEAREST: { order: { price: 'desc' } } } },
    );
    const found = await products.aggregate(toPipeline(products, query));
    expect(found.map(({ name }) => name)).toEqual(['smart tv', 'smart lamp']);
  } finally {
    await close();
  }
});
