'use strict'
// polycipher/drizzle, in Drizzle's three cores.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { encrypted } = require('polycipher/drizzle')
const { emails, ids, onEachDatabase } = require('./support/common.js')
const { assertRefused, compareWithPlain } = require('./support/differential.js')
const { connect } = require('./support/drizzle.js')

const filter = (d, r, column, value) =>
  r.pick(
    d.eq(column, value()),
    d.ne(column, value()),
    d.not(d.eq(column, value())),
    d.eq(column, null),
    d.inArray(column, [value(), value()]),
    d.notInArray(column, [value(), value()]),
    d.isNull(column),
    d.isNotNull(column),
    d.sql`${column} = ${value()}`,
  )
const ofUsers = (d, r, users = d.users) => filter(d, r, users.handle, r.handle)
const ofPosts = (d, r, posts = d.posts) => filter(d, r, posts.body, r.body)
const users = (d, where) => d.db.select().from(d.users).where(where).orderBy(d.users.id)
const done = async (query) => Boolean(await query)
const upsert = (d, insert, target, set) =>
  insert.onDuplicateKeyUpdate
    ? insert.onDuplicateKeyUpdate({ set })
    : insert.onConflictDoUpdate({ target, set })

const OPERATIONS = {
  filters: (d, r) => users(d, ofUsers(d, r)),
  logic: (d, r) => users(d, d.or(d.eq(d.users.email, r.email()), d.not(d.and(ofUsers(d, r), ofUsers(d, r))))),
  'a partial select': (d, r) =>
    d.db
      .select({ a: { b: d.users.note }, is: d.eq(d.users.handle, r.handle()).as('is') })
      .from(d.users)
      .where(d.eq(d.users.email, r.email())),
  'a left join': (d, r) =>
    d.db
      .select()
      .from(d.users)
      .leftJoin(d.posts, d.and(d.eq(d.posts.userId, d.users.id), ofPosts(d, r)))
      .orderBy(d.users.id, d.posts.id),
  'a self join': (d, r) => {
    const other = d.core.alias(d.users, 'other')
    return d.db
      .select({ a: d.users.email, b: other.email })
      .from(d.users)
      .innerJoin(other, d.eq(other.handle, d.users.handle))
      .where(d.and(d.eq(other.email, r.email()), d.lt(d.users.id, 20)))
      .orderBy(d.users.id)
  },
  'a subquery': (d, r) => {
    const inner = d.db.select().from(d.users).where(ofUsers(d, r)).as('inner')
    return d.db
      .select({ note: inner.note })
      .from(inner)
      .where(ofUsers(d, r, inner))
      .orderBy(inner.id)
  },
  'a scalar subquery': (d, r) => {
    const email = d.db
      .select({ email: d.users.email })
      .from(d.users)
      .where(d.eq(d.users.email, r.email()))
      .as('email')
    return d.db.select({ email }).from(d.posts).limit(1)
  },
  'a common table expression': (d, r) => {
    const some = d.db.$with('some').as(d.db.select().from(d.posts).where(ofPosts(d, r)))
    return d.db
      .with(some)
      .select()
      .from(some)
      .where(ofPosts(d, r, some))
      .orderBy(some.id)
  },
  exists: (d, r) =>
    users(
      d,
      d.exists(
        d.db
          .select()
          .from(d.posts)
          .where(d.and(d.eq(d.posts.userId, d.users.id), ofPosts(d, r))),
      ),
    ),
  'in a subquery': (d, r) =>
    users(d, d.inArray(d.users.id, d.db.select({ id: d.posts.userId }).from(d.posts).where(ofPosts(d, r)))),
  distinct: (d) =>
    d.db
      .selectDistinct({ id: d.users.id, email: d.users.email })
      .from(d.users)
      .innerJoin(d.posts, d.eq(d.posts.userId, d.users.id))
      .orderBy(d.users.id),
  union: (d, r) => {
    const side = () => d.db.select({ id: d.posts.id, body: d.posts.body }).from(d.posts).where(ofPosts(d, r))
    return d.core[r.pick('union', 'unionAll')](side(), side()).orderBy(d.sql`id`)
  },
  $count: (d, r) => d.db.$count(d.users, ofUsers(d, r)),
  count: (d, r) =>
    d.db
      .select({ n: d.count(d.users.note) })
      .from(d.users)
      .where(ofUsers(d, r)),
  'a relational query': (d, r) =>
    d.db.query.users.findFirst({ where: (u, { eq }) => eq(u.email, r.email()), columns: { note: true } }),
  'a prepared select': async (d, r) => {
    const prepared = users(
      d,
      d.or(d.eq(d.users.email, d.sql.placeholder('a')), d.inArray(d.users.handle, [d.sql.placeholder('b')])),
    ).prepare('found')
    return [
      await prepared.execute({ a: r.email(), b: null }),
      await prepared.execute({ a: r.email(), b: r.handle() }),
    ]
  },
  insert: (d, r) =>
    done(d.db.insert(d.users).values([r.user(), { ...r.user(), note: undefined, handle: undefined }])),
  'a prepared insert': async (d, r) => {
    const prepared = d.db
      .insert(d.posts)
      .values({ id: d.sql.placeholder('id'), body: d.sql.placeholder('body') })
      .prepare('added')
    await prepared.execute({ id: r.newId(), body: null })
    return done(prepared.execute(r.post()))
  },
  update: (d, r) =>
    done(
      d.db
        .update(d.posts)
        .set({ body: r.pick(r.body(), null, d.sql`null`, d.posts.body) })
        .where(d.and(ofPosts(d, r), d.gt(d.posts.id, 9))),
    ),
  'a prepared update': (d, r) =>
    done(
      d.db
        .update(d.users)
        .set({ note: d.sql.placeholder('note') })
        .where(d.eq(d.users.email, d.sql.placeholder('email')))
        .prepare('changed')
        .execute(r.user()),
    ),
  delete: (d, r) => done(d.db.delete(d.posts).where(d.and(ofPosts(d, r), d.gt(d.posts.id, 99)))),
  'an upsert': (d, r) =>
    done(
      upsert(d, d.db.insert(d.users).values({ ...r.user(), handle: null, email: r.email() }), d.users.email, {
        note: r.note(),
      }),
    ),
  'an upsert on two columns': (d, r) =>
    done(
      upsert(
        d,
        d.db
          .insert(d.users)
          .values({ id: r.newId(), org: 1, email: `secret!${r.newId()}`, handle: r.handle() }),
        [d.users.org, d.users.handle],
        { note: r.note() },
      ),
    ),
  'an upsert with the new value': (d, r) => {
    const body = d.core.mysqlTable ? d.sql`values(${d.posts.body})` : d.sql`excluded."body"`
    return done(upsert(d, d.db.insert(d.posts).values(r.post(r.id())), d.posts.id, { body }))
  },
  'an insert from a select': (d, r) => {
    const copy = { ...d.getTableColumns(d.posts), id: d.sql`${d.sql.raw(String(r.newId()))}`.as('id') }
    return done(d.db.insert(d.posts).select(d.db.select(copy).from(d.posts).where(d.eq(d.posts.id, r.id()))))
  },
  'a transaction': (d, r) => {
    const user = r.user()
    const [insert, find] = [
      (tx) => tx.insert(d.users).values(user),
      (db) => users({ ...d, db }, d.eq(d.users.email, user.email)),
    ]
    // better-sqlite3 takes no promise.
    if (d.core.sqliteTable)
      return d.db.transaction((tx) => insert(tx).run() && tx.transaction((inner) => find(inner).all()))
    return d.db.transaction(async (tx) => (await insert(tx)) && tx.transaction(find))
  },
}

