import {
  Column,
  type DataSource,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';

@Entity()
export class TodoEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column({ default: false }) completed!: boolean;
  @Column({ nullable: true }) owner?: string;
  @Column({ nullable: true }) due?: Date;
  @DeleteDateColumn() deleted?: Date;
  @OneToMany(() => StepEntity, (step) => step.todo) steps!: StepEntity[];
  @ManyToMany(() => TagEntity, (tag) => tag.todos) @JoinTable() tags!: TagEntity[];
}

@Entity()
export class StepEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column({ default: false }) completed!: boolean;
  @Column({ nullable: true }) todoId?: number;
  @ManyToOne(() => TodoEntity, (todo) => todo.steps, { onDelete: 'CASCADE' }) todo?: Relation<TodoEntity>;
}

@Entity()
export class TagEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @ManyToMany(() => TodoEntity, (todo) => todo.tags) todos!: TodoEntity[];
}

export const entities = [TodoEntity, StepEntity, TagEntity];

/** Three todos: the first has three steps and both tags, the second one of each, the third none. */
export async function resetTodos({ dataSource }: { dataSource: DataSource }): Promise<void> {
  await dataSource.synchronize(true);
  const { manager } = dataSource;
  const [home, work] = await manager.save(TagEntity, [{ name: 'home' }, { name: 'work' }]);
  await manager.save(TodoEntity, [
    { title: 'Cook', completed: true, owner: 'ann', due: new Date('2024-01-03T12:00:00Z'), tags: [home, work] },
    { title: 'Clean', owner: 'bob', due: new Date('2024-01-20T12:00:00Z'), tags: [home] },
    { title: 'Rest', owner: 'ann' },
  ]);
  await manager.save(StepEntity, [
    { title: 'Shop', completed: true, todoId: 1 },
    { title: 'Chop', completed: true, todoId: 1 },
    { title: 'Fry', todoId: 1 },
    { title: 'Sweep', todoId: 2 },
  ]);
}
