// Checked as CommonJS and as an ES module, for which Drizzle has separate declarations.

import { eq } from 'drizzle-orm'
import { mysqlTable, varchar } from 'drizzle-orm/mysql-core'
import { integer, pgTable, text } from 'drizzle-orm/pg-core'
import { drizzle } from 'drizzle-orm/pg-proxy'
import { sqliteTable, text as sqliteText } from 'drizzle-orm/sqlite-core'
import { encrypted, withEncryption } from 'polycipher/drizzle'
import { typeOf } from './expect.cjs'

const users = pgTable('users', {
  email: encrypted(text(), { index: 'emailIndex' }).notNull(),
  emailIndex: text().unique(),
  role: encrypted(text({ enum: ['admin', 'guest'] })),
  born: encrypted(text().notNull(), { type: 'date' }),
  photo: encrypted(text(), { type: 'bytes' }),
  settings: encrypted(text(), { type: 'json' }).$type<{ dark: boolean }>(),
  salary: encrypted(text(), { type: 'number' }).$defaultFn(() => 0),
})
const db = withEncryption(
  drizzle(async () => ({ rows: [] }), { schema: { users } }),
  { keys: ['key'] },
)

export async function read() {
  const [user] = await db.select().from(users).where(eq(users.born, new Date()))
  typeOf(user.email).is<string>()
  typeOf(user.role).is<'admin' | 'guest' | null>()
  typeOf(user.born).is<Date>()
  typeOf(user.photo).is<Buffer | null>()
  typeOf(user.settings).is<{ dark: boolean } | null>()
  typeOf((await db.query.users.findMany())[0].salary).is<number | null>()
}

db.insert(users).values({ email: 'ada@example.org', born: new Date() })
// @ts-expect-error Not a Date
db.insert(users).values({ email: 'ada@example.org', born: '1815' })
// @ts-expect-error Not a number
eq(users.salary, '1')
// @ts-expect-error Not a text column
encrypted(integer())
// @ts-expect-error No such type
encrypted(text(), { type: 'text' })
// @ts-expect-error No keys
withEncryption(db, {})

const inMysql = mysqlTable('t', { a: encrypted(varchar({ length: 255 }), { type: 'bigint' }).notNull() })
const inSqlite = sqliteTable('t', { a: encrypted(sqliteText(), { type: 'boolean' }) })
typeOf(inMysql.$inferSelect.a).is<bigint>()
typeOf(inSqlite.$inferSelect.a).is<boolean | null>()
