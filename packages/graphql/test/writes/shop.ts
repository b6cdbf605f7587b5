import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { Field, GqlExecutionContext, ID, InputType, Int, ObjectType } from '@nestjs/graphql';
import { IsInt, IsOptional, Min } from 'class-validator';
import { ConflictError, InjectQueryService, type QueryService } from 'quernel/core';
import {
  AfterCreateMany,
  AfterCreateOne,
  AfterDeleteMany,
  AfterDeleteOne,
  AfterUpdateMany,
  AfterUpdateOne,
  Authorize,
  BeforeCreateOne,
  BeforeUpdateOne,
  FilterableField,
  IDField,
  NestjsQueryGraphQLModule,
  PagingStrategies,
  QueryOptions,
  Relation,
  UnPagedRelation,
} from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  VersionColumn,
} from 'typeorm';
import { type AppOptions, startApp, type TestApp } from '../../../../test/support/graphql-app';

@Entity()
export class Buyer {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) email!: string;
  @Column() name!: string;
  @Column({ default: 'north' }) region!: string;
  @Column({ default: '' }) stamp!: string;
  @DeleteDateColumn() deletedAt?: Date;
}

@Entity()
export class Purchase {
  @PrimaryGeneratedColumn() id!: number;
  @Column() code!: string;
  @Column() buyerId!: number;
  @VersionColumn() version!: number;
  @ManyToOne(() => Buyer) buyer!: Buyer;
  @OneToMany('Line', 'purchase') lines!: object[];
  @ManyToMany('Flag') @JoinTable() flags!: object[];
}

@Entity()
export class Line {
  @PrimaryGeneratedColumn() id!: number;
  @Column() product!: string;
  @Column() quantity!: number;
  @Column() purchaseId!: number;
  @ManyToOne('Purchase', 'lines') purchase!: object;
}

@Entity()
export class Flag {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
export class Audit {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

/** Writes through a service of its own, and fails for a caller who asks it to. */
@Injectable()
class AuditHook {
  constructor(@InjectQueryService(Audit) private readonly audits: QueryService<Audit>) {}

