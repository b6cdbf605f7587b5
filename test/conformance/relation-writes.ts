import type { QueryService } from 'quernel/core';
import { asc, type Feature, ids, refusal, type Suite } from './fixture.js';
import type { Track } from './model.js';

type Row = { id: number };
type Owner = 'artists' | 'profiles' | 'albums' | 'tracks' | 'playlists';

export function relationWrites({ db, needing }: Suite): void {
  const serviceOf = (owner: Owner) => db[owner] as unknown as QueryService<Row>;

  // The owner, its id, its relation, the members, and two rows that are not among them.
  const TO_MANY: [Owner, number, string, number[], number[], Feature[]][] = [
    ['playlists', 1, 'tracks', [1, 2, 4], [5, 6], []],
    ['albums', 1, 'tracks', [1, 2, 3], [5, 6], ['inverseWrites']],
    ['tracks', 1, 'playlists', [1], [2, 3], ['inverseWrites']],
  ];
  for (const [owner, id, relation, members, others, features] of TO_MANY) {
    describe(`${owner}.${relation}`, () => {
      const test = needing(...features);
      const linked = async () => {
        const service = serviceOf(owner);
        const query = { sorting: [asc('id')] };
        return ids(await service.queryRelations<Row>(Object as never, relation, await service.getById(id), query));
      };

      test('adds members, each once', async () => {
        const given = [...others, members[0]];
        expect(await serviceOf(owner).addRelations(relation, id, given)).toMatchObject({ id });
        await serviceOf(owner).addRelations(relation, id, given.map(String));
        expect(await linked()).toEqual([...members, ...others]);
      });

      test('sets members, and an empty list unlinks all', async () => {
        await serviceOf(owner).setRelations(relation, id, [members[0], others[0]]);
        expect(await linked()).toEqual([members[0], others[0]]);
        await serviceOf(owner).setRelations(relation, id, []);
        expect(await linked()).toEqual([]);
      });

      test('keeps the members that relationFilter hides', async () => {
        await serviceOf(owner).setRelations<Row>(relation, id, [], { relationFilter: { id: { neq: members[0] } } });
        expect(await linked()).toEqual([members[0]]);
      });

      test('removes members without deleting them or touching other owners', async () => {
        await serviceOf(owner).removeRelations(relation, id, [members[0], others[0]]);
        expect(await linked()).toEqual(members.slice(1));
        expect([await db.tracks.count({}), await db.playlists.count({})]).toEqual([6, 3]);
        expect(await db.tracks.getById(5)).toMatchObject({ albumId: 3 });
      });

      test.each([
        ['addRelations', 'add to'],
        ['setRelations', 'set on'],
        ['removeRelations', 'remove from'],
      ] as const)('%s changes nothing if a row is missing or hidden', async (method, verb) => {
        const service = serviceOf(owner);
        const unfound = refusal('NOT_FOUND', `Unable to find all ${relation} to ${verb} `);
        const given = [members[0], others[0]];
        await expect(service[method](relation, id, [...given, 99])).rejects.toEqual(unfound);
        const relationFilter = { id: { neq: others[0] } };
        await expect(service[method]<Row>(relation, id, given, { relationFilter })).rejects.toEqual(unfound);
        await expect(service[method](relation, id, given, { filter: { id: { neq: id } } })).rejects.toEqual(
          refusal('NOT_FOUND', `with id: ${id}`),
        );
        expect(await linked()).toEqual(members);
      });
    });
  }

  // The owner, its id, its relation, the present row, and a free one.
  const TO_ONE: [Owner, number, string, number, number, Feature[]][] = [
    ['tracks', 1, 'album', 1, 4, []],
    ['profiles', 1, 'artist', 2, 3, []],
    ['artists', 1, 'profile', 2, 3, ['inverseWrites']],
  ];
  for (const [owner, id, relation, present, free, features] of TO_ONE) {
    describe(`${owner}.${relation}`, () => {
      const test = needing(...features);
      const linkedTo = async (row?: Row) => {
        const service = serviceOf(owner);
        return (await service.findRelation<Row>(Object as never, relation, [row ?? (await service.getById(id))]))
          .values()
          .next().value?.id;
      };

      test('is set, and the owner that comes back leads to the new row', async () => {
        expect(await linkedTo(await serviceOf(owner).setRelation(relation, id, free))).toBe(free);
        expect(await linkedTo()).toBe(free);
      });

      test('is cleared only if it points at the given row', async () => {
        await serviceOf(owner).removeRelation(relation, id, free);
        expect(await linkedTo()).toBe(present);
        await serviceOf(owner).removeRelation(relation, id, present);
        expect(await linkedTo()).toBeUndefined();
      });

      test('stays if the row is missing or hidden', async () => {
        const service = serviceOf(owner);
        await expect(service.setRelation(relation, id, 99)).rejects.toEqual(
          refusal('NOT_FOUND', `Unable to find ${relation} to set on `),
        );
        await expect(
          service.removeRelation<Row>(relation, id, present, { relationFilter: { id: { neq: present } } }),
        ).rejects.toEqual(refusal('NOT_FOUND', `Unable to find ${relation} to remove from `));
        expect(await linkedTo()).toBe(present);
      });
    });
  }

  needing('transactions', 'inverseWrites')('undoes a link that moves a row out of its filter, if asked', async () => {
    const onDawn = { albumId: { eq: 1 } };
    await expect(db.tracks.setRelation('album', 1, 2, { filter: onDawn, checkAfterWrite: true })).rejects.toEqual(
      refusal('FORBIDDEN'),
    );
    await expect(
      db.albums.addRelations<Track>('tracks', 2, [1], { relationFilter: onDawn, checkAfterWrite: true }),
    ).rejects.toEqual(refusal('FORBIDDEN'));
    expect(await db.tracks.getById(1)).toMatchObject({ albumId: 1 });
  });
}