/** MariaDB has no RETURNING in Drizzle, and cannot run its nested relational queries. */
const BEYOND_MARIADB = {
  'nested relations': (d, r) =>
    d.db.query.users.findMany({
      where: ofUsers(d, r),
      orderBy: d.users.id,
      limit: 9,
      with: { posts: { where: (p) => ofPosts(d, r, p), orderBy: d.posts.id, with: { user: true } } },
    }),
  'insert, returning': (d, r) =>
    d.db.insert(d.users).values(r.user()).onConflictDoNothing({ target: d.users.email }).returning(),
  'update, returning': (d, r) =>
    d.db
      .update(d.users)
      .set({ note: r.note() })
      .where(d.eq(d.users.email, r.email()))
      .returning({ note: d.users.note }),
}

onEachDatabase(connect, ({ kind, server, open }) => {
  const operations = { ...OPERATIONS, ...(kind === 'mysql' ? {} : BEYOND_MARIADB) }
  for (const esm of [false, true]) {
    test(`a seeded run answers as plain tables do, with ${esm ? 'import' : 'require'}`, (t) =>
      compareWithPlain(t, server, connect, operations, { esm }))
  }

  test('what cannot work on ciphertext is refused, and nothing is written', async (t) => {
    const d = await open(t, await server.create())
    const { db, sql, posts } = d
    const { email, note, id } = d.users
    const from = (fields) => db.select(fields).from(d.users)
    const user = { id: 1, org: 1, email: 'secret!' }
    const attempts = [
      ...['like', 'ilike', 'gt', 'lte'].map((name) => () => users(d, d[name](email, 'secret!'))),
      () => users(d, d.between(email, 'secret!', 'secret!')),
      () => users(d, sql`lower(${email}) = ${'secret!'}`),
      () => users(d, sql`${email} = 'secret!'`),
      () => users(d, d.eq(email, sql`lower(${'secret!'})`)),
      () => users(d, d.eq(email, d.users.handle)),
      () => users(d, d.eq(id, email)),
      () => users(d, d.inArray(email, db.select({ id: posts.id }).from(posts))),
      () =>
        db
          .select()
          .from(posts)
          .where(d.inArray(posts.id, from({ email }))),
      () => from().orderBy(email),
      () => from().orderBy(d.desc(email)),
      () => from({ email }).groupBy(email),
      () => from({ email: d.max(email) }),
      () => from({ n: d.countDistinct(email) }),
      () => from({ loud: sql`upper(${email})`.as('loud') }),
      () => db.selectDistinct({ email }).from(d.users),
      () => from({ email }).union(from({ email })),
      () => from({ x: id }).unionAll(from({ x: email })),
      () => from({ id, email }).unionAll(from({ id, email })).orderBy(email),
      () => db.query.users.findMany({ orderBy: (u, { asc }) => asc(u.email) }),
      () => db.query.users.findMany({ extras: { loud: sql`upper(${email})`.as('loud') } }),
      () => db.insert(d.users).values({ ...user, email: sql`${'secret!'}` }),
      () => db.insert(d.users).select(sql`select 1, 1, 'a', null, null, null, null, 1`),
      () =>
        db.insert(d.users).select(from({ ...d.getTableColumns(d.users), emailIndex: d.users.handleIndex })),
      () => db.update(d.users).set({ email: note }),
      () => db.update(d.users).set({ org: email }),
      () => db.update(d.users).set({ emailIndex: 'secret!' }),
      () => upsert(d, db.insert(d.users).values(user), id, { email: sql`excluded.note` }),
      () =>
        users(d, d.eq(email, sql.placeholder('a')))
          .prepare('typed')
          .execute({ a: 5 }),
    ]
    await assertRefused(attempts.map((attempt) => ['users.mail', attempt]))
    assert.deepEqual(await d.all('user'), [])
  })

  test('a conflict clause is refused while rows may lack their index', async (t) => {
    const d = await open(t, await server.create(), { previous: 'plaintext' })
    const insert = () => d.db.insert(d.users).values({ id: 1, org: 1, email: 'secret!' })
    await assertRefused([
      ['users.mail', () => upsert(d, insert(), d.users.email, { org: 2 })],
      [
        'users.mail',
        () =>
          kind === 'mysql' ? d.db.insert(d.users).ignore().values({ id: 1 }) : insert().onConflictDoNothing(),
      ],
    ])
  })

  test("defaults from functions are encrypted and indexed, and the table's own is never used", async (t) => {
    const statements = [
      "CREATE TABLE tags (id INTEGER, a TEXT, a_index TEXT, b TEXT, old VARCHAR(99) DEFAULT 'secret!')",
    ]
    const { db, table, core, eq } = await open(t, await server.create({ statements }))
    let calls = 0
    const tags = table('tags', {
      id: core.text(),
      a: encrypted(core.text(), { index: 'aIndex' }).$onUpdate(() => `call ${++calls}`),
      aIndex: core.text(),
      b: encrypted(core.text()).$defaultFn(() => 'made'),
      old: encrypted(core.text()),
    })
    await db.insert(tags).values({ id: '1' })
    await db.update(tags).set({ id: '2' }).where(eq(tags.a, 'call 1'))
    const found = await db.select({ b: tags.b, old: tags.old }).from(tags).where(eq(tags.a, 'call 2'))
    assert.deepEqual(found, [{ b: 'made', old: null }])
  })

  test('constraints are checked in every form', async (t) => {
    const { db, table, core, sql } = await open(t, await server.create({ statements: [] }))
    const columns = () => ({ id: core.text(), a: encrypted(core.text(), { index: 'b' }), b: core.text() })
    const constraints = [
      (c) => [core.unique().on(c.id, c.a)],
      (c) => [core.uniqueIndex('u').on(c.a)],
      (c) => [core.uniqueIndex('u').on(sql`lower(${c.a})`), core.unique().on(c.b)],
      (c) => [core.foreignKey({ columns: [c.a], foreignColumns: [c.id] })],
      (c) => ({ key: core.primaryKey({ columns: [c.id, c.a] }) }),
    ]
    await assertRefused(
      constraints.map((extra) => ['t.a', () => db.insert(table('t', columns(), extra)).values({})]),
    )
  })

  if (kind !== 'mysql') return

  test('an iterator decrypts', async (t) => {
    const d = await open(t, await server.create())
    await d.insert('user', { id: 1, org: 1, email: 'a' })
    const rows = []
    for await (const row of users(d).iterator()) rows.push(row)
    assert.deepEqual([ids(rows), emails(rows)], [[1], ['a']])
  })
})
