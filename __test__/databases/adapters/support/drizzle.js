'use strict'
// The tables of databases.js in each of Drizzle's cores, and their connections.

const Sqlite = require('better-sqlite3')
const mysql = require('mysql2/promise')
const pg = require('pg')
const { encrypted, withEncryption } = require('polycipher/drizzle')

const CORES = {
  postgres: { core: 'pg-core', table: 'pgTable', driver: 'node-postgres' },
  mysql: { core: 'mysql-core', table: 'mysqlTable', driver: 'mysql2' },
  sqlite: { core: 'sqlite-core', table: 'sqliteTable', driver: 'better-sqlite3' },
}

/** Some columns have no name of their own, and get one from the `casing` option. */
function schemaIn(core, table, { relations }, seal) {
  const { text, unique, integer = core.int } = core
  const typed = (type, index) => seal(text(), { type, index, previous: null })
  const users = table(
    'users',
    {
      id: integer().primaryKey(),
      org: integer().notNull(),
      email: seal(text('mail'), { index: 'emailIndex' }).notNull(),
      emailIndex: text('mail_index').unique(),
      handle: seal(text(), { index: 'handleIndex' }),
      handleIndex: text(),
      note: seal(text()),
      version: integer().notNull().default(1),
    },
    (t) => [unique().on(t.org, t.handleIndex)],
  )
  const posts = table('posts', {
    id: integer().primaryKey(),
    userId: integer(),
    body: seal(text(), { index: 'bodyIndex' }),
    bodyIndex: text(),
  })
  const things = table('things', {
    id: integer().primaryKey(),
    amount: typed('number', 'amountIndex'),
    amountIndex: text(),
    big: typed('bigint'),
    flag: typed('boolean'),
    born: typed('date', 'bornIndex'),
    bornIndex: text(),
    photo: typed('bytes'),
    settings: typed('json'),
  })
  return {
    users,
    posts,
    things,
    ofUsers: relations(users, ({ many }) => ({ posts: many(posts) })),
    ofPosts: relations(posts, ({ one }) => ({
      user: one(users, { fields: [posts.userId], references: [users.id] }),
    })),
  }
}

function clientFor({ kind, url }) {
  if (kind === 'sqlite') return new Sqlite(url)
  return kind === 'mysql' ? mysql.createPool(url) : new pg.Pool({ connectionString: url })
}

/** Without `keys`, a plain database. With `esm`, Drizzle's classes are not those that the adapter loads. */
async function connect(database, keys, { log, esm } = {}) {
  const load = (name) => (esm ? import(name) : require(name))
  const names = CORES[database.kind]
  const orm = await load('drizzle-orm')
  const core = await load(`drizzle-orm/${names.core}`)
  const { drizzle } = await load(`drizzle-orm/${names.driver}`)
  const schema = schemaIn(core, core[names.table], orm, keys ? encrypted : (column) => column)
  const client = clientFor(database)
  const logger = log && { logQuery: (query, params) => log(query + params) }
  // MariaDB has no LATERAL, which the default mode needs.
  const db = drizzle(client, { schema, logger, casing: 'snake_case', mode: 'planetscale' })
  if (keys) withEncryption(db, keys)
  const tableOf = (model) => schema[`${model}s`]
  const select = (model, where) => db.select().from(tableOf(model)).where(where).orderBy(tableOf(model).id)
  return {
    ...orm,
    ...schema,
    core,
    table: core[names.table],
    db,
    close: () => (client.end ?? client.close).call(client),
    insert: async (model, row) => db.insert(tableOf(model)).values(row),
    all: async (model) => select(model),
    equal: async (model, field, value) => select(model, orm.eq(tableOf(model)[field], value)),
    unequal: async (model, field, value) => select(model, orm.ne(tableOf(model)[field], value)),
  }
}

module.exports = { connect }
