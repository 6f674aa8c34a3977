// Checked as CommonJS and as an ES module.

import { encrypted, withEncryption } from 'polycipher/typeorm'
import { Column, DataSource, Entity, EntitySchema } from 'typeorm'
import { typeOf } from './expect.cjs'

@Entity()
class User {
  @Column({ type: 'text', transformer: encrypted({ index: 'emailIndex', previous: 'plaintext' }) })
  email!: string

  @Column({
    type: 'text',
    transformer: encrypted({ type: 'date', findPrevious: (born: Date) => born.toISOString() }),
  })
  born!: Date
}

const schema = new EntitySchema<User>({
  name: 'User',
  columns: { email: { type: 'text', transformer: encrypted() } },
})
const dataSource = withEncryption(new DataSource({ type: 'postgres', entities: [User, schema] }), {
  keys: ['key'],
})
typeOf(dataSource).is<DataSource>()

// @ts-expect-error No such option
encrypted({ indx: 'emailIndex' })
// @ts-expect-error Not a data source
withEncryption(dataSource.manager, { keys: ['key'] })
