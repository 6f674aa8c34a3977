'use strict'
// Encrypts the columns of an existing SQLite table behind Drizzle, and goes on searching it.

const { eq, like } = require('drizzle-orm')
const { integer, sqliteTable, text } = require('drizzle-orm/sqlite-core')
const { drizzle } = require('drizzle-orm/sqlite-proxy')
const { Database } = require('node-sqlite3-wasm')
const { FieldCipher } = require('polycipher')
const { encrypted, withEncryption } = require('polycipher/drizzle')

const users = sqliteTable('users', {
  id: integer().primaryKey(),
  email: encrypted(text(), { index: 'emailIndex', previous: 'plaintext' }).notNull(),
  emailIndex: text('email_index').unique(),
  born: encrypted(text(), { type: 'date' }),
})

const sqlite = new Database(':memory:')
// This SQLite needs no compiler, and Drizzle reaches it through a function. Any of Drizzle's drivers works alike.
const run = async (sql, parameters) => ({ rows: sqlite.all(sql, parameters).map(Object.values) })
const db = withEncryption(drizzle(run), {
  keys: [FieldCipher.generateKey()],
  indexKey: FieldCipher.generateKey(),
})

async function show(title, condition) {
  const rows = await db
    .select({ id: users.id, email: users.email, born: users.born })
    .from(users)
    .where(condition)
  console.log(title, JSON.stringify(rows))
}

async function main() {
  sqlite.exec(`
    CREATE TABLE users (id INTEGER PRIMARY KEY, email TEXT NOT NULL, email_index TEXT UNIQUE, born TEXT);
    INSERT INTO users (email) VALUES ('ada@example.org')`)
  await db.insert(users).values({ email: 'alan@example.org', born: new Date('1912-06-23') })
  await show('An old row:', eq(users.email, 'ada@example.org'))
  await show('A new row:', eq(users.email, 'alan@example.org'))

  // Any write encrypts a value. `polycipher migrate --table` does so for a whole table.
  await db.update(users).set({ email: 'ada@example.org' }).where(eq(users.id, 1))
  console.log('Stored:', sqlite.all('SELECT email, email_index FROM users'))
  await show('By a pattern:', like(users.email, 'ada%')).catch((error) => console.log(error.message))
}

main().finally(() => sqlite.close())
