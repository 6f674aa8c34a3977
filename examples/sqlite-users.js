'use strict'
// Stores users with encrypted fields, finds one by blind index, and rotates the key.
// Usage: node examples/sqlite-users.js [FILE]

const { Database } = require('node-sqlite3-wasm')
const { FieldCipher } = require('polycipher')

const [oldKey, newKey, indexKey] = Array.from({ length: 3 }, FieldCipher.generateKey)
const cipherFor = (...keys) => new FieldCipher({ keys, indexKey, fields: ['email', 'born'] })
const context = (user) => `users/${user.id}`

function insert(db, cipher, user) {
  const { id, name, email, born } = cipher.encrypt(user, { context: context(user) })
  const emailIndex = cipher.blindIndex('email', user.email.toLowerCase())
  db.run('INSERT INTO users VALUES (?, ?, ?, ?, ?)', [id, name, email, born, emailIndex])
}

function findByEmail(db, cipher, email) {
  const emailIndex = cipher.blindIndex('email', email.toLowerCase())
  const row = db.get('SELECT id, name, email, born FROM users WHERE email_index = ?', emailIndex)
  return row && cipher.decrypt(row, { context: context(row) })
}

async function rotate(db, cipher) {
  const rows = db.all('SELECT id, email, born FROM users')
  for (const [i, fresh] of (await cipher.reencryptMany(rows, { context })).entries()) {
    // Only if the row is as it was read, so that a write in the meantime is not undone.
    const sql = 'UPDATE users SET email = ?, born = ? WHERE id = ? AND email IS ? AND born IS ?'
    db.run(sql, [fresh.email, fresh.born, fresh.id, rows[i].email, rows[i].born])
  }
}

async function main(db) {
  db.exec('CREATE TABLE users (id INTEGER PRIMARY KEY, name, email, born, email_index UNIQUE)')
  const before = cipherFor(oldKey)
  insert(db, before, { id: 1, name: 'Ada', email: 'ada@example.org', born: new Date('1815-12-10') })
  insert(db, before, { id: 2, name: 'Alan', email: 'alan@example.org', born: new Date('1912-06-23') })
  console.log('Found:', JSON.stringify(findByEmail(db, before, 'Alan@example.org')))

  await rotate(db, cipherFor(newKey, oldKey))
  console.log(
    'With the new key alone:',
    JSON.stringify(findByEmail(db, cipherFor(newKey), 'ada@example.org')),
  )
}

const db = new Database(process.argv[2] ?? ':memory:')
main(db).finally(() => db.close())