  async run(result: any, { req }: any) {
    await this.audits.createOne({
      text: String(result.name ?? result.length ?? result.updatedCount ?? result.deletedCount),
    });
    if (req.headers.audit === 'fails') throw new ConflictError('The audit failed.');
  }
}

@Injectable()
class StaffOnly implements CanActivate {
  canActivate(host: ExecutionContext) {
    return GqlExecutionContext.create(host).getContext().req.headers.staff === 'yes';
  }
}

const everything = { create: true, connect: true, disconnect: true, update: true, delete: true };
const plainList = { pagingStrategy: PagingStrategies.NONE };

@ObjectType('Buyer')
@QueryOptions(plainList)
@Authorize({ authorize: ({ req }) => ({ region: { eq: req.headers.region ?? 'north' } }) })
@AfterCreateOne(AuditHook)
@AfterCreateMany(AuditHook)
@AfterUpdateOne(AuditHook)
@AfterUpdateMany(AuditHook)
@AfterDeleteOne(AuditHook)
@AfterDeleteMany(AuditHook)
@BeforeCreateOne(({ input }) => ({ input: { ...input, stamp: 'created' } }))
@BeforeUpdateOne(({ id, update }) => ({ id, update: { ...update, stamp: `updated ${id}` } }))
class BuyerDto {
  @IDField(() => ID) id!: number;
  @FilterableField() email!: string;
  @FilterableField() name!: string;
  @FilterableField() region!: string;
  @Field() stamp!: string;
}

@InputType()
class BuyerInput {
  @Field() @IsOptional() email!: string;
  @Field() @IsOptional() name!: string;
  @Field({ nullable: true }) @IsOptional() region?: string;
}

@InputType()
class BuyerChanges {
  @Field({ nullable: true }) @IsOptional() name?: string;
}

@ObjectType('Purchase')
@QueryOptions(plainList)
@Relation('buyer', () => BuyerDto, { nestedWrites: { create: true, connect: true, update: true } })
@UnPagedRelation('lines', () => LineDto, { nestedWrites: { create: true, update: true, delete: true } })
@UnPagedRelation('flags', () => FlagDto, { nestedWrites: everything })
class PurchaseDto {
  @IDField(() => ID) id!: number;
  @FilterableField() code!: string;
  @FilterableField(() => Int) buyerId!: number;
  @FilterableField(() => Int) version!: number;
}

@InputType()
class PurchaseInput {
  @Field() @IsOptional() code!: string;
  @Field(() => Int) @IsInt() buyerId!: number;
}

@ObjectType('Line')
@QueryOptions(plainList)
@Authorize({ authorize: () => ({ product: { neq: 'CONTRABAND' } }) })
class LineDto {
  @IDField(() => ID) id!: number;
  @FilterableField() product!: string;
  @FilterableField(() => Int) @Min(1) quantity!: number;
  @FilterableField(() => Int) purchaseId!: number;
}

@InputType()
@BeforeCreateOne(({ input }) => ({ input: { ...input, product: input.product.toUpperCase() } }))
class LineInput {
  @Field() @IsOptional() product!: string;
  @Field(() => Int, { defaultValue: 1 }) @Min(1) quantity!: number;
  @Field(() => Int) @IsInt() purchaseId!: number;
}

@ObjectType('Flag')
@QueryOptions(plainList)
class FlagDto {
  @IDField(() => ID) id!: number;
  @FilterableField() name!: string;
}

@InputType()
class FlagInput {
  @Field() @IsOptional() name!: string;
}

const ENTITIES = [Buyer, Purchase, Line, Flag, Audit];

export function startShop(options: AppOptions, { sellsLines = true } = {}): Promise<TestApp> {
  const feature = NestjsQueryGraphQLModule.forFeature({
    imports: [NestjsQueryTypeOrmModule.forFeature(ENTITIES)],
    resolvers: [
      {
        DTOClass: BuyerDto,
        EntityClass: Buyer,
        CreateDTOClass: BuyerInput,
        UpdateDTOClass: BuyerChanges,
        enableSubscriptions: true,
        delete: { useSoftDelete: true, many: { guards: [StaffOnly] } },
        upsert: { key: ['email'] },
        restore: { enabled: true },
      },
      {
        DTOClass: PurchaseDto,
        EntityClass: Purchase,
        CreateDTOClass: PurchaseInput,
        update: { optimisticLocking: true },
      },
      {
        DTOClass: LineDto,
        EntityClass: Line,
        CreateDTOClass: LineInput,
        enableSubscriptions: true,
        create: { disabled: !sellsLines },
      },
      { DTOClass: FlagDto, EntityClass: Flag, CreateDTOClass: FlagInput, create: { guards: [StaffOnly] } },
    ],
  });
  return startApp({ ...options, entities: ENTITIES, imports: [feature] });
}

/** Empties the shop, and gives it a buyer in each region, a purchase of each with one line, and two flags. */
export async function stock({ dataSource: { manager } }: TestApp) {
  for (const table of ['purchase_flags_flag', Line, Purchase, Buyer, Flag, Audit]) {
    await manager.createQueryBuilder().delete().from(table).execute();
  }
  const [ann, sam] = await manager.save(Buyer, [
    { email: 'ann@example.test', name: 'Ann', region: 'north' },
    { email: 'sam@example.test', name: 'Sam', region: 'south' },
  ]);
  const [first, second] = await manager.save(
    Purchase,
    [ann, sam].map(({ id, name }) => ({ code: name, buyerId: id })),
  );
  const [tea, jam] = await manager.save(Line, [
    { product: 'TEA', quantity: 1, purchaseId: first.id },
    { product: 'JAM', quantity: 1, purchaseId: second.id },
  ]);
  const [gift, rush] = await manager.save(Flag, [{ name: 'gift' }, { name: 'rush' }]);
  return { ann: ann.id, sam: sam.id, purchase: first.id, tea: tea.id, jam: jam.id, gift: gift.id, rush: rush.id };
}

/** Every row of the shop, to compare with what was there before. */
export function contents({ dataSource: { manager } }: TestApp) {
  return Promise.all(
    ENTITIES.map((entity) =>
      manager.find<any>(entity, { withDeleted: true, order: { id: 'ASC' }, loadRelationIds: true }),
    ),
  );
}
