// Stands beside the generated clients.

import { PrismaBetterSqlite3 } from '@prisma/adapter-better-sqlite3'
import { encryption, fieldValue } from 'polycipher/prisma'
import { typeOf } from './expect.cjs'
import { PrismaClient as OlderClient } from './prisma-client-js/index.js'
import { PrismaClient } from './prisma-client/client.js'

const adapter = new PrismaBetterSqlite3({ url: ':memory:' })
const base = new PrismaClient({ adapter })
const keys = ['key']

const db = base.$extends(
  encryption({
    keys,
    previous: 'plaintext',
    fields: {
      user: { email: { index: 'emailIndex' }, handle: { type: 'bigint' }, note: true },
      thing: { born: { type: 'date', index: 'bornIndex', previous: (text) => new Date(String(text)) } },
    },
  }),
)
const post = await db.post.findFirstOrThrow({ include: { user: true } })
typeOf(post.user!.email).is<string>()
typeOf(post.user!.note).is<string | null>()
typeOf(post.user!.handle).is<bigint | null>()
const thing = await db.thing.create({ data: { id: 1, born: fieldValue(new Date()) }, select: { born: true } })
typeOf(thing.born).is<Date | null>()

const older = new OlderClient({ adapter }).$extends(
  encryption({ keys, fields: { user: { email: { type: 'number' } } } }),
)
typeOf((await older.$transaction((tx) => tx.user.findFirstOrThrow())).email).is<number>()

// @ts-expect-error No such model
base.$extends(encryption({ keys, fields: { usr: { email: true } } }))
// @ts-expect-error No such field
base.$extends(encryption({ keys, fields: { user: { emial: true } } }))
// @ts-expect-error Not a String
base.$extends(encryption({ keys, fields: { user: { org: true } } }))
// @ts-expect-error No such index
base.$extends(encryption({ keys, fields: { user: { email: { index: 'emailHash' } } } }))

const apart = encryption({ keys, fields: { thing: { flag: { type: 'boolean' } } } })
typeOf((await base.$extends(apart).thing.findFirstOrThrow()).flag).is<boolean | null>()
