import { Inject, Injectable, Scope } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { Field, Int, ObjectType } from '@nestjs/graphql';
import { GraphQLScalarType } from 'graphql';
import {
  Authorize,
  AuthorizeField,
  BeforeDeleteOne,
  BeforeFindOne,
  BeforeQueryMany,
  FilterableField,
  QueryOptions,
} from 'quernel/graphql';
import { SortDirection } from 'quernel/core';
import { NestjsQueryRestModule, type RestControllerOpts } from 'quernel/rest';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { Column, DeleteDateColumn, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { ids, refusal, serve, type Served } from './support/app.js';

const JSONScalar = new GraphQLScalarType({ name: 'JSON' });
const Opaque = new GraphQLScalarType({ name: 'Opaque' });

@ObjectType()
class Contact {
  @Column({ default: '' }) @FilterableField() city!: string;

  @Column({ default: '' })
  @AuthorizeField({ read: ({ req }) => req.headers.user === 'admin', write: ({ req }) => req.headers.user === 'admin' })
  @FilterableField({ nullable: true })
  phone?: string;

  @Column({ default: 'private' }) note!: string;
}

@Injectable({ scope: Scope.REQUEST })
class OwnShops {
  constructor(@Inject(REQUEST) private readonly request: any) {}

  authorize() {
    const { user } = this.request.req.headers;
    return user === 'admin' ? {} : { owner: { eq: user } };
  }
}

@Entity()
@ObjectType()
@Authorize(OwnShops)
@QueryOptions({ defaultFilter: { open: { is: true } }, defaultSort: [{ field: 'id', direction: SortDirection.DESC }] })
@BeforeQueryMany((query: any) => Object.assign(query, { filter: Object.assign(query.filter, { id: { neq: 3 } }) }))
@BeforeFindOne(({ id }: any) => ({ id: id === 0 ? 1 : id }))
@BeforeDeleteOne(({ id }: any) => ({ id: id === 0 ? 2 : id }))
class Shop {
  @PrimaryGeneratedColumn() @FilterableField(() => Int) id!: number;
  @Column() @FilterableField() owner!: string;
  @Column() @FilterableField() open: boolean = true;
  @Column(() => Contact) @FilterableField(() => Contact, { nullable: true }) contact?: Contact;
  @Column('simple-json', { nullable: true }) @Field(() => JSONScalar, { nullable: true }) settings?: object;
  @Column('simple-json', { nullable: true }) @Field(() => Opaque, { nullable: true }) opaque?: object;
  @DeleteDateColumn() deletedAt?: Date;
}

@ObjectType()
class OwnedShop {
  @FilterableField(() => Int) id!: number;
  @FilterableField({ filterRequired: true }) owner!: string;
}

@Injectable()
class LowerCaseOwner {
  transform(shop: Shop) {
    return { ...shop, owner: shop.owner.toLowerCase() };
  }
}

const serveShops = (...controllers: Partial<RestControllerOpts>[]) => {
  const all = controllers.map((opts) => ({ path: 'shops', DTOClass: Shop, EntityClass: Shop, ...opts }));
  const imports = [NestjsQueryTypeOrmModule.forFeature([Shop])];
  return serve({ imports: [NestjsQueryRestModule.forFeature({ imports, controllers: all })] });
};

describe('a controller with options', () => {
  let served: Served;
  const shops = () => served.dataSource.getRepository(Shop);

  beforeAll(async () => {
    served = await serveShops(
      { create: { pipes: [LowerCaseOwner] }, delete: { useSoftDelete: true } },
      { path: 'unchecked', checkAfterWrite: false },
      { path: 'owned', DTOClass: OwnedShop },
    );
    await shops().insert([
      { owner: 'ann', open: true, contact: { city: 'Tromsø', phone: '1' }, opaque: { secret: 1 } },
      { owner: 'ben', open: true, contact: { city: 'Rome', phone: '2' } },
      { owner: 'ben', open: true },
      { owner: 'ann', open: false },
    ]);
  });
  afterAll(() => served.close());

  it("applies the DTO's defaults unless the client replaces them, and then its hook", async () => {
    expect(ids(await served.send('/shops'))).toEqual([2, 1]);
    expect(ids(await served.send('/shops?owner:in=ann,ben&sort=id'))).toEqual([1, 2, 4]);
  });

  it('makes a request-scoped authorizer for each request', async () => {
    const replies = await Promise.all(['ann', 'ben'].map((user) => served.send('/shops', { user })));
    expect(replies.map(ids)).toEqual([[1], [2]]);
  });

  it('trims and masks embedded objects, and leaves out objects that it knows nothing of', async () => {
    const { body } = await served.send('/shops/0', { user: 'ann' });
    expect(body).toEqual({ id: 1, owner: 'ann', open: true, contact: { city: 'Tromsø', phone: null }, settings: null });
    expect((await served.send('/shops?contact.city=Rome&select=contact.phone')).body).toEqual([
      { contact: { phone: '2' } },
    ]);
    expect(await served.send('/shops?contact.phone=1', { user: 'ann' })).toMatchObject(refusal(403, 'FORBIDDEN'));
  });

  it('insists on a required filter', async () => {
    expect(ids(await served.send('/owned?owner=ann'))).toEqual([1, 4]);
    for (const search of ['', 'owner[a]=ann&id[b]=2&_logic=a OR b'])
      expect(await served.send(`/owned?${search}`)).toMatchObject(refusal(400, 'BAD_REQUEST', '"owner" is required'));
  });

  it('checks embedded inputs, and runs the pipes of the route', async () => {
    const create = (more: object) => served.send('POST /shops', { user: 'cy', body: { owner: 'CY', ...more } });
    const deep = Array.from({ length: 200 }).reduce((inner) => [inner], 1);
    expect(await create({ contact: { city: 'Bern', note: 'x' } })).toMatchObject(
      refusal(400, 'BAD_REQUEST', 'contact: Unknown field "note"'),
    );
    expect(await create({ contact: { city: 'Bern', phone: '3' } })).toMatchObject(refusal(403, 'FORBIDDEN'));
    expect(await create({ contact: { city: 171 } })).toMatchObject(
      refusal(400, 'BAD_REQUEST', 'contact.city needs text'),
    );
    expect(await create({ settings: deep })).toMatchObject(refusal(400, 'BAD_REQUEST', 'nested more than'));
    expect((await create({ contact: { city: 'Bern' }, settings: { a: [1] } })).status).toBe(201);
    expect(await shops().findBy({ owner: 'cy' })).toMatchObject([
      { open: true, contact: { city: 'Bern' }, settings: { a: [1] } },
    ]);
  });

  it("keeps a class's initial values out of an update, which need not be checked afterwards", async () => {
    const giveAway = (path: string) => served.send(`PATCH /${path}/4`, { user: 'ann', body: { owner: 'dee' } });
    expect(await giveAway('shops')).toMatchObject(refusal(403, 'FORBIDDEN'));
    expect((await giveAway('unchecked')).status).toBe(200);
    expect(await shops().findBy({ id: 4 })).toMatchObject([{ owner: 'dee', open: false }]);
  });

  it('deletes softly', async () => {
    expect((await served.send('DELETE /shops/0')).body).toMatchObject({ id: 2, owner: 'ben' });
    expect((await served.send('/shops/2')).status).toBe(404);
    expect(await shops().count({ where: { id: 2 }, withDeleted: true })).toBe(1);
  });
});

it.each<[Partial<RestControllerOpts>, string]>([
  [{ EntityClass: undefined }, 'Shop has no data'],
  [{ path: undefined }, 'needs a path'],
  [{ dialect: 'jsn' as never }, 'Did you mean "json"?'],
  [{ dialect: 'dictionary', dictionary: { OWNER: 'ownr' } }, 'Did you mean "owner"?'],
])('does not start with %j', async (opts, message) => {
  await expect(async () => serveShops(opts)).rejects.toThrow(message);
});
