import fc from 'fast-check';
import { DATABASES } from '../../../../test/support/databases';
import { PATHS, type TestApp } from '../../../../test/support/graphql-app';
import { as, fill, startBlog, switches, type World } from './blog';
import { randomQuery, small, word } from './random-queries';

const USER = 1;
const IDS = [1, 2, 3, 4, 5, 6];
const orNull = <T>(value: fc.Arbitrary<T>) => fc.option(value, { freq: 4 });
const rows = <T>(row: fc.Arbitrary<T>) =>
  fc.tuple(...IDS.map(() => row)).map((all) => all.map((values, index) => ({ ...values, id: IDS[index] })));

const world: fc.Arbitrary<World> = fc.record({
  authors: rows(fc.record({ name: word, listed: fc.boolean(), email: orNull(word), salary: orNull(small) })),
  posts: rows(
    fc.record({
      title: word,
      published: fc.boolean(),
      rating: orNull(small),
      authorId: orNull(fc.oneof(small, fc.constant(USER))),
    }),
  ),
  notes: rows(fc.record({ text: word, ownerId: fc.constantFrom(USER, 2), postId: orNull(small) })),
  tags: rows(fc.record({ name: word, internal: fc.boolean() })),
  links: fc.uniqueArray(fc.record({ postId: small, tagId: small }), {
    minLength: 10,
    maxLength: 16,
    selector: (link) => JSON.stringify(link),
  }),
});

/** A world that looks to the user like `real`, and takes all that is hidden from them from `other`. */
function lookAlike(real: World, other: World): World {
  const someoneElse = (id: number | null | undefined) => (id === USER ? 2 : id);
  const seesPost = ({ published, authorId }: World['posts'][number]) => published || authorId === USER;
  const seesLink = ({ postId, tagId }: World['links'][number]) =>
    seesPost(real.posts[postId - 1]) && !real.tags[tagId - 1].internal;
  return {
    authors: real.authors.map((author, n) => {
      const { email, salary } = other.authors[n];
      if (author.id === USER) return { ...author, salary };
      return author.listed ? { ...author, email, salary } : { ...other.authors[n], listed: false };
    }),
    posts: real.posts.map((post, n) => {
      if (!seesPost(post))
        return { ...other.posts[n], published: false, authorId: someoneElse(other.posts[n].authorId) };
      return post.authorId === USER ? post : { ...post, rating: other.posts[n].rating };
    }),
    // Nothing refers to a note, so hidden ones may be missing altogether.
    notes: real.notes.flatMap((note, n) =>
      note.ownerId === USER ? note : other.notes[n].ownerId === USER ? [] : other.notes[n],
    ),
    tags: real.tags.map((tag, n) => (tag.internal ? { ...other.tags[n], internal: true } : tag)),
    links: [...real.links.filter(seesLink), ...other.links.filter((link) => !seesLink(link))],
  };
}

async function answersIn(app: TestApp, contents: World, queries: string[]) {
  await fill(app, contents);
  const answers = await Promise.all(queries.map((query) => app.ask(query, as(USER))));
  return answers.map(({ data, errors }, n) => ({
    query: queries[n],
    data,
    errors: errors?.map(({ message, extensions }) => `${extensions.code} ${message}`),
  }));
}

const ROUNDS = fc.sample(fc.tuple(world, world, fc.array(randomQuery, { minLength: 30, maxLength: 30 })), {
  seed: 4,
  numRuns: 5,
});

async function bothAnswers(app: TestApp) {
  const [inReal, inLookAlike] = [[], []] as Awaited<ReturnType<typeof answersIn>>[];
  for (const [real, other, queries] of ROUNDS) {
    inReal.push(...(await answersIn(app, real, queries)));
    inLookAlike.push(...(await answersIn(app, lookAlike(real, other), queries)));
  }
  return { inReal, inLookAlike };
}

describe('what is hidden from a caller changes none of their answers', () => {
  it.each(DATABASES)('on %s', async (database) => {
    const app = await startBlog({ database });
    const { inReal, inLookAlike } = await bothAnswers(app).finally(() => app.close());
    expect(inLookAlike).toEqual(inReal);
    expect(
      inReal.flatMap(({ errors }) => errors ?? []).filter((error) => !/^(FORBIDDEN|NOT_FOUND)/.test(error)),
    ).toEqual([]);
    expect(inReal.filter(({ errors }) => !errors).length).toBeGreaterThan(inReal.length * 0.7);
  });

  it('fails once a rule is taken out', async () => {
    const app = await startBlog();
    switches.hidesInternalTags = false;
    const { inReal, inLookAlike } = await bothAnswers(app).finally(
      () => ((switches.hidesInternalTags = true), app.close()),
    );
    // Also where no tag is selected, and tags only decide a filter or an order.
    const differing = inReal.filter((answer, n) => JSON.stringify(answer) !== JSON.stringify(inLookAlike[n]));
    expect(differing.filter(({ query }) => !/^\{ tag|labels[ (A]/.test(query)).length).toBeGreaterThan(0);
  });
});

it('gives the same answers on every path', async () => {
  const answers = [];
  for (const path of PATHS) {
    const app = await startBlog({ path });
    const ofRounds = [];
    for (const [real, , queries] of ROUNDS) ofRounds.push(...(await answersIn(app, real, queries)));
    await app.close();
    // Executors differ in how many of the errors below one failed field they report.
    answers.push(ofRounds.map(({ errors, ...rest }) => ({ ...rest, errors: errors && [...new Set(errors)] })));
  }
  for (const others of answers.slice(1)) expect(others).toEqual(answers[0]);
});
