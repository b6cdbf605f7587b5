import { Column, Entity, JoinTable, ManyToMany, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
export class TodoItem {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column()
  title!: string;

  @Column({ default: false })
  completed!: boolean;

  @OneToMany(() => SubTask, (subTask) => subTask.todoItem)
  subTasks!: SubTask[];

  @ManyToMany(() => Tag, (tag) => tag.todoItems)
  @JoinTable()
  tags!: Tag[];
}

@Entity()
export class SubTask {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column()
  title!: string;

  @Column({ default: false })
  completed!: boolean;

  @Column()
  todoItemId!: number;

  @ManyToOne(() => TodoItem, (todoItem) => todoItem.subTasks, { onDelete: 'CASCADE' })
  todoItem!: TodoItem;
}

@Entity()
export class Tag {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column({ unique: true })
  name!: string;

  @ManyToMany(() => TodoItem, (todoItem) => todoItem.tags, { onDelete: 'CASCADE' })
  todoItems!: TodoItem[];
}
